"""Every row of the Library of Congress's tables, read and written: code_tables.py CODETABLES.XML"""

import sys
from collections.abc import Iterator
from xml.etree import ElementTree

from common import convert

FLAGS = "--format text --normalize none --double-marks halves"
# The escapes into and out of the sets that technique 2 does not reach through G0.
ESCAPES = {"42": (b"", b""), "45": (b"", b""), "31": (b"\x1b$1", b"\x1b(B")} | {
    final: (b"\x1b" + bytes.fromhex(final), b"\x1bs") for final in ("62", "67", "70")
}
HALVES = {"EB", "EC", "FA", "FB"}
NOT_TEXT = {"1B", "1D", "1E", "1F"}


def rows(path: str) -> Iterator[tuple[bytes, str]]:
    """Each code before a q, which carries it if it is a mark; and the text for that."""
    for graphic_set in ElementTree.parse(path).iter("characterSet"):
        final = graphic_set.attrib["ISOcode"]
        into, back = ESCAPES.get(final, (b"\x1b(" + bytes.fromhex(final), b"\x1b(B"))
        for row in graphic_set.iter("code"):
            code = row.findtext("marc", "").strip()
            if code not in NOT_TEXT:
                char = chr(int(row.findtext("alt" if final == "45" and code in HALVES else "ucs", ""), 16))
                stored = bytes(byte & 0x7F if into else byte for byte in bytes.fromhex(code))
                yield b"q" + into + stored + back + b"q", "qq" + char if row.findtext("isCombining") else f"q{char}q"


def main() -> None:
    stored, texts = zip(*rows(sys.argv[1]), strict=True)
    text = "\n".join(texts).encode()
    written = convert(text, f"-f utf-8 -t marc-8 {FLAGS}").out
    assert b"&#x" not in written
    for data in b"\n".join(stored), written:
        read = convert(data, f"-f marc-8 {FLAGS}").out.decode().split("\n")
        wrong = [(code, own, other) for code, own, other in zip(stored, texts, read, strict=True) if own != other]
        assert not wrong, wrong[:10]
    assert len(stored) > 16_000
    print(f"{len(stored)} rows are read right, and written to codes that read back")


if __name__ == "__main__":
    main()
