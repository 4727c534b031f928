import doctest
from pathlib import Path

import pytest

import bibcodec


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_in_the_manual_hold(page, monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[2])
    failed, attempted = doctest.testfile(page, module_relative=False, encoding="utf-8")
    assert attempted and not failed


def test_the_example_in_the_package_holds():
    assert doctest.testmod(bibcodec) == (0, 2)
