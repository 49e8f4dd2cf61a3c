"""What the pages share: the lab's folder, its bench files, and the run in progress."""

import re
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from starlette.responses import HTMLResponse, Response

from ...core.clock import Clock
from ...core.errors import FrictionlabError, quoted
from ...core.files import read_toml
from ...core.language import _
from ...core.model.bench import Bench
from ...core.model.records import RunInfo
from ...storage.database import Database
from .fragments import fragment
from .station import Station

_FILE_NAME = re.compile(r"[\w\[(][\w \-.,()\[\]]{0,80}\.toml")
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *\.", re.IGNORECASE)  # on Windows
# Matplotlib is not safe to use from two threads.
DRAWING = threading.Lock()


class Site:
    def __init__(
        self, database: Path, bench: Path | None, *, simulate: bool, clock: Clock | None = None
    ) -> None:
        self.database, self.simulate, self.given_bench = database, simulate, bench
        self.folder, self.last_bench = database.parent, ""
        self.station = Station(database, clock or Clock(), simulate=simulate)

    def benches(self) -> dict[str, Path]:
        """By name: the bench files in the lab's folder, after the one that the command named."""
        found = {self.given_bench.name: self.given_bench} if self.given_bench else {}
        for path in sorted(self.folder.glob("*.toml")):
            if self._is_inside(path.name) and path.name != "schedule.toml" and _is_a_bench(path):
                found.setdefault(path.name, path)
        return found

    def usual_bench(self) -> str:
        """The one that the command named, or the only one. Among several, the user must choose."""
        benches = list(self.benches())
        is_plain = len(benches) == 1 or (self.given_bench and self.last_bench in ("", benches[0]))
        return benches[0] if is_plain else ""

    def bench(self, name: str) -> Path:
        if path := self.benches().get(name):
            return path
        cause = _("there is no bench file {name}.").format(name=quoted(name))
        raise FrictionlabError(cause, mend=_("Make one on the Set-up page."), code="no-such-bench")

    def writable(self, name: str) -> Path:
        if not self._is_inside(name) or name.lower() == "schedule.toml":
            cause = _("{name} can't be a bench file's name.").format(name=quoted(name))
            raise FrictionlabError(
                cause, mend=_("Use letters, digits, spaces and dashes."), code="bad-argument"
            )
        return self.folder / name

    def _is_inside(self, name: str) -> bool:
        plain = _FILE_NAME.fullmatch(name) and not _DEVICES.match(name)
        return bool(plain) and (self.folder / name).resolve().parent == self.folder.resolve()

    def runs(self) -> dict[int, RunInfo]:
        if not self.database.exists():
            return {}
        with Database(self.database) as database:
            return database.runs()

    def page(self, name: str, status: int = 200, **values: Any) -> Response:
        values |= {"recording": self.station.is_recording, "plan": self.station.plan_status}
        return HTMLResponse(fragment(name, page=name, site=self, **values), status)


def _is_a_bench(path: Path) -> bool:
    """Not a profile, a recipe or a schedule. One that can't be read may be a bench."""
    with suppress(FrictionlabError):
        keys = read_toml(path).keys()
        return not keys or not keys.isdisjoint(Bench.model_fields)
    return True
