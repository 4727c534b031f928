"""Real files of PICA+ and MAB2, with Catmandu and Python's XML parser as judges: german.py SHARED"""

import gzip
import re
import sys
from pathlib import Path
from xml.etree import ElementTree

from common import catmandu, convert, nfc

SHARED = Path(sys.argv[1])
PICA_SYNTAXES = ("pica-plain", "pica-normalized", "pica-xml")

PicaRecord = list[tuple[str, list[tuple[str, str]]]]


def wild(name: str) -> bytes:
    return (SHARED / "wild" / name).read_bytes()


def normalized_records(data: bytes) -> list[PicaRecord]:
    def field(text: str) -> tuple[str, list[tuple[str, str]]]:
        head, *subfields = text.split("\x1f")
        return head.strip(), [(subfield[0], subfield[1:]) for subfield in subfields]

    return [[field(text) for text in line.split("\x1e")[:-1]] for line in nfc(data).split("\n")[:-1]]


def plain_records(data: bytes) -> list[PicaRecord]:
    records = (
        re.sub(r"\$(.)", lambda sign: "$" if sign[1] == "$" else "\x1f" + sign[1], nfc(data)).strip().split("\n\n")
    )
    return normalized_records("".join(record.replace("\n", "\x1e") + "\x1e\n" for record in records).encode())


def xml_records(data: bytes) -> list[PicaRecord]:
    def field(element: ElementTree.Element) -> tuple[str, list[tuple[str, str]]]:
        tag = "/".join(filter(None, (element.get("tag"), element.get("occurrence"))))
        return tag, [(subfield.attrib["code"], subfield.text or "") for subfield in element]

    records = ElementTree.fromstring(nfc(data)).iter("{info:srw/schema/5/picaXML-v1.0}record")
    return [[field(element) for element in record] for record in records]


def check_pica(data: bytes, expected: list[PicaRecord], count: int) -> None:
    """It has these records in each syntax, and from there in each other."""
    assert len(expected) == count
    readers = dict(zip(PICA_SYNTAXES, (plain_records, normalized_records, xml_records), strict=True))
    for first in PICA_SYNTAXES:
        between = convert(data, f"--to-format {first}").out
        for second, read in readers.items():
            assert read(convert(between, f"--to-format {second}").out) == expected, (first, second)


def pica() -> None:
    plain = wild("k10plus.pica")
    assert convert(plain).out.decode() == nfc(plain)
    check_pica(plain, plain_records(plain), 6)

    xml = wild("gbv-sru-pica.xml")
    assert xml_records(convert(xml).out) == xml_records(xml)
    check_pica(xml, xml_records(xml), 3)

    lines = gzip.decompress(wild("gnd-dump.dat.gz")).splitlines(keepends=True)
    sound = b"".join(lines[:11] + lines[12:])
    run = convert(wild("gnd-dump.dat.gz"), status=1)
    assert run.out.decode() == nfc(sound)
    assert [line["record"] for line in run.report if line["loss"]] == [12]
    check_pica(sound, normalized_records(sound), 12)

    download = wild("winibw-1252.txt")
    assert convert(download).out.decode() == download.decode("windows-1252")


def mab2_fields(data: bytes, layout: str) -> list[list[list[str]]]:
    """Catmandu has a field for the leader only in the tape layout."""
    records = catmandu(f"MAB2 --type {layout}", data)
    return [[field for field in record["record"] if field[0] != "LDR"] for record in records]


def mab2() -> None:
    tape, xml = wild("zdb-20.mab2"), wild("zdb-20.xml")
    assert mab2_fields(convert(tape, "--to-format mabxml").out, "XML") == mab2_fields(nfc(xml).encode(), "XML")
    fields = [
        record.lstrip("\n")[24:] for record in convert(xml, "--to-format mab2-tape").out.decode().split("\x1d")[:-1]
    ]
    assert fields == [record.lstrip("\n")[24:] for record in nfc(tape).split("\x1d")[:-1]] and len(fields) == 20

    in_marcxml = wild("hbz-mab-in-marcxml.xml")
    assert convert(in_marcxml).out.decode() == nfc(in_marcxml)

    titles = (SHARED / "corpus/zdb-titles.mab2").read_bytes()
    as_xml = convert(titles, "--to-format mabxml", status=None).out
    assert len(mab2_fields(as_xml, "XML")) == 4338
    as_tape = convert(as_xml, "--to-format mab2-tape").out
    assert as_tape.strip() == convert(titles, status=None).out.strip()
    assert len(mab2_fields(as_tape, "RAW")) == 4338


def main() -> None:
    for check in (pica, mab2):
        check()
        print(f"{check.__name__}: ok")


if __name__ == "__main__":
    main()
