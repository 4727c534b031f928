"""Compares din-66003, cp852 and iso-6937 with glibc's iconv, and danmarc with yaz-iconv, both ways."""

import subprocess
import unicodedata

from common import convert, nfc

# ISO 6937 spells these as a mark and a space, which bibcodec reads as a mark on that space.
SPACING_ACCENTS_OF_6937 = "´¯˘˙¨˚¸˝˛ˇ"

# YAZ reads these as marks wherever they stand; docs/charsets/danmarc.md has bibcodec's rule.
SPACING_ACCENTS_OF_DANMARC = "^_`¨¯´¸ˇ˘˚˛˝"


def peer(program: str, source: str, target: str, data: bytes, *flags: str) -> bytes:
    command = [program, *flags, "-f", source, "-t", target]
    return subprocess.run(command, input=data, capture_output=True, check=True).stdout


def characters(but: str) -> list[str]:
    """The letters, digits and signs of the Basic Multilingual Plane that NFC leaves alone."""
    plane = (chr(point) for point in range(0x21, 0x10000))
    visible = (char for char in plane if unicodedata.category(char)[0] in "LNPS")
    return [char for char in visible if char not in but and unicodedata.is_normalized("NFC", char)]


def compare(program: str, their_label: str, label: str, items: list[str]) -> None:
    """Each program must read what the other wrote."""
    assert len(items) > 90, f"only {len(items)} characters of {label}"
    text = "".join(f"{item}\n" for item in items).encode()
    ours = convert(text, f"--format text -f utf-8 -t {label}").out
    theirs = peer(program, "utf-8", their_label, text)
    assert nfc(peer(program, their_label, "utf-8", ours)) == nfc(text), f"{program} misreads our {label}"
    assert nfc(convert(theirs, f"--format text -f {label}").out) == nfc(text), f"we misread its {label}"
    print(f"{label}: {len(items)} characters agree with {program}, both ways")


def repertoire(their_label: str, but: str = "") -> list[str]:
    """The characters that iconv can write."""
    written = peer("iconv", "utf-8", their_label, "\n".join(characters(but)).encode(), "-c")
    return nfc(peer("iconv", their_label, "utf-8", written)).split()


def main() -> None:
    compare("iconv", "DIN_66003", "din-66003", repertoire("DIN_66003"))
    compare("iconv", "IBM852", "cp852", repertoire("IBM852"))
    compare("iconv", "ISO_6937", "iso-6937", repertoire("ISO_6937", but=SPACING_ACCENTS_OF_6937))
    marked = [f"q{chr(mark)}" for mark in range(0x300, 0x340)]
    compare("yaz-iconv", "danmarc", "danmarc", characters(but=SPACING_ACCENTS_OF_DANMARC) + marked)


if __name__ == "__main__":
    main()
