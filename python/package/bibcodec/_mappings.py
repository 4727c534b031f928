"""The charsets, and mappings of one's own."""

import codecs
import os
import warnings
from dataclasses import dataclass

from . import _codecs, _native
from ._ends import Path


@dataclass(frozen=True)
class Charset:
    """A charset. Its `source` is the document that its mapping follows, if it has a mapping file."""

    label: str
    description: str
    aliases: tuple[str, ...]
    source: str | None


def charsets() -> list[Charset]:
    """The charsets that the functions take, as `bibcodec list` has them."""
    return [Charset(label, words, tuple(aliases), source) for label, words, aliases, source in _native.charsets()]


def use_mappings(folder: Path) -> None:
    """Lay a folder of mappings over the built-in ones, for the whole process.

    Its charsets are then found by their labels, also as codecs. Each slip in the folder gives a
    `UserWarning`. Errors raise `ValueError`, with a line for each.
    """
    for warning in _native.install_mappings(os.fsdecode(folder)):
        warnings.warn(warning, stacklevel=2)
    # This empties Python's cache of codecs.
    codecs.unregister(_codecs.search)
    codecs.register(_codecs.search)
