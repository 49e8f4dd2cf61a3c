"""The form for a new calibration. Only what the user has just been shown can be stored."""

import hashlib
import re
from datetime import datetime

from starlette.datastructures import QueryParams

from ...acquisition.sheets.calibration_cells import Asked
from ...acquisition.sheets.reading import read_grids
from ...acquisition.sheets.request import Request
from ...core.clock import Clock
from ...core.errors import FrictionlabError, each_problem, located, quoted
from ...core.files import read_toml
from ...core.language import _
from ...core.model.curves import Certificate, Entry
from ...core.model.keys import nested
from ...core.model.records import SheetFile
from ...core.text.days import parse_day
from ...core.units.numbers import MARKS
from ...reports.documents.certificate import certificate
from ...storage.database import Database
from ..workflows import calibrating
from .box_hints import common_choices
from .forms import Form, file_name, prefixed
from .fragments import fragment
from .lab_paths import within_lab
from .labels import key_label
from .routing import Reply
from .site import DRAWING, Site

# The uploaded sheets by their keys, oldest first.
Sheets = dict[str, SheetFile]
_MOST_HELD = 20


def boxes() -> list[tuple[str, str, str, list[tuple[str, str]]]]:
    """What a reference may need besides its columns: each key, its label, example and choices."""
    examples = {
        "fluid.temperature": "20 °C",
        "tank.area": "0.25 m2",
        "manometer.liquid": _("mercury"),
        "manometer.legs": "",
        "channels.mass.accuracy": "0.02 kg",
        "channels.time.accuracy": "0.2 s",
        "channels.reference.measures": "",
        "channels.reference.id": "",
    }
    choices = {
        "manometer.legs": [*common_choices()["legs"].items()],
        "channels.reference.measures": [("pressure_drop", _("a pressure"))],
    }
    return [(key, key_label(key), one, choices.get(key, [])) for key, one in examples.items()]


def hold(sheets: Sheets, content: bytes, query: QueryParams) -> Reply:
    name = file_name(query)
    if not name:
        raise _no_source()
    with located(name):
        read_grids(content)
    key = hashlib.sha256(name.encode(errors="replace") + content).hexdigest()
    sheets.pop(key, None)
    sheets[key] = SheetFile(name, content)
    for old in list(sheets)[:-_MOST_HELD]:
        sheets.pop(old, None)
    return {"upload": key}


def read(sheets: Sheets, site: Site, form: Form) -> Reply:
    now = Clock().now()
    try:
        draft = _draft(sheets, site, form, now)
    except FrictionlabError as error:
        for one in each_problem([error]):
            one.where = within_lab(one.where, site.folder)
        raise
    seen, storing = _mark(draft.certificate), form.get("store")
    if storing == seen:
        with Database(site.database, create=True) as database:
            entry, is_new = calibrating.store_calibration(database, draft, now)
        return {"go": f"/calibrations?show={entry.number}&stored={'new' if is_new else 'before'}"}
    entries = calibrating.register_of(site.database)
    with DRAWING:
        document = certificate(Entry(0, now, draft.certificate), entries)
    preview = fragment("calibration_preview", document=document, seen=seen, changed=bool(storing))
    return {"html": {"preview": preview}}


def _mark(one: Certificate) -> str:
    """The same for two drafts that differ in nothing but their UUIDs."""
    text = one.model_dump_json(exclude={"curve": {"uuid"}})
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _draft(sheets: Sheets, site: Site, form: Form, now: datetime) -> calibrating.Draft:
    given, source = prefixed(form, ""), _source(sheets, form)
    bench = site.bench(given["bench"]) if "bench" in given else None
    request = Request(
        bench=read_toml(bench) if bench else {},
        # A stored run keeps its own bench, and the page hides these boxes for one.
        settings={} if isinstance(source, int) else nested(prefixed(form, "key.")),
        bench_path=bench,
        decimal=MARKS.get(given.get("decimal", "")),
        worksheet=given.get("worksheet"),
    )
    with located(_("Day of the test")):
        day = parse_day(given["day"], now.date()) if "day" in given else None
    if "instrument" not in given:
        raise FrictionlabError(
            _("it is empty."),
            mend=_("Give it a value."),
            where=_("Serial number"),
            code="empty-text",
        )
    reference = [one.strip() for one in given.get("reference", "").splitlines() if one.strip()]
    asked = Asked(
        given["instrument"], request, given.get("indicated"), reference, given.get("unit"), day
    )
    terms = calibrating.Terms(
        given.get("valid_for", calibrating.Terms.valid_for),
        given.get("uncertainty"),
        given.get("issuer"),
        given.get("operator"),
        _points(given, "exclude"),
        _points(given, "include"),
        given.get("any_factor") == "true",
    )
    return calibrating.draft_calibration(site.database, source, asked, terms, now)


def _source(sheets: Sheets, form: Form) -> SheetFile | int:
    kind = form.get("source")
    if kind == "run" and re.fullmatch(r"[0-9]{1,9}", form.get("run", "")):
        return int(form["run"])
    if kind == "cells" and form.get("cells", "").strip():
        return SheetFile(_("pasted"), form["cells"].encode())
    if kind != "file" or not form.get("upload"):
        raise _no_source()
    if sheet := sheets.get(form["upload"]):
        return sheet
    cause = _("the console no longer holds this sheet.")
    raise FrictionlabError(cause, mend=_("Choose it again."), code="upload-expired")


def _no_source() -> FrictionlabError:
    mend = _("Choose a sheet or a run, or paste the cells.")
    return FrictionlabError(_("there are no readings yet."), mend=mend, code="bad-argument")


def _points(given: Form, name: str) -> list[int]:
    if not re.fullmatch(r"(?:[0-9]{1,6}(?:[,; ]+|$))*", text := given.get(name, "")):
        raise FrictionlabError(
            _("{text} is not a list of points.").format(text=quoted(text)),
            mend=_("Write their numbers, like 2, 5."),
            where=f"--{name}",
            code="no-such-point",
        )
    return [int(one) for one in re.findall(r"[0-9]+", text)]
