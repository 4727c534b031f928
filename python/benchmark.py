"""Races the codec against pymarc, line by line: `python benchmark.py [FILE]`.

The file holds lines of MARC-8. Without one, the lines are made up.
"""

import sys
import timeit
from collections.abc import Callable
from pathlib import Path

from pymarc import marc8_to_unicode

import bibcodec

SAMPLES = ["تاريخ الكتب والمكتبات / 1987.", "תולדות הספר העברי", "中国文学史研究 ; 3", "Société générale"]


def main() -> None:
    made_up = [text.encode("marc-8") for text in SAMPLES] * 400
    lines = Path(sys.argv[1]).read_bytes().splitlines() if len(sys.argv) > 1 else made_up
    ready = [line.decode("marc-8").encode() for line in lines]
    jobs: dict[str, Callable[[], object]] = {
        "pymarc.marc8_to_unicode(line)": lambda: [marc8_to_unicode(line, True) for line in lines],
        'line.decode("marc-8")': lambda: [line.decode("marc-8") for line in lines],
        'bibcodec.decode(line, "marc-8")': lambda: [bibcodec.decode(line, "marc-8") for line in lines],
        # The limit: making a `str` of text that is converted already.
        'converted.decode("utf-8")': lambda: [line.decode("utf-8") for line in ready],
    }
    # They take turns, so that all meet the same machine, and each one's best round counts.
    rounds = [[timeit.timeit(job, number=1) for job in jobs.values()] for _ in range(50)]
    best = [min(times) for times in zip(*rounds, strict=True)]
    print("| Call | ns a line | Ratio |\n|---|--:|--:|")
    for name, seconds in zip(jobs, best, strict=True):
        print(f"| `{name}` | {seconds / len(lines) * 1e9:.0f} | {best[0] / seconds:.1f}x |")


if __name__ == "__main__":
    main()
