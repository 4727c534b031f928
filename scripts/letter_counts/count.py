"""Writes mappings/detection/languages/*.csv: count.py DOWNLOADS [LANGUAGE ...]

DOWNLOADS is a folder for the sources, which sources.py names. It needs Debian 12 with the package
tesseract-ocr, npm and pip.

A file has the counts of single letters, pairs and triples in a million letters of lower-case NFC
text. `_` is the edge of a word, and counts as a letter at its end.
"""

import sys
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable
from functools import cache
from pathlib import Path

import sources
from romanize import ROMANIZATIONS
from sources import Names

OUTPUT = Path(__file__).resolve().parents[2] / "mappings" / "detection" / "languages"
TOTAL = 1_000_000

# Each language's code, and Tesseract's name for it.
TESSERACT = """af:afr ar:ara be:bel bg:bul ca:cat cs:ces cy:cym da:dan de:deu el:ell en:eng es:spa
et:est fa:fas fi:fin fr:fra ga:gle he:heb hi:hin hr:hrv hu:hun is:isl it:ita ja:jpn ko:kor lt:lit
lv:lav mk:mkd nl:nld no:nor pl:pol pt:por ro:ron ru:rus sa:san sk:slk sl:slv sq:sqi sr:srp sv:swe
th:tha tr:tur uk:ukr vi:vie zh:chi_sim zh-hant:chi_tra"""
OTHER_NAMES = {
    "en": Names("eng", "en", "en_GB"),
    "no": Names("nor", "no", "nb"),
    "sa": Names("san", "", ""),
    "zh": Names("chi_sim", "zh", "zh_Hans"),
    "zh-hant": Names("chi_tra", "zh-Hant", "zh_Hant"),
}
# No candidate charset has their script, so only their romanizations are counted.
ONLY_ROMANIZED = {"hi", "sa"}
# How the names of a language's letters start, if not with LATIN.
SCRIPTS = {
    **dict.fromkeys(["be", "bg", "mk", "ru", "sr", "uk"], ("CYRILLIC",)),
    **dict.fromkeys(["ar", "fa"], ("ARABIC",)),
    **dict.fromkeys(["hi", "sa"], ("DEVANAGARI",)),
    **dict.fromkeys(["zh", "zh-hant"], ("CJK",)),
    "el": ("GREEK",),
    "he": ("HEBREW",),
    "ja": ("CJK", "HIRAGANA", "KATAKANA", "IDEOGRAPHIC"),
    "ko": ("HANGUL SYLLABLE",),
    "th": ("THAI",),
}
# The share of the word list, of the annotations and of the messages.
WEIGHTS = (0.55, 0.25, 0.20)
# A letter that only the word list has, and more rarely than this, is noise there, such as garbled
# text from the web. Scripts with thousands of letters keep them all.
NOISE = 3e-4
LARGE_ALPHABET = 500
# How many pairs and triples are kept. Those with a letter outside ASCII tell charsets apart, so
# they are kept as if they were this many times as frequent.
KEPT = {1: 4000, 2: 800, 3: 1900}
KEPT_OF_LARGE_ALPHABET = {1: 4000, 2: 3000, 3: 300}
FAVOUR = 12

Words = Counter[str]
Shares = dict[str, float]


@cache
def is_letter(character: str) -> bool:
    return unicodedata.category(character)[0] in "LM"


@cache
def is_of_script(letter: str, scripts: tuple[str, ...]) -> bool:
    return unicodedata.name(letter, "").startswith(scripts)


def words(text: str, language: str) -> Words:
    """The words of a text that are wholly in the language's script."""
    scripts = SCRIPTS.get(language, ("LATIN",))
    if language == "tr":
        text = text.replace("I", "ı")
    text = unicodedata.normalize("NFC", text.replace("İ", "i").lower())
    characters = set(text)
    others = {ord(character): " " for character in characters if not is_letter(character)}
    foreign = {character for character in characters if not is_of_script(character, scripts)}
    return Counter(word for word in text.translate(others).split() if foreign.isdisjoint(word))


def texts(downloads: Path, language: str, tesseract: str) -> list[Words]:
    names = OTHER_NAMES.get(language, Names(tesseract, language, language))
    listed = words(sources.word_list(downloads, names.tesseract), language)
    annotations = words(names.cldr and sources.annotations(downloads, names.cldr), language)
    messages = words(names.django and sources.messages(downloads, names.django), language)
    edited_letters = set("".join(annotations + messages))
    return [without_noise(listed, edited_letters), annotations, messages]


def without_noise(listed: Words, edited_letters: set[str]) -> Words:
    letters = Counter("".join(listed))
    is_large = len(edited_letters) > LARGE_ALPHABET
    least = 0 if is_large else NOISE * letters.total()
    noise = {letter for letter, count in letters.items() if count < least} - edited_letters
    return Counter(word for word in listed if noise.isdisjoint(word))


def respelled(text: Words, respell: Callable[[str], str]) -> Words:
    result: Words = Counter()
    for word, count in text.items():
        result[unicodedata.normalize("NFC", respell(word))] += count
    del result[""]
    return result


def sequences(text: Words) -> Shares:
    """How often each sequence of one to three letters stands, for one letter of the text."""
    by_count = defaultdict(list)
    for word, count in text.items():
        by_count[count].append(word)
    counts: Counter[str] = Counter()
    for count, group in by_count.items():
        line = "_" + "_".join(group) + "_"
        found = Counter(line[1:])
        found.update(map("".join, zip(line, line[1:], strict=False)))
        found.update(map("".join, zip(line, line[1:], line[2:], strict=False)))
        counts.update({key: count * times for key, times in found.items() if key[1:-1] != "_"})
    total = sum(count for key, count in counts.items() if len(key) == 1)
    return {key: count / total for key, count in counts.items()}


def mixed(parts: list[Words]) -> Shares:
    weighted = [(part, weight) for part, weight in zip(parts, WEIGHTS, strict=True) if part]
    total_weight = sum(weight for _, weight in weighted)
    shares: Shares = defaultdict(float)
    for part, weight in weighted:
        for key, share in sequences(part).items():
            shares[key] += share * weight / total_weight
    return shares


def pruned(shares: Shares) -> dict[str, int]:
    """The sequences that matter most. Each one's start and end are among them."""
    counts = {key: round(share * TOTAL) for key, share in shares.items()}
    is_large = sum(len(key) == 1 for key in counts) > LARGE_ALPHABET
    kept: dict[str, int] = {}

    def rank(key: str) -> tuple[int, str]:
        return -counts[key] * (1 if key.isascii() else FAVOUR), key

    def can_stay(key: str) -> bool:
        return counts[key] > len(key) and (len(key) == 1 or key[1:] in kept and key[:-1] in kept)

    for length, limit in (KEPT_OF_LARGE_ALPHABET if is_large else KEPT).items():
        keys = sorted((key for key in counts if len(key) == length and can_stay(key)), key=rank)
        kept |= {key: counts[key] for key in sorted(keys[:limit])}
    return kept


def write(name: str, parts: list[Words]) -> None:
    rows = [f"{letters},{count}\n" for letters, count in pruned(mixed(parts)).items()]
    (OUTPUT / f"{name}.csv").write_text("letters,count\n" + "".join(rows), encoding="utf-8")


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    downloads = Path(sys.argv[1]).resolve()
    OUTPUT.mkdir(parents=True, exist_ok=True)
    languages = dict(pair.split(":") for pair in TESSERACT.split())
    for language in sys.argv[2:] or languages:
        parts = texts(downloads, language, languages[language])
        if language not in ONLY_ROMANIZED:
            write(language, parts)
        if romanize := ROMANIZATIONS.get(language):
            write(f"{language}-latn", [respelled(part, romanize) for part in parts])


if __name__ == "__main__":
    main()
