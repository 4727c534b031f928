import math
import os
import pickle
import subprocess
import sys
import threading
from pathlib import Path

import pandas
import pymarc
import pytest

import bibcodec


def record(*fields):
    """ISO 2709 from tags and their bytes, under a leader whose position 9 is blank."""
    directory, data = b"", b""
    for tag, field in fields:
        directory += b"%s%04d%05d" % (tag, len(field) + 1, len(data))
        data += field + b"\x1e"
    base = 25 + len(directory)
    return b"%05dnam  22%05d   450 %s\x1e%s\x1d" % (base + len(data) + 1, base, directory, data)


def marc(title):
    return record((b"001", b"r1"), (b"008", b"24"), (b"245", b"00\x1fa" + title))


UNIMARC = record((b"100", b"  \x1fa20240101d2024    m  y0frey0103    ba"), (b"200", b"1 \x1faSoci\xc2et\xc2e"))


@pytest.fixture
def paths(tmp_path):
    (tmp_path / "out").write_bytes(b"precious")
    return tmp_path / "in", tmp_path / "out"


def test_pymarc_reads_unimarc_through_the_codec():
    assert next(pymarc.MARCReader(UNIMARC, file_encoding="iso-5426"))["200"]["a"] == "Société"


def test_pymarc_reads_the_marc_8_that_the_codec_writes():
    text = "Dvořák Мир 一丁 שלום"
    assert pymarc.marc8_to_unicode(text.encode("marc-8")) == text


def test_options_are_keywords():
    assert bibcodec.decode(b"No\xc8el", "mab2", trema="never", normalize="nfd") == "Noe\u0308l"
    assert bibcodec.decode(memoryview(b"\x88Der \x89Tag"), "mab2", non_sort="drop") == "Tag"
    assert bibcodec.encode("ễ", "ansel", mark_order="as-stored") == b"\xe3\xe4e"


def test_non_sort_signs_name_visible_markers(paths: tuple[Path, Path]) -> None:
    assert bibcodec.decode(b"<<Der >>Tag", "mab2", non_sort="drop", non_sort_signs="<< >>") == "Tag"
    assert bibcodec.encode("<<Der >>Tag", "mab2", non_sort_signs="<< >>") == b"\x88Der \x89Tag"
    paths[0].write_bytes(marc(b"<<The >>title"))
    bibcodec.convert_file(*paths, non_sort="strip", non_sort_signs="<< >>")
    assert next(pymarc.MARCReader(paths[1].read_bytes()))["245"]["a"] == "The title"
    with pytest.raises(ValueError, match="non_sort_signs"):
        bibcodec.decode(b"", "mab2", non_sort_signs="< > >")


def test_a_wrong_argument_is_named():
    with pytest.raises(ValueError, match="normalize.*nfc, nfd, none"):
        bibcodec.decode(b"", "mab2", normalize="nfx")
    with pytest.raises(TypeError, match="normalise"):
        bibcodec.decode(b"", "mab2", normalise="nfc")
    with pytest.raises(LookupError, match="mab3"):
        bibcodec.encode("", "mab3")
    with pytest.raises(TypeError):
        bibcodec.decode(3, "mab2")


def test_a_loss_raises_unless_a_keyword_says_what_to_do():
    with pytest.raises(UnicodeDecodeError):
        bibcodec.decode(b"\xb3", "mab2")
    with pytest.raises(UnicodeEncodeError):
        bibcodec.encode("–", "ansel")
    problems = []
    assert bibcodec.decode(b"a\xb3", "mab2", on_invalid="skip", on_problem=problems.append) == "a"
    assert bibcodec.encode("é–", "ansel", on_unmappable="substitute", on_problem=problems.append) == b"\xe2e-"
    seen = [(p.kind, p.offset, p.length, p.bytes, p.character, p.replacement) for p in problems]
    assert seen == [("invalid-bytes", 1, 1, b"\xb3", None, None), ("unmappable", 1, 1, b"", "–", "-")]


def test_fold_forms_index_keys():
    assert [bibcodec.fold("Größe Århus"), bibcodec.fold("Århus", "zdb")] == ["groesse aarhus", "arhus"]


def test_detect_takes_text_and_records():
    found = bibcodec.detect(UNIMARC)
    assert (found.format, found.charset) == ("unimarc", "iso-5426")
    found = bibcodec.detect(b"P\xe9rez")
    assert (found.charset, found.evidence) == (None, "undecided")
    assert "windows-1252" in found.candidates
    assert bibcodec.detect(b"P\xe9rez", "marc-8").charset == "marc-8"


def test_convert_file_accounts_for_every_record(paths, tmp_path):
    cut = marc(b"cut")[:-9]
    paths[0].write_bytes(marc(b"Caf\xe2e") + cut)
    problems = []
    summary = bibcodec.convert_file(*paths, rejects=tmp_path / "rejects", on_problem=problems.append)
    assert [each["245"]["a"] for each in pymarc.MARCReader(paths[1].read_bytes())] == ["Café"]
    assert (summary.format, summary.records_read, summary.records_written, summary.losses) == ("marc21", 2, 1, 1)
    assert [(p.record, p.identifier, p.action) for p in problems] == [(2, "r1", "rejected")]
    assert (tmp_path / "rejects").read_bytes() == cut
    with pytest.warns(bibcodec.LossWarning, match="record 2"):
        bibcodec.convert_file(*paths)


def test_a_failed_conversion_leaves_every_file_as_it_was(paths):
    source, output = paths
    with pytest.raises(FileNotFoundError, match="in'"):
        bibcodec.convert_file(*paths)
    source.write_bytes(marc(b"a\xafb"))
    with pytest.raises(bibcodec.ConversionError, match=r"record 1 \(r1\), 245 \$a"):
        bibcodec.convert_file(*paths, source="marc-8", strict=True)
    with pytest.raises(bibcodec.ConversionError, match="also the output"):
        bibcodec.convert_file(source, source, source="marc-8")
    with pytest.raises(ValueError, match="rejects"):
        bibcodec.convert_file(*paths, rejects=source)
    with pytest.raises(ZeroDivisionError):
        bibcodec.convert_file(*paths, source="marc-8", on_problem=lambda _: 1 / 0)
    assert (source.read_bytes(), output.read_bytes()) == (marc(b"a\xafb"), b"precious")
    assert sorted(os.listdir(source.parent)) == ["in", "out"]


@pytest.mark.parametrize(
    "call",
    [
        lambda data: data.decode("mab2"),
        lambda data: bibcodec.convert(data, source="mab2"),
        lambda data: next(bibcodec.records(data, source="mab2")),
    ],
)
def test_other_threads_run_during_a_large_call(call):
    """With so long a switch interval, the other thread runs only if the call lets go of the GIL."""
    data, go, ran = b"M\xc9uller\n" * 1_000_000, threading.Event(), []
    call(data)
    other = threading.Thread(target=lambda: go.wait() and ran.append(True))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        other.start()
        go.set()
        assert any(call(data) and ran for _ in range(200))
    finally:
        sys.setswitchinterval(interval)
        other.join()


def test_mappings_of_ones_own_become_codecs():
    program = "import bibcodec, sys; bibcodec.use_mappings(sys.argv[1]); print(ascii(b'\\xaf'.decode('house')))"
    folder = Path(__file__).parents[2] / "examples" / "house"
    assert subprocess.check_output([sys.executable, "-c", program, folder], text=True).strip() == ascii("™")
    with pytest.raises(ValueError, match="nowhere:1:1"):
        bibcodec.use_mappings("nowhere")


def test_protypes_and_non_sort_text():
    assert bibcodec.decode(b"5_347", "pica", protypes=True) == "5°"
    assert bibcodec.fold("\x98Der \x9cTag", non_sort="drop") == "tag"


@pytest.mark.parametrize("source", [["marc-8", "windows-1252"], ("MARC8", "latin1"), "marc-8, windows-1252"])
def test_source_may_list_the_charsets_of_a_mixed_file(paths, source):
    french, german = "Société générale des éditeurs", "Führer durch die Bücher für Schüler"
    paths[0].write_bytes(marc(french.encode("marc-8")) + marc(german.encode("windows-1252")))
    bibcodec.convert_file(*paths, source=source)
    assert [found["245"]["a"] for found in pymarc.MARCReader(paths[1].read_bytes())] == [french, german]


@pytest.mark.parametrize(
    ("source", "error", "reason"),
    [
        (["marc-8", "marc-9"], LookupError, "marc-9"),
        ("marc-8,utf-16", ValueError, "utf-16le cannot be told"),
        ([], ValueError, "no charset"),
        (["marc-8", 8], TypeError, "source"),
    ],
)
def test_a_wrong_list_of_sources_is_refused(paths, source, error, reason):
    with pytest.raises(error, match=reason):
        bibcodec.convert_file(*paths, source=source)


def test_auto_does_not_let_a_loss_pass():
    with pytest.raises(UnicodeDecodeError):
        bibcodec.decode(b"\xb3", "mab2", on_invalid="auto")


def test_a_problem_names_the_charset_that_was_read():
    problems = []
    bibcodec.decode(b"\xb3", "MAB2", on_invalid="skip", on_problem=problems.append)
    bibcodec.convert(marc(b"a\xafb"), source="marc-8", on_problem=problems.append)
    assert [problem.charset for problem in pickle.loads(pickle.dumps(problems))] == ["mab2", "marc-8"]


def test_charsets_are_those_that_the_command_lists():
    listed = subprocess.check_output([sys.executable, "-m", "bibcodec", "list"], encoding="utf-8")
    assert [each.label for each in bibcodec.charsets()] == [line.split()[0] for line in listed.splitlines()[1:]]


def test_repair_all_takes_evidence_from_the_whole_column():
    titles = ["Мир", "Война и мир", "Преступление и наказание"]
    garbled = [title.encode("windows-1251").decode("latin-1") for title in titles]
    assert bibcodec.repair(garbled[0]) == garbled[0]
    problems = []
    column = [None, *garbled, math.nan, b"\xc3", 7]
    assert bibcodec.repair_all(iter(column), on_problem=problems.append) == [None, *titles, math.nan, b"\xc3", 7]
    assert {problem.record for problem in problems} == {2, 3, 4}
    assert bibcodec.repair_all(garbled, only="reference") == garbled


@pytest.mark.parametrize("texts", ["Ã©", {"a": "Ã©"}, pandas.DataFrame({"a": ["Ã©"]})])
def test_repair_all_refuses_what_is_no_column(texts):
    with pytest.raises(TypeError, match="one column"):
        bibcodec.repair_all(texts)
