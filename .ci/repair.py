"""Measures --repair on real text, beside ftfy, and fails if it misses a goal: repair.py SHARED_FOLDER"""

import random
import subprocess
import sys
import tempfile
import unicodedata
from collections.abc import Callable
from pathlib import Path

import ftfy
from common import BINARY, convert, fields, nfc, split

SHARED = Path(sys.argv[1])
BATCH = 2000
FLAGS = ["-f", "utf-8", "--repair", "--double-marks", "joined"]

# Gets the name of a source and its titles. None stands for a title that cannot be garbled so.
Garble = Callable[[str, list[str]], list[str | None]]

SINGLE_BYTE = [
    *(f"cp{number}" for number in (1253, 1254, 1255, 1256, 1257, 874)),
    *(f"iso8859_{part}" for part in (2, 4, 5, 6, 7, 13, 15)),
    *("cp437", "cp852", "cp866", "koi8_r", "koi8_u", "mac_cyrillic"),
]
WINDOWS = {
    "cp1250": "cs pl hu hr sk",
    "cp1251": "ru bg uk",
    "cp1253": "el",
    "cp1254": "tr",
    "cp1255": "he",
    "cp1256": "ar",
    "cp1257": "lt lv",
    "cp874": "th",
    "gbk": "zh",
    "shift_jis": "ja",
    "euc_kr": "ko",
}
OTHER_PAGES = {
    "cp850": "de es da is",
    "mac_roman": "fr it pt sv fi",
    "iso8859_2": "cs pl hu",
    "cp852": "hr sk",
    "koi8_r": "ru",
    "cp866": "bg",
    "koi8_u": "uk",
    "iso8859_7": "el",
    "euc_jp": "ja",
}


def record(title: str) -> bytes:
    field = b"00\x1fa" + title.encode() + b"\x1e"
    return b"%05dnam a2200037 a 4500245%04d00000\x1e%s\x1d" % (38 + len(field), len(field), field)


def titles_of(file: bytes) -> list[str]:
    return [nfc(fields(each)[0][1][4:]) for each in split(file)]


def through(titles: list[str], flags: str, data: Callable[[str], bytes] = str.encode) -> list[bytes | None]:
    """Each title through the command, or None if it had a loss or a note."""
    run = convert(b"".join(data(title) + b"\n" for title in titles), f"--format text {flags}", status=None)
    faulty = {line["line"] for line in run.report if line["loss"] or line["kind"] in ("reference", "alternative")}
    return [None if number in faulty else line for number, line in enumerate(run.out.split(b"\n")[:-1], 1)]


def as_latin_1(_: str, titles: list[str]) -> list[str | None]:
    return [title.encode().decode("latin-1") for title in titles]


def decomposed(_: str, titles: list[str]) -> list[str | None]:
    return [unicodedata.normalize("NFD", title.encode().decode("latin-1")) for title in titles]


def utf8_read_as(charset: str) -> Garble:
    return lambda _, titles: [line.decode() if line else None for line in through(titles, f"-f {charset}")]


def read_as_latin_1(charset: str) -> Garble:
    def garble(_: str, titles: list[str]) -> list[str | None]:
        lines = through(titles, f"-f utf-8 -t {charset}")
        return [line.decode("latin-1") if line and not line.isascii() else None for line in lines]

    return garble


def misread(title: str, saved_in: str, read_as: str) -> str | None:
    try:
        return title.encode(saved_in).decode(read_as)
    except UnicodeError:
        return None


def utf8_read_as_page(*pages: str) -> Garble:
    """Each source gets one of the pages."""

    def garble(source: str, titles: list[str]) -> list[str | None]:
        page = random.Random(source).choice(pages)
        return [misread(title, "utf-8", page) for title in titles]

    return garble


def page_read_as(read_as: str, languages: dict[str, str]) -> Garble:
    def garble(source: str, titles: list[str]) -> list[str | None]:
        pages = [page for page, names in languages.items() if source.removesuffix(".txt") in names.split()]
        return [misread(title, pages[0], read_as) if pages else None for title in titles]

    return garble


def windows_1252_as_latin_1(_: str, titles: list[str]) -> list[str | None]:
    """The bytes of the non-sort markers stay markers."""
    return [None if set(title) & set("ˆ‰˜œ‹Œ") else misread(title, "cp1252", "latin-1") for title in titles]


def latin_1_as_marc_8(_: str, titles: list[str]) -> list[str | None]:
    fitting = [title if misread(title, "latin-1", "latin-1") else "" for title in titles]
    lines = through(fitting, "-f marc-8", lambda title: title.encode("latin-1"))
    return [line.decode() if line else None for line in lines]


def mend_in_one_file(titles: list[str]) -> list[str]:
    return titles_of(convert(b"".join(map(record, titles)), " ".join(FLAGS), status=None).out)


def mend_alone(titles: list[str]) -> list[str]:
    """Each title in a file of its own, where nothing else speaks for or against a repair."""
    with tempfile.TemporaryDirectory() as folder:
        names = [str(number) for number in range(len(titles))]
        for name, title in zip(names, titles, strict=True):
            (Path(folder) / name).write_bytes(record(title))
        out = b""
        for start in range(0, len(names), BATCH):
            command = [str(BINARY), "convert", "-q", *FLAGS, *names[start : start + BATCH]]
            done = subprocess.run(command, cwd=folder, capture_output=True)
            assert done.returncode in (0, 1), done.stderr.decode()
            out += done.stdout
    return titles_of(out)


def mend_by_ftfy(titles: list[str]) -> list[str]:
    """Its repairs of encodings and entities, without those of quotes and ligatures."""
    unescaped = (ftfy.fixes.unescape_html(title) for title in titles)
    return [unicodedata.normalize("NFC", ftfy.fix_encoding(title)) for title in unescaped]


def subfields(path: Path, tag: str | None = None) -> list[str]:
    records = split(convert(path.read_bytes(), "--double-marks joined", status=None).out)
    found = (data for each in records for name, data in fields(each) if tag in (None, name))
    return [nfc(part[1:]) for data in found for part in data.split(b"\x1f")[1:]]


def phrases(text: str) -> list[str]:
    """The text in pieces as long as a title."""
    lines = [line.split(" ") for line in text.splitlines()]
    return [" ".join(words[start : start + 6]) for words in lines for start in range(0, len(words), 6)]


def sources() -> dict[str, list[str]]:
    texts = {path.name: phrases(nfc(path.read_bytes())) for path in sorted((SHARED / "texts").glob("*.txt"))}
    marc = {path.name: subfields(path, "245") for path in sorted((SHARED / "corpus").glob("*-marc8.mrc"))}
    assert texts and marc, "the texts or the records are missing"
    return {
        name: sorted({t for t in found if not t.isascii() and len(t) < 1000 and "\ufffd" not in t})
        for name, found in (texts | marc).items()
    }


def sound_files() -> None:
    """Each repair in the corpus and the texts must be of text that is garbled there."""
    paths = [*(SHARED / "corpus").iterdir(), *(SHARED / "catalogues").iterdir(), *(SHARED / "texts").glob("*.txt")]
    for path in sorted(path for path in paths if path.is_file() and path.suffix != ".md"):
        report = convert(path.read_bytes(), "--repair", status=None).report
        for line in (line for line in report if line["kind"] == "mended"):
            print(f"{path.name}: {line['garbling']}: {line['before'][:50]!r} to {line['after'][:50]!r}")
            assert line["garbling"] in GARBLED_IN_CORPUS.get(path.name, ()), "a false repair"


def sound_titles(titles: list[str]) -> None:
    for name, mend in (("alone", mend_alone), ("ftfy", mend_by_ftfy)):
        changed = [(old, new) for old, new in zip(titles, mend(titles), strict=True) if old != new]
        print(f"Sound titles changed, {name}: {len(changed)} of {len(titles)} {changed[:12]}")
        assert name == "ftfy" or len(changed) <= MAX_CHANGED_ALONE


def garbled_titles(name: str, garble: Garble, goal: float, files: dict[str, list[str]]) -> bool:
    zipped = (zip(titles, garble(source, titles), strict=True) for source, titles in files.items())
    pairs = [[(title, garbled) for title, garbled in file if garbled and garbled != title] for file in zipped]
    meant = [title for file in pairs for title, _ in file]
    garbled = [garbled for file in pairs for _, garbled in file]
    in_files = [title for file in pairs if file for title in mend_in_one_file([garbled for _, garbled in file])]
    results = (in_files, mend_alone(garbled), mend_by_ftfy(garbled))
    shares = [100 * sum(a == b for a, b in zip(meant, result, strict=True)) / len(meant) for result in results]
    print(f"| {name} | {len(meant)} | " + " | ".join(f"{share:.2f}%" for share in shares) + f" | {goal}% |")
    if "-v" in sys.argv:
        missed = [each for each in zip(meant, garbled, in_files, strict=True) if each[0] != each[2]]
        print(*missed[:: len(missed) // 12 + 1], sep="\n")
    return shares[0] >= goal


# The ZDB has four references such as &#x2013; as text.
GARBLED_IN_CORPUS: dict[str, tuple[str, ...]] = {"zdb-titles.mab2": ("reference",)}
# One of the catalogues has the ayn of MARC-8 as Latin-1 reads it.
GARBLED_WORD = "Mar°i"
MAX_CHANGED_ALONE = 0

GARBLINGS: list[tuple[str, Garble, float]] = [
    ("UTF-8 read as Latin-1", as_latin_1, 99.5),
    ("The same, then decomposed", decomposed, 99),
    ("UTF-8 read as MARC-8, no byte lost", utf8_read_as("marc-8"), 100),
    ("UTF-8 read as ISO 5426, no byte lost", utf8_read_as("iso-5426"), 95),
    ("MARC-8 read as Latin-1", read_as_latin_1("marc-8"), 95),
    ("ISO 5426 read as Latin-1", read_as_latin_1("iso-5426"), 95),
    ("UTF-8 read as Windows-1252", utf8_read_as_page("cp1252"), 99),
    ("UTF-8 read as Windows-1250", utf8_read_as_page("cp1250"), 99),
    ("UTF-8 read as Windows-1251", utf8_read_as_page("cp1251"), 99),
    ("UTF-8 read as code page 850", utf8_read_as_page("cp850"), 99),
    ("UTF-8 read as Mac Roman", utf8_read_as_page("mac_roman"), 99),
    ("UTF-8 read as another single-byte charset", utf8_read_as_page(*SINGLE_BYTE), 99),
    ("A Windows code page read as Windows-1252", page_read_as("cp1252", WINDOWS), 90),
    ("Another code page read as Latin-1", page_read_as("latin-1", OTHER_PAGES), 90),
    ("Latin-1 read as MARC-8", latin_1_as_marc_8, 90),
    ("Windows-1252 read as Latin-1", windows_1252_as_latin_1, 90),
]


def main() -> None:
    files = sources()
    sound_files()
    catalogues = {text for path in sorted((SHARED / "catalogues").glob("*.mrc")) for text in subfields(path)}
    plain = sorted(text for text in catalogues if not text.isascii() and GARBLED_WORD not in text)
    sound_titles([title for titles in files.values() for title in titles] + plain)
    print("| Garbling | Titles | In a file | Alone | ftfy | Goal |")
    met = [garbled_titles(name, garble, goal, files) for name, garble, goal in GARBLINGS]
    assert all(met), "a goal is missed"


if __name__ == "__main__":
    main()
