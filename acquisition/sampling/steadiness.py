"""Whether a channel's recent samples are steady, and their mean with its type A uncertainty."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...core.model.records import Reading

Values = NDArray[np.float64]
FEWEST_SAMPLES = 4
SPIKE_SIGMAS = 6.0
_FEWEST_CHANGES = 6


def is_steady(values: Values, steadiness: float, floor: float = 0.0) -> bool:
    """Whether the means of the window's quarters agree, within `steadiness` of the reading.

    They need not agree more closely than the noise or `floor`, so that a zero can be steady.
    """
    if len(values) < FEWEST_SAMPLES:
        return False
    # The fewer values a quarter holds, the further apart noise alone puts the quarters' means.
    sigmas = max(2.0, 10 / math.sqrt(len(_changed(values))))
    tolerance = max(steadiness * abs(values.mean()), sigmas * noise_of(values), floor)
    quarters = [part.mean() for part in np.array_split(values, 4)]
    # A valve that has only just moved hardly shows in a quarter's mean.
    just_moved = abs(values[-1] - quarters[1]) > max(2 * tolerance, 4 * values[:-1].std())
    return bool(np.ptp(quarters) <= tolerance and not just_moved)


def without_spikes(
    values: Values, steadiness: float, floor: float = 0.0, *, keep_last: bool = True
) -> Values:
    """The samples, less the few far from all others, as a changed digit or a bubble gives.

    A far last sample may be the valve starting to move, so steadiness is judged with it kept.
    """
    centre = _median(values)
    away = np.abs(values - centre)
    far = away > max(SPIKE_SIGMAS * 1.4826 * _median(away), steadiness * abs(centre), 2 * floor)
    # Two far samples side by side that agree are the flow changing, not a spike.
    alike = far[1:] & far[:-1] & (np.abs(np.diff(values)) < 0.5 * away[1:])
    far[1:] &= ~alike
    far[:-1] &= ~alike
    far[-1] &= not keep_last
    return values if far.mean() > 0.25 else values[~far]


def mean_reading(values: Values) -> Reading:
    if len(values) < 2 or not np.ptp(values):
        return Reading(float(values[0]))
    count = effective_count(values)
    return Reading(float(values.mean()), float(values.std(ddof=1)) / math.sqrt(count), count - 1)


def effective_count(values: Values) -> float:
    """How many independent samples these are worth, for a first-order damped instrument."""
    count, centred = len(values), values - values.mean()
    lag_one = float(dot(centred[1:], centred[:-1]) / dot(centred, centred))
    lag_one = min(max(lag_one + (1 + 4 * lag_one) / count, 0.0), 1.0)  # less its known bias
    lags: Values = np.arange(
        1.0, min(count, int(40 / (1 + 1e-9 - lag_one)))
    )  # no further one counts
    return max(count / (1 + 2 * float(dot(1 - lags / count, lag_one**lags))), 2.0)


def dot(first: Values, second: Values) -> np.float64:
    """On a long series `@` wakes every core, which costs far more than the sum itself."""
    return np.float64(np.einsum("i,i", first, second))


def as_values(samples: Sequence[tuple[float, float]]) -> Values:
    return np.array([value for _time, value in samples])


def without_lone_spikes(times: Values, values: Values) -> tuple[Values, Values]:
    """For a series that need not be level: less each value that is far beyond both neighbours."""
    if len(values) < FEWEST_SAMPLES:
        return times, values
    around = np.array([values[:-2], values[2:]])
    beyond = np.maximum(values[1:-1] - around.max(axis=0), around.min(axis=0) - values[1:-1])
    kept = np.ones(len(values), dtype=bool)
    kept[1:-1] = beyond <= SPIKE_SIGMAS * noise_of(values[-100:])
    return times[kept], values[kept]


def noise_of(values: Values) -> float:
    """The scatter from one new value to the next, which neither a trend nor a step inflates."""
    if len(steps := np.diff(_changed(values))) == 0:
        return 0.0
    return float(1.4826 * _median(np.abs(steps - _median(steps))) / math.sqrt(2))


def _changed(values: Values) -> Values:
    """Without the repeats of a meter that is asked more often than it refreshes."""
    changed = np.concatenate((values[:1], values[1:][values[1:] != values[:-1]]))
    return changed if len(changed) >= _FEWEST_CHANGES else values


def _median(values: Values) -> float:
    """NumPy's own takes ten times as long over a window's few values."""
    ordered = np.sort(values)
    return float(ordered[len(values) // 2] + ordered[(len(values) - 1) // 2]) / 2
