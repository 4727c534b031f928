"""Checks what scripts/release has put into dist/: the checksums, the licences, and what each program needs."""

import re
import subprocess
import tarfile
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DIST = ROOT / "dist"
NOTICES = ["LICENSE-MIT", "LICENSE-APACHE", "mappings/detection/NOTICE"]
GLIBC = (2, 28)
WINDOWS_DLLS = re.compile(r"(api-ms-win-.*|advapi32|bcryptprimitives|kernel32|msvcrt|ntdll|user32|userenv|ws2_32)\.dll")


def members(path: Path) -> list[bytes]:
    if path.suffix == ".html":
        return [path.read_bytes()]
    if path.suffix in (".zip", ".whl"):
        with zipfile.ZipFile(path) as archive:
            return [archive.read(name) for name in archive.namelist()]
    with tarfile.open(path) as tar:
        return [file.read() for member in tar if (file := tar.extractfile(member))]


def headers(objdump: str, program: bytes) -> str:
    with tempfile.NamedTemporaryFile() as file:
        Path(file.name).write_bytes(program)
        return subprocess.check_output([objdump, "--private-headers", file.name], text=True)


def check_for_linux(program: bytes) -> str:
    versions = re.findall(r"GLIBC_(\d+)\.(\d+)", headers("objdump", program))
    newest = max((int(major), int(minor)) for major, minor in versions)
    assert newest <= GLIBC, f"it needs glibc {newest}"
    return f"glibc {newest[0]}.{newest[1]}"


def check_for_windows(program: bytes) -> str:
    dlls = set(re.findall(r"dll name: (\S+)", headers("x86_64-w64-mingw32-objdump", program).lower()))
    assert dlls and all(WINDOWS_DLLS.fullmatch(dll) for dll in dlls), f"it needs {dlls}"
    return "only DLLs of Windows"


def main() -> None:
    downloads = sorted(DIST.glob("bibcodec*"))
    summed = subprocess.check_output(["sha256sum", "--check", "SHA256SUMS"], cwd=DIST, text=True)
    assert sorted(summed.splitlines()) == sorted(f"{path.name}: OK" for path in downloads), summed

    programs = 0
    for path in downloads:
        files = members(path)
        for notice in NOTICES:
            text = (ROOT / notice).read_bytes()
            assert any(text in file for file in files), f"{path.name} lacks {notice}"
        needs = [check_for_linux(file) for file in files if file.startswith(b"\x7fELF")]
        needs += [check_for_windows(file) for file in files if file.startswith(b"MZ")]
        programs += len(needs)
        print(f"{path.name}: {path.stat().st_size:,} bytes", *needs, sep="; needs ")
    assert programs == 3, "there must be two commands and the module for Python"


if __name__ == "__main__":
    main()
