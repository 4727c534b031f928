"""Python's error handlers, applied to the losses that the library reports."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from ._native import Codec, Encoder

_SURROGATE = re.compile("[\ud800-\udfff]")

# What is decoded beyond the next jump of a handler is wasted, so little is, and then ever more.
_WINDOW_AFTER_JUMP = 16

# The state of a decoder that has read nothing.
INITIAL_STATE = 0


class Decoded(NamedTuple):
    text: str
    # How many bytes were decoded, and the decoder's state after them.
    consumed: int
    state: int


class _Unmappable(NamedTuple):
    """A part of a text that cannot be encoded."""

    start: int
    end: int
    reason: str


def _call_handler(errors: str, error: UnicodeDecodeError | UnicodeEncodeError) -> tuple[str | bytes, int]:
    """The handler's replacement, and the position in the input at which it wants to go on."""
    replacement, position = codecs.lookup_error(errors)(error)
    length = len(error.object)
    if not -length <= position <= length:
        raise IndexError(f"position {position} from error handler out of bounds")
    if position < 0:
        position += length
    return replacement, position


def decode_all(codec: Codec, data: bytes, errors: str) -> str:
    """What the native `Codec.decode` falls back on at a loss."""
    return decode(codec, data, errors, final=True, state=INITIAL_STATE).text


def decode(codec: Codec, data: bytes, errors: str, *, final: bool, state: int) -> Decoded:
    """Decode a part of a stream.

    The library writes U+FFFD or nothing for each loss, and the handler's text takes its place.
    So an error inside a designated set does not lose the designation.
    """
    parts: list[str] = []
    offset = 0
    window = len(data)
    while True:
        is_rest = offset + window >= len(data)
        piece = codec.decode_piece(data[offset : offset + window], errors, final and is_rest, state)
        text = piece.text
        copied = 0
        for loss in piece.losses:
            end = offset + loss.end
            error = UnicodeDecodeError(codec.name, data, offset + loss.start, end, loss.reason)
            replacement, position = _call_handler(errors, error)
            if not isinstance(replacement, str):
                raise TypeError("decoding error handler must return (str, int) tuple")
            index = text.index(loss.written, max(loss.text_index, copied))
            parts += [text[copied:index], replacement]
            copied = index + len(loss.written)
            if position != end:
                # The handler wants to go on elsewhere, where only the default sets can be assumed.
                offset = position
                state = INITIAL_STATE
                window = _WINDOW_AFTER_JUMP
                break
        else:
            parts.append(text[copied:])
            offset += piece.consumed
            state = piece.state
            window *= 2
            if is_rest:
                return Decoded("".join(parts), offset, state)


def _unmappable(codec: Codec, text: str) -> Iterator[_Unmappable]:
    """What cannot be encoded, with the marks after it, which would else land on another letter."""
    # Rust takes no string with a lone surrogate, so those are found here and hidden from it.
    spans = [_Unmappable(found.start(), found.end(), "surrogates not allowed") for found in _SURROGATE.finditer(text)]
    losses = codec.unmappable(_SURROGATE.sub("?", text))
    spans += [_Unmappable(loss.start, loss.end, loss.reason) for loss in losses]
    end = 0
    for span in sorted(spans):
        end = max(end, span.end)
        while end < len(text) and unicodedata.category(text[end]).startswith("M"):
            end += 1
        yield _Unmappable(span.start, end, span.reason)


def _has_marks_on_byte(text: str, span: _Unmappable) -> bool:
    return span.end > span.start + 1 and "\udc80" <= text[span.start] <= "\udcff"


def _marked_byte(codec: Codec, text: str, span: _Unmappable) -> bytes:
    """A bad byte with the marks that it took as their letter, stored as they would be on a digit."""
    byte = text[span.start].encode("ascii", "surrogateescape")
    try:
        marked = codec.encode("0" + text[span.start + 1 : span.end])
    except UnicodeEncodeError as error:
        raise UnicodeEncodeError(codec.name, text, span.start, span.end, error.reason) from None
    return marked.replace(codec.encode("0"), byte, 1)


def encode(codec: Codec, encoder: Encoder, text: str, errors: str) -> bytes:
    """Encode all of the text. The bytes end with the default sets designated."""
    parts: list[bytes] = []
    position = 0
    for span in _unmappable(codec, text):
        if span.start < position:
            continue
        before = text[position : span.start]
        if errors == "surrogateescape" and _has_marks_on_byte(text, span):
            parts += [encoder.encode(before), _marked_byte(codec, text, span)]
            position = span.end
            continue
        error = UnicodeEncodeError(codec.name, text, span.start, span.end, span.reason)
        replacement, position = _call_handler(errors, error)
        parts.append(encoder.encode(before))
        parts.append(encoder.encode(replacement) if isinstance(replacement, str) else replacement)
    parts.append(encoder.encode(text[position:]))
    return b"".join(parts)
