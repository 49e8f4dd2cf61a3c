"""The Backups page. It opens whatever has become of the lab, since that is when it is needed."""

import hashlib
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from starlette.datastructures import QueryParams
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from ...core.clock import Clock
from ...core.errors import FrictionlabError
from ...core.files import MEGABYTE, write_whole
from ...core.language import _, ngettext
from ...storage.backups import known_backups
from ...storage.connection import StorageError
from ...storage.database import Database
from ..workflows import safekeeping
from . import routing
from .forms import Form, file_name, unreadable
from .fragments import fragment
from .lab_paths import within_lab
from .page_words import error_text, plain
from .routing import Reply
from .site import Site

_LARGEST = 1000 * MEGABYTE
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Listed:
    path: Path
    made: datetime
    megabytes: float

    @property
    def age(self) -> str:
        hours = max(int((Clock().now() - self.made).total_seconds() // 3600), 0)
        if hours >= 48:
            return _("{count} days").format(count=hours // 24)
        text = ngettext("{count} hour", "{count} hours", hours)
        return text.format(count=hours) if hours else _("under an hour")


def routes(site: Site) -> list[Route]:
    return [
        routing.page("/backups", site, _page),
        routing.action("/backups/act", site, _act),
        routing.posted("/backups/upload", lambda *sent: _upload(site, *sent), _LARGEST),
    ]


def _page(site: Site, query: QueryParams) -> Response:
    if "download" in query:
        path = _chosen(site, query["download"])
        return FileResponse(path, filename=path.name, media_type="application/vnd.sqlite3")
    limits = {"limit": _LARGEST, "too_large": routing.too_large(_LARGEST)}
    return site.page("backups", 200, **limits, **_state(site))


def _backups(site: Site) -> dict[str, Listed]:
    """Newest first, each by a key that does not tell its path."""
    lab, found = site.database.resolve(), []
    for path in known_backups(lab, safekeeping.nightly_folder(lab)):
        with suppress(OSError):  # its disk may be unplugged
            stat = path.stat()
            made = datetime.fromtimestamp(stat.st_mtime).astimezone()
            found.append(Listed(path, made, stat.st_size / MEGABYTE))
    found.sort(key=lambda one: one.made, reverse=True)
    return {hashlib.sha256(bytes(one.path)).hexdigest()[:16]: one for one in found}


def _chosen(site: Site, key: str) -> Path:
    if one := _backups(site).get(key):
        return one.path
    raise FrictionlabError(
        _("that backup is no longer there."), mend=_("Reload the page."), code="no-backup"
    )


def _state(site: Site) -> dict[str, Any]:
    runs, trouble = 0, ""
    try:
        with safekeeping.opened_lab(site.database) as database:
            runs = len(database.runs())
    except FrictionlabError as error:
        if error.code != "no-database":
            # What mends these two is this page's own button.
            own = error.code in ("runs-vanished", "damaged-database")
            said = f"{error.headline}\n{_('Restore it from a backup, below.')}"
            trouble = within_lab(said if own else error_text(error), site.folder)
    return {"backups": _backups(site), "runs": runs, "trouble": trouble}


def _act(site: Site, form: Form) -> Reply:
    if form.get("do") == "back-up":
        with _ONE_AT_A_TIME, _tidied(site):
            return _told(site, safekeeping.back_up_now(site.database, Clock().now()))
    if form.get("do") != "restore" and "backup" not in form:
        raise unreadable()
    files = [_chosen(site, form["backup"])] if "backup" in form else []
    with _ONE_AT_A_TIME, _tidied(site):
        _require_no_recording(site)
        return _told(site, safekeeping.restore(site.database, files, None, _drop_at(form)))


def _upload(site: Site, content: bytes, query: QueryParams) -> Reply:
    if query.get("do") not in ("restore", "merge"):
        raise unreadable()
    name = file_name(query) or "upload.db"
    with _ONE_AT_A_TIME, tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        file = Path(scratch, "upload.db")
        with _tidied(site, (file, name)):
            _require_no_recording(site)
            write_whole(file, content)
            if query["do"] == "merge":
                outcome = safekeeping.merge(site.database, file)
            else:
                outcome = safekeeping.restore(site.database, [file], None, _drop_at(dict(query)))
        return _told(site, outcome, (file, name))


def _drop_at(form: Form) -> datetime | None:
    return Clock().now() if form.get("drop") == "true" else None


def _require_no_recording(site: Site) -> None:
    """Here, or in a terminal."""
    is_recording = site.station.is_recording
    with suppress(StorageError), Database(site.database) as database:
        is_recording |= any(one.status == "recording" for one in database.runs().values())
    if is_recording:
        raise FrictionlabError(
            _("a run is being recorded."), mend=_("Finish it first."), code="already-recording"
        )


def _shown(site: Site, text: str, upload: tuple[Path, str] | None) -> str:
    """An upload goes by the name that the user knows."""
    return within_lab(text.replace(str(upload[0]), upload[1]) if upload else text, site.folder)


@contextmanager
def _tidied(site: Site, upload: tuple[Path, str] | None = None) -> Iterator[None]:
    try:
        yield
    except FrictionlabError as error:
        if upload and error.where == str(upload[0]) and error.code != "unwritable-file":
            error.mend = _("Choose another file. A lab's file, and each backup, ends in .db.")
        elif error.code == "no-backup":
            error.mend = _("If you have one on a USB stick, choose it below.")
        elif error.code == "damaged-database":
            error.mend = _("Restore it from a backup, below.")
        error.where = _shown(site, error.where, upload)
        error.cause, error.mend = (_shown(site, one, upload) for one in (error.cause, error.mend))
        raise


def _told(
    site: Site, outcome: safekeeping.Outcome, upload: tuple[Path, str] | None = None
) -> Reply:
    lines = [
        *(("note" if outcome.problems else "good", plain(one)) for one in outcome.said),
        *(("note", plain(one)) for one in outcome.warnings),
        *(("error", error_text(one)) for one in outcome.problems),
    ]
    told = [(style, _shown(site, text, upload)) for style, text in lines]
    html = {"report": fragment("told", told=told), "kept": fragment("kept", **_state(site))}
    return {"html": html}
