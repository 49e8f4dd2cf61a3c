"""The console's routes, and the server that listens for them."""

import secrets
import socket
import webbrowser
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.responses import Response
from starlette.routing import Route

from ...core.clock import Clock
from ...core.errors import FrictionlabError
from ...core.files import write_whole
from ...core.language import _
from ...storage.locks import note_path, take_lock
from ..workflows.stop_signals import stopping_as_ctrl_c
from . import (
    backups_page,
    bench_page,
    calibrations_page,
    digest_page,
    import_page,
    run_page,
    runs_page,
    setup_page,
    study_pages,
)
from .guard import Guard
from .site import Site

USUAL_PORT = 8650
_GLANCES = 30
# Stated, because Windows' registry often calls a script text/plain, which a browser won't run.
_STATIC = {"console.css": "text/css", "console.js": "text/javascript", "icon.svg": "image/svg+xml"}


class Console:
    """Listens from the moment it is made. With a `host`, only the link with its token gets in."""

    def __init__(self, site: Site, host: str | None, port: int) -> None:
        try:
            self._socket = socket.create_server((host or "127.0.0.1", port))
        except (OSError, UnicodeError) as error:
            cause = _("can't listen there: {reason}.").format(reason=error)
            mend = _("If a console is already running, use that one; or give another --port.")
            raise FrictionlabError(
                cause, mend=mend, where=f"{host or '127.0.0.1'}:{port}", code="cannot-listen"
            ) from None
        port, token = self._socket.getsockname()[1], secrets.token_urlsafe(16) if host else None
        name = socket.gethostname() if host == "0.0.0.0" else host or "127.0.0.1"
        self.url = f"http://{name}:{port}/" + (f"?token={token}" if token else "")
        config = uvicorn.Config(
            Guard(Starlette(routes=routes(site)), port, name, token),
            log_level="warning",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=2,
        )
        self._site, self._server = site, uvicorn.Server(config)

    def run(self) -> None:
        """Until Ctrl-C or `stop`."""
        try:
            with suppress(KeyboardInterrupt):
                self._server.run([self._socket])
        finally:
            self._site.station.close()

    def stop(self) -> None:
        self._server.should_exit = True


def routes(site: Site) -> list[Route]:
    pages = (bench_page, setup_page, import_page, runs_page, run_page, study_pages)
    upkeep = (calibrations_page, digest_page, backups_page)
    return [
        *(route for one in (*pages, *upkeep) for route in one.routes(site)),
        *map(_static_route, _STATIC),
    ]


def _static_route(name: str) -> Route:
    """The script and the style are each served whole: the named file, then the rest of its kind."""
    first = Path(__file__).with_name("static") / name
    rest = sorted({*first.parent.glob(f"*{first.suffix}")} - {first})
    content = b"\n".join(one.read_bytes() for one in (first, *rest))
    if first.suffix == ".js":  # it loads before the page's body, and must wait for that
        content = b'addEventListener("DOMContentLoaded", () => {\n%b\n});\n' % content
    return Route(f"/static/{name}", lambda _request: Response(content, media_type=_STATIC[name]))


def serve(
    site: Site,
    host: str | None,
    port: int | None,
    say: Callable[[str], None],
    *,
    open_browser: bool,
) -> None:
    """With no port, it takes the usual one, or any other if that is busy."""
    site.folder.mkdir(parents=True, exist_ok=True)
    note, lock = note_path(site.database, "console"), take_lock(site.database, "console")
    is_plain = port is None and not (host or site.given_bench or site.simulate)
    if is_plain and not lock and (link := _link_in(note)):
        say(_("This lab's console is already open, at {link}").format(link=link))
        _show(link, wanted=open_browser)
        return
    with ExitStack() as leaving:
        if lock:
            leaving.callback(lock.release)
            note.unlink(missing_ok=True)  # left by a console that was killed
        console = _listening(site, host, port)
        if lock:
            leaving.callback(note.unlink, missing_ok=True)
            write_whole(note, console.url.encode())
        say(_("The console is at {link} until Ctrl-C.").format(link=console.url))
        _show(console.url, wanted=open_browser and not host)
        leaving.enter_context(stopping_as_ctrl_c())
        console.run()


def _listening(site: Site, host: str | None, port: int | None) -> Console:
    if port is not None:
        return Console(site, host, port)
    with suppress(FrictionlabError):
        return Console(site, host, USUAL_PORT)
    return Console(site, host, 0)


def _link_in(note: Path) -> str:
    """A console that has only just taken its lock writes this in a moment."""
    for _attempt in range(_GLANCES):
        with suppress(OSError):
            return note.read_text(encoding="utf-8")
        Clock().sleep(0.1)
    return ""


def _show(link: str, *, wanted: bool) -> None:
    with suppress(webbrowser.Error):
        # A text-mode browser would take over this terminal and wait there.
        if wanted and type(browser := webbrowser.get()).__name__ not in (
            "GenericBrowser",
            "Elinks",
        ):
            browser.open(link)
