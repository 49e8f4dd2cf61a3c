"""A pipe against the laws: both rankings, its fits, the conclusion and the verdict."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ..arrays import Mask
from ..correlations import Correlation
from ..findings.case import Case, Finding
from ..findings.departures import OFF_THE_LAW, gross_fault
from ..fits.pipe import pipe_fits, withheld
from ..fits.rheology import RHEOLOGY, FlowCurve
from ..uncertainty.consistency import Agreement, agreement_of
from . import verdict as verdicts
from .comparison import Prediction, Score, groups, rank
from .conclusion import FittedRanking
from .rheology_verdict import as_a_rheometer, as_borrowed
from .verdict import main_group


def against_the_laws(
    case: Case,
    laws: Sequence[Correlation],
    predictions: Mapping[str, Prediction],
    findings: Sequence[Finding],
    curve: FlowCurve | None,
    *,
    water: bool,
) -> dict[str, Any]:
    """As fields of a Result. `curve` is the fluid's, if this run's laminar points gave it."""
    grouped = groups(case.reduced, case.used)
    if case.run.bench.fittings or not case.used.any():
        said = (
            verdicts.with_fittings(case) if case.used.any() else verdicts.nothing_to_compare(case)
        )
        unranked: dict[str, list[Score]] = {name: [] for name in grouped}
        rankings = dict.fromkeys(("comparison", "comparison_fitted"), unranked)
        return {**rankings, "fits": {}, "conclusion": None, "verdict": said}

    if curve:  # so they agree with the laminar law whatever they are
        tested = case.used & ~grouped["laminar"]
        grouped = {name: points & tested for name, points in grouped.items()}

    def by_group(ranked: Callable[[str, Mask], list[Score]]) -> dict[str, list[Score]]:
        found = {name: ranked(name, points) for name, points in grouped.items() if name != "all"}
        whole = grouped[main := main_group(grouped)].sum() == grouped["all"].sum()
        return found | {"all": found[main] if whole else ranked("all", grouped["all"])}

    stated = by_group(lambda name, at: rank(predictions, case.reduced, at, judge(case, name, at)))
    has_a_wall = case.evidence.state.is_newtonian  # the other laws are for smooth pipes only
    fits = pipe_fits(case.evidence.at(case.regimes["turbulent"] & has_a_wall))
    ranking = FittedRanking(case, laws, fits, water=water)
    fitted = by_group(lambda name, at: ranking.scores(name, at, stated[name], predictions))
    codes = {one.code for one in findings}
    conclusion = ranking.conclusion(fitted, laws, trusted=not codes & OFF_THE_LAW)
    dosed = case.expects_low and case.regimes["turbulent"].any() and has_a_wall
    if fault := gross_fault(findings):
        said = verdicts.in_doubt(fault)
        fits = {model: withheld(fit, said) for model, fit in fits.items()}
    elif curve and not conclusion:
        said = ""
    elif dosed:
        said = verdicts.with_an_additive(case)
    else:
        said = verdicts.verdict(case, conclusion, stated, laws, findings)
    if curve and not fault:
        fits[RHEOLOGY] = curve.fit
        said = f"{as_a_rheometer(case, curve)} {said}".strip()
    elif case.run.bench.fluid.rheology_from:
        said = f"{as_borrowed(case.run.bench.fluid)} {said}"
    if conclusion and (fault or dosed):  # no wall can be told from such points
        conclusion = ranking.without_a_wall(conclusion, stated)
    rankings = {"comparison": stated, "comparison_fitted": stated if fault else fitted}
    return {**rankings, "fits": fits, "conclusion": conclusion, "verdict": said}


def judge(case: Case, group: str, points: Mask) -> Callable[[Prediction], Agreement]:
    """Says whether a prediction is consistent with this group's points, if that can be known."""
    evidence = case.evidence.at(points[case.used])

    def agreement(one: Prediction) -> Agreement:
        if not case.is_testable:
            return Agreement()
        return agreement_of(one.correlation, one.f[points], evidence, case.noise(group))

    return agreement
