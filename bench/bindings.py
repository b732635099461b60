"""Hold the speed of the C, Python and Node bindings against that of the Rust core."""

from collections.abc import Callable

import calls
import goals
from goals import Setup
from report import amount, table, verdict
from runner import MB, Failure

ROUNDS = 10
MAX_SLOWDOWN = 1.05


def against_core(setup: Setup, language: str, build: Callable[[], calls.Driver]) -> str:
    content = setup.mixed(setup.size(10 * MB))
    drivers = calls.rust(), build()
    rows = []
    for spec in setup.models("fast"):
        # Taking turns spreads any drift in the machine's speed over both.
        turns = [calls.time_calls(driver, spec, content, 1)[0] for driver in drivers * ROUNDS]
        if len({call.size for call in turns}) > 1:
            raise Failure(f"{language} and Rust compress to different sizes: rebuild the binding")
        for direction in ("compress", "decompress"):
            times = [getattr(call, direction) for call in turns]
            core, binding = min(times[::2]), min(times[1::2])
            goal = verdict(f"within {MAX_SLOWDOWN - 1:.0%}", binding <= core * MAX_SLOWDOWN)
            figures = f"{core:.3f}", f"{binding:.3f}", f"{binding / core - 1:+.1%}"
            rows.append([f"`{spec}`, {direction} {amount(len(content))}", *figures, goal])
    return table(["Call", "Rust, s", f"{language}, s", "Difference", "Goal"], rows)


def c(setup: Setup) -> str:
    return against_core(setup, "C", calls.c)


def python(setup: Setup) -> str:
    return against_core(setup, "Python", calls.python)


def node(setup: Setup) -> str:
    return against_core(setup, "Node", calls.node)


if __name__ == "__main__":
    goals.main(__doc__, c, python, node)
