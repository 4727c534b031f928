"""Python's error handlers, applied to the losses that the library reports."""

import codecs
import re
import unicodedata
from collections.abc import Iterator

from ._native import Codec, Encoder

_SURROGATE = re.compile("[\ud800-\udfff]")


def _handle(errors: str, error: UnicodeDecodeError | UnicodeEncodeError) -> tuple[str | bytes, int]:
    replacement, position = codecs.lookup_error(errors)(error)
    if not -len(error.object) <= position <= len(error.object):
        raise IndexError(f"position {position} from error handler out of bounds")
    return replacement, position + len(error.object) if position < 0 else position


def decode(codec: Codec, data: bytes, errors: str, final: bool, state: int) -> tuple[str, int, int]:
    """The text, how many bytes it took, and the state after them.

    The library writes U+FFFD or nothing for each loss, and the handler's text takes its place.
    So an error inside a designated set does not lose the designation.
    """
    parts: list[str] = []
    base = 0
    while True:
        text, taken, state, losses = codec.decode_piece(data[base:], errors, final, state)
        done = 0
        for index, written, (start, end, reason) in losses:
            replacement, position = _handle(
                errors, UnicodeDecodeError(codec.name, data, base + start, base + end, reason)
            )
            if not isinstance(replacement, str):
                raise TypeError("decoding error handler must return (str, int) tuple")
            index = text.index(written, max(index, done))
            parts += text[done:index], replacement
            done = index + len(written)
            if position != base + end:
                # The handler wants to go on elsewhere, where only the default sets can be assumed.
                base, state = position, 0
                break
        else:
            return "".join([*parts, text[done:]]), base + taken, state


def _unmappable(codec: Codec, text: str) -> Iterator[tuple[int, int, str]]:
    """What cannot be encoded, with the marks after it, which would else land on another letter."""
    surrogates = [(*found.span(), "surrogates not allowed") for found in _SURROGATE.finditer(text)]
    reached = 0
    for start, end, reason in sorted(surrogates + codec.unmappable(_SURROGATE.sub("?", text))):
        reached = max(reached, end)
        while reached < len(text) and unicodedata.category(text[reached]).startswith("M"):
            reached += 1
        yield start, reached, reason


def encode(codec: Codec, encoder: Encoder, text: str, errors: str) -> bytes:
    """All of the text, which then ends in the default sets."""
    parts: list[bytes] = []
    done = 0
    for start, end, reason in _unmappable(codec, text):
        if start >= done:
            replacement, position = _handle(errors, UnicodeEncodeError(codec.name, text, start, end, reason))
            parts.append(encoder.encode(text[done:start]))
            parts.append(encoder.encode(replacement) if isinstance(replacement, str) else replacement)
            done = position
    return b"".join([*parts, encoder.encode(text[done:])])
