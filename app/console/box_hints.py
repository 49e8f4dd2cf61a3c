"""What a box for a bench key shows before it is filled: an example, and a list to choose from."""

from collections.abc import Mapping

from ...config.materials.lookup import materials
from ...core.language import N_, _

_EXAMPLES = {
    **{"diameter": "25 ± 0.1 mm", "length": "10 ± 0.01 m", "roughness": "0.01 mm"},
    **{"temperature": "20 ± 1 °C", "density": "1000 kg/m3", "viscosity": "2.24 cP"},
    **{"accuracy": N_("0.5 % of reading"), "concentration": "20 ppm", "area": "0.25 m2"},
    **{"consistency": "0.08 Pa·s^n", "flow_index": "0.65", "yield_stress": "2 Pa"},
    **{"flows": "0.15; 0.25; 0.4 L/s", "speeds": "20; 30; 40 Hz", "ramp": "5 Hz/s"},
    **{"min_speed": "12 Hz", "max_speed": "60 Hz", "full_speed": "60 Hz", "pause": "50 ms"},
    **{"window": "10 s", "steadiness": "0.5 %", "range": "0; 100", "signal": "4-20 mA"},
}
LEGS = {"sum": N_("read from a middle zero"), "difference": N_("read on one scale")}


def example_of(key: str) -> str:
    return _EXAMPLES.get(key.rpartition(".")[2], "")


def common_choices() -> dict[str, Mapping[str, str]]:
    """By the last part of a key: each value, with its words."""
    return {
        "material": {material.id: "" for material in materials()},
        "liquid": {"mercury": _("mercury"), "air": _("air, in an inverted tube"), "water": ""},
        "legs": {value: _(words) for value, words in LEGS.items()},
    }
