"""time_calls.py SPEC FILE COUNT: the Python driver of bench/calls.py."""

import sys
from pathlib import Path
from time import perf_counter

import ctxcomp

spec, path, count = sys.argv[1:]
content = Path(path).read_bytes()
for _ in range(int(count)):
    start = perf_counter()
    frame = ctxcomp.compress(content, spec)
    middle = perf_counter()
    back = ctxcomp.decompress(frame)
    end = perf_counter()
    if back != content:
        sys.exit("the content did not come back")
    print(len(frame), middle - start, end - middle)
