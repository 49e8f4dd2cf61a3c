"""A pipe's result in plain sentences: what it is, then how well it would have been predicted."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ...core.language import N_, _, ngettext
from ...core.text.shown_numbers import as_lower_bound, fixed, significant, with_uncertainty
from ...core.units.usual import MILLIMETRES
from ..arrays import Mask
from ..correlations import Correlation
from ..findings.case import Case, Finding
from ..fits.coefficients import Coefficient
from ..fits.local_loss import local_loss
from ..fits.timed_reduction import before_dosing
from .comparison import Score
from .conclusion import STANDARD, WALL_SYMBOLS, Conclusion, standard_laws

_PLAINLY = {"roughness": N_("the roughness"), "diameter": N_("the bore")}
_WORTH_SAYING = 0.5  # %
_POINTS = {"turbulent": N_("the turbulent points"), "laminar": N_("the laminar points")}


def main_group(groups: dict[str, Mask]) -> str:
    """The regime with most points, critical only if alone."""
    most = max(("turbulent", "laminar"), key=lambda name: groups[name].sum())
    return most if groups[most].any() else "critical"


def nothing_to_compare(case: Case) -> str:
    if any("excluded" in flags for flags in case.flags) and all(
        "excluded" in flags or not f > 0
        for flags, f in zip(case.flags, case.reduced.f, strict=True)
    ):
        return _("Every point is excluded, so there is nothing to compare.")
    if any("no-rheology" in flags for flags in case.flags):
        return _("Each point has its f, but without Re no law can be compared with it.")
    if (case.reduced.f > 0).any():
        return _("Every point is flagged and left out, so there is nothing to compare.")
    return _("No point has both a flow and a loss, so there is nothing to compare.")


def with_fittings(case: Case) -> str:
    """Until `compare` sets it against the bare pipe's own run."""
    fittings = case.run.bench.fittings
    assert fittings is not None
    if np.isnan(case.evidence.state.length).any():
        return _("This pipe has fittings, so it is not ranked as bare: `compare` gives their loss.")
    text = _(
        "K is about {k} for each of the {count} fittings, with the bare pipe's friction from a"
        " correlation. That can halve or double a small K: `compare` takes it from a bare run."
    )
    k = local_loss(case.evidence, fittings, None).k
    return text.format(k=significant(k, 2), count=fittings.count)


def with_an_additive(case: Case) -> str:
    """Until `compare` sets it against the plain fluid's own run."""
    turbulent = case.regimes["turbulent"]
    dosed = turbulent & ~before_dosing(case.evidence.state)
    reductions = -100 * np.expm1(case.curve.residuals[dosed if dosed.any() else turbulent])
    if abs(reductions.mean()) <= 0.5:
        return _(
            "No drag reduction shows against Colebrook-White at the stated ε and bore: f is within"
            " 1 % of it on average. `compare --baseline` measures it against a run without the"
            " additive."
        )
    if reductions.mean() < 0:
        text = _(
            "No drag reduction shows against Colebrook-White at the stated ε and bore: f is"
            " {more:.0f} % above it. `compare --baseline` measures it against a run without the"
            " additive."
        )
        return text.format(more=-reductions.mean())
    text = _(
        "The drag reduction is about {mean:.0f} % ({low:.0f} to {high:.0f} % over the turbulent"
        " points), if the plain fluid follows Colebrook-White at the stated ε and bore. It often"
        " does not: `compare --baseline` measures it against a run without the additive."
    )
    mean, low, high = (
        round(one) for one in (reductions.mean(), reductions.min(), reductions.max())
    )
    return text.format(mean=mean, low=low, high=high)  # as integers, which have no "-0"


def in_doubt(fault: Finding) -> str:
    if fault.code == "shear-thinning":
        return _("This fluid has no single viscosity, so its Re is wrong and no law is fitted.")
    text = _(
        "No law is fitted, since the readings themselves are in doubt ({code}). Settle that"
        " finding first."
    )
    return text.format(code=fault.code)


def verdict(
    case: Case,
    conclusion: Conclusion | None,
    comparison: Mapping[str, Sequence[Score]],
    laws: Sequence[Correlation],
    findings: Sequence[Finding],
) -> str:
    if conclusion is None:
        return _("Every point is in the critical zone, where no law holds.")
    names, standard = {one.id: one.title for one in laws}, standard_laws(case.evidence.state)
    stated = {regime: _score_of(id, comparison[regime]) for regime, id in standard.items()}
    codes, said = {one.code: one for one in findings}, []
    # An old pipe is rougher than its handbook, and then the law still fits.
    aged = conclusion.consistent and conclusion.regime == "turbulent"
    if "bore-mismatch" in codes and not aged:
        said.append(_("The bore is in doubt (see the finding), and all that follows rests on it."))
    said += _what_it_is(case, conclusion, names)
    if (turbulent := stated["turbulent"]) and standard == STANDARD:
        said.append(_as_predicted(case, turbulent))
    elif turbulent and turbulent.correlation == conclusion.correlation:
        rough = _("Its range does not cover them all: it is for smooth walls, and usual fluids.")
        said += [*_only_because(turbulent), *[rough] * (not turbulent.in_range)]
    if laminar := stated["laminar"]:
        said += [] if conclusion.regime == "laminar" else [_laminar_too(laminar, names)]
        said += _only_because(laminar) if conclusion.regime == "laminar" else []
    if "bore-mismatch" in codes and aged:
        said.append(_("A wrong bore would look much the same, so measure it: see the finding."))
    if count := len(codes["outlier"].points) if "outlier" in codes else 0:
        text = ngettext("It includes {count} outlier.", "It includes {count} outliers.", count)
        said.append(text.format(count=count))
    return " ".join(said)


def _score_of(id: str, scores: Sequence[Score]) -> Score | None:
    return next((one for one in scores if one.correlation == id), None)


def _what_it_is(case: Case, found: Conclusion, names: Mapping[str, str]) -> Iterator[str]:
    """With the stated or handbook roughness beside the fitted one."""
    wall = ", ".join(
        filter(None, (_coefficient(*one, found) for one in found.coefficients.items()))
    )
    words = {
        "law": names.get(found.correlation, found.correlation),
        "wall": _(" with {values}").format(values=wall) + _beside(case, found) if wall else "",
        "miss": fixed(found.miss_percent, 1),
        "points": _("these points")
        if case.regimes[found.regime].all()
        else _(_POINTS[found.regime]),
    }
    if found.rejected:
        yield _("These points reject {law}.").format(law=names[found.rejected])
    if found.consistent:
        yield _("{law} describes {points}{wall}.").format(**words)
        if abs(found.offset_percent) >= _WORTH_SAYING:
            low = _("The fit takes f as measured {off:.1f} % low, within its uncertainty.")
            high = _("The fit takes f as measured {off:.1f} % high, within its uncertainty.")
            yield (low if found.offset_percent < 0 else high).format(off=abs(found.offset_percent))
    elif found.consistent is False:
        text = _("{law}{wall} misses {points} by {miss} % on average, beyond their uncertainty.")
        yield text.format(**words)
    else:
        yield _("{law}{wall} lies {miss} % from {points} on average.").format(**words)
        if unstated := ", ".join(map(_, case.uncertainty.unstated)):
            text = _("With no uncertainty given for {inputs}, that can't be tested.")
            yield text.format(inputs=unstated)
        elif case.is_scattered:
            yield _("They scatter too widely to test that: see the finding.")
        else:
            yield _("There are too few points to test that.")


def _coefficient(name: str, one: Coefficient, found: Conclusion) -> str:
    symbol, (scale, unit) = WALL_SYMBOLS.get(name, name), (1.0, "")
    if name == "roughness":
        scale, unit = MILLIMETRES, " mm"
    if one.value is None:
        bound = f" ({symbol} < {significant(one.high * scale, 2)}{unit})" if one.high else ""
        return _("a smooth wall") + bound * (not found.at_least) if one.low == 0 else ""
    if one.low is None or one.high is None:
        return f"{symbol} = {significant(one.value * scale, 2)}{unit}"
    text = with_uncertainty(one.value * scale, (one.high - one.low) / 2 * scale)
    return f"{symbol} = {as_lower_bound(text) if found.at_least else text}{unit}"


def _beside(case: Case, found: Conclusion) -> str:
    roughness = case.section.pipe.roughness
    if "roughness" not in found.coefficients or not roughness or case.roughness_unknown:
        return ""
    text = _(" (handbook: {value} mm)") if case.roughness_assumed else _(" (stated: {value} mm)")
    return text.format(value=significant(roughness.value * MILLIMETRES, 3, trim=True))


def _as_predicted(case: Case, score: Score) -> str:
    if case.roughness_unknown:
        wall = _("For a smooth wall")
    else:
        wall = _("At the handbook's ε") if case.roughness_assumed else _("At the stated ε")
    if abs(score.bias_percent) < 0.05:
        text = _("{wall}, Colebrook-White predicts the mean f to within 0.1 %.")
    elif score.bias_percent < 0:
        text = _("{wall}, Colebrook-White predicts f {off:.1f} % too low.")
    else:
        text = _("{wall}, Colebrook-White predicts f {off:.1f} % too high.")
    return " ".join([text.format(wall=wall, off=abs(score.bias_percent)), *_only_because(score)])


def _laminar_too(score: Score, names: Mapping[str, str]) -> str:
    if score.consistent:
        text = _("{law} describes the laminar ones.")
    else:
        text = _("{law} lies {miss} % from the laminar ones.")
    return text.format(law=names["laminar"], miss=fixed(score.mape_percent, 1))


def _only_because(score: Score) -> list[str]:
    if not (key := score.consistent_through):
        return []
    text = _("It agrees only because {input} is itself uncertain.")
    plain = _PLAINLY.get(key.rpartition(".")[2])
    return [text.format(input=_(plain) if plain else key)]
