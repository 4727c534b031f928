"""compare finds what other programs lose in real files, and nothing in our lossless conversions: compare.py SHARED"""

import csv
import subprocess
import sys
import tempfile
from pathlib import Path

import pymarc
from common import BINARY

SHARED = Path(sys.argv[1])

SYNTAXES = ["iso2709", "marcxml", "marcxchange", "mrk", "marc-json", "marc-json-array", "aleph", "mabxml", "mab2-tape"]
SYNTAXES += ["pica-plain", "pica-normalized", "pica-xml"]
CONVERSIONS = [
    [],
    ["--normalize", "nfd", "--double-marks", "halves", "--trema", "never"],
    *(["--to-format", syntax] for syntax in SYNTAXES),
]


def run(*args: str | Path) -> subprocess.CompletedProcess[str]:
    done = subprocess.run([BINARY, *args], capture_output=True, text=True)
    assert done.returncode in (0, 1, 2), done.stderr
    return done


def findings(old: Path, new: Path) -> list[dict[str, str]]:
    """The rows of the work list, which stays beside the new file."""
    path = new.with_suffix(".csv")
    path.unlink(missing_ok=True)
    done = run("compare", old, new, "--worklist", path)
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert done.returncode == int(bool(rows)), done.stderr
    return rows


def differences(rows: list[dict[str, str]]) -> list[dict[str, str]]:
    """Without the losses in reading either file."""
    return [row for row in rows if not row["problem"].startswith(("In the old file", "In the new file"))]


def own_conversions(old: Path, new: Path) -> None:
    lossless = 0
    for flags in CONVERSIONS:
        status = run("convert", old, "-o", new, *flags).returncode
        if status == 0:
            rows = findings(old, new)
            assert not rows, f"{old.name} {flags}: {len(rows)} findings, such as {rows[0]}"
            lossless += 1
        elif status == 1:
            rows = findings(old, new)
            assert rows, f"{old.name} {flags}: the loss is not found"
            if "--to-format" not in flags:
                changes = [row for row in differences(rows) if "has this record" not in row["problem"]]
                assert not changes, f"{old.name} {flags}: {changes[0]}"
    print(f"{old.name}: nothing in {lossless} lossless conversions")


def yaz(old: Path, new: Path, *flags: str) -> None:
    command = ["yaz-marcdump", "-f", "marc8", "-t", "utf8", "-l", "9=97", *flags, str(old)]
    new.write_bytes(subprocess.run(command, capture_output=True, check=True).stdout)


def emptied_by_yaz(new: Path) -> None:
    """In ISO 2709 its code is gone too. In XML it is not, so a correction in its row fills it again."""
    old = SHARED / "corpus/gpo-marc8.mrc"
    for syntax in ("marc", "marcxml"):
        yaz(old, new, "-o", syntax)
        [row] = differences(findings(old, new))
        assert (row["field"], row["after"]) == ("245 $a", "") and "emptied" in row["problem"], row
    decisions = new.with_name("decisions.csv")
    decisions.write_text(f"key,decision,correction\n{row['key']},,Filled again\n")
    mended = new.with_name("mended")
    assert run("convert", new, "--decisions", decisions, "-o", mended).returncode == 0
    [row] = differences(findings(old, mended))
    assert (row["field"], row["after"]) == ("245 $a", "Filled again"), row
    print("gpo-marc8.mrc: the 245 $a that YAZ empties is found")


def peers(new: Path) -> None:
    """The corpus's README says where YAZ differs: it makes a whole ligature of a lone left half."""
    old = SHARED / "corpus/uva-marc8.mrc"
    yaz(old, new, "-o", "marc")
    assert {row["record"] for row in findings(old, new)} == {"885", "1242"}
    old = SHARED / "wild/gpo-basic-marc8.mrc"
    with old.open("rb") as file:
        new.write_bytes(b"".join(record.as_marc() for record in pymarc.MARCReader(file) if record))
    assert not findings(old, new)
    assert not findings(SHARED / "wild/zdb-20.mab2", copy(SHARED / "wild/zdb-20.xml", new))
    print("YAZ, pymarc and the ZDB's own MABxml: ok")


def copy(path: Path, new: Path) -> Path:
    new.write_bytes(path.read_bytes())
    return new


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        new = Path(folder) / "new"
        for name in ("corpus", "catalogues", "wild"):
            for old in sorted((SHARED / name).iterdir()):
                if old.name != "README.md":
                    own_conversions(old, new)
        emptied_by_yaz(new)
        peers(new)


if __name__ == "__main__":
    main()
