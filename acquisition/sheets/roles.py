"""The roles that a recipe may give a column, and the units that suit each."""

import re
from contextlib import suppress
from functools import lru_cache

from ...config.materials.lookup import find_material
from ...core.errors import FrictionlabError
from ...core.model.measurands import CHANNELS, U_TUBE, channel_unit, is_tap
from ...core.units.numbers import tidy
from ...core.units.spellings import Unit, column_height, parse_unit, spells_unit

COEFFICIENTS = ("pipe.hazen_williams_c", "pipe.flamant_b", "pipe.manning_n", "pipe.scobey_ks")
DUCT, K_FACTOR = ("pipe.width", "pipe.height"), "channels.pulse_rate.k_factor"
# Beside the channels: keys of the bench, and what only the rest of the sheet can settle.
ROLE_KINDS = CHANNELS | {
    **dict.fromkeys(
        ("deflection", "height", "reading", "leg", "tap", "pressure"), ("length", "pressure")
    ),
    **dict.fromkeys(("pipe.outer_diameter", "pipe.wall", "pipe.roughness", *DUCT), ("length",)),
    **dict.fromkeys(
        (*COEFFICIENTS, "fittings.count", "orifice.discharge_coefficient"), ("number",)
    ),
    **dict.fromkeys(("tank.area", "fittings.area"), ("area",)),
    K_FACTOR: ("pulses_per_volume",),
    "site.gravity": ("acceleration",),
    "fluid.consistency": ("consistency",),
    "fluid.flow_index": ("number",),
    "fluid.yield_stress": ("pressure",),
    "fluid.elapsed": ("time",),
    "orifice.diameter": ("length",),
    "manometer.density": ("density",),
    "manometer.angle": ("angle",),
    "tare": ("mass",),
    "air_temperature": ("temperature",),
}
NAMING = (
    "pipe.id",
    "pipe.material",
    "fluid.name",
    "fluid.model",
    "fluid.additive",
    "manometer.liquid",
)
# The time since dosing: of a whole run, or of each point.
SINCE_DOSING, AT_EACH_POINT = DOSING_TIMES = ("fluid.elapsed", "time_since_dosing")
OF_AN_EXPORT = ("run", "uuid", "section", "flags")
TEXTS = (*NAMING, *OF_AN_EXPORT, "simulated", "setting", "note")
# The bench key that a role's value sets, where it has another name.
BENCH_KEYS = {
    **{name: f"pipe.{name}" for name in ("diameter", "length")},
    **{name: f"fluid.{name}" for name in ("temperature", "density", "total_solids")},
    **{name: f"fluid.{name}" for name in ("viscosity", "kinematic_viscosity", "concentration")},
    "tare": "channels.mass.tare",
    "air_temperature": "fluid.temperature",
}
_POWER = re.compile(r"[x×*]?\s*(?:1[eE]|10\s*\^?\s*(?=-)|10\^)([-+]?\d{1,2})\s*[·*]?\s*(?=\D|$)")
_UNREAD = re.compile(
    r"[-–—_*?.x/]+|n[./]?[ad]\.?|nan|null|none|s/?[dl]|sem leitura"
    r"|#n/[ad]|#[¡¿]?(div/0|val\w+|ref|n[uú]m|name|nom\w+)[!?]"  # a formula that failed
)


def is_a_channel(role: str) -> bool:
    return role in CHANNELS or is_tap(role)


def is_read(cell: object) -> bool:
    """Whether it is neither empty nor marked as not read, as by a dash."""
    return not isinstance(cell, str) or (cell != "" and not _UNREAD.fullmatch(cell.lower()))


def split_power(unit: str) -> tuple[float, str]:
    """The factor and the unit of "10⁻³ m³/s"."""
    plain = tidy(re.sub(r"^10(?=[⁻⁰¹²³⁴-⁹])", "1x10", re.sub(r"^[x×]\s*", "", unit.strip())))
    plain = re.sub(r"^10(00+)$", lambda found: f"1e{len(found[1]) + 1}", plain)
    if power := _POWER.match(plain):
        return 10.0 ** int(power[1]), plain[power.end() :]
    return 1.0, unit


@lru_cache(maxsize=4096)
def fits(role: str, unit: str | None) -> bool:
    unit = split_power(unit or "")[1]
    with suppress(FrictionlabError):
        if role == "time" and channel_unit(role, unit):
            return True
    return any(spells_unit(unit, kind) for kind in ROLE_KINDS.get(role, ()))


def factor_and_unit(role: str, text: str | None) -> tuple[float, str]:
    """As `split_power`. On a U-tube, the unit of "mm Hg" is the height's."""
    factor, unit = split_power(text or "")
    return factor, (role in U_TUBE and column_height(unit)) or unit


def unit_of(role: str, text: str | None) -> Unit:
    factor, text = factor_and_unit(role, text)
    is_channel = "." not in role and role != "tare"
    unit = channel_unit(role, text) if is_channel else parse_unit(text, ROLE_KINDS[role])
    return Unit(unit.kind, unit.factor * factor, unit.offset)


def is_material(name: str) -> bool:
    with suppress(FrictionlabError):
        return bool(find_material(name))
    return False
