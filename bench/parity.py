"""Parity of 5% beside par2's, on one thread: size, time, and mending a burst of 3% of the file.

Neither looks at what the bytes mean, so the file is compressed noise. Needs par2.
"""

import argparse
import filecmp
import random
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from report import megabytes, publish, table
from runner import CTXCOMP, MB, ROOT, Failure, Process, Usage

BURST = 0.03
TITLES = ["", "Size added", "Adding, s", "Checking, s", "Mending, s", "Memory, MB"]


def timed(folder: Path, *command: str | Path) -> Usage:
    return Process(list(map(str, command)), subprocess.DEVNULL, subprocess.DEVNULL, folder).wait()


def trial(name: str, original: Path, commands: Sequence[Sequence[str | Path]]) -> list[str]:
    """The commands protect `a.ctx`, check it, and mend it in place or into `mended`."""
    add, check, mend = commands
    with tempfile.TemporaryDirectory() as place:
        folder, size = Path(place), original.stat().st_size
        file = Path(shutil.copy(original, folder / "a.ctx"))
        usages = [timed(folder, *add), timed(folder, *check)]
        added = sum(path.stat().st_size for path in folder.iterdir()) - size
        whole = shutil.copy(file, folder / "whole")
        with file.open("r+b") as damaged:
            damaged.seek(size // 3)
            damaged.write(bytes(int(BURST * (size + added))))
        usages.append(timed(folder, *mend))
        mended = folder / "mended"
        if not filecmp.cmp(mended if mended.exists() else file, whole, shallow=False):
            raise Failure(f"{name} did not mend the file")
    times = (f"{usage.cpu:.2f}" for usage in usages)
    return [name, f"{added / size:.2%}", *times, megabytes(max(usage.peak for usage in usages))]


def compare(size: int) -> str:
    ours: list[list[str | Path]] = [
        [CTXCOMP, "--parity", "a.ctx"],
        [CTXCOMP, "--scrub", "a.ctx"],
        [CTXCOMP, "--repair", "a.ctx", "-o", "mended"],
    ]
    par2 = [["par2", *job.split(), "-qq", "-t1", "a.par2", "a.ctx"] for job in ("c -r5", "v", "r")]
    with tempfile.TemporaryDirectory() as place:
        noise, rng = Path(place, "noise"), random.Random(1)
        with noise.open("wb") as file:
            file.writelines(rng.randbytes(MB) for _ in range(size))
        timed(noise.parent, CTXCOMP, "-m", "turbo", noise)
        original = noise.with_suffix(".ctx")
        return table(TITLES, [trial("ctxcomp", original, ours), trial("par2", original, par2)])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=300, help="of the file, in MB")
    parser.add_argument("--publish", action="store_true", help="write into docs/repair.md")
    arguments = parser.parse_args()
    method = (
        f"`bench/parity.py` gives 5% to a file of {arguments.size} MB, and then mends a burst of "
        f"{BURST:.0%}. Times are processor time on one thread."
    )
    text = f"{method}\n\n{compare(arguments.size)}"
    print(text)
    if arguments.publish:
        publish("parity", text, ROOT / "docs/repair.md")
