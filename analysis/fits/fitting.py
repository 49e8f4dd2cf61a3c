"""One model against one set of points: its coefficients, their intervals, and its band."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import brentq, fixed_point

from ...core.language import _
from ..arrays import Array
from ..uncertainty.covariance import Covariance, tail
from ..uncertainty.evidence import Evidence
from ..uncertainty.propagation import effective_dof, student
from .coefficients import Coefficient, described
from .models import Coefficients, Model
from .solver import Solution, remembering, solve

_MISFIT = 0.01
_PLAINLY_OFF = 2.0  # %


@dataclass(frozen=True)
class Fit:
    """`observed` and `predicted` are f, or J for a model written for J."""

    model: str
    equation: str
    coefficients: Mapping[str, Coefficient]
    observed: Array
    predicted: Array
    band: tuple[Array, Array]  # where 95 % of new points would fall
    notes: tuple[str, ...] = ()

    @property
    def r_squared(self) -> float | None:
        spread = ((self.observed - self.observed.mean()) ** 2).sum()
        if spread <= 1e-20 * (self.observed**2).sum():
            return None
        return float(1 - ((self.observed - self.predicted) ** 2).sum() / spread)

    def to_dict(self) -> dict[str, Any]:
        return {
            "coefficients": {name: dict(vars(one)) for name, one in self.coefficients.items()},
            "r_squared": self.r_squared,
            "notes": list(self.notes),
        }


@dataclass(frozen=True)
class Estimate:
    """A solution, under the covariance that its residuals have settled."""

    solution: Solution
    covariance: Covariance
    dof: float  # of the diagonal
    widened: bool = False  # whether the points scatter more than their stated errors allow

    @property
    def notes(self) -> tuple[str, ...]:
        if not self.dof:
            return (_("No point is left over to show the scatter: measure more, for intervals."),)
        text = _(
            "The points are farther from this fit than their stated errors allow,"
            " so its intervals are widened."
        )
        return (text,) if self.widened else ()


class Problem:
    """A model's free coefficients as a vector, and its residuals ln(f/model) as their function."""

    def __init__(self, model: Model, evidence: Evidence, fixed: Coefficients) -> None:
        self.model, self.evidence, self.fixed = model, evidence, fixed
        self.free = [name for name in model.usual if name not in fixed]
        usual = model.start(vars(evidence.state), fixed) if model.start else model.usual
        self.is_log = np.array([name in model.factors for name in self.free], dtype=bool)
        self.start = np.array([usual[name] for name in self.free], dtype=float)
        self.start[self.is_log] = np.log(self.start[self.is_log])
        self.scales = np.where(self.is_log, 1.0, [abs(model.usual[n]) or 1.0 for n in self.free])

    def natural(self, values: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.exp(values, out=values.astype(float), where=self.is_log)

    def named(self, values: Array) -> Coefficients:
        return {**self.fixed, **dict(zip(self.free, self.natural(values), strict=True))}

    def residuals(self, values: Array) -> Array:
        state = self.evidence.state
        return np.log(state.f / self.model.law(vars(state), self.named(values)))

    def shifts(self, values: Array) -> Array:
        state, named = vars(self.evidence.state), self.named(values)
        return self.evidence.errors.of_log_ratio(
            state,
            lambda moved: self.model.law(moved, named),
            self.model.inputs,
            self.model.law(state, named),
        )

    def first(self) -> Solution:
        """The unweighted fit of the logarithms, from which the others start."""
        return solve(self.residuals, self.start, self.scales, Covariance.plain(len(self.evidence)))

    def stated(self, values: Array) -> tuple[Covariance, float | None]:
        """The covariance as stated, and its random terms' degrees of freedom if it has any."""
        errors, shifts = self.evidence.errors, self.shifts(values)
        variances = shifts[~errors.shared] ** 2
        dof = float(effective_dof(variances, errors.dof[~errors.shared]).sum())
        has_random = variances.any() and not self.evidence.scatter.any()
        return Covariance.of(shifts, errors.shared), dof if has_random else None

    def estimate(self) -> Estimate:
        residuals = remembering(self.residuals)

        def solve_under(covariance: Covariance, start: Array) -> Solution:
            return solve(residuals, start, self.scales, covariance)

        first = solve_under(Covariance.plain(len(self.evidence)), self.start)
        return settle(solve_under, first, *self.stated(first.values))


def settle(
    solve_under: Callable[[Covariance, Array], Solution],
    first: Solution,
    stated: Covariance,
    dof: float | None,
) -> Estimate:
    """Solves under the stated covariance, adding the scatter that the residuals call for.

    `dof` is that of the stated random terms, or None if the points have none.
    """
    free = len(first.residuals) - first.rank
    if dof is not None:
        solution = solve_under(stated, first.values)
        if not free or tail(solution.chi_squared, free, dof) > _MISFIT:
            return Estimate(solution, stated, dof)
    if not free:
        return Estimate(solve_under(stated, first.values), stated, 0.0)
    settled = _with_scatter(stated, first, free)
    return Estimate(solve_under(settled, first.values), settled, float(free), dof is not None)


def _with_scatter(stated: Covariance, first: Solution, free: int) -> Covariance:
    """With the common variance added that brings χ² down to its degrees of freedom."""
    # Only the determined directions: round-off in a free one would pass for a shape of its own.
    shapes = first.axes.T @ first.jacobian
    typical = float(np.median(stated.diagonal))

    def widened(variance: float) -> Covariance:
        """So that a typical point has this variance."""
        return replace(stated, diagonal=stated.diagonal + (variance - typical))

    def called_for(variance: float) -> float:
        """χ² goes nearly as the inverse of the variance."""
        chi_squared = widened(variance).regress(first.residuals, *shapes)[2]
        return max(variance * chi_squared / free, typical)

    scatter = float(first.residuals @ first.residuals) / free
    found: float
    try:
        found = fixed_point(
            called_for, typical + scatter, xtol=0.01, maxiter=10, method="iteration"
        )
    except RuntimeError:  # it swings to and fro where the points' stated errors differ greatly
        ends = typical, typical + 2 * scatter
        found = brentq(lambda one: called_for(one) - one, *ends, xtol=1e-6 * scatter)
    return widened(float(found))


def fit_model(model: Model, evidence: Evidence, fixed: Coefficients | None = None) -> Fit:
    problem = Problem(model, evidence, fixed or {})
    return fit_of(problem, problem.estimate())


def fit_of(problem: Problem, estimate: Estimate) -> Fit:
    model, evidence = problem.model, problem.evidence
    solution, reach = estimate.solution, half_widths(estimate)
    ends = [problem.natural(solution.values + side * reach) for side in (0, -1, 1)]
    columns = vars(evidence.state)
    coefficients, notes = described(
        model.usual, model.needs, columns, problem.fixed, ends, solution.determined, model.factors
    )
    observed = evidence.state.gradient if model.of_gradient else evidence.state.f
    predicted = observed / np.exp(solution.residuals)
    with np.errstate(over="ignore"):
        spread = np.exp(band_widths(estimate))
    band = (predicted / spread, predicted * spread)
    notes += estimate.notes
    if any(one.value is not None and not one.fixed for one in coefficients.values()):
        notes += offset_notes(100 * float(np.mean(observed / predicted) - 1))
    return Fit(model.id, model.equation, coefficients, observed, predicted, band, notes)


def offset_notes(percent: float) -> tuple[str, ...]:
    """For a fit that leaves its points this far above it as a whole."""
    if abs(percent) < _PLAINLY_OFF:
        return ()
    low = _("The fit needs every measured f to be {off:.1f} % too low.")
    high = _("The fit needs every measured f to be {off:.1f} % too high.")
    why = _(
        "The level of f is so uncertain that the fit follows how f changes with Re."
        " Check the bore and the instruments, or add runs."
    )
    return (f"{(low if percent < 0 else high).format(off=abs(percent))} {why}",)


def half_widths(estimate: Estimate) -> Array:
    """Of each coefficient's 95 % interval: Student's t for its random part only."""
    solution, covariance = estimate.solution, estimate.covariance
    if not estimate.dof:
        return np.full(len(solution.values), np.nan)
    total = np.diag(solution.covariance)
    shared = ((solution.gain @ covariance.whiten(covariance.shared).T) ** 2).sum(axis=1)
    parts = np.array([np.maximum(total - shared, 0), shared])
    dof = effective_dof(parts, np.array([[estimate.dof], [np.inf]]))
    return student(dof) * np.sqrt(total)


def band_widths(estimate: Estimate) -> Array:
    """At each point: the curve's own uncertainty, and that of a new point in a new run."""
    solution = estimate.solution
    of_curve = (solution.jacobian * (solution.covariance @ solution.jacobian)).sum(axis=0)
    factor = student(estimate.dof) if estimate.dof else np.nan
    return np.asarray(factor * np.sqrt(of_curve + estimate.covariance.variances()))
