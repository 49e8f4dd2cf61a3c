"""Which run each run is measured against: a plain fluid, or a bare pipe."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache, partial

from ...analysis.result import Result
from ...analysis.studies.comparing import Comparison, compare
from ...analysis.studies.pipes import (
    fluid_of,
    is_named,
    pipes_of,
    same_bore,
    same_name,
    same_pipe_in,
)
from ...core.errors import FrictionlabError, located
from ...core.language import _
from ...storage.database import Database
from .stored_results import result_of

_MOST_TRIED = 20


def compare_runs(
    database: Database,
    summaries: Sequence[Result],
    baseline: str | None,
    sections: Sequence[str] = (),
) -> Comparison:
    """Each pipe against its like in the baseline run; or else against its own, if it has one."""
    if baseline is None:
        pipes, notes = pipes_of(summaries, sections)
        return compare(pipes, own_baselines(database, pipes), left_out=notes)
    base = result_of(database, database.find(baseline))
    others = [one for one in summaries if one.run.id != base.run.id] or summaries
    pipes, notes = pipes_of(others, sections)
    return compare(pipes, [same_pipe_in(base, one) for one in pipes], base, notes)


def own_baselines(database: Database, pipes: Sequence[Result]) -> list[Result | None]:
    """For each pipe: its like in the run that its bench names, or else its bare twin here."""
    load = cache(partial(result_of, database))
    found: list[Result | None] = []
    for pipe in pipes:
        fittings = pipe.record.bench.fittings
        with located(_("run {id}").format(id=pipe.run.id)):
            if not (fittings and fittings.baseline):
                found.append(_bare_twin(pipe, pipes) if fittings else None)
                continue
            with located("fittings.baseline"):
                id = database.find(fittings.baseline)
        found.append(same_pipe_in(load(id), pipe))
    return found


def lacking_a_baseline(comparison: Comparison) -> list[Result]:
    """The pipes with an additive or with fittings that were measured against nothing."""
    return [one.result for one in comparison.runs if not one.baseline and not _is_plain(one.result)]


def likely_baselines(database: Database, pipe: Result, chosen: Sequence[Result]) -> list[Result]:
    """The chosen runs that had this pipe bare and undosed; or else the lab's nearest in time."""
    if found := [one for one in chosen if _could_be_baseline(one, pipe)]:
        return found
    others = {id: one for id, one in database.runs().items() if not one.withdrawn}
    nearest = sorted(others, key=lambda id: abs(others[id].measured - pipe.run.measured))
    for id in nearest[:_MOST_TRIED]:
        with suppress(FrictionlabError):  # a damaged run is no baseline
            if _could_be_baseline(run := result_of(database, id), pipe):
                return [run]
    return []


def _could_be_baseline(run: Result, pipe: Result) -> bool:
    if run.run.withdrawn or run.run.simulated != pipe.run.simulated:
        return False
    try:
        twin = same_pipe_in(run, pipe)
    except FrictionlabError:
        return False
    same_pipe = same_bore(twin, pipe) and twin.section.pipe.id == pipe.section.pipe.id
    return bool(len(twin.evidence)) and _is_plain(twin) and same_pipe


def _is_plain(pipe: Result) -> bool:
    return not (fluid_of(pipe)[1] or pipe.record.bench.fittings)


def _bare_twin(summary: Result, others: Sequence[Result]) -> Result | None:
    pipe = summary.section.pipe
    twins = [
        other
        for other in others
        if not other.record.bench.fittings
        and same_bore(summary, other)
        and fluid_of(summary) == fluid_of(other)
        and (other.section.pipe.id, other.run.simulated) == (pipe.id, summary.run.simulated)
        and (same_name(summary, other) or not (is_named(summary) and is_named(other)))
    ]
    if len(twins) > 1:
        raise FrictionlabError(
            _("runs {ids} could each be its bare pipe.").format(
                ids=", ".join(str(twin.run.id) for twin in twins)
            ),
            mend=_(
                "Say which:  frictionlab amend {id} --set fittings.baseline={twin} --reason TEXT"
            ).format(id=summary.run.id, twin=twins[0].run.id),
            code="ambiguous-baseline",
        )
    return twins[0] if twins else None
