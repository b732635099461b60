"""The command line shared by the benchmarks that make several tables from the held-out set."""

import argparse
import random
from collections.abc import Callable
from functools import cached_property
from pathlib import Path

from report import publish
from runner import Failure, read_folder


class Setup:
    """The held-out set, the chosen models and the scale of the inputs."""

    def __init__(self, folder: Path, models: list[str] | None, scale: float) -> None:
        self.folder, self.chosen, self.scale = folder, models, scale

    def models(self, *default: str) -> list[str]:
        return self.chosen or list(default)

    def size(self, full: int) -> int:
        return max(1, round(full * self.scale))

    @cached_property
    def files(self) -> dict[str, bytes]:
        return read_folder(self.folder)

    def file(self, name: str) -> bytes:
        if name not in self.files:
            raise Failure(f"{self.folder} has no {name}; bench/data.py makes the held-out set")
        return self.files[name][: self.size(len(self.files[name]))]

    def mixed(self, size: int) -> bytes:
        """Take an equal share of each file, so that a small input is as varied as a large one."""
        whole = sum(map(len, self.files.values()))
        shares = (content[: len(content) * size // whole + 1] for content in self.files.values())
        return repeated(b"".join(shares), size)


def repeated(unit: bytes, size: int) -> bytes:
    return (unit * (size // len(unit) + 1))[:size]


def noise(size: int) -> bytes:
    return random.Random(0).randbytes(size)


def main(description: str | None, *parts: Callable[[Setup], str]) -> None:
    """Run the chosen parts. A part's name is that of its function and of its place in the page."""
    by_name = {part.__name__.replace("_", "-"): part for part in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("folder", type=Path, help="the held-out set that bench/data.py makes")
    parser.add_argument("--parts", nargs="+", choices=by_name, default=by_name)
    parser.add_argument("--models", nargs="+", metavar="SPEC", help="instead of each part's own")
    parser.add_argument("--scale", type=float, default=1, help="multiply the inputs' sizes")
    parser.add_argument("--publish", action="store_true", help="rewrite docs/benchmarks.md")
    options = parser.parse_args()
    if not options.scale > 0:
        parser.error("--scale must be positive")
    setup = Setup(options.folder, options.models, options.scale)
    for name in options.parts:
        text = by_name[name](setup)
        print(f"### {name}\n\n{text}\n", flush=True)
        if options.publish:
            publish(name, text)
