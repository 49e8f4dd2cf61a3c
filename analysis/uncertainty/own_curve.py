"""The run's own smooth curve: how its points scatter about it, and which are off it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Mask
from ..reduction.flow_state import Reduced, standard_f
from .consistency import Noise
from .covariance import LEAST_SCATTER, Covariance, tail
from .propagation import effective_dof, student
from .shared_errors import Errors

# The scatter of careful readings by eye: what is assumed until the points show otherwise.
USUAL_SCATTER = 0.02
_USUAL_DOF = 2
_AS_STATED = 0.05  # scatter that the stated errors would give this often is put down to them
_FALSE_ALARMS = 0.01
_LEAST_WORTH_NAMING = 0.005
_CLEAR_BEND = 30.0  # in χ²
_PLAINLY_MORE = 2.0  # variance than was stated
_ENOUGH_TO_TELL = 4  # degrees of freedom, for the points alone to show their scatter
_BY_SCATTER_ALONE = 0.025  # false alarms then: fewer would miss too many real slips
_MOST_DELETIONS = 6
_MANY = 20
_OFF_IN_TRANSITION = np.log(2)


class Trend(NamedTuple):
    """What time does to ln f: the shapes that it takes, and the points that stand out from any."""

    shapes: Array
    outliers: Mask


@dataclass(frozen=True)
class OwnCurve:
    """Of the points that are used. `residuals` are ln(f/standard law), which is nearly flat."""

    residuals: Array
    off: Array  # ln(f/own curve)
    outliers: Mask
    # The variance of ln f about the curve, beyond what the stated errors explain.
    scatter: Array
    noise: dict[str, Noise]  # in each regime
    estimated: bool  # whether the points, and not the bench, gave the random errors

    @cached_property
    def whole(self) -> Noise:
        return Noise(*map(sum, zip(*self.noise.values(), strict=True)))


def own_curve(
    state: Reduced, errors: Errors, stated: Array, trend: Trend | None = None
) -> OwnCurve:
    """`stated` is f's relative standard uncertainty where all of it is stated, else NaN."""
    residuals = np.log(state.f / standard_f(state))
    inside = state.regimes
    # Flow moves a point along the curve as well as off it: f·Re^0.25 is what scatters.
    shifts = errors.shifts["f"] / state.f + 0.25 * errors.shifts["reynolds"] / state.reynolds
    variances = shifts[~errors.shared] ** 2
    random = np.sqrt(variances.sum(axis=0))
    estimated = not (random > LEAST_SCATTER / 10).all()
    usual = np.fmin(USUAL_SCATTER, stated)
    # A scale's rounding vanishes at high flows, but the flow's own unsteadiness does not.
    sigma = usual if estimated else np.maximum(random, np.fmin(_LEAST_WORTH_NAMING, usual / 2))

    basis = np.vstack(
        [curve_basis(state.reynolds, inside[name]) for name in ("laminar", "turbulent")]
    )
    smooth = ~inside["critical"]
    if trend:
        basis, outliers = np.vstack([basis, trend.shapes]), trend.outliers.copy()
    else:
        outliers = _outliers(residuals, basis, sigma, smooth, estimated=estimated)
    kept = smooth & ~outliers
    stated_errors = Covariance.of(shifts[:, kept], errors.shared)
    for points in (inside["turbulent"], inside["laminar"]):
        bent = np.vstack([basis, curve_basis(state.reynolds, points, more=1)[-1:]])
        if _bends(stated_errors, residuals[kept], basis[:, kept], bent[:, kept], not estimated):
            basis = bent
    off, _leverage = _fit(residuals, basis, sigma, kept)
    outliers |= inside["critical"] & _off_in_transition(state, residuals, kept)
    off[inside["critical"]] = residuals[inside["critical"]]

    dof = {
        name: float((kept & points).sum() - _rank(basis[:, kept & points]))
        for name, points in inside.items()
    }
    found = {name: Noise(one, one, one) for name, one in dof.items()}
    if not (free := sum(dof.values())) and estimated:
        assumed = np.maximum(usual**2 - random**2, 0)
        return OwnCurve(residuals, off, outliers, assumed, found, True)
    if not estimated:
        each, stated_noise = effective_dof(variances, errors.dof[~errors.shared]), {}
        for name, points in inside.items():
            own, left = kept & points, 0.0
            if dof[name]:
                left = stated_errors.at(own[kept]).regress(residuals[own], *basis[:, own])[2]
            stated_noise[name] = Noise(float(each[points].sum()), dof[name], left)
        chi_squared = sum(one.chi_squared for one in stated_noise.values())
        if not free or tail(chi_squared, free, float(each[kept].sum())) > _AS_STATED:
            return OwnCurve(residuals, off, outliers, np.zeros(len(off)), stated_noise, False)
    scatter = stated_errors.unstated_variance(residuals[kept], basis[:, kept], free)
    return OwnCurve(residuals, off, outliers, np.full(len(off), scatter), found, True)


def curve_basis(reynolds: Array, points: Mask, more: int = 0) -> Array:
    """A polynomial in ln Re, of a degree that leaves these points something to say."""
    count = int(points.sum())
    if not count:
        return np.zeros((0, len(points)))
    x = np.log(reynolds) - np.log(reynolds[points]).mean()
    degree = (more + sum(count >= least for least in (3, 7, 16, 40))) * (np.ptp(x[points]) > 0.05)
    return np.array([np.where(points, x, 0) ** power * points for power in range(degree + 1)])


def _bends(stated: Covariance, residuals: Array, basis: Array, bent: Array, known: bool) -> bool:
    """Whether one more term is plainly needed: else a wrong law's misfit would pass for scatter."""
    if len(bent) == len(basis) or (free := len(residuals) - _rank(bent)) < 1:
        return False
    before, left = (stated.regress(residuals, *rows)[2] for rows in (basis, bent))
    if known and tail(left, free) > _FALSE_ALARMS:
        return before - left > _CLEAR_BEND
    return tail((before - left) * free / max(left, 1e-9), 1, free) < _FALSE_ALARMS


def _rank(basis: Array) -> int:
    return int(np.linalg.matrix_rank(basis)) if basis.size else 0


def _fit(residuals: Array, basis: Array, sigma: Array, kept: Mask) -> tuple[Array, Array]:
    """Every point's distance from the curve through those kept, and its leverage."""
    design = (basis / sigma).T
    if not (kept.any() and len(basis)):
        return np.zeros(len(residuals)), np.zeros(len(residuals))
    inverse = np.linalg.pinv(design[kept].T @ design[kept], 1e-12, hermitian=True)
    sizes = inverse @ design[kept].T @ (residuals / sigma)[kept]
    return residuals - sizes @ basis, ((design @ inverse) * design).sum(axis=1)


def _outliers(
    residuals: Array, basis: Array, sigma: Array, among: Mask, *, estimated: bool
) -> Mask:
    """Deletes the worst few in turn, so that two slips can't hide each other (Rosner 1983)."""
    kept, found = among.copy(), np.zeros(len(among), dtype=bool)
    count = int(among.sum())
    for deletion in range(min(max(count // 4, 1), _MOST_DELETIONS)):
        off, leverage = _fit(residuals, basis, sigma, kept)
        free = int(kept.sum() - round(leverage[kept].sum())) - 1
        if free < 1:
            break
        z = np.abs(off / sigma) / np.sqrt(np.maximum(1 - leverage, 1e-9)) * kept
        worst = int(z.argmax())
        others = max(((off / sigma)[kept] ** 2).sum() - z[worst] ** 2, 0)
        if count >= _MANY:
            others = min(others, free * (1.4826 * 1.3 * np.median(z[kept])) ** 2)
        limit = _limit(others, free, count, first=not deletion, estimated=estimated)
        kept[worst] = False
        if z[worst] > limit:
            # In a long run all of like size go at once; a much larger one has bent the curve.
            kept &= (z < max(limit, z[worst] / 2)) | (count < _MANY)
            found, last_limit = among & ~kept, limit
    if found.any():  # one deleted early may only have been pulled off by a neighbour
        off, leverage = _fit(residuals, basis, sigma, among & ~found)
        found &= np.abs(off / sigma) / np.sqrt(1 + leverage) > 0.8 * last_limit
    return found


def _limit(others: float, free: int, count: int, *, first: bool, estimated: bool) -> float:
    """How many σ the worst of `count` points may be off, where the others' χ² is `others`."""
    is_understated = not estimated and others > _PLAINLY_MORE * free
    if (estimated and free >= _ENOUGH_TO_TELL) or (is_understated and free >= _ENOUGH_TO_TELL - 1):
        chance = _BY_SCATTER_ALONE if first and count < _MANY else _FALSE_ALARMS / 3
        return max(float(student(free, 1 - chance / 2 / count) * np.sqrt(others / free)), 2.8)
    level = 1 - _FALSE_ALARMS / 2 / count
    if estimated:  # with two points' worth of a scatter half the usual, to steady a short run
        dof = free + _USUAL_DOF
        return max(float(student(dof, level) * np.sqrt((others + _USUAL_DOF / 4) / dof)), 2.8)
    return float(student(np.inf, level) * np.sqrt(max(others / free, 1)))


def _off_in_transition(state: Reduced, residuals: Array, kept: Mask) -> Mask:
    """In the critical zone f may lie anywhere between the two laws, but not far outside."""
    around = residuals[kept] if kept.any() else residuals
    level = np.median(around) if len(around) else 0.0
    above = np.log(state.f / (0.316 * state.reynolds**-0.25 + state.relative_roughness)) - max(
        level, 0
    )
    below = np.log(state.f * state.reynolds / state.laminar_product) - min(level, 0)
    return np.asarray((above > _OFF_IN_TRANSITION) | (below < -_OFF_IN_TRANSITION))
