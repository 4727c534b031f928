"""The keywords that the functions share."""

from collections.abc import Sequence
from typing import Literal, TypedDict

Format = Literal[
    "auto",
    "text",
    "marc21",
    "unimarc",
    "mab2",
    "gedcom",
    "xml",
    "intermarc",
    "danmarc2",
    "marcxml",
    "mrk",
    "marc-json",
    "aleph",
    "iso2709",
    "mabxml",
    "pica",
    "pica-normalized",
    "pica-binary",
    "pica-plain",
    "pica-xml",
]
Syntax = Literal[
    "iso2709",
    "marcxml",
    "marcxchange",
    "mrk",
    "marc-json",
    "marc-json-array",
    "aleph",
    "mabxml",
    "mab2-tape",
    "pica-plain",
    "pica-normalized",
    "pica-xml",
]


class Options(TypedDict, total=False):
    """The keywords that set the rules for text. They are the command's flags."""

    normalize: Literal["nfc", "nfd", "none"]
    mark_order: Literal["auto", "top-down", "as-stored"]
    double_marks: Literal["halves", "joined"]
    trema: Literal["always", "needed", "never"]
    non_sort: Literal["keep", "strip", "drop"]
    non_sort_signs: str
    ncr: Literal["expand", "keep"]
    protypes: bool
    on_invalid: Literal["replace", "skip", "stop"]
    on_unmappable: Literal["substitute", "ncr", "replace", "skip", "stop"]


class ReadingOptions(Options, total=False):
    """With those that say how a file is read."""

    source: str | Sequence[str]
    format: Format
    repair: bool | str | Sequence[str]
    strict: bool


class FileOptions(ReadingOptions, total=False):
    """With those that say how it is written."""

    target: str
    to_format: Syntax | None
    oversize: Literal["reject", "allow"]
