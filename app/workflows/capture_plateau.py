"""Whether the valve has been moved to a new steady flow, as automatic capture must know."""

from collections.abc import Mapping

from ...analysis.findings.typed_reading_check import is_flowing
from ...config.benches.rival_ways import is_at_its_end
from ...core.language import _
from ...core.model.records import Point, Reading
from .recording import Recording

_NEW_PLATEAU = 0.03


def on_new_plateau(recording: Recording) -> bool:
    """Whether the flow is steady, and at another value than the last point's."""
    if not recording.is_steady():
        return False
    readings = recording.window.readings()
    # An undone point counts: else it would be captured again at once.
    before = recording.run.points[-1].readings if recording.run.points else {}
    if (gauge := _witness(recording, readings, before)) is None:
        return False
    now = readings[gauge]
    rests = [zero.readings[gauge].value for zero in recording.run.zeros if gauge in zero.readings]
    rest = rests[-1] if rests else 0.0
    step = _NEW_PLATEAU * abs(now.value - rest) + 5 * (now.u or 0.0)
    others = [rest, before[gauge].value] if gauge in before else [rest]
    if not all(abs(now.value - other) > step for other in others):
        return False
    # A meter with no cut-off wanders about zero, by far more than 3 % of what it shows.
    return is_flowing(recording.run, Point(1, readings)) is not False


def why_no_plateau(recording: Recording) -> str:
    """What automatic capture is waiting for."""
    if not recording.is_steady():
        return _("Waiting for steady readings")
    if is_flowing(recording.run, Point(1, recording.window.readings())) is False:
        return _("No flow: open the valve for the next point")
    return _("Steady. For the next point, move the valve by more than 3 %")


def _witness(
    recording: Recording, now: Mapping[str, Reading], before: Mapping[str, Reading]
) -> str | None:
    """The first instrument that can show whether the valve has moved. A clipped one can't."""

    def is_blind(name: str) -> bool:
        if name not in before:
            return bool(before)
        value = now[name].value
        stuck = value == before[name].value or is_at_its_end(recording.bench.channels[name], value)
        return stuck and name in recording.window.with_a_rival

    return min((name for name in recording.gauges if name in now), key=is_blind, default=None)
