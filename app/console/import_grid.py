"""What the page shows of one table: part of its sheet, its doubts, and a log's plateaus."""

import base64
from dataclasses import dataclass

from ...acquisition.sheets.account import ColumnUse, SheetRun
from ...acquisition.sheets.grid import cell_at, text_of
from ...config.recipes import letters
from ...core.errors import first_few
from ...core.language import _
from ...reports.figures.drawing import rendered
from ...reports.figures.series_figure import series_chart
from .import_choices import Doubt, as_doubt
from .import_tables import Marked
from .site import DRAWING

_ROWS, _COLUMNS, _MOST_LINES, _LONGEST = 60, 30, 100, 40


@dataclass(frozen=True)
class Shown:
    table: Marked
    rows: list[int]
    columns: dict[int, str]  # with their letters
    uses: dict[str, ColumnUse]
    doubts: list[Doubt]
    note: str

    def text(self, row: int, column: int) -> str:
        return text_of(cell_at(self.table.grid.rows[row], column))[:_LONGEST]

    def is_in(self, row: int, column: int) -> bool:
        area = self.table.area
        return area is not None and row in area.rows and column in area.columns


def shown(table: Marked, *, is_alone: bool, is_brief: bool = False) -> Shown:
    """A brief one has no grid: a file may have hundreds of tables."""
    grid, area = table.grid, table.area
    width = max(map(len, grid.rows), default=0)
    rows = _lines(len(grid.rows), area.rows if area else range(0), _ROWS)
    columns = _lines(width, area.columns if area else range(0), _COLUMNS)
    with_roles = [int(number) - 1 for number in table.columns][:_MOST_LINES]
    if table.across:
        rows = sorted({*rows, *with_roles})
    else:
        columns = sorted({*columns, *with_roles})
    uses = {str(use.number): use for run in table.runs[:1] for use in run.columns if use.channel}
    doubts = [as_doubt(one, table.columns) for one in first_few(table.problems)]
    return Shown(
        table,
        [] if is_brief else rows,
        {at: letters(at) for at in columns},
        uses,
        [_of_the_table(one, table.prefix, is_alone=is_alone) for one in doubts],
        _left_outside(table),
    )


def plateaus(one: SheetRun) -> str:
    """A logger's series with each point's window, as the address of a picture."""
    if not one.series:
        return ""
    with DRAWING:
        if not (figure := series_chart(one.run)):
            return ""
        picture = rendered(figure, ".svg")
    return f"data:image/svg+xml;base64,{base64.b64encode(picture).decode()}"


def _lines(count: int, marked: range, most: int) -> list[int]:
    """All of a small sheet's; of a large one, its ends and those around the range's."""
    if count <= most:
        return list(range(count))
    start, stop = min(marked.start, count), min(marked.stop, count)
    near = (range(5), range(start - 5, start + most // 2), range(stop - 4, stop + 4))
    return sorted({at for part in near for at in part if 0 <= at < count} | {count - 1})


def _of_the_table(doubt: Doubt, prefix: str, *, is_alone: bool) -> Doubt:
    def own(name: str) -> str:
        return name if name == "worksheet" or (is_alone and name[:4] == "key.") else prefix + name

    ways = [(words, {own(name): v for name, v in sets.items()}) for words, sets in doubt.ways]
    return Doubt(doubt.text, ways, doubt.keys)


def _left_outside(table: Marked) -> str:
    """A marked range does not grow when a point is added to the sheet."""
    if not (table.area and "range" in table.marks):
        return ""
    (rows, columns), lines = table.area, table.grid.rows
    if table.across:
        cells = [cell_at(row, columns.stop) for row in lines[rows.start : rows.stop]]
        line = _("column {number}").format(number=letters(columns.stop))
    else:
        cells = lines[rows.stop][columns.start : columns.stop] if rows.stop < len(lines) else []
        line = _("row {number}").format(number=rows.stop + 1)
    text = _("The sheet goes on in {line}, which is outside the range.").format(line=line)
    return text if any(cell != "" for cell in cells) else ""
