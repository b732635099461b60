"""What a forked child inherits either works or says why not, and the parent loses nothing."""

import textwrap

import pytest
from support import ROOT, python

PRELUDE = f"""
import io, logging, os, signal, sys, threading, warnings
sys.path.insert(0, {str(ROOT / "py/tests")!r})
from support import SMALL, TEXT, noise
import ctxcomp
warnings.simplefilter("ignore", DeprecationWarning)

def in_child(work=lambda: None):
    "The child ends as a program does, with all its finalisers."
    if os.fork() == 0:
        signal.alarm(60)
        work()
        sys.exit(0)
    assert os.wait()[1] == 0

def refused(call):
    try:
        call()
    except ctxcomp.MisuseError as error:
        assert "fork" in str(error), error
    else:
        raise AssertionError("it went on")

def left_running(call):
    "Starts a thread, and returns once that has let go of the GIL inside the call."
    sys.setswitchinterval(1000)
    threading.Thread(target=call, daemon=True).start()

LONG = noise(8_000_000).translate(b"abcdefghijklmnop" * 16)
"""


@pytest.fixture
def check(tmp_path):
    return lambda script: python("-c", PRELUDE + textwrap.dedent(script), cwd=tmp_path)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("target", ['"a.ctx"', 'open("a.ctx", "wb")'], ids=["path", "object"])
@pytest.mark.parametrize("mode", ["wb", "wt"])
def test_a_child_that_does_not_write_leaves_the_file_to_its_parent(check, mode, target, threads):
    check(f"""
        content = TEXT.decode() if "t" in {mode!r} else TEXT
        with ctxcomp.open({target}, {mode!r}, model=SMALL, threads={threads}) as file:
            file.write(content * 3), file.write(content[:10])
            in_child()
            in_child(lambda: (file.flush(), file.close()))
            file.write(content)
        assert ctxcomp.open("a.ctx").read() == TEXT * 3 + TEXT[:10] + TEXT
    """)


@pytest.mark.parametrize("mode", ["wb", "wt"])
def test_a_child_that_writes_takes_the_frame_over(check, mode):
    check(f"""
        content = TEXT.decode() if "t" in {mode!r} else TEXT
        file = ctxcomp.open("a.ctx", {mode!r}, model=SMALL)
        file.write(content)
        in_child(lambda: (file.write(content[:99]), file.close()))
        assert open("a.ctx", "rb").read() == ctxcomp.compress(TEXT + TEXT[:99], SMALL)
        os._exit(0)
    """)


def test_a_child_can_end_a_frame_in_its_own_memory(check):
    check("""
        target = io.BytesIO()
        file = ctxcomp.open(target, "w", model=SMALL)
        file.write(TEXT)
        def work():
            file.close()
            assert ctxcomp.decompress(target.getvalue()) == TEXT
        in_child(work)
    """)


@pytest.mark.parametrize("threads", [1, 2])
def test_parent_and_child_both_read_on(check, threads):
    check(f"""
        content = noise(600_000)
        with ctxcomp.open("a.ctx", "w", model="fast:block=16K,segment=64K") as file:
            file.write(content)
        file = ctxcomp.open("a.ctx", threads={threads})
        assert file.read(10) == content[:10]
        def read_on():
            assert file.read() == content[10:]
        in_child(read_on)
        read_on()
    """)


def test_a_coder_whose_threads_are_gone_says_so(check):
    check("""
        model, content = "max:block=64K,segment=2M", LONG[:300_000]
        compressor = ctxcomp.Compressor(model, threads=2)
        file = ctxcomp.open(io.BytesIO(), "w", model=model, threads=2)
        compressor.compress(content), file.write(content)
        in_child()
        in_child(lambda: (refused(compressor.flush), refused(lambda: file.write(content))))
        os._exit(0)
    """)


@pytest.mark.parametrize(
    ("make", "call"),
    [
        ('ctxcomp.Compressor("max")', "busy.compress(LONG)"),
        ("ctxcomp.Decompressor()", "busy.decompress(frame)"),
        ('ctxcomp.open(io.BytesIO(), "w", model="max")', "busy.write(LONG)"),
        ("ctxcomp.open(io.BytesIO(frame * 1000))", "busy.read(1 << 30)"),
    ],
    ids=["Compressor", "Decompressor", "writer", "reader"],
)
def test_an_object_that_another_thread_was_using_says_so(check, make, call):
    check(f"""
        frame = ctxcomp.compress(LONG[:100_000], "max")
        busy = {make}
        left_running(lambda: {call})
        in_child(lambda: (refused(lambda: {call}), getattr(busy, "close", int)()))
        os._exit(0)
    """)


@pytest.mark.parametrize("primed", [False, True], ids=["while priming", "while lent out"])
def test_a_dictionary_works_though_another_thread_had_its_only_model(check, primed):
    check(f"""
        saved = ctxcomp.Dictionary.train([LONG[:100_000]], "max").to_bytes()
        expected = ctxcomp.Dictionary(saved).score(TEXT)
        room_for_one = ctxcomp.memory_needed("max") + len(saved)
        dictionary = ctxcomp.Dictionary(saved, memory_limit=room_for_one)
        if {primed}:
            dictionary.score(TEXT)
        left_running(lambda: dictionary.score(LONG))
        threading.Event().wait(0.02)
        def work():
            assert dictionary.score(TEXT) == expected
        in_child(work)
        os._exit(0)
    """)
