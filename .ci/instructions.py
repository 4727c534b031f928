"""Counts the instructions for each byte of five jobs, and holds them against docs/performance.md.

It fails if a count is more than 3% above its figure there. Unlike a time, a count does not depend
on the machine's load. It is the difference between six copies of the input and two, so that
start-up and the first sight of each word cancel out. Needs valgrind, and AVX2.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import made_up
from common import BINARY

PAGE = Path(__file__).resolve().parent.parent / "docs/performance.md"
ALLOWED_RISE = 0.03
FEW_COPIES = 2
MANY_COPIES = 6
# The lines are short, so one copy of them is this many.
LINE_REPEATS = 30


@dataclass
class Inputs:
    """Files in the legacy charsets."""

    # The column of the page's table that has their figures.
    column: str
    marc_21: bytes
    mab2: bytes
    lines: bytes


@dataclass
class Job:
    # Its row in the page's table.
    work: str
    flags: list[str]
    data: bytes


def convert(binary: Path, data: bytes, *flags: str) -> bytes:
    return subprocess.run([binary, "convert", "-q", *flags], input=data, stdout=subprocess.PIPE, check=True).stdout


def made_up_inputs(binary: Path) -> Inputs:
    return Inputs(
        column="Made-up files",
        marc_21=convert(binary, made_up.marc_21(), "-t", "marc-8"),
        mab2=convert(binary, made_up.mab2(), "-t", "mab2"),
        lines=convert(binary, made_up.lines(), "-t", "marc-8"),
    )


def real_inputs(corpus: Path) -> Inputs:
    return Inputs(
        column="Real files",
        marc_21=(corpus / "uva-marc8.mrc").read_bytes(),
        mab2=(corpus / "zdb-titles.mab2").read_bytes(),
        lines=(corpus / "lines-marc8.txt").read_bytes(),
    )


def jobs(binary: Path, inputs: Inputs) -> list[Job]:
    return [
        Job("MARC 21 to UTF-8", [], inputs.marc_21),
        Job("MARC 21 to MARC-8", ["-t", "marc-8"], convert(binary, inputs.marc_21)),
        Job("MARC 21 to MARCXML", ["--to-format", "marcxml"], inputs.marc_21),
        Job("MAB2 to UTF-8", [], inputs.mab2),
        Job("Lines of Arabic, Hebrew and CJK", ["-f", "marc-8"], inputs.lines * LINE_REPEATS),
    ]


def instructions(binary: Path, job: Job, copies: int) -> int:
    callgrind = ["valgrind", "--tool=callgrind", "--callgrind-out-file=/dev/null"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").write_bytes(job.data * copies)
        command = [*callgrind, str(binary), "convert", "-q", *job.flags, "in"]
        done = subprocess.run(command, cwd=folder, capture_output=True)
    collected = re.search(rb"Collected : (\d+)", done.stderr)
    # A run that does not do the work would have a fine count.
    has_output = len(done.stdout) > len(job.data) * copies / 2
    if done.returncode != 0 or not collected or not has_output:
        said = done.stderr.decode(errors="replace")
        sys.exit(f"{job.work}: status {done.returncode}, and {len(done.stdout)} bytes of output\n{said}")
    return int(collected[1])


def instructions_a_byte(binary: Path, job: Job) -> float:
    added_instructions = instructions(binary, job, MANY_COPIES) - instructions(binary, job, FEW_COPIES)
    added_bytes = (MANY_COPIES - FEW_COPIES) * len(job.data)
    return added_instructions / added_bytes


class Table:
    """The table of the page that has the figures."""

    def __init__(self) -> None:
        self.lines = PAGE.read_text(encoding="utf-8").split("\n")
        self.header = self.find("| Instructions a byte |", 0)

    def find(self, start: str, first: int) -> int:
        for index in range(first, len(self.lines)):
            if self.lines[index].startswith(start):
                return index
        sys.exit(f"{PAGE} has no line that starts with {start}")

    def cells(self, index: int) -> list[str]:
        return [cell.strip() for cell in self.lines[index].split("|")[1:-1]]

    def figure(self, work: str, column: str) -> float:
        row = self.find(f"| {work} |", self.header)
        return float(self.cells(row)[self.cells(self.header).index(column)])

    def record(self, work: str, column: str, count: float) -> None:
        row = self.find(f"| {work} |", self.header)
        cells = self.cells(row)
        cells[self.cells(self.header).index(column)] = f"{count:.2f}"
        self.lines[row] = f"| {' | '.join(cells)} |"
        PAGE.write_text("\n".join(self.lines), encoding="utf-8")


def has_avx2() -> bool:
    return "avx2" in Path("/proc/cpuinfo").read_text().split()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", nargs="?", type=Path, help="the folder of real files, to count on those too")
    parser.add_argument("--binary", type=Path, default=BINARY, help="instead of the release build")
    parser.add_argument("--record", action="store_true", help="write the counts into the page")
    args = parser.parse_args()
    if not has_avx2():
        print("The instructions are NOT counted: the figures are for AVX2, which this processor lacks.")
        sys.exit(1 if args.record else 0)

    binary = args.binary.resolve()
    all_inputs = [made_up_inputs(binary)]
    if args.corpus:
        all_inputs.append(real_inputs(args.corpus))
    table = Table()
    risen = []
    for inputs in all_inputs:
        for job in jobs(binary, inputs):
            count = instructions_a_byte(binary, job)
            figure = table.figure(job.work, inputs.column)
            change = count / figure - 1
            print(f"{inputs.column:14} {job.work:32} {count:6.2f}, on record {figure:6.2f} ({change:+.1%})", flush=True)
            if args.record:
                table.record(job.work, inputs.column, count)
            elif change > ALLOWED_RISE:
                risen.append(f"{job.work} ({inputs.column.lower()})")
    if risen:
        sys.exit(f"More than {ALLOWED_RISE:.0%} above the record: {'; '.join(risen)}")


if __name__ == "__main__":
    main()
