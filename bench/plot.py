"""Size against time, in colours that read on both light and dark pages."""

from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from runner import MB, Result

INK, OURS, PEER = "#7b828c", "#d9620f", "#2f81d6"
STYLE: dict[Any, Any] = {
    "font.size": 10,
    "text.color": INK,
    "axes.edgecolor": INK,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.color": INK,
    "ytick.color": INK,
    "svg.hashsalt": "ctxcomp",  # The same results give the same file.
}
# Where a label may go, best first: its offset in points and its alignment.
PLACES = [
    (side * 7, rise, "left" if side > 0 else "right")
    for rise in (0, 6, -6, 12, -12, 20, -20, 30, -30)
    for side in (1, -1)
]
# A label further than this many points above or below its mark gets a line to it.
NEAR = 6
MARK_PIXELS = 10
# A label keeps this far from the marks of others, to the left and right, lest it pass for theirs.
CLEAR_PIXELS = 22


def _label(axes: Axes, name: str, point: tuple[float, float], ink: str, taken: list[Bbox]) -> Bbox:
    """Write a name in the first place where it covers nothing, or else in the last one."""
    for place in PLACES:
        right, rise, align = place
        text = axes.annotate(
            name, point, (right, rise), textcoords="offset points", ha=align, va="center", color=ink
        )
        box = text.get_window_extent()
        inside = box.x0 >= axes.bbox.x0 and box.x1 <= axes.bbox.x1
        if place == PLACES[-1] or (inside and not box.count_overlaps(taken)):
            break
        text.remove()
    if abs(rise) > NEAR:
        line = {"arrowstyle": "-", "color": ink, "linewidth": 0.6, "shrinkA": 0}
        axes.annotate("", point, (right, rise), textcoords="offset points", arrowprops=line)
    return box


def _panel(axes: Axes, points: dict[str, tuple[float, float]], peers: set[str]) -> None:
    for ours, legend, ink, marker in ((True, "ctxcomp", OURS, "o"), (False, "peers", PEER, "s")):
        group = [point for name, point in points.items() if (name not in peers) == ours]
        if group:
            times, sizes = zip(*group, strict=True)
            axes.scatter(times, sizes, color=ink, marker=marker, label=legend, zorder=3)
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.tick_params(which="minor", labelbottom=False)
    axes.margins(x=0.2, y=0.07)
    axes.grid(color=INK, alpha=0.2)


def draw(totals: dict[str, Result], peers: set[str], title: str, path: Path) -> None:
    panels = {
        "Compression": {name: (r.compress.cpu, r.size / MB) for name, r in totals.items()},
        "Decompression": {name: (r.decompress.cpu, r.size / MB) for name, r in totals.items()},
    }
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=(10, max(5.2, len(totals) / 3.5)), layout="constrained")
        figure.suptitle(f"{title}. Lower is smaller, left is faster.")
        both = figure.subplots(1, 2, sharey=True)
        for axes, (direction, points) in zip(both, panels.items(), strict=True):
            _panel(axes, points, peers)
            axes.set_xlabel(f"{direction} time on one thread, seconds")
        both[0].set_ylabel("Compressed size, MB")
        legend = both[0].get_legend_handles_labels()
        figure.legend(*legend, loc="outside lower center", ncols=2, frameon=False)
        # Labels are placed in pixels, so the layout must be final first.
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
        for axes, points in zip(both, panels.values(), strict=True):
            marks = axes.transData.transform(list(points.values()))
            zones = [Bbox([mark, mark]).padded(CLEAR_PIXELS, MARK_PIXELS / 2) for mark in marks]
            labels: list[Bbox] = []
            for index, (name, point) in enumerate(points.items()):
                taken = [*zones[:index], *zones[index + 1 :], *labels]
                labels.append(_label(axes, name, point, PEER if name in peers else OURS, taken))
        figure.savefig(path, transparent=True, metadata={"Date": None, "Creator": None})
