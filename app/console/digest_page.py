"""The Digest page: what the nights found, and a night's work done now."""

import threading
import time
from functools import partial
from pathlib import Path

from starlette.datastructures import QueryParams
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from ...config.schedule import Schedule, load_schedule
from ...core.clock import Clock
from ...core.errors import FrictionlabError, failure_text
from ...core.files import MEGABYTE, read_bytes
from ...core.language import _
from ..workflows.night_shift import NightShift
from . import routing
from .digest_markup import DATED, page_part
from .forms import Form, unreadable
from .fragments import fragment
from .lab_paths import within_lab
from .page_words import error_text, plain
from .routing import Reply
from .site import DRAWING, Site

_LARGEST = 100 * MEGABYTE
_TURN_SECONDS = 0.002


class Work:
    """The night's work. It goes on whether or not any page is open."""

    def __init__(self, site: Site) -> None:
        self._site, self._running = site, threading.Lock()
        self.done = self.total = 0
        self.told: list[tuple[str, str]] = []

    @property
    def is_running(self) -> bool:
        return self._running.locked()

    def start(self, schedule: Schedule) -> None:
        """A second press joins the first."""
        if self._running.acquire(blocking=False):
            self.done, self.total, self.told = 0, 0, []
            threading.Thread(target=self._run, args=[schedule], daemon=True).start()

    def _run(self, schedule: Schedule) -> None:
        said: list[str] = []
        shift = NightShift(self._site.database, schedule, Clock(), said.append, self._step)
        try:
            with DRAWING:
                shift.open_lab(create=schedule.watch is not None).close()
                night = shift.tick(always=True)
            style = "good" if night and not night.failures else "note"
            told = [(style, plain("\n".join(said)))]
        except FrictionlabError as error:
            told = [("error", error_text(error))]
        except Exception as error:  # a fault of ours must not leave the page waiting for ever
            told = [("error", failure_text(error))]
        self.told = [(style, within_lab(text, self._site.folder)) for style, text in told]
        self._running.release()

    def _step(self, done: int, total: int) -> None:
        """Between two runs, another page may draw its figure."""
        self.done, self.total = done, total
        DRAWING.release()
        time.sleep(_TURN_SECONDS)
        DRAWING.acquire()


def routes(site: Site) -> list[Route]:
    work = Work(site)
    return [
        routing.page("/digest", site, partial(_page, work)),
        routing.action("/digest/now", site, partial(_now, work)),
    ]


def _page(work: Work, site: Site, query: QueryParams) -> Response:
    if "progress" in query:
        return JSONResponse(_progress(work, site))
    return site.page("digest", 200, work=work, **_shown(site, query.get("night", "")))


def _now(work: Work, site: Site, form: Form) -> Reply:
    if form.get("do") != "start":
        raise unreadable()
    try:
        work.start(load_schedule(site.database, None, {}))
    except FrictionlabError as error:
        return {"error": within_lab(error_text(error), site.folder)}
    return _progress(work, site)


def _progress(work: Work, site: Site) -> Reply:
    running = work.is_running
    html = {"progress": fragment("night_progress", work=work, running=running)}
    if not running:
        html["report"] = fragment("told", told=work.told)
        html["nights"] = fragment("nights", **_shown(site, ""))
    return {"html": html if not running else html | {"report": ""}}


def _shown(site: Site, night: str) -> dict[str, object]:
    """The chosen night's digest, or else the latest; and the names of the earlier ones."""
    earlier, digest, trouble = {}, "", ""
    try:
        folder = load_schedule(site.database, None, {}).exports
        dated = (DATED.fullmatch(path.name) for path in folder.glob("digest-*.html"))
        earlier = {one[0]: f"{one[1]} {one[2]}:{one[3]}" for one in dated if one}
        if night and night not in earlier:
            trouble = _("That night's digest is no longer there.")
        elif (path := folder / (night or "digest.html")).exists():
            digest = _read(path, site.folder)
    except FrictionlabError as error:
        trouble = within_lab(error_text(error), site.folder)
    newest_first = dict(sorted(earlier.items(), reverse=True))
    return {"digest": digest, "earlier": newest_first, "night": night, "trouble": trouble}


def _read(path: Path, lab_folder: Path) -> str:
    text = read_bytes(path, _LARGEST).decode("utf-8", errors="replace")
    return page_part(text, lambda words: plain(within_lab(words, lab_folder)))
