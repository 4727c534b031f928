"""`records`, with pymarc as the judge."""

import gzip
import io
import pickle
from concurrent.futures import ThreadPoolExecutor

import pymarc
import pytest
from test_functions import UNIMARC, marc, record

import bibcodec

LEADER = "<leader>00000nam a2200000 a 4500</leader>"


def marcxml(fields):
    return f'<record xmlns="http://www.loc.gov/MARC21/slim">{LEADER}{fields}</record>'.encode()


def in_pymarc(found, **keywords):
    return pymarc.Record(found.as_marc(**keywords), force_utf8=True)


def test_a_record_has_its_fields_in_unicode():
    (found,) = bibcodec.records(marc(b"Caf\xe2e\x1fbau lait"))
    assert (found.number, found.identifier, found.title, found.charset) == (1, "r1", "Café", "marc-8")
    assert found.fields[0] == ("001", "", [("", "r1")])
    assert found.fields[2] == ("245", "00", [("a", "Café"), ("b", "au lait")])
    assert (found.is_changed, found.is_rejected, found.problems) == (True, False, [])


def test_pymarc_reads_unimarc_whatever_it_declares():
    coded = b"  \x1fa20240101d2024    m  y0frey0103    ba"
    misdeclared = record((b"100", coded), (b"200", "1 \x1faSociété".encode()))
    found = list(bibcodec.records(UNIMARC + misdeclared))
    assert [in_pymarc(each)["200"]["a"] for each in found] == ["Société", "Société"]
    assert [problem.kind for problem in found[1].problems] == ["wrong-declaration"]


@pytest.mark.parametrize("syntax", ["iso2709", "marcxml", "mrk", "marc-json", "aleph"])
def test_as_marc_gives_what_a_conversion_writes(syntax):
    file = bibcodec.convert(marc("Dvořák Мир".encode("marc-8")), to_format=syntax).output
    (found,) = bibcodec.records(gzip.compress(file))
    assert found.as_marc() == bibcodec.convert(file, to_format="iso2709").output
    assert in_pymarc(found)["245"]["a"] == "Dvořák Мир"


def test_what_iso_2709_has_no_place_for_is_a_loss():
    subfields = '<subfield code="created">then</subfield><subfield code="a">é</subfield>'
    fields = "".join(f'<datafield tag="{tag}" ind1="0" ind2="0">{subfields}</datafield>' for tag in ["INST", "245"])
    (found,) = bibcodec.records(marcxml(fields))
    assert [field.tag for field in found.fields] == ["INST", "245"]
    losses = []
    assert [str(field) for field in in_pymarc(found, on_problem=losses.append)] == ["=245  00$aé"]
    assert [(loss.kind, loss.record) for loss in losses] == [("unrepresentable", 1)] * 2
    with pytest.warns(bibcodec.LossWarning, match="INST|created"):
        found.as_marc()


@pytest.mark.parametrize(
    ("file", "reason"),
    [
        (marc(b"cut")[:-9], "too damaged"),
        (marcxml(f'<controlfield tag="009">{"x" * 10_000}</controlfield>'), "10001 bytes"),
        (b"003@ $0123\n021A $aTitel\n", "is pica"),
        (b"a line\n", "is text"),
    ],
)
def test_as_marc_refuses_what_it_cannot_write(file, reason):
    (found,) = bibcodec.records(file, on_problem=lambda _: None)
    with pytest.raises(bibcodec.ConversionError, match=f"record 1.*{reason}"):
        found.as_marc()


def test_no_loss_passes_in_silence():
    cut_off = gzip.compress(marc(b"one") * 3)[:-4]
    problems = []
    found = bibcodec.records(cut_off, on_problem=problems.append)
    assert [each.problems for each in found] == [[], [], []]
    assert [problem.kind for problem in problems] == [found.summary.first_loss.kind] == ["damaged-gzip"]
    for file in [cut_off, marc(b"a\xafb") * 2]:
        with pytest.warns(bibcodec.LossWarning) as caught:
            list(bibcodec.records(file, source="marc-8"))
        assert len(caught) == 1


def test_an_error_comes_after_the_records_before_it():
    found = bibcodec.records(marc(b"sound") + marc(b"a\xafb"), source="marc-8", strict=True)
    assert next(found).title == "sound"
    with pytest.raises(bibcodec.ConversionError, match=r"record 2 \(r1\), 245 \$a"):
        next(found)
    assert list(found) == []


def test_a_wrong_call_fails_at_once(tmp_path):
    with pytest.raises(FileNotFoundError, match="missing"):
        bibcodec.records(tmp_path / "missing")
    with pytest.raises(TypeError, match="target"):
        bibcodec.records(b"", target="marc-8")
    with pytest.raises(TypeError, match="binary mode"):
        bibcodec.records(io.StringIO())


def test_only_a_part_of_the_file_is_held():
    file = io.BytesIO(marc(b"Caf\xe2e") * 200_000)
    with bibcodec.records(file) as found:
        assert [next(found).number for _ in range(1000)] == list(range(1, 1001))
    assert file.tell() < 2 << 20
    assert list(found) == []


def test_records_travel_between_threads_and_processes():
    found = bibcodec.records(marc(b"Caf\xe2e") * 600)
    first = next(found)
    with ThreadPoolExecutor(1) as pool:
        assert len(pool.submit(list, found).result()) == 599
    assert found.summary.records_read == 600
    copy = pickle.loads(pickle.dumps(first))
    assert (copy.fields, copy.as_marc()) == (first.fields, first.as_marc())
