"""Identify the language of unseen 100-byte pieces, with a dictionary of 100 KB for each language.

The text is that of Debian's fortunes packages, and a piece's true label is its package. Needs the
ctxcomp Python package and the packages fortunes and fortunes-{br,cs,de,es,it,pl,ru}.
"""

import argparse
import hashlib
import re
from collections import Counter
from pathlib import Path

from report import table
from runner import Failure

import ctxcomp

TRAINING_BYTES = 100_000
PIECE_BYTES = 100
PIECES = 500

# English, Italian and Portuguese share the top folder, so their files are named.
FILES = {
    "Czech": ["cs/*"],
    "English": ["computers", "cookie", "literature", "people", "politics", "science", "work"],
    "German": ["de/*"],
    "Italian": ["it/*"],
    "Polish": ["pl/*"],
    "Portuguese": ["brasil"],
    "Russian": ["ru/*"],
    "Spanish": ["es/*"],
}
# Indexes, links to the same text, pictures, and the Slovak file of the Czech package.
LEFT_OUT = re.compile(r".*\.(dat|u8)|asciiart|banner|cows|klasik-sk")


def fortunes(folder: Path, patterns: list[str]) -> list[bytes]:
    """Return each fortune once, in a fixed shuffle. Each is one line, so layout gives no hint."""
    paths = (path for pattern in patterns for path in folder.glob(pattern) if path.is_file())
    texts = (path.read_bytes() for path in paths if not LEFT_OUT.fullmatch(path.name))
    entries = (entry for text in texts for entry in re.split(rb"(?m)^%\s*$", text))
    lines = {b" ".join(entry.split()) + b" " for entry in entries if entry.strip()}
    return sorted(lines, key=lambda line: hashlib.sha256(line).digest())


def split(language: str, entries: list[bytes]) -> tuple[bytes, list[bytes]]:
    """Return the training text and the pieces. No fortune gives to both."""
    training = bytearray()
    rest = iter(entries)
    while len(training) < TRAINING_BYTES and (entry := next(rest, None)):
        training += entry
    unseen = b"".join(rest)
    if len(unseen) < PIECES * PIECE_BYTES:
        raise Failure(f"too little {language} text: install its fortunes package")
    starts = range(0, PIECES * PIECE_BYTES, PIECE_BYTES)
    return bytes(training[:TRAINING_BYTES]), [unseen[at : at + PIECE_BYTES] for at in starts]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fortunes", type=Path, default=Path("/usr/share/games/fortunes"))
    parser.add_argument("--model", default="balanced")
    arguments = parser.parse_args()

    dictionaries, pieces = {}, {}
    for language, patterns in FILES.items():
        training, pieces[language] = split(language, fortunes(arguments.fortunes, patterns))
        dictionaries[language] = ctxcomp.Dictionary.train([training], arguments.model)

    rows, right = [], 0
    for language, unseen in pieces.items():
        guesses = Counter(ctxcomp.classify(piece, dictionaries)[0][0] for piece in unseen)
        hits = guesses.pop(language, 0)
        right += hits
        mistakes = ", ".join(f"{other} {count}" for other, count in guesses.most_common())
        rows.append([language, f"{hits / PIECES:.1%}", mistakes])
    accuracy = right / (PIECES * len(FILES))
    print(table(["Language", "Right", "Taken for"], [*rows, ["All", f"{accuracy:.1%}", ""]]))


if __name__ == "__main__":
    main()
