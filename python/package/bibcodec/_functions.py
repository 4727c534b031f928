"""The functions that take the library's options."""

import os
import warnings
from collections.abc import Callable
from typing import Literal, TypedDict, Unpack

from . import _native
from ._native import Detection, Problem, Summary

Bytes = bytes | bytearray | memoryview
Path = str | os.PathLike[str]
OnProblem = Callable[[Problem], object]


class Options(TypedDict, total=False):
    """The keywords that set the rules for text. They are the command's flags."""

    normalize: Literal["nfc", "nfd", "none"]
    mark_order: Literal["auto", "top-down", "as-stored"]
    double_marks: Literal["halves", "joined"]
    trema: Literal["always", "needed", "never"]
    non_sort: Literal["keep", "strip", "drop"]
    ncr: Literal["expand", "keep"]
    on_invalid: Literal["replace", "skip", "stop"]
    on_unmappable: Literal["substitute", "ncr", "replace", "skip", "stop"]


class LossWarning(UnicodeWarning):
    """`convert_file` lost something, and had no `on_problem` to tell."""


def _frozen(data: Bytes) -> bytes:
    """Bytes that no other thread can change while the GIL is released."""
    return data if isinstance(data, bytes) else memoryview(data).tobytes()


def decode(data: Bytes, charset: str, *, on_problem: OnProblem | None = None, **options: Unpack[Options]) -> str:
    """Decode bytes, and hand each loss and note to `on_problem`.

    A loss raises `UnicodeDecodeError`, unless `on_invalid` says otherwise.
    """
    return _native.decode(_frozen(data), charset, on_problem, options)


def encode(text: str, charset: str, *, on_problem: OnProblem | None = None, **options: Unpack[Options]) -> bytes:
    """Encode text in any normal form, and hand each loss and note to `on_problem`.

    A loss raises `UnicodeEncodeError`, unless `on_unmappable` says otherwise.
    """
    return _native.encode(text, charset, on_problem, options)


def detect(data: Bytes, declared: str | None = None) -> Detection:
    """Tell the container and the charset of text, of a record, or of a whole file's bytes.

    Text is weighed against `declared`; records carry their own declarations.
    """
    return _native.detect(_frozen(data), declared)


def _is_same(one: Path, other: Path) -> bool:
    if os.path.exists(one) and os.path.exists(other):
        return os.path.isfile(one) and os.path.samefile(one, other)
    return os.path.realpath(one) == os.path.realpath(other)


def convert_file(
    input: Path,
    output: Path,
    *,
    source: str = "auto",
    target: str = "utf-8",
    format: Literal["auto", "text", "marc21", "unimarc", "mab2", "gedcom"] = "auto",
    oversize: Literal["reject", "allow"] = "reject",
    strict: bool = False,
    rejects: Path | None = None,
    on_problem: OnProblem | None = None,
    **options: Unpack[Options],
) -> Summary:
    """Convert a text or record file as `bibcodec convert` does.

    Each loss and note goes to `on_problem`; without one, losses give a `LossWarning`. Records that
    are left out are copied to `rejects`. On `ConversionError` or `OSError`, `output` is as it was.
    """
    if rejects is not None and (_is_same(rejects, input) or _is_same(rejects, output)):
        raise ValueError("rejects names the input or the output")
    paths = (
        os.fspath(input),
        os.fspath(output),
        None if rejects is None else os.fspath(rejects),
        _is_same(input, output),
    )
    summary = _native.convert_file(paths, (source, target, format, oversize), strict, on_problem, options)
    if summary.losses and on_problem is None:
        message = f"{paths[0]}: {summary.losses} lost, the first at {summary.first_loss}"
        warnings.warn(message, LossWarning, stacklevel=2)
    return summary
