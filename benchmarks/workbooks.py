"""What reading a workbook's cells costs, with a stray cell too:  python benchmarks/workbooks.py

Calamine alone lays out the whole rectangle, so it is given only the nearer stray cell. The
readings are simulated.
"""

import io
import random
import time
from collections.abc import Callable

import xlsxwriter
from measuring import Figure, report
from python_calamine import CalamineWorkbook

from frictionlab.acquisition.sheets.workbook import read_workbook


def workbook(rows: int, stray: str) -> bytes:
    chance = random.Random(rows)
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for row in range(rows):
            sheet.write_row(row, 0, [round(chance.random(), 5) for _column in range(3)])
        if stray:
            sheet.write(stray, 1)
    return content.getvalue()


def calamine(content: bytes) -> object:
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return book.get_sheet_by_index(0, load_merged_cells=True).to_python()


def seconds(read: Callable[[bytes], object], content: bytes) -> float:
    start = time.process_time()
    read(content)
    return time.process_time() - start


if __name__ == "__main__":
    figures = []
    for name, rows, stray, has_peer, at_most in (
        ("100,000 rows", 100_000, "", True, 3),
        ("100,000 rows and a cell at Z1048576", 100_000, "Z1048576", False, 8),
        ("10 rows and a cell at CA240000", 10, "CA240000", True, 0.2),
        ("10 rows and a cell at XFD1048576", 10, "XFD1048576", False, 0.2),
    ):
        content = workbook(rows, stray)
        peer = ("calamine", seconds(calamine, content)) if has_peer else None
        figures.append(Figure(name, seconds(read_workbook, content), "s", peer, at_most=at_most))
    report("Reading a workbook", figures)
