"""The charsets in the shapes that Python's `codecs` module asks for."""

import codecs
import encodings
from typing import TYPE_CHECKING, Any

from . import _handlers
from ._handlers import INITIAL_STATE
from ._native import Codec, Encoder
from ._writes import Writes

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

# Stands between the two texts of an encoder's state. UTF-8 has no such byte.
_SEPARATOR = b"\xff"

# No mark and no designation reaches across one of these.
_DELIMITERS = "\n\r\x1d\x1e\x1f"


class IncrementalDecoder(codecs.BufferedIncrementalDecoder):
    codec: Codec
    state = INITIAL_STATE

    def _buffer_decode(self, input: "ReadableBuffer", errors: str, final: bool) -> tuple[str, int]:
        decoded = _handlers.decode(self.codec, bytes(input), errors, final=final, state=self.state)
        self.state = decoded.state
        return decoded.text, decoded.consumed

    def reset(self) -> None:
        self.setstate((b"", INITIAL_STATE))

    def getstate(self) -> tuple[bytes, int]:
        return self.buffer, self.state

    def setstate(self, state: tuple[bytes, int]) -> None:
        self.buffer, self.state = state


class IncrementalEncoder(codecs.IncrementalEncoder):
    codec: Codec
    writes: Writes
    # The text of an unfinished line, which is not encoded yet.
    held: list[str]

    def __init__(self, errors: str = "strict") -> None:
        super().__init__(errors)
        self.reset()

    def encode(self, input: str, final: bool | None = None) -> bytes:
        """Only `final=False`, spelled out, holds the last line back for marks that may follow.

        A text file leaves the argument out even on its last write, and must lose nothing.
        """
        end = len(input)
        if final is False:
            last_delimiter = max(input.rfind(delimiter) for delimiter in _DELIMITERS)
            if last_delimiter < 0:
                self.held.append(input)
                return b""
            end = last_delimiter + 1
        text = "".join(self.held) + input[:end]
        data = self.writes.encode(text, self.errors)
        self.held = [input[end:]]
        if final:
            self.reset()
        return data

    def reset(self) -> None:
        self.setstate(0)

    def getstate(self) -> int:
        """The held text and the open end of what is written, as the bytes of one number."""
        texts = ["".join(self.held), self.writes.open_end()]
        if not any(texts):
            return 0
        return int.from_bytes(b"".join(_SEPARATOR + text.encode("utf-8", "surrogatepass") for text in texts))

    def setstate(self, state: int | str) -> None:
        """A string is taken as held text."""
        held = state if isinstance(state, str) else ""
        open_end = ""
        if isinstance(state, int) and state:
            parts = state.to_bytes((state.bit_length() + 7) // 8).split(_SEPARATOR)[1:]
            held, open_end = (part.decode("utf-8", "surrogatepass") for part in parts)
        self.held = [held]
        self.writes = Writes(self.codec, open_end)


class StreamReader(codecs.StreamReader):
    codec: Codec
    bytebuffer: bytes
    state = INITIAL_STATE

    def decode(self, input: "ReadableBuffer", errors: str = "strict") -> tuple[str, int]:
        data = bytes(input)
        # A reader shows the end of its stream only by offering the same bytes again.
        final = data == self.bytebuffer
        decoded = _handlers.decode(self.codec, data, errors, final=final, state=self.state)
        self.state = decoded.state
        return decoded.text, decoded.consumed

    def reset(self) -> None:
        super().reset()
        self.state = INITIAL_STATE


class StreamWriter(codecs.StreamWriter):
    codec: Codec
    writes: Writes | None = None

    def encode(self, input: str, errors: str = "strict") -> tuple[bytes, int]:
        self.writes = self.writes or Writes(self.codec)
        return self.writes.encode(input, errors), len(input)


def search(label: str) -> codecs.CodecInfo | None:
    """The codec for a label that Python does not know.

    A charset that Python has under another label is left to Python too, so that it has one codec.
    """
    codec = Codec.find(label)
    if codec is None or encodings.search_function(codec.name):
        return None

    def encode(input: str, errors: str = "strict") -> tuple[bytes, int]:
        if errors == "strict":
            return codec.encode(input), len(input)
        return _handlers.encode(codec, Encoder(codec), input, errors), len(input)

    def with_codec(base: type) -> Any:
        """A subclass that knows its codec, since Python passes none to these classes."""
        return type(base.__name__, (base,), {"codec": codec})

    return codecs.CodecInfo(
        name=codec.name,
        encode=encode,
        decode=codec.decode,
        streamreader=with_codec(StreamReader),
        streamwriter=with_codec(StreamWriter),
        incrementalencoder=with_codec(IncrementalEncoder),
        incrementaldecoder=with_codec(IncrementalDecoder),
    )
