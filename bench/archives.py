"""Far repeats, on real releases from PyPI, beside the archivers made for them.

The files are fetched into FOLDER once. Needs pip, xz, zstd, lrzip and zpaq.
"""

import argparse
import gzip
import io
import json
import random
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path

from report import megabytes, publish, table
from runner import CTXCOMP, MB, Compressor, Failure, Process, round_trip

TREE = ("sympy", "1.13.3")
VERSIONS = ("pip", ["23.2.1", "23.3.2", "24.0", "24.2"])
DAYS = 3
EDITED_SHARE = 20

DEFAULT = Compressor("ctxcomp", [str(CTXCOMP), "-cT1"], [str(CTXCOMP), "-dcT1"])
NO_LONG = Compressor("ctxcomp --no-long", [*DEFAULT.compress, "--no-long"], DEFAULT.decompress)
PEERS = [
    Compressor("xz -9", ["xz", "-9cT1"], ["xz", "-dc"]),
    Compressor("zstd -19 --long=31", ["zstd", "-19c", "--long=31"], ["zstd", "-dc", "--long=31"]),
    Compressor(
        "lrzip",
        ["lrzip", "-q", "-p1", "-o", "a.lrz", "in"],
        ["lrzip", "-qd", "-p1", "-o", "out", "a.lrz"],
        "a.lrz",
    ),
    Compressor(
        "zpaq -m5",
        ["zpaq", "a", "a.zpaq", "in", "-m5", "-t1"],
        ["zpaq", "x", "a.zpaq", "in", "-to", "out", "-t1"],
        "a.zpaq",
    ),
]


def fetch(folder: Path, package: str, version: str, *flags: str) -> Path:
    place = folder / f"{package}-{version}"
    if not any(place.glob("*")):
        pip = [sys.executable, "-m", "pip", "-q", "download", "--no-deps", "-d", str(place)]
        subprocess.run([*pip, *flags, f"{package}=={version}"], check=True)
    return next(place.iterdir())


def source_tar(folder: Path, package: str, version: str) -> bytes:
    return gzip.decompress(fetch(folder, package, version, "--no-binary", package).read_bytes())


def members(tar: bytes) -> Iterator[tuple[tarfile.TarInfo, bytes]]:
    with tarfile.open(fileobj=io.BytesIO(tar)) as archive:
        for member in archive:
            if file := archive.extractfile(member):
                yield member, file.read()


def edited(content: bytes, chance: random.Random) -> bytes:
    """Add, change or remove a line at three places."""
    lines = content.splitlines(keepends=True) or [b""]
    for _ in range(3):
        at = chance.randrange(len(lines))
        new = b"    limit_%d = check(%d)\n" % (chance.randrange(1000), chance.randrange(10**6))
        lines[at : at + 1] = chance.choice([[new, lines[at]], [new], [b""]])
    return b"".join(lines)


def snapshots(tar: bytes, days: int) -> bytes:
    """Make a tar with a folder for each day. A twentieth of the files are edited every day."""
    files, chance, buffer = list(members(tar)), random.Random(1), io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w", format=tarfile.GNU_FORMAT) as archive:
        for day in range(days):
            for index in chance.sample(range(len(files)), len(files) // EDITED_SHARE * bool(day)):
                member, content = files[index]
                member.mtime = int(member.mtime) + chance.randrange(86400)
                files[index] = member, edited(content, chance)
            for member, content in files:
                entry = tarfile.TarInfo(f"day-{day + 1}/{member.name}")
                entry.size, entry.mtime = len(content), int(member.mtime)
                archive.addfile(entry, io.BytesIO(content))
    return buffer.getvalue()


class Bench:
    """Keeps each peer's results in the folder, since they take minutes and do not change."""

    def __init__(self, folder: Path) -> None:
        self.saved = folder / "peers.json"
        self.peers = json.loads(self.saved.read_text()) if self.saved.exists() else {}

    def cells(self, compressor: Compressor, title: str, content: bytes) -> list[str]:
        key = f"{compressor.name} on {title}"
        if key not in self.peers or compressor.name.startswith("ctxcomp"):
            result = round_trip(compressor, content)
            times = f"{result.compress.cpu:.1f}, {result.decompress.cpu:.1f}"
            self.peers[key] = [f"{result.size:,}", times]
            self.saved.write_text(json.dumps(self.peers))
        return list(self.peers[key])

    def table(self, cases: dict[str, tuple[list[Compressor], bytes]]) -> str:
        titles, rows = ["Compressor"], dict[str, list[str]]()
        for title, (compressors, content) in cases.items():
            titles += [f"{title} ({megabytes(len(content))} MB)", "Seconds"]
            for each in compressors:
                rows.setdefault(each.name, [each.name]).extend(self.cells(each, title, content))
        return table(titles, rows.values())


def archives(folder: Path) -> str:
    tree, (package, versions) = source_tar(folder, *TREE), VERSIONS
    releases = b"".join(source_tar(folder, package, version) for version in versions)
    compressors = [DEFAULT, NO_LONG, *PEERS]
    sizes = Bench(folder).table(
        {
            "Three snapshots": (compressors, snapshots(tree, DAYS)),
            "Four releases": (compressors, releases),
        }
    )
    alone = round_trip(DEFAULT, snapshots(tree, 1)).size
    return f"{sizes}\n\nThe first snapshot alone takes {alone:,} bytes."


def far_copy(folder: Path) -> str:
    """Put 5 GB of random bytes between two copies of 10 MB, and go from file to file."""
    chance, piece = random.Random(1), 10 * MB
    copied, filler = chance.randbytes(piece), 500
    with tempfile.TemporaryDirectory(dir=folder) as name:
        original, packed, back = (Path(name) / file for file in ("in", "in.ctx", "out"))
        with original.open("wb") as file:
            file.write(copied)
            file.writelines(chance.randbytes(piece) for _ in range(filler))
            file.write(copied)
        commands = [["--long=8G", original], ["-d", packed, "-o", back]]
        peaks = [
            Process([str(word) for word in (CTXCOMP, *flags)], subprocess.DEVNULL, 1).wait().peak
            for flags in commands
        ]
        if subprocess.run(["cmp", "-s", original, back]).returncode:
            raise Failure("the far copy did not come back")
        saved = original.stat().st_size - packed.stat().st_size
    return (
        f"With `--long=8G`, a copy of 10 MB that lies 5 GB back saves {megabytes(saved)} MB. "
        f"Compression takes {megabytes(peaks[0])} MB of memory, and decompression "
        f"{megabytes(peaks[1])} MB."
    )


PARTS = {"archives": archives, "far-copy": far_copy}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--publish", action="store_true", help="write into docs/benchmarks.md")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for part in arguments.only:
        text = PARTS[part](arguments.folder)
        print(text, end="\n\n", flush=True)
        if arguments.publish:
            publish(part, text)
