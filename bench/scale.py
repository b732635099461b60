"""Measure how time and memory grow with the input: on large, huge and hard inputs."""

import base64
import contextlib
import gzip
import random
import subprocess
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import IO

import parts
from parts import Setup, noise, repeated
from report import amount, megabytes, table
from runner import MB, Compressor, Failure, Process, Usage, memory_needed, model, round_trip

STEP = 10
FOUR_GIB = 1 << 32
LETTERS = bytes(range(ord("a"), ord("z") + 1))

HARD_INPUTS: dict[str, Callable[[int], bytes]] = {
    "one run": bytes,
    "period 3": partial(repeated, b"abc"),
    "period 61": partial(repeated, noise(61)),
    "random bytes": noise,
    # It looks like text and is no Base64, so no model takes a short cut.
    "random letters": lambda size: base64.b85encode(noise(size))[:size],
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


def relettered(unit: bytes, size: int, pack: Callable[[bytes], bytes]) -> Iterator[bytes]:
    """Each turn of the unit has its letters in another order, so it is as hard, but no copy."""
    for turn, piece in enumerate(cycled(unit, size)):
        letters = bytes(random.Random(turn).sample(LETTERS, len(LETTERS)))
        yield pack(piece.translate(bytes.maketrans(LETTERS, letters)))


def tenfold(setup: Setup) -> str:
    small = setup.size(20 * MB)
    unit = setup.file("postgresql.log")[: -(-small // 5)]
    rows = []
    for spec in setup.models("turbo", "balanced", "fast:window=32M", "fast:unpack=on"):
        pack = partial(gzip.compress, compresslevel=1, mtime=0) if "unpack=on" in spec else bytes
        sizes = small, small * STEP
        runs = [through_pipe(model(spec), partial(relettered, unit, n, pack)) for n in sizes]
        less, more = (there.cpu + back.cpu for there, back in runs)
        peaks = (megabytes(max(there.peak, back.peak)) for there, back in runs)
        times = f"{less:.1f}", f"{more:.1f}", f"{more / less:.1f}"
        rows.append([f"`{spec}`", *times, *peaks, megabytes(memory_needed(spec))])
    seconds, memory = ([f"{amount(n)}, {unit}" for n in sizes] for unit in ("s", "peak MB"))
    return table(["Model", *seconds, "Growth", *memory, "Bound, MB"], rows)


def pipe(setup: Setup) -> str:
    size = setup.size(FOUR_GIB + 100 * MB)
    sentences = []
    for spec in setup.models("fast"):
        there, back = through_pipe(model(spec), partial(numbered_zeros, size))
        sentences.append(
            f"`{spec}` takes {size:,} bytes through a pipe and back in {there.cpu:.0f} s and"
            f" {back.cpu:.0f} s, with {megabytes(max(there.peak, back.peak))} MB of memory."
        )
    return "\n".join(sentences)


def worst_case(setup: Setup) -> str:
    def seconds(spec: str, content: bytes) -> float:
        result = round_trip(model(spec), content)
        return result.compress.cpu + result.decompress.cpu

    small = setup.size(100_000)
    sizes = small, small * STEP
    rows = []
    for spec in setup.models("turbo", "fast", "balanced", "max"):
        times = {
            kind: [seconds(spec, make(n)) for n in sizes] for kind, make in HARD_INPUTS.items()
        }
        slowest = max(times, key=lambda kind: times[kind][1])
        growth = max(more / less for less, more in times.values())
        rows.append([f"`{spec}`", slowest, *(f"{t:.2f}" for t in times[slowest]), f"{growth:.1f}"])
    titles = ["Model", "Slowest input", *(f"{amount(n)}, s" for n in sizes), "Steepest growth"]
    return table(titles, rows)


if __name__ == "__main__":
    parts.main(__doc__, tenfold, pipe, worst_case)
