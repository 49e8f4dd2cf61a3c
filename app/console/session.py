"""One run at the console, with what its operator has asked for and been told."""

import uuid
from collections import deque
from collections.abc import Mapping
from contextlib import ExitStack

from ...core.errors import FrictionlabError, collected, located, raise_all
from ...core.language import _
from ..workflows.announcements import Announcer
from ..workflows.capture_trigger import Held, Trigger
from ..workflows.planned_run import PlannedRun
from ..workflows.recording import Recording, with_typed
from ..workflows.second_thoughts import RetakenZero, SecondThoughts, SuspectPoint
from .channel_names import channel_name
from .page_words import error_text

TRACE_SECONDS = 60.0
_TRACE_STEP = 0.25
_BOUNCE_SECONDS = 0.7
# For each typed reading, how many seconds ago its field was last changed.
Ages = Mapping[str, float] | None


class Session:
    def __init__(self, recording: Recording, held: ExitStack, *, planned: bool = False) -> None:
        self.recording, self.resources = recording, held
        self.messages: deque[str] = deque(maxlen=4)
        self.plan = PlannedRun(recording, self.messages.append, attending=True) if planned else None
        self.wants_typing = False  # the plan's step is held, and its readings are yet to be typed
        self.undone: list[int] = []
        self.announcer, self.trigger = (
            Announcer(recording, self.messages.append),
            Trigger(recording),
        )
        self.traces: dict[str, deque[tuple[float, float | None]]] = {
            name: deque(maxlen=int(TRACE_SECONDS / _TRACE_STEP))
            for name in recording.window.latest()
        }
        self.held: Held | None = None  # waits for a doubt to be settled
        self.zeroing = False  # a zero waits for its typed values
        self.doubt = self.error = ""
        self.ticked = recording.clock.monotonic()
        self._typed: dict[str, float] = {}
        self._typed_at: dict[str, float] = {}
        self._second_thoughts = SecondThoughts(recording)
        self.review: SuspectPoint | RetakenZero | None = None  # a question about what is stored
        self._refusals = 0
        self._pressed = ("", 0.0)
        self._id = uuid.uuid4().hex

    @property
    def version(self) -> str:
        """Changes with each point, zero and undo. An action on an older one is a double click."""
        run = self.recording.run
        return (
            f"{self._id}-{len(run.points)}-{len(run.zeros)}-{len(run.amendments)}-{self._refusals}"
        )

    def tick(self) -> None:
        """Raises what ends the run."""
        self.recording.tick()
        if plan := self.plan:
            plan.tick()
            if not self.is_pending and (held := plan.due()):
                self.held, self.wants_typing = held, bool(self.recording.to_type(zero=held.zero))
        self.announcer.report()
        self.ticked = now = self.recording.clock.monotonic()
        for name, value in self.recording.window.latest().items():
            if not self.traces[name] or now - self.traces[name][-1][0] >= _TRACE_STEP:
                self.traces[name].append((now, value))
        self._go_on()

    @property
    def for_zero(self) -> bool:
        if self.held:
            return self.held.zero
        return self.zeroing or self.trigger.for_zero or bool(self.plan and self.plan.wants_zero)

    @property
    def is_pumping(self) -> bool:
        return bool(self.plan and self.plan.pump)

    @property
    def is_pending(self) -> bool:
        return bool(self.held or self.trigger.waiting)

    def bounced(self, button: str) -> bool:
        """Whether this press is the second of a double click, or a pedal's bounce."""
        (last, then), now = self._pressed, self.recording.clock.monotonic()
        self._pressed = (button, now)
        return button == last and now - then < _BOUNCE_SECONDS

    def zero(self, texts: Mapping[str, str], ages: Ages = None) -> None:
        if not self.for_zero:
            self.cancel()
        self.zeroing = True
        if all(texts.get(name, "").strip() for name in self.recording.to_type(zero=True)):
            self.capture(texts, ages)

    def capture(self, texts: Mapping[str, str], ages: Ages = None, *, force: bool = False) -> None:
        """Of a point; or of the zero, if one was asked for."""
        if self.is_pumping and not self.held:
            raise FrictionlabError(
                _("The plan takes each point when its flow is steady."), code="in-a-plan"
            )
        zero = self.for_zero
        typed, now = self._parsed(texts), self.recording.clock.monotonic()
        # A value that is sent again is no newer for that.
        self._typed_at = {
            name: self._typed_at[name] if self._typed.get(name) == value else now
            for name, value in typed.items()
        } | {name: now - age for name, age in (ages or {}).items() if name in typed}
        self._typed, self.doubt, self.wants_typing = typed, "", False
        self.recording.in_hand = self.recording.typing.listed(typed)
        if force and self.trigger.waiting:
            self.held = self.trigger.take(force=True)
        elif not self.held:
            self.trigger.request(zero=zero)
        # After a refusal, Enter must not turn a zero's typed values into a point.
        self.zeroing = zero and bool(self.recording.to_type(zero=True))
        self._go_on()

    def confirm(self, texts: Mapping[str, str], ages: Ages = None) -> None:
        """Stores what was doubted. Values corrected since then are judged afresh."""
        if self.held and self.doubt and self._parsed(texts) == self._typed:
            self._store(self.held)
        elif self.held:
            self.capture(texts, ages)

    def answer(self, choice: str, texts: Mapping[str, str]) -> None:
        """To the question about an earlier point or zero. Any other choice keeps it as it is."""
        recording, thoughts = self.recording, self._second_thoughts
        match self.review, choice:
            case SuspectPoint() as suspect, "leave_out":
                self.messages.append(thoughts.leave_out(suspect))
            case SuspectPoint() as suspect, "correct":
                values: dict[str, float] = {}
                for name in (name for name in recording.typed if name in texts):
                    with located(channel_name(name, recording.typed[name].measures)):
                        values |= recording.typing.parse(name, texts[name], recording.run)
                if not values:
                    raise FrictionlabError(_("type its reading first."), code="missing-value")
                self.messages.append(thoughts.correct(suspect, values))
            case RetakenZero() as retaken, "apply_zero":
                self.messages.append(thoughts.apply(retaken))
        self.review = None

    def edited(self) -> None:
        """What was typed before must not be stored when the readings settle."""
        if self.trigger.waiting:
            self.trigger.cancel()
            self.recording.in_hand = ""
            self.error = _("A reading was changed, so nothing was stored. Press Capture again.")

    def cancel(self) -> None:
        self.trigger.cancel()
        self.held, self.doubt, self.zeroing, self._typed = None, "", False, {}
        self.recording.in_hand, self.wants_typing = "", False

    def skip(self) -> None:
        if self.plan:
            self.cancel()
            self.plan.pass_over()

    def undo(self) -> None:
        self.require_settled()
        said = _("Point {number} is left out. It stays on record.")
        self.undone.append(self.recording.undo())
        self.messages.append(said.format(number=self.undone[-1]))

    def redo(self) -> None:
        if self.undone:
            self.recording.amend("include", _("taken back in at the bench"), point=self.undone[-1])
            self.messages.append(_("Point {number} is back in.").format(number=self.undone.pop()))

    def note(self, number: int, text: str) -> None:
        self.recording.note(number, text)
        self.messages.append(_("Noted on point {number}.").format(number=number))

    def require_settled(self) -> None:
        if self.is_pending:
            cause = _("a reading is not stored yet.")
            raise FrictionlabError(
                cause, mend=_("Store it or cancel it first."), code="unsaved-readings"
            )

    def _parsed(self, texts: Mapping[str, str]) -> dict[str, float]:
        problems: list[FrictionlabError] = []
        recording, typed = self.recording, dict[str, float]()
        for name in recording.to_type(zero=self.for_zero):
            with collected(problems, channel_name(name, recording.typed[name].measures)):
                typed |= recording.typing.parse(name, texts.get(name, ""), recording.run)
        raise_all(problems)
        live = recording.window.latest().keys() - recording.window.set_aside()
        read = self.held.point.readings if self.held else live
        recording.typing.require_enough({*read, *typed}, zero=self.for_zero)
        return typed

    def _go_on(self) -> None:
        if self.wants_typing:
            return
        try:
            self.held = self.held or self.trigger.due()
            if self.held and not self.doubt:
                self._require_same_flow(self.held)
                point = with_typed(self.held.point, self._typed)
                self.doubt = self.recording.doubt(point, zero=self.held.zero) or ""
        except FrictionlabError as error:
            self.error, self.held = error_text(error), None
        if self.held and not self.doubt:
            self._store(self.held)

    def _require_same_flow(self, held: Held) -> None:
        if other := self.recording.other_flow(held.point, self._typed_at):
            text = _("Not stored: {readings}. Read it again when the flow is steady.")
            told = text.format(readings=self.recording.typing.listed(self._typed))
            self.messages.append(told)
            self.cancel()
            self.zeroing = held.zero
            self._refusals += 1  # which empties the page's fields
            raise FrictionlabError(other, mend=told, code="flow-changed")

    def _store(self, held: Held) -> None:
        self.announcer.store(with_typed(held.point, self._typed), zero=held.zero)
        self.cancel()
        self.undone.clear()
        if self.recording.typed or not self.is_pumping:  # else nobody need be there to answer
            self.review = self._second_thoughts.after_storing(zero=held.zero) or self.review
