"""Runs the release binary, or the one that BIBCODEC names, and reads records in a way that shares nothing with it."""

import json
import os
import subprocess
import tempfile
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Any

BINARY = Path(os.environ.get("BIBCODEC") or Path(__file__).resolve().parent.parent / "target/dist/bibcodec")

Field = tuple[str, bytes]


@dataclass
class Run:
    out: bytes
    status: int
    report: list[dict[str, Any]]

    def kinds(self) -> list[str]:
        return [line["kind"] for line in self.report]


def convert(data: bytes, flags: str = "", status: int | None = 0) -> Run:
    """A `status` of None allows losses, but no refusal and no crash."""
    allowed = (0, 1) if status is None else (status,)
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "report"
        done = subprocess.run([BINARY, "convert", "--report", report, *flags.split()], input=data, capture_output=True)
        assert done.returncode in allowed, f"status {done.returncode}: {done.stderr.decode()}"
        lines = report.read_bytes().splitlines()
    return Run(done.stdout, done.returncode, [json.loads(line) for line in lines])


def catmandu(importer: str, data: bytes) -> list[dict[str, Any]]:
    """The records that Catmandu reads with an importer such as `MARC --type ALEPHSEQ`."""
    command = ["catmandu", "convert", *importer.split(), "to", "JSON", "--line_delimited", "1"]
    lines = subprocess.run(command, input=data, capture_output=True, check=True).stdout.splitlines()
    return [json.loads(line) for line in lines]


def split(file: bytes) -> list[bytes]:
    """The records, of which there must be some, each with the length that it states."""
    records = [record.lstrip(b"\r\n") + b"\x1d" for record in file.split(b"\x1d")[:-1]]
    assert records, "no records"
    assert all(int(record[:5]) == len(record) for record in records)
    return records


def fields(record: bytes) -> list[Field]:
    """The fields as the directory gives them. They must be what the terminators give."""
    base = int(record[12:17])
    entries = [record[at : at + 12] for at in range(24, base - 1, 12)]
    found = [(entry[:3].decode(), record[base + int(entry[7:]) :][: int(entry[3:7]) - 1]) for entry in entries]
    assert [data for _, data in found] == record[base:].split(b"\x1e")[:-1]
    return found


def nfc(data: bytes) -> str:
    return unicodedata.normalize("NFC", data.decode())
