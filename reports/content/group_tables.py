"""A report's groups as tables of text: a row for each pipe, or for each group of a class."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...analysis.findings.case import Finding
from ...analysis.fits.coefficients import Coefficient
from ...analysis.fits.fitting import offset_notes
from ...analysis.ranking.advice import mean_budget
from ...analysis.ranking.comparison import Score
from ...analysis.studies.groups import Group, Grouped
from ...core.language import N_, _
from ...core.text.layout import TextTable
from ...core.text.shown_numbers import MISSING, fixed, significant, with_uncertainty
from .sections import opening_text, shortened
from .shown_units import ShownUnit, Units
from .words import finding_title, key_words, law_name

GROUP_WORDS = {"pipe": N_("pipe"), "operator": N_("operator"), "tag": N_("tag")}
GROUP_WORDS |= {"run": N_("run"), "section": N_("section")}
_SHOWN = {
    "turbulent": ("colebrook-white", "swamee-jain", "blasius", "hazen-williams", "dodge-metzner"),
    "laminar": ("laminar",),
}
_LONGEST_NAME, _MOST_LAWS, _MOST_INPUTS, _MOST_NAMED = 40, 5, 4, 20


def group_label(report: Grouped, group: Group) -> str:
    """With its pipe, where that tells two rows apart."""
    name = shortened(group.name, _LONGEST_NAME)
    is_twice = sum(one.name == group.name for one in report.groups) > 1
    commonest = max(report.pipes, key=lambda one: len(one.runs))
    is_apart = report.is_of_people and group.pipe != commonest.name
    if group.name != group.pipe and (is_twice or is_apart):
        return f"{name}, {shortened(group.pipe, _LONGEST_NAME)}"
    return name


def pipes_table(pipes: Sequence[Group], labels: Sequence[str], units: Units) -> TextTable:
    bore, roughness = units["diameter"], units["roughness"]
    rows = [
        [
            label,
            significant(bore.number(_bore(one)), 4, trim=True),
            str(len(one.pool.runs) if one.pool else 0),
            _reynolds_text(one),
            _interval(one, _roughness(one), roughness),
            _interval(one, _hazen_williams(one), units["number"]),
            fixed(_percent(one.pool.scatter if one.pool else None), 1),
            conclusion_text(one),
        ]
        for one, label in zip(pipes, labels, strict=True)
    ]
    headers = [_("pipe"), bore.header(_("bore")), _("runs"), "Re / 10³"]
    headers += [roughness.header("ε ± U"), "C ± U", _("scatter (%)"), _("conclusion")]
    return TextTable(headers, rows, "<>>>>>><")


def class_table(report: Grouped, units: Units) -> TextTable:
    rows = [
        [
            group_label(report, one),
            str(sum(len(run.evidence) for run in one.runs)),
            _interval(one, _roughness(one), units["roughness"]),
            fixed(_percent(one.offset), 1, signed=True),
            _slip_text(one),
        ]
        for one in report.groups
    ]
    headers = [_(GROUP_WORDS[report.by]), _("points"), units["roughness"].header("ε ± U")]
    return TextTable([*headers, _("from the rest (%)"), _("to look at")], rows, "<>>><")


def fittings_table(report: Grouped) -> TextTable:
    rows = [
        [
            shortened(one.name, _LONGEST_NAME),
            one.section.section.name if report.is_of_people else "",
            opening_text(one.section, one.opening) if one.section.section.opening else "",
            str(one.runs),
            with_uncertainty(one.k.value, one.k.reach)
            + " *" * bool(one.section.uncertainty.unstated and one.k.reach),
            significant(one.handbook, 3),
        ]
        for one in report.fittings
    ]
    first = _(GROUP_WORDS[report.by]) if report.is_of_people else _("fitting")
    headers = [first, _("fitting"), _("opening"), _("runs"), "K ± U", _("handbook")]
    filled = [at for at in range(len(headers)) if any(row[at] for row in rows)]
    headers, *rows = ([row[at] for at in filled] for row in (headers, *rows))
    return TextTable(headers, rows, "".join("<<>>>>"[at] for at in filled))


def deviations_table(pipes: Sequence[Group], labels: Sequence[str]) -> TextTable:
    """The best-known laws as they stand, with no coefficient fitted."""
    rows = []
    for one, label in zip(pipes, labels, strict=True):
        for place, score in enumerate(_scores(one)):
            agrees = {True: _("agrees"), False: _("disagrees"), None: ""}[score.consistent]
            if score.consistent_through:
                text = _("agrees only within the uncertainty of: {input}")
                agrees = text.format(input=key_words(score.consistent_through))
            numbers = fixed(score.bias_percent, 2, signed=True), fixed(score.mape_percent, 2)
            law = law_name(score.correlation)
            rows.append(["" if place else label, law, *numbers, fixed(score.camargo_c, 3), agrees])
    headers = [_("pipe"), _("correlation"), _("bias %"), _("|dev.| %"), "c", ""]
    return TextTable(headers, rows, "<<>>><")


def budgets_table(pipes: Sequence[Group], labels: Sequence[str]) -> TextTable:
    rows = []
    for one, label in zip(pipes, labels, strict=True):
        runs = one.pool.runs if one.pool else ()
        budgets = [mean_budget(run.uncertainty, run.used) for run in runs]
        if not (budgets := [budget for budget in budgets if budget]):
            continue
        names = {name: None for budget in budgets for name in budget}
        shares = {name: np.mean([budget.get(name, 0.0) for budget in budgets]) for name in names}
        largest = sorted(shares, key=lambda name: -shares[name])[:_MOST_INPUTS]
        spread = np.concatenate([(run.uncertainty.f / run.reduced.f)[run.used] for run in runs])
        parts = (
            f"{key_words(n)} {fixed(100 * shares[n], 0)} %" for n in largest if shares[n] > 0.005
        )
        usual = fixed(100 * float(np.nanmedian(spread)), 1) + " *" * _is_understated(one)
        rows.append([label, usual, "; ".join(parts)])
    return TextTable([_("pipe"), _("usual U of f (%)"), _("share of f's variance")], rows, "<><")


def findings_table(report: Grouped) -> TextTable:
    """Each kind once, with the runs that have it."""
    runs: dict[str, dict[str, None]] = {}
    for one in report.pipes:
        for run in one.runs:
            for found in one.findings_of(run):
                runs.setdefault(found.code, {})[shortened(run.run.name, _LONGEST_NAME)] = None
    rows = [
        [
            finding_title(code),
            "; ".join([*names][:_MOST_NAMED]) + "; …" * (len(names) > _MOST_NAMED),
        ]
        for code, names in runs.items()
    ]
    return TextTable([_("finding"), _("runs")], rows, "<<")


def conclusion_text(group: Group) -> str:
    if not group.pool:
        return _("every run is left out")
    if group.pool.disagrees:
        return _("the runs disagree: see each one")
    if not (found := group.pool.conclusion) or not np.isfinite(group.pool.predicted).any():
        return _("see each run")
    if found.consistent is None:
        text = _("{law} fits within {miss} %")
    else:
        text = _("{law} agrees") if found.consistent else _("{law} misses by {miss} %")
    return text.format(law=law_name(found.correlation), miss=fixed(found.miss_percent, 1))


def left_out_text(report: Grouped) -> str:
    named = {
        f"{run.run.name} ({finding_title(slip.code)})": None
        for one in report.pipes
        for run, slip in one.slips.items()
    }
    names = "; ".join([*named][:_MOST_NAMED])
    if (more := len(named) - _MOST_NAMED) > 0:
        names += " " + _("... and {count} more.").format(count=more).rstrip(".")
    return _("Left out of the pooled result: {runs}.").format(runs=names) if named else ""


def table_notes(report: Grouped) -> list[str]:
    notes = [_("U is the 95 % uncertainty.")]
    if any(one.pool and one.pool.scatter is not None for one in report.pipes):
        notes.append(_("The scatter is the standard deviation of f from one run to the next."))
    if report.is_of_people and any(one.offset is not None for one in report.groups):
        notes.append(_("“From the rest” is how far a group's f lies from the pooled curve."))
    if any(run.uncertainty.unstated for result in report.results for run in result.sections):
        notes.append(_("* Some uncertainties were not stated, so this U is a lower bound."))
        notes.append(_("Without them, agreement with a law can't be tested."))
    for one in report.pipes:
        if one.pool and (found := one.pool.conclusion):
            name = shortened(one.name, _LONGEST_NAME)
            notes += [f"{name}: {note}" for note in offset_notes(found.offset_percent)]
    return notes


def is_taken_as_smooth(group: Group) -> bool:
    """Because neither its roughness nor its material was given."""
    first = group.runs[0]
    pipe = first.section.pipe
    is_zero = not (pipe.material or (pipe.roughness and pipe.roughness.value))
    return is_zero and first.section.keys["roughness"] in first.record.bench.assumed


def smooth_note(pipes: Sequence[Group]) -> str:
    names = [shortened(one.name, _LONGEST_NAME) for one in pipes if is_taken_as_smooth(one)]
    text = _("No roughness or material was given, so a smooth wall is assumed, for: {pipes}.")
    return text.format(pipes="; ".join(names[:_MOST_NAMED])) if names else ""


def group_rows(report: Grouped) -> list[dict[str, Any]]:
    """For a spreadsheet: numbers in SI, with their units in the headers."""
    rows = []
    for one in report.groups:
        fields = one.to_dict()
        low, high = fields["reynolds"] or (None, None)
        found = fields["conclusion"] or {}
        row = {"group": one.name, "pipe": one.pipe, "simulated": fields["simulated"]}
        row |= {"runs": len(one.runs), "left_out": len(one.slips), "points": fields["points"]}
        row |= {"diameter": _bore(one), "reynolds_low": low, "reynolds_high": high}
        for name, own in (
            ("roughness", _roughness(one)),
            ("hazen_williams_c", _hazen_williams(one)),
        ):
            own = own or Coefficient(None)
            row |= {name: own.value, f"{name}_low": own.low, f"{name}_high": own.high}
        row |= {"at_least": _is_understated(one)}
        row |= {name: fields[name] for name in ("scatter_percent", "offset_percent")}
        row |= {name: found.get(name) for name in ("correlation", "consistent")}
        rows.append(row | {"findings": " ".join({f["code"]: None for f in fields["findings"]})})
    return rows


def _bore(group: Group) -> float | None:
    runs = group.pool.runs if group.pool else group.runs
    bores = [one.section.pipe.bore for one in runs if one.section.pipe.bore]
    return float(np.median(bores)) if bores else None


def _reynolds_text(group: Group) -> str:
    if not group.pool:
        return MISSING
    reynolds = group.pool.evidence.state.reynolds / 1000
    return "–".join({significant(float(one), 2): None for one in (min(reynolds), max(reynolds))})


def _has_a_wall(group: Group) -> bool:
    found = group.pool and np.isfinite(group.pool.predicted).any() and group.pool.conclusion
    return bool(found and found.has_a_wall)


def _roughness(group: Group) -> Coefficient | None:
    if not (group.pool and group.pool.conclusion and _has_a_wall(group)):
        return None
    return group.pool.conclusion.coefficients.get("roughness")


def _hazen_williams(group: Group) -> Coefficient | None:
    fit = group.pool.fits.get("hazen-williams") if group.pool and _has_a_wall(group) else None
    return fit.coefficients["c"] if fit else None


def _is_understated(group: Group) -> bool:
    return bool(group.pool and any(one.uncertainty.unstated for one in group.pool.runs))


def _interval(group: Group, one: Coefficient | None, unit: ShownUnit) -> str:
    if one is None:
        return MISSING
    mark = " *" * _is_understated(group)
    if one.value is None:
        bound = one.high and f"< {significant(unit.number(one.high), 2)}{mark}"
        return bound or (_("smooth") if one.low == 0 else MISSING)
    if one.low is None or one.high is None:
        return significant(unit.number(one.value), 3)
    return with_uncertainty(unit.number(one.value), unit.number((one.high - one.low) / 2)) + mark


def _percent(share: float | None) -> float | None:
    return None if share is None else 100 * share


def _slip_words(slip: Finding) -> str:
    """A slip of units is told by its size and its likeliest cause."""
    size, _stop, rest = slip.message.partition(". ")
    if slip.code != "unit-slip":
        return finding_title(slip.code)
    return f"{size} ({re.split('[;,]', rest.partition(': ')[2])[0].rstrip('.')}?)"


def _slip_text(group: Group) -> str:
    slips = {_("left out: {why}").format(why=_slip_words(s)): None for s in group.slips.values()}
    sound = [run for run in group.runs if run not in group.slips]
    others = {finding_title(run.findings[0].code): None for run in sound if run.findings}
    return "; ".join([*slips, *others][:3])


def _scores(group: Group) -> list[Score]:
    if not (group.pool and (found := group.pool.conclusion)):
        return []
    scores = group.pool.comparison.get(found.regime, ())
    shown = [one for one in scores if one.correlation in _SHOWN[found.regime]]
    return [one for one in shown if one.in_range or one.correlation == found.correlation][
        :_MOST_LAWS
    ]
