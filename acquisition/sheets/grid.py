"""A sheet as rows of cells, whatever file it came from, and the limits on its size."""

import re
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ...core.errors import FrictionlabError, quoted
from ...core.files import MEGABYTE
from ...core.language import _
from ...core.units.numbers import AmbiguousNumber, Mark, reads_two_ways, tidy

LARGEST_FILE = 300 * MEGABYTE
LARGEST_UNPACKED = 200 * MEGABYTE
MOST_ROWS = 250_000
MOST_CELLS = 20_000_000
MOST_LOG_ROWS = 3_000_000  # of a text file
TOP_LINES = 5_000  # of a text file past MOST_ROWS, which are all that its grid holds as cells

# A workbook's numbers stay numbers; all else is text, and an empty cell is "".
Cell = str | float
Place = tuple[int, int]  # a cell's row and column, from 0
Merged = tuple[Place, Place]  # a merged cell's first and last place
_NUMERIC = re.compile(r"[-+−]? ?[.,]?\d[\d.,:' \u00a0\u202f]*([eE][-+−]?\d+)?")
_STARTS_NUMERIC = re.compile(r"[-+−]? ?[.,]?\d")


@dataclass(frozen=True)
class Grid:
    rows: list[list[Cell]]
    name: str = ""  # the worksheet's
    separator: str = ""
    sideways: bool = False
    # For each cell that holds a formula, the cells of this worksheet that it refers to.
    formulas: Mapping[Place, frozenset[Place]] = field(default_factory=dict)
    whole: bytes = b""  # a text file too long to hold as cells, of which `rows` is only the top
    merged: Sequence[Merged] = ()  # filled down in `rows`, and across only once they are turned

    def row_name(self, index: int) -> str:
        return (_("column {number}") if self.sideways else _("row {number}")).format(
            number=index + 1
        )

    def column_name(self, index: int) -> str:
        return (_("row {number}") if self.sideways else _("column {number}")).format(
            number=index + 1
        )

    def column_label(self, index: int, header: str) -> str:
        return f"{self.column_name(index)} {quoted(header)}" if header else self.column_name(index)

    def turned(self) -> "Grid":
        lines: list[list[Cell]] = [[] for _at in range(max(map(len, self.rows), default=0))]
        for at, row in enumerate(self.rows):
            for line, cell in zip(lines, row, strict=False):
                if cell != "":
                    line += [*[""] * (at - len(line)), cell]
        fill_down(lines, [(first[::-1], last[::-1]) for first, last in self.merged])
        formulas = {
            (c, r): frozenset((b, a) for a, b in to) for (r, c), to in self.formulas.items()
        }
        return Grid(lines, self.name, self.separator, not self.sideways, formulas)


def cell_at(row: list[Cell], index: int) -> Cell:
    return row[index] if index < len(row) else ""


def with_cells(row: list[Cell], left: int, values: list[Cell]) -> list[Cell]:
    row = row or []  # blank rows share one list
    row += [""] * (left - len(row))
    row[left : left + len(values)] = values
    return row


def fill_down(rows: list[list[Cell]], merged: Sequence[Merged]) -> None:
    """A merged cell holds for each of its rows. One with no reading of its own is no new point."""
    filled = [index for index, row in enumerate(rows) if row] if merged else []
    fills, added = list[tuple[int, int, Cell]](), 0
    for (top, left), (bottom, _right) in merged:
        if top >= len(rows) or (value := cell_at(rows[top], left)) == "":
            continue
        for index in filled[bisect_right(filled, top) : bisect_right(filled, bottom)]:
            require_within_limits(1, added := added + max(1, left - len(rows[index])))
            if not is_number(value) or _has_a_reading(rows[index], under=rows[top]):
                fills.append((index, left, value))
    for index, left, value in fills:  # only now, or a filled cell would pass for a row's own
        with_cells(rows[index], left, [value])


def _has_a_reading(row: list[Cell], *, under: list[Cell]) -> bool:
    return any(all(map(starts_with_number, pair)) for pair in zip(under, row, strict=False))


def text_of(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else tidy(cell)


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or _NUMERIC.fullmatch(cell) is not None


def starts_with_number(cell: Cell) -> bool:
    return isinstance(cell, float) or _STARTS_NUMERIC.match(cell) is not None


def require_known_mark(number: str, mark: Mark | None) -> None:
    """Refuses a number such as 1,234, unless the sheet's decimal mark is known."""
    if mark is None and reads_two_ways(number):
        mend = _("Say which mark is decimal:  --decimal comma  or  --decimal point")
        raise AmbiguousNumber(number, mend)


def require_within_limits(rows: int, columns: int) -> None:
    if rows > MOST_ROWS or rows * columns > MOST_CELLS:
        raise FrictionlabError(
            _("it has more than the limit of {rows} rows or {cells} cells.").format(
                rows=MOST_ROWS, cells=MOST_CELLS
            ),
            mend=_("Split it, or delete stray cells far below or beside the table."),
            code="too-large",
        )


def end_of_top(content: bytes) -> int:
    """Where the lines that a long file's grid holds as cells end; 0 if it has fewer."""
    end = 0
    for _line in range(TOP_LINES):
        if not (end := content.find(b"\n", end) + 1):
            break
    return end
