"""A run with nobody at the keyboard."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

from ...analysis.reduction.expected_readings import usual_flows
from ...core.errors import FrictionlabError, located
from ...core.language import _
from ...core.model.rig import rig_of
from ..workflows.announcements import Announcer
from ..workflows.capture_plateau import on_new_plateau
from ..workflows.capture_trigger import Trigger
from ..workflows.planned_run import PlannedRun
from ..workflows.recording import Recording, with_typed
from ..workflows.second_thoughts import SecondThoughts
from ..workflows.waiting import has_timed_out

Say = Callable[[str], None]
_MOST_MISSED = 5  # points in a row, before a timed run gives up
_SEPARATOR = re.compile(r";\s*|\t")


def simulate_points(recording: Recording, count: int, say: Say) -> None:
    """A simulated operator: sets each flow, waits for it to settle, and captures."""
    assert recording.virtual is not None
    pipe, announcer = recording.virtual.pipe, Announcer(recording, say)
    for flow in usual_flows(recording.bench, count)[len(recording.kept()) :]:
        pipe.set_flow(float(flow))
        recording.clock.sleep(pipe.settling_time)
        if not _wait(recording, announcer, recording.is_steady):
            _wait(recording, announcer, lambda: not recording.window.silent())
        typed = recording.virtual.read_by_eye()
        announcer.store(with_typed(recording.hold(force=True), typed))
    _finish(recording, announcer)


def record_unattended(
    recording: Recording, count: int | None, lines: Iterable[str], say: Say
) -> None:
    """Captures each new plateau; or, if channels are typed, a point for each set in `lines`."""
    announcer, typed = Announcer(recording, say), _typed_values(recording, lines)
    second_thoughts = SecondThoughts(recording)
    if recording.typed:
        told = _("No keyboard: reading {channels} from the input, for each point.")
        say(told.format(channels="; ".join(recording.typed)))
    else:
        say(_("No keyboard: each new steady flow is captured."))
    while count is None or len(recording.kept()) < count:
        if (values := next(typed, None)) is None:
            break
        typed_at = dict.fromkeys(values, recording.clock.monotonic())
        recording.in_hand = recording.typing.listed(values)
        ready = recording.is_steady if recording.typed else partial(on_new_plateau, recording)
        if not _wait(recording, announcer, ready) and not recording.typed:
            window = recording.window
            faulty = window.silent() or window.stuck().keys() & window.waits().keys()
            if count is None and recording.kept() and not faulty:
                break
            recording.hold()  # says which channel is silent or unsteady, if one is
            cause = _("no new steady flow came within capture.timeout.")
            raise FrictionlabError(
                cause, mend=_("Move the valve after each point."), code="unsteady"
            )
        point = with_typed(recording.hold(), values)
        if doubt := recording.other_flow(point, typed_at) or recording.doubt(point):
            say(doubt)
            point = replace(point, flags=(*point.flags, "doubted"))
        announcer.store(point)
        if earlier := second_thoughts.after_storing(zero=False):
            say(earlier.text)
    if not recording.kept() or len(recording.kept()) < (count or 0):
        raise _input_ended()
    _finish(recording, announcer)


def record_on_a_timer(
    recording: Recording, count: int | None, lines: Iterable[str] | None, say: Say
) -> None:
    """Until the count, or the flow's or the input's end. With no `lines`, all is simulated."""
    announcer, trigger, missed = Announcer(recording, say), Trigger(recording), 0
    assert trigger.timer
    if lines is None:
        typed = _simulated_values(recording)
    else:
        text = _("No keyboard: a point is taken every {seconds:g} s, once the flow is steady.")
        say(text.format(seconds=trigger.timer.every))
        typed = _typed_values(recording, lines)
    began = recording.clock.monotonic()
    while count is None or len(recording.kept()) < count:
        if not (recording.run.points or trigger.waiting):
            trigger.request()
        if lines is None and not trigger.waiting:  # a simulated hour need not be polled through
            recording.clock.sleep(
                (trigger.timer.seconds_left() or 0) - 2 * recording.window.seconds
            )
        recording.wait()
        recording.tick()
        announcer.report()
        try:
            held = trigger.due()
        except FrictionlabError as error:
            is_early = recording.clock.monotonic() - began < recording.bench.capture.timeout
            if error.code == "no-flow" and recording.run.points:
                say(_("The flow has stopped, so the run ends."))
                break
            if error.code == "no-flow" and is_early:
                continue
            if (missed := missed + 1) == _MOST_MISSED or not recording.run.points:
                raise
            say(str(error))
            continue
        if held:
            if (values := next(typed, None)) is None:
                break
            missed, point = 0, with_typed(held.point, values)
            announcer.store(point)
    if not recording.kept() or (recording.typed and len(recording.kept()) < (count or 0)):
        raise _input_ended()
    _finish(recording, announcer)


def follow_plan(plan: PlannedRun, recording: Recording, count: int | None, say: Say) -> None:
    announcer = Announcer(recording, say)
    while not plan.is_over and (count is None or len(recording.kept()) < count):
        recording.wait()
        recording.tick()
        plan.tick()
        announcer.report()
        if held := plan.due():
            typed = recording.virtual.read_by_eye() if recording.virtual else {}
            typed = {
                name: typed[name] for name in recording.to_type(zero=held.zero) if name in typed
            }
            announcer.store(with_typed(held.point, typed), zero=held.zero)


def finish_plan(recording: Recording, say: Say) -> None:
    """Once the pump has stopped."""
    if not recording.kept():
        cause = _("no step of the plan gave a point.")
        raise FrictionlabError(cause, mend=_("Check its steps against the rig."), code="no-points")
    _finish(recording, Announcer(recording, say))


def _simulated_values(recording: Recording) -> Iterator[dict[str, float]]:
    """A simulated operator opens the valve once, and then reads what has no instrument."""
    assert recording.virtual is not None
    recording.virtual.pipe.set_flow(float(usual_flows(recording.bench, 3)[1]))
    recording.clock.sleep(recording.virtual.pipe.settling_time)
    return iter(recording.virtual.read_by_eye, None)


def _input_ended() -> FrictionlabError:
    cause = _("the input ended before all the readings were given.")
    return FrictionlabError(
        cause, mend=_("Run this in a terminal to type them."), code="input-ended"
    )


def _typed_values(recording: Recording, lines: Iterable[str]) -> Iterator[dict[str, float]]:
    """The typed channels' values in the bench file's order: one a line, or a point a line."""
    while not recording.typed:
        yield {}
    names, typing = list(recording.typed), recording.typing
    # Only where there is a choice of gauges does a blank stand for a reading left out.
    blanks = typing.optional if len(rig_of(recording.bench).ways) > 2 else set()
    given: list[tuple[int, str]] = []
    for number, line in enumerate(lines, start=1):
        if line.strip().lower() == "q":
            break
        texts = _SEPARATOR.split(line.strip(" \r\n"))
        if not (blanks and len(texts) == len(names)):
            texts = _SEPARATOR.split(line.strip().removesuffix(";"))
        if not line.strip():
            texts = [""] * (names[len(given)] in blanks)
        if len(texts) > 1:
            # A value left out would move every later one into the wrong channel.
            if any(text for _number, text in given) or len(texts) != len(names):
                raise FrictionlabError(
                    _("these values do not make one point."),
                    mend=_("Give {channels} on each line.").format(channels="; ".join(names)),
                    where=_("input line {line}").format(line=number),
                    code="misaligned-rows",
                )
            given = []
        given += [(number, text) for text in texts]
        values: dict[str, float] = {}
        for name, (at, text) in zip(names, given, strict=False):
            with located(_("input line {line}, {channel}").format(line=at, channel=name)):
                values |= typing.parse(name, text, recording.run)
        if len(given) == len(names):
            if any(text for _number, text in given):
                with located(_("input line {line}").format(line=number)):
                    typing.require_enough({*values, *recording.window.latest()})
                yield values
            given = []
    if any(text for _number, text in given):
        cause = _("the input ended before {channel} was given.")
        raise FrictionlabError(cause.format(channel=names[len(given)]), code="input-ended")


def _wait(recording: Recording, announcer: Announcer, ready: Callable[[], bool]) -> bool:
    """Keeps reading until `ready`, or until the bench's time-out."""
    began, timeout = recording.clock.monotonic(), recording.bench.capture.timeout
    while not has_timed_out(recording.window, recording.clock.monotonic() - began, timeout):
        recording.tick()
        announcer.report()
        if ready():
            return True
        recording.wait()
    return False


def _finish(recording: Recording, announcer: Announcer) -> None:
    if recording.writer.trouble:
        _wait(recording, announcer, lambda: not recording.writer.trouble)
    recording.finish()
