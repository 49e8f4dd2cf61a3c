"""The pages over several runs: a comparison, a fit, and a report by pipe or by class."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from starlette.datastructures import QueryParams
from starlette.responses import Response
from starlette.routing import Route

from ...analysis.result import Result
from ...analysis.studies.comparing import notes_by_run
from ...analysis.studies.groups import grouped
from ...analysis.studies.pipes import is_named
from ...analysis.studies.run_fits import MODEL_IDS, coefficient_names
from ...core.errors import FrictionlabError
from ...core.language import N_
from ...reports.content.group_tables import GROUP_WORDS
from ...reports.content.sections import pipes_of
from ...reports.content.study_text import comparison_parts, overall_ranking
from ...reports.content.tables import heading
from ...reports.content.words import fit_symbol, fit_title
from ...reports.documents.group_report import group_report
from ...reports.documents.study_report import fit_report
from ...reports.figures.drawing import drawn, rendered
from ...reports.figures.study_figures import comparison_figure, fit_figure
from ...storage.database import Database
from ..workflows.baselines import lacking_a_baseline, likely_baselines
from ..workflows.fitting import UNGROUPED, fit_model, held_coefficients
from . import downloads, routing
from .charts import charts
from .forms import prefixed
from .page_words import error_text
from .site import DRAWING, Site
from .ticked_runs import comparison_of, sections_chosen, ticked

_FIT_GROUPS = GROUP_WORDS | {"diameter": N_("inside diameter"), "total_solids": N_("total solids")}
_MOST_BASELINES = 200
# What a page shows below its form; or a file in its place.
Study = Callable[[Site, QueryParams, Sequence[Result]], dict[str, Any] | Response]


def routes(site: Site) -> list[Route]:
    return [
        routing.page("/compare", site, _compare),
        routing.page("/compare.svg", site, _comparison_chart),
        routing.page("/fit", site, _fit),
        routing.page("/report", site, _report),
    ]


def _page(name: str, study: Study, site: Site, query: QueryParams, **form: Any) -> Response:
    """A study that fails leaves its form as it was filled in, with the reason."""
    summaries, problem = ticked(site, query), ""
    try:
        found = study(site, query, summaries)
    except FrictionlabError as error:
        found, problem = {}, error_text(error)
    if isinstance(found, Response):
        return found
    named = dict.fromkeys(one.section.name for one in pipes_of(summaries) if is_named(one))
    form |= {"query": query, "summaries": summaries, "sections": [*named], "heading": heading}
    return site.page(name, 400 if problem else 200, found=found, problem=problem, **form)


def _compare(site: Site, query: QueryParams) -> Response:
    named = {query.get("baseline"), *query.getlist("run")}
    runs = [
        one
        for at, one in enumerate(reversed(site.runs().values()))
        if str(one.id) in named or (at < _MOST_BASELINES and not one.withdrawn)
    ]
    return _page("compare", _compared, site, query, runs=runs, files=downloads.OF_A_STUDY)


def _compared(
    site: Site, query: QueryParams, summaries: Sequence[Result]
) -> dict[str, Any] | Response:
    comparison = comparison_of(site, query, summaries)
    if query.get("do") == "download":
        return downloads.of_comparison(comparison, query)
    everything, base, likely = bool(query.get("all")), comparison.baseline, []
    if lacking := lacking_a_baseline(comparison):
        with Database(site.database) as database:
            likely = likely_baselines(database, lacking[0], summaries)
    others = [one for one in summaries if not base or one.run.id != base.run.id]
    return {
        "parts": [*comparison_parts(comparison, everything=everything, on_screen=False)],
        "overall": overall_ranking(comparison, everything=everything),
        "notes": notes_by_run(comparison.runs),
        "paired": any(one.drag or one.local for one in comparison.runs),
        "charts": charts([base, *others] if base else others),
        "baseline": base and base.run,
        "is_its_own_baseline": not others,
        "lacking": lacking,
        "likely": likely,
    }


def _comparison_chart(site: Site, query: QueryParams) -> Response:
    comparison = comparison_of(site, query, ticked(site, query))
    with DRAWING:
        return Response(rendered(comparison_figure(comparison), ".svg"), media_type="image/svg+xml")


def _fit(site: Site, query: QueryParams) -> Response:
    models = [
        (id, fit_title(id), {name: fit_symbol(id, name) for name in coefficient_names(id)})
        for id in MODEL_IDS
    ]
    form: dict[str, Any] = {"models": models, "groups": _FIT_GROUPS, "files": downloads.OF_A_STUDY}
    form["grouped"] = [id for id in MODEL_IDS if id not in UNGROUPED]
    return _page("fit", _fitted, site, query, **form)


def _fitted(
    site: Site, query: QueryParams, summaries: Sequence[Result]
) -> dict[str, Any] | Response:
    if not (model := query.get("model")):
        return {}
    held = held_coefficients(model, prefixed(query, f"hold.{model}."))
    by = downloads.one_of(query, "by", () if model in UNGROUPED else _FIT_GROUPS)
    with Database(site.database) as database:
        fitted = fit_model(database, summaries, model, held, by, sections_chosen(query))
    if query.get("do") == "download":
        return downloads.of_fit(fitted, query)
    with DRAWING:
        svg = drawn(partial(fit_figure, fitted), ".svg").decode("utf-8")
    return {"document": fit_report(fitted, svg, everything=bool(query.get("all")))}


def _report(site: Site, query: QueryParams) -> Response:
    return _page("pooled", _reported, site, query, groups=GROUP_WORDS, files=downloads.OF_GROUPS)


def _reported(
    site: Site, query: QueryParams, summaries: Sequence[Result]
) -> dict[str, Any] | Response:
    report = grouped(summaries, downloads.one_of(query, "by", GROUP_WORDS) or "pipe")
    if query.get("do") == "download":
        return downloads.of_groups(site, report, query)
    how, appendix = downloads.options_of(query), bool(query.get("appendix"))
    with DRAWING:
        return {"document": group_report(report, how, appendix=appendix)}
