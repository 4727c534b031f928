"""MARCXML, mnemonic text, MARC-in-JSON and Aleph sequential on real files, and against peers: syntaxes.py SHARED"""

import io
import json
import re
import subprocess
import sys
from pathlib import Path

import pymarc
from common import Field, catmandu, convert, fields, nfc, split

SHARED = Path(sys.argv[1])
SYNTAXES = ["marcxml", "marcxchange", "mrk", "marc-json", "marc-json-array", "aleph"]


def records(file: bytes) -> list[list[Field]]:
    return [fields(record) for record in split(file)]


def read(file: bytes) -> list[list[Field]]:
    return records(convert(file, "--to-format iso2709").out)


def wild(name: str) -> bytes:
    return (SHARED / "wild" / name).read_bytes()


def gpo_xml_is_its_marc_8() -> None:
    def trimmed(file: bytes) -> list[list[tuple[str, str]]]:
        return [[(tag, nfc(data.rstrip() if tag < "010" else data)) for tag, data in one] for one in read(file)]

    from_xml = trimmed(wild("gpo-basic.xml"))
    assert from_xml == trimmed(wild("gpo-basic-marc8.mrc")) and len(from_xml) == 23


def oai_keeps_its_wrapper() -> None:
    file = wild("zdb-oai.xml")
    assert len(read(file)) == 50
    assert re.findall(b"<[^?>]*>", convert(file).out) == re.findall(b"<[^?>]*>", file)


def mnemonic_text_is_its_marc_8() -> None:
    ours = records(convert(wild("lc-repertoire.mrk"), "--to-format iso2709", status=None).out)
    theirs = records(convert((SHARED / "corpus/lc-repertoire-marc8.mrc").read_bytes(), status=None).out)
    pairs = [pair for one, other in zip(ours, theirs, strict=True) for pair in zip(one, other, strict=True)]
    differences = [(one, other) for one, other in pairs if one != other]
    assert len(ours) == 8 and not differences, differences


def aleph_changes_only_its_leaders() -> None:
    file = wild("ghent.seq")
    assert [record[9:10] for record in split(convert(file, "--to-format iso2709").out)] == [b"a"] * 100
    for old, new in zip(file.splitlines(), convert(file).out.splitlines(), strict=True):
        expected = old[:27] + b"a" + old[28:] if old[10:13] == b"LDR" else old
        assert nfc(expected) == new.decode()


def without_format(record: bytes) -> tuple[bytes, list[Field]]:
    """The codes of the leader and the fields, less the FMT that Aleph adds."""
    return record[5:12] + record[17:24], [field for field in fields(record) if field[0] != "FMT"]


def alma_keeps_its_long_codes() -> None:
    file = wild("alma-long-codes.xml")
    assert re.findall(b"<[^?>]*>", convert(file).out) == re.findall(b"<[^?>]*>", file)
    assert re.findall(b'code="[^"]*"', convert(file, "--to-format marcxml").out) == re.findall(b'code="[^"]*"', file)
    run = convert(file, "--to-format iso2709", status=1)
    losses = [line["message"] for line in run.report if line["loss"]]
    assert len(split(run.out)) == 1 and sorted(re.findall('"(.*)"', "\n".join(losses))) == ["created", "updated"]


def folio_keeps_its_wrapper() -> None:
    file = wild("folio.json")
    assert [dict(record)["001"] for record in read(file)] == [b"a14185492"]
    assert json.loads(convert(file).out) == json.loads(nfc(json.dumps(json.loads(file), ensure_ascii=False).encode()))


def catmandu_reads_our_aleph(iso: bytes) -> None:
    aleph = convert(iso, "--to-format aleph", status=None)
    lossy = {line["record"] - 1 for line in aleph.report if line["loss"]}
    theirs = catmandu("MARC --type ALEPHSEQ", aleph.out)
    assert len({record["_id"] for record in theirs}) == len(theirs)
    for index, (their_record, ours) in enumerate(zip(theirs, records(iso), strict=True)):
        titles = [field for field in their_record["record"] if field[0] in ("200", "245")]
        texts = [
            "".join(f"\x1f{code}{text}" for code, text in zip(field[3::2], field[4::2], strict=True) if code != "_")
            for field in titles
        ]
        assert index in lossy or texts == [data[2:].decode() for tag, data in ours if tag in ("200", "245")], index


def comes_back(name: str, iso: bytes) -> None:
    """Each record is the same after each syntax, or has a loss."""
    originals = list(map(without_format, split(iso)))
    for syntax in SYNTAXES:
        there = convert(iso, f"--to-format {syntax}", status=None)
        lossy = {line["record"] for line in there.report if line["kind"] == "unrepresentable" and line["loss"]}
        back = list(map(without_format, split(convert(there.out, "--to-format iso2709").out)))
        changed = {index + 1 for index, (old, new) in enumerate(zip(originals, back, strict=True)) if old != new}
        assert changed == lossy, (name, syntax, changed ^ lossy)
        assert convert(there.out).out == there.out
        print(f"{name} through {syntax}: {len(back) - len(lossy)} records the same, {len(lossy)} with a loss")


def yaz(flags: str, data: bytes) -> bytes:
    command = ["yaz-marcdump", *flags.split(), "/dev/stdin"]
    return subprocess.run(command, input=data, capture_output=True, check=True).stdout


def peers_agree(iso: bytes) -> None:
    xml = convert(iso, "--to-format marcxml", status=None).out
    expected = read(xml)
    iso = convert(xml, "--to-format iso2709").out
    lines = convert(iso, "--to-format marc-json").out.splitlines()
    assert records(yaz("-i marcxml -o marc", xml)) == expected
    assert [fields(yaz("-i json -o marc", line)) for line in lines] == expected
    assert read(yaz("-o marcxml", iso)) == read(yaz("-o json", iso)) == expected

    parsed = pymarc.parse_xml_to_array(io.BytesIO(xml))  # type: ignore[no-untyped-call]
    assert [fields(record.as_marc()) for record in parsed] == expected
    assert [fields(next(iter(pymarc.JSONReader(line.decode()))).as_marc()) for line in lines] == expected
    assert read(json.dumps([record.as_dict() for record in parsed]).encode()) == expected
    array = convert(iso, "--to-format marc-json-array").out.decode()
    assert [fields(record.as_marc()) for record in pymarc.JSONReader(array)] == expected
    elements = b"".join(pymarc.record_to_xml(record) for record in parsed)  # type: ignore[no-untyped-call]
    assert read(b"<collection>" + elements + b"</collection>") == expected


def is_valid(iso: bytes, syntax: str, schema: str) -> None:
    """Only the data's own leaders, tags, indicators and codes may break the schema."""
    xml = convert(iso, f"--to-format {syntax}", status=None).out
    command = ["xmllint", "--nonet", "--noout", "--schema", str(SHARED / "standards" / schema), "-"]
    said = subprocess.run(command, input=xml, capture_output=True).stderr.decode().splitlines()
    assert said[-1] in ("- validates", "- fails to validate"), said[-1]
    of_data = re.compile(r"(leader'|attribute '(tag|ind1|ind2|code)'): |element controlfield: .*not expected")
    others = [line for line in said[:-1] if not of_data.search(line)]
    assert not others, others[:3]
    print(f"  as {syntax}: {len(said) - 1} remarks of the schema on the data itself")


def main() -> None:
    gpo_xml_is_its_marc_8()
    oai_keeps_its_wrapper()
    aleph_changes_only_its_leaders()
    alma_keeps_its_long_codes()
    folio_keeps_its_wrapper()
    paths = sorted((SHARED / "corpus").glob("*.mrc"))
    assert paths, "no record files"
    for path in paths:
        iso = b"".join(split(convert(path.read_bytes(), status=None).out))
        comes_back(path.name, iso)
        peers_agree(iso)
        catmandu_reads_our_aleph(iso)
        if path.name.startswith("bnf"):
            is_valid(iso, "marcxchange", "marcxchange-2-0.xsd")
        else:
            is_valid(iso, "marcxml", "MARC21slim.xsd")
    mnemonic_text_is_its_marc_8()


if __name__ == "__main__":
    main()
