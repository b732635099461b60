"""The commands `ctxcomp`, `ctxcat` and `ctxgrep`."""

import os
import signal
import sys
from contextlib import suppress
from pathlib import Path

from . import _native


def main() -> int:
    """Run the command on `sys.argv`, and return its exit status."""
    return _run(sys.argv[1:])


def cat() -> int:
    """Run `ctxcat`."""
    return _run(["-dcf", *sys.argv[1:]])


def grep() -> int:
    """Become `ctxgrep`, which is a bash script. An sdist could not keep it executable."""
    script = Path(__file__).with_name("ctxgrep.sh").read_text()
    if sys.platform != "win32":
        # Python ignores this signal, and grep would inherit that.
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
        with suppress(FileNotFoundError):
            os.execvp("bash", ["bash", "-c", script, *sys.argv])
    print("ctxgrep: this needs bash and grep, on a system other than Windows", file=sys.stderr)
    return 2


def _run(arguments: list[str]) -> int:
    # Python's handler only sets a flag, which nothing would read until the command had ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_command(["ctxcomp", *arguments])


if __name__ == "__main__":
    sys.exit(main())
