"""Listing a compressed tar and fetching one member, beside 7-Zip and pixz.

Each FOLDER is archived with every program's defaults, on all cores. Needs tar, 7zz, pixz and zpaq.
"""

import argparse
import random
import statistics
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

from report import amount, publish, table
from runner import CTXCOMP, ROOT, Failure, Process, output

FETCHES = 9
SMALL = 20_000


class Archiver(NamedTuple):
    """Shell commands that run beside `in.tar`, make `a`, and are given the folder or a member."""

    name: str
    create: str
    list: str = ""
    fetch: str = ""
    everything: str = ""


ARCHIVERS = [
    Archiver(
        "ctxcomp",
        f"{CTXCOMP} < in.tar > a",
        f"{CTXCOMP} --members a",
        f'{CTXCOMP} -dc --member "$1" a | tar -xO',
        f"{CTXCOMP} -t a",
    ),
    Archiver("ctxcomp, `index=off`", f"{CTXCOMP} -m balanced --long < in.tar > a"),
    Archiver(
        "7-Zip", '7zz a -t7z a.7z "$1" && mv a.7z a', "7zz l a", '7zz e -so a "$1"', "7zz t a"
    ),
    Archiver("pixz", "pixz < in.tar > a", "pixz -l a", 'pixz -x "$1" < a | tar -xO', "pixz -d < a"),
    Archiver("zpaq", 'zpaq a a.zpaq "$1" && mv a.zpaq a'),
]


def seconds(command: str, argument: Path, place: Path) -> float:
    with (place / "printed").open("wb") as sink:
        shell = ["sh", "-c", command, "sh", str(argument)]
        return Process(shell, subprocess.DEVNULL, sink, place).wait().wall


def fetched(archiver: Archiver, file: Path, folder: Path, place: Path) -> float:
    # 7-Zip is given the whole path, and keeps its last part as tar does.
    taken = seconds(archiver.fetch, file.relative_to(folder.parent), place)
    if (place / "printed").read_bytes() != file.read_bytes():
        raise Failure(f"{archiver.name} did not give {file} back")
    return taken


def rows(folder: Path, place: Path) -> list[list[str]]:
    output("tar", "--sort=name", "-cf", place / "in.tar", "-C", folder.parent, folder.name)
    files = sorted(path for path in folder.rglob("*") if path.is_file() and not path.is_symlink())
    small = random.Random(1).sample([f for f in files if 0 < f.stat().st_size < SMALL], FETCHES)
    found = [
        [f"**{folder.name}**, {len(files):,} files", amount((place / "in.tar").stat().st_size)]
    ]
    for archiver in ARCHIVERS:
        seconds(archiver.create, folder, place)
        row = [archiver.name, f"{(place / 'a').stat().st_size:,}"]
        if archiver.fetch:
            fetches = [fetched(archiver, file, folder, place) for file in small]
            times = [
                seconds(archiver.list, folder, place),
                statistics.median(fetches),
                max(fetches),
                seconds(archiver.everything, folder, place),
            ]
            row += [f"{time:.2f}" for time in times]
        found.append(row)
    return [row + [""] * (6 - len(row)) for row in found]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", metavar="FOLDER", type=Path, nargs="+")
    parser.add_argument("--publish", action="store_true", help="put the table into the manual")
    arguments = parser.parse_args()
    found = []
    for folder in arguments.folders:
        with tempfile.TemporaryDirectory() as place:
            found += rows(folder.resolve(), Path(place))
    text = table(["", "Bytes", "List, s", "One member, s", "Slowest, s", "All, s"], found)
    print(text)
    if arguments.publish:
        publish("members", text, ROOT / "docs/archives.md")


if __name__ == "__main__":
    main()
