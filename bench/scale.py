"""Measure how time and memory grow with the input: on large, huge and hard inputs."""

import base64
import contextlib
import subprocess
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import IO

import goals
from goals import Setup, noise, repeated
from report import amount, megabytes, table, verdict
from runner import MB, Compressor, Failure, Process, Usage, catalogue, model, round_trip, with_key

STEP = 10
# "About tenfold" and "flat", with room for the machine's noise.
MAX_TIME_GROWTH = 12
MAX_MEMORY_GROWTH = 1.1
# Tables that outgrow the caches make a byte dearer. A quadratic model would show 100.
MAX_LINEAR_GROWTH = 20
FOUR_GIB = 1 << 32

HARD_INPUTS: dict[str, Callable[[int], bytes]] = {
    "one run": bytes,
    "period 3": partial(repeated, b"abc"),
    "period 61": partial(repeated, noise(61)),
    "random bytes": noise,
    # It looks like text, so no model takes a short cut.
    "random letters": lambda size: base64.b64encode(noise(size))[:size],
}


def _feed(pipe: IO[bytes], chunks: Iterable[bytes]) -> None:
    # A compressor that stops reading is reported by its status or by the missing output.
    with contextlib.suppress(BrokenPipeError), pipe:
        pipe.writelines(chunks)


def through_pipe(
    compressor: Compressor, chunks: Callable[[], Iterable[bytes]]
) -> tuple[Usage, Usage]:
    """Run `compress | decompress` on a stream that is never held whole, and compare every byte."""
    encoder = Process(compressor.compress, subprocess.PIPE, subprocess.PIPE)
    assert encoder.child.stdin
    assert encoder.child.stdout
    with encoder.child.stdout as link:
        decoder = Process(compressor.decompress, link, subprocess.PIPE)
    assert decoder.child.stdout
    with ThreadPoolExecutor(1) as feeder, decoder.child.stdout as back:
        feeding = feeder.submit(_feed, encoder.child.stdin, chunks())
        wrong = sum(back.read(len(chunk)) != chunk for chunk in chunks())
        wrong += sum(1 for _ in iter(partial(back.read, MB), b""))
    feeding.result()
    decoding, encoding = decoder.wait(), encoder.wait()
    if wrong:
        raise Failure(f"{compressor.name} did not give the stream back")
    return encoding, decoding


def cycled(unit: bytes, size: int) -> Iterator[bytes]:
    return (unit[: size - start] for start in range(0, size, len(unit)))


def numbered_zeros(size: int) -> Iterator[bytes]:
    """Each megabyte starts with its offset, so that one out of place is noticed."""
    return (str(at).encode().ljust(MB, b"\0")[: size - at] for at in range(0, size, MB))


def tenfold(setup: Setup) -> str:
    small = setup.size(100 * MB)
    # Whole turns of the same unit, so that both sizes hold the same mix.
    unit = setup.mixed(-(-small // 4))
    rows = []
    for spec in setup.models("fast"):
        runs = [through_pipe(model(spec), partial(cycled, unit, n)) for n in (small, small * STEP)]
        for direction, less, more in zip(("compress", "decompress"), *runs, strict=True):
            slower, larger = more.cpu / less.cpu, more.peak / less.peak
            times = f"{less.cpu:.1f}", f"{more.cpu:.1f}"
            peaks = megabytes(less.peak), megabytes(more.peak)
            for what, figures, change, limit in (
                ("s", times, slower, MAX_TIME_GROWTH),
                ("peak MB", peaks, larger, MAX_MEMORY_GROWTH),
            ):
                goal = verdict(f"at most {limit}", change <= limit)
                rows.append([f"`{spec}`, {direction}, {what}", *figures, f"{change:.2f}", goal])
    return table(["Figure", amount(small), amount(small * STEP), "Growth", "Goal"], rows)


def pipe(setup: Setup) -> str:
    size = setup.size(FOUR_GIB + 100 * MB)
    rows = []
    for spec in setup.models("fast"):
        there, back = through_pipe(model(spec), partial(numbered_zeros, size))
        figures = f"{there.cpu:.1f}", f"{back.cpu:.1f}", megabytes(max(there.peak, back.peak))
        goal = verdict("over 4 GiB, exact", size > FOUR_GIB)
        rows.append([f"`{spec}`", f"{size:,}", *figures, goal])
    return table(["Model", "Bytes", "Compress, s", "Decompress, s", "Peak MB", "Goal"], rows)


def worst_case(setup: Setup) -> str:
    def seconds(spec: str, content: bytes) -> float:
        # A decoder need not model a stored last block, so that must be a small part of both sizes.
        result = round_trip(model(with_key(spec, "block=16K")), content)
        return result.compress.cpu + result.decompress.cpu

    small = setup.size(300_000)
    sizes = small, small * STEP
    rows = []
    for spec in setup.models(*catalogue()):
        times = {
            kind: [seconds(spec, make(n)) for n in sizes] for kind, make in HARD_INPUTS.items()
        }
        slowest = max(times, key=lambda kind: times[kind][1])
        growth, steepest = max((more / less, kind) for kind, (less, more) in times.items())
        figures = *(f"{time:.2f}" for time in times[slowest]), f"{growth:.1f} ({steepest})"
        goal = verdict(f"at most {MAX_LINEAR_GROWTH}", growth <= MAX_LINEAR_GROWTH)
        rows.append([f"`{spec}`", slowest, *figures, goal])
    titles = ["Model", "Slowest input", *(f"{amount(n)}, s" for n in sizes), "Steepest growth"]
    return table([*titles, "Goal"], rows)


if __name__ == "__main__":
    goals.main(__doc__, tenfold, pipe, worst_case)
