"""A sheet's tables, each read as the user has marked it in its grid.

A table's fields have its own prefix: t0-1.range is the range of the first worksheet's first table.
Its marks are answers to the usual proposal, so every doubt and cross-check still applies.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import combinations

from ...acquisition.sheets.account import SheetRun
from ...acquisition.sheets.answering import Outcome
from ...acquisition.sheets.grid import Grid, cell_at, is_number, text_of
from ...acquisition.sheets.propose.proposal import Proposal
from ...acquisition.sheets.propose.selection import propose
from ...acquisition.sheets.propose.table import Table
from ...acquisition.sheets.reading import Read, Reader
from ...acquisition.sheets.request import Flag, Request
from ...config.recipes import Area, ColumnRecipe, Recipe, TableRecipe, parse_area, share_cells
from ...core.errors import FrictionlabError, collected, each_problem
from ...core.language import _
from .forms import Form, prefixed
from .import_choices import Column, Columns, columns_of, with_choices

_PREFIX = re.compile(r"t(\d{1,4})-(\d{1,4})\.")
_MOST_COLUMNS = 100


@dataclass
class Marked:
    """One table: where it is, what the user said about it, and what came of that."""

    sheet: int
    number: int
    grid: Grid
    marks: dict[str, str]
    place: str = ""  # where the proposal found it; nowhere, if the user added it
    area: Area | None = None
    across: bool = False
    columns: Columns = field(default_factory=dict)
    recipe: TableRecipe | None = None
    runs: list[SheetRun] = field(default_factory=list)
    problems: list[FrictionlabError] = field(default_factory=list)

    @property
    def prefix(self) -> str:
        return f"t{self.sheet}-{self.number}."

    @property
    def title(self) -> str:
        number = _("table {number}").format(number=self.number)
        return ", ".join(filter(None, (self.grid.name, number)))

    @property
    def is_moved(self) -> bool:
        return bool(self.marks.keys() & {"range", "points"})

    @property
    def is_left_out(self) -> bool:
        return self.marks.get("left_out") == "true"

    def head(self, number: str) -> str:
        """What a column's marks were made for."""
        header = self.columns[number].header if number in self.columns else ""
        return f"{self.across:d}{header}".strip()

    def drop_stale_marks(self) -> None:
        """A role must not pass to another column that has come to stand in the same place."""
        for number, head in prefixed(self.marks, "head.").items():
            if head != self.head(number) or number not in self.columns:
                self.marks.pop(f"column.{number}", None)
                self.marks.pop(f"unit.{number}", None)

    def flags(self) -> list[Flag]:
        marks, said = self.marks, with_choices(Request(), self.marks, self.columns)
        flags = [("column", role, one) for role, texts in said.columns.items() for one in texts]
        flags += [("unit", role, unit) for role, unit in said.units.items()]
        flags += [("set", key, value) for key, value in prefixed(marks, "key.").items()]
        flags += [("decimal", "", marks["decimal"])] if "decimal" in marks else []
        return flags + ([(marks["rows"], "", "")] if "rows" in marks else [])

    def take(self, parts: Sequence[Outcome]) -> None:
        self.recipe = parts[0].recipe if parts else None
        self.runs = [run for part in parts for run in part.runs]
        self.problems += [problem for part in parts for problem in part.problems]


def is_a_mark(name: str) -> bool:
    return bool(_PREFIX.match(name))


def read_tables(
    reader: Reader, request: Request, form: Form
) -> tuple[list[Marked], list[FrictionlabError]]:
    """Every table, and the problems that belong to none of them."""
    problems: list[FrictionlabError] = []
    tables: list[Marked] = []
    with collected(problems):
        tables += _found(reader.grids, request, form)
    tables += _added(reader.grids, tables, form)
    if any(one.is_moved for one in tables):
        problems.clear()  # the user has said where the readings are
    wanted = [one for one in tables if not one.is_left_out]
    # Those that stay where they were found are read together: one may give another's bores.
    together = [one for one in wanted if one.place and not one.is_moved]
    answers: dict[str, list[Flag]] = {}
    for one in together:
        one.drop_stale_marks()
        with collected(one.problems):
            answers[one.place] = one.flags()
    whole = reader.read(replace(request, answers=answers)) if together else Read()
    for one in wanted:
        parts = [part for part in whole.tables if _is_at(part.recipe, one)]
        if one in together and parts and "split_by" not in one.marks:
            one.take(parts)
        elif one.place or "range" in one.marks:
            name = f"{reader.name}, {one.title}" if len(wanted) > 1 else reader.name
            with collected(one.problems):
                _read_alone(replace(reader, name=name), request, one)
        elif not problems:
            cause = _("Mark this table's cells, or leave it out.")
            one.problems.append(FrictionlabError(cause, code="bad-range"))
    for first, second in combinations(wanted, 2):
        is_marked = first.is_moved or second.is_moved
        if is_marked and first.recipe and second.recipe and _share_readings(first, second):
            cause = _("These cells are in {table} too, and would count twice.")
            second.problems.append(
                FrictionlabError(cause.format(table=first.title), code="bad-range")
            )
    if not wanted:
        problems.append(FrictionlabError(_("Every table is left out."), code="no-readings"))
    for one in tables:
        one.problems = each_problem(one.problems)
    return tables, each_problem(problems)


def _share_readings(*pair: Marked) -> bool:
    """Two tables may have a header or a column of flows in common, but not a whole reading."""
    first, second = (one.recipe for one in pair)
    if not (first and second and share_cells(first, second)):
        return False
    read = [{c.index for c in one.columns if c.role} for one in (first, second)]
    rows = [{at for run in one.runs for at in run.rows} for one in pair]
    same_rows = bool(rows[0] & rows[1]) or first.series or second.series
    return first.across != second.across or (same_rows and len(read[0] & read[1]) > 1)


def _is_at(recipe: TableRecipe, table: Marked) -> bool:
    area, own = parse_area(recipe.range), table.area
    corner = own and (own.rows.start, own.columns.start)
    is_there = corner == (area.rows.start, area.columns.start)
    return is_there and (recipe.worksheet or "") == table.grid.name


def _marked(grids: Sequence[Grid], sheet: int, number: int, form: Form) -> Marked:
    return Marked(sheet, number, grids[sheet], prefixed(form, f"t{sheet}-{number}."))


def _proposals(grids: Sequence[Grid], request: Request) -> list[Proposal]:
    """Of tables that can't be read yet only one is proposed, but its like need marks too."""
    proposals = propose(grids, request)[0]
    if len(proposals) > 1 or not proposals[0].questions:
        return proposals

    def alike(tables: list[Table], asked: Request) -> list[Proposal]:
        headers = proposals[0].table.headers
        return [Proposal.of(one, asked) for one in tables if one.headers == headers]

    return propose(grids, request, alike)[0]


def _found(grids: Sequence[Grid], request: Request, form: Form) -> Iterator[Marked]:
    names, seen = [grid.name for grid in grids], list[int]()
    for proposal in _proposals(grids, request):
        table = proposal.table
        seen.append(sheet := names.index(table.grid.name))
        one = _marked(grids, sheet, seen.count(sheet), form)
        one.area = table.area.to_the_end() if table.grid.whole else table.area
        one.place, one.across = table.place, table.grid.sideways
        one.columns = columns_of(proposal, request)
        yield one


def _added(grids: Sequence[Grid], found: Sequence[Marked], form: Form) -> list[Marked]:
    """Where none was found, there is an empty one to mark."""
    taken = {(one.sheet, one.number) for one in found}
    named = (_PREFIX.match(name) for name in form if name.endswith(".added"))
    own = {(int(one[1]), int(one[2])) for one in named if one} - taken
    if (sheet := {str(at): at for at in range(len(grids))}.get(form.get("add", ""))) is not None:
        own.add((sheet, 1 + max((n for at, n in own | taken if at == sheet), default=0)))
    if not (own or taken):
        names = [grid.name for grid in grids]
        own.add((names.index(form["worksheet"]) if form.get("worksheet") in names else 0, 1))
    return [_marked(grids, at, number, form) for at, number in sorted(own) if at < len(grids)]


def _read_alone(reader: Reader, request: Request, table: Marked) -> None:
    marks = table.marks
    table.area = area = parse_area(marks.get("range") or str(table.area))
    points = marks.get("points")
    request = replace(
        request, worksheet=table.grid.name or None, area=str(area), across=points == "across"
    )
    proposal = None
    with suppress(FrictionlabError):
        proposal = propose(reader.grids, request)[0][0]
    if proposal and not (points == "down" and proposal.table.grid.sideways):
        table.across, table.columns = proposal.table.grid.sideways, columns_of(proposal, request)
    else:
        request = replace(request, recipe=_bare_recipe(table, area, across=points == "across"))
    table.drop_stale_marks()
    for flag in table.flags():
        request = request.with_flag(*flag)
    if "split_by" in marks:
        request = replace(request, split_by=[marks["split_by"]])
    read = reader.read(request)
    table.take(read.tables)
    table.problems += read.problems


def _bare_recipe(table: Marked, area: Area, *, across: bool) -> Recipe:
    """For cells in which no table can be made out: only what the user says of them is known."""
    grid = table.grid.turned() if across else table.grid
    rows, lines = (area.columns, area.rows) if across else area
    top = grid.rows[rows.start] if rows.start < len(grid.rows) else []
    cells = {at: cell_at(top, at) for at in lines[:_MOST_COLUMNS] if at < len(top)}
    is_headed = not any(map(is_number, cells.values()))
    headers = {str(at + 1): text_of(cell) * is_headed for at, cell in cells.items()}
    table.across = across
    table.columns = {number: Column(text, None, number) for number, text in headers.items()}
    recipe = TableRecipe(
        worksheet=grid.name or None,
        range=str(area),
        header_rows=int(is_headed),
        across=across,
        columns=tuple(ColumnRecipe(column=n, header=text) for n, text in headers.items()),
    )
    return Recipe(tables=(recipe,))
