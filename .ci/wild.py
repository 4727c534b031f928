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


CHECKS = {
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
