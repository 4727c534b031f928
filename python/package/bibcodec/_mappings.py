"""Mappings of one's own."""

import codecs
import os
import warnings

from . import _codecs, _native
from ._files import Path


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
