"""Excel 97 workbooks. Unlike calamine, xlrd can hold their rows ragged."""

import datetime
import io
import re
from collections.abc import Callable, Iterator
from typing import Any

import xlrd

from .grid import Cell, Grid, fill_down
from .workbook_layout import ragged

_ELAPSED = re.compile(r"\[(h+|m+|s+)\]", re.IGNORECASE)  # in a number format, as in [h]:mm


def read_xls(content: bytes, as_cell: Callable[[object], Cell]) -> Iterator[Grid]:
    book = xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),
        formatting_info=True,
        ragged_rows=True,
        on_demand=True,
        ignore_workbook_corruption=True,
    )
    for sheet in book:
        if not sheet.visibility:
            rows = ragged([as_cell(_value(book, one)) for one in row] for row in sheet)
            merged = [
                ((top, left), (below - 1, beside - 1))
                for top, below, left, beside in sheet.merged_cells
            ]
            fill_down(rows, merged)
            yield Grid(rows, sheet.name, merged=merged)


def _value(book: Any, cell: Any) -> object:
    """As calamine gives it for the other formats."""
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return ""
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE) or not abs(cell.value) < 2.9e6:
        return cell.value
    style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    is_date = cell.ctype == xlrd.XL_CELL_DATE
    if _ELAPSED.search((style and style.format_str) or "") or (is_date and cell.value < 1):
        return datetime.timedelta(days=cell.value)
    if not is_date:
        return cell.value
    moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
    return moment if cell.value % 1 else moment.date()
