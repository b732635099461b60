"""Measure how quickly the models take easy data and small inputs, and what threads gain."""

import lzma
import statistics

import calls
import parts
from parts import Setup, noise, repeated
from report import amount, table
from runner import MB, Failure, Result, model, round_trip, with_key

MODELS = "turbo", "fast", "balanced"
ROUNDS = 3


def speeds(result: Result) -> list[float]:
    return [result.original / MB / usage.cpu for usage in (result.compress, result.decompress)]


def best_speeds(spec: str, contents: list[bytes]) -> list[list[float]]:
    """Each content's best speed in each direction, over rounds in which they take turns."""
    rounds = [[speeds(round_trip(model(spec), each)) for each in contents] for _ in range(ROUNDS)]
    return [[max(way) for way in zip(*runs, strict=True)] for runs in zip(*rounds, strict=True)]


def easy_data(setup: Setup) -> str:
    text, long, unit = setup.file("english.txt"), setup.size(20 * MB), setup.size(100_000)
    inputs = {
        "English text": text,
        f"Runs of {amount(unit)}": repeated(b"".join(bytes([b]) * unit for b in noise(200)), long),
        f"{amount(unit)} of text, repeated": repeated(text[:unit], long),
        "Random bytes": noise(long),
        "The output of xz": lzma.compress(setup.mixed(long), preset=1),
    }
    specs = setup.models(*MODELS)
    columns = [
        [f"{there:.1f}, {back:.1f}" for there, back in best_speeds(spec, list(inputs.values()))]
        for spec in specs
    ]
    titles = ["MB/s in and out", *(f"`{spec}`" for spec in specs)]
    return table(titles, zip(inputs, *columns, strict=True))


def small_input(setup: Setup) -> str:
    text, driver = setup.file("english.txt"), calls.rust()
    content = text[len(text) // 2 :][:1000]
    rows = []
    for spec in setup.models("fast", "balanced", "max"):
        timed = calls.time_calls(driver, spec, content, 200)
        there = statistics.median(call.compress for call in timed)
        back = statistics.median(call.decompress for call in timed)
        rows.append([f"`{spec}`", *(f"{1000 * s:.2f}" for s in (timed[0].compress, there, back))])
    return table(["Model", "First call, ms", "Compress, ms", "Decompress, ms"], rows)


def threads(setup: Setup) -> str:
    content = setup.mixed(setup.size(6 * MB))
    rows = []
    for name in setup.models("balanced"):
        spec = with_key(name, "segment=500K")
        runs = [round_trip(model(spec, count), content) for count in (1, 2) * ROUNDS]
        if len({run.digest for run in runs}) > 1:
            raise Failure(f"the output of {spec} depends on the number of threads")
        for direction in ("compress", "decompress"):
            walls = [getattr(result, direction).wall for result in runs]
            # Runs that follow each other meet the same load, and the best of each kind need not.
            pairs = sorted(zip(walls[::2], walls[1::2], strict=True), key=lambda p: p[0] / p[1])
            alone, shared = pairs[len(pairs) // 2]
            figures = f"{alone:.2f}", f"{shared:.2f}", f"{alone / shared:.2f}"
            rows.append([f"`{spec}`, {direction} {amount(len(content))}", *figures])
    return table(["Job", "One thread, s", "Two threads, s", "Speed-up"], rows)


if __name__ == "__main__":
    parts.main(__doc__, easy_data, small_input, threads)
