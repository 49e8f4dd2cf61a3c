"""Ticks that never touch, and numbers in the reader's language."""

import math
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
from matplotlib import rcParams
from matplotlib.axis import Axis, XAxis
from matplotlib.ticker import Formatter, Locator, MaxNLocator, ScalarFormatter

from ...core.language import localised
from ...core.text.shown_numbers import significant
from .sizing import POINTS

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_STEPS = ((1, 1.5, 2, 3, 4, 6, 8), (1, 2, 3, 4, 6), (1, 2, 5), (1, 3), (1,))
_DIGIT = 0.62  # ems


class LogNumbers(Formatter):
    """2×10⁴ on an axis that reaches `powers_from`, and 0.025 on any other."""

    def __init__(self, powers_from: float) -> None:
        self.powers_from = powers_from

    def __call__(self, x: float, pos: int | None = None) -> str:
        assert self.axis
        low, high = sorted(self.axis.get_view_interval())
        if x <= 0 or (high < self.powers_from and low > 1e-6):
            return _exact(x)
        return power_text(x)


def power_text(x: float) -> str:
    power = math.floor(math.log10(x) + 1e-9)
    factor, ten = _exact(x / 10.0**power), "10" + str(power).translate(_RAISED)
    return ten if factor == "1" else f"{factor}×{ten}"


def _exact(x: float) -> str:
    """Three digits, or as many more as it takes for each label to be its tick's value."""
    exact = (n for n in range(3, 12) if abs(float(f"{x:.{n}g}") - x) <= 1e-12 * abs(x))
    return significant(x, next(exact, 12), trim=True)


class LogTicks(Locator):
    """As many round numbers as the axis has room for, once the figure is laid out."""

    def __init__(self, labels: LogNumbers) -> None:
        self.labels = labels
        self._ticks = cache(self._chosen)  # Matplotlib asks some thirty times for each figure

    def __call__(self) -> Sequence[float]:
        assert isinstance(self.axis, Axis)
        axes, (low, high) = self.axis.axes, sorted(self.axis.get_view_interval())
        pixels = axes.bbox.width if isinstance(self.axis, XAxis) else axes.bbox.height
        ems = pixels / axes.figure.dpi * POINTS / rcParams["font.size"]
        return self._ticks(low, high, ems) if 0 < low < high < math.inf else []

    def _chosen(self, low: float, high: float, ems: float) -> Sequence[float]:
        ticks: list[float] = []
        for offered in round_numbers(low, high):
            ticks = [float(one) for one in offered if low <= one <= high]
            if 1 < len(ticks) <= 11 and self._fit(ticks, ems / (math.log(high) - math.log(low))):
                break
        return ticks

    def _fit(self, ticks: Sequence[float], scale: float) -> bool:
        across = isinstance(self.axis, XAxis)
        sizes = np.array([_DIGIT * len(self.labels(one)) if across else 1 for one in ticks])
        gaps = np.diff(np.log(ticks)) * scale - (sizes[1:] + sizes[:-1]) / 2
        return bool(gaps.min() > 0.8)


def round_numbers(low: float, high: float) -> Iterator[Sequence[float]]:
    """From the closest to the widest apart."""
    powers = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    if high > 3 * low:
        yield from ([step * 10.0**n for n in powers for step in steps] for steps in _STEPS)
    if high > 100 * low:
        yield from ([10.0**n for n in powers if not n % every] for every in (2, 3, 5, 10, 20))
    else:
        for most in (6, 5, 4, 3, 2):
            yield MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high)


class LocalNumbers(ScalarFormatter):
    """Matplotlib's own decimal comma would need the whole process's locale changed."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return localised(super().__call__(x, pos))
