"""Measure how the general-purpose models take archives, easy data, small inputs and more."""

import gzip
import lzma
import statistics

import calls
import goals
from data import tar_of
from goals import Setup, noise, repeated
from report import amount, megabytes, table, verdict
from runner import MB, Result, model, round_trip, with_key

MODELS = "fast", "balanced"
MAX_TAR_GROWTH = 0.02
MIN_EASY_SPEEDUP = 10
MAX_SECOND_COPY = 0.01
MAX_START_MS = 1
MAX_GROWTH = {"CRLF": 0.02, "UTF-16": 0.15}
MIN_THREAD_SPEEDUP = 1.7
ROUNDS = 7


def size(spec: str, content: bytes) -> int:
    return round_trip(model(spec), content).size


def growth(before: int, after: int, limit: float) -> list[str]:
    change = after / before - 1
    goal = verdict(f"at most {limit:+.0%}", change <= limit)
    return [f"{before:,}", f"{after:,}", f"{change:+.1%}", goal]


def speeds(result: Result) -> list[float]:
    return [result.original / MB / usage.cpu for usage in (result.compress, result.decompress)]


def best_speeds(spec: str, contents: list[bytes]) -> list[list[float]]:
    """Each content's best speed in each direction, over rounds in which they take turns."""
    rounds = [[speeds(round_trip(model(spec), each)) for each in contents] for _ in range(ROUNDS)]
    return [[max(way) for way in zip(*runs, strict=True)] for runs in zip(*rounds, strict=True)]


def tar(setup: Setup) -> str:
    members = {name: content[: setup.size(MB)] for name, content in setup.files.items()}
    archive = tar_of(members)
    rows = []
    for spec in setup.models(*MODELS):
        apart = sum(size(spec, content) for content in members.values())
        name = f"`{spec}`, {len(members)} files, {amount(len(archive))}"
        rows.append([name, *growth(apart, size(spec, archive), MAX_TAR_GROWTH)])
    return table(["Input", "Apart, bytes", "As a tar, bytes", "Difference", "Goal"], rows)


def easy_data(setup: Setup) -> str:
    text, long, unit = setup.file("english.txt"), setup.size(20 * MB), setup.size(100_000)
    mixed = setup.mixed(long)
    inputs = {
        f"runs of {amount(unit)}": repeated(b"".join(bytes([b]) * unit for b in noise(200)), long),
        f"{amount(unit)} of text, repeated": repeated(text[:unit], long),
        "random bytes": noise(long),
        "xz output": lzma.compress(mixed, preset=1),
        "gzip output": gzip.compress(mixed, compresslevel=6, mtime=0),
    }
    rows = []
    for spec in setup.models(*MODELS):
        base, *others = best_speeds(spec, [text, *inputs.values()])
        rows.append([f"`{spec}`, text", amount(len(text)), *(f"{s:.1f}" for s in base), "", ""])
        for (name, content), speed in zip(inputs.items(), others, strict=True):
            gain = min(easy / plain for easy, plain in zip(speed, base, strict=True))
            figures = [amount(len(content)), *(f"{s:.1f}" for s in speed), f"{gain:.1f}"]
            goal = verdict(f"at least {MIN_EASY_SPEEDUP}", gain >= MIN_EASY_SPEEDUP)
            rows.append([f"`{spec}`, {name}", *figures, goal])
    titles = ["Input", "Size", "Compress, MB/s", "Decompress, MB/s", "Lesser speed-up", "Goal"]
    return table(titles, rows)


def second_copy(setup: Setup) -> str:
    content = noise(setup.size(MB))
    rows = []
    for spec in setup.models(*MODELS, "max"):
        first = size(spec, content)
        second = size(spec, content * 2) - first
        goal = verdict(f"under {MAX_SECOND_COPY:.0%}", second < first * MAX_SECOND_COPY)
        name = f"`{spec}`, {amount(len(content))} of random bytes"
        rows.append([name, f"{first:,}", f"{second:,}", f"{second / first:.2%}", goal])
    return table(["Input", "First copy, bytes", "Second copy, bytes", "Share", "Goal"], rows)


def small_input(setup: Setup) -> str:
    text, driver = setup.file("english.txt"), calls.rust()
    content = text[len(text) // 2 :][:1000]
    rows = []
    for spec in setup.models(*MODELS):
        timed = calls.time_calls(driver, spec, content, 200)
        there = 1000 * statistics.median(call.compress for call in timed)
        back = 1000 * statistics.median(call.decompress for call in timed)
        times = (f"{ms:.3f}" for ms in (1000 * timed[0].compress, there, back))
        peaks = (megabytes(round_trip(model(spec), each).peak) for each in (content, b""))
        goal = verdict(f"compress under {MAX_START_MS} ms", there < MAX_START_MS)
        rows.append([f"`{spec}`, {amount(len(content))}", *times, " against ".join(peaks), goal])
    titles = ["Input", "First call, ms", "Compress, ms", "Decompress, ms"]
    return table([*titles, "Command's peak MB, against no input", "Goal"], rows)


def text_forms(setup: Setup) -> str:
    rows = []
    for spec in setup.models(*MODELS):
        for name in ("english.txt", "french.txt", "japanese.txt"):
            text = setup.file(name).decode(errors="ignore")
            plain = size(spec, text.encode())
            forms = {"CRLF": text.replace("\n", "\r\n").encode(), "UTF-16": text.encode("utf-16")}
            for form, content in forms.items():
                figures = growth(plain, size(spec, content), MAX_GROWTH[form])
                rows.append([f"`{spec}`, {name}, {form}", *figures])
    return table(["Input", "UTF-8 and LF, bytes", "This form, bytes", "Difference", "Goal"], rows)


def threads(setup: Setup) -> str:
    content = setup.mixed(setup.size(24 * MB))
    rows = []
    for name in setup.models(*MODELS):
        spec = with_key(name, "segment=2M")
        runs = [round_trip(model(spec, count), content) for count in (1, 2) * ROUNDS]
        for direction in ("compress", "decompress"):
            walls = [getattr(result, direction).wall for result in runs]
            # Runs that follow each other meet the same load, and the best of each kind need not.
            pairs = sorted(zip(walls[::2], walls[1::2], strict=True), key=lambda p: p[0] / p[1])
            alone, shared = pairs[len(pairs) // 2]
            met = alone / shared >= MIN_THREAD_SPEEDUP and len({run.digest for run in runs}) == 1
            figures = f"{alone:.2f}", f"{shared:.2f}", f"{alone / shared:.2f}"
            goal = verdict(f"at least {MIN_THREAD_SPEEDUP}, same bytes", met)
            rows.append([f"`{spec}`, {direction} {amount(len(content))}", *figures, goal])
    return table(["Job", "One thread, s", "Two threads, s", "Speed-up", "Goal"], rows)


if __name__ == "__main__":
    goals.main(__doc__, tar, easy_data, second_copy, small_input, text_forms, threads)
