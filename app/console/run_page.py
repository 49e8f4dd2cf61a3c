"""One run's page, and the amendments made from it."""

import threading
from collections.abc import Sequence

from starlette.datastructures import QueryParams
from starlette.responses import Response
from starlette.routing import Route

from ...core.clock import Clock
from ...core.errors import FrictionlabError
from ...core.language import _
from ...core.model.amendments import amended
from ...core.model.records import Amendment, Run
from ...core.text.layout import TextTable
from ...reports.content import rig_tables, sections, tables
from ...reports.content.coefficients import fits_text
from ...reports.content.rankings import rankings, unused_coefficients
from ...reports.content.shown_units import LAB
from ...reports.content.summary_text import assumptions
from ...reports.documents.report_tables import bench_table, readings_tables
from ...storage.database import Database
from ..workflows.amending import amend_run
from ..workflows.stored_results import result_of
from . import amendment_form, downloads, routing
from .amendment_form import amendment_words
from .charts import charts
from .forms import Form
from .routing import Reply
from .site import Site

# Or two pages could each find the run as they drew it.
_AMENDING = threading.Lock()
_UNAMENDED = "none"


def routes(site: Site) -> list[Route]:
    return [routing.page("/run", site, _run), routing.action("/amend", site, _amend)]


def _run(site: Site, query: QueryParams) -> Response:
    with Database(site.database) as database:
        summary = result_of(database, database.find(query.get("run", "last")))
        run = summary.record
        choices = amendment_form.choices(database, run)
    return site.page(
        "run",
        summary=summary,
        query=query,
        charts=charts([summary]),
        tables=tables,
        rig_tables=rig_tables,
        sections=sections,
        assumed=assumptions(summary),
        rankings=rankings,
        fits_text=fits_text,
        readings=readings_tables(run, LAB),
        set_points=_set_points(run),
        bench=bench_table(run.bench, LAB, unused_coefficients(summary)),
        amendments=[_line(one) for one in run.amendments if one.action != "note"],
        unseen=[*map(_line, _after(run.amendments, query["seen"]))] if "seen" in query else [],
        version=_version(run),
        choices=choices,
        files=downloads.OF_RUNS,
    )


def _line(one: Amendment) -> str:
    text = _("Amended {date}: {what}. Reason: {reason}")
    return text.format(date=f"{one.time:%Y-%m-%d}", what=amendment_words(one), reason=one.reason)


def _version(run: Run) -> str:
    return run.amendments[-1].uuid if run.amendments else _UNAMENDED


def _after(amendments: Sequence[Amendment], version: str) -> Sequence[Amendment]:
    known = [one.uuid for one in amendments]
    return amendments[known.index(version) + 1 :] if version in known else amendments


def _set_points(run: Run) -> TextTable:
    plan = run.bench.plan
    rows = [
        [str(point.number), str(asked.step), plan.text_of(asked)]
        for point in run.points
        if plan and (asked := point.set_point)
    ]
    return TextTable(["#", _("step"), _("set-point")], rows, ">>>")


def _amend(site: Site, form: Form) -> Reply:
    idle: list[Amendment] = []
    with _AMENDING, Database(site.database) as database:
        id, now = database.find(form.get("run", "")), Clock().now()
        run = amended(database.load(id))
        if run.info.status == "recording":
            raise FrictionlabError(
                _("this run is being recorded."), mend=_("Finish it first."), code="run-in-progress"
            )
        if (seen := form.get("version", _version(run))) != _version(run):
            seen = seen if any(one.uuid == seen for one in run.amendments) else _UNAMENDED
            # With an error, what was typed is kept for the page that is drawn anew.
            return {"go": f"/run?run={id}&seen={seen}", "error": _("Nothing was stored.")}
        changes = amendment_form.changes_of(database, run, form, now.date())
        result = amend_run(database, id, changes, form.get("reason", ""), now, idle.append)
    if idle and _version(result.record) == _version(run):
        text = _("Not recorded, as it changes nothing: {what}.")
        raise FrictionlabError(text.format(what=amendment_words(idle[0])), code="no-change")
    return {"go": f"/run?run={id}"}
