"""Time every vector path of an x86-64 processor against AVX2, which must give the same bytes."""

import argparse
import statistics
from pathlib import Path

from report import amount, publish, table
from runner import MB, ROOT, Failure, Result, model, read_folder, round_trip

PAGE = ROOT / "docs/platforms.md"
MODELS = "turbo", "fast", "balanced", "max"
YARDSTICK = "avx2"
OTHERS = "ssse3", "portable"
DIRECTIONS = "compress", "decompress"


def require_avx2() -> None:
    """`CTXCOMP_SIMD` is only a cap, so without AVX2 the table would compare a path with itself."""
    cpuinfo = Path("/proc/cpuinfo")
    if not cpuinfo.exists() or YARDSTICK not in cpuinfo.read_text().split():
        raise Failure("this benchmark needs Linux and a processor with AVX2")


def measure(spec: str, content: bytes, rounds: int) -> list[dict[str, Result]]:
    """The paths take turns, so that those of one round meet the same load."""
    runs = [
        {path: round_trip(model(spec, simd=path), content) for path in (YARDSTICK, *OTHERS)}
        for _ in range(rounds)
    ]
    if len({result.digest for run in runs for result in run.values()}) != 1:
        raise Failure(f"the vector paths gave different bytes for {spec}")
    return runs


def row(spec: str, direction: str, runs: list[dict[str, Result]]) -> list[str]:
    times = [{path: getattr(run[path], direction).cpu for path in run} for run in runs]
    ratios = (statistics.median(time[path] / time[YARDSTICK] for time in times) for path in OTHERS)
    job = f"`{spec}`, {direction} {amount(runs[0][YARDSTICK].original)}"
    return [job, *(f"{ratio:.2f}" for ratio in ratios)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="files, of which each gives an equal share")
    parser.add_argument("--models", nargs="+", metavar="SPEC", default=MODELS)
    parser.add_argument("--size", type=int, default=4 * MB, help="bytes of input in all")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--publish", action="store_true", help="rewrite docs/platforms.md")
    options = parser.parse_args()
    if options.size < 1 or options.rounds < 1:
        parser.error("--size and --rounds must be positive")
    require_avx2()
    files = read_folder(options.folder).values()
    content = b"".join(file[: -(-options.size // len(files))] for file in files)
    rows = []
    for spec in options.models:
        runs = measure(spec, content, options.rounds)
        rows += [row(spec, direction, runs) for direction in DIRECTIONS]
    text = table(["Time as a multiple of AVX2's", *(f"`{path}`" for path in OTHERS)], rows)
    print(text)
    if options.publish:
        publish("vector-paths", text, PAGE)


if __name__ == "__main__":
    main()
