"""Markdown tables, and their places in docs/benchmarks.md."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from runner import MB, ROOT, Failure

PAGE = ROOT / "docs/benchmarks.md"

Row = Sequence[str]


def table(titles: Row, rows: Iterable[Row]) -> str:
    """Lay out a table whose first column is names and whose others are figures."""
    lines = [titles, *rows]
    widths = [max(3, *map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * widths[0], *(":".rjust(width, "-") for width in widths[1:])])

    def line(row: Row) -> str:
        cells = [row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]
        return f"| {' | '.join(cells)} |"

    return "\n".join(map(line, lines))


def megabytes(count: float) -> str:
    return f"{count / MB:,.1f}"


def amount(count: int) -> str:
    return f"{count / MB:,.4g} MB" if count >= MB else f"{count / 1000:.4g} KB"


def publish(name: str, text: str, page: Path = PAGE) -> None:
    """Replace what stands between `<!-- NAME -->` and `<!-- /NAME -->`."""
    start, end = f"<!-- {name} -->\n", f"<!-- /{name} -->"
    old = page.read_text()
    place = re.search(f"{re.escape(start)}(.*?){re.escape(end)}", old, re.DOTALL)
    if not place:
        raise Failure(f"{page} has no place marked <!-- {name} --> ... {end}")
    page.write_text(f"{old[: place.start(1)]}\n{text}\n\n{old[place.end(1) :]}")
