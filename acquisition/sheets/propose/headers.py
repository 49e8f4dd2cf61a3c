"""What a header may mean, from its words and its unit."""

import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from ....core.text.folding import fold, squeezed
from ....core.units.numbers import tidy
from ....core.units.spellings import KINDS, spells_unit
from ..roles import K_FACTOR, fits, split_power

_LOSSES = {"head_loss", "pressure_drop", "height", "deflection", "pressure", "reading", "leg"}
_RESULTS = (("reynolds",), ("f",))
_TOLD_BY_UNIT = ("flow", "mass_flow", "temperature")
_GREEK = {"δ": "delta", "∆": "delta", "ν": "nu", "ρ": "rho", "ε": "epsilon", "τ": "tau"}
_GREEK |= {"λ": "lambda", "θ": "theta", "η": "eta", "ø": "d", "φ": "d", "⌀": "d", "σ": "sigma"}
_BRACKETS = re.compile(r"[(\[{]((?:[^()\[\]{}]|\([^()]*\))*)[)\]}]")
_SCALED = re.compile(
    r"\de[-+]?\d|[x×*/]\s*\d|10\s*(\^|[-⁻]\s*\d|[⁻⁰¹²³⁴-⁹])|^\s*(4|10+)\s*[*·x×]?\s*[^\W\dºª]"
)
_NO_READING = re.compile(
    r"(?i:v ?\^?2 ?/ ?\(?2 ?g|velocity head)|±|\bL/D\b|^δ ?\(|^[uU] ?\(\w{1,2}\) ?[(\[]"
)
_SUBTRACTION = re.compile(r"\(?\b([hp]) ?\w ?- ?\1 ?\w\b\)?", re.IGNORECASE)
_PER = re.compile(r"(?i) p[eo]r | (?:e[mn]|in|over) (?=100 ?(?:m|ft)$)")
_IMPERIAL = re.compile(r"(?i)\b(uk|imp|imperial)\b")
_QUARTER = re.compile(r"\bf ?/ ?4\b")
_WITH_CONTENTS = re.compile(r"\+|\b(agua|water|total|full|cheio|lleno|gross|brut[ao])\b")
# The gauges and taps of "hA" and "P out" are numbered too.
_LETTERS = {"in": 1, "out": 2, "a": 1, "b": 2, "c": 3, "d": 4, "e": 5}
_LETTERED = re.compile(rf"(h|p|pressure|pressao|presion|piezomet..|tap)({'|'.join(_LETTERS)})")
_LOGARITHM = re.compile(
    r"(log[ _]?10|lo?g|ln)[ _]?[(\[]? ?(?:(10+|4) ?[*·x×]? ?)?([^\d)\]]+)[)\]]?"
)
_LONGEST = 120


@dataclass(frozen=True)
class Meaning:
    """`roles` are in order of likelihood; `sure` is False if only part of the header says so."""

    roles: tuple[str, ...] = ()
    unit: str | None = None
    index: int | None = None  # the 2 of "t2" or of "downstream"
    sure: bool = True
    average: bool = False
    scaled: bool = False  # "Q × 1000": multiplied, or to be multiplied?
    last_resort: bool = False  # to be read only where no other column gives the same
    logarithm: tuple[str, float] | None = None  # its "log" or "ln", and the 100 of log(100 f)


@lru_cache(maxsize=4096)
def interpret(header: str, unit: str | None = None) -> Meaning:
    """The meaning of a header, whose unit is in it or else is `unit`."""
    header = re.sub(r"^[<⟨](\w+)[>⟩]", r"mean \1", tidy(header).lstrip("# "))
    if not header or len(header) > _LONGEST or _NO_READING.search(header):
        return Meaning(unit=unit)
    if unit is None and (label := _vocabulary()["labels"].get(" ".join(_words(header)))):
        return Meaning((label,))
    if (log := _LOGARITHM.fullmatch(fold(header))) and interpret(log[3]).roles in _RESULTS:
        return replace(interpret(log[3]), logarithm=(log[1], float(log[2] or 1)))
    header = _QUARTER.sub("fanning", _SUBTRACTION.sub(r" delta \1 ", header)).strip()
    # Over a unit of its own, the d of "Diameter d" is a symbol, not days.
    asides = [found[1] for found in _BRACKETS.finditer(header)]
    whole = [(header, unit)] if unit and all(map(qualifies, asides)) else []
    readings = [_meaning(name, own or unit) for name, own in (*whole, *_splits(header))]
    fitting = [one for one in readings if one.roles and (one.unit is None or _fitting(one))]
    if fitting:
        best = min(fitting, key=lambda one: (not one.sure, one.unit is None))
        return replace(best, roles=_fitting(best) or best.roles)
    first = readings[0]
    words = {*_words(_BRACKETS.sub("", header))} - _vocabulary()["fillers"]
    named = first.sure and len("".join(words)) > 3
    if first.unit and not is_other(header) and "°" not in header[-2:]:
        told = tuple(role for role in _TOLD_BY_UNIT if fits(role, first.unit))
        if told and not (first.roles and named) and len(first.unit) > 1:
            return Meaning(told, first.unit, sure=False)
    # A name with a unit that does not suit it is a mistake to report; a symbol is something else.
    return first if named or not is_unit(first.unit or "") else Meaning(unit=first.unit)


def unit_in(header: str, role: str) -> str | None:
    """The unit in a header whose words mean nothing here, such as "Elbow, mm"."""
    return next((unit for _name, unit in _splits(header) if unit and fits(role, unit)), None)


def is_fanning(header: str) -> bool:
    return bool(re.search("fanning|skin.friction", fold(header)) or _QUARTER.search(header))


def without_unit(header: str) -> str:
    return squeezed(re.split(r"[(\[]", header)[0])


@lru_cache(maxsize=4096)
def is_unit(text: str) -> bool:
    if not 0 < len(text) < 30 or text.isdigit():
        return False
    unit = split_power(text)[1]
    return any(spells_unit(unit, kind) for kind in KINDS) or fits("time", text)


def bare_unit(cell: str) -> str | None:
    """The unit in a cell of a row of units."""
    inside = _BRACKETS.fullmatch(cell)
    return inside[1].strip() if inside else cell if is_unit(cell) else None


def is_other(text: str) -> bool:
    name = _BRACKETS.sub(lambda found: "" if is_unit(found[1]) else found[0], text)
    return bool(_NO_READING.search(text) or _vocabulary()["others"] & set(_words(name)))


def qualifies(text: str) -> bool:
    """Whether it makes another quantity of the one it is said of, as "nominal" or "OD" does."""
    return has_any(text, "others", "outside")


def is_foreign(text: str) -> bool:
    return is_other(text) or has_any(text, "apparatus", "fittings")


def has_any(text: str, *word_lists: str) -> bool:
    return any(_vocabulary()[name] & set(_words(text)) for name in word_lists)


def _fitting(meaning: Meaning) -> tuple[str, ...]:
    return tuple(role for role in meaning.roles if meaning.unit and fits(role, meaning.unit))


def _splits(header: str) -> Iterator[tuple[str, str | None]]:
    """Each way to cut a header into a name and a unit, the likeliest first."""
    brackets = list(_BRACKETS.finditer(header))
    for found in sorted(brackets, key=lambda one: (not is_unit(one[1].strip()), -one.start())):
        inner = found[1].strip()
        if is_unit(inner) or not _meaning(inner, None).roles:
            name = f"{header[: found.start()].rstrip('/ ')} {header[found.end() :]}"
            above, *below = _PER.split(name.strip(), maxsplit=1)
            if below and is_unit(rate := f"{inner}/{below[0]}"):  # Loss per 100 m (m)
                name, inner = above, rate
            if _IMPERIAL.search(name) and inner.lower().startswith(("gal", "gp")):
                inner = f"UK {inner}"
            yield name, inner or None
    if any(is_unit(found[1].strip()) for found in brackets):
        return
    for gap in re.finditer(r"\s*[,/:_-]\s*|\s+|(?=[°º℃])", header):
        rest = header[gap.end() :]
        for unit in (rest, re.sub(r"_(per_)?", "/", rest)):
            if gap.start() and is_unit(unit):
                yield header[: gap.start()], unit
    if not brackets or _meaning(brackets[-1][1], None).roles:
        yield header, None


def _meaning(name: str, unit: str | None) -> Meaning:
    if told := unit and _start_or_end(name, unit):
        return Meaning((told,), unit)
    if unit and "/" in unit and fits(K_FACTOR, unit):
        return Meaning((K_FACTOR,), unit)
    meaning = _looked_up(name, unit)
    is_a_rate = fits("pulse_rate", unit or "Hz" * ("fre" in fold(name)))
    is_a_count = meaning.roles == ("pulse_rate",) and not is_a_rate
    if meaning.roles == ("tare",) and _WITH_CONTENTS.search(fold(name)):
        return replace(meaning, roles=("mass",))
    is_a_size = meaning.roles in (("diameter",), ("length",))
    is_a_fittings = (is_a_size or _LOSSES & {*meaning.roles}) and has_any(name, "fittings")
    if is_a_count or is_a_fittings or (is_a_size and has_any(name, "apparatus")):
        return Meaning(unit=unit)
    of_the_room = has_any(name, "outside", "rooms") and not re.search("agua|water", fold(name))
    if meaning.roles == ("temperature",) and of_the_room:
        return replace(meaning, roles=("air_temperature",))
    if meaning.roles == ("diameter",) and has_any(name, "outside"):
        return replace(meaning, roles=("pipe.outer_diameter",))
    return meaning


def _start_or_end(name: str, unit: str) -> str | None:
    """A water meter's, a scale's or a tank's reading before the collection, or after it."""
    vocabulary, words = _vocabulary(), set(_words(name))
    ends = [end for end in ("start", "end") if words & vocabulary[f"{end}s"]]
    if len(ends) != 1 or (words - vocabulary[f"{ends[0]}s"]) & vocabulary["others"]:
        return None
    scales = ("volume", "mass", "level") if words & vocabulary["levels"] else ("volume", "mass")
    return next((role for one in scales if fits(role := f"{one}_{ends[0]}", unit)), None)


def _looked_up(name: str, unit: str | None) -> Meaning:
    name = re.sub(r"^\d[\d.,]* ?([cm]?m|ft|m?[lL]) (?=\w)", "", name)  # 2 m straight
    vocabulary, words = _vocabulary(), _words(name)
    if whole := vocabulary["exact"].get("".join(words)):
        return Meaning(whole, unit)
    if unit and (lettered := _LETTERED.fullmatch("".join(words))):
        words = [lettered[1], str(_LETTERS[lettered[2]])]
    at_both_ends = fits("temperature", unit or "") or fits("wall_shear", unit or "")
    ends = {"initial": "1", "inicial": "1", "final": "2"} if at_both_ends else {}
    words = [ends.get(word) or vocabulary["sides"].get(word, word) for word in words]
    if vocabulary["others"] & set(words):
        return Meaning(unit=unit)
    numbers = [int(word) for word in words if word.isdigit()]
    scaled = bool(_SCALED.search(name)) and not re.search(r"\d/\d", name)
    average = bool(vocabulary["averages"] & set(words))
    dropped = vocabulary["fillers"] | vocabulary["averages"] | ({"x", "e"} if scaled else set())
    words = [word for word in words if not word.isdigit() and word not in dropped]
    index = numbers[0] if len(numbers) == 1 and not scaled else None
    alone = {vocabulary["exact"].get(word, ()) for word in words}  # "Altura h" says it twice
    if roles := vocabulary["exact"].get("".join(words)) or (len(alone) == 1 and alone.pop()):
        return Meaning(roles, unit, index, True, average, scaled)
    for size in range(min(len(words), 3), 0, -1):
        for start in range(len(words) - size + 1):
            roles = vocabulary["phrases"].get("".join(words[start : start + size]), ())
            if any(unit is None or fits(role, unit) for role in roles):
                rest = "".join(words[:start] + words[start + size :])
                sure = bool(set(vocabulary["exact"].get(rest, ())) & {*roles, "height"})
                if "orifice_drop" in vocabulary["phrases"].get(rest, ()):
                    roles, sure = ("orifice_drop",), True
                return Meaning(roles, unit, index, sure, average, scaled)
    bare = "".join(word for word in words if word not in ("hg", "mercury", "mercurio"))
    if fits("length", unit or "") and vocabulary["exact"].get(bare) == ("height",):
        return Meaning(("height",), unit, index, False, average, scaled, last_resort=True)
    latin = vocabulary["exact"].get("".join(filter(str.isascii, words)), ())  # a symbol after words
    return Meaning(latin, unit, index, False, average, scaled) if latin else Meaning(unit=unit)


def _words(text: str) -> list[str]:
    text = fold(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text.replace("V\u0307", "Q")))
    vocabulary = _vocabulary()
    text = vocabulary["stems"].sub(lambda found: f" {vocabulary['english'][found[0]]} ", text)
    text = re.sub(r"\bpor (?=fric|atrito)", "", text)  # "by friction", not "per"
    text = "".join(f" {_GREEK[char]} " if char in _GREEK else char for char in text)
    return re.findall(r"[a-z]+|[0-9]{1,9}|[а-я]+|[\u3040-\u9fff]+", text)


@cache
def _vocabulary() -> dict[str, Any]:
    raw = tomllib.loads(Path(__file__).with_name("vocabulary.toml").read_text(encoding="utf-8"))

    def by_word(*tables: str) -> dict[str, tuple[str, ...]]:
        found: dict[str, tuple[str, ...]] = {}
        for table in tables:
            for role, words in raw[table].items():
                for word in words.replace(" ", "").split(","):
                    found[word] = (*found.get(word, ()), role)
        return found

    english = {fold(s): word for word, stems in raw["stems"].items() for s in stems.split(", ")}
    whole = (re.escape(stem).replace("_", r"\b") for stem in sorted(english, key=len, reverse=True))
    return {
        "english": {stem.strip("_"): word for stem, word in english.items()},
        "stems": re.compile("|".join(whole)),
        **{key: set(words.split()) for key, words in raw.items() if isinstance(words, str)},
        "sides": {word: side for side, words in raw["sides"].items() for word in words.split()},
        "labels": {word: role for role, all_ in raw["labels"].items() for word in all_.split(", ")},
        "phrases": by_word("phrases"),
        "exact": by_word("phrases", "symbols"),
    }
