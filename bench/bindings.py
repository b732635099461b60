"""Compare the speed of the C, Python and Node bindings with that of the Rust core."""

import calls
import parts
from parts import Setup
from report import table
from runner import MB, Failure

ROUNDS = 5


def bindings(setup: Setup) -> str:
    content = setup.mixed(setup.size(2 * MB))
    drivers = {"Rust": calls.rust(), "C": calls.c(), "Python": calls.python(), "Node": calls.node()}
    rows = []
    for spec in setup.models("fast"):
        # Taking turns spreads any drift in the machine's speed over them all.
        rounds = [
            [calls.time_calls(driver, spec, content, 1)[0] for driver in drivers.values()]
            for _ in range(ROUNDS)
        ]
        if len({call.size for turns in rounds for call in turns}) > 1:
            raise Failure("the languages compress to different sizes: rebuild the bindings")
        for direction in ("compress", "decompress"):
            languages = zip(*rounds, strict=True)
            best = (min(getattr(call, direction) for call in turns) for turns in languages)
            rows.append([f"`{spec}`, {direction}", *(f"{seconds:.3f}" for seconds in best)])
    return table(["Seconds", *drivers], rows)


if __name__ == "__main__":
    parts.main(__doc__, bindings)
