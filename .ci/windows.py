"""Checks what the command does only on Windows. `.ci/windows` runs it, with Wine set up."""

import contextlib
import os
import pty
import signal
import subprocess
import tempfile
import unittest
from pathlib import Path

from common import BINARY

OLD = b"M\xc9uller\n"
NEW = "Müller\n".encode()


def run(args: str) -> subprocess.CompletedProcess[bytes]:
    return subprocess.run([BINARY, *args.split()], input=b"", capture_output=True, timeout=60)


def on_console(args: str) -> tuple[int, str]:
    """The status, and what is shown. Wine makes a console of a terminal."""
    child, terminal = pty.fork()
    if child == 0:
        os.execv(BINARY, [str(BINARY), *args.split()])
    shown = b""
    # Linux ends a terminal's output with an error.
    with contextlib.suppress(OSError):
        while piece := os.read(terminal, 4096):
            shown += piece
    os.close(terminal)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), shown.decode()


def neighbour(*args: str) -> subprocess.Popen[bytes]:
    child = subprocess.Popen([BINARY.with_name("neighbour"), *args], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    assert child.stdout and child.stdout.readline() == b"ready\n"
    return child


class OnWindows(unittest.TestCase):
    def setUp(self) -> None:
        self.enterContext(contextlib.chdir(self.enterContext(tempfile.TemporaryDirectory())))
        Path("in").write_bytes(OLD)
        Path("out").write_bytes(b"precious")

    def prints(self, args: str, expected: bytes) -> None:
        done = run(args)
        self.assertEqual((done.returncode, done.stdout), (0, expected), done.stderr)

    def refuses(self, args: str, words: str) -> None:
        done = run(args)
        self.assertEqual(done.returncode, 2, done.stderr)
        self.assertIn(words, done.stderr.decode())

    def is_untouched(self) -> None:
        self.assertEqual(sorted(os.listdir()), ["in", "out"])
        self.assertEqual(Path("out").read_bytes(), b"precious")

    def test_wildcards_name_the_inputs(self) -> None:
        Path("Bücher").mkdir()
        Path("Bücher/a[1].mab").write_bytes(b"1")
        Path("Bücher/B.MAB").write_bytes(b"2")
        self.prints(r"-f mab2 Bücher\*.mab i?", b"12" + NEW)
        self.prints(r"-f mab2 */a[1].*", b"1")
        self.prints(r"-f mab2 Z:i*", NEW)
        long_path = r"\\?\Z:" + os.getcwd().replace("/", "\\")
        self.prints(rf"-f mab2 {long_path}\in {long_path}\i*", NEW * 2)
        self.prints(r"-f mab2 Bücher\* --output-dir new", b"")
        self.assertEqual(sorted(os.listdir("new")), ["B.MAB", "a[1].mab"])

    def test_wildcards_that_match_too_few_or_too_many_are_an_error(self) -> None:
        self.refuses("-f mab2 in *.mab -o out", "*.mab: cannot read: no file matches")
        self.refuses("explain -f mab2 *", "*: cannot read: several files match")
        self.prints("explain -f mab2 i*", run("explain -f mab2 in").stdout)
        self.is_untouched()

    def test_names_that_differ_in_letter_case_are_one_file(self) -> None:
        self.refuses("-f mab2 in -o neü --report NEÜ", "--report")
        self.refuses("-f mab2 in --rejects IN", "--rejects")
        self.is_untouched()
        for name in "a/x", "b/X":
            Path(name).parent.mkdir()
            Path(name).write_bytes(OLD)
        self.refuses("-f mab2 a/x b/X --output-dir new", "both a/x and b/X")

    def test_a_folder_that_cannot_be_written_is_an_error(self) -> None:
        for output in r"missing\out", r"in\out", ".", "new\\", "*.txt":
            self.refuses(f"-f mab2 in -o {output}", "cannot write")
        self.is_untouched()

    def test_a_read_only_file_is_not_replaced(self) -> None:
        Path("out").chmod(0o444)
        self.refuses("-f mab2 in -o out", "out: cannot write")
        self.is_untouched()

    def test_a_file_that_another_program_holds_stops_the_run_before_any_output(self) -> None:
        with neighbour("hold", "out"):
            self.refuses("-f mab2 in -o out", "out: cannot write")
            self.refuses("-f mab2 in -o new --report log --worklist out", "out: cannot write")
        self.is_untouched()

    def test_an_input_that_the_shell_appends_to_is_refused(self) -> None:
        program = "Z:" + str(BINARY.with_suffix(".exe")).replace("/", "\\")
        done = subprocess.run(["wine", "cmd", "/c", program, "-fmab2", "in", ">>", "in"], capture_output=True)
        self.assertIn(b"would overwrite the input", done.stderr)
        self.assertEqual(Path("in").read_bytes(), OLD)

    def test_devices_and_named_pipes_are_written_and_not_replaced(self) -> None:
        self.prints("-f mab2 in -o NUL --report nul", b"")
        with neighbour("pipe", r"\\.\pipe\records") as reader:
            try:
                self.prints(r"-f mab2 in -o \\.\pipe\records", b"")
                self.assertEqual(reader.communicate(timeout=60)[0], NEW)
            finally:
                reader.kill()
        self.is_untouched()

    def test_ctrl_c_leaves_no_temporary_file(self) -> None:
        with subprocess.Popen([BINARY, "-fmab2", "-oout", "--report=log"], stdin=subprocess.PIPE) as child:
            assert child.stdin
            # This returns only when the command has taken nearly all of it.
            child.stdin.write(OLD * 200_000)
            self.assertEqual(len(os.listdir()), 4)
            # Wine makes Ctrl-C of it.
            child.send_signal(signal.SIGINT)
            self.assertEqual(child.wait(timeout=60), 130)
        self.is_untouched()

    def test_a_console_shows_unicode_and_says_where_other_charsets_go(self) -> None:
        status, shown = on_console("-f mab2 in")
        self.assertEqual(status, 0, shown)
        self.assertIn("Müller", shown)
        status, shown = on_console("-f mab2 -t ansel in")
        self.assertEqual(status, 2, shown)
        self.assertIn("UTF-8;", shown)
        self.assertIn("-o", shown)


if __name__ == "__main__":
    unittest.main()
