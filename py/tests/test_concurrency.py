"""The GIL, signals, and objects that threads share."""

import io
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import SMALL, TEXT, noise, python

import ctxcomp

# Seconds of work for a slow model, in one native call. No test lets it get to the end.
LONG = noise(4_000_000).translate(b"abcdefghijklmnop" * 16)
LONG_FRAMES = ctxcomp.compress(LONG[:20_000], "max") * 500

DICTIONARY = ctxcomp.Dictionary.train([TEXT], "max")

LONG_CALLS = {
    "score": lambda: ctxcomp.score(LONG, "max"),
    "message": lambda: DICTIONARY.compress_message(LONG),
    "classify": lambda: ctxcomp.classify(LONG, {"only": DICTIONARY}),
    "compress": lambda: ctxcomp.compress(LONG, "max"),
    "threads": lambda: ctxcomp.compress(LONG, "max:segment=2M", threads=2),
    "decompress": lambda: ctxcomp.decompress(LONG_FRAMES),
}

FRAME = ctxcomp.compress(TEXT, SMALL)
SHORT_CALLS = {
    "message": lambda: DICTIONARY.compress_message(TEXT),
    "compress": lambda: ctxcomp.compress(TEXT),
    "decompress": lambda: ctxcomp.decompress(FRAME),
    "Compressor": lambda: ctxcomp.Compressor(SMALL).compress(TEXT),
    "Decompressor": lambda: ctxcomp.Decompressor().decompress(FRAME),
}


@pytest.fixture
def ctrl_c():
    """Acts as Ctrl-C on the third run of a signal handler.

    Signals that arrive during a call which never looks for them run the handler only once.
    """
    runs = 0

    def handler(number, frame):
        nonlocal runs
        runs += 1
        if runs == 3:
            signal.default_int_handler(number, frame)

    previous = signal.signal(signal.SIGVTALRM, handler)
    yield lambda: signal.setitimer(signal.ITIMER_VIRTUAL, 0.02, 0.02)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    signal.signal(signal.SIGVTALRM, previous)


@pytest.mark.parametrize("call", LONG_CALLS.values(), ids=LONG_CALLS)
def test_ctrl_c_stops_a_long_call(call, ctrl_c):
    ctrl_c()
    with pytest.raises(KeyboardInterrupt):
        call()
    assert ctxcomp.decompress(FRAME) == TEXT


def test_ctrl_c_stops_a_long_call_in_a_greenlet():
    script = """
from gevent import monkey; monkey.patch_all()
import ctxcomp, gevent, os, signal
runs = []
def handler(number, frame):
    runs.append(number)
    if len(runs) == 3:
        raise KeyboardInterrupt
def work():
    content = os.urandom(4_000_000).translate(b"abcdefghijklmnop" * 16)
    signal.signal(signal.SIGVTALRM, handler)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.02, 0.02)
    try:
        ctxcomp.score(content, "max")
    except KeyboardInterrupt:
        return "stopped"
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
print(gevent.spawn(work).get())
"""
    assert python("-c", script).split() == [b"stopped"]


def test_an_interrupted_compressor_does_not_go_on_with_a_gap(ctrl_c):
    compressor = ctxcomp.Compressor("max")
    ctrl_c()
    with pytest.raises(KeyboardInterrupt):
        compressor.compress(LONG)
    with pytest.raises(ctxcomp.MisuseError, match="interrupted"):
        compressor.flush()


@pytest.mark.parametrize("call", SHORT_CALLS.values(), ids=SHORT_CALLS)
def test_the_gil_is_released(call):
    stop, outcome = threading.Event(), []

    def work():
        for _ in range(1000):
            call()
            if stop.is_set():
                return outcome.append("overtaken")

    # With this, the worker keeps the GIL to its end unless the call lets go.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        worker = threading.Thread(target=work)
        worker.start()
        stop.set()
        worker.join()
    finally:
        sys.setswitchinterval(interval)
    assert outcome == ["overtaken"]


def from_threads(call, items):
    with ThreadPoolExecutor(4) as pool:
        return list(pool.map(call, items))


def test_threads_take_turns_at_a_compressor():
    compressor = ctxcomp.Compressor(SMALL)
    parts = [*from_threads(compressor.compress, [TEXT] * 8), compressor.flush()]
    expected = ctxcomp.compress(TEXT * 8, SMALL)
    assert b"".join(sorted(parts, key=expected.index)) == expected


def test_threads_take_turns_at_a_decompressor():
    decompressor = ctxcomp.Decompressor()
    decompressor.decompress(FRAME, 0)
    parts = from_threads(lambda size: decompressor.decompress(b"", size), [100] * 50)
    assert b"".join(sorted(parts, key=TEXT.index)) == TEXT


def test_threads_take_turns_at_a_file():
    lines, target = [b"%d %s\n" % (n, b"ab" * n) for n in range(150)], io.BytesIO()
    with ctxcomp.open(target, "w", model=SMALL) as file:
        from_threads(file.write, lines)
    target.seek(0)
    with ctxcomp.open(target) as file:
        assert sorted(from_threads(file.readline, [-1] * len(lines))) == sorted(lines)


def test_the_interpreter_can_exit_during_a_call_and_with_a_file_open(tmp_path):
    script = """
import ctxcomp, os, threading
threading.Thread(target=ctxcomp.compress, args=[os.urandom(30 << 20)], daemon=True).start()
file = ctxcomp.open("left-open.ctx", "wt", encoding="ascii")
file.write("last words")
"""
    python("-c", script, cwd=tmp_path)
    assert ctxcomp.decompress((tmp_path / "left-open.ctx").read_bytes()) == b"last words"
