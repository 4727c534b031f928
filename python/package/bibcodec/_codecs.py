"""The charsets in the shapes that Python's `codecs` module asks for."""

import codecs
import encodings
from typing import TYPE_CHECKING, Any

from . import _handlers
from ._native import Codec, Encoder

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

# No mark and no designation reaches across one of these.
_DELIMITERS = "\n\r\x1d\x1e\x1f"


class IncrementalDecoder(codecs.BufferedIncrementalDecoder):
    codec: Codec
    state = 0

    def _buffer_decode(self, input: "ReadableBuffer", errors: str, final: bool) -> tuple[str, int]:
        text, taken, self.state = _handlers.decode(self.codec, bytes(input), errors, final, self.state)
        return text, taken

    def reset(self) -> None:
        self.setstate((b"", 0))

    def getstate(self) -> tuple[bytes, int]:
        return self.buffer, self.state

    def setstate(self, state: tuple[bytes, int]) -> None:
        self.buffer, self.state = state


class IncrementalEncoder(codecs.IncrementalEncoder):
    codec: Codec
    encoder: Encoder
    held: list[str]

    def __init__(self, errors: str = "strict") -> None:
        super().__init__(errors)
        self.reset()

    def encode(self, input: str, final: bool | None = None) -> bytes:
        """Only `final=False`, spelled out, holds the last line back for marks that may follow.

        A text file leaves the argument out even on its last write, and must lose nothing.
        """
        end = 1 + max(map(input.rfind, _DELIMITERS)) if final is False else len(input)
        if final is False and end == 0:
            self.held.append(input)
            return b""
        data = _handlers.encode(self.codec, self.encoder, "".join([*self.held, input[:end]]), self.errors)
        self.held = [input[end:]]
        if final:
            self.reset()
        return data

    def reset(self) -> None:
        self.setstate(0)

    def getstate(self) -> int | str:
        return "".join(self.held) or 0

    def setstate(self, state: int | str) -> None:
        self.held = [state] if isinstance(state, str) else []
        self.encoder = Encoder(self.codec)


class StreamReader(codecs.StreamReader):
    codec: Codec
    bytebuffer: bytes
    state = 0

    def decode(self, input: "ReadableBuffer", errors: str = "strict") -> tuple[str, int]:
        data = bytes(input)
        # A reader shows the end of its stream only by offering the same bytes again.
        text, taken, self.state = _handlers.decode(self.codec, data, errors, data == self.bytebuffer, self.state)
        return text, taken

    def reset(self) -> None:
        super().reset()
        self.state = 0


class StreamWriter(codecs.StreamWriter):
    codec: Codec
    encoder: Encoder | None = None

    def encode(self, input: str, errors: str = "strict") -> tuple[bytes, int]:
        self.encoder = self.encoder or Encoder(self.codec)
        return _handlers.encode(self.codec, self.encoder, input, errors), len(input)


def search(label: str) -> codecs.CodecInfo | None:
    """Python asks its own codecs first. Those are not ours under another label either."""
    codec = Codec.find(label)
    if codec is None or encodings.search_function(codec.name):
        return None

    def encode(input: str, errors: str = "strict") -> tuple[bytes, int]:
        data = codec.encode(input) if errors == "strict" else _handlers.encode(codec, Encoder(codec), input, errors)
        return data, len(input)

    def bound(base: type) -> Any:
        return type(base.__name__, (base,), {"codec": codec})

    reader, writer, encoder, decoder = map(bound, (StreamReader, StreamWriter, IncrementalEncoder, IncrementalDecoder))
    return codecs.CodecInfo(encode, codec.decode, reader, writer, encoder, decoder, codec.name)
