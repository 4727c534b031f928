"""Each real file gives the result that the corpus's README states: corpus.py FOLDER

The files in MARC-8 are held against YAZ by against_yaz.py.
"""

import re
import subprocess
import sys
import unicodedata
from collections.abc import Callable
from pathlib import Path

from common import BINARY, convert, fields, nfc, split

FOLDER = Path(sys.argv[1])


def zdb_titles(data: bytes) -> None:
    run = convert(data)
    assert len(split(run.out)) == run.out.count(b"\x1d") == 4338
    assert run.kinds() == ["mark-without-base"] * 3
    assert re.findall(rb"\x1e030 ...(.)", run.out) == [b"u"] * 4338
    assert data.count(b"\xa4") == 8
    assert convert(run.out, "-t mab2").out == data.replace(b"\xa4", b"$")
    zdb_rules(data, run.out)


def zdb_rules(data: bytes, converted: bytes) -> None:
    """The ZDB's own data breaks few of its rules, and fixing those leaves the rest as it is."""

    def check(file: bytes, *flags: str) -> bytes:
        done = subprocess.run([BINARY, "check", "--rules", "zdb", *flags], input=file, capture_output=True)
        assert done.returncode == 1, done.stderr.decode()
        return done.stdout

    findings = check(data).decode().splitlines()
    assert 0 < len(findings) < 100
    named = [re.match(r"<stdin>:\d+:\d+: record (\d+) \(.+?\), \d{3}", line) for line in findings]
    numbers = {int(match[1]) for match in named if match}
    assert all(named)
    fixed = check(data, "--fix")
    pairs = enumerate(zip(split(converted), split(fixed), strict=True), start=1)
    assert {number for number, (old, new) in pairs if old != new} <= numbers
    assert len(check(fixed).splitlines()) < len(findings)


def aleph(data: bytes) -> None:
    out = convert(data).out
    assert [nfc(record[5:]) for record in split(out)] == [nfc(record[5:]) for record in split(data)]
    assert len(split(out)) == 12


def diskette(data: bytes) -> None:
    def without_030(text: str) -> str:
        return re.sub(r"(?m)^030.*$", "", text).rstrip("\x1a")

    out = convert(data).out.decode()
    assert without_030(out) == without_030(data.decode("cp850").replace("╬", "‡"))
    assert set(re.findall(r"(?m)^030 ...(.)", out)) == {"u"}


def marc_8(count: int, losses: int = 0) -> Callable[[bytes], None]:
    def check(data: bytes) -> None:
        run = convert(data, status=1 if losses else 0)
        records = split(run.out)
        assert len(records) == count and sum(line["loss"] for line in run.report) == losses
        assert all(record[9:10] == b"a" and "066" not in dict(fields(record)) for record in records)
        assert convert(run.out).out == run.out

    return check


def stray_escapes(data: bytes) -> None:
    from_marc_8 = split(convert((FOLDER / "gpo-marc8.mrc").read_bytes(), status=1).out)
    out = split(convert(data, status=1).out)
    with_escapes = [index for index, record in enumerate(split(data)) if b"\x1b" in record]
    assert with_escapes and all(fields(out[index]) == fields(from_marc_8[index]) for index in with_escapes)
    run = convert(data, "-f utf-8")
    assert run.kinds().count("stray-escape") == run.out.count(b"\x1b") == data.count(b"\x1b")


def windows_1251(data: bytes) -> None:
    out = convert(data, "-f windows-1251").out
    for old, new in zip(split(data), split(out), strict=True):
        assert [field.decode("cp1251") for _, field in fields(old)] == [field.decode() for _, field in fields(new)]
    assert convert(data).out == out


def declarations(file: bytes) -> list[bytes]:
    return [dict(fields(record))["100"].split(b"\x1fa")[1][26:34] for record in split(file)]


def bnf(data: bytes) -> None:
    run = convert(data)
    assert declarations(run.out) == [b"50      "] * 258 and "wrong-declaration" not in run.kinds()


def bnf_mislabelled(data: bytes) -> None:
    run = convert(data)
    assert declarations(run.out) == [b"50      "] * 148
    assert run.kinds().count("wrong-declaration") == sum(not record.isascii() for record in split(data))
    for old, new in zip(split(data), split(run.out), strict=True):
        before, after = ([nfc(field) for tag, field in fields(record) if tag != "100"] for record in (old, new))
        assert before == after


def gedcom(data: bytes) -> None:
    out = convert(data).out
    assert b"\n1 CHAR UTF-8\n" in out and out.count(b"\n") == data.count(b"\n")
    assert unicodedata.is_normalized("NFC", out.decode())


CHECKS = {
    "zdb-titles.mab2": zdb_titles,
    "aleph-utf8.mab2": aleph,
    "diskette.ma2": diskette,
    "uva-marc8.mrc": marc_8(2000),
    "scripts-marc8.mrc": marc_8(10),
    "lc-repertoire-marc8.mrc": marc_8(8),
    "gpo-marc8.mrc": marc_8(183, losses=1),
    "gpo-utf8-stray-escapes.mrc": stray_escapes,
    "windows-1251.mrc": windows_1251,
    "bnf-iso5426.mrc": bnf,
    "bnf-utf8-declared-5426.mrc": bnf_mislabelled,
    "ansel.ged": gedcom,
}


def main() -> None:
    for name, check in CHECKS.items():
        check((FOLDER / name).read_bytes())
        print(f"{name}: ok")
    lines = convert((FOLDER / "lines-marc8.txt").read_bytes(), "-f marc-8").out.splitlines()
    expected = (FOLDER / "lines-utf8.txt").read_bytes().splitlines()
    assert [line.decode() for line in lines] == [nfc(line) for line in expected] and len(lines) == 1515
    print("lines-marc8.txt: ok")


if __name__ == "__main__":
    main()
