"""Catalogues in UTF-8 that are shaped like real ones, and are the same in every run."""

from collections.abc import Sequence
from random import Random
from typing import TypeVar

T = TypeVar("T")

PLAIN = ["Archiv", "der", "Journal", "1987", "und", "of", "Mitteilungen", "Berlin", "history", "p.", "cm."]
MARKED = ["für", "Bücher", "Société", "études", "Köln", "español", "Česká", "Jahrbücher"]
SCRIPTS = ["ابتثجحدرسعقلمنهوي", "אבגדהוחילמנערשת", "中国文学史研究大日本人民出版社"]


def pick(rng: Random, choices: Sequence[T]) -> T:
    """Unlike `choice`, `random` is promised to give the same numbers in every version of Python."""
    return choices[int(rng.random() * len(choices))]


def words(rng: Random, marked_share: float) -> str:
    """A few words, of which about this share have a letter outside ASCII."""
    count = pick(rng, range(1, 6))
    return " ".join(pick(rng, MARKED if rng.random() < marked_share else PLAIN) for _ in range(count))


def marc_21_record(rng: Random, number: int) -> bytes:
    # Three records in four are all ASCII.
    marked_share = pick(rng, [0.07, 0, 0, 0])
    fields = [("001", f"r{number}"), ("008", "240101s2024    gw            000 0 ger d")]
    for index in range(pick(rng, range(12, 30))):
        codes = "abc"[: pick(rng, range(1, 4))]
        subfields = "".join(f"\x1f{code}{words(rng, marked_share)}" for code in codes)
        fields.append((str(245 + index), f"00{subfields}"))

    directory = b""
    data = b""
    for tag, text in fields:
        field = text.encode() + b"\x1e"
        directory += b"%s%04d%05d" % (tag.encode(), len(field), len(data))
        data += field
    base = 24 + len(directory) + 1
    return b"%05dnam a22%05d a 4500%s\x1e%s\x1d" % (base + len(data) + 1, base, directory, data)


def marc_21() -> bytes:
    rng = Random(1)
    return b"".join(marc_21_record(rng, number) for number in range(1500))


def mab2_record(rng: Random, number: int) -> bytes:
    text = f"nM2.01200024      h001 {number}\x1e030 a|1uc||||||17\x1e"
    for index in range(pick(rng, range(15, 45))):
        text += f"{300 + index} {words(rng, 0.05)}\x1e"
    rest = text.encode() + b"\x1d"
    return b"%05d%s\n" % (5 + len(rest), rest)


def mab2() -> bytes:
    rng = Random(2)
    return b"".join(mab2_record(rng, number) for number in range(2500))


def lines() -> bytes:
    """Titles in Arabic, Hebrew and CJK."""
    rng = Random(3)
    text = ""
    for _ in range(1500):
        letters = pick(rng, SCRIPTS)
        for _ in range(pick(rng, range(1, 7))):
            length = pick(rng, range(2, 8))
            text += "".join(pick(rng, letters) for _ in range(length)) + " "
        text += "/ 1987.\n"
    return text.encode()
