"""Where an ods worksheet's cells stand, and which of them are merged or hold formulas."""

import re
import zipfile
from collections.abc import Iterator
from html import unescape
from itertools import product, takewhile

from .grid import Merged, Place
from .workbook_formulas import from_ods, references
from .workbook_layout import (
    FORMULA_ROWS,
    NOT_CALCULATED,
    Block,
    Survey,
    is_compact,
    packed_rows,
    require_room,
)

_START, _END, _ROW = b"<table:table ", b"</table:table>", b"<table:table-row"
_ATTRIBUTES = rb'((?:[^>"]++|"[^"]*+")*+)'  # a formula may hold a bare >
_HEAD = re.compile(_ATTRIBUTES + b">")
_ROW_OR_CELL = re.compile(
    rb"<table:(?:table-row(?=[\s/>])([^>]*)>"
    rb"|((?:covered-)?table-cell)%b(?:(?<=/)>|>(.*?)(?:</table:\2>|\Z)))" % _ATTRIBUTES,
    re.DOTALL,
)
_REPEAT = re.compile(rb"""\stable:number-(?:rows|columns)-repeated=["'](\d{1,18})["']""")
_SPANNED = re.compile(rb"""table:number-(rows|columns)-spanned=["'](\d{1,18})["']""")
_VALUE = re.compile(rb"office:(?:\w+-)?value")
_SAVED = re.compile(rb"office:(?:\w+-)?value=")
_FORMULA = re.compile(rb"""\stable:formula=(?:"([^"]*)"|'([^']*)')""")
_FORMULA_CELL = re.compile(
    rb"<table:table-cell(?=[^<]*?\stable:formula=)%b>(\s*<text:p|\s*<office:annotation)?"
    % _ATTRIBUTES
)
_NAME = re.compile(rb'\btable:name="([^"]*)"')
_NAMED_RANGE = re.compile(
    rb'<table:named-range table:name="([^"]*)"[^>]*\stable:cell-range-address="([^"]*)"'
)
_NOT_CALCULATED = b' office:value-type="string" office:string-value="%b"' % NOT_CALCULATED.encode()


def survey_ods(archive: zipfile.ZipFile) -> tuple[dict[str, Survey], dict[str, bytes]]:
    """Each worksheet's survey, and the part that holds them if any was packed."""
    xml = archive.read("content.xml")
    names = {
        _text(name).lower(): from_ods(f"[{_text(area)}]")
        for name, area in _NAMED_RANGE.findall(xml)
    }
    surveys, pieces = {}, xml.split(_START)
    for index, piece in enumerate(pieces[1:], start=1):
        table, end, rest = piece.partition(_END)
        if end and (head := _HEAD.match(table)) and (named := _NAME.search(head[0])):
            name = _text(named[1])
            surveys[name], packed = _survey(table, name, names)
            pieces[index] = head[0] + packed + end + rest if packed else piece
    is_packed = any(one.packed for one in surveys.values())
    return surveys, {"content.xml": _START.join(pieces)} if is_packed else {}


def _text(attribute: bytes) -> str:
    return unescape(attribute.decode())


def _survey(table: bytes, sheet: str, names: dict[str, str]) -> tuple[Survey, bytes]:
    has_formulas, packed = b"table:formula=" in table, b""
    found = _FORMULA_CELL.finditer(table) if has_formulas else ()
    blocks, cells = [], []
    if any(_is_unsaved(one[1], one[2]) for one in found) or not _is_compact(table):
        for block, attributes, inside in _cells(table):
            blocks.append(block)
            cell = (_NOT_CALCULATED, b"")
            if not _is_unsaved(attributes, inside):
                cell = (_REPEAT.sub(b"", attributes).rstrip(b"/"), inside)
            cells.append(b"<table:table-cell%b>%b</table:table-cell>" % cell)
        require_room(blocks)
        packed = b"".join(b"%b>%b</table:table-row>" % (_ROW, row) for row in packed_rows(cells))
    formulas = dict(_formulas(table, sheet, names)) if has_formulas else {}
    return Survey(formulas, blocks, list(_merged(table))), packed


def _is_unsaved(attributes: bytes, inside: bytes | None) -> bool:
    return b"table:formula=" in attributes and not (inside or _SAVED.search(attributes))


def _is_compact(table: bytes) -> bool:
    seen = rows = columns = 0
    for row in table.split(_ROW)[1:]:
        if row.startswith((b"-", b"s")):  # a group of rows
            continue
        head, _end, cells = row.partition(b">")
        seen += _count(head)
        if (last := cells.rfind(b" office:")) >= 0:
            filled = cells[: cells.find(b">", last)]
            repeats = sum(int(count) - 1 for count in _REPEAT.findall(filled))
            tags = filled.count(b"<table:table-cell") + filled.count(b"<table:covered")
            rows, columns = seen, max(columns, tags + repeats)
    return is_compact(rows, columns, table.count(b"office:value-type"))


def _count(attributes: bytes) -> int:
    return int(found[1]) if (found := _REPEAT.search(attributes)) else 1


def _cells(table: bytes) -> Iterator[tuple[Block, bytes, bytes]]:
    """Each cell with a value or a formula: where it stands, its attributes and what is inside."""
    row = column = height = 0
    for found in _ROW_OR_CELL.finditer(table):
        of_row, _tag, of_cell, inside = found.groups()
        if of_row is not None:
            row, column, height = row + height, 0, _count(of_row)
            continue
        width = _count(of_cell)
        if _VALUE.search(of_cell) or b"table:formula=" in of_cell:
            yield Block(row, column, height, width), of_cell, inside or b""
        column += width


def _merged(table: bytes) -> Iterator[Merged]:
    """Reads no further than the row of the last, which in a long sheet is usually its header."""
    end = table.find(_ROW, table.rfind(b"-spanned=") + 1)
    rows = table if end < 0 else table[:end]
    for (top, first, _height, repeats), attributes, _inside in _cells(rows):
        if spans := {kind: int(count) - 1 for kind, count in _SPANNED.findall(attributes)}:
            for left in range(first, first + repeats):
                yield (top, left), (top + spans.get(b"rows", 0), left + spans.get(b"columns", 0))


def _formulas(
    table: bytes, sheet: str, names: dict[str, str]
) -> Iterator[tuple[Place, frozenset[Place]]]:
    top = takewhile(lambda cell: cell[0].row < FORMULA_ROWS, _cells(table))
    for (row, column, height, width), attributes, _inside in top:
        if found := _FORMULA.search(attributes):
            places = references(from_ods(_text(found[1] or found[2] or b"")), sheet, names, row)
            rows = range(row, min(row + height, FORMULA_ROWS))
            yield from ((at, places) for at in product(rows, range(column, column + width)))
