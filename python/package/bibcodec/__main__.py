"""The `bibcodec` command. It is the same code as the binary that Cargo builds."""

import signal
import sys

from . import _native


def main() -> None:
    # Python's own handling would keep Ctrl-C from ending the run. One that is ignored stays so.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    if sys.platform != "win32":
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    sys.exit(_native.run_command(["bibcodec", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
