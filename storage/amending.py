"""Correcting a stored run: all of the corrections or none, and only if it is still whole."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Any

from ..config.benches.amendable import UNSET, as_spelt, has_no_readings, name_among
from ..config.benches.completeness import require_complete
from ..config.benches.decimal_marks import with_settled_marks
from ..config.benches.patches import patch_for, scope_of
from ..config.benches.sections import only_sections
from ..core.errors import FrictionlabError, Problems, located, printable, quoted, suggestion
from ..core.language import _
from ..core.model.amendments import amended, amendment, conflicts
from ..core.model.bench import Bench
from ..core.model.calibrated_bench import require_same_kind
from ..core.model.curves import Curve
from ..core.model.keys import leaves
from ..core.model.measurands import channel_unit, parse_reading
from ..core.model.records import Amendment, Point, Run
from ..core.text.folding import fold
from ..core.units.quantities import split_quantity
from ..core.units.spellings import si_symbol
from .database import Database, insert_amendments
from .references import BASELINE


@dataclass(frozen=True)
class Changes:
    exclude: Sequence[int] = ()
    include: Sequence[int] = ()
    readings: Mapping[tuple[int, str], str] = field(default_factory=dict)  # by point and channel
    settings: Mapping[str, str] = field(default_factory=dict)
    name: str | None = None
    tag: Sequence[str] = ()
    untag: Sequence[str] = ()
    withdrawn: bool | None = None
    day: date | None = None
    calibrations: Sequence[Curve | None] = ()  # to apply; None takes the run's own away


def amend(
    database: Database,
    run_id: int,
    changes: Changes,
    reason: str,
    now: datetime,
    passed_over: Callable[[Amendment], object] = lambda _one: None,
) -> list[Amendment]:
    """One that would change nothing is not stored, but given to `passed_over`."""
    reason = stated_reason(reason)
    if (baseline := changes.settings.get(BASELINE, UNSET)).lower() != UNSET:
        database.find(baseline)
    with database.transaction(write=True) as session, located(_("run {id}").format(id=run_id)):
        run = stored = database.load(run_id, session)

        def add(action: str, **detail: Any) -> Run:
            new = amendment(action, reason, now, run.amendments, **detail)
            return replace(run, amendments=(*run.amendments, new))

        def unless_idle(before: Run, after: Run) -> Run:
            if not _is_idle(before, after):
                return after
            for one in after.amendments[len(before.amendments) :]:
                passed_over(one)
            return before

        for settings in _by_scope(stored.bench, with_settled_marks(dict(changes.settings))):
            patch = patch_for(amended(run).bench, settings)
            if named := patch["values"].get(BASELINE):
                patch["values"][BASELINE] = lasting_name(database, named)
            before = run
            for key, text in settings.items():
                run = add("set", key=key, text=text, patch=patch)
            run = unless_idle(before, run)
        for curve in changes.calibrations:
            for detail in _recalibrated(amended(run), curve):
                run = add("set", **detail)
        for action, detail in _others(amended(run), changes):
            run = unless_idle(run, add(action, **detail))
        require_complete(bench := amended(run).bench)
        _require_own_gauges(bench)
        made = list(run.amendments[len(stored.amendments) :])
        insert_amendments(session, run_id, made)
    return made


def _is_idle(before: Run, after: Run) -> bool:
    """Saying again what is in force is not idle if it settles a conflict."""
    if conflicts(before.amendments) != conflicts(after.amendments):
        return False
    old, last = amended(before), after.amendments[-1]
    if last.action == "correct":
        was = _point(old, last.detail["point"]).readings.get(last.detail["channel"])
        return was is not None and math.isclose(was.value, last.detail["value"], rel_tol=1e-12)
    return _standing(old) == _standing(amended(after))


def _standing(run: Run) -> object:
    """All but the readings that an amendment can change, whatever the order of its marks."""
    keys = leaves(run.bench.snapshot()) | {"assumed": {*run.bench.assumed}}
    flags = [{*point.flags} for point in run.points]
    return replace(run.info, tags=()), {*run.info.tags}, keys, flags


def _by_scope(bench: Bench, settings: Mapping[str, str]) -> list[dict[str, str]]:
    """Sections and channels first: what they leave unstated decides what [pipe] bears on."""
    scopes: dict[tuple[str, ...], dict[str, str]] = {}
    for key in sorted(settings, key=lambda key: not key.startswith(("sections.", "channels."))):
        spelt = as_spelt(bench, key)
        scopes.setdefault(scope_of(spelt), {})[spelt] = _line(settings[key])
    return list(scopes.values())


def _recalibrated(run: Run, curve: Curve | None) -> Iterator[dict[str, Any]]:
    """For each channel of that instrument, the detail of an amendment that gives it the curve."""
    channels = {
        name: one
        for name, one in run.bench.channels.items()
        if (curve.is_of(one.id) and not one.value if curve else one.curve)
    }
    if curve and not channels:
        raise FrictionlabError(
            _("no single channel has the id {id}.").format(id=quoted(curve.instrument)),
            mend=_('Say which, in the same command:  --set "channels.NAME.id={id}"').format(
                id=curve.instrument
            ),
            code="unknown-channel",
        )
    if curve and curve.simulated and not run.info.simulated:
        cause = _("that calibration is simulated, and this run is real.")
        raise FrictionlabError(
            cause, mend=_("List them with: frictionlab calibrations"), code="simulated-calibration"
        )
    if all(one.curve == curve and not (curve and one.calibration) for one in channels.values()):
        raise FrictionlabError(_("that changes nothing."), where="--calibration", code="no-change")
    for name, channel in channels.items():
        if curve and channel.calibration:
            raise FrictionlabError(
                _("{channel} has a calibration from its bench, which wins.").format(channel=name),
                mend=_(
                    'Remove it, in the same command:  --set "channels.{channel}.calibration=none"'
                ).format(channel=name),
                code="conflicting-keys",
            )
        key, text, values = f"channels.{name}.curve", UNSET, {}
        if curve:
            require_same_kind(curve, name, channel.kind)
            text, values = (
                f"{curve.instrument} ({curve.day})",
                leaves(curve.model_dump(mode="json"), f"{key}."),
            )
        yield {"key": key, "text": text, "patch": {"scope": [key], "values": values, "assumed": []}}


def _require_own_gauges(bench: Bench) -> None:
    try:
        only_sections(bench)
    except Problems as error:
        mend = _("To swap two gauges, set the `loss` of both sections in one command.")
        first = error.problems[0]
        raise FrictionlabError(first.cause, mend=mend, code="shared-gauge") from error


def lasting_name(database: Database, reference: str) -> str:
    """A run's UUID, which still names it after a renaming or a merge."""
    with suppress(FrictionlabError):
        return database.runs()[database.find(reference)].uuid
    # An id that names no run here must not come to name one in another lab.
    return f"#{reference}" if reference.isdecimal() else reference


def stated_reason(text: str) -> str:
    if reason := _line(text):
        return reason
    mend = _("Say why: it goes in every report.")
    raise FrictionlabError(_("the reason is empty."), mend=mend, code="empty-text")


def _line(text: str) -> str:
    """One line that any database, terminal and export can hold."""
    return printable(text).strip()


def _others(run: Run, changes: Changes) -> Iterator[tuple[str, dict[str, Any]]]:
    if both := {*changes.exclude} & {*changes.include}:
        cause = _("point {number} is to be both excluded and included.").format(number=min(both))
        raise FrictionlabError(cause, mend=_("Keep one."), code="bad-argument")
    for action, numbers in (("exclude", changes.exclude), ("include", changes.include)):
        yield from ((action, {"point": _point(run, one).number}) for one in dict.fromkeys(numbers))
    for (number, name), text in changes.readings.items():
        yield "correct", _correction(run, _point(run, number), name, text)
    if changes.name is not None:
        yield "rename", {"name": _filled(changes.name, "--name")}
    if changes.day:
        yield "date", {"day": changes.day.isoformat()}
    yield from (("tag", {"tag": _filled(tag, "--tag")}) for tag in changes.tag)
    for tag in changes.untag:
        if not (held := [one for one in run.info.tags if fold(one) == fold(tag.strip())]):
            cause = _("it has no tag {tag}.").format(tag=quoted(tag))
            raise FrictionlabError(
                cause, mend=_("List them with: frictionlab runs"), code="no-such-tag"
            )
        yield from (("untag", {"tag": one}) for one in held)
    if changes.withdrawn is not None:
        yield "withdraw" if changes.withdrawn else "restore", {}


def _filled(text: str, flag: str) -> str:
    if line := _line(text):
        return line
    raise FrictionlabError(
        _("it is empty."), mend=_("Give it a value."), where=flag, code="empty-text"
    )


def _point(run: Run, number: int) -> Point:
    if found := next((point for point in run.points if point.number == number), None):
        return found
    cause = _("there is no point {number}.").format(number=number)
    raise FrictionlabError(
        cause, mend=_("See its points with: frictionlab show"), code="no-such-point"
    )


def _correction(run: Run, point: Point, name: str, text: str) -> dict[str, Any]:
    name = name_among(name, run.bench.channels)
    if (channel := run.bench.channels.get(name)) is None:
        cause = _("it has no channel {name}.").format(name=quoted(name))
        raise FrictionlabError(
            cause, mend=suggestion(name, run.bench.channels), code="unknown-channel"
        )
    if channel.value:
        raise has_no_readings(name)
    # A bare number is safe only where it was typed as one, in the unit that the bench names.
    unit = si_symbol(channel.kind) if channel.instrument else channel.unit or ""
    if channel.instrument or run.info.source == "sheet":
        channel_unit(channel.measures, split_quantity(text)[1] or ("s" if ":" in text else ""))
    value = parse_reading(channel.measures, text, unit)
    old = point.readings.get(name)
    was = (
        f"{channel_unit(channel.measures, unit).from_si(old.value):.6g} {unit}".strip()
        if old
        else "–"
    )
    shown = f"{channel_unit(channel.measures, unit).from_si(value):.6g} {unit}".strip()
    return {"point": point.number, "channel": name, "value": value, "was": was, "text": shown}
