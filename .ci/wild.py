"""Each file from the wild gives the result that its folder's README states: wild.py FOLDER"""

import re
import sys
from pathlib import Path

from common import convert, fields, split

FOLDER = Path(sys.argv[1])


def danmarc2(data: bytes) -> None:
    out = convert(data).out
    assert out == convert(data, "-f danmarc").out and "Udlånes" in out.decode()
    levels = [record[9] for record in split(out)]
    assert levels == [record[9] for record in split(data)] and len(levels) == 74


def rusmarc(data: bytes) -> None:
    out = convert(data).out
    assert out == convert(data, "-f windows-1251").out
    assert [dict(fields(record))["100"].split(b"\x1fa")[1][26:28] for record in split(out)] == [b"50"] * 81


def many_errors(data: bytes) -> None:
    out = convert(data, status=None).out
    assert len([fields(record) for record in split(out)]) == 383
    assert "\ufffd" not in out.decode()
    # A lone B9 before a digit is a price in MARC-8, and the file has no pound sign in UTF-8.
    prices = len(re.findall(rb"(?<![\x80-\xff])\xb9[0-9]", data))
    assert len(re.findall("£[0-9]", out.decode())) == prices == 20
    mended = convert(data, "--repair", status=None).out.decode()
    assert "傲慢與偏見" in mended and "&apos;" not in mended


def romanian(data: bytes) -> None:
    assert "converted-twice" in convert(data).kinds()
    mended = convert(data, "--repair").out
    assert all(word in mended.decode() for word in ("tipărit", "dimineţi", "mühimme"))
    assert convert(mended, "--repair").out == mended


def sierra(data: bytes) -> None:
    run = convert(data, status=1)
    assert len(split(run.out)) == 8 and b"{u" not in run.out
    assert {line["record"] for line in run.report if line["loss"]} == {7}


CHECKS = {
    "romanian-twice-utf8.mrc": romanian,
    "sierra-braces.mrc": sierra,
    "danmarc2.iso": danmarc2,
    "rusmarc-1251.iso": rusmarc,
    "many-errors.mrc": many_errors,
}


def main() -> None:
    for name, check in CHECKS.items():
        check((FOLDER / name).read_bytes())
        print(f"{name}: ok")


if __name__ == "__main__":
    main()
