"""The files that a call reads and writes, each a path or a file object."""

import io
import os
from collections.abc import Sequence
from typing import NamedTuple, Protocol, cast


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...


Path = str | bytes | os.PathLike[str] | os.PathLike[bytes]
Data = bytes | bytearray | memoryview
# Here bytes are the file's content.
Input = str | os.PathLike[str] | os.PathLike[bytes] | Readable | Data
Output = Path | Writable
Lists = Input | Sequence[Input] | None


class End(NamedTuple):
    """One file, for the native half."""

    name: str
    path: str | None
    object: object


def at_path(file: Path) -> End:
    path = os.fsdecode(file)
    return End(_shown(path), path, None)


def reading(file: Input, role: str) -> End:
    if isinstance(file, Data):
        return End(f"<{role}>", None, io.BytesIO(file))
    return _end(file, role, "read")


def writing(file: Output, role: str) -> End:
    return _end(file, role, "write")


def writing_if_given(file: Output | None, role: str) -> End | None:
    return None if file is None else writing(file, role)


def lists(decisions: Lists) -> list[End]:
    if decisions is None:
        return []
    is_several = isinstance(decisions, Sequence) and not isinstance(decisions, str | Data)
    return [reading(each, "decisions") for each in cast(Sequence[Input], decisions if is_several else [decisions])]


def side(decisions: Lists, worklist: Output | None, account: Output | None) -> dict[str, object]:
    return {
        "decisions": lists(decisions),
        "worklist": writing_if_given(worklist, "worklist"),
        "account": writing_if_given(account, "account"),
    }


def _end(file: object, role: str, method: str) -> End:
    if isinstance(file, str | bytes | os.PathLike):
        return at_path(file)
    if isinstance(file, io.TextIOBase):
        raise TypeError(f"{role} must be opened in binary mode")
    if not hasattr(file, method):
        raise TypeError(f"{role} must be a path or a binary file with {method}(), not {type(file).__name__}")
    name = getattr(file, "name", None)
    # A spooled file has no name, and would go to the disk if it were asked for its descriptor.
    if name is None:
        return End(f"<{role}>", None, file)
    if not name or not isinstance(name, str | bytes | os.PathLike):
        return End(f"<{role}>", _descriptor_path(file), file)
    path = os.fsdecode(name)
    return End(_shown(path), path if _is_at(file, path) else _descriptor_path(file), file)


def _descriptor_path(file: object) -> str | None:
    """On Unix, a path to an open file that is not where its name says, such as redirected standard input."""
    try:
        path = f"/dev/fd/{file.fileno()}"  # type: ignore[attr-defined]
    except (AttributeError, OSError, ValueError):
        return None
    return path if os.path.isfile(path) and _is_at(file, path) else None


def _shown(path: str) -> str:
    """A name need not be valid Unicode."""
    return os.fsencode(path).decode(errors="replace")


def _is_at(file: object, path: str) -> bool:
    """A file object's name may also be that of an upload, or of a member of an archive."""
    try:
        return os.path.samestat(os.fstat(file.fileno()), os.stat(path))  # type: ignore[attr-defined]
    except (AttributeError, OSError, ValueError):
        return False
