"""The Set-up page: a form over a bench file, and the check of its instruments."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from urllib.parse import quote

from starlette.datastructures import QueryParams
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from ...config.benches.decimal_marks import with_settled_marks
from ...config.benches.loading import build_bench, load_bench, parse_settings
from ...core.clock import Clock
from ...core.errors import FrictionlabError, located, quoted
from ...core.files import parse_toml, read_toml_text, write_whole
from ...core.language import _
from ...reports.content.sections import SECTION_KINDS
from ..workflows.bench_check import check_bench, require_ready
from ..workflows.lab_additions import checked_calibrations
from . import bench_files, routing
from .bench_edits import edited
from .bench_form import BenchForm
from .channel_names import OFFERED, channel_name
from .forms import Form, ticks
from .fragments import fragment
from .labels import key_label
from .page_words import error_text, plain
from .routing import Reply
from .site import Site


@dataclass
class Report:
    """What a save or a check has said so far. An offer is a button's words and its fields."""

    lines: list[str] = field(default_factory=list)
    offers: list[tuple[str, dict[str, str]]] = field(default_factory=list)
    state: str = "busy"  # then good, note or error

    def say(self, text: str) -> None:
        unwrapped = re.sub(r"(?<![.:\n])\n *(?=[a-zà-ú(`\d-])", " ", text)
        self.lines.append(plain(unwrapped))

    def offer(self, channel: str, keys: Mapping[str, str], value: str) -> None:
        boxes = {f"channels.{channel}.{key}": text for key, text in keys.items()}
        words = "; ".join(f"{key_label(key)}: {text}" for key, text in boxes.items())
        fields = {f"key.{key}": text for key, text in boxes.items()} | {"do": "check"}
        self.offers.append((f"{words} → {value}" if value else words, fields))


def routes(site: Site) -> list[Route]:
    checks: dict[str, Report] = {}  # those under way, by file
    return [
        routing.page("/setup", site, _page),
        routing.page("/setup/progress", site, partial(_progress, checks)),
        routing.action("/setup/new", site, bench_files.create),
        routing.action("/setup/file", site, bench_files.manage),
        routing.action("/setup/save", site, partial(_save, checks)),
    ]


def _page(site: Site, query: QueryParams) -> Response:
    name = query.get("bench", site.usual_bench() or next(iter(site.benches()), ""))
    fields = problem = ""
    try:
        fields = _fields(site.bench(name)) if name else ""
    except FrictionlabError as error:  # one unreadable file must not bar the way to the others
        problem = error_text(error)
    status = 400 if name and name not in site.benches() else 200
    return site.page("setup", status, file=name, fields=fields, problem=problem, files=bench_files)


def _fields(path: Path) -> str:
    return fragment(
        "bench_fields",
        version=bench_files.version_of(path),
        form=BenchForm(path),
        addable=OFFERED,
        kinds=SECTION_KINDS,
    )


def _progress(checks: Mapping[str, Report], _site: Site, query: QueryParams) -> Response:
    report = checks.get(query.get("bench", ""))
    return JSONResponse({"html": {"report": fragment("report", report=report)} if report else {}})


def _save(checks: dict[str, Report], site: Site, form: Form) -> Reply:
    path = site.bench(form.get("file", ""))
    bench_files.require_as_shown(path, form)
    before = read_toml_text(path)
    with located(path.name):
        text = edited(before, _boxes(form, parse_toml(before)), _removed(form))
    build_bench(with_settled_marks(parse_toml(text)), path.parent)
    write_whole(path, text.encode("utf-8"))
    report = Report([_("Wrote {path}.").format(path=path)])
    try:  # the file is saved by now, and the page must get its new fields
        require_ready(load_bench(path))
        report.state = "good"
    except FrictionlabError as error:
        report.lines += [_("A run can't start on it yet:"), error_text(error)]
        report.state = "note"
    if report.state == "good" and form.get("do") == "go":
        return {"go": f"/?bench={quote(path.name)}"}
    fields = _fields(path)  # with the version that was checked, whatever happens meanwhile
    if report.state == "good" and form.get("do") == "check":
        _check(checks, site, path, report)
    return {"html": {"fields": fields, "report": fragment("report", report=report)}}


def _boxes(form: Form, keys: Mapping[str, object]) -> dict[str, str]:
    boxes = {key[4:]: text.strip() for key, text in form.items() if key.startswith("key.")}
    boxes |= parse_settings(filter(str.strip, form.get("more", "").splitlines()), _("Other keys"))
    if measures := form.get("add"):
        name = _new_name(form.get("add_name", "").strip() or measures, keys.get("channels"))
        is_own = name != measures or not form.get("add_unit", "").strip()
        boxes[f"channels.{name}.measures"] = re.sub(r"^tap_\d+$", "tap", measures) * is_own
        boxes[f"channels.{name}.unit"] = form.get("add_unit", "").strip()
    if section := form.get("add_section", "").strip():
        boxes[f"sections.{_new_name(section, keys.get('sections'))}.kind"] = form.get(
            "add_kind", "pipe"
        )
    return boxes


def _new_name(name: str, taken: object) -> str:
    if "." in name:
        cause = _("{name} can't be a name.").format(name=quoted(name))
        mend = _("Use up to 60 letters, digits, dashes and spaces, with no dot.")
        raise FrictionlabError(cause, mend=mend, code="bad-value")
    if isinstance(taken, dict) and name in taken:
        cause = _("this bench already has {name}.").format(name=quoted(channel_name(name)))
        raise FrictionlabError(
            cause, mend=_("Give the new one a name of its own."), code="bad-value"
        )
    return name


def _removed(form: Form) -> list[str]:
    return [
        f"{table}.{name}"
        for table, prefix in (("channels", "remove."), ("sections", "remove_section."))
        for name in ticks(form, prefix)
    ]


def _check(checks: dict[str, Report], site: Site, path: Path, report: Report) -> None:
    report.state, failed = "busy", True
    if site.station.is_recording and not site.simulate:
        report.say(_("The instruments can't be checked while a run is being recorded."))
    elif checks.setdefault(path.name, report) is not report:
        report.say(_("This bench is already being checked. Wait for that to end."))
    else:
        try:
            bench, today = load_bench(path), Clock().now().date()
            notes = list(checked_calibrations(bench, site.database, today, simulated=site.simulate))
            failed = bool(
                check_bench(
                    bench, report.say, simulate=site.simulate, notes=notes, offer=report.offer
                )
            )
        except FrictionlabError as error:
            report.lines.append(error_text(error))
        finally:
            del checks[path.name]
    report.state = "error" if failed else "good"
