"""Workbooks: xlsx, xls and ods, at a cost that follows their filled cells."""

import datetime
import io
import zipfile
from collections.abc import Iterator

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ...core.errors import FrictionlabError
from ...core.files import MEGABYTE
from ...core.language import _
from .grid import LARGEST_UNPACKED, Cell, Grid, fill_down
from .workbook_layout import Survey, ragged, unpacked
from .workbook_ods import survey_ods
from .workbook_xls import read_xls
from .workbook_xlsx import survey_xlsx

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


def read_workbook(content: bytes) -> list[Grid]:
    """Every worksheet that is not hidden. No row ends in an empty cell."""
    try:
        return list(_zipped(content) if content.startswith(_ZIP) else read_xls(content, _cell))
    except (FrictionlabError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in calamine is not an Exception
        raise FrictionlabError(
            _("this workbook is damaged or has a password ({reason}).").format(reason=error),
            mend=_("Open it in a spreadsheet program and save it again, without a password."),
            code="unreadable-file",
        ) from None


def _zipped(content: bytes) -> Iterator[Grid]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        _require_small_when_unpacked(archive)
        is_ods = "content.xml" in archive.namelist()
        surveys, rewritten = (survey_ods if is_ods else survey_xlsx)(archive)
        content = _with_parts(archive, rewritten) if rewritten else content
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for one in book.sheets_metadata:
        if one.typ == SheetTypeEnum.WorkSheet and one.visible == SheetVisibleEnum.Visible:
            sheet = book.get_sheet_by_name(one.name, load_merged_cells=not is_ods)
            found = surveys.get(one.name, Survey())
            cells = (list(map(_cell, row)) for row in sheet.to_python(skip_empty_area=False))
            rows = unpacked(cells, found.packed) if found.packed else ragged(cells)
            merged = found.merged if is_ods else sheet.merged_cell_ranges
            fill_down(rows, merged)
            yield Grid(rows, one.name, formulas=found.formulas, merged=merged)


def _cell(value: object) -> Cell:
    if isinstance(value, float):
        return value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int):
        return float(value)
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min  # noqa: DTZ901
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(value).strip()


def _require_small_when_unpacked(archive: zipfile.ZipFile) -> None:
    if sum(part.file_size for part in archive.infolist()) > LARGEST_UNPACKED:
        cause = _("unpacked, it is larger than the limit of {size} MB.")
        raise FrictionlabError(
            cause.format(size=LARGEST_UNPACKED // MEGABYTE),
            mend=_("Save the readings alone, or as CSV."),
            code="too-large",
        )


def _with_parts(archive: zipfile.ZipFile, rewritten: dict[str, bytes]) -> bytes:
    with zipfile.ZipFile(content := io.BytesIO(), "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, rewritten.get(name) or archive.read(name))
    return content.getvalue()
