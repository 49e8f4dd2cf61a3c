"""Generalised nonlinear least squares, for models with a handful of coefficients.

SciPy finds the minimum. This adds the covariance of the points and of the coefficients, and tells
a coefficient that the data leave free from one that is merely uncertain.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.optimize import leastsq

from ...core.errors import FrictionlabError
from ...core.language import _
from ..arrays import Array, Mask
from ..uncertainty.covariance import Covariance

_MOST_TRIALS, _MOST_REMEMBERED = 400, 32
_ROUND_OFF = 1e-15
_OUTSIDE = 1e10  # the miss where a model is undefined, so that a step to there is taken back
_FREE = 1e-6  # a singular value this far below the largest is round-off


class FitFailed(FrictionlabError):
    """No number is given from a solver that did not converge."""

    def __init__(self) -> None:
        super().__init__(
            _("the fit did not converge: this model does not describe these points."),
            mend=_("Exclude any outlier, hold a coefficient with --fix, or try another model."),
            code="fit-failed",
        )


@dataclass(frozen=True)
class Solution:
    values: Array
    residuals: Array
    jacobian: Array  # of the model: one row for each coefficient
    gain: Array  # each coefficient's change per whitened residual
    axes: Array  # of the error ellipsoid: a column for each direction that the data determine
    determined: Mask
    chi_squared: float

    @property
    def rank(self) -> int:
        return int(self.axes.shape[1])

    @property
    def covariance(self) -> Array:
        return self.gain @ self.gain.T


def solve(
    residuals: Callable[[Array], Array], start: Array, scales: Array, covariance: Covariance
) -> Solution:
    """`residuals` gives observed less modelled. `scales` are sizes typical of each coefficient."""

    def linearised(values: Array) -> Solution:
        left = residuals(values)
        whitened = covariance.whiten(left)
        if not np.isfinite(chi_squared := float(whitened @ whitened)):
            raise FitFailed
        jacobian = _jacobian(residuals, values, len(left), scales)
        return Solution(values, left, jacobian, *_invert(jacobian, covariance), chi_squared)

    with np.errstate(all="ignore"):
        found, rank = linearised(start.astype(float)), 0
        # Some coefficients show only once others have moved, as does the power of a term at zero.
        while found.rank > rank:
            found, rank = linearised(_minimum(residuals, found, scales, covariance)), found.rank
        step = found.gain @ covariance.whiten(found.residuals)
        to_gain = covariance.chi_squared(step @ found.jacobian)
    # Coefficients ran off to infinity, or stopped on a slope at the edge of the model's domain.
    if found.rank < rank or not to_gain < 1e-4 * max(found.chi_squared, 1.0):
        raise FitFailed
    return found


def _minimum(
    residuals: Callable[[Array], Array], start: Solution, scales: Array, covariance: Covariance
) -> Array:
    """Searches only in the directions that the data determine, so that no free coefficient drifts.

    A unit step along any of them moves the model by as much as it misses the points at the start.
    SciPy's first trust region and its tolerances then suit coefficients of every size.
    """
    miss = np.sqrt(max(start.chi_squared, 1e-3))
    axes = miss * start.axes

    def misses(steps: Array) -> Array:
        left = residuals(start.values + axes @ steps) if steps.any() else start.residuals
        whitened = covariance.whiten(left / miss)
        return np.where(np.isfinite(whitened), whitened, _OUTSIDE)

    def slopes(steps: Array) -> Array:
        values, count = start.values + axes @ steps, len(start.residuals)
        jacobian = _jacobian(residuals, values, count, scales) if steps.any() else start.jacobian
        return covariance.whiten(axes.T @ jacobian / -miss).T

    limits: dict[str, Any] = {"ftol": 1e-12, "xtol": 1e-12, "gtol": 1e-8, "maxfev": _MOST_TRIALS}
    steps = leastsq(misses, np.zeros(start.rank), Dfun=slopes, full_output=True, **limits)[0]
    return np.asarray(start.values + axes @ steps)


def remembering(residuals: Callable[[Array], Array]) -> Callable[[Array], Array]:
    """A solution asks again for the search's last values, and the next solution starts there."""
    known = lru_cache(_MOST_REMEMBERED)(lambda values: residuals(np.frombuffer(values)))
    return lambda values: known(values.tobytes())


def _jacobian(
    residuals: Callable[[Array], Array], values: Array, count: int, scales: Array
) -> Array:
    rows = np.empty((len(values), count))
    for index, step in enumerate(np.diag(1e-5 * np.maximum(np.abs(values), scales))):
        rows[index] = (residuals(values - step) - residuals(values + step)) / (2 * step[index])
        if np.abs(rows[index]).max() * step[index] < _ROUND_OFF:  # as is a power of 1
            rows[index] = 0
    if not np.isfinite(rows).all():
        raise FitFailed
    return rows


def _invert(jacobian: Array, covariance: Covariance) -> tuple[Array, Array, Mask]:
    if not len(jacobian):
        return jacobian, np.zeros((0, 0)), np.zeros(0, dtype=bool)
    # Freedom is judged before whitening: a large shared error makes a coefficient vague, not free.
    norms = np.linalg.norm(jacobian, axis=1)
    norms[norms == 0] = 1
    directions, sizes, _right = np.linalg.svd(jacobian / norms[:, None], full_matrices=False)
    seen = directions[:, sizes > _FREE * sizes[0]]
    basis = seen / norms[:, None]
    turn, weights, of_points = np.linalg.svd(
        covariance.whiten(basis.T @ jacobian), full_matrices=False
    )
    kept = weights > _ROUND_OFF * weights.max(initial=0)
    axes = basis @ turn[:, kept] / weights[kept]
    return axes @ of_points[kept], axes, (seen**2).sum(axis=1) > 1 - 1e-8
