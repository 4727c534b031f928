"""File objects, the work list, decisions, the account and `compare`."""

import csv
import gzip
import hashlib
import io
import os
import pickle
import subprocess
import sys
import tempfile

import pymarc
import pytest
from test_functions import marc

import bibcodec

DAMAGED = marc(b"H\xe2eron\xaf")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "old.mrc").write_bytes(DAMAGED)
    return tmp_path


def ignore(_):
    pass


def title(file):
    return pymarc.Record(file)["245"]["a"]


def filled_in(work_list, correction):
    (row,) = csv.DictReader(io.StringIO(work_list.decode("utf-8-sig")))
    return f"key,decision,correction\n{row['key']},,{correction}\n".encode()


def decisions():
    work_list = io.BytesIO()
    bibcodec.convert(DAMAGED, source="marc-8", worklist=work_list, on_problem=ignore)
    return filled_in(work_list.getvalue(), "Héron")


class Trickle(io.RawIOBase):
    """Reads and writes three bytes at a time."""

    def __init__(self, data=b""):
        self.inner = io.BytesIO(data)

    def read(self, size=-1):
        return self.inner.read(min(size, 3))

    def write(self, data):
        return self.inner.write(data[:3])


class Broken:
    """Fails after its first piece."""

    def __init__(self, data=b""):
        self.pieces = [data]

    def read(self, size):
        return self.pieces.pop()

    def write(self, data):
        raise IndexError


def test_file_objects_give_what_paths_give(folder):
    cut = marc(b"cut")[:-9]
    (folder / "old.mrc").write_bytes(DAMAGED + cut)
    bibcodec.convert_file(b"old.mrc", "new.mrc", source="marc-8", on_problem=ignore)
    output, rejects = Trickle(), Trickle()
    bibcodec.convert_file(Trickle(DAMAGED + cut), output, rejects=rejects, source="marc-8", on_problem=ignore)
    assert (output.inner.getvalue(), rejects.inner.getvalue()) == ((folder / "new.mrc").read_bytes(), cut)
    with gzip.open("new.gz", "wb") as packed:
        bibcodec.convert_file("new.mrc", packed)
    assert gzip.decompress((folder / "new.gz").read_bytes()) == output.inner.getvalue()


@pytest.mark.parametrize(
    "call",
    [
        lambda: bibcodec.convert_file(Broken(DAMAGED), "new.mrc", on_problem=ignore),
        lambda: bibcodec.convert_file(Broken(gzip.compress(DAMAGED)[:30]), "new.mrc", on_problem=ignore),
        lambda: bibcodec.convert_file("old.mrc", Broken(), worklist="list.csv", on_problem=ignore),
        lambda: bibcodec.convert_file("old.mrc", "new.mrc", worklist=Broken(), on_problem=ignore),
        lambda: bibcodec.convert_file("old.mrc", "new.mrc", account=Broken(), on_problem=ignore),
        lambda: bibcodec.convert_file("old.mrc", "new.mrc", decisions=Broken(b"key,")),
        lambda: bibcodec.compare("old.mrc", Broken(DAMAGED), account="account.html"),
        lambda: bibcodec.compare("old.mrc", marc(b"other"), worklist="list.csv", on_difference=lambda _: [].pop()),
        lambda: list(bibcodec.records(Broken(DAMAGED), on_problem=ignore)),
    ],
)
def test_the_callers_exception_comes_back_and_no_file_is_left(call):
    with pytest.raises(IndexError):
        call()
    assert os.listdir() == ["old.mrc"]


def test_an_open_input_is_not_replaced_at_a_loss(folder):
    with open("old.mrc", "rb") as file, pytest.raises(bibcodec.ConversionError, match="also the output"):
        bibcodec.convert_file(file, "old.mrc", source="marc-8")
    with open("old.mrc", "ab") as file, pytest.raises(ValueError, match="same file"):
        bibcodec.convert_file("old.mrc", file)
    assert (folder / "old.mrc").read_bytes() == DAMAGED


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/fd")
def test_a_file_that_is_open_without_its_name_is_known_too(folder):
    program = "import sys, bibcodec; bibcodec.convert_file(sys.stdin.buffer, 'old.mrc', source='marc-8')"
    with open("old.mrc", "rb") as file:
        assert (
            b"also the output"
            in subprocess.run([sys.executable, "-c", program], stdin=file, capture_output=True).stderr
        )
    with open(os.open("old.mrc", os.O_RDONLY), "rb") as file, pytest.raises(ValueError, match="same file"):
        bibcodec.convert_file(file, "new.mrc", account="old.mrc")
    with open(os.open("old.mrc", os.O_WRONLY), "ab") as file, pytest.raises(ValueError, match="same file"):
        bibcodec.convert_file("old.mrc", file)
    assert (folder / "old.mrc").read_bytes() == DAMAGED


def test_temporary_files_are_not_taken_for_one_another():
    with tempfile.TemporaryFile() as old, tempfile.TemporaryFile() as new:
        old.write(marc(b"Caf\xe2e"))
        old.seek(0)
        bibcodec.convert_file(old, new)
        new.seek(0)
        assert title(new.read()) == "Café"


def test_convert_takes_bytes_and_no_path():
    output, summary = pickle.loads(pickle.dumps(bibcodec.convert(bytearray(marc(b"Caf\xe2e")))))
    assert (title(output), summary.records_written) == ("Café", 1)
    with pytest.raises(TypeError, match="convert_file"):
        bibcodec.convert("old.mrc")
    with pytest.warns(bibcodec.LossWarning) as caught:
        bibcodec.convert(DAMAGED, source="marc-8")
    assert caught[0].filename == __file__


def test_the_work_list_is_the_commands(folder):
    command = [sys.executable, "-m", "bibcodec", "convert", "-f", "marc-8", "old.mrc", "--worklist", "expected.csv"]
    assert subprocess.run(command, capture_output=True).returncode == 1
    bibcodec.convert_file("old.mrc", "new.mrc", source="marc-8", worklist="list.csv", on_problem=ignore)
    assert (folder / "list.csv").read_bytes() == (folder / "expected.csv").read_bytes()


def test_decisions_settle_a_loss_in_every_call(folder):
    (folder / "filled.csv").write_bytes(decisions())
    output, summary = bibcodec.convert(DAMAGED, source="marc-8", decisions="filled.csv")
    assert (title(output), summary.losses) == ("Héron", 0)
    assert next(bibcodec.records(DAMAGED, source="marc-8", decisions=decisions())).title == "Héron"
    assert bibcodec.compare(DAMAGED, output, source="marc-8", decisions=[folder / "filled.csv"]).differences == 0


def test_decisions_that_are_wrong_or_match_nothing_are_told():
    problems = []
    bibcodec.convert(marc(b"other"), decisions=decisions(), on_problem=problems.append)
    list(bibcodec.records(marc(b"other"), decisions=decisions(), on_problem=problems.append))
    assert [problem.kind for problem in problems] == ["unmatched-decisions"] * 2
    assert "matches nothing" in bibcodec.compare(marc(b"a"), marc(b"a"), decisions=decisions()).notes[0]
    with pytest.raises(bibcodec.ConversionError, match="row 2"):
        bibcodec.convert(DAMAGED, decisions=decisions().replace(b",,", b",maybe,"))


def test_no_filled_in_list_is_overwritten(folder):
    (folder / "filled.csv").write_bytes(decisions())
    for keywords in [{"worklist": "filled.csv"}, {"decisions": "filled.csv", "account": "filled.csv"}]:
        with pytest.raises(ValueError, match="filled.csv"):
            bibcodec.convert(DAMAGED, **keywords)
        with pytest.raises(ValueError, match="filled.csv"):
            bibcodec.compare(DAMAGED, DAMAGED, **keywords)
    assert (folder / "filled.csv").read_bytes() == decisions()


def test_an_account_has_the_digest_of_each_file(folder):
    output = bibcodec.convert(DAMAGED, source="marc-8", decisions=decisions(), account="converted.html").output
    bibcodec.compare(DAMAGED, output, source="marc-8", decisions=decisions(), account="compared.html")
    for name in ["converted.html", "compared.html"]:
        page = (folder / name).read_text("utf-8")
        assert all(hashlib.sha256(file).hexdigest() in page for file in [DAMAGED, output, decisions()])


def test_compare_finds_what_a_conversion_has_lost():
    old, new = marc(b"Caf\xe2e"), marc(b"Cafe")
    found, work_list = [], io.BytesIO()
    totals = bibcodec.compare(old, new, on_difference=found.append, worklist=work_list)
    (difference,) = found
    assert (difference.cause, difference.tag, difference.subfield) == ("accents-dropped", "245", "a")
    assert (difference.old, difference.new) == ((1, "Café"), (1, "Cafe"))
    assert (totals.differences, totals.records_changed, totals.by_kind[0].words) == (1, 1, "accents dropped")
    assert pickle.loads(pickle.dumps((totals, found))) == (totals, found)
    mended = bibcodec.convert(new, decisions=filled_in(work_list.getvalue(), "Café")).output
    assert bibcodec.compare(old, mended).differences == 0


def test_compare_reads_each_file_in_its_own_charset():
    old, new = "Мир".encode("koi8-r"), "Мир".encode("windows-1251")
    assert bibcodec.compare(old, new, source="koi8-r", target="windows-1251").differences == 0
    with pytest.raises(bibcodec.ConversionError, match="<new>: .*cannot tell the charset"):
        bibcodec.compare(b"Perez", b"P\xe9rez")
