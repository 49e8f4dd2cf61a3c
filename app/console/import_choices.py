"""The Import form's choices: from its fields to a request, and from a doubt to its buttons."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from ...acquisition.sheets.grid import Grid, cell_at, text_of
from ...acquisition.sheets.propose.columns import find_sources
from ...acquisition.sheets.propose.proposal import Proposal
from ...acquisition.sheets.propose.selection import propose
from ...acquisition.sheets.questions import offered_flags
from ...acquisition.sheets.request import UNUSED, Request
from ...core.errors import FrictionlabError
from ...core.language import _
from ...core.model.measurands import channel_unit
from .channel_names import channel_name
from .forms import Form, prefixed
from .page_words import error_text, plain

_SAMPLE_ROWS = 3


@dataclass(frozen=True)
class Column:
    header: str
    role: str | None  # what its header suggests
    # Its header where that will do: a number may be another quantity in the file's next table.
    reference: str


@dataclass(frozen=True)
class Doubt:
    """`ways` are the choices that settle it, each as its words and the fields that it sets."""

    text: str
    ways: list[tuple[str, dict[str, str]]]
    keys: list[str]  # bench keys that need a value typed


# By number, as the form's fields are.
Columns = Mapping[str, Column]


def first_columns(grids: list[Grid], request: Request) -> Columns:
    """Those of the first table of readings."""
    return columns_of(propose(grids, request)[0][0], request)


def columns_of(first: Proposal, request: Request) -> Columns:
    table, sources = first.table, find_sources(first.table, request, [])
    guessed = [source for source in sources if not source.by_unit or source in first.used]
    roles = {source.column.index: source.channel for source in guessed}
    rows = [table.grid.rows[at] for at in table.rows[:_SAMPLE_ROWS]]
    headers, found = [column.header.casefold() for column in table.columns], {}
    for column in table.columns[:100]:
        header, number = column.header, str(column.index + 1)
        values = "; ".join(filter(None, (text_of(cell_at(row, column.index))[:20] for row in rows)))
        is_name = re.search(r"[^\W\d]", header) and headers.count(header.casefold()) == 1
        if header or values:
            reference = header if is_name and header.lower() != UNUSED else number
            found[number] = Column(header, roles.get(column.index), reference)
    return found


def with_choices(request: Request, form: Form, columns: Columns) -> Request:
    chosen = prefixed(form, "column.")
    named = {channel: [UNUSED] for channel in prefixed(form, "ignore.")}
    for key, channel in chosen.items():
        if channel != UNUSED:
            named.setdefault(channel, []).append(columns[key].reference if key in columns else key)
    for key, column in columns.items():
        if chosen.get(key) == UNUSED and column.role and column.role not in named:
            rest = [c for k, c in columns.items() if c.role == column.role and k not in chosen]
            named[column.role] = [one.reference for one in rest] or [UNUSED]
    units: dict[str, str] = {}
    for key, unit in prefixed(form, "unit.").items():
        role = chosen.get(key) or (columns[key].role if key in columns else key)
        if role and role != UNUSED and units.setdefault(role, unit) != unit:
            cause = _("its columns have been given different units.")
            raise FrictionlabError(
                cause, mend=_("Keep one."), where=channel_name(role), code="conflicting-units"
            )
    return replace(request, columns=named, units=units)


def as_doubt(problem: FrictionlabError, columns: Columns) -> Doubt:
    """Turns the flags that a message offers into choices; but not a mere example of a value."""
    words, ways, keys = [error_text(_without_mend(problem))], [], []
    for line in problem.mend.splitlines():
        flags = offered_flags(line)
        keys += [key for flag, key, _value in flags if flag == "set"]
        offered = [way for one in flags if (way := _way(columns, *one))]
        if not flags:
            words.append(plain(line))
        elif len(offered) < len(flags) and any(flag != "set" for flag, _key, _value in flags):
            words.append(_("Say in the grid what the column is, and give its unit."))
        if len(offered) == len(flags) > 0 and all(
            flag in ("column", "worksheet", "range") for flag, *_rest in flags
        ):
            # Columns on one line go together, as a volume and its time do.
            fields = {name: value for _words, sets in offered for name, value in sets.items()}
            offered = [(" + ".join(text for text, _sets in offered), fields)]
        if len(offered) == len(flags) == 1 and (label := line.partition("--")[0].strip(" :")):
            offered = [(plain(label), offered[0][1])]
        ways += offered
    return Doubt(" ".join(dict.fromkeys(words)), ways, keys)


def _without_mend(problem: FrictionlabError) -> FrictionlabError:
    return FrictionlabError(problem.cause, where=problem.where, code=problem.code)


def _way(columns: Columns, flag: str, key: str, value: str) -> tuple[str, dict[str, str]] | None:
    if flag == "decimal":
        return _("decimal comma") if value == "comma" else _("decimal point"), {"decimal": value}
    if flag.endswith("series"):
        return _("samples") if flag == "series" else _("points"), {"rows": flag}
    if flag in ("worksheet", "range"):
        return value, {flag: value.strip('"')}
    if flag == "set":
        return None if value.startswith('"') else (_(value), {f"key.{key}": value})
    alike = [number for number, column in columns.items() if column.role == key]
    if flag == "unit":
        with suppress(FrictionlabError):
            channel_unit(key, value)
            return value, {f"unit.{one}": value for one in alike or [key]}
    elif value == UNUSED:
        fields = {f"column.{number}": UNUSED for number in alike} or {f"ignore.{key}": "true"}
        return f"{channel_name(key)}: {_('not used')}", fields
    elif value.startswith('"') or value.isdecimal():
        header = value.strip('"')
        number = next((n for n, column in columns.items() if f'"{column.header}"' == value), header)
        return f"{channel_name(key)}: {value}", {f"column.{number}": key}
    return None
