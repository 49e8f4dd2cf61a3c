"""The runs that a page's address names."""

from collections.abc import Sequence

from starlette.datastructures import QueryParams

from ...analysis.result import Result
from ...analysis.studies.comparing import Comparison
from ...core.errors import FrictionlabError
from ...core.language import _
from ...storage.database import Database
from ..workflows.baselines import compare_runs
from ..workflows.stored_results import result_of
from .site import Site


def ticked(site: Site, query: QueryParams, *, with_baseline: bool = False) -> list[Result]:
    """Each once."""
    if not (names := query.getlist("run")) and not (with_baseline and query.get("baseline")):
        raise FrictionlabError(
            _("no run is selected."), mend=_("Tick one or more."), code="no-run-selected"
        )
    if with_baseline and query.get("baseline"):
        names = [query["baseline"], *names]
    with Database(site.database) as database:
        known = {str(id): id for id in database.runs()}  # `find` lists the whole lab each time
        ids = dict.fromkeys(known.get(name) or database.find(name) for name in names)
        return [result_of(database, id) for id in ids]


def sections_chosen(query: QueryParams) -> list[str]:
    return [*filter(None, query.getlist("section"))]


def comparison_of(site: Site, query: QueryParams, summaries: Sequence[Result]) -> Comparison:
    with Database(site.database) as database:
        baseline = query.get("baseline") or None
        return compare_runs(database, summaries, baseline, sections_chosen(query))
