"""Takes a work list through LibreOffice Calc, and applies what that saves.

The list is opened with formulas allowed and saved as a flat OpenDocument file, whose cells are filled in
as a person would. Calc then saves that as CSV in several ways, and as the workbooks that are refused.
"""

import subprocess
import tempfile
from pathlib import Path
from xml.dom import minidom

from common import BINARY

# Each title, and what it is to become. U+FFFD stands for a byte that is no UTF-8.
TITLES = {
    '=1+1; "Café", \x98Le \x9cHéron\ufffd': '=1+1; "Café", \x98Le \x9cHéron',
    "@SUM(1)\t<U+0098> – 5 €\ufffd": "@SUM(1)\t<U+0098> – 5 €",
    "'t Zand  \ufffd": "'t Zand  ",
    "Les Ã©diteurs rÃ©unis": "Les éditeurs réunis",
    "Why BÃ¼cher and KÃ¶nige happen": "Why BÃ¼cher and KÃ¶nige happen",
}

# The options of Calc's CSV filter: the separator, the quote and the charset.
OPEN_AS = "CSV:44,34,76,1,,0,false,true,false,false,false,-1,true"
SAVE_AS = {
    "UTF-8 with commas": "44,34,76",
    "UTF-16 with tabs": "9,34,65535",
    "Windows-1252 with semicolons": "59,34,1",
}
CSV_FILTER = "csv:Text - txt - csv (StarCalc):"
DECISION, CORRECTION, AFTER = 10, 11, 8


def catalogue(titles: list[str]) -> bytes:
    record = "=LDR  00000nam a2200000 a 4500\r\n=001  {:05}\r\n=245  00$a{}\r\n\r\n"
    text = "".join(record.format(number, title) for number, title in enumerate(titles))
    return text.encode().replace("\ufffd".encode(), b"\xff")


def convert(*arguments: str | Path) -> subprocess.CompletedProcess[bytes]:
    return subprocess.run([BINARY, "convert", "-f", "utf-8", *arguments], capture_output=True)


def calc(source: Path, target: str, *options: str) -> Path:
    """Has Calc save the file in another format, and gives the new file."""
    folder = Path(tempfile.mkdtemp(dir=source.parent))
    profile = f"-env:UserInstallation={(SCRATCH / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", *options, "--convert-to", target, "--outdir", str(folder), str(source)]
    subprocess.run(command, check=True, capture_output=True)
    [saved] = folder.iterdir()
    return saved


def copy_of(element: minidom.Element) -> minidom.Element:
    copy = element.cloneNode(True)
    assert copy is not None
    return copy


def cells_of(row: minidom.Element) -> list[minidom.Element]:
    """One element for each cell, where the file has one for a run of equal cells."""
    for cell in row.getElementsByTagName("table:table-cell"):
        if repeats := cell.getAttribute("table:number-columns-repeated"):
            cell.removeAttribute("table:number-columns-repeated")
            for _ in range(int(repeats) - 1):
                row.insertBefore(copy_of(cell), cell)
    return list(row.getElementsByTagName("table:table-cell"))


def fill_in(sheet: Path) -> None:
    """Copies `after` into `correction` without its U+FFFD, decides the rest, and reverses the rows."""
    document = minidom.parse(str(sheet))
    [table] = document.getElementsByTagName("table:table")
    rows = table.getElementsByTagName("table:table-row")[1:]
    assert len(rows) == len(TITLES)
    for row in reversed(rows):
        cells = cells_of(row)
        assert not any(cell.hasAttribute("table:formula") for cell in cells), row.toxml()
        [after] = cells[AFTER].getElementsByTagName("text:p")
        if "\ufffd" in after.toxml():
            column = CORRECTION
            typed = copy_of(after)
            for node in typed.childNodes:
                if isinstance(node, minidom.Text):
                    node.data = node.data.replace("\ufffd", "")
        else:
            column = DECISION
            typed = document.createElement("text:p")
            typed.appendChild(document.createTextNode("Keep" if "Why" in after.toxml() else "Accept"))
        cells[column].setAttribute("office:value-type", "string")
        cells[column].appendChild(typed)
        table.appendChild(row)
    sheet.write_text(document.toxml(), encoding="utf-8")


def main() -> None:
    old, right, listed = (SCRATCH / name for name in ["old.mrk", "right.mrk", "list.csv"])
    old.write_bytes(catalogue(list(TITLES)))
    right.write_bytes(catalogue(list(TITLES.values())))
    assert convert("--repair", old, "--worklist", listed).returncode == 1

    # Calc does take a cell without the guard for a formula, so the check for one can fail.
    unguarded = SCRATCH / "unguarded.csv"
    unguarded.write_text("=1+1\n")
    assert "table:formula" in calc(unguarded, "fods", f"--infilter={OPEN_AS}").read_text()

    sheet = calc(listed, "fods", f"--infilter={OPEN_AS}")
    fill_in(sheet)
    for name, options in SAVE_AS.items():
        done = convert("--repair", old, "--decisions", calc(sheet, CSV_FILTER + options))
        said = done.stderr.decode()
        assert done.returncode == 0, f"{name}: {said}"
        assert done.stdout == convert(right).stdout, f"{name}: {done.stdout.decode()}"
        assert ("read as windows-1252" in said) == name.startswith("Windows"), f"{name}: {said}"
        print(f"{name}: all {len(TITLES)} rows are settled")
    for extension in ["xlsx", "ods"]:
        done = convert(old, "--decisions", calc(sheet, extension))
        assert done.returncode == 2 and b".xlsx or .ods" in done.stderr, done.stderr.decode()


with tempfile.TemporaryDirectory() as scratch:
    SCRATCH = Path(scratch)
    main()
