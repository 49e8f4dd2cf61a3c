"""The Import page: a sheet is held here while its doubts are settled, and then stored."""

import threading
from dataclasses import replace
from functools import partial
from pathlib import PureWindowsPath

from starlette.datastructures import QueryParams
from starlette.responses import Response
from starlette.routing import Route

from ...acquisition.sheets.grid import LARGEST_FILE
from ...acquisition.sheets.reading import Reader
from ...acquisition.sheets.request import Request
from ...analysis.reduction.rival_columns import median_ratio
from ...core.clock import Clock
from ...core.errors import FrictionlabError, collected, each_problem, first_few
from ...core.files import read_toml
from ...core.language import N_, _
from ...core.model.keys import nested
from ...core.units.numbers import MARKS
from ...storage.database import Database
from ...storage.deposits import store_deposit
from ..workflows.analysing import analyse
from ..workflows.depositing import Deposit, deposit_warnings
from ..workflows.importing import Sheet, memory_of
from ..workflows.sheet_account import account_fields, exclusion_text
from . import routing
from .box_hints import common_choices, example_of
from .channel_names import OFFERED
from .forms import Form, file_name, prefixed
from .fragments import fragment
from .import_choices import Columns, as_doubt, first_columns, with_choices
from .import_grid import plateaus, shown
from .import_storing import Storing
from .import_tables import Marked, is_a_mark, read_tables
from .import_uploads import Upload, Uploads
from .labels import key_label
from .page_words import error_text
from .routing import Reply
from .site import Site

_USUAL_KEYS = (
    *("pipe.diameter", "pipe.length", "pipe.material"),
    *("fluid.temperature", "fluid.additive", "fluid.concentration"),
)
_LABELS = {"fluid.additive": N_("Additive"), "fluid.concentration": N_("Dose")}
_MORE_ROLES = ("fitting", "clock", "setting", "note")
_OF_THE_LAYOUT = ("worksheet", "range", "rows", "decimal", "split_by", "column", "unit", "ignore")
_OF_THE_PICK = ("if_changed", "corrects", "carry")
_MOST_GRIDS = 12
_STORING = threading.Lock()  # so that what was looked at is still so when it is stored


def routes(site: Site) -> list[Route]:
    uploads = Uploads()
    return [
        routing.page("/import", site, _page),
        routing.posted("/import/upload", partial(_upload, site, uploads), LARGEST_FILE),
        routing.action("/import/read", site, partial(_read, uploads)),
    ]


def _page(site: Site, _query: QueryParams) -> Response:
    return site.page("import", limit=LARGEST_FILE, too_large=routing.too_large(LARGEST_FILE))


def _upload(site: Site, uploads: Uploads, content: bytes, query: QueryParams) -> Reply:
    """With `hold` it is only kept: the page then asks for it to be read with what was typed."""
    name = file_name(query)
    pasted = f"{_('pasted')} {Clock().now():%Y-%m-%d %H%M%S}"
    upload = uploads.add(name or pasted, content, is_pasted=not name)
    form = {"upload": upload.id}
    return form if "hold" in query else _read(uploads, site, form)


def _read(uploads: Uploads, site: Site, form: Form) -> Reply:
    upload = uploads.get(form.get("upload", ""))
    form, is_to_store = _still_meant(form, upload), form.get("do") == "store"
    if upload.deposit:
        return _deposit(site, upload, upload.deposit, is_to_store=is_to_store)
    request, tables, problems = _tables(site, upload, form)
    found, storing, reply = [run for table in tables for run in table.runs], None, Reply()
    if found and not (problems or any(table.problems for table in tables)):
        if len(found) == 1 and (name := form.get("name", "").strip()):
            run = found[0].run
            found = [replace(found[0], run=replace(run, info=replace(run.info, name=name)))]
        storing = Storing(Sheet(upload.file.path, upload.file, found), form, Clock().now())
        try:
            with _STORING:
                storing.look_in(site)
                if is_to_store and not (objection := storing.objection()):
                    ids = storing.store(site)
                    return {"go": f"/run?run={ids[0]}" if len(ids) == 1 else "/runs"}
            reply = {"error": objection} if is_to_store else {}
        except FrictionlabError as error:
            reply, storing = {"error": error_text(error)}, None
    elif is_to_store:
        reply = {"error": _("Nothing is stored yet. First settle what is marked ✕.")}
    html = _drawn(site, upload, form, request, tables, problems, storing)
    return reply | {"html": {"reading": html}}


def _source(upload: Upload) -> str:
    return "" if upload.is_pasted else upload.file.path


def _still_meant(form: Form, upload: Upload) -> Form:
    """Of a form drawn for another sheet: marks are for one file name, and a pick for one file."""
    if form.get("drawn", upload.id) == upload.id:
        return form
    is_other = form.get("source") != _source(upload)
    dropped = (*_OF_THE_LAYOUT * is_other, *_OF_THE_PICK * (is_other or not upload.is_pasted))
    return {
        name: value
        for name, value in form.items()
        if name.partition(".")[0] not in dropped and not (is_other and is_a_mark(name))
    }


def _tables(
    site: Site, upload: Upload, form: Form
) -> tuple[Request, list[Marked], list[FrictionlabError]]:
    name = form.get("name", "").strip() or PureWindowsPath(upload.file.path).stem
    reader = Reader(upload.grids, name, Clock().now(), median_ratio)
    request, problems = Request(), list[FrictionlabError]()
    with collected(problems):
        asked = _request(site, form)
        columns: Columns = {}
        if prefixed(form, "column.") or prefixed(form, "unit."):
            columns = first_columns(upload.grids, asked)
        asked = with_choices(asked, form, columns)
        asked.require_valid()
        request = asked
    # Even with a bad value in a box, the grids and their marks stay on the page.
    tables, others = read_tables(reader, request, form)
    for table in tables if problems else ():
        table.runs, table.problems = [], []
    return request, tables, each_problem(problems or others)


def _request(site: Site, form: Form) -> Request:
    bench = site.bench(form["bench"]) if form.get("bench") else None
    return Request(
        bench=read_toml(bench) if bench else {},
        settings=nested(prefixed(form, "key.")),
        bench_path=bench,
        worksheet=form.get("worksheet") or None,
        area=form.get("range") or None,
        series={"series": True, "no-series": False}.get(form.get("rows", "")),
        recall=memory_of(site.database),
        sections=[form["section"]] if form.get("section") else [],
        split_by=[form["split_by"]] if form.get("split_by") else [],
        decimal=MARKS.get(form.get("decimal", "")),
    )


def _drawn(
    site: Site,
    upload: Upload,
    form: Form,
    request: Request,
    tables: list[Marked],
    problems: list[FrictionlabError],
    storing: Storing | None,
) -> str:
    views = [
        shown(one, is_alone=len(tables) == 1, is_brief=at >= _MOST_GRIDS and not one.problems)
        for at, one in enumerate(tables)
    ]
    doubts = [as_doubt(problem, {}) for problem in first_few(problems)]
    every = [*doubts, *(doubt for view in views for doubt in view.doubts)]
    keys = [*_USUAL_KEYS, *prefixed(form, "key."), *(key for one in every for key in one.keys)]
    own = [name for name in request.channel_keys() if name not in (*OFFERED, *request.fixed())]
    sections = request.keys().get("sections")
    return fragment(
        "reading",
        site=site,
        upload=upload,
        source=_source(upload),
        form=form,
        views=views,
        doubts=doubts,
        storing=storing,
        account=partial(account_fields, Sheet(upload.file.path, upload.file, [])),
        plateaus=plateaus,
        exclusion_text=exclusion_text,
        label=lambda key: _(_LABELS[key]) if key in _LABELS else key_label(key),
        keys={key: example_of(key) for key in keys},
        choices=common_choices(),
        sections=list(sections) if isinstance(sections, dict) else [],
        channels=[*own, *OFFERED, *_MORE_ROLES],
    )


def _deposit(site: Site, upload: Upload, deposit: Deposit, *, is_to_store: bool) -> Reply:
    stored, warnings = None, []
    if is_to_store:
        with Database(site.database, create=True) as database:
            stored = store_deposit(database, deposit.records, deposit.files)
            list(analyse(database, sorted(stored.added + stored.updated)))
        warnings = list(deposit_warnings(stored, deposit.release))
    html = fragment(
        "import_deposit", upload=upload, stored=stored, warnings=warnings, runs=site.runs()
    )
    return {"html": {"reading": html}, "stored": is_to_store}
