"""Imports each single-byte charmap of Debian's `locales`, and holds the charset against glibc's iconv, both ways.

iconv is asked for one code at a time, through the C library, since it would join a letter and its mark.
"""

import csv
import ctypes
import gzip
import io
import re
import subprocess
import tempfile
from pathlib import Path

from common import BINARY, convert, nfc

CHARMAPS = Path("/usr/share/i18n/charmaps")

# A line with a code of several bytes, or with several characters.
NOT_SINGLE = re.compile(rb"^<\S+\s+/x\w\w/x|^<U\w+><U", re.MULTILINE)

# bibcodec writes no text as one of these bytes, so a line that asks for it is left out.
STRUCTURE = b"\n\r\x1b\x1d\x1e\x1f"

# iconv takes this name for MAC-UK, which differs from the charmap at A2.
MISNAMED = "MAC-CYRILLIC.gz"

LIBC = ctypes.CDLL(None)
LIBC.iconv_open.restype = ctypes.c_void_p
LIBC.iconv.restype = ctypes.c_ssize_t
NO_CONVERTER = ctypes.c_void_p(-1).value


def iconv(source: str, target: str, data: bytes) -> bytes | None:
    """None if iconv lacks a charset or a character."""
    handle = ctypes.c_void_p(LIBC.iconv_open(target.encode(), source.encode()))
    if handle.value == NO_CONVERTER:
        return None
    buffer = ctypes.create_string_buffer(64)
    room = ctypes.c_size_t(len(buffer))
    output = (ctypes.byref(ctypes.c_void_p(ctypes.addressof(buffer))), ctypes.byref(room))
    status = LIBC.iconv(handle, ctypes.byref(ctypes.c_char_p(data)), ctypes.byref(ctypes.c_size_t(len(data))), *output)
    LIBC.iconv(handle, None, None, *output)
    LIBC.iconv_close(handle)
    return None if status < 0 else buffer.raw[: len(buffer) - room.value]


def readings(name: str) -> dict[int, str]:
    """What iconv reads each byte as."""
    results = {code: iconv(name, "UTF-8", bytes([code])) for code in range(256)}
    return {code: text.decode() for code, text in results.items() if text}


def compare(charmap: Path, theirs: dict[int, str], folder: Path) -> None:
    name = charmap.stem
    done = subprocess.run([BINARY, "mappings", "import", "--marks", "after", charmap], capture_output=True, text=True)
    forged = [code for code, text in theirs.items() if code in STRUCTURE and text.isprintable()]
    assert (done.returncode, len(done.stderr.splitlines())) == (bool(forged), len(forged)), f"{name}: {done.stderr}"
    theirs = {code: text for code, text in theirs.items() if code not in forged}

    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    ours = {int(row["code"], 16): chr(int(row["unicode"][2:], 16)) for row in rows}
    assert ours == theirs, f"{name}: the rows differ in {sorted(ours.items() ^ theirs.items())}"

    # Not every charset has `?`.
    visible = [text for text in ours.values() if text.isprintable()]
    (folder / "charsets.csv").write_text(f"label,sets,replacement\nv,v,U+{ord(visible[0]):04X}\n")
    (folder / "sets/v.csv").write_text(done.stdout)
    flags = f"--mappings {folder} --format text --normalize none"
    read = convert(bytes(theirs), f"{flags} -f v").out
    assert nfc(read) == nfc("".join(theirs.values()).encode()), f"we misread {name}"

    characters = [text for text in dict.fromkeys(theirs.values()) if text.isprintable()]
    expected = b"".join(iconv("UTF-8", name, text.encode()) or b"" for text in characters)
    written = convert("".join(characters).encode(), f"{flags} -f utf-8 -t v").out
    assert written == expected, f"we write {name} as {written!r}, and iconv as {expected!r}"


def main() -> None:
    single = [
        path for path in sorted(CHARMAPS.glob("*.gz")) if not NOT_SINGLE.search(gzip.decompress(path.read_bytes()))
    ]
    known = {path: theirs for path in single if path.name != MISNAMED and (theirs := readings(path.stem))}
    assert len(known) > 150, f"only {len(known)} charmaps"
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "sets").mkdir()
        for path, theirs in known.items():
            compare(path, theirs, Path(folder))
    print(f"{len(known)} imported charmaps agree with iconv, both ways; it lacks {len(single) - len(known)} others")


if __name__ == "__main__":
    main()
