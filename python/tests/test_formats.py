"""The keyword `format`, and input that is not text."""

import io
import os
import typing
import zipfile
from pathlib import Path

import pytest

import bibcodec
from bibcodec._options import Format

PDF = b"%PDF-1.4\n1 0 obj\n"
CONTROL_CODES = b"a\x01\x02\x03\x04" * 100


def zipped() -> bytes:
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("titles.txt", "Dvořák")
    return data.getvalue()


@pytest.mark.parametrize(
    ("data", "reason"),
    [(zipped(), "unzip it first"), (PDF, "PDF"), (CONTROL_CODES, "control codes"), ("ab".encode("utf-32"), "UTF-32")],
    ids=["zip", "pdf", "control codes", "utf-32"],
)
@pytest.mark.parametrize("charset", [None, "marc-8"])
def test_what_is_not_text_is_refused(tmp_path: Path, data: bytes, reason: str, charset: str | None) -> None:
    message = f'{reason}.*format="text"'
    with pytest.raises(bibcodec.ConversionError, match=message):
        bibcodec.detect(data, charset)
    path = tmp_path / "in"
    path.write_bytes(data)
    for output in [path, tmp_path / "out"]:
        with pytest.raises(bibcodec.ConversionError, match=message):
            bibcodec.convert_file(path, output, source=charset or "auto")
    assert path.read_bytes() == data
    assert os.listdir(tmp_path) == ["in"]


@pytest.mark.parametrize("data", [PDF, CONTROL_CODES], ids=["pdf", "control codes"])
def test_format_text_reads_it_regardless(tmp_path: Path, data: bytes) -> None:
    assert bibcodec.detect(data, format="text").format == "text"
    (tmp_path / "in").write_bytes(data + b"\xe2e")
    bibcodec.convert_file(tmp_path / "in", tmp_path / "out", source="ansel", format="text")
    assert (tmp_path / "out").read_bytes() == data + "é".encode()


def test_control_codes_are_counted_in_the_declared_charset() -> None:
    data = "Достопримечательности".encode("utf-16-be")
    assert bibcodec.detect(data, "utf-16be").format == "text"


def test_the_type_of_format_lists_what_the_library_takes() -> None:
    with pytest.raises(ValueError, match="^format: ") as caught:
        bibcodec.detect(b"", format="marc22")
    names = str(caught.value).replace(",", "").split()
    assert {"auto", *names[names.index("text") :]} == set(typing.get_args(Format))
