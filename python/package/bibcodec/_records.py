"""A file, record by record."""

import warnings
from collections import deque
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Self, Unpack

from . import _ends, _native
from ._ends import Input, Lists
from ._files import LossWarning, OnProblem
from ._native import ConversionError, Problem, Summary
from ._options import ReadingOptions


class Subfield(NamedTuple):
    """A control field has one whose code is empty, and so has any text before the first code."""

    code: str
    text: str


class Field(NamedTuple):
    """MARC has two indicators in a data field, MAB2 has one, and PICA+ has none."""

    tag: str
    indicators: str
    subfields: list[Subfield]


@dataclass(frozen=True, kw_only=True, eq=False)
class Record:
    """A record as a conversion to UTF-8 would write it. In plain text, each line is one.

    One that `is_rejected` is too damaged to convert, and has what is legible of it.
    """

    number: int
    offset: int
    identifier: str | None
    title: str | None
    dialect: str
    charset: str | None
    leader: str | None
    is_rejected: bool
    is_changed: bool
    problems: list[Problem]
    _fields: list[tuple[str, str, list[tuple[str, str]]]] = field(repr=False)
    _marc: bytes | None = field(repr=False)
    # The losses in `_marc`, or why there is none.
    _marc_problems: list[Problem] = field(repr=False)

    @cached_property
    def fields(self) -> list[Field]:
        """Its fields, in the order of the file."""
        return [Field(tag, marks, list(map(Subfield._make, parts))) for tag, marks, parts in self._fields]

    def as_marc(self, *, on_problem: OnProblem | None = None) -> bytes:
        """The record as ISO 2709 in UTF-8, for `pymarc.Record(data, force_utf8=True)`.

        A tag or a code that only XML and JSON can hold is a loss, which goes to `on_problem` or else gives
        a `LossWarning`. Raises `ConversionError` if the record is rejected, too long, or not MARC.
        """
        if self._marc is None:
            raise ConversionError(str(self._marc_problems[0]))
        for loss in self._marc_problems:
            if on_problem is None:
                warnings.warn(str(loss), LossWarning, stacklevel=2)
            else:
                on_problem(loss)
        return self._marc


class Records:
    """The iterator that `records` returns. It lets go of its file at the end, at an error, or on `close()`."""

    def __init__(self, reader: _native.Reader, name: str, on_problem: OnProblem | None) -> None:
        self._reader: _native.Reader | None = reader
        self._name = name
        self._on_problem = on_problem
        self._batch: deque[dict[str, Any]] = deque()
        self._first_loss: Problem | None = None
        self._summary = reader.summary(None)

    @property
    def summary(self) -> Summary:
        """The totals of the file. Before its end, they may count records that are read ahead."""
        return self._summary if self._reader is None else self._reader.summary(self._first_loss)

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Record:
        reader = self._reader
        if reader is None:
            raise StopIteration
        if not self._batch:
            try:
                self._batch.extend(reader.next_batch())
            except BaseException:
                self.close()
                raise
        if not self._batch:
            try:
                self._tell(reader.problems())
            finally:
                self.close()
            raise StopIteration
        record = Record(**self._batch.popleft())
        self._tell(record.problems)
        return record

    def _tell(self, problems: list[Problem]) -> None:
        for problem in problems:
            if problem.loss and self._first_loss is None:
                self._first_loss = problem
                if self._on_problem is None:
                    message = f"{self._name}: the first loss is at {problem}"
                    warnings.warn(message, LossWarning, stacklevel=3)
            if self._on_problem is not None:
                self._on_problem(problem)

    def close(self) -> None:
        """Stop reading. A file object that was given stays open."""
        self._summary = self.summary
        self._reader = None
        self._batch.clear()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def records(
    input: Input, *, decisions: Lists = None, on_problem: OnProblem | None = None, **options: Unpack[ReadingOptions]
) -> Records:
    """Read a file record by record, in flat memory. It is a path, a binary file object or the file's bytes.

    The keywords are those of `convert_file` that say how a file is read. `on_problem` gets the problems of
    each record as it is handed out, and at the end those that are in no record, such as a file that is cut
    off. Without it, the first loss gives a `LossWarning`.
    """
    end = _ends.reading(input, "input")
    return Records(_native.Reader(end, _ends.lists(decisions), options), end.name, on_problem)
