"""Whole files."""

import io
import os
import warnings
from collections.abc import Callable, Mapping
from typing import NamedTuple, Unpack

from . import _ends, _native
from ._ends import Data, End, Lists, Output, Path, Readable
from ._native import Problem, Summary
from ._options import FileOptions

OnProblem = Callable[[Problem], object]


class LossWarning(UnicodeWarning):
    """Something was lost, and there was no `on_problem` to tell."""


class Converted(NamedTuple):
    """What `convert` made."""

    output: bytes
    summary: Summary

    def __repr__(self) -> str:
        return f"<Converted {len(self.output)} bytes, {self.summary!r}>"


def convert_file(
    input: Path | Readable,
    output: Output,
    *,
    rejects: Output | None = None,
    worklist: Output | None = None,
    decisions: Lists = None,
    account: Output | None = None,
    on_problem: OnProblem | None = None,
    **options: Unpack[FileOptions],
) -> Summary:
    """Convert a text or record file as `bibcodec convert` does. Each file is a path or a binary file object.

    Each loss and note goes to `on_problem`; without one, losses give a `LossWarning`. Records that
    are left out are copied to `rejects`. A path that ends in `.gz` is written as gzip.
    `worklist` gets the rows to review, `decisions` applies one or more filled-in work lists, and
    `account` gets a page of HTML.
    `source` is the input's charset, or several for a file that mixes them; by default it is detected.
    `target` is the output's, by default UTF-8. `to_format` names another syntax than the input's.
    `repair` mends text that an earlier program garbled. It may name the only garblings to undo.
    `strict` stops at the first loss, and `oversize="allow"` writes records that are too long.
    What is not text, such as an archive or an image, is refused unless `format` is "text".
    On `ConversionError`, `OSError` or `KeyboardInterrupt`, the files at the given paths are as they were.
    """
    source = _ends.at_path(input) if isinstance(input, bytes) else _ends.reading(input, "input")
    side = _ends.side(decisions, worklist, account)
    return _run(source, _ends.writing(output, "output"), rejects, side, on_problem, options)


def convert(
    data: Data,
    *,
    rejects: Output | None = None,
    worklist: Output | None = None,
    decisions: Lists = None,
    account: Output | None = None,
    on_problem: OnProblem | None = None,
    **options: Unpack[FileOptions],
) -> Converted:
    """Like `convert_file`, for a file's bytes. Returns the `output` and the `summary`."""
    if data is None or isinstance(data, str | os.PathLike):
        raise TypeError(f"data must be bytes, not {type(data).__name__}; convert_file takes a path")
    output = io.BytesIO()
    source = _ends.reading(io.BytesIO(data), "input")
    side = _ends.side(decisions, worklist, account)
    summary = _run(source, _ends.writing(output, "output"), rejects, side, on_problem, options)
    return Converted(output.getvalue(), summary)


def _run(
    input: End,
    output: End,
    rejects: Output | None,
    side: Mapping[str, object],
    on_problem: OnProblem | None,
    options: FileOptions,
) -> Summary:
    ends = {"input": input, "output": output, "rejects": _ends.writing_if_given(rejects, "rejects"), "side": side}
    keywords = {**options}
    if keywords.get("to_format") is None:
        keywords["to_format"] = "auto"
    summary = _native.convert_file(ends, on_problem, keywords)
    if summary.losses and on_problem is None:
        message = f"{input.name}: {summary.losses} lost, the first at {summary.first_loss}"
        warnings.warn(message, LossWarning, stacklevel=3)
    return summary
