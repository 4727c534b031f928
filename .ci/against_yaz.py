"""Compares MARC-8 with yaz-marcdump field by field, in both directions: against_yaz.py [FILE...]

A difference passes only if docs/yaz.md explains it, and each explanation is named here.
"""

import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from common import convert, fields, nfc, split

TITLES = [
    "Société générale, Łódź, Đà Nẵng, Þórshöfn",
    "t\u0361svet i n\u0360g, H₂O, m²",
    "Война и мир, ђурђевак, Αθηνα",
    "שלום עליכם ; تاريخ پاکستان",
    "中国文学史 研究, ひらがな, 한국",
]


def made_up() -> bytes:
    """Records in UTF-8, with numbers that the conversion puts right."""
    head = "00000nam a2200000 a 4500008000000000245000000000\x1e24\x1e00\x1fa"
    return convert("".join(f"{head}{title}\x1e\x1d" for title in TITLES).encode()).out


def yaz(data: bytes, to_unicode: bool) -> bytes:
    flags = "-f marc8 -t utf8 -l 9=97" if to_unicode else "-f utf8 -t marc8 -l 9=32"
    command = ["yaz-marcdump", "-o", "marc", *flags.split(), "/dev/stdin"]
    return subprocess.run(command, input=data, capture_output=True, check=True).stdout


def pairs(ours: bytes, theirs: bytes) -> Iterator[tuple[str, str]]:
    """YAZ neither builds nor removes field 066."""
    for records in zip(split(ours), split(theirs), strict=True):
        one, other = ([field for field in fields(record) if field[0] != "066"] for record in records)
        for (tag, data), (other_tag, other_data) in zip(one, other, strict=True):
            assert tag == other_tag
            yield nfc(data), nfc(other_data)


def explain(ours: str, theirs: str) -> str:
    subfields = list(zip(ours.split("\x1f"), theirs.split("\x1f"), strict=True))
    if ours == theirs:
        return "equal"
    if ours.replace("\ufe20", "\u0361").replace("\ufe22", "\u0360") == theirs:
        return "a lone half stays a half"
    if all(one == other or "\ufffd" in one and len(other) <= 1 for one, other in subfields):
        return "YAZ empties a subfield at a bad escape"
    raise AssertionError(f"no explanation for\n  bibcodec: {ours!a}\n  YAZ:      {theirs!a}")


def compare(name: str, marc_8: bytes) -> None:
    text = convert(marc_8, "--ncr keep", status=None).out
    written = convert(text, "-t marc-8 --ncr keep").out
    by_yaz = yaz(text, to_unicode=False)
    for what, ours, theirs in [
        ("both read the file", text, yaz(marc_8, to_unicode=True)),
        ("both read what bibcodec wrote", convert(written, "--ncr keep").out, yaz(written, to_unicode=True)),
        ("both read what YAZ wrote", convert(by_yaz, "--ncr keep").out, yaz(by_yaz, to_unicode=True)),
    ]:
        print(f"{name}, {what}: {dict(Counter(explain(*pair) for pair in pairs(ours, theirs)))}")
    assert all(one == other for one, other in pairs(text, convert(convert(text, "-t marc-8").out).out))


def main() -> None:
    written = convert(made_up(), "-t marc-8").out
    assert all(ours == theirs for ours, theirs in pairs(made_up(), yaz(written, to_unicode=True)))
    compare("made-up records", written)
    for path in map(Path, sys.argv[1:]):
        compare(path.name, path.read_bytes())


if __name__ == "__main__":
    main()
