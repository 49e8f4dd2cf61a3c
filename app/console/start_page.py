"""The Bench page while no run is being recorded: starting one, and resuming one."""

from collections.abc import Iterator
from contextlib import suppress

from starlette.datastructures import QueryParams
from starlette.responses import Response

from ...config.benches.connections import require_recordable, typed_channels
from ...config.benches.loading import load_bench
from ...config.benches.sections import only_sections
from ...core.errors import FrictionlabError, located
from ...core.language import _
from ...core.model.bench import Bench
from ...core.model.records import RunInfo
from ...storage.database import Database
from ...storage.resuming import reconnected
from ..workflows.borrowed_rheology import with_borrowed_rheology
from . import bench_files
from .forms import Form, tags_in, ticks
from .labels import key_label
from .routing import Reply
from .site import Site
from .station import Wishes

_MOST_OFFERED = 5  # interrupted runs


def page(site: Site, query: QueryParams) -> Response:
    """With several benches, none is chosen unless the user has just named or used it."""
    benches, asked = site.benches(), query.get("bench", "")
    return site.page(
        "start",
        interrupted=list(_interrupted(site)),
        outlines=[bench_files.outline(path) for path in benches.values()],
        asked=asked,
        chosen=(asked if asked in benches else "") if asked else site.usual_bench(),
        files=bench_files,
        typed_channels=typed_channels,
    )


def _interrupted(site: Site) -> Iterator[tuple[RunInfo, Bench | None]]:
    runs = reversed(site.runs().items())
    found = [(id, one) for id, one in runs if one.status == "interrupted" and not one.withdrawn]
    for id, info in found[:_MOST_OFFERED]:
        bench = None
        with suppress(FrictionlabError), Database(site.database) as database:  # Resume says why
            bench = database.load(id).bench
        yield info, bench


def start(site: Site, form: Form) -> Reply:
    if not site.station.is_recording:  # else this is a double click, or another tab was first
        (_resume if form.get("resume") else _begin)(site, form)
    return {"go": "/"}


def _begin(site: Site, form: Form) -> None:
    bench = load_bench(path := site.bench(form.get("bench", "")))
    bench_files.require_as_shown(path, form)
    ticked = ticks(form, "section.")
    with located(path.name):
        require_recordable(_to_measure(bench, ticked))
    name, operator = (form.get(key, "").strip() for key in ("name", "operator"))
    wishes = Wishes(path.name, ticked, planned=form.get("plan") == "true")
    site.station.start(bench, wishes, name, operator, tags_in(form))
    site.last_bench = path.name


def _to_measure(bench: Bench, sections: list[str]) -> Bench:
    try:
        return only_sections(bench, sections)
    except FrictionlabError as error:
        if error.code == "shared-gauge":  # its own mend is a flag of the terminal's
            error.mend = _("Tick only one of them.")
        raise


def _resume(site: Site, form: Form) -> None:
    """On the ports that its bench file has now."""
    with Database(site.database) as database:
        run = database.load(database.find(form["resume"]))
    files = {}
    for name, path in site.benches().items():
        with suppress(FrictionlabError):
            files[name] = with_borrowed_rheology(load_bench(path), site.database)
    file, bench, changes = reconnected(run, files)
    text = _(
        "{file} has changed since this run began, and the run keeps its own values of: {keys}."
    )
    note = text.format(file=file, keys=", ".join(map(key_label, changes))) if changes else ""
    planned, automatic = (form.get(key) == "true" for key in ("plan", "automatic"))
    site.station.resume(bench, Wishes(file, (), planned, automatic, note), run.info.uuid)
