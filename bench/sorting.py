"""Compare `turbo` with xz and the other quick decoders file by file, and fill docs/turbo.md.

The folders hold the files, such as the sets that data.py fetches. Times are the least processor
time of some runs, but for the threads' share, which is by the clock and needs two idle cores.
"""

import argparse
from pathlib import Path
from typing import NamedTuple

from peers import PEERS
from report import publish, table
from runner import ROOT, Compressor, model, round_trip

PAGE = ROOT / "docs/turbo.md"


class Figures(NamedTuple):
    size: int
    compress: float
    decompress: float
    wall: float  # both ways together


def measure(compressor: Compressor, content: bytes, runs: int) -> Figures:
    results = [round_trip(compressor, content) for _ in range(runs)]
    return Figures(
        results[0].size,
        min(result.compress.cpu for result in results),
        min(result.decompress.cpu for result in results),
        min(result.compress.wall + result.decompress.wall for result in results),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--publish", action="store_true", help=f"write the totals into {PAGE.name}")
    arguments = parser.parse_args()
    peers = [PEERS[name] for name in ("xz", "zstd", "bzip3")]
    compressors = [*peers, model("turbo-2"), model("turbo")]
    files = [path for folder in arguments.folders for path in sorted(folder.iterdir())]
    rows, measured = [], []
    for path in files:
        content = path.read_bytes()
        figures = [measure(compressor, content, arguments.runs) for compressor in compressors]
        xz, turbo = figures[0], figures[-1]
        shared = measure(model("turbo", threads=2), content, arguments.runs)
        ratios = [ours / theirs for ours, theirs in zip(turbo[:3], xz[:3], strict=True)]
        rows.append([path.name, *(f"{it:.2f}" for it in (*ratios, shared.wall / turbo.wall))])
        measured.append(figures)
    print(table(["`turbo` / xz", "Size", "Compress", "Decompress", "Two threads / one"], rows))

    columns = zip(*measured, strict=True)
    totals = [[sum(values) for values in zip(*column, strict=True)] for column in columns]
    summary = table(
        ["Compressor", "Bytes", "Compress, s", "Decompress, s"],
        (
            [compressor.name, f"{size:,}", f"{compress:.2f}", f"{decompress:.2f}"]
            for compressor, (size, compress, decompress, _) in zip(compressors, totals, strict=True)
        ),
    )
    print(f"\n{summary}")
    if arguments.publish:
        publish("sorting", summary, PAGE)


if __name__ == "__main__":
    main()
