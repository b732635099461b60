"""Inputs and helpers that the tests share."""

import os
import random
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# Where Cargo has left the command and the C libraries.
BUILT = ROOT / os.environ.get("CTXCOMP_BUILT", "target/release")
# Many blocks and segments in little content.
SMALL = "fast:block=256,segment=1K"


def prose(size, seed=0):
    """Lines of made-up words, a few common and most rare. Each seed has its own vocabulary."""
    rng = random.Random(seed)
    letters = rng.sample("abcdefghijklmnopqrstuvwxyz", 14)
    words = ["".join(rng.choices(letters, k=rng.randint(2, 8))) + " " for _ in range(300)]
    words[2] = "end.\n"
    weights = [1 / rank for rank in range(1, len(words) + 1)]
    return "".join(rng.choices(words, weights, k=size // 3)).encode()[:size]


def noise(size, seed=0):
    return random.Random(seed).randbytes(size)


def flipped(frame, index):
    damaged = bytearray(frame)
    damaged[index] ^= 0x10
    return bytes(damaged)


def run(*command, **keywords):
    """The standard output of a command that must succeed."""
    done = subprocess.run(command, capture_output=True, timeout=900, **keywords)
    assert done.returncode == 0, (done.stdout + done.stderr).decode(errors="replace")
    return done.stdout


def python(*arguments, **keywords):
    return run(sys.executable, *arguments, **keywords)


TEXT = prose(5000)
