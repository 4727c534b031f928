"""Encodes a text write by write, where the end of one write can bear on the next."""

import re
import unicodedata

from . import _handlers
from ._native import Codec, Encoder

# The right half that each mark over two letters puts on the second.
_RIGHT_HALVES = {"\u0361": "\ufe21", "\u0360": "\ufe23"}

_DOUBLE_MARK = re.compile(r"[^\u0300-\u036f][\u0300-\u036f]*([\u0360\u0361])[\u0300-\u036f]*\Z")
_REFERENCE = r"&(#(x[0-9A-Fa-f]*)?)?|\{(u[0-9A-Fa-f]*)?"

# What else bears on the next write: a URL has no protypes, and an accent would take a letter.
_OPEN_ENDS = {"pica-protypes": r"\S+", "danmarc": r"[^\w\s]|[\u02b0-\u02ff]"}

# How far back an open end is looked for.
_REACH = 64


class Writes:
    def __init__(self, codec: Codec, open_end: str = "") -> None:
        self._codec = codec
        self._encoder = Encoder(codec)
        self._latest = open_end
        _handlers.encode(codec, self._encoder, open_end, "ignore")

    def encode(self, text: str, errors: str) -> bytes:
        data = _handlers.encode(self._codec, self._encoder, self._with_right_half(text), errors)
        self._latest = (self._latest + text[-_REACH:])[-_REACH:]
        return data

    def open_end(self) -> str:
        """The end of the text so far, if a new encoder must know it to go on alike."""
        pattern = _OPEN_ENDS.get(self._codec.name, _REFERENCE)
        found = _DOUBLE_MARK.search(self._latest) or re.search(rf"({pattern})\Z", self._latest)
        return found[0] if found else ""

    def _with_right_half(self, text: str) -> str:
        """The text with the right half of a mark whose left half ended the last write."""
        if not text or self._latest[-1:].isascii() or unicodedata.category(text[0])[0] in "CM":
            return text
        found = _DOUBLE_MARK.search(self._latest)
        if not found or not self._is_stored_in_halves(found[1]):
            return text
        return text[0] + _RIGHT_HALVES[found[1]] + text[1:]

    def _is_stored_in_halves(self, mark: str) -> bool:
        try:
            encode = self._codec.encode
            return encode(f"t{mark}s") != encode(f"t{mark}") + encode("s")
        except UnicodeEncodeError:
            return False
