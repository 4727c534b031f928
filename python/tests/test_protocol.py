import array
import codecs
import errno
import io
import os
import pickle
from concurrent.futures import ProcessPoolExecutor

import pytest

import bibcodec


def fields(value):
    return {name: str(getattr(value, name)) for name in dir(value) if not name.startswith("_")}


def test_results_travel_between_processes(tmp_path):
    (tmp_path / "in").write_bytes(b"a\xb3")
    with ProcessPoolExecutor(1) as pool:
        job = pool.submit(bibcodec.convert_file, tmp_path / "in", tmp_path / "out", source="mab2", on_problem=str)
        summary = job.result()
    assert (summary.losses, summary.first_loss.bytes) == (1, b"\xb3")
    for value in (summary, summary.first_loss, bibcodec.detect(b"P\xe9rez")):
        assert fields(pickle.loads(pickle.dumps(value))) == fields(value)


@pytest.mark.parametrize("data", [b"\xc2\xb3x", b"a\xc3\xc2\xb3", b"\xb3\xc2\xb4\xc2e", b"\xc8\xb3"])
def test_surrogateescape_brings_back_a_bad_byte_after_a_mark(data):
    assert data.decode("mab2", "surrogateescape").encode("mab2", "surrogateescape") == data


def test_a_lone_surrogate_is_blamed_on_the_charset():
    for encode in (str.encode, bibcodec.encode):
        with pytest.raises(UnicodeEncodeError) as caught:
            encode("ab\ud800", "mab2")
        assert (caught.value.encoding, caught.value.start) == ("mab2", 2)


@pytest.mark.parametrize(("before", "after"), [("&#x4", "1;"), ("{u00", "41}"), ("t\u0361", "s"), ("a", "b")])
def test_an_encoders_state_is_a_number_that_knows_what_was_written(before, after):
    first, second = (codecs.getincrementalencoder("sierra")() for _ in range(2))
    data = first.encode(before)
    assert isinstance(first.getstate(), int) and (first.getstate() == 0) == (before == "a")
    second.setstate(first.getstate())
    assert (data + second.encode(after, True)).decode("sierra") == before + after


@pytest.mark.parametrize("label", ["marc-8", "ansel", "iso-5426", "mab2", "danmarc"])
@pytest.mark.parametrize("mark", ["\u0361", "\u0360"])
def test_a_double_mark_reaches_into_the_next_write(label, mark):
    stream = io.BytesIO()
    file = io.TextIOWrapper(stream, encoding=label, write_through=True)
    file.write(f"n{mark}")
    file.write("ga")
    assert stream.getvalue() == f"n{mark}ga".encode(label)


@pytest.mark.parametrize(
    ("label", "name"),
    [
        ("ISO_5426:1980", "iso-5426"),
        ("ISO_5426:1983", "iso-5426"),
        ("ANSI/NISO_Z39.47", "ansel"),
        ("ANSI_Z39.47-1985", "ansel"),
    ],
)
def test_aliases_with_punctuation_are_found(label, name):
    assert codecs.lookup(label).name == name


def test_any_buffer_and_any_path_is_taken(tmp_path):
    assert bibcodec.decode(array.array("b", b"M\xc9uller"), "mab2") == "Müller"
    assert codecs.decode(array.array("H", b"\xc9u"), "mab2") == "ü"
    assert codecs.decode(memoryview(b"\xc9-u-")[::2], "mab2") == "ü" and b"".decode("mab2") == ""
    name = os.fsencode(tmp_path) + b"/\xff"
    with open(name, "wb") as file:
        file.write(b"\xc9u")
    bibcodec.convert_file(name, name + b".out", source="mab2")
    with open(name + b".out", encoding="utf-8") as file:
        assert file.read() == "ü"


@pytest.mark.parametrize("missing", ["input", "output", "rejects"])
def test_an_os_error_names_its_file(tmp_path, missing):
    (tmp_path / "input").write_bytes(b"a")
    paths = {name: str(tmp_path / name) for name in ("input", "output", "rejects")}
    paths[missing] = str(tmp_path / "no" / "such")
    with pytest.raises(FileNotFoundError) as caught:
        bibcodec.convert_file(**paths)
    assert (caught.value.errno, caught.value.filename) == (errno.ENOENT, paths[missing])


def test_a_handler_that_moves_on_has_each_byte_decoded_only_a_few_times():
    class Counting:
        name = "mab2"
        total = 0

        def decode_piece(self, data, *rest):
            self.total += len(data)
            return bibcodec._native.Codec.find("mab2").decode_piece(data, *rest)

    codecs.register_error("skip-one-more", lambda error: ("_", error.end + 1))
    data = (b"\xb3x" + b"\xc9u" * 20) * 500
    codec = Counting()
    assert bibcodec._handlers.decode_all(codec, data, "skip-one-more") == ("_" + "ü" * 20) * 500
    assert codec.total < 5 * len(data)


def test_garbled_text_is_repaired_and_syntaxes_are_written(tmp_path):
    notes = []
    assert bibcodec.repair("ü rÃ¶misch", on_problem=notes.append) == "ü römisch"
    assert [(note.offset, note.before, note.after) for note in notes] == [(2, "rÃ¶misch", "römisch")]
    (tmp_path / "in").write_text("=LDR  00000nam a2200000 a 4500\n=245  00$arÃ¶misch\n", encoding="utf-8")
    summary = bibcodec.convert_file(tmp_path / "in", tmp_path / "out", repair=True, to_format="marcxml")
    assert summary.records_garbled == 1 and ">römisch<" in (tmp_path / "out").read_text(encoding="utf-8")


def test_a_repair_can_be_limited_to_named_garblings(tmp_path):
    text = "Ìîñêâà &eacute;"
    assert bibcodec.repair(text, only="windows-1251-as-latin-1") == "Москва &eacute;"
    (tmp_path / "in").write_text(text, encoding="utf-8")
    summary = bibcodec.convert_file(tmp_path / "in", tmp_path / "out", repair=["reference"])
    assert summary.lines_garbled == 1 and (tmp_path / "out").read_text(encoding="utf-8") == "Ìîñêâà é"
    with pytest.raises(ValueError, match="is not one of"):
        bibcodec.repair(text, only=["typos"])
