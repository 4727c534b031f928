"""Rough forms of the ALA-LC romanizations, good enough to count letters from.

Catalogues hold much romanized text, and no word list does. Where a script leaves its short vowels
unwritten, they are drawn by lot, with the word as the seed.
"""

import random
import unicodedata
from collections.abc import Callable

TIE = "\u0361"


def table(pairs: str) -> dict[str, str]:
    """Reads `жzh цts`: the first character of each word becomes the rest."""
    return {pair[0]: pair[1:] for pair in pairs.split()}


def by_letter(letters: dict[str, str]) -> Callable[[str], str]:
    return lambda word: "".join(letters.get(letter, "") for letter in word)


CYRILLIC = table(
    "аa бb вv гg дd еe ёë жzh зz иi йĭ кk лl мm нn оo пp рr сs тt уu фf хkh чch шsh щshch "
    f"ъʺ ыy ьʹ эė цt{TIE}s юi{TIE}u яi{TIE}a"
)
UKRAINIAN = CYRILLIC | table(f"гh ґg єi{TIE}e жz{TIE}h иy іi їï")
GREEK = table("αa άa βv γg δd εe έe ζz ηē ήē θth ιi ίi ϊi κk λl μm νn ξx οo όo πp ρr σs ςs τt υy ύy φph χch ψps ωō ώō")

ARABIC = table(
    "ءʼ أʼ إi ؤʼ ئʼ بb تt ثth جj حḥ خkh دd ذdh رr زz سs شsh صṣ ضḍ طṭ ظẓ عʻ غgh فf قq كk لl "
    "مm نn هh وw يy پp چch ژzh کk گg یy"
)
ARABIC_VOWELS = table("اā آā ىá وū يī یī ةah")
HEBREW = table("אʼ בv גg דd הh וṿ זz חḥ טṭ יy כk ךkh לl מm םm נn ןn סs עʻ פp ףf צts ץts קḳ רr שsh תt")
HEBREW_VOWELS = table("וo יi")


def abjad(consonants: dict[str, str], vowels: dict[str, str], short: str) -> Callable[[str], str]:
    def romanize(word: str) -> str:
        lot = random.Random(word)
        result = ""
        follows_consonant = False
        for letter in word:
            if letter in vowels and (follows_consonant or letter not in consonants):
                result += vowels[letter]
                follows_consonant = False
            elif letter in consonants:
                if follows_consonant and lot.random() < 0.75:
                    result += lot.choice(short)
                result += consonants[letter]
                follows_consonant = True
        return result.removeprefix("ʼ")

    return romanize


ARABIC_WORD = abjad(ARABIC, ARABIC_VOWELS, "aaaiu")


def arabic(word: str) -> str:
    """The article is set off by a hyphen, and so is no part of the word."""
    return ARABIC_WORD(word.removeprefix("ال"))


CONSONANTS = table(
    "कk खkh गg घgh ङṅ चc छch जj झjh ञñ टṭ ठṭh डḍ ढḍh णṇ तt थth दd धdh नn पp फph बb भbh मm यy रr लl ळḷ वv शś षṣ सs हh"
)
VOWEL_SIGNS = table("ाā िi ीī ुu ूū ृṛ ॄṝ ेe ैai ोo ौau ् ")
OTHER_SIGNS = table("अa आā इi ईī उu ऊū ऋṛ एe ऐai ओo औau ंṃ ःḥ ँm̐")


def devanagari(word: str) -> str:
    result = ""
    for letter in word:
        if letter in CONSONANTS:
            result += CONSONANTS[letter] + "a"
        elif letter in VOWEL_SIGNS:
            result = result.removesuffix("a") + VOWEL_SIGNS[letter]
        else:
            result += OTHER_SIGNS.get(letter, "")
    return result


def indic(word: str) -> str:
    """Libraries write the vowel r with a ring below, and scholars with a dot."""
    romanized = devanagari(word)
    return romanized.replace("ṛ", "r\u0325") if len(word) % 2 else romanized


HEPBURN = {"si": "shi", "ti": "chi", "tu": "tsu", "hu": "fu", "zi": "ji", "di": "ji", "du": "zu"}
LONG_VOWELS = {"ou": "ō", "oo": "ō", "uu": "ū", "aー": "ā", "iー": "ī", "uー": "ū", "eー": "ē", "oー": "ō"}


def kana(word: str) -> str:
    """Words with kanji have no reading here, and give nothing."""
    result = ""
    for letter in word:
        name = unicodedata.name(letter, "").lower().split()
        if letter == "ー":
            result += letter
        elif name[:1] not in (["hiragana"], ["katakana"]) or name[1] != "letter":
            return ""
        elif name[2] != "small":
            result += HEPBURN.get(name[2], name[2])
        elif name[3] != "tu":
            result = result[:-1] + name[3]
    for long, short in {**LONG_VOWELS, "shy": "sh", "chy": "ch", "jy": "j", "ー": ""}.items():
        result = result.replace(long, short)
    return result


INITIALS = ["k", "kk", "n", "t", "tt", "r", "m", "p", "pp", "s", "ss", "", "ch", "tch", "chʻ", "kʻ", "tʻ", "pʻ", "h"]
MEDIALS = [
    "a",
    "ae",
    "ya",
    "yae",
    "ŏ",
    "e",
    "yŏ",
    "ye",
    "o",
    "wa",
    "wae",
    "oe",
    "yo",
    "u",
    "wŏ",
    "we",
    "wi",
    "yu",
    "ŭ",
    "ŭi",
    "i",
]
FINALS = [
    "",
    "k",
    "k",
    "k",
    "n",
    "n",
    "n",
    "t",
    "l",
    "k",
    "m",
    "p",
    "l",
    "l",
    "p",
    "l",
    "m",
    "p",
    "p",
    "t",
    "t",
    "ng",
    "t",
    "t",
    "k",
    "t",
    "p",
    "t",
]
VOICED = {"k": "g", "t": "d", "p": "b", "ch": "j"}


def hangul(word: str) -> str:
    result = ""
    for letter in filter(lambda letter: "가" <= letter <= "힣", word):
        rest, final = divmod(ord(letter) - ord("가"), len(FINALS))
        initial, medial = divmod(rest, len(MEDIALS))
        start = INITIALS[initial]
        if result and result[-1] not in "kpt":
            start = VOICED.get(start, start)
        result += start + MEDIALS[medial] + FINALS[final]
    return result


# The language that each romanization is made from.
ROMANIZATIONS: dict[str, Callable[[str], str]] = {
    "ar": arabic,
    "el": by_letter(GREEK),
    "he": abjad(HEBREW, HEBREW_VOWELS, "aaeeio"),
    "hi": indic,
    "ja": kana,
    "ko": hangul,
    "ru": by_letter(CYRILLIC),
    "sa": devanagari,
    "uk": by_letter(UKRAINIAN),
}
