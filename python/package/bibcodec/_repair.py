"""A column of texts."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

from . import _native
from ._files import OnProblem

Item = TypeVar("Item")


def repair_all(
    texts: Iterable[Item], *, only: str | Sequence[str] | None = None, on_problem: OnProblem | None = None
) -> list[Item | str]:
    """Like `repair` for each text, with all the others as evidence. What is no string, such as NaN, stays.

    A problem's `record` is the number of its text, from 1.
    """
    # Each of these can be iterated over, and would give no texts.
    if isinstance(texts, str | bytes | Mapping) or getattr(texts, "ndim", 1) != 1:
        raise TypeError(f"texts must be a list or one column, not {type(texts).__name__}")
    return _native.repair_all(list(texts), only, on_problem)
