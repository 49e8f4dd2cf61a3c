"""What all figures share. They read in greyscale: series differ by marker and dash, not colour."""

import io
import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backend_bases import get_registered_canvas_class
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.ticker import NullFormatter, ScalarFormatter

from ...analysis.arrays import Array
from ...analysis.result import Result
from ...core.errors import printable
from ...core.language import _
from ..content.options import DEFAULTS, ExportOptions
from .sizing import POINTS, folded, is_sized, length_of, size_for, sized, small
from .ticks import LocalNumbers, LogNumbers, LogTicks

_COLOURS = ("#0b5394", "#b45f06", "#38761d", "#741b47", "#444444")
MOST_IN_LEGEND = 16
LEGEND_LINE = 0.19  # inches
MARKERS = 8  # that `styles` has; the next eight are hollow
_MANY_POINTS = 60
_MOST_AS_SHAPES = 1000


def styles() -> Iterator[tuple[str, str, str]]:
    """A marker, a colour and a dash for each series."""
    return zip(cycle("os^DvP<X"), cycle(_COLOURS), cycle(("-", "--", ":", "-.")))


def looks(results: Sequence[Result]) -> Iterator[dict[str, Any]]:
    size = 3 if any(len(result.flags) > _MANY_POINTS for result in results) else 5
    for count, (marker, colour, _dash) in enumerate(styles()):
        # Filled and hollow alternate, and change places when the markers come round again.
        face = "white" if (count + count // MARKERS) % 2 else colour
        yield {"marker": marker, "color": colour, "mfc": face, "ms": size, "ls": "", "zorder": 3}


def error_bars(
    axes: Axes, x: Array, y: Array, look: dict[str, Any], yerr: Array, xerr: Array | None = None
) -> None:
    if np.isfinite(yerr).any():
        few = len(x) <= _MANY_POINTS
        axes.errorbar(
            x,
            y,
            xerr=None if xerr is None else np.nan_to_num(xerr),
            yerr=np.nan_to_num(yerr),
            fmt="none",
            ecolor=look["color"] if few else "0.65",
            elinewidth=0.8 if few else 0.4,
            capsize=2 if few else 0,
        )


def mark_excluded(axes: Axes, x: Array, y: Array, label: str | None) -> None:
    axes.plot(x, y, "x", color="white", ms=8, mew=3, zorder=5)  # to stand out among many points
    axes.plot(x, y, "x", color="black", ms=7, label=label, zorder=6)


def literal(text: str) -> str:
    """A user's text as a label: Matplotlib would set $…$ as mathematics, and hide a leading _."""
    short = printable(text if len(text) <= 60 else text[:57] + "...")
    return short.replace("$", r"\$").replace("_", " _", short.startswith("_"))


def new_figure(*, simulated: bool = False, size: tuple[float, float] = (7.2, 4.8)) -> Figure:
    """`size` is in inches, and gives way to the width that `drawn` was given."""
    figure = Figure(figsize=size_for(size), layout="constrained")
    if simulated:
        figure.suptitle(_("SIMULATED"), x=0.99, ha="right", fontsize=small(), color="0.3")
    return figure


def legend_room(entries: int) -> float:
    """Inches to add to a figure's height. At a chosen size, `with_legend` adds what it needs."""
    return 0.0 if is_sized() else LEGEND_LINE * min(entries, MOST_IN_LEGEND)


def log_axis(axes: Axes, side: str) -> None:
    """A logarithmic axis. An x axis that runs into the thousands, as Re does, has powers of ten."""
    axes.set(**{f"{side}scale": "log"})
    axis = axes.xaxis if side == "x" else axes.yaxis
    labels = LogNumbers(powers_from=1e3 if side == "x" else 1e5)
    axis.set_major_formatter(labels)
    axis.set_major_locator(LogTicks(labels))
    axis.set_minor_formatter(NullFormatter())


def with_legend(figure: Figure, columns: int = 1, *, once_each: bool = False) -> Figure:
    """Finishes a figure. Its legend has `columns`, or as many as fit."""
    handles, labels = [], []
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if isinstance(axis.get_major_formatter(), ScalarFormatter):
                axis.set_major_formatter(LocalNumbers(useOffset=False))
        axes.grid(which="both", color="0.92", linewidth=0.6)
        axes.set_axisbelow(True)
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            if not isinstance(handle, Line2D) or _is_in_sight(handle, axes):
                handles.append(handle)
                labels.append(label)
    if once_each:
        by_label = dict(zip(labels, handles, strict=True))
        handles, labels = list(by_label.values()), list(by_label)
    if len(handles) > MOST_IN_LEGEND:
        more = _("... and {count} more.").format(count=len(handles) - MOST_IN_LEGEND + 1)
        handles[MOST_IN_LEGEND - 1 :] = [Line2D([], [], linestyle="")]
        labels[MOST_IN_LEGEND - 1 :] = [more]
    with _any_script():
        _fold_titles(figure)
        if handles:
            _add_legend(figure, handles, labels, columns)
    return figure


def _is_in_sight(line: Line2D, axes: Axes) -> bool:
    """A line with no points at all is there for the legend's sake, and stays."""
    if not len(points := np.asarray(line.get_xydata())):
        return True
    axes.get_xlim(), axes.get_ylim()  # brings the limits up to date
    placed = line.get_transform().transform(points)
    placed, frame = placed[np.isfinite(placed).all(axis=1)], axes.bbox.padded(1)
    if line.get_marker() not in ("None", "none", ""):
        return bool(((frame.min <= placed) & (placed <= frame.max)).all(axis=1).any())
    return len(placed) > 1 and Path(placed).intersects_bbox(frame, filled=False)


def _fold_titles(figure: Figure) -> None:
    em = small()
    for axes in figure.axes:
        place = axes.get_subplotspec()
        down, across = place.get_geometry()[:2] if place else (1, 1)
        width = POINTS * figure.get_figwidth() / across - 6 * em
        height = POINTS * figure.get_figheight() / down - 4 * em
        for text, room in ((axes.xaxis.label, width), (axes.yaxis.label, height)):
            text.set_text(folded(text.get_text(), room, float(text.get_fontsize())))
        axes.title.set_text(folded(axes.get_title(), width, float(axes.title.get_fontsize())))
        if note := axes.get_title("left"):
            axes.set_title(folded(note, width, em), loc="left", fontsize=em)


def _add_legend(figure: Figure, handles: list[Any], labels: list[str], most: int) -> None:
    em = small()
    room, key = POINTS * figure.get_figwidth() - 1.5 * em, 2.3 * em
    labels = [folded(label, room - key, em) for label in labels]
    lengths = np.array([length_of(label, em) + key + em for label in labels])
    fitting = (
        count
        for count in range(min(most, len(labels)), 1, -1)
        if sum(part.max() for part in np.array_split(lengths, count)) <= room + em
    )
    columns = next(fitting, 1)
    figure.legend(
        handles,
        labels,
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        fontsize=em,
        handlelength=1.8,
        handletextpad=0.5,
        columnspacing=1,
        labelspacing=0.35,
    )
    if is_sized():  # the legend takes no room from the axes
        lines = np.array_split([label.count("\n") + 1 for label in labels], columns)
        figure.set_figheight(figure.get_figheight() + max(map(sum, lines)) * 1.3 * em / POINTS)


@contextmanager
def _any_script() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script the font lacks
        yield


def drawn(make: Callable[[], Figure], extension: str, options: ExportOptions = DEFAULTS) -> bytes:
    """The figure that `make` builds, at the options' width and font size."""
    with sized(options):
        return rendered(make(), extension)


def rendered(figure: Figure, extension: str) -> bytes:
    """As ".svg", ".png" or ".pdf"."""
    content = io.BytesIO()
    for axes in figure.axes:
        _rasterise_if_crowded(axes)
    # Journals refuse Type 3 fonts, which are Matplotlib's default; 42 is TrueType.
    with rc_context({"svg.hashsalt": "frictionlab", "pdf.fonttype": 42}), _any_script():
        dots = _dots_per_inch(figure, extension)
        _lay_out(figure, extension[1:], dots if extension == ".png" else POINTS)
        figure.savefig(content, format=extension[1:], dpi=dots)
    return content.getvalue()


def _lay_out(figure: Figure, kind: str, dots: float) -> None:
    """Left to do this itself, `savefig` would draw the whole figure twice."""
    if engine := figure.get_layout_engine():
        get_registered_canvas_class(kind)(figure)  # which measures the text
        figure.set_dpi(dots)
        engine.execute(figure)
        figure.set_layout_engine(None)


def svg_of(figure: Figure) -> str:
    return rendered(figure, ".svg").decode("utf-8")


def _rasterise_if_crowded(axes: Axes) -> None:
    """Every point is still drawn, but as pixels. The axes and the text stay sharp."""
    marked = (one for one in axes.lines if one.get_marker() not in ("None", "none", ""))
    if sum(len(np.asarray(one.get_xdata())) for one in marked) > _MOST_AS_SHAPES:
        for artist in (*axes.lines, *axes.collections):
            artist.set_rasterized(True)


def _dots_per_inch(figure: Figure, extension: str) -> float:
    """At least 300. A PNG of a chosen width has a little more, to be a whole number of pixels."""
    if extension != ".png" or not is_sized():
        return 300
    width = figure.get_figwidth()
    return (math.ceil(300 * width) + 1e-6) / width
