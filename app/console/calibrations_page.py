"""The Calibrations page: the register, a certificate, and taking one out of use."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from starlette.datastructures import QueryParams
from starlette.responses import Response
from starlette.routing import Route

from ...acquisition.sheets.grid import LARGEST_FILE
from ...core.clock import Clock
from ...core.errors import FrictionlabError
from ...core.language import _
from ...core.model.calibrated_bench import overdue_text
from ...core.model.curves import Entry, history_of, in_force_on, latest_of_each
from ...reports.content.calibration_text import register_table, status_of
from ...reports.documents.certificate import certificate
from ...reports.writers.formats import render_document
from ...storage.calibrations import no_such_calibration
from ...storage.database import Database
from ..workflows import calibrating
from . import new_calibration, routing
from .forms import Form
from .lab_paths import within_lab
from .page_words import error_text
from .routing import Reply
from .site import DRAWING, Site

_FORMATS = {".pdf": "application/pdf", ".html": "text/html"}


def routes(site: Site) -> list[Route]:
    sheets: new_calibration.Sheets = {}
    return [
        routing.page("/calibrations", site, _page),
        routing.posted("/calibrations/upload", partial(new_calibration.hold, sheets), LARGEST_FILE),
        routing.action("/calibrations/new", site, partial(new_calibration.read, sheets)),
        routing.action("/calibrations/withdraw", site, _withdraw),
    ]


def _page(site: Site, query: QueryParams) -> Response:
    entries, runs, trouble = [], {}, None
    try:
        entries = calibrating.register_of(site.database)
        runs = {id: one for id, one in site.runs().items() if not one.withdrawn}
    except FrictionlabError as error:
        trouble = None if error.code == "no-database" else error
    if "show" in query and not trouble:
        return _certificate(site, entries, query)
    today, names = Clock().now().date(), sorted({one.curve.instrument for one in entries})
    listed = {one.number: one for name in names for one in reversed(history_of(entries, name))}
    return site.page(
        "calibrations",
        table=register_table(list(listed.values()), entries, today),
        statuses=[status_of(one, entries, today) for one in listed.values()],
        due=_due(entries),
        instruments=names,
        runs=runs,
        trouble=trouble and within_lab(error_text(trouble), site.folder),
        damaged=trouble and calibrating.first_damaged(site.database),
        boxes=new_calibration.boxes(),
        limit=LARGEST_FILE,
        too_large=routing.too_large(LARGEST_FILE),
    )


def _due(entries: list[Entry]) -> list[tuple[str, str]]:
    today, told = Clock().now().date(), []
    soon = _("The calibration of {name} is due on {due}.")
    for entry in sorted(latest_of_each(entries, today), key=lambda one: one.curve.due):
        curve, status = entry.curve, status_of(entry, entries, today)
        if status == "overdue" and not curve.simulated:
            told.append(("error", overdue_text(curve.instrument, curve.day, curve.due)))
        elif status == "due-soon" and not curve.simulated:
            told.append(("note", soon.format(name=curve.instrument, due=curve.due)))
    return told


def _number(text: str) -> int:
    if not (text.isdecimal() and len(text) < 10):
        raise no_such_calibration(text[:20] or '""')
    return int(text)


def _certificate(site: Site, entries: Sequence[Entry], query: QueryParams) -> Response:
    entry = calibrating.numbered(entries, _number(query["show"]))
    curve, extension = entry.curve, query.get("format", "")
    with DRAWING:
        document = certificate(entry, entries)
        if extension in _FORMATS:
            saved_as = f'attachment; filename="calibration-{entry.number}{extension}"'
            content, headers = (
                render_document(document, extension),
                {"Content-Disposition": saved_as},
            )
            return Response(content, media_type=_FORMATS[extension], headers=headers)
    with Database(site.database) as database:
        users = calibrating.runs_using(database, curve.uuid)
    today = Clock().now().date()
    return site.page(
        "certificate",
        entry=entry,
        document=document,
        users=users,
        in_force=in_force_on(list(entries), curve.instrument, today, simulated=curve.simulated),
        stored=query.get("stored", ""),
    )


def _withdraw(site: Site, form: Form) -> Reply:
    number = _number(form.get("number", "").strip())
    _require_the_one_shown(site, number, form.get("uuid", ""))
    with Database(site.database) as database:
        calibrating.withdraw_calibration(database, number, form.get("reason", ""), Clock().now())
    return {"go": f"/calibrations?show={number}" if form.get("uuid") else "/calibrations"}


def _require_the_one_shown(site: Site, number: int, uuid: str) -> None:
    """A restore may renumber them. A damaged one has no page, and goes by its number alone."""
    damaged = calibrating.first_damaged(site.database)
    with suppress(FrictionlabError):
        if damaged == number or (
            calibrating.numbered(calibrating.register_of(site.database), number).curve.uuid == uuid
        ):
            return
    raise FrictionlabError(
        _("the calibrations have changed since this page was drawn."),
        mend=_("Reload the page."),
        code="no-such-calibration",
    )
