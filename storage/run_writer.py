"""Writes one run as it is recorded, and holds on to whatever the database can't take yet.

If the lab's file is taken away, the whole run goes to a rescue file until it is back.
"""

from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Self
from uuid import uuid4

from ..core.clock import Clock
from ..core.errors import FrictionlabError
from ..core.language import _
from ..core.model.amendments import describe
from ..core.model.records import Amendment, Point, Run, Sample
from ..core.units.spellings import si_symbol
from .connection import StorageError, explained
from .database import Database, points_of
from .locks import take_lock
from .tables import PointRow
from .writing import displaced

Write = Callable[[Database, int], None]  # to that run of that lab

_COMMIT_SECONDS = 0.8  # with the wait for the next sample, at least once a second
_RETRY_SECONDS = 2.0
_MOST_WAITING_SAMPLES = 1_000_000  # hours of them; past that the oldest go, but never a point
_AS_STORED = "SELECT (SELECT uuid FROM run WHERE id = :id), count(*) FROM point WHERE run_id = :id"


def _adding(point: Point, *, zero: bool) -> Write:
    return lambda lab, id: lab.add_point(id, point, zero=zero)


class RunWriter:
    """Opens a new run, or takes up a stored one, and holds it against any other program."""

    def __init__(self, database: Database, run: Run, clock: Clock) -> None:
        self._database, self._bench, self._clock = database, run.bench, clock
        self._samples: deque[Sample] = deque(maxlen=_MOST_WAITING_SAMPLES)
        self._writes: deque[tuple[Write, str]] = deque()  # each with its text
        self._run, self._written = run, list[Write]()
        self._stored_points = self._rescued_writes = 0
        self._rescue_file: Path | None = None
        self._next_commit = 0.0
        self._finished = False
        self.trouble: StorageError | None = None
        with explained(database.path):
            lock = take_lock(database.path, run.info.uuid)
        if lock is None:
            cause = _("another program is recording run {id}.").format(id=run.info.id)
            raise FrictionlabError(
                cause, mend=_("Go on there, or close it first."), code="run-in-progress"
            )
        self._lock = lock
        try:
            self.run_id = run.info.id or database.add_runs([(run, None)])[0]
            if run.info.id:
                database.set_status(self.run_id, "recording")
            with database.transaction() as session:
                rows = points_of(session, self.run_id)
            self._written += [_adding(PointRow.point(row), zero=row.zero) for row in rows]
            self._stored_points = len(rows)
        except BaseException:
            lock.release()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        try:
            # A second Ctrl-C must not keep what is unsaved from being printed.
            with suppress(KeyboardInterrupt):
                self._forget_stored_samples()
                self.commit()
                if not self._finished:
                    with suppress(StorageError):  # the freed lock says the same
                        self._require_own_file()
                        self._database.set_status(self.run_id, "interrupted")
        finally:
            self._lock.release()
        if self.trouble and self._rescue_file and self._rescued_writes == len(self._history()):
            raise self.trouble
        if unsaved := self.unsaved():
            cause = self.trouble.cause if self.trouble else _("stopped while saving.")
            lines = [_("These were not saved. Write them down:"), *unsaved]
            raise StorageError(
                cause,
                mend="\n".join(lines),
                where=str(self._database.path),
                code="unsaved-readings",
            )

    def add_samples(self, samples: Iterable[Sample]) -> None:
        self._samples.extend(samples)
        if self._clock.monotonic() >= self._next_commit:
            self.commit()

    def add_point(self, point: Point, *, zero: bool = False) -> None:
        label = _("zero") if zero else point.number
        self._write(_adding(point, zero=zero), f"{label}: {self._text(point)}")

    def add_amendment(self, amendment: Amendment) -> None:
        text = f"{describe(amendment)}: {amendment.reason}"
        self._write(lambda lab, id: lab.add_amendments(id, [amendment]), text)

    def mark_simulated(self) -> None:
        self._write(lambda lab, id: lab.mark_simulated(id), _("SIMULATED"))

    def unsaved(self) -> list[str]:
        """The points, zeros, undos and notes that still wait, as a person would copy them."""
        return [text for _write, text in self._writes]

    def finish(self) -> None:
        """Marks the run complete, or raises why not everything is saved."""
        self.commit()
        if self.trouble:
            raise self.trouble
        self._database.set_status(self.run_id, "complete")
        self._finished = True

    def commit(self) -> None:
        try:
            self._require_own_file()
            while self._writes:
                self._writes[0][0](self._database, self.run_id)
                self._require_own_file()
                self._written.append(self._writes.popleft()[0])
            self._database.add_samples(self.run_id, list(self._samples))
            self._samples.clear()
            self.trouble = None
        except StorageError as error:
            self.trouble = error
            if error.code in ("database-displaced", "damaged-database"):
                self._database.let_go()
                self._rescue(error)
        pause = _RETRY_SECONDS if self.trouble else _COMMIT_SECONDS
        self._next_commit = self._clock.monotonic() + pause

    def _require_own_file(self) -> None:
        """Another file may have been copied over the lab's, with another run of this number."""
        self._database.require_in_place()
        with self._database.transaction() as session:
            ask = session.connection().exec_driver_sql
            ask("PRAGMA shrink_memory")  # to read the disk itself
            uuid, points = ask(_AS_STORED, {"id": self.run_id}).one()
        if uuid != self._run.info.uuid or points < self._stored_points:
            raise displaced(self._database.path)
        self._stored_points = points

    def _history(self) -> list[Write]:
        return [*self._written, *(write for write, _text in self._writes)]

    def _rescue(self, error: StorageError) -> None:
        """Brings the rescue file up to date, and says so in the error."""
        lab, history = self._database.path, self._history()
        folder = lab.parent if Path(lab.parent).is_dir() else Path.home()
        path = self._rescue_file or folder / f"{lab.name}.rescued-{uuid4().hex[:8]}.db"
        try:
            if not self._rescue_file or self._rescued_writes < len(history):
                with Database(path, create=not self._rescue_file) as rescue:
                    if not self._rescue_file:
                        rescue.add_runs([(replace(self._run, points=(), zeros=()), None)])
                        self._rescue_file = path
                    for write in history[self._rescued_writes :]:
                        write(rescue, 1)
                        self._rescued_writes += 1
        except StorageError:
            return
        mend = _(
            'All of this run\'s points are in {path}. Afterwards:  frictionlab restore "{path}"'
        )
        error.mend = mend.format(path=path)

    def _forget_stored_samples(self) -> None:
        """A Ctrl-C during a commit is raised just after it, with its samples still waiting here."""
        with suppress(StorageError):
            if self._samples and (last := self._database.last_sample(self.run_id)) in self._samples:
                while self._samples.popleft() != last:
                    pass

    def _write(self, write: Write, text: str) -> None:
        self._writes.append((write, text))
        self.commit()

    def _text(self, point: Point) -> str:
        return ", ".join(
            f"{name} {reading.value:.7g} {si_symbol(self._bench.channels[name].kind)}"
            for name, reading in point.readings.items()
        )
