"""What "Correct this run" offers for a run, and the changes that its form asks for."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any

from ...config.benches.amendable import UNSET, require_amendable
from ...core.errors import FrictionlabError, located
from ...core.language import _
from ...core.model.amendments import EXCLUDED, describe
from ...core.model.bench import Bench, Fittings, Fluid, Pipe, SectionTable, Site, Tank
from ...core.model.channel import Manometer
from ...core.model.measurands import U_TUBE, channel_unit
from ...core.model.records import Amendment, Run
from ...core.text.days import parse_day
from ...core.units.quantities import split_quantity
from ...reports.content.bench_text import report_entries, value_text
from ...reports.content.shown_units import LAB
from ...reports.content.words import channel_words
from ...storage.amending import Changes
from ...storage.calibrations import register
from ...storage.database import Database
from ..workflows.amending import curve_named
from .forms import Form, point_in, prefixed, ticks, unreadable
from .labels import key_label

_OF_A_CHANNEL = (
    *("value", "accuracy", "span", "resolution", "repeatability", "tare", "k_factor", "id"),
    *("calibration", "calibration.scale", "calibration.offset"),
)


def amendment_words(one: Amendment) -> str:
    detail = dict(one.detail)
    if "key" in detail:
        detail["key"] = key_label(detail["key"])
        if detail["text"].lower() == UNSET:
            detail["text"] = _("none")
    if "channel" in detail:
        detail["channel"] = channel_words(detail["channel"])
    return describe(replace(one, detail=detail))


def choices(database: Database, run: Run) -> dict[str, Any]:
    channels = run.bench.channels
    calibrations = [
        (str(one.number), f"{one.number}: {one.curve.instrument}, {one.curve.day}")
        for one in reversed(register(database))
        if not one.withdrawn and (run.info.simulated or not one.curve.simulated)
    ]
    if any(one.curve for one in channels.values()):
        calibrations.append((UNSET, _("none")))
    return {
        "excluded": [point.number for point in run.points if EXCLUDED in point.flags],
        "channels": [
            (name, channel_words(name)) for name, one in channels.items() if not one.value
        ],
        "keys": _labelled_keys(run.bench),
        "calibrations": calibrations,
    }


def _labelled_keys(bench: Bench) -> dict[str, list[tuple[str, str]]]:
    """By their table, section or channel. Each label ends with the value that it has now."""
    now: dict[str, list[str]] = {}
    for key, value, unit in report_entries(bench, LAB):
        now.setdefault(key, []).append(value_text(value, unit))
    found: dict[str, list[tuple[str, str]]] = {}
    for key in _keys(bench):
        try:
            require_amendable(bench, key, "")
        except FrictionlabError:
            continue
        if "." not in (label := key_label(key)).partition(" ")[0]:  # or it has no words
            label += f": {'; '.join(now[key])[:40]}" if key in now else ""
            found.setdefault(key_label(_owner(key)), []).append((key, label))
    return found


def _owner(key: str) -> str:
    return ".".join(key.split(".")[: 2 if key.startswith(("sections.", "channels.")) else 1])


def _keys(bench: Bench) -> Iterator[str]:
    tables: dict[str, Any] = {f"sections.{name}": SectionTable for name in bench.sections}
    tables |= {"pipe": Pipe, "fluid": Fluid, "fittings": Fittings, "site": Site}
    tables |= {"manometer": Manometer} if bench.manometer else {}
    tables |= {"orifice": type(bench.orifice)} if bench.orifice else {}
    tables |= {"tank": Tank} if "level_rise" in bench.measures else {}
    for table, kind in tables.items():
        yield from (f"{table}.{name}" for name in kind.model_fields)
    for name, channel in bench.channels.items():
        yield from (f"channels.{name}.{key}" for key in _OF_A_CHANNEL)
        if channel.manometer or channel.measures in U_TUBE:
            yield from (f"channels.{name}.manometer.{key}" for key in Manometer.model_fields)


def changes_of(database: Database, run: Run, form: Form, today: date) -> Changes:
    match form.get("do") or "exclude":
        case "exclude":
            return Changes(exclude=[point_in(form)])
        case "include":
            return Changes(include=[point_in(form)])
        case "correct":
            return Changes(readings=_reading(run, form))
        case "set":
            return Changes(settings=_settings(form))
        case "rename":
            return Changes(name=form.get("name", ""))
        case "date":
            with located("--date"):
                return Changes(day=parse_day(form.get("day", ""), today))
        case "tag":
            return Changes(tag=[form.get("tag", "")])
        case "untag":
            return Changes(untag=[form.get("untag", "")])
        case "calibration":
            return Changes(calibrations=[curve_named(database, form.get("calibration", ""))])
        case "withdraw" | "restore" as action:
            return Changes(withdrawn=action == "withdraw")
    raise unreadable()


def _reading(run: Run, form: Form) -> dict[tuple[int, str], str]:
    name, text = form.get("channel", ""), form.get("reading", "")
    if channel := run.bench.channels.get(name):
        # The page may show another unit than the bench's, so a bare number could be in either.
        channel_unit(channel.measures, split_quantity(text)[1] or ("s" if ":" in text else ""))
    return {(point_in(form), name): text}


def _settings(form: Form) -> dict[str, str]:
    keys, texts = prefixed(form, "key."), prefixed(form, "value.")
    texts |= dict.fromkeys(ticks(form, "remove."), UNSET)
    if not keys or keys.keys() != texts.keys() or len({*keys.values()}) < len(keys):
        cause = _("Choose each value of the bench once, and say what it should be.")
        raise FrictionlabError(cause, code="bad-value")
    return {key: texts[row] for row, key in keys.items()}
