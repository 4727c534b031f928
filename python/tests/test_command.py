import signal
import subprocess
import sys
from pathlib import Path

import pytest

COMMAND = Path(sys.executable).parent / "bibcodec"
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


@pytest.mark.parametrize(
    ("args", "data", "status", "text"),
    [("-f mab2", b"\xc9u", 0, "ü"), ("-f mab2", b"\xb3", 1, "\ufffd"), ("-f no-such", b"", 2, "")],
)
def test_the_wheel_has_the_command_with_its_statuses(args, data, status, text):
    done = subprocess.run([COMMAND, *args.split()], input=data, capture_output=True)
    assert (done.returncode, done.stdout.decode()) == (status, text)


def test_a_closed_pipe_is_no_error():
    with subprocess.Popen([COMMAND, "table", "marc-8", "--as", "csv"], **PIPES) as process:
        assert process.stdout.read(1)
        process.stdout.close()
        assert (process.wait(), process.stderr.read()) == (0, b"")


def test_ctrl_c_ends_it_without_a_traceback():
    def allow_ctrl_c():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen([COMMAND, "-f", "mab2"], preexec_fn=allow_ctrl_c, **PIPES) as process:
        # More than a pipe holds, so the command is reading by the time this returns.
        process.stdin.write(b"a" * 100_000)
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        assert (process.wait(), process.stderr.read()) == (-signal.SIGINT, b"")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_leaves_no_temporary_file(tmp_path, number):
    def allow_signal():
        signal.signal(number, signal.SIG_DFL)

    command = [COMMAND, "-f", "mab2", "-o", tmp_path / "out"]
    with subprocess.Popen(command, preexec_fn=allow_signal, **PIPES) as process:
        process.stdin.write(b"a" * 100_000)
        process.stdin.flush()
        assert len(list(tmp_path.iterdir())) == 1
        process.send_signal(number)
        assert (process.wait(), process.stderr.read()) == (-number, b"")
    assert list(tmp_path.iterdir()) == []
