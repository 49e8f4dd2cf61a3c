"""Workbooks: their cells, their formulas and their limits. The readings are simulated."""

import datetime
import io
import math
import re
import tracemalloc
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlwt
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.table import Table
from workbooks import ods, xlsx

from frictionlab.acquisition.sheets import grid
from frictionlab.acquisition.sheets.workbook import read_workbook
from frictionlab.core.errors import FrictionlabError

SAVED = Path(__file__).with_name("workbooks")  # by LibreOffice: see make.py there
TABLE = [["Q (L/s)", "hf (m)"], [0.5, 0.25], [1.0, 0.75]]
SHEET = "xl/worksheets/sheet1.xml"
NUMBER = '<table:table-cell office:value-type="float" office:value="7"{}/>'


def edited(content, part, pattern, replacement):
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(new := io.BytesIO(), "w") as z,
    ):
        for name in old.namelist():
            data = old.read(name)
            if name == part:
                data, count = re.subn(pattern.encode(), replacement.encode(), data)
                assert count
            z.writestr(name, data)
    return new.getvalue()


def with_ods_rows(*rows, content=None):
    """Each is a count of repeats, and the row's cells."""
    row = '<table:table-row table:number-rows-repeated="{}">{}</table:table-row>'
    added = "".join(row.format(*one) for one in rows)
    return edited(content or ods(TABLE), "content.xml", "(?=</table:table>)", added)


def blanks(count):
    return f'<table:table-cell table:number-columns-repeated="{count}"/>'


def by_openpyxl(rows, change=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    if change:
        change(book.active)
    book.save(content := io.BytesIO())
    return content.getvalue()


def xls_with_a_stray():
    sheet = (book := xlwt.Workbook()).add_sheet("one")
    for index, row in enumerate(TABLE):
        for at, cell in enumerate(row):
            sheet.write(index, at, cell)
    sheet.write(65_535, 255, 7)
    book.save(content := io.BytesIO())
    return content.getvalue()


def one_grid(content):
    (found,) = read_workbook(content)
    return found


def places(*addresses):
    return {tuple(n - 1 for n in openpyxl.utils.coordinate_to_tuple(one)) for one in addresses}


@pytest.mark.parametrize(
    ("make", "last_row", "last_column"),
    [
        (lambda: xlsx({"a": TABLE}, lambda sheet: sheet.write("CA240000", 7)), 240_000, 79),
        (lambda: xlsx({"a": TABLE}, lambda sheet: sheet.write("XFD1048576", 7)), 2**20, 2**14),
        (
            lambda: with_ods_rows((2**20 - 4, blanks(9)), (1, blanks(16_383) + NUMBER.format(""))),
            2**20,
            2**14,
        ),
        (xls_with_a_stray, 2**16, 256),
    ],
)
def test_a_far_stray_cell_is_read_in_its_place_and_the_gap_is_not_laid_out(
    make, last_row, last_column
):
    content = make()
    tracemalloc.start()
    rows = one_grid(content).rows
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert rows[:3] == TABLE and not any(rows[3:-1])
    assert len(rows) == last_row and rows[-1] == [""] * (last_column - 1) + [7]
    assert peak < 40e6


@pytest.mark.parametrize("kind", ["xlsx", "ods"])
def test_a_stray_cell_changes_no_other_cell_or_formula(kind):
    content = (SAVED / f"ensaio.{kind}").read_bytes()
    if kind == "ods":
        stray = with_ods_rows((99_990, blanks(1)), (1, NUMBER.format("")), content=content)
    else:
        row = '<row r="100000"><c r="A100000"><v>7</v></c></row>'
        stray = edited(content, SHEET, "(?=</sheetData>)", row)
    plain, found = one_grid(content), one_grid(stray)
    assert found.rows[:9] == plain.rows and found.rows[-1] == [7]
    assert found.formulas == plain.formulas


def test_cells_with_no_address_follow_one_another():
    assert one_grid(edited(xlsx({"a": TABLE}), SHEET, r' r="\w+"', "")).rows == TABLE


def test_a_huge_merged_range_fills_only_rows_that_hold_something():
    content = xlsx({"a": [["", "", "pipe A"], *TABLE]}, lambda sheet: sheet.write("A900000", 7))
    merge = '<mergeCells><mergeCell ref="C1:XFD1048576"/></mergeCells>'
    rows = one_grid(edited(content, SHEET, "(?<=</sheetData>)", merge)).rows
    assert [row[2:] for row in rows if row] == [["pipe A"]] * 5


@pytest.mark.parametrize("far", [0, 50_000])
def test_a_merged_ods_cell_holds_for_each_of_its_rows(far):
    merged = NUMBER.format(' table:number-columns-spanned="1" table:number-rows-spanned="2"')
    other = NUMBER.format("").replace("7", "8")
    content = with_ods_rows(
        (1 + far, blanks(2)),
        (1, other + merged),
        (1, other + "<table:covered-table-cell/>"),
        (1, other),
    )
    assert one_grid(content).rows[-3:] == [[8, 7], [8, 7], [8]]


def test_a_cell_merged_across_holds_for_each_column_once_the_grid_is_turned():
    book, spanning = xlwt.Workbook(), NUMBER.format(' table:number-columns-spanned="2"')
    sheet = book.add_sheet("one")
    sheet.write_merge(0, 0, 0, 1, 7)
    sheet.write(1, 0, 7)
    sheet.write(1, 1, 7)
    book.save(old := io.BytesIO())
    opened = with_ods_rows((1, spanning), (1, NUMBER.format("") * 2), content=ods([[]]))
    for content in (old.getvalue(), opened):
        assert one_grid(content).rows[-2:] == [[7], [7, 7]]
        assert [row[-2:] for row in one_grid(content).turned().rows] == [[7, 7], [7, 7]]


def test_repeated_ods_cells_and_rows_are_read_and_blank_ones_at_the_end_dropped():
    twice = NUMBER.format(' table:number-columns-repeated="2"')
    content = with_ods_rows((50_000, blanks(9)), (2, blanks(1) + twice), (10**6, blanks(16_384)))
    assert one_grid(content).rows[50_002:] == [[], ["", 7, 7], ["", 7, 7]]


@pytest.mark.parametrize(
    "rows",
    [
        [(grid.MOST_ROWS + 1, NUMBER.format(""))],
        [(10**4, NUMBER.format(' table:number-columns-repeated="16384"'))],
        [(10**15, blanks(1)), (1, NUMBER.format(""))],
    ],
)
def test_what_is_past_a_limit_is_refused_before_it_is_laid_out(rows):
    with pytest.raises(FrictionlabError) as caught:
        read_workbook(with_ods_rows(*rows))
    assert caught.value.code == "too-large"


def test_a_workbook_that_unpacks_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("frictionlab.acquisition.sheets.workbook.LARGEST_UNPACKED", 10**6)
    with zipfile.ZipFile(bomb := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * (10**6 + 1))
    with pytest.raises(FrictionlabError) as caught:
        read_workbook(bomb.getvalue())
    assert caught.value.code == "too-large"


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("=A2/$B$3", ["A2", "B3"]),
        ("=5/60*1E3", []),
        ('=IF(A2>0,LOG10(B2),"A3")', ["A2", "B2"]),
        ("=AVERAGE(A2:B3)", ["A2", "A3", "B2", "B3"]),
        ("=SUM(A2:B900)", ["A2", "B2", "A900", "B900"]),
        ("=SUM(A:A)", ["A1", "A1048576"]),
        ("=Other!A1+'Day 2'!A1:B2+[1]Sheet!A3+Sheet!B2", ["B2"]),
        ("=2*Bore", ["B3"]),
        ("=Readings[[#This Row],[hf (m)]]/2", ["B2"]),
    ],
)
def test_a_formula_gives_the_cells_of_its_own_worksheet_that_it_refers_to(formula, expected):
    def change(sheet):
        sheet["C2"] = formula
        sheet.parent.defined_names["bore"] = DefinedName("bore", attr_text="Sheet!$B$3")
        sheet.add_table(Table(displayName="Readings", ref="A1:B3"))

    assert one_grid(by_openpyxl(TABLE, change)).formulas == {(1, 2): places(*expected)}


def test_a_shared_formula_moves_with_its_cell_except_where_it_is_fixed():
    content = by_openpyxl([[1, 2, "=A1"], [3, 4, "=A2"]])
    first = '<f t="shared" ref="C1:C2" si="0">A1*B$1</f>'
    content = edited(content, SHEET, "<f>A1</f>", first)
    content = edited(content, SHEET, "<f>A2</f>", '<f t="shared" si="0"/>')
    assert one_grid(content).formulas == {(0, 2): places("A1", "B1"), (1, 2): places("A2", "B1")}


def test_every_cell_of_an_array_formula_is_a_formula():
    content = xlsx({"a": TABLE}, lambda sheet: sheet.write_array_formula("C2:C3", "{=A2:A3*2}"))
    assert one_grid(content).formulas == dict.fromkeys(places("C2", "C3"), places("A2", "A3"))


def test_an_ods_formula_leaves_out_other_worksheets():
    formula = ' table:formula="of:=IF([.A2]>0;SUM([.$B$2:.B3]);[$Other.A1:.A2]+[$one.A3])"'
    found = one_grid(with_ods_rows((1, NUMBER.format(formula))))
    assert found.formulas == {(3, 0): places("A2", "B2", "B3", "A3")} and found.rows[3] == [7]


@pytest.mark.parametrize(
    "make",
    [
        lambda: by_openpyxl([*TABLE, ["=A3*2"]]),
        lambda: xlsx({"a": [*TABLE, ["=A3*2"]]}),  # which saves 0 as the value
        lambda: with_ods_rows((1, '<table:table-cell table:formula="of:=[.A3]*2"/>')),
    ],
)
def test_a_formula_that_was_never_calculated_is_neither_blank_nor_zero(make):
    assert one_grid(make()).rows == [*TABLE, ["#N/A"]]


def test_a_formula_that_gave_zero_or_empty_text_keeps_it():
    def formulas(sheet):
        for at, value in enumerate((0, 2, "x")):
            sheet.write_formula(3, at, "=A1", value=value)

    content = edited(xlsx({"a": TABLE}, formulas), SHEET, "<v>x</v>", "<v></v>")
    assert one_grid(content).rows[3] == [0, 2]


def test_dates_times_and_truth_in_xls_are_the_text_that_they_are_in_xlsx():
    cells = [
        (datetime.datetime(2026, 11, 3, 9, 30), "yyyy-mm-dd hh:mm"),  # noqa: DTZ001
        (1.5, "[h]:mm:ss"),
        (True, "General"),
    ]
    sheet = (book := xlwt.Workbook()).add_sheet("one")
    for at, (value, style) in enumerate(cells):
        sheet.write(0, at, value, xlwt.easyxf(num_format_str=style))
    book.save(content := io.BytesIO())
    assert one_grid(content.getvalue()).rows == [["2026-11-03 09:30:00", "36:00:00.000", "true"]]


@pytest.mark.parametrize("kind", ["xlsx", "ods", "xls"])
def test_libreoffice_saves_the_same_cells_in_each_format(kind):
    found = one_grid((SAVED / f"ensaio.{kind}").read_bytes())
    assert found.rows[1:5] == [["Data", "2026-11-03"], ["D (mm)", 25.4], ["L (m)", 3.632], []]
    assert found.rows[7] == pytest.approx(["9:35:30.000", 20, 25.25, 1.375, 0.975, 20 / 25.25, 0.4])
    if kind != "xls":
        assert len(found.formulas) == 6 and found.formulas[7, 6] == places("D8", "E8")


@pytest.mark.parametrize("kind", ["xlsx", "ods", "xls", "csv"])
def test_what_libreoffice_saved_in_portuguese_gives_the_f_worked_by_hand(cli, kind):
    readings = [(0.020 / 40.5, 0.175), (0.020 / 25.25, 0.4), (0.030 / 24.75, 0.84)]
    by_hand = [math.pi**2 * 9.80665 * 0.0254**5 * h / (8 * 3.632 * q**2) for q, h in readings]
    (summary,) = cli.json("import", SAVED / f"ensaio.{kind}")
    assert [point["f"] for point in summary["points"]] == pytest.approx(by_hand, rel=1e-6)
