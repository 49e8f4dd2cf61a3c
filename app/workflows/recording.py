"""The one run object that the terminal and the console drive."""

import uuid
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from types import TracebackType
from typing import Self

from ...acquisition.sampling.window import Window
from ...acquisition.serial.driver import Answer
from ...acquisition.serial.feed import Feed
from ...acquisition.serial.ports import open_port
from ...acquisition.virtual.bench import VirtualBench
from ...analysis.findings.typed_reading_check import doubt_about, doubt_about_zero, is_flowing
from ...analysis.result import Result, summarise
from ...config.benches.connections import by_port, require_recordable
from ...config.benches.sections import only_sections
from ...core.clock import Clock
from ...core.errors import FrictionlabError
from ...core.language import _
from ...core.model.amendments import EXCLUDED, amended, amendment
from ...core.model.bench import Bench
from ...core.model.measurands import has_zero
from ...core.model.pump import SetPoint
from ...core.model.records import FROZEN, Point, Reading, Run, RunInfo, Sample
from ...core.model.rig import channels_of, rig_of
from ...storage.database import Database
from ...storage.resuming import resumable_run
from ...storage.run_writer import RunWriter
from .analysing import analyse
from .flow_history import FlowHistory
from .lab_additions import with_lab_additions
from .rescue_file import RescueFile
from .simulation import virtual_bench
from .typed_readings import TypedReadings
from .waiting import causes, forced_flags, refusal


class Recording:
    """Entering it opens the ports; `start` then opens the run. Leaving it unfinished, however
    that happens, leaves the run interrupted with everything captured so far."""

    run: Run
    writer: RunWriter
    _database: Database

    def __init__(
        self, bench: Bench, clock: Clock, *, simulate: bool = False, sections: Sequence[str] = ()
    ) -> None:
        asked = {name.casefold() for name in sections}
        self.chosen = [name for name in bench.sections if name.casefold() in asked]
        bench = only_sections(bench, sections)
        require_recordable(bench)
        self.bench, self.clock = bench, clock
        self.virtual: VirtualBench | None = virtual_bench(bench, clock) if simulate else None
        self.window = Window(bench)
        self.typing = TypedReadings(bench)
        self.typed = self.typing.channels
        rates = channels_of([way for way in rig_of(bench).ways if not way.method.collects])
        self.gauges = [name for name in rates if bench.channels[name].instrument]
        self._feed = Feed(bench, self.virtual.open_port if self.virtual else open_port, clock)
        self.pump_line = self._feed.pump_line
        self.answers: list[Answer] = []  # of the last tick
        self.set_point: SetPoint | None = None  # of the next point, in a run that follows a plan
        self._history = FlowHistory(bench, self.gauges)
        self._held = ExitStack()
        self._rescue: RescueFile | None = None
        self.in_hand = ""  # what has been typed for a point that is not stored yet
        self.distrusted: dict[str, list[int]] = {}  # the points left out, by frozen channel
        self._resumed = False
        # Samples are dated from the monotonic clock, so they stay in order if the PC's is set.
        self._epoch = clock.now().timestamp() - clock.monotonic()

    def __enter__(self) -> Self:
        self._feed.open()
        self._held.callback(self._feed.close)
        return self

    def __exit__(
        self, _kind: object, _error: BaseException | None, _trace: TracebackType | None
    ) -> None:
        """Leaves what is not stored in the rescue file. Raises it, if it was ever captured."""
        try:
            with ExitStack() as closing:
                closing.callback(self._keep_unsaved, closing=True)
                closing.callback(self._held.close)
                self._keep_unsaved(closing=True)  # closing takes seconds, which a shutdown may deny
        except FrictionlabError as error:
            unsaid = [line for line in self.writer.unsaved() if line not in error.mend]
            error.mend = "\n".join([error.mend, *unsaid, self.left_over()]).strip()
            raise

    def left_over(self) -> str:
        """Once it is closed: what was typed and never stored, and where the rescue file is."""
        lines = self._in_hand_lines()
        if self._rescue and self._rescue.path:
            lines.append(_("A copy is in {path}.").format(path=self._rescue.path))
        return "\n".join(lines)

    def _keep_unsaved(self, *, closing: bool = False) -> None:
        if self._rescue:
            self._rescue.keep([*self.writer.unsaved(), *(self._in_hand_lines() if closing else ())])

    def _in_hand_lines(self) -> list[str]:
        text = _("Typed, but not stored: {readings}")
        return [text.format(readings=self.in_hand)] if self.in_hand else []

    def start(
        self,
        database: Database,
        name: str | None = None,
        operator: str | None = None,
        tags: Sequence[str] = (),
    ) -> None:
        now = self.clock.now()
        what = ", ".join([self.bench.name or _("Run"), *self.chosen])
        name = name or f"{what} {now:%Y-%m-%d %H:%M}"
        simulated = self.virtual is not None
        info = RunInfo(
            str(uuid.uuid4()), name, "recording", "bench", simulated, now, operator, tuple(tags)
        )
        self._take_up(database, with_lab_additions(Run(info, self.bench), database))

    def resume(self, database: Database, name: str | None = None) -> None:
        """Goes on with the latest interrupted run of this bench, or the one so named."""
        run = resumable_run(database, self.bench, name, simulated=self.virtual is not None)
        if self.virtual and not run.info.simulated:
            raise _mixed_with_simulated(run)
        if run.info.simulated and not self.virtual and not by_port(self.bench):
            raise _mixed_with_simulated(run)
        self._resumed = True
        self._take_up(database, run)

    def _take_up(self, database: Database, run: Run) -> None:
        self._database = database
        self.writer = self._held.enter_context(RunWriter(database, run, self.clock))
        self.run = database.load(self.writer.run_id)
        if self.virtual:
            self.virtual.pipe.began_ago(self.now() - self.run.info.started.timestamp())
        self._rescue = RescueFile(database.path, self.run.info, f"{self.clock.now():%Y%m%d-%H%M%S}")

    def wait(self) -> None:
        self._feed.wait()

    def tick(self) -> None:
        """Takes in the instruments' latest answers, and logs them."""
        self.answers = answers = self._feed.take()
        self.window.add(answers, self.clock.monotonic())
        self._history.add(answers)
        if self._feed.simulated and not self.run.info.simulated:
            if self._resumed:
                raise _mixed_with_simulated(self.run)
            self.run = replace(self.run, info=replace(self.run.info, simulated=True))
            self.writer.mark_simulated()
        self.writer.add_samples(
            Sample(self._epoch + time, name, value)
            for time, name, value in answers
            if isinstance(value, float)
        )
        self._keep_unsaved()
        self._leave_out_frozen()

    def _leave_out_frozen(self) -> None:
        """A frozen instrument gives no second point, so the analysis cannot doubt the first."""
        for name, value in self.window.never_moved().items():
            if name in self.distrusted:
                continue
            same = {p.number for p in self.run.points if p.readings.get(name) == Reading(value)}
            self.distrusted[name] = [number for number in self.kept() if number in same]
            for number in self.distrusted[name]:
                self.amend("exclude", causes({name: FROZEN}), point=number)

    def is_steady(self) -> bool:
        return self.window.is_ready()

    def can_capture_alone(self) -> bool:
        """Whether an instrument shows when the valve has moved."""
        return bool(self.gauges)

    def now(self) -> float:
        """In seconds since 1970, as a point is dated."""
        return self._epoch + self.clock.monotonic()

    def hold(
        self, *, force: bool = False, zero: bool = False, waits: Mapping[str, str] | None = None
    ) -> Point:
        """The instruments' part of the next point or zero reading; typed values come after.

        `waits` stands for the window's own, where some movement is expected.
        """
        if silent := self.window.silent():
            cause = _("no present reading of {channels}.").format(channels=", ".join(silent))
            raise FrictionlabError(
                cause, mend=_("No point can be taken until it answers."), code="no-reading"
            )
        if self.run.info.simulated and not (self.virtual or self._feed.simulated):
            raise _mixed_with_simulated(self.run)
        waits = self.window.waits() if waits is None else waits
        if waits and not force:
            raise refusal(waits)
        point = Point(
            self._last_number() + (not zero),
            self.window.readings(),
            forced_flags(waits),
            causes(waits),
            time=self.now(),
            set_point=None if zero else self.set_point,
        )
        if zero and is_flowing(self.run, point):
            cause = _("the meter still shows a flow.")
            raise FrictionlabError(
                cause, mend=_("Shut the valve for the zero reading."), code="flow-at-zero"
            )
        self.typing.require_enough({*point.readings, *self.typed}, zero=zero)
        self.window.restart()
        return point

    def to_type(self, *, zero: bool = False) -> list[str]:
        return [name for name, one in self.typed.items() if not zero or has_zero(one.measures)]

    def other_flow(self, held: Point, typed_at: Mapping[str, float]) -> str | None:
        """Why readings typed at these moments may not belong to the held point's flow."""
        moments = {at for name, at in typed_at.items() if self.typing.follows_the_flow(name)}
        spared = self.window.past_span()
        found = (self._history.mismatch(held, moment, spared) for moment in sorted(moments))
        return next(filter(None, found), None)

    def doubt(self, point: Point, *, zero: bool = False) -> str | None:
        """Why a point or a zero should be looked at again. Raises if too little was read."""
        self.typing.require_enough(point.readings, zero=zero)
        if not zero:
            half_read = self.typing.half_read(point.readings)
            return half_read or (doubt_about(self.run, point) if self.typed else None)
        # A gauge's offset may be large, if a meter vouches that the water is still.
        unchecked = self.to_type(zero=True) or is_flowing(self.run, point) is None
        return doubt_about_zero(self.run, point) if unchecked else None

    def store(self, point: Point, *, zero: bool = False) -> None:
        """Commits the point, unless `writer.trouble` says why it has to wait."""
        self.in_hand = ""
        self.writer.add_point(point, zero=zero)
        self._keep_unsaved()
        if zero:
            self.run = replace(self.run, zeros=(*self.run.zeros, point))
        else:
            self.run = replace(self.run, points=(*self.run.points, point))

    def kept(self) -> list[int]:
        """The numbers of the points that have not been undone."""
        return [p.number for p in amended(self.run).points if EXCLUDED not in p.flags]

    def undo(self) -> int:
        """Leaves the last point out, on the record, and gives its number."""
        if self.run.zeros and self.run.zeros[-1].number >= max(self.kept(), default=0):
            cause = _("the last reading is a zero, so nothing was undone.")
            raise FrictionlabError(
                cause, mend=_("Take the zero again to replace it."), code="no-such-point"
            )
        if not (kept := self.kept()):
            raise FrictionlabError(_("there is no point to undo."), code="no-such-point")
        self.amend("exclude", _("undone at the bench"), point=kept[-1])
        return kept[-1]

    def note(self, number: int, text: str) -> None:
        if not self.run.points:
            raise FrictionlabError(
                _("there is no point yet to put a note on."), code="no-such-point"
            )
        if not 1 <= number <= self._last_number():
            raise FrictionlabError(
                _("there is no point {number}.").format(number=number), code="no-such-point"
            )
        self.amend("note", _("noted at the bench"), point=number, text=text)

    def summary(self) -> Result:
        return summarise(self.run)

    def finish(self) -> None:
        self.writer.finish()
        self.in_hand = ""
        self._keep_unsaved()

    def conclude(self) -> Result:
        """Frees the ports and the run, finished or not, and analyses what was stored."""
        self._held.close()
        (result,) = analyse(self._database, [self.writer.run_id])
        return result

    def amend(self, action: str, reason: str, **detail: object) -> None:
        one = amendment(action, reason, self.clock.now(), self.run.amendments, **detail)
        self.writer.add_amendment(one)
        self._keep_unsaved()
        self.run = replace(self.run, amendments=(*self.run.amendments, one))

    def _last_number(self) -> int:
        return self.run.points[-1].number if self.run.points else 0


def with_typed(point: Point, values: dict[str, float]) -> Point:
    typed = {name: Reading(value) for name, value in values.items()}
    return replace(point, readings={**point.readings, **typed})


def _mixed_with_simulated(run: Run) -> FrictionlabError:
    cause = _("run {id} can't have both real and simulated points.").format(id=run.info.id)
    return FrictionlabError(
        cause,
        mend=_("Resume it on the instruments that it began with."),
        code="mixed-with-simulated",
    )
