import codecs
import io

import pytest

import bibcodec  # noqa: F401

TEXT = "Dvořák\nМир 一丁\nt\u0361s &#x41;"
BYTES = b'Dvo\xe9r\xe2ak\n\x1b(NmIR \x1b$1!0!!0"\x1b(B\n\xebt\xecs &#x0026;#x41;'


def test_the_charsets_are_codecs_under_any_spelling():
    assert b"M\xc9uller".decode("mab2") == "Müller"
    assert BYTES.decode("MARC8") == TEXT
    assert TEXT.encode("marc-8") == BYTES
    assert codecs.lookup("Z39.47").name == "ansel"
    assert codecs.decode(bytearray(b"\xc2e"), "ISO 5426") == "é"


@pytest.mark.parametrize(
    ("label", "data", "text"),
    [
        ("din-66003", b"Gr|~e @ 3", "Größe § 3"),
        ("ISO646-DE", b"[\\]{}", "ÄÖÜäü"),
        ("iso-6937", b"\xe8\xc2od\xc2z", "Łódź"),
        ("ISO_6937:1992", b"\xc8Aiti", "Äiti"),
        ("danMARC2", b"S\xf8ren", "Søren"),
    ],
)
def test_national_charsets_are_codecs_both_ways(label: str, data: bytes, text: str) -> None:
    assert data.decode(label) == text
    assert text.encode(label) == data
    assert "".join(codecs.iterdecode((bytes([byte]) for byte in data), label)) == text
    assert b"".join(codecs.iterencode(text, label)) == data


def test_pythons_own_codecs_stay_its_own():
    for label in ["ascii", "cp437", "cp850", "cp852", "IBM852", "852", "utf-8", "latin-1"]:
        assert codecs.lookup(label).incrementaldecoder.__module__.startswith("encodings.")
    for label in ["marc-9", "IBMPC", "x-mac-cyrillic"]:
        with pytest.raises(LookupError):
            codecs.lookup(label)


def test_errors_stand_at_their_offsets():
    with pytest.raises(UnicodeDecodeError) as caught:
        b"\xe2e\x1b(Zx".decode("marc-8")
    assert (caught.value.encoding, caught.value.start, caught.value.end) == ("marc-8", 2, 5)
    with pytest.raises(UnicodeEncodeError) as caught:
        "éé😀x".encode("ansel")
    assert (caught.value.start, caught.value.end) == (2, 3)


@pytest.mark.parametrize(
    ("errors", "text"),
    [("replace", "а\ufffdб"), ("ignore", "аб"), ("backslashreplace", "а\\xafб"), ("surrogateescape", "а\udcafб")],
)
def test_a_decoding_handler_does_not_lose_the_designation(errors, text):
    assert b"\x1b(NA\xafB".decode("marc-8", errors) == text


@pytest.mark.parametrize(
    ("errors", "data"),
    [
        ("replace", b"\xe2e??x"),
        ("ignore", b"\xe2ex"),
        ("xmlcharrefreplace", b"\xe2e&#9731;&#769;x"),
        ("backslashreplace", b"\xe2e\\u2603\\u0301x"),
    ],
)
def test_an_encoding_handler_gets_a_letter_with_its_marks(errors, data):
    assert "é☃\u0301x".encode("ansel", errors) == data


def test_surrogateescape_brings_bad_bytes_back():
    data = b"\xc2e\xb3\xb4x"
    assert data.decode("mab2", "surrogateescape").encode("mab2", "surrogateescape") == data
    with pytest.raises(UnicodeEncodeError):
        "a\udcb3".encode("marc-8")


def test_a_handler_of_ones_own_may_move_on():
    codecs.register_error("and-the-next", lambda error: ("_", error.end + 1))
    assert b"a\xb3bc\xb3de".decode("mab2", "and-the-next") == "a_c_e"
    assert "a☃bc".encode("mab2", "and-the-next") == b"a_c"
    with pytest.raises(LookupError):
        b"\xb3".decode("mab2", "no-such-handler")


def test_any_byte_can_be_handled():
    labels = ["marc-8", "iso-5426", "mab2", "bis", "bis-protypes", "pica-protypes", "din-66003", "iso-6937", "danmarc"]
    for label in labels:
        for byte in range(256):
            data = b"\xe2\xc2" + bytes([byte, 0x1B, byte]) + b"#999" + b"\xe2" * 300 + b"a"
            codecs.register_error("as-replace", lambda error: ("\ufffd", error.end))
            assert data.decode(label, "as-replace") == data.decode(label, "replace")
    assert b"a_1h~b".decode("pica-protypes", "as-replace") == "a\ufffd~b"


@pytest.mark.parametrize("cut", range(len(BYTES) + 1))
def test_incremental_codecs_may_be_cut_anywhere_and_resumed(cut):
    first, second = (codecs.getincrementaldecoder("marc-8")() for _ in range(2))
    text = first.decode(BYTES[:cut])
    second.setstate(first.getstate())
    assert text + second.decode(BYTES[cut:], True) == TEXT

    first, second = (codecs.getincrementalencoder("marc-8")() for _ in range(2))
    data = first.encode(TEXT[:cut], False)
    second.setstate(first.getstate())
    assert data + second.encode(TEXT[cut:], True) == BYTES


def test_a_text_file_keeps_its_last_letter_and_can_seek(tmp_path):
    path = tmp_path / "text"
    with open(path, "w", encoding="ansel") as file:
        file.write("café")
    assert path.read_bytes() == b"caf\xe2e"
    path.write_bytes(BYTES * 1000)
    with open(path, encoding="marc-8") as file:
        assert file.read(9) == TEXT[:9]
        position, rest = file.tell(), file.read()
        file.seek(position)
        assert rest == file.read() == (TEXT * 1000)[9:]


def test_writes_cannot_run_together_into_a_reference():
    assert b"".join(codecs.iterencode("&#x41;", "marc-8")).decode("marc-8") == "&#x41;"


def test_stream_readers_and_writers_work():
    stream = io.BytesIO()
    codecs.getwriter("marc-8")(stream).write(TEXT)
    assert stream.getvalue() == BYTES
    reader = codecs.getreader("marc-8")(io.BytesIO(BYTES))
    assert "".join(iter(lambda: reader.read(1), "")) == TEXT
