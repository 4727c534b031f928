"""A conversion held against its source."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Unpack

from . import _ends, _native
from ._ends import Input, Lists, Output
from ._options import Format, ReadingOptions


class Side(NamedTuple):
    """Where a difference is in one file, and what that file has there."""

    record: int | None
    text: str | None


@dataclass(frozen=True, kw_only=True)
class Difference:
    """One finding. It prints as the command prints it."""

    kind: str
    cause: str | None
    words: str
    sentence: str
    identifier: str | None
    title: str | None
    tag: str | None
    subfield: str | None
    old: Side
    new: Side
    message: str = field(repr=False)

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True, kw_only=True)
class Total:
    """How many differences there are of one kind and cause, and in how many records."""

    kind: str
    cause: str | None
    words: str
    count: int
    records: int


@dataclass(frozen=True, kw_only=True)
class Totals:
    """What `compare` counted. The conversion is faithful if `differences` is 0."""

    records_old: int
    records_new: int
    records_equal: int
    records_changed: int
    records_unread: int
    records_missing: int
    records_added: int
    differences: int
    by_kind: list[Total]
    notes: list[str]
    message: str = field(repr=False)

    def __str__(self) -> str:
        return self.message


def compare(
    old: Input,
    new: Input,
    *,
    target: str | Sequence[str] = "auto",
    new_format: Format = "auto",
    worklist: Output | None = None,
    decisions: Lists = None,
    account: Output | None = None,
    on_difference: Callable[[Difference], object] | None = None,
    **options: Unpack[ReadingOptions],
) -> Totals:
    """Hold a conversion against its source as `bibcodec compare` does, and hand each finding to `on_difference`.

    Each file is a path, a binary file object or the file's bytes. `target` and `new_format` name the charset
    and the container of `new`. `decisions` and the other keywords say how `old` is read.
    """

    def tell(found: dict[str, Any]) -> None:
        found.update(old=Side(*found["old"]), new=Side(*found["new"]))
        if on_difference is not None:
            on_difference(Difference(**found))

    ends = (_ends.reading(old, "old"), _ends.reading(new, "new"))
    if ends[0].object is not None and ends[0].object is ends[1].object:
        raise ValueError("old and new are the same file object, which can be read only once")
    side = _ends.side(decisions, worklist, account)
    totals = _native.compare(ends, side, None if on_difference is None else tell, options, target, new_format)
    totals["by_kind"] = [Total(**total) for total in totals["by_kind"]]
    return Totals(**totals)
