"""Findings on where a pipe's points lie against the standard law: the simplest that explains it."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...core.language import _, ngettext
from ...core.model.fluids import known_fluid
from ...core.text.shown_numbers import fixed, significant
from ...core.units.usual import MILLIMETRES
from ..arrays import Array, Mask
from . import bounds, slips
from .case import Case, Finding
from .competition import Account, Explanation, accounts
from .explanations import explanations, points_weighed
from .rheology import shear_thinning
from .timed_runs import drifts_untimed

# Beside these no coefficient means anything; beside the rest, the points can't speak for a law.
GROSS = {"unit-slip", "far-from-every-law", "step-change", "shear-thinning"}
OFF_THE_LAW = {*GROSS, "bore-mismatch", "zero-offset", "below-smooth", "below-laminar", "scattered"}

_STEADY = 0.05  # the RMS about a common factor that still counts as one factor
_BORES = (0.6, 1.6)  # of the stated one: from an outside diameter to a pipe two sizes up
_ALMOST_AS_GOOD = 8.0


def gross_fault(findings: Sequence[Finding]) -> Finding | None:
    return next((one for one in findings if one.code in GROSS), None)


def departures(case: Case) -> list[Finding]:
    residuals = case.curve.residuals
    if thinning := shear_thinning(case):
        return [thinning]
    if case.decays or not case.lawful.any():  # any shape might be the polymer's, or transition's
        gross = _gross_slip(case)
        low = bounds.below_the_laws(case, 0 * residuals, case.on_curve) if case.decays else []
        return [gross] if gross else [*low, *_outliers(case, case.curve.outliers)]
    if drifts_untimed(case.run, case.evidence.state):
        return [_gross_slip(case) or _untimed_decay(case)]
    ranked = accounts(
        residuals,
        case.stated_covariance,
        explanations(case),
        points_weighed(case),
        noise_is_stated=not case.curve.estimated,
    )
    best = ranked[0]
    if step := best.of("step-change"):
        return [_step_change(case, step)]
    rough = case.roughness_unknown and best.of("wall") is not None
    if slip := slips.unit_slip(case, rough=rough):
        return [slip]
    bore = _bore_mismatch(case, ranked)
    # With an additive the true f is unknown, and so is the bore that would give this one.
    if (not bore or case.expects_low) and (far := slips.far_from_every_law(case, rough=rough)):
        return [far]
    found, explained = [bore] if bore else [], np.zeros(len(residuals))
    for one, change in best.changes.items():
        if one.code == "zero-offset":
            found.append(_zero_offset(case, change))
            explained += change
        elif one.code == "hysteresis":
            found.append(_hysteresis(case, one, change))
            explained += change
    outliers = case.curve.outliers
    if explained.any():  # then only those that it leaves unexplained
        own = best.of("outlier")
        outliers = outliers & ~case.lawful if own is None or own.points is None else own.points
    too_low = [] if bore else bounds.below_the_laws(case, explained, ~outliers)
    scattered = [_scattered(case)] if case.is_scattered and not explained.any() else []
    return [*found, *too_low, *_outliers(case, outliers), *scattered]


def _gross_slip(case: Case) -> Finding | None:
    return slips.unit_slip(case, rough=False) or slips.far_from_every_law(case, rough=False)


def _untimed_decay(case: Case) -> Finding:
    message = _(
        "f climbs smoothly at one flow, as when a polymer wears out. For its half-life, import the"
        " sheet with its column of times named: --column time_since_dosing=HEADER. At the bench,"
        " take the points with --every."
    )
    return case.finding("untimed-decay", message)


def _step_change(case: Case, step: Explanation) -> Finding:
    factor, first = float(np.exp(step.facts["jump"])), int(step.facts["first"])
    message = _(
        "From point {number} on, f is {factor} times what the earlier points lead to. Something"
        " changed there: an instrument's unit or range, a zero, air in a line, or the pipe."
    ).format(number=case.evidence.numbers[first], factor=significant(factor, 3))
    if causes := slips.slips_of_size(factor):
        message += " " + _("That factor suggests {causes}.").format(causes="; ".join(causes))
    return case.finding("step-change", message, step.points)


def _scattered(case: Case) -> Finding:
    # The only point of its regime lies on its own curve, and adds no scatter.
    residuals, among = case.curve.residuals, case.on_curve & ~np.isclose(case.curve.off, 0)
    level = np.median([*residuals[among], 0.0])  # between two points, the law decides
    furthest = np.abs(residuals - level) * among
    message = _(
        "The points scatter so widely that U is larger than f, so any law would seem to agree."
        " Look for a mistyped reading, first at point {number}, or take more points."
    )
    return case.finding(
        "scattered", message.format(number=case.evidence.numbers[furthest.argmax()])
    )


def _bore_mismatch(case: Case, ranked: Sequence[Account]) -> Finding | None:
    best, state, points = ranked[0], case.evidence.state, case.on_curve
    near = [one for one in ranked if one.deviance < best.deviance + _ALMOST_AS_GOOD]
    # A wall that is not as stated is the verdict's to tell, unless a wrong bore would do as well.
    doubted = best.of("wall") and not case.roughness_unknown
    account = next((one for one in (near if doubted else [best]) if one.of("bore-mismatch")), None)
    if not (account and points.any()) or np.isnan(state.diameter).any():
        return None
    own = account.of("bore-mismatch")
    assert own is not None
    others = [change for one, change in account.changes.items() if one.is_fault and one is not own]
    left = (case.curve.residuals - sum(others))[points]
    level, made = float(left.mean()), account.changes[own][points]
    if case.expects_low if level < 0 else case.expects_high:
        return None
    bore = (
        own.facts["bore"] ** (level / np.median(case.curve.residuals[points]))
        if others
        else own.facts["bore"]
    )
    misfit = account.of("misfit") and (left - made).std() > min(_STEADY, abs(level) / 2)
    if misfit or _is_as_stated(case, level, left) or not _BORES[0] < bore < _BORES[1]:
        return None
    stated = float(state.diameter.mean()) * MILLIMETRES
    message = _(
        "f is {percent} % from the expected value throughout. A bore of {bore} mm instead of"
        " {stated} mm would explain it: measure the inside diameter, under pressure if the pipe"
        " is soft."
    ).format(
        percent=fixed(100 * np.expm1(level), 1, signed=True),
        bore=significant(stated * bore),
        stated=significant(stated),
    )
    return case.finding("bore-mismatch", " ".join([message, *_other_causes(case, near, level)]))


def _is_as_stated(case: Case, level: float, residuals: Array) -> bool:
    """Whether the stated errors, with the spread of a handbook's ε, allow f to lie there."""
    covariance = case.covariance.at(case.on_curve)
    (size,), (error,), _left = covariance.regress(residuals, np.ones(len(residuals)))
    return abs(level) < case.shared_uncertainty or bool(abs(size) < 2 * error and level < 0)


def _other_causes(case: Case, near: Sequence[Account], level: float) -> Iterator[str]:
    walls = [wall for one in near if (wall := one.of("wall")) and not one.of("bore-mismatch")]
    if level > 0 and walls:
        size = walls[0].facts["relative_roughness"] * case.evidence.state.diameter.mean()
        text = _("So would a rougher wall, of about {roughness} mm, as in an old pipe.")
        yield text.format(roughness=significant(size * MILLIMETRES, 2))
    else:
        if level > 0 and case.regimes["turbulent"].all():
            yield _("A much rougher wall would raise f too.")
        yield _("So would an error in the length, an instrument's scale or the viscosity.")
    if level < 0 and bounds.below_the_laws(case, np.zeros(len(case.evidence)), case.on_curve):
        yield _("No pipe gives so low an f without a drag-reducing additive.")


def _zero_offset(case: Case, change: Array) -> Finding:
    state = case.evidence.state
    least = int(np.where(case.lawful, state.gradient, np.inf).argmin())
    offset = -np.expm1(-change[least]) * state.gradient[least]
    head, share = (
        offset * np.nan_to_num(state.length.mean(), nan=1.0),
        np.abs(offset / state.gradient),
    )
    message = _(
        "The loss seems to be {head} mm off at every flow, which is {percent} % of the smallest."
        " Bleed the air from the lines, and take a zero reading with the flow off."
    ).format(head=significant(MILLIMETRES * head, 2), percent=fixed(100 * share.max(), 1))
    if offset > 0 and not known_fluid(case.run.bench.fluid.name):
        message += " " + _("A yield stress would look the same.")
    return case.finding("zero-offset", message, share > share.max() / 3)


def _hysteresis(case: Case, one: Explanation, change: Array) -> Finding:
    gap = one.facts["sign"] * change[np.abs(change).argmax()]
    message = _(
        "f differs by {percent} % between falling and rising flows. Wait longer at each setting,"
        " and look for air in the lines or a drifting zero."
    ).format(percent=fixed(100 * np.expm1(gap), 1, signed=True))
    return case.finding("hysteresis", message, one.points)


def _outliers(case: Case, points: Mask) -> list[Finding]:
    if not points.any():
        return []
    shares = np.expm1(case.curve.off[points][:8])
    message = ngettext(
        "This point is off the run's own curve ({offs}). Check its readings, or exclude it.",
        "These points are off the run's own curve ({offs}). Check their readings, or exclude them.",
        int(points.sum()),
    ).format(offs=", ".join(f"{fixed(100 * one, 0, signed=True)} %" for one in shares))
    at_span = [
        one.past_span & (choice.picks == place)
        for choice in case.choices
        for place, one in enumerate(choice.candidates)
    ]
    if at_span and np.logical_or.reduce(at_span)[case.used][points].any():
        message += " " + _("A reading there is at its instrument's span, and may be clipped.")
    return [case.finding("outlier", message, points)]
