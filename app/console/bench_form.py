"""The Set-up form's boxes: one for every key of the bench file, the usual ones in front."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from ...acquisition.serial.ports import list_ports
from ...analysis.correlations.fittings import FITTING_TYPES
from ...config.benches.loading import load_bench
from ...config.profiles.lookup import shipped_profiles
from ...core.errors import FrictionlabError
from ...core.files import read_toml
from ...core.language import N_, _, localised
from ...core.model import bench as model
from ...core.model.channel import Channel, Manometer
from ...core.model.fields import Table
from ...core.model.keys import dotted
from ...core.model.measurands import MEASURANDS
from ...core.model.pump import Plan, Pump
from ...core.model.wiring import Line, Wiring
from ...reports.content.sections import SECTION_KINDS
from ...reports.content.words import model_words
from .bench_edits import box_text
from .box_hints import LEGS, common_choices, example_of
from .channel_names import channel_name
from .labels import TABLES, field_label

_MODELS: dict[str, type[Table]] = {
    **{"pipe": model.Pipe, "fluid": model.Fluid, "manometer": Manometer},
    **{"sections": model.SectionTable, "channels": Channel, "capture": model.Capture},
    **{"pump": Pump, "plan": Plan, "fittings": model.Fittings, "tank": model.Tank},
    **{"orifice": model.Orifice, "site": model.Site},
}
_USUAL = {
    "pipe": "diameter length material roughness",
    "fluid": "name temperature",
    "manometer": "liquid legs",
    "sections": "kind length diameter outlet_diameter loss taps type baseline",
    "channels": "instrument port address unit accuracy span resolution id",
    "pump": "instrument port address min_speed max_speed full_speed ramp stops_after",
}
_TABLES_WITHIN = {
    "manometer": [f"manometer.{name}" for name in Manometer.model_fields],
    "calibration": ["calibration.scale", "calibration.offset", "calibration.date"],
    **{name: [] for name in ("alarms", "unit_codes", "stop_above")},  # shown where they are written
}
_CHOICE_WORDS = SECTION_KINDS | {
    **LEGS,
    **{"up": N_("rising"), "down": N_("falling"), "up-down": N_("rising, then falling")},
    **{"random": N_("at random"), "none": N_("none"), "even": N_("even"), "odd": N_("odd")},
    **{"true": N_("yes"), "false": N_("no"), "transmit": N_("while sending")},
    **{"reference": N_("reference"), "text-line": N_("lines of text"), "hart": "HART"},
    **{"modbus-rtu": "Modbus RTU", "modbus-tcp": "Modbus TCP", "adam-4017": "ADAM-4017"},
    **{"mt-sics": "MT-SICS", "sartorius-sbi": "Sartorius SBI", "and-standard": "A&D"},
    "toledo-prix": "Toledo Prix",
}


@dataclass(frozen=True)
class Box:
    """With `is_closed`, only its `options` are allowed; otherwise they are suggestions."""

    key: str
    label: str
    value: str
    hint: str
    options: Mapping[str, str]
    is_closed: bool


@dataclass(frozen=True)
class Group:
    """One table of the file. `remove` is the field that takes it out."""

    key: str
    title: str
    boxes: list[Box]
    folded: dict[str, list[Box]] = field(default_factory=dict)  # by title
    remove: str = ""


def suggestions() -> dict[str, Mapping[str, str]]:
    """What a box offers in its list, by its key or the last part of it."""
    return common_choices() | {
        "instrument": {profile.name: _(profile.title) for profile in shipped_profiles()},
        "pump.instrument": {profile.name: _(profile.title) for profile in shipped_profiles(Pump)},
        "port": {
            port.usb or port.port: f"{port.port} {port.description or ''}" for port in list_ports()
        },
    }


def example(key: str) -> str:
    text = example_of(key)
    return _("e.g. {example}").format(example=localised(_(text))) if text else ""


class BenchForm:
    def __init__(self, path: Path) -> None:
        keys = read_toml(path)
        self._values = {key: box_text(key, one) for key, one in dotted(keys).items()}
        self._names = {
            table: list(own) if isinstance(own := keys.get(table), dict) else []
            for table in ("channels", "sections")
        }
        self.tables = set(keys)  # those that the file has
        self._shown: set[str] = set()
        self._defaults: dict[str, Any] = {}
        with suppress(FrictionlabError):  # saving says what is wrong
            self._defaults = dotted(load_bench(path).snapshot())
        self._suggested = suggestions() | {"type": dict.fromkeys(FITTING_TYPES, "")}
        self._suggested["baseline"] = dict.fromkeys(self._names["sections"], "")
        readings = dict.fromkeys(self._names["channels"], "")
        self._suggested |= dict.fromkeys(("loss", "taps", "opening"), readings)

    def name(self) -> Box:
        return self._box("name", None)

    def table(self, table: str) -> Group:
        group = self._group(table, table, _(TABLES[table]))
        if table == "plan":
            read = [
                n for n in self._names["channels"] if f"channels.{n}.instrument" in self._values
            ]
            group.boxes.extend(self._box(f"plan.stop_above.{name}", None) for name in read)
        return group

    def sections(self) -> Iterator[Group]:
        for name in self._names["sections"]:
            title = _("Section {name}:").format(name=name).rstrip(":")
            yield self._group("sections", f"sections.{name}", title, f"remove_section.{name}")

    def channels(self) -> Iterator[Group]:
        for name in self._names["channels"]:
            title = channel_name(name, self._values.get(f"channels.{name}.measures"))
            yield self._group("channels", f"channels.{name}", title, f"remove.{name}")

    def the_rest(self) -> list[Box]:
        """Asked for last: the file's keys that have had no box."""
        return [
            self._box(key, None)
            for key in ("reproducibility", *self._values)
            if key not in self._shown
        ]

    def _group(self, table: str, key: str, title: str, remove: str = "") -> Group:
        own = _MODELS[table]
        fields = {one.alias or n: one for n, one in own.model_fields.items() if not one.description}

        def boxes(names: Iterable[str]) -> list[Box]:
            inner = (one for name in names for one in _TABLES_WITHIN.get(name, [name]))
            unshown = [one for one in inner if f"{key}.{one}" not in self._shown]
            return [self._box(f"{key}.{n}", n in fields and fields[n].annotation) for n in unshown]

        usual = boxes(_USUAL[table].split() if table in _USUAL else fields)
        folded = {}
        if issubclass(own, Line):
            folded[_("Line settings")] = boxes(Line.model_fields)
        if issubclass(own, Wiring):
            read = (one.alias or name for name, one in Wiring.model_fields.items())
            folded[_("How its number is read")] = boxes(name for name in read if name in fields)
        more = _("Another fluid, an additive or a model") if table == "fluid" else _("More")
        folded[more] = boxes(fields)
        return Group(
            key, title, usual, {words: one for words, one in folded.items() if one}, remove
        )

    def _box(self, key: str, annotation: object) -> Box:
        self._shown.add(key)
        name, value = key.rpartition(".")[2], self._values.get(key, "")
        closed = {
            text: _(_CHOICE_WORDS.get(text, "")) or model_words(text)
            for text in _allowed(annotation)
        }
        if name == "measures":
            closed = {one: channel_name(one) for one in MEASURANDS}
        if closed and value:
            closed.setdefault(value, value)
        # What the instrument's profile gives, if the box is left empty.
        is_wired = self._defaults.get(f"{key.rpartition('.')[0]}.instrument")
        default = self._defaults.get(key) if is_wired and name in _BY_PROFILE else None
        hint = example(key) if default is None else closed.get(str(default), str(default))
        options = closed or self._suggested.get(key) or self._suggested.get(name, {})
        return Box(key, field_label(key), value, hint, options, bool(closed))


_BY_PROFILE = (
    *("protocol", "baud", "data_bits", "parity", "stop_bits", "address"),
    *("function", "register", "type", "order", "variable", "unit"),
)


def _allowed(annotation: object) -> Iterator[str]:
    if annotation is bool:
        yield from ("true", "false")
    elif get_origin(annotation) is Literal:
        yield from map(str, get_args(annotation))
    else:
        for part in get_args(annotation):
            yield from _allowed(part)
