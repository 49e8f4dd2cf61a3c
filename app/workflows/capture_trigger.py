"""When a point is taken: once steady if asked, at once if forced, at a plateau, or on a timer."""

from typing import NamedTuple

from ...core.errors import FrictionlabError
from ...core.language import _
from ...core.model.records import Point
from .capture_plateau import on_new_plateau, why_no_plateau
from .capture_timer import Timer
from .recording import Recording
from .waiting import has_timed_out

_BOUNCE_SECONDS = 1.0


class Held(NamedTuple):
    """The instruments' part of a point or a zero, not yet stored."""

    point: Point
    zero: bool


class Trigger:
    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self._asked_at: float | None = None
        self._taken_at = -_BOUNCE_SECONDS
        self.for_zero = self.automatic = False
        every = recording.bench.capture.every
        self.timer = Timer(recording, every) if every else None

    @property
    def waiting(self) -> bool:
        return self._asked_at is not None

    def request(self, *, zero: bool = False) -> None:
        recording, now = self._recording, self._recording.clock.monotonic()
        bounced = now - self._taken_at < _BOUNCE_SECONDS and not recording.typed
        if zero or not (bounced or self.for_zero):  # nor does an awaited zero turn into a point
            self.for_zero, self._asked_at = zero, now

    def cancel(self) -> None:
        self._asked_at, self.for_zero = None, False

    def switch_automatic(self) -> None:
        if not self._recording.can_capture_alone():
            raise FrictionlabError(
                _("Automatic capture needs the flow or the loss from an instrument."),
                code="no-instrument",
            )
        self.automatic = not self.automatic

    def why_no_plateau(self) -> str:
        return why_no_plateau(self._recording)

    def due(self) -> Held | None:
        """Raises why not, once a wait has timed out."""
        recording = self._recording
        if self.timer and self._asked_at is None and self.timer.rings():
            self._asked_at = recording.clock.monotonic()
        if self._asked_at is not None:
            waited = recording.clock.monotonic() - self._asked_at
            if self.timer and not self.for_zero:
                return self.take() if self.timer.is_ready(waited) else None
            timeout = recording.bench.capture.timeout
            ready = recording.is_steady() or has_timed_out(recording.window, waited, timeout)
            return self.take() if ready else None
        if not (self.automatic and on_new_plateau(recording)):
            return None
        self.automatic = False  # stays off if this fails, which would repeat at every tick
        held, self.automatic = self.take(), True
        return held

    def take(self, *, force: bool = False) -> Held:
        zero = self.for_zero
        self.cancel()
        timer = None if zero or force else self.timer
        held = Held(timer.hold() if timer else self._recording.hold(force=force, zero=zero), zero)
        self._taken_at = self._recording.clock.monotonic()
        return held
