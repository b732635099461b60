"""Memory that runs out, and memory that is given back. Each case has a process of its own."""

import sys

import pytest
from support import python

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")

PRELUDE = """
import ctxcomp, io, resource

def mapped():
    with open("/proc/self/statm") as status:
        return int(status.read().split()[0]) * resource.getpagesize()

text = b"".join(b"%d squared is %d\\n" % (n, n * n) for n in range(12_000))
frame = ctxcomp.compress(text, "fast")
"""

SQUEEZE = """
unlimited = resource.getrlimit(resource.RLIMIT_AS)
room, refusals = 1 << 18, 0
while True:
    resource.setrlimit(resource.RLIMIT_AS, (mapped() + room, unlimited[1]))
    try:
        result = call()
        break
    except MemoryError as error:
        refusals += isinstance(error, ctxcomp.OutOfMemoryError)
    finally:
        resource.setrlimit(resource.RLIMIT_AS, unlimited)
    room += room // 2
print(refusals > 0, result == call())
"""

# Otherwise the allocator keeps freed memory, and serves a later call from that.
NO_RESERVE = {"MALLOC_MMAP_THRESHOLD_": "65536"}


@pytest.mark.parametrize(
    "call",
    [
        "ctxcomp.compress(text, 'fast')",
        "ctxcomp.compress(text, 'fast:segment=100K', threads=2)",
        "ctxcomp.decompress(frame)",
        "ctxcomp.open(io.BytesIO(frame)).read()",
        "ctxcomp.score_bytes(text, 'fast')",
        "ctxcomp.Dictionary.train([text], 'fast', max_size='9K').compress_message(text[:99])",
    ],
)
def test_a_failed_allocation_is_an_error(call):
    script = f"{PRELUDE}call = lambda: {call}{SQUEEZE}"
    assert python("-c", script, env=NO_RESERVE).split() == [b"True", b"True"]


def test_a_model_is_freed_when_its_frame_ends():
    script = """
kept, before = [], mapped()
for _ in range(20):
    compressor, decompressor = ctxcomp.Compressor("fast"), ctxcomp.Decompressor()
    kept += compressor, decompressor
    decompressor.decompress(compressor.compress(b"a") + compressor.flush(ctxcomp.FLUSH_BLOCK))
    live = mapped()
    decompressor.decompress(compressor.flush())
    freed = live - mapped()
print(freed > 1 << 20, mapped() - before < freed)
"""
    assert python("-c", PRELUDE + script, env=NO_RESERVE).split() == [b"True", b"True"]
