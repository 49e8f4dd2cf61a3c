"""The Bench page: starting a run, its live readings, and its buttons."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any
from urllib.parse import quote

from markupsafe import escape
from starlette.datastructures import QueryParams
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from ...analysis.reduction.expected_readings import usual_flows
from ...analysis.result import Result, summarise
from ...analysis.studies.next_flow import next_flow
from ...config.benches.wiring_warnings import wiring_warnings
from ...core.errors import FrictionlabError
from ...core.language import N_, _
from ...core.model.bench import Faults
from ...core.text.shown_numbers import significant
from ...core.units.usual import LITRES_PER_SECOND
from ...reports.content import tables
from ...reports.content.sections import named
from ...reports.content.shown_units import reading_text
from ..workflows.announcements import sections_line, trouble_texts
from ..workflows.lab_additions import calibration_lines
from . import routing, start_page
from .bench_files import pipe_lines, setup_link
from .charts import charts
from .forms import Form, point_in, prefixed
from .fragments import fragment
from .gauges import Gauge, gauges_of, label_of
from .page_words import plain
from .routing import Reply
from .session import Session
from .site import Site

FAULTS = {
    "unplugged": N_("Unplug the first instrument"),
    "nan": N_("Instrument errors"),
    "silence": N_("Lost replies"),
    "late": N_("Late replies"),
    "bad_crc": N_("A noisy cable"),
}
_ONCE = ("capture", "zero", "force", "confirm", "undo", "redo")
_FAULT_RATE = 0.2
_FULLY_OPEN = 1.2  # times the highest usual flow


def routes(site: Site) -> list[Route]:
    return [
        routing.page("/", site, _page),
        routing.page("/live", site, _live),
        routing.action("/start", site, start_page.start),
        routing.action("/act", site, _act),
    ]


def _page(site: Site, query: QueryParams) -> Response:
    with site.station.session() as session:
        if session:
            recording, wishes = session.recording, site.station.wishes
            warnings = [
                wishes.note,
                *wiring_warnings(recording.bench),
                *calibration_lines(recording.run),
            ]
            if query.get("bench", wishes.file) != wishes.file:
                warnings.insert(0, _("A run on another bench is being recorded. Finish it first."))
            return site.page(
                "bench",
                session=session,
                faults=FAULTS,
                controls=_controls(session),
                parts=_parts(site, session, ""),
                draft=_draft_name(session),
                pipes=pipe_lines(recording.bench),
                measured=sections_line(recording),
                warnings=list(filter(None, warnings)),
            )
    return start_page.page(site, query)


def _draft_name(session: Session) -> str:
    """What is typed belongs to the next point of this run, and to no later one."""
    run = session.recording.run
    return f"bench:{run.info.uuid}:{len(run.points)}:{len(run.zeros)}"


def _live(site: Site, query: QueryParams) -> Response:
    plan = {"plan": str(escape(status))} if (status := site.station.plan_status) else {}
    with site.station.session() as session:
        if session is None or query.get("brief") == "true":
            return JSONResponse({"recording": bool(session)} | plan)
        parts = _parts(site, session, query.get("version", ""))
        recording = session.recording
        to_type = recording.to_type(zero=session.for_zero)
        as_before = {
            name: reading_text(recording.typed[name], value)
            for name, value in recording.typing.as_before(recording.run).items()
        }
        reply = {
            "recording": True,
            "version": session.version,
            "html": parts,
            "as_before": as_before,
            "draft": _draft_name(session),
        }
        return JSONResponse(reply | plan | {"controls": _controls(session), "to_type": to_type})


def _act(site: Site, form: Form) -> Reply:
    if form.get("do") == "stop":
        site.station.end_plan("stop")
    with site.station.session() as session:
        if session is None:
            return {"go": "/"}
        if site.station.is_stopping:
            return {}
        do, typed = form.get("do", ""), prefixed(form, "typed.")
        ages = {
            name: int(text) / 1000
            for name, text in prefixed(form, "age_ms.").items()
            if text.isdecimal() and len(text) < 12
        }
        if do in _ONCE and form.get("version") != session.version:
            return {}
        if session.bounced(do) and do in ("zero", "undo", "skip"):
            return {}
        if do != "edit":
            session.error = ""
        match do:
            case "capture" | "force":
                session.capture(typed, ages, force=do == "force")
            case "zero" if not session.plan:
                session.zero(typed, ages)
            case "confirm":
                session.confirm(typed, ages)
            case "correct" | "leave_out" | "apply_zero" | "keep":
                session.answer(do, prefixed(form, "corrected."))
            case "edit":
                session.edited()
            case "cancel":
                session.cancel()
            case "undo":
                session.undo()
            case "redo":
                session.redo()
            case "skip":
                session.skip()
            case "note":
                _note(session, form)
            case "automatic" if not (session.recording.typed or session.plan):
                session.trigger.switch_automatic()
            case "finish" | "set_up":
                return _leave(site, session, form)
            case "train":
                _train(session, form)
        return {}


def _note(session: Session, form: Form) -> None:
    """On the last point, unless the form names another."""
    if text := form.get("note", "").strip():
        session.note(
            point_in(form) if form.get("point") else len(session.recording.run.points), text
        )


def _leave(site: Site, session: Session, form: Form) -> Reply:
    station = site.station
    if prefixed(form, "typed."):
        cause = _("some readings are typed, but not captured.")
        raise FrictionlabError(
            cause, mend=_("Capture them, or empty their boxes."), code="unsaved-readings"
        )
    session.require_settled()
    if session.recording.run.points:
        _note(session, form)
    if session.plan:
        station.end_plan("finish")
        return {}
    if form["do"] == "set_up":
        station.set_aside(session)
        return {"go": setup_link(station.wishes.file) if station.wishes.file else "/setup"}
    run = station.finish(session)
    return {"go": f"/run?run={run}" if run else f"/?bench={quote(station.wishes.file)}"}


def _train(session: Session, form: Form) -> None:
    if not (virtual := session.recording.virtual):
        raise FrictionlabError(
            _("only a simulated bench has these controls."), code="not-simulated"
        )
    if (valve := form.get("valve", ""))[:3].isdecimal():
        virtual.pipe.set_flow(_fully_open(session) * min(int(valve[:3]), 100) / 100)
    for index, wire in enumerate(virtual.wires.values()):
        if "unplugged" in form:
            wire.unplugged = index == 0 and form["unplugged"] == "true"
        rates = {
            k: _FAULT_RATE * (v == "true") for k, v in form.items() if k in Faults.model_fields
        }
        wire.faults = wire.faults.model_copy(update=rates)


def _fully_open(session: Session) -> float:
    return _FULLY_OPEN * float(usual_flows(session.recording.bench, 2).max())


def _controls(session: Session) -> dict[str, Any]:
    """The state of the switches, so that every tab shows them alike."""
    found: dict[str, Any] = {"automatic": session.trigger.automatic}
    if virtual := session.recording.virtual:
        found["valve"] = round(100 * virtual.pipe.flow / _fully_open(session))
        for wire in list(virtual.wires.values())[:1]:
            found |= {name: bool(getattr(wire.faults, name, wire.unplugged)) for name in FAULTS}
    return found


def _parts(site: Site, session: Session, known_version: str) -> dict[str, str]:
    """The page's changing parts. The points are sent only to a page that lacks them."""
    gauges = gauges_of(session)
    state, words = _status(session, gauges)
    if site.station.is_stopping:
        state, words = "settling", _("Stopping...")
    parts = {
        "gauges": fragment("gauges", gauges=gauges),
        "status": fragment("status", session=session, state=state, words=words),
        "notice": fragment("notice", session=session, troubles=_troubles(session)),
        "review": fragment("review", review=session.review, recording=session.recording),
        "messages": fragment("messages", messages=[*map(plain, reversed([*session.messages]))]),
    }
    if known_version != session.version:
        parts["results"] = _results(session, session.version)
    return parts


def _troubles(session: Session) -> list[str]:
    recording = session.recording
    texts, aside = trouble_texts(recording), recording.window.set_aside()
    return [f"{label_of(recording, name)}: {texts[name]}" for name in texts if name not in aside]


@lru_cache(maxsize=1)
def _results(session: Session, _version: str) -> str:
    summary = summarise(session.recording.run)
    return fragment(
        "results",
        summary=summary,
        tables=tables,
        advice="" if session.plan else _advice(summary),
        charts=charts([summary]),
        flagged=list(_flagged(summary)),
    )


def _flagged(summary: Result) -> Iterator[str]:
    """The last point's flags, which a long table has out of sight."""
    for one in summary.sections:
        if one.flags and one.flags[-1]:
            flags = ", ".join(map(_, one.flags[-1]))
            yield named(one, f"#{one.record.points[-1].number}: {flags}")


def _advice(summary: Result) -> str:
    if found := next_flow(summary.evidence.state):
        text = _("Next, try about {flow} L/s (Re {reynolds}): it fills the widest gap.")
        return text.format(
            flow=significant(LITRES_PER_SECOND * found[0], 2),
            reynolds=significant(float(f"{found[1]:.2g}"), 2),
        )
    if not (summary.record.points or summary.record.zeros):
        return _("First, with the flow off, press Zero. Then open the valve.")
    return _("Capture the lowest and the highest flow first.")


def _status(session: Session, gauges: list[Gauge]) -> tuple[str, str]:
    states = {gauge.state for gauge in gauges}
    if session.recording.writer.trouble:
        return "fault", _("NOT SAVED YET: the reading is held until the database can take it.")
    if session.doubt:
        return "fault", _("Check this reading")
    if session.wants_typing:
        return "steady", _("Type the readings, then press Capture")
    if "fault" in states:
        return "fault", _("No reading: no point can be taken")
    if session.trigger.waiting:
        if session.for_zero:
            return "settling", _("Waiting for a steady zero")
        return "settling", _("Waiting for steady readings")
    if session.zeroing:
        return "settling", _("Zero: type the readings with the flow off, then press Capture")
    if "settling" in states:
        return "settling", _("Settling")
    if (timer := session.trigger.timer) and (left := timer.seconds_left()) is not None:
        return "steady", _("The next point is in {seconds:.0f} s.").format(seconds=max(left, 0))
    return "steady", _("Steady") if "steady" in states else _(
        "Type the readings, then press Capture"
    )
