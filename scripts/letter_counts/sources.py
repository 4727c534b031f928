"""Fetches the texts that letters are counted from. Each source's licence lets the counts ship.

mappings/detection/NOTICE credits them.
"""

import gettext
import json
import subprocess
import tarfile
import zipfile
from dataclasses import dataclass
from pathlib import Path

CLDR = "cldr-annotations-full@49.0.0"
DJANGO = "django==5.2"


@dataclass(frozen=True)
class Names:
    """What each source calls a language. An empty name says that the source lacks it."""

    tesseract: str
    cldr: str
    django: str


def run(folder: Path, *command: str | Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    subprocess.run(command, cwd=folder, check=True, capture_output=True)


def word_list(downloads: Path, name: str) -> str:
    """The words of Debian's tesseract-ocr-NAME (Apache-2.0), each of them once."""
    folder = downloads / "tesseract" / name
    words = folder / "words.txt"
    if not words.exists():
        run(folder, "apt-get", "download", f"tesseract-ocr-{name.replace('_', '-')}")
        run(folder, "dpkg-deb", "--extract", next(folder.glob("*.deb")), ".")
        run(folder, "combine_tessdata", "-u", next(folder.rglob("*.traineddata")), "part.")
        run(folder, "dawg2wordlist", "part.lstm-unicharset", "part.lstm-word-dawg", words)
    return words.read_text(encoding="utf-8")


def annotations(downloads: Path, name: str) -> str:
    """The names and keywords that CLDR gives to symbols (Unicode licence): everyday nouns."""
    folder = downloads / "cldr"
    if not (folder / "package").exists():
        run(folder, "npm", "pack", CLDR)
        with tarfile.open(next(folder.glob("*.tgz"))) as archive:
            archive.extractall(folder, filter="data")
    file = folder / "package" / "annotations" / name / "annotations.json"
    symbols = json.loads(file.read_bytes())["annotations"]["annotations"].values()
    return "\n".join(text for symbol in symbols for texts in symbol.values() for text in texts)


def messages(downloads: Path, name: str) -> str:
    """Django's translated messages (BSD-3-Clause): sentences, with their short words."""
    folder = downloads / "django"
    if not (folder / "django").exists():
        run(folder, "pip", "download", "--no-deps", DJANGO)
        with zipfile.ZipFile(next(folder.glob("*.whl"))) as archive:
            archive.extractall(folder)
    texts: list[str] = []
    for file in sorted(folder.glob(f"django/**/locale/{name}/LC_MESSAGES/*.mo")):
        with file.open("rb") as stream:
            catalogue: dict[object, str] = vars(gettext.GNUTranslations(stream))["_catalog"]
        texts += [text for key, text in catalogue.items() if key]
    return "\n".join(texts)
