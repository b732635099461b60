"""Run compressors as whole processes, and count a result only after an exact round trip.

$CTXCOMP names the command to measure; the default is target/release/ctxcomp.
"""

import filecmp
import hashlib
import json
import os
import shlex
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import IO, NamedTuple

ROOT = Path(__file__).resolve().parent.parent
CTXCOMP = Path(os.environ.get("CTXCOMP", ROOT / "target/release/ctxcomp")).absolute()
MB = 1_000_000


class Failure(SystemExit):
    """Ends a benchmark with a message, rather than with a figure that cannot be trusted."""


class Usage(NamedTuple):
    cpu: float  # user and system seconds
    wall: float
    peak: int  # resident bytes


class Result(NamedTuple):
    original: int
    size: int
    compress: Usage
    decompress: Usage
    digest: str = ""  # of the compressed bytes

    @property
    def bpc(self) -> float:
        return 8 * self.size / self.original

    @property
    def peak(self) -> int:
        return max(self.compress.peak, self.decompress.peak)


class Compressor(NamedTuple):
    """Two commands, which are filters unless they are those of an archiver.

    An archiver's commands run in a folder with the file `in`. The first makes the file
    `archive`, and the second makes `out` or writes to standard output.
    """

    name: str
    compress: Sequence[str]
    decompress: Sequence[str]
    archive: str | None = None


def with_key(spec: str, setting: str) -> str:
    return f"{spec}{',' if ':' in spec else ':'}{setting}"


def model(spec: str, threads: int = 1, simd: str | None = None) -> Compressor:
    command = [str(CTXCOMP), "-c", f"-T{threads}"]
    if simd:
        command = ["env", f"CTXCOMP_SIMD={simd}", *command]
    return Compressor(spec, [*command, "-m", spec], [*command, "-d"])


def catalogue() -> list[str]:
    return [line.split()[0] for line in output(CTXCOMP, "--models").splitlines()]


def memory_needed(spec: str) -> int:
    """The bound that the library states for a spec, which the command lists without its window."""
    frame = subprocess.check_output([CTXCOMP, "-m", spec], input=b"")
    listed = json.loads(subprocess.check_output([CTXCOMP, "-l", "--json"], input=frame))
    return int(listed["memory"] + listed["window"])


def require(program: str | Path) -> None:
    if not shutil.which(program):
        raise Failure(f"{program} is not there; docs/benchmarks.md says what to build and install")


def output(*command: str | Path) -> str:
    require(command[0])
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True, cwd=ROOT)
    if done.returncode:
        raise Failure(f"{shlex.join(map(str, command))} ended with status {done.returncode}")
    return done.stdout


class Process:
    """A running command whose use of time and memory is recorded.

    GNU time starts it, because Linux counts a parent's memory in the peak of its direct child.
    """

    def __init__(
        self,
        command: Sequence[str],
        source: IO[bytes] | int,
        sink: IO[bytes] | int,
        folder: Path | None = None,
    ) -> None:
        require("time")
        require(command[0])
        self.command = command
        self.log = tempfile.TemporaryFile()  # noqa: SIM115 (`wait` closes it)
        self.start = time.perf_counter()
        self.child = subprocess.Popen(
            ["time", "-qf", "\n%M", *command],
            stdin=source,
            stdout=sink,
            stderr=self.log,
            cwd=folder,
        )

    def wait(self) -> Usage:
        _, status, used = os.wait4(self.child.pid, 0)
        wall = time.perf_counter() - self.start
        self.child.returncode = os.waitstatus_to_exitcode(status)
        with self.log:
            self.log.seek(0)
            errors, _, kibibytes = self.log.read().decode(errors="replace")[:-1].rpartition("\n")
        if self.child.returncode:
            command = shlex.join(self.command)
            raise Failure(f"{command} ended with status {self.child.returncode}: {errors.strip()}")
        return Usage(used.ru_utime + used.ru_stime, wall, int(kibibytes) * 1024)


def _run(command: Sequence[str], source: Path, sink: Path) -> Usage:
    with source.open("rb") as reader, sink.open("wb") as writer:
        return Process(command, reader, writer, source.parent).wait()


def round_trip(compressor: Compressor, content: bytes) -> Result:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        original, packed, printed, out = (folder / n for n in ("in", "packed", "printed", "out"))
        original.write_bytes(content)
        compress = _run(compressor.compress, original, packed)
        if compressor.archive:
            packed = folder / compressor.archive
        # Out of the way, so that a decompressor cannot pass by finding it.
        original = original.rename(folder / "expected")
        decompress = _run(compressor.decompress, packed, printed)
        if not filecmp.cmp(original, out if out.exists() else printed, shallow=False):
            raise Failure(f"{compressor.name} did not give its {len(content):,} bytes back")
        frame = packed.read_bytes()
    return Result(len(content), len(frame), compress, decompress, hashlib.sha256(frame).hexdigest())


def total(results: Iterable[Result]) -> Result:
    """Add sizes and times, and take the highest peak."""

    def add(usages: Sequence[Usage]) -> Usage:
        cpu, wall, peak = zip(*usages, strict=True)
        return Usage(sum(cpu), sum(wall), max(peak))

    original, size, compress, decompress, _ = zip(*results, strict=True)
    return Result(sum(original), sum(size), add(compress), add(decompress))


def read_folder(folder: Path, limit: int | None = None) -> dict[str, bytes]:
    """Read up to `limit` bytes of every file below a folder, leaving out empty files."""
    paths = sorted(path for path in folder.rglob("*") if path.is_file() and path.stat().st_size)
    if not paths:
        raise Failure(f"{folder} is not a folder with files in it")
    return {str(path.relative_to(folder)): path.read_bytes()[:limit] for path in paths}
