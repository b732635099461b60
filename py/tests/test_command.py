"""The command that the package ships."""

import signal
import subprocess
import sys
import time

import pytest
from support import SMALL, TEXT, noise, python

import ctxcomp

COMMAND = [sys.executable, "-m", "ctxcomp"]


def test_it_writes_what_the_library_does():
    frame = python("-m", "ctxcomp", "-m", SMALL, input=TEXT)
    assert frame == ctxcomp.compress(TEXT, SMALL)
    assert python("-m", "ctxcomp", "-d", input=frame) == TEXT


def test_it_takes_a_name_that_is_not_utf_8(tmp_path):
    source = tmp_path / "caf\udce9"
    source.write_bytes(TEXT)
    python("-m", "ctxcomp", source)
    assert ctxcomp.decompress((tmp_path / "caf\udce9.ctx").read_bytes()) == TEXT


@pytest.mark.parametrize(("flag", "status"), [("-d", 1), ("--no-such-flag", 2)])
def test_a_failure_has_a_status_and_no_traceback(flag, status):
    done = subprocess.run([*COMMAND, flag], input=b"junk", capture_output=True)
    assert done.returncode == status
    assert done.stderr
    assert b"Traceback" not in done.stderr


def test_ctrl_c_leaves_no_partial_output(tmp_path):
    with subprocess.Popen(
        [*COMMAND, "-o", tmp_path / "out.ctx"],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        # A shell's background job inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        command.stdin.write(noise(1000))
        command.stdin.flush()
        while not any(tmp_path.iterdir()):
            assert command.poll() is None
            time.sleep(0.01)
        command.send_signal(signal.SIGINT)
        assert command.wait(timeout=60) == -signal.SIGINT
        assert command.stderr.read() == b""
    assert not any(tmp_path.iterdir())
