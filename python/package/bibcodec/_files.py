"""Whole files."""

import os
import warnings
from collections.abc import Callable, Sequence
from typing import Literal, Unpack

from . import _native
from ._native import Problem, Summary
from ._options import Format, Options, Syntax

Path = str | bytes | os.PathLike[str] | os.PathLike[bytes]
OnProblem = Callable[[Problem], object]


class LossWarning(UnicodeWarning):
    """`convert_file` lost something, and had no `on_problem` to tell."""


def convert_file(
    input: Path,
    output: Path,
    *,
    source: str | Sequence[str] = "auto",
    target: str = "utf-8",
    format: Format = "auto",
    to_format: Syntax | None = None,
    oversize: Literal["reject", "allow"] = "reject",
    repair: bool | str | Sequence[str] = False,
    strict: bool = False,
    rejects: Path | None = None,
    on_problem: OnProblem | None = None,
    **options: Unpack[Options],
) -> Summary:
    """Convert a text or record file as `bibcodec convert` does.

    Each loss and note goes to `on_problem`; without one, losses give a `LossWarning`. Records that
    are left out are copied to `rejects`. A name that ends in `.gz` is written as gzip.
    `source` may be several labels, as a sequence or with commas, for a file that mixes charsets.
    `to_format` has MARC records written in another syntax than the input's.
    `repair` mends text that an earlier program garbled. It may name the only garblings to undo.
    What is not text, such as an archive or an image, is refused unless `format` is "text".
    On `ConversionError`, `OSError` or `KeyboardInterrupt`, `output` is as it was.
    """
    paths = {
        "input": os.fsdecode(input),
        "output": os.fsdecode(output),
        "rejects": None if rejects is None else os.fsdecode(rejects),
    }
    settings = {
        "source": source,
        "target": target,
        "format": format,
        "to_format": "auto" if to_format is None else to_format,
        "oversize": oversize,
        "repair": repair,
        "strict": strict,
    }
    summary = _native.convert_file(paths, on_problem, {**settings, **options})
    if summary.losses and on_problem is None:
        message = f"{os.fsdecode(input)}: {summary.losses} lost, the first at {summary.first_loss}"
        warnings.warn(message, LossWarning, stacklevel=2)
    return summary
