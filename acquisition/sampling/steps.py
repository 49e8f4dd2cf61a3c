"""Cutting a log where its readings move, into stretches that are each at one level.

The means on either side of each sample are compared, over 1, 2, 4... samples. At each of those
scales the noise is that of the comparison itself, so pulsation and damping count as noise. The
largest steps are cut first, so that each stretch comes to be judged by its own noise.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from .dropouts import Rows, Trace
from .steadiness import (
    FEWEST_SAMPLES,
    Values,
    dot,
    is_steady,
    mean_reading,
    noise_of,
    without_spikes,
)

Stretch = tuple[int, int]  # its first row, and the row after its last
FEWEST_ROWS = 8
_SIGMAS = 5.0
_NEARBY = 24  # comparisons on each side
_FEWEST_COMPARISONS = 8  # side by side, to give their own noise


def level_stretches(traces: Sequence[Trace], count: int, steadiness: float) -> list[Stretch]:
    """In order. Each passes the test of steadiness, but may be one of several on a plateau."""
    found, waiting = [], [(0, count)]
    while waiting:
        start, end = waiting.pop()
        if end - start < FEWEST_ROWS:
            continue
        parts = [p for one in traces if len((p := one.part(start, end)).rows) >= FEWEST_SAMPLES]
        cuts = next((cuts for one in parts if (cuts := _steps(one, steadiness))), [])
        if not cuts and not all(is_level(one, steadiness) for one in parts):
            cuts = [(start + end) // 2]
        if cuts:
            waiting += zip([start, *cuts], [*cuts, end], strict=True)
        elif parts:
            found.append((start, end))
    return sorted(found)


def is_level(part: Trace, steadiness: float, wander: float = 0.0) -> bool:
    values = without_spikes(part.values, steadiness, part.floor)
    return is_steady(values, steadiness, max(part.floor, wander))


def _steps(part: Trace, steadiness: float) -> list[int]:
    """The rows at which the largest steps come, at the finest scale that shows any."""
    count, first = len(part.values), part.values[0]
    sums = np.concatenate(([0.0], np.cumsum(part.values - first)))
    span, noise = 1, 0.0
    while 2 * span <= count:
        stride = max(span // 4, 1)
        ends, apart = sums[::stride], span // stride
        means = (ends[apart:] - ends[:-apart]) / span + first
        changes = means[apart:] - means[:-apart]
        if span == 1 or count >= _FEWEST_COMPARISONS * span:
            noise = max(_spread(changes), noise / 2)
        sizes = np.abs(changes)
        at = np.flatnonzero(sizes > max(_SIGMAS * noise, part.floor))
        at = at[sizes[at] > steadiness * np.abs(means[at])]
        if len(at) and len(sizes) > 2 * _NEARBY * apart:  # it may be noisier there than elsewhere
            nearby = np.clip(at, _NEARBY * apart, len(sizes) - 1 - _NEARBY * apart)[:, None]
            around = sizes[nearby + apart * np.arange(-_NEARBY, _NEARBY + 1)]
            at = at[sizes[at] > _SIGMAS * 1.4826 * np.sort(around)[:, _NEARBY]]
        if len(at):
            at = at[sizes[at] > sizes[at].max() / 3]
            return [int(part.rows[one * stride + span]) for one in _peaks(sizes, at, apart)]
        span *= 2
    return []


def _peaks(sizes: Values, at: Rows, apart: int) -> Iterator[int]:
    """The greatest of each group of neighbours."""
    for group in np.split(at, np.flatnonzero(np.diff(at) > apart) + 1):
        yield int(group[sizes[group].argmax()])


def _spread(changes: Values) -> float:
    """Their standard deviation, were there no steps among them."""
    some = np.sort(changes[:: len(changes) // 20_000 | 1])
    return 1.4826 * float(np.sort(np.abs(some - some[len(some) // 2]))[len(some) // 2])


def _line(x: Values, values: Values) -> tuple[float, Values]:
    """The slope, and what the line leaves."""
    x, values = x - x.mean(), values - values.mean()
    slope = float(dot(x, values) / dot(x, x))
    return slope, values - slope * x


def wander_of(part: Trace) -> float:
    """The standard uncertainty of its mean, less what a trend would add."""
    return mean_reading(_line(part.rows.astype(float), part.values)[1]).u or 0.0


def ramp_slope(trace: Trace, own: Trace, stretch: Stretch, steadiness: float) -> float:
    """The change in each row, if `own`, the trace's stretch, is only a piece of a longer slope."""
    start, end = stretch
    length = end - start
    slope, _left = _line(own.rows.astype(float), own.values)
    doubt = math.sqrt(12) * wander_of(own) / length
    least = max(steadiness * abs(own.values.mean()), trace.floor)
    if abs(slope) > max(_SIGMAS * doubt, 2 * least / length):
        return slope
    for reach in (length, 3 * length, 9 * length):  # as far as it takes for a slope to show
        around = (trace.part(start - reach, start), own, trace.part(end, end + reach))
        parts = [one for one in around if len(one.rows) >= FEWEST_SAMPLES]
        rises = np.diff([one.values.mean() for one in parts])
        if np.abs(rises).max(initial=0) > 2 * least:
            break
    if not len(rises) or not (min(rises) > least / 2 or max(rises) < -least / 2):
        return 0.0
    rows = np.concatenate([one.rows for one in parts])
    values = np.concatenate([one.values for one in parts])
    overall, left = _line(rows.astype(float), values)
    as_stairs = sum(one.values.var() * len(one.rows) for one in parts)
    is_straight = dot(left, left) < as_stairs + 4 * noise_of(own.values) ** 2
    if slope / overall > 0.5 or (is_straight and abs(overall - slope) < 3 * doubt):
        return overall
    return 0.0
