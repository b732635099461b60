"""Time one-shot library calls from inside a process, in each language.

A driver takes a spec, a file and a count. For each of that many checked round trips it prints the
compressed size and the seconds of both calls.
"""

import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from runner import CTXCOMP, ROOT, output

DRIVERS = ROOT / "bench/drivers"
# The libraries are built beside the command, with the same profile.
BUILD = CTXCOMP.parent

Driver = list[str | Path]


class Call(NamedTuple):
    size: int
    compress: float
    decompress: float


def _cargo_build(*targets: str) -> None:
    profile = "dev" if BUILD.name == "debug" else BUILD.name
    output("cargo", "build", "-q", "--profile", profile, "--target-dir", BUILD.parent, *targets)


def rust() -> Driver:
    _cargo_build("--example", "time_calls")
    return [BUILD / "examples/time_calls"]


def c() -> Driver:
    _cargo_build()
    program = BUILD / "time_calls_c"
    flags = ["-O2", "-Wall", "-Wextra", "-Werror", f"-I{ROOT}/include"]
    libraries = [str(BUILD / "libctxcomp.a"), "-lpthread", "-ldl", "-lm"]
    output("cc", *flags, "-o", program, DRIVERS / "time_calls.c", *libraries)
    return [program]


def python() -> Driver:
    return [sys.executable, DRIVERS / "time_calls.py"]


def node() -> Driver:
    return ["node", DRIVERS / "time_calls.js"]


def time_calls(driver: Driver, spec: str, content: bytes, count: int) -> list[Call]:
    with tempfile.NamedTemporaryFile() as file:
        Path(file.name).write_bytes(content)
        lines = map(str.split, output(*driver, spec, file.name, str(count)).splitlines())
    return [Call(int(size), float(there), float(back)) for size, there, back in lines]
