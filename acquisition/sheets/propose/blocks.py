"""Finding the tables in a grid from the types of its cells: numbers in rows, under text."""

import re
from dataclasses import replace
from itertools import pairwise

from ..grid import Cell, Grid, cell_at, is_number, starts_with_number, text_of
from ..roles import fits
from .header_rows import columns_under, find_header, is_data, is_numbered_header, named_readings
from .headers import interpret, unit_in
from .stated import Stated, collected_in, stated_in
from .table import MOST_TEXT_ROWS, Table, words_in

_SEARCHED_ROWS, _MOST_ACROSS = 300, 200
_TAP = re.compile(r"[-.,]?\d.*|[A-H]")
_PLACES = re.compile(r"(?i)posi|point|p[ou]nto")


def find_tables(grid: Grid, columns: range | None = None) -> list[Table]:
    """Those whose points run down; within these columns, if any are given."""
    grid, aside = _without_asides(grid)
    panels = [_cropped(grid, columns)] if columns else _side_by_side(grid)
    found = [table for panel in panels for table in _tables(panel)]
    _share(found, aside)
    return found


def tables_across(grid: Grid, within: range | None = None) -> list[Table]:
    """One point for each column."""
    filled = _filled(grid)
    inside = [at for at in filled if within is None or at in within]
    if len(inside) > _MOST_ACROSS:
        return []
    series = [at for at in inside if sum(map(starts_with_number, grid.rows[at])) >= 2]
    if len(series) < 2:
        series = [at for at in inside if named_readings(grid.rows[at][:1])] or series
    series += [at for at in inside if at not in series and _is_a_lone_reading(grid, at, series)]
    rows = [grid.rows[at] if at in series else [] for at in range(max(series, default=-1) + 1)]
    around = _begun(Table(grid, [], [], [at for at in filled if at not in series]))
    _name_taps(grid, rows, around)
    tables = _tables(replace(grid, rows=rows).turned())
    for table in tables:
        table.inherit(around)
        table.words = table.title = around.words
    return tables


def _is_a_lone_reading(grid: Grid, at: int, series: list[int]) -> bool:
    """Most rows with one number hold a bench value. Not so the minutes over a row of seconds."""
    row, touches = grid.rows[at], {at - 1, at + 1} & {*series}
    if not (touches and named_readings(row[:1]) and any(map(is_number, row[1:]))):
        return False
    taken = {role for one in series for role in interpret(text_of(grid.rows[one][0])).roles[:1]}
    return all(one.role in taken for one in stated_in(grid, at))


def _name_taps(grid: Grid, rows: list[list[Cell]], around: Table) -> None:
    """Rows headed only by a tap's number or position take their name from the text above."""
    taps = [at for at, row in enumerate(rows) if row and _TAP.fullmatch(text_of(row[0]))]
    above = [row for row in grid.rows[: min(taps, default=0)] if row and row[0] != ""]
    if len(taps) < 2 or not above:
        return
    corner = text_of(above[-1][0])
    cells = (cell for row in grid.rows[: taps[0]] for cell in row[:50] if cell != above[-1][0])
    units = [unit_in(text_of(cell), "tap") for cell in cells if not starts_with_number(cell)]
    unit, length = next(filter(None, units[::-1]), None), unit_in(corner, "length")
    if not (length or "tap" in interpret(corner).roles or _PLACES.match(corner)):
        return
    if length and starts_with_number(rows[taps[0]][0]):
        positions = "; ".join(f"{text_of(rows[at][0])} {length}" for at in taps)
        around.state([Stated("pipe.tap_positions", positions, grid.row_name(taps[0]))])
    for number, at in enumerate(taps, start=1):
        rows[at] = [f"tap {number} ({unit})" if unit else f"tap {number}", *rows[at][1:]]
    for at in (at for at, row in enumerate(rows) if row[1:] and row[0] == above[-1][0]):
        if fits("flow", re.sub(r"^[\d., ]+", "", str(rows[at][1]))):
            rows[at] = ["Q", *rows[at][1:]]


def _filled(grid: Grid) -> list[int]:
    return [at for at, row in enumerate(grid.rows) if row and row.count("") < len(row)]


def _tables(grid: Grid) -> list[Table]:
    rows, tables, loose = grid.rows, list[Table](), list[int]()
    for at in _filled(grid):
        last = tables[-1] if tables else None
        is_numbered = not (last and last.rows[-1] == at - 1) and is_numbered_header(rows, at)
        if is_numbered or not is_data(rows[at]) or _names_a_value(grid, at):
            loose.append(at)
            continue
        if loose or not last:
            header = find_header(rows, loose, at, last)
            above = [n for n in loose if n not in header]
            columns = last.columns if last and not header else columns_under(rows, header, at)
            if last and columns == last.columns and not (above if header else _stated(grid, above)):
                last.text_rows += loose  # a note, or the header again on a second page
            else:
                shared = last.header if last and not header else []
                tables.append(Table(grid, columns, header or shared, above, bool(shared)))
        tables[-1].rows.append(at)
        loose = []
    return [_begun(table) for table in _without_lists(tables, loose)]


def _without_lists(tables: list[Table], footer: list[int]) -> list[Table]:
    """A row of bench values under their names, or a list of them, is text for the real tables."""
    kept, loose = list[Table](), list[int]()
    for table in tables:
        numeric = [c for c in table.columns if any(map(starts_with_number, table.cells(c, 20)))]
        is_small = len(table.rows) == 1 or len(numeric) == 1
        is_named = named_readings([column.header for column in numeric]) >= min(len(numeric), 2)
        if is_small and len(tables) > 1 and not is_named:
            loose = sorted({*loose, *table.above, *table.header, *table.rows, *table.text_rows})
        else:
            table.above, loose = sorted({*loose, *table.above} - {*table.header}), []
            if kept:
                _give_back_footer(kept[-1], table)
            kept.append(table)
    for table in kept[-1:]:
        table.text_rows += sorted({*loose, *footer} - {*table.header})
    return kept or tables[-1:]


def _give_back_footer(earlier: Table, table: Table) -> None:
    """Values that touch a table, with a gap before the next, are its own if it lacks them."""
    touching = [at for n, at in enumerate(table.above, 1) if at == earlier.rows[-1] + n]
    values, own = _stated(table.grid, touching), _stated(table.grid, earlier.above)
    is_apart = values and touching[-1] + 1 < min(table.header or table.rows)
    if is_apart and not {one.role for one in values} & {one.role for one in own}:
        earlier.text_rows += touching
        table.above = table.above[len(touching) :]


def _begun(table: Table) -> Table:
    table.above = table.above[-MOST_TEXT_ROWS:]
    table.words = table.title = words_in(table.grid, table.above)
    table.state(_stated(table.grid, table.above))
    for column in table.columns:
        if "time" in column.meaning.roles:
            table.state(collected_in(column.header, table.label(column)))
    return table


def _stated(grid: Grid, rows: list[int]) -> list[Stated]:
    return [one for at in rows[:MOST_TEXT_ROWS] for one in stated_in(grid, at)]


def stated_anywhere(grid: Grid) -> list[Stated]:
    return _stated(grid, [at for at, row in enumerate(grid.rows[:_SEARCHED_ROWS]) if row])


def _names_a_value(grid: Grid, at: int) -> bool:
    """Whether a row among the readings is rather a bench value, as in: D (mm) | 25."""
    filled = [cell for cell in grid.rows[at] if cell != ""]
    if starts_with_number(filled[0]) or len(filled) > 4 or sum(map(is_number, filled)) > 1:
        return False
    return any(stated_in(grid, at))


def _share(tables: list[Table], aside: list[Stated]) -> None:
    """A table's own values come first, then those of the tables before it, then of those after."""
    footers = [_stated(t.grid, [at for at in t.text_rows if at > t.rows[-1]]) for t in tables]
    for number, table in enumerate(tables):
        own = [one for one in aside if one.row <= table.rows[-1] or table is tables[-1]]
        table.state(own)
        aside = [one for one in aside if one not in own]
        table.stated = {one.role: one for one in footers[number]} | table.stated
        table.words += words_in(table.grid, table.text_rows) + tables[0].title * bool(number)
        if number:
            table.inherit(tables[number - 1])
    for table in tables[:-1]:
        table.stated = {one.role: one for one in footers[-1]} | table.stated


def _column_blocks(rows: list[list[Cell]]) -> list[range]:
    """The runs of columns that an empty one sets apart."""
    used = {at for row in rows for at, cell in enumerate(row) if cell != ""}
    starts, ends = (sorted(at for at in used if at + step not in used) for step in (-1, 1))
    return [range(start, end + 1) for start, end in zip(starts, ends, strict=True)]


def _without_asides(grid: Grid) -> tuple[Grid, list[Stated]]:
    """Takes out the lists of bench values that stand beside the table."""
    top, aside = grid.rows[:_SEARCHED_ROWS], list[Stated]()
    for block in blocks if len(blocks := _column_blocks(top)) > 1 else ():
        rows = [row[block.start : block.stop] for row in top]
        firsts = [next(cell for cell in row if cell != "") for row in rows if set(row) - {""}]
        is_a_list = all(sum(map(starts_with_number, row)) < 2 for row in rows)
        if is_a_list and not any(map(starts_with_number, firsts)):
            aside += (found := stated_anywhere(replace(grid, rows=rows)))
            blank: list[Cell] = [""] * len(block)
            top = [r[: block.start] + blank + r[block.stop :] if found else r for r in top]
    return replace(grid, rows=top + grid.rows[_SEARCHED_ROWS:]), aside


def _side_by_side(grid: Grid) -> list[Grid]:
    """A grid for each of the tables in one row: their header comes again, or a gap parts them."""
    top = grid.rows[:_SEARCHED_ROWS]
    row = next((row for row in top if not is_data(row) and named_readings(row) >= 2), [])
    texts = [text_of(cell) for cell in row[:500]]
    first = next((text for text in texts if text and texts.count(text) > 1), None)
    repeats = [at for at, text in enumerate(texts) if text == first]
    gaps = [block.start for block in _column_blocks(top[top.index(row) :][:3])] if row else []
    for starts in (gaps, repeats):
        parts = [range(*pair) for pair in pairwise([0, *starts[1:], max(map(len, top), default=0)])]
        whole = [named_readings([cell_at(row, at) for at in part[:500]]) >= 2 for part in parts]
        if 1 < len(parts) < 50 and (all(whole) or (starts is gaps and sum(whole) > 1)):
            return [_cropped(grid, part) for part in parts]
    return [grid]


def _cropped(grid: Grid, columns: range) -> Grid:
    """Its cells keep their places, so that a message names the right column."""
    blank: list[Cell] = [""] * columns.start
    rows = [row and blank + row[columns.start : columns.stop] for row in grid.rows]
    return replace(grid, rows=rows)
