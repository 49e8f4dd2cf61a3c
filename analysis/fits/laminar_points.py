"""Which of a run's points are laminar and sound, found by fitting a flow curve to them in turn."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...core.errors import FrictionlabError
from ...core.language import _
from ..arrays import Array, Mask
from ..physics.regimes import LAMINAR_BELOW, newtonian_reynolds
from ..physics.rheology import Rheology
from ..uncertainty.covariance import tail
from ..uncertainty.evidence import Evidence
from .rheology import EVERY_MODEL, FlowCurve, fitted_on, shear_rate
from .solver import FitFailed

# Laminar flow has f = 64/Re for any fluid, so f alone says much of the regime.
NEVER_TURBULENT, SURELY_LAMINAR, _LEAST_LAMINAR = 0.1, 0.05, 0.026
_STEEPEST = 1.3  # of ln τ against ln(8V/D); in turbulent flow it is nearer 1.75
_NARROWEST = 1.5  # the highest 8V/D over the lowest
_MOST_ROUNDS, _MOST_SUSPECTS = 6, 12
_WORTH_A_LOOK, _FAR_OFF, _SIGNIFICANT = 0.02, 0.08, 0.01


def flow_curve(model: str, evidence: Evidence, stated: Sequence[str] = ()) -> FlowCurve:
    """The `stated` constants are the evidence's own."""
    state, free = evidence.state, [name for name in EVERY_MODEL[model] if name not in stated]
    rates, possible = shear_rate(vars(state)), state.f > _LEAST_LAMINAR
    slowest = np.sort(rates[possible])[: len(free) + 1].max(initial=0.0)
    points = (state.f > SURELY_LAMINAR) | (possible & (rates <= slowest))
    for _round in range(_MOST_ROUNDS):
        _require_enough(model, evidence, points, len(free))
        found, before = _without_a_slip(model, evidence, points, stated), points
        fluid = Rheology(**found.values)
        stress = fluid.wall_stress(rates)
        reynolds = 8 * state.density * state.velocity**2 / stress
        regime = newtonian_reynolds(reynolds, fluid.local_index(stress))
        if ((points := possible & (regime < LAMINAR_BELOW)) == before).all():
            break
    return found


def _require_enough(model: str, evidence: Evidence, points: Mask, free: int) -> None:
    state = evidence.state.at(points)
    x, count = np.log(shear_rate(vars(state))), int(points.sum())
    is_wide = count > 1 and np.ptp(x) > np.log(_NARROWEST)
    mend = _("Measure more points at low flows, or state the fluid's constants.")
    may_be_turbulent = is_wide and state.f.max() < NEVER_TURBULENT
    if may_be_turbulent and _median_slope(x, np.log(state.wall_stress)) > _STEEPEST:
        cause = _("The loss rises with the flow as it does in turbulent flow, even at the slowest.")
    elif count <= free:
        cause = _("A {model} fit needs {needed} laminar points, and there are {count}.")
        mend += " " + _("If there should be more, check the units.")
    elif free > 1 and (not is_wide or (np.diff(np.sort(x)) > 0.05).sum() + 1 < free):
        cause = _("The laminar points are at too few different flows for a {model} fit.")
    else:
        return
    cause = cause.format(model=model, needed=free + 1, count=count)
    raise FrictionlabError(cause, mend=mend, code="too-few-laminar")


def _median_slope(x: Array, y: Array) -> float:
    """Theil and Sen's. SciPy's own would add a third of a second to every command's start."""
    across, up = x[:, None] - x, y[:, None] - y
    return float(np.median(up[across > 0] / across[across > 0]))


def _without_a_slip(
    model: str, evidence: Evidence, points: Mask, stated: Sequence[str]
) -> FlowCurve:
    """With so many constants, one wrong reading bends the whole curve. So it is left out."""
    whole = _fitted(model, evidence, points, stated)
    if whole and np.abs(whole.estimate.solution.residuals).max() < _WORTH_A_LOOK:
        return whole
    places, trials = np.flatnonzero(points), []
    if whole:
        places = places[np.argsort(-np.abs(whole.estimate.solution.residuals))]
    spare = len(places) - 1 - len(EVERY_MODEL[model]) + len(stated)
    for at in places[:_MOST_SUSPECTS] if spare >= 2 else ():
        if trial := _fitted(model, evidence, points & (np.arange(len(points)) != at), stated):
            trials.append((float((trial.estimate.solution.residuals**2).sum()), int(at), trial))
    if trials:
        left, at, best = min(trials, key=lambda trial: trial[0])
        state, fluid = evidence.state, Rheology(**best.values)
        off = float(np.log(state.wall_stress / fluid.wall_stress(shear_rate(vars(state))))[at])
        gained = float((whole.estimate.solution.residuals**2).sum()) - left if whole else off**2 / 4
        chance = tail(gained / max(left / spare, 1e-8), 1, spare) * len(places)
        if abs(off) > _FAR_OFF and chance < _SIGNIFICANT:
            return replace(best, slip=at)
    if not whole:
        raise FitFailed
    return whole


def _fitted(
    model: str, evidence: Evidence, points: Mask, stated: Sequence[str]
) -> FlowCurve | None:
    """Where a yield stress hides the rest of the curve, n can't be told, and 1 will do."""
    may_simplify = model == "herschel-bulkley" and "flow_index" not in stated
    for one in (model, *["bingham"] * may_simplify):
        with suppress(FitFailed):
            return fitted_on(one, evidence, points, stated)
    return None
