"""Gzip, and Ctrl-C during long calls."""

import gzip
import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pytest

import bibcodec

on_unix = pytest.mark.skipif(os.name != "posix", reason="needs named pipes and signals")

RECORD = b"00046nam  2200037 a 4500245000800000\x1e00\x1fa\xe2et\x1e\x1d"
CONVERTED = "00046nam a2200037 a 4500245000800000\x1e00\x1faét\x1e\x1d".encode()

CONVERTER = """
import signal, bibcodec
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    bibcodec.convert_file("in", "out", rejects="bad")
except KeyboardInterrupt:
    print("interrupted")
"""


def test_a_name_that_ends_in_gz_is_written_as_gzip(tmp_path: Path) -> None:
    (tmp_path / "in.gz").write_bytes(gzip.compress(RECORD) + bytes(512) + gzip.compress(RECORD[:40]) + bytes(9))
    problems: list[bibcodec.Problem] = []
    bibcodec.convert_file(
        tmp_path / "in.gz", tmp_path / "out.gz", rejects=tmp_path / "bad.gz", on_problem=problems.append
    )
    assert [problem.kind for problem in problems] == ["unreadable-record"]
    assert gzip.decompress((tmp_path / "out.gz").read_bytes()) == CONVERTED
    assert gzip.decompress((tmp_path / "bad.gz").read_bytes()) == RECORD[:40]


def assert_untouched(folder: Path) -> None:
    assert (folder / "out").read_bytes() == b"precious"
    assert sorted(os.listdir(folder)) == ["in", "out"]


@contextmanager
def converter(folder: Path) -> Iterator["subprocess.Popen[bytes]"]:
    """Another process that converts `in` to `out`."""
    with subprocess.Popen([sys.executable, "-c", CONVERTER], cwd=folder, stdout=subprocess.PIPE) as process:
        try:
            yield process
        finally:
            process.kill()


def assert_interrupted(process: "subprocess.Popen[bytes]") -> None:
    output, _ = process.communicate(timeout=60)
    assert output == b"interrupted\n"


@on_unix
@pytest.mark.parametrize("writer_ends_too", [True, False])
def test_ctrl_c_while_a_pipe_is_read_leaves_the_output_as_it_was(tmp_path: Path, writer_ends_too: bool) -> None:
    os.mkfifo(tmp_path / "in")
    (tmp_path / "out").write_bytes(b"precious")
    with converter(tmp_path) as process, open(tmp_path / "in", "wb") as pipe:
        # More than a pipe holds, so the conversion is under way when this returns.
        pipe.write(RECORD * 10_000)
        pipe.flush()
        process.send_signal(signal.SIGINT)
        if writer_ends_too:
            pipe.close()
        assert_interrupted(process)
    assert_untouched(tmp_path)


@on_unix
def test_ctrl_c_during_a_long_file_leaves_the_output_as_it_was(tmp_path: Path) -> None:
    # Two gigabytes of records, which take little room as gzip.
    (tmp_path / "in").write_bytes(gzip.compress(RECORD * 100_000) * 500)
    (tmp_path / "out").write_bytes(b"precious")
    with converter(tmp_path) as process:
        while process.poll() is None and not any(path.stat().st_size for path in tmp_path.glob(".bibcodec-*")):
            os.sched_yield()
        process.send_signal(signal.SIGINT)
        assert_interrupted(process)
    assert_untouched(tmp_path)


ENDLESS = """
import gzip, signal, bibcodec
record = {record!r}
data = gzip.compress(record * 100_000) * 500
plain = record * 2_000_000
column = ["Das rÃ¶mische Recht " * 500] * 1_000_000
signal.signal(signal.SIGALRM, signal.default_int_handler)
signal.setitimer(signal.ITIMER_REAL, 0.05)
try:
    {call}
except KeyboardInterrupt:
    print("interrupted")
"""


@on_unix
@pytest.mark.parametrize(
    "call",
    [
        "bibcodec.convert(data)",
        "bibcodec.compare(plain, plain)",
        "all(bibcodec.records(data))",
        "bibcodec.repair_all(column)",
    ],
)
def test_ctrl_c_ends_work_that_is_all_in_memory(call: str) -> None:
    program = ENDLESS.format(record=RECORD, call=call)
    assert subprocess.check_output([sys.executable, "-c", program], timeout=60) == b"interrupted\n"
