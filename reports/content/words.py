"""The words that a report has in place of keys, codes and ids. A user's own names stay."""

import re

from ...analysis.correlations import CORRELATIONS
from ...core.language import N_, _
from ...core.model.measurands import MEASURANDS, is_tap

# By the key without its table, or with it where the table changes the meaning.
_KEYS = {
    "id": N_("identifier"),
    "diameter": N_("inside diameter"),
    "outer_diameter": N_("outside diameter"),
    "outlet_diameter": N_("outlet diameter"),
    "wall": N_("wall thickness"),
    "width": N_("width"),
    "height": N_("height"),
    "length": N_("length between the taps"),
    "material": N_("material"),
    "roughness": N_("roughness"),
    "relative_roughness": N_("relative roughness"),
    "hazen_williams_c": N_("Hazen-Williams C"),
    "flamant_b": N_("Flamant's b"),
    "manning_n": N_("Manning's n"),
    "scobey_ks": N_("Scobey's Ks"),
    "entrance_length": N_("entrance length"),
    "tap_positions": N_("position of the taps"),
    "rise": N_("rise between the taps"),
    "kind": N_("kind"),
    "type": N_("type of fitting"),
    "loss": N_("loss read on"),
    "taps": N_("taps"),
    "baseline": N_("reference pipe"),
    "opening": N_("opening"),
    "fluid.name": N_("fluid"),
    "fluid.model": N_("rheological model"),
    "fluid.pressure": N_("absolute pressure"),
    "temperature": N_("temperature"),
    "density": N_("density"),
    "viscosity": N_("viscosity"),
    "kinematic_viscosity": N_("kinematic viscosity"),
    "total_solids": N_("total solids"),
    "additive": N_("additive"),
    "concentration": N_("concentration"),
    "elapsed": N_("time since dosing"),
    "consistency": N_("consistency index"),
    "flow_index": N_("flow behaviour index"),
    "yield_stress": N_("yield stress"),
    "rheology_from": N_("source of the rheology"),
    "rheology_temperature": N_("temperature of the rheology"),
    "manometer.liquid": N_("manometer liquid"),
    "manometer.density": N_("density of the manometer liquid"),
    "manometer.legs": N_("manometer's legs"),
    "manometer.angle": N_("manometer's inclination"),
    "fittings.count": N_("number of fittings"),
    "fittings.area": N_("area of a fitting"),
    "gravity": N_("gravity"),
    "tank.area": N_("tank's area"),
    "orifice.diameter": N_("orifice's diameter"),
    "orifice.pipe_diameter": N_("pipe's diameter at the orifice"),
    "orifice.discharge_coefficient": N_("discharge coefficient"),
    "orifice.flow": N_("orifice's rated flow"),
    "orifice.drop": N_("orifice's rated drop"),
    "orifice.exponent": N_("orifice's exponent"),
    "orifice.u_tube": N_("orifice read on the U-tube"),
    "measures": N_("quantity measured"),
    "value": N_("fixed value"),
    "k_factor": N_("meter constant"),
    "accuracy": N_("accuracy"),
    "repeatability": N_("repeatability"),
    "span": N_("span"),
    "resolution": N_("resolution"),
    "tare": N_("tare"),
    "curve": N_("calibration curve"),
    "calibration": N_("calibration"),
    "calibration.scale": N_("calibration factor"),
    "calibration.offset": N_("calibration offset"),
    "reproducibility": N_("reproducibility"),
    "scatter": N_("scatter"),
}
_FINDINGS = {
    "amendment-conflict": N_("Conflicting amendments"),
    "below-laminar": N_("Friction below the laminar law"),
    "below-smooth": N_("Friction below a smooth pipe's"),
    "below-yield": N_("Stress below the yield stress"),
    "bore-mismatch": N_("Bore in doubt"),
    "calibration-overdue": N_("Calibration overdue"),
    "critical-zone": N_("Points in the critical zone"),
    "far-from-every-law": N_("Far from every law"),
    "far-from-others": N_("Far from the other runs"),
    "frozen": N_("Stuck instrument"),
    "gauges-disagree": N_("Gauges disagree"),
    "hysteresis": N_("Hysteresis"),
    "low-range": N_("Readings too small for the instrument"),
    "negative-k": N_("Negative loss coefficient"),
    "no-points": N_("No usable point"),
    "no-rheology": N_("Rheology not known"),
    "other-bore": N_("Bore unlike the others'"),
    "outlier": N_("Outlier"),
    "plan-incomplete": N_("Plan not completed"),
    "reversed": N_("Reversed readings"),
    "rheology-misfit": N_("Rheological model does not fit"),
    "rheology-temperature": N_("Rheology from another temperature"),
    "saturated": N_("Instrument at the end of its range"),
    "scattered": N_("Points scatter widely"),
    "shear-thinning": N_("Shear-thinning fluid"),
    "sheet-disagrees": N_("Sheet disagrees with its readings"),
    "short-entrance": N_("Short entrance length"),
    "step-change": N_("Step during the run"),
    "tap-off-line": N_("Piezometer off the line"),
    "temperature-drift": N_("Temperature drift"),
    "unit-slip": N_("Likely slip of units"),
    "unsteady": N_("Unsteady flow"),
    "untimed-decay": N_("Decay with no times"),
    "wall-slip": N_("Wall slip"),
    "withdrawn": N_("Withdrawn"),
    "zero-offset": N_("Zero offset"),
}
_FITS = {
    "blasius": N_("Blasius form"),
    "power-law": N_("Power law in the flow"),
    "rheology": N_("Rheological model"),
    "obstruction": N_("Obstruction index"),
}
_MODELS = {
    "newtonian": N_("Newtonian"),
    "power-law": N_("power law"),
    "bingham": N_("Bingham plastic"),
    "herschel-bulkley": "Herschel-Bulkley",
}
# Where the source's authors and year do not tell one law from another.
_LAWS = {
    "nikuradse-smooth": "Nikuradse (1932)",
    "prandtl-colebrook": "Prandtl-Colebrook",
    "von-karman-rough": "von Kármán",
    "darby-power-law": N_("Darby (power law)"),
    "fair-whipple-hsiao": "Fair-Whipple-Hsiao",
    "fair-whipple-hsiao-galvanised": N_("Fair-Whipple-Hsiao (galvanised steel)"),
}
_FIT_SYMBOLS = {
    **{"roughness": "ε", "relative_roughness": "ε/D", "hazen_williams_c": "C"},
    **{"consistency": "K", "flow_index": "n", "yield_stress": "τy"},
}
_TABLES = "pipe|fluid|manometer|fittings|site|tank|orifice|sections|channels"
# One that follows an option, or that is given a value, is there to be typed.
_KEY_IN_TEXT = re.compile(
    rf"(?<![\w.=/-])(?<!--set )(?:(?:{_TABLES})(?:\.[\w-]+)+|[a-z]+(?:_[a-z0-9]+)+)"
    r"(?![\w-]|\.\w| ?=)"
)


def key_words(key: str) -> str:
    """For a bench's key or a channel: "pipe.diameter" is "inside diameter"."""
    if own := re.fullmatch(r"(sections|channels)\.([^.]+)\.(.+)", key):
        owner = own[2] if own[1] == "sections" else channel_words(own[2])
        return f"{_known_key(own[3]) or own[3]} ({owner})"
    if "." in key:
        return _known_key(key) or key
    return channel_words(key) if key in MEASURANDS else _known_key(key) or channel_words(key)


def _known_key(key: str) -> str | None:
    if tap := re.search(r"tap_positions\.(\d+)$", key):
        return _("position of tap {number}").format(number=tap[1])
    words = _KEYS.get(key) or _KEYS.get(key.partition(".")[2])
    return words and _(words)


def channel_words(name: str) -> str:
    """A channel that is named after what it measures gets that quantity's words."""
    if is_tap(name):
        return f"{_lowered(_('Piezometer'))} {name[4:]}".strip()
    return _lowered(_(MEASURANDS[name].title)) if name in MEASURANDS else name


def _lowered(title: str) -> str:
    return title if title.startswith(("U-", "Reynolds", "Darcy")) else title[0].lower() + title[1:]


def in_words(text: str) -> str:
    """A verdict or a finding, with words for each key that is not there to be typed."""
    return _KEY_IN_TEXT.sub(lambda found: key_words(found[0]), text)


def finding_title(code: str) -> str:
    return _(_FINDINGS.get(code, code.replace("-", " ").capitalize()))


def law_name(id: str) -> str:
    """A correlation's proper name. A bench's own law goes by the id that the bench gave it."""
    if (law := CORRELATIONS.get(id)) is None:
        return id
    if name := law.name or _(_LAWS.get(id, "")):
        return name
    variant = {"-1": " I", "-2": " II"}.get(id[-2:], "")
    return "".join(law.source.partition(")")[:2]) + variant


def fit_title(model: str) -> str:
    if model in _FITS:
        return _(_FITS[model])
    return law_name("colebrook-white" if model == "roughness" else model)


def fit_symbol(model: str, name: str) -> str:
    """A fitted coefficient, as it stands in the model's equation."""
    if (model, name) == ("hazen-williams", "c"):
        return "C"
    symbol = _FIT_SYMBOLS.get(name, name).replace("beta", "β")
    return symbol.translate(str.maketrans("12345", "₁₂₃₄₅"))


def model_words(model: str) -> str:
    """For a fluid's rheological model."""
    return _(_MODELS.get(model, model))
