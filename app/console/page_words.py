"""Messages are written for a terminal. A page says the same with its own boxes and pages."""

import re
from pathlib import Path

from ...analysis.studies.run_fits import MODEL_IDS
from ...core.errors import FrictionlabError, each_problem, first_few
from ...core.language import N_, _
from ...reports.content.prose import prose
from ...reports.content.words import fit_title
from .labels import TABLES, field_label, key_label

# The page that does what each command does.
_PAGES = {
    **dict.fromkeys(("check", "ports", "instruments", "init"), N_("Set-up")),
    **dict.fromkeys(("runs", "show", "analyze", "compare", "correlations"), N_("Runs")),
    **dict.fromkeys(("calibrate", "calibrations"), N_("Calibrations")),
    **dict.fromkeys(("backup", "restore", "merge"), N_("Backups")),
    **dict.fromkeys(("run", "simulate"), N_("Bench")),
    "import": N_("Import"),
    "amend": N_("Correct this run"),
}
# The box or button that does what each flag does. A sentence about any other flag is dropped.
_BOXES = {
    "date": N_("Day of the test"),
    "section": N_("Section"),
    "worksheet": N_("Worksheet"),
    "range": N_("Range"),
    "column": N_("Read as"),
    "unit": N_("Unit"),
    "decimal": N_("Decimal mark"),
    "every": N_("A point every"),
    "exclude": N_("Exclude"),
    "include": N_("Include"),
    "correct": N_("Correct a reading"),
    "name": N_("Name"),
    "tag": N_("Tags"),
    "resume": N_("Resume"),
    "fix": N_("Hold a coefficient"),
    "figure": N_("Figure"),
    "width": N_("Width of the figure"),
    "font-size": N_("Size of its text"),
    "baseline": N_("Baseline"),
    "by": N_("Group by"),
    "uncertainty": N_("Uncertainty of the reference"),
    "reference": N_("Reference"),
    "indicated": N_("Instrument's column"),
    "valid-for": N_("Valid for"),
    "accept-large-error": N_("It really is so far out"),
    "drop-damaged": N_("Give up the damaged points"),
    "calibration": N_("Calibration"),
}
_NEED_NO_MEND = ("no-such-point", "no-such-run", "no-such-tag", "no-such-calibration")
_VALUE = r'(?:"[^"]*"|\{[^}]*\}|[^\s,]*[^\s,.;])'
_ARGUMENT = r' (?:--[\w-]+|[A-Z][\w.]*\b|\d+|"[^"]*"|\S+=\S+)'
_NAMES = "|".join(_PAGES)
_COMMAND = re.compile(rf"`?frictionlab ({_NAMES})\b(?:`|(?:{_ARGUMENT})*)|`({_NAMES})`")
_SETTING = re.compile(rf"--set \"?([\w.{{}}]+)=({_VALUE})")
_FLAG = re.compile(
    rf"(?<![\w\"-])--([a-z][a-z-]*)(?: (?:\S+=)?(\"[^\"]*\"|[A-Z]+\b(?!/))| \S+=({_VALUE}))?"
)
_ASSIGNED = re.compile(r"(?<![\w.])([a-z_]+) = (?=[\"\[\d])")
_TABLE = re.compile(rf"\[({'|'.join(TABLES)})((?:\.[^\]]+)?)\]")
# A name in a user's quotes is the user's own.
_KEY = re.compile(
    rf'"[^"\n]*"|`([a-z_.]+)`|(?<![\w./\\-])((?:{"|".join(TABLES)}|calibration)(?:\.[\w-]+)+|[a-z]+(?:_[a-z0-9]+)+)'
    r"(?![\w/\\-]|\.\w)"
)
_MODEL = re.compile(rf"^(?:{'|'.join(MODEL_IDS)})(?= [a-zé])")  # as a sentence's subject
_SENTENCE_END = re.compile(r"(?<=[.?]) (?=[A-ZÀ-Ý`])")


def error_text(error: FrictionlabError) -> str:
    problems = first_few(each_problem([error]))
    lines = [line for one in problems for line in (_headline(one), _mend(one))]
    return "\n".join(filter(None, lines))


def plain(text: object) -> str:
    """With no flag, key or command."""
    lines = (
        " ".join(filter(None, map(_sentence, _SENTENCE_END.split(line))))
        for line in str(text).split("\n")
    )
    return "\n".join(filter(str.strip, lines))


def _mend(error: FrictionlabError) -> str:
    """None where it only says to fill in the box just named, or to look at the page one is on."""
    is_a_box = error.code == "missing-key" and "--set" in error.mend and "\n" not in error.mend
    if example := error.code == "missing-key" and re.search(r'\w = "([^"]+)"', error.mend):
        return _("e.g. {example}").format(example=example[1])
    return "" if is_a_box or error.code in _NEED_NO_MEND else plain(error.mend)


def _headline(error: FrictionlabError) -> str:
    places = [_place(one) for one in error.where.split(", ") if one not in ("", "--set")]
    cause = plain(error.cause)
    if error.code == "missing-key" and any(one and one.lower() in cause for one in places):
        cause = _("missing.")  # it only says the box's name again
    said = ": ".join(filter(None, (", ".join(filter(None, places)), cause)))
    said = (
        re.sub(r"^[a-zà-ú](?=[a-zà-ú]* )", lambda first: first[0].upper(), said)
        if not any(places)
        else said
    )
    return said or _("That can't be done.")


def _place(where: str) -> str:
    if where.endswith(".db") and Path(where).is_absolute():  # the console has only one lab
        return ""
    if flag := re.fullmatch(r"--([a-z-]+)( .+)?", where):
        return _(_BOXES.get(flag[1], "")) + (flag[2] or "")
    return (
        key_label(where)
        if where.partition(".")[0] in (*TABLES, "name") and ".toml" not in where
        else where
    )


def _sentence(text: str) -> str:
    text = re.sub(r"`(compare|fit)[^`]*`", lambda one: _in_prose(one, text), text)
    text = _COMMAND.sub(_page, _MODEL.sub(lambda found: fit_title(found[0]), text))
    text = _SETTING.sub(lambda found: _offer(key_label(found[1]), found[2]), text)
    if any(found[1] not in _BOXES for found in _FLAG.finditer(text)):
        lead = re.match(r"(.*?)(?:;|, (?:or|and|ou|e)) (?=[^;,]*--)", text)
        return _sentence(f"{lead[1]}.") if lead and "--" not in lead[1] else ""
    text = _FLAG.sub(lambda found: _offer(_(_BOXES[found[1]]), found[2] or found[3] or ""), text)
    text = _ASSIGNED.sub(_assigned, text)
    text = _TABLE.sub(lambda found: f"“{key_label(found[1] + found[2])}”", text)
    return re.sub(r"(?<=\S)  +", " ", _KEY.sub(_key, text)).replace("`", "")


def _in_prose(command: re.Match[str], sentence: str) -> str:
    words = prose(command[0])
    return words if sentence.startswith(command[0]) else words.lower()


def _page(command: re.Match[str]) -> str:
    name = command[1] or command[2]
    return (
        f"“{_(_PAGES[name])}”"
        if name == "amend"
        else _("the “{page}” page").format(page=_(_PAGES[name]))
    )


def _assigned(found: re.Match[str]) -> str:
    """Such as port = "COM3", but not n = 0.65."""
    label = _bare_label(found[1])
    return found[0] if label == found[1] else f"“{label}” = "


def _offer(label: str, value: str) -> str:
    """A value in capitals only stands for the one to type."""
    value = value.strip('"')
    return f"“{label}”" + (f" = {value}" if value and not value.replace(" ", "").isupper() else "")


def _key(found: re.Match[str]) -> str:
    if not (key := found[1] or found[2]):
        return found[0]
    label = key_label(key) if "." in key else _bare_label(key)
    return key if label == key else f"“{label}”"


def _bare_label(name: str) -> str:
    """Of a key named without its table; or of a channel."""
    label = field_label(f"channels.any.{name}")
    return key_label(f"channels.{name}") if label == f"channels.{name}" else label
