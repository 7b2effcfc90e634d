"""The cells of each kind of workbook, as the values that their formats show."""

import datetime
import io
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import pandas as pd

from yorklab.tables.formats.workbooks import archives
from yorklab.tables.formats.workbooks.archives import Refusal, Shown, check_unpacked, shown_as

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
Cells = list[list[object]]


class Percentage(float):
    """A fraction that its cell shows in percent."""


@dataclass
class Book:
    visible: dict[str, bool]  # by sheet
    read: Callable[[str], Cells]


def open_book(data: bytes) -> Book:
    with _guard():
        book = _open_zipped(data) if data.startswith(ZIP) else _open_xls(data)
    return Book(book.visible, _guard()(book.read))


@contextmanager
def _guard() -> Iterator[None]:
    try:
        yield
    except (Refusal, KeyboardInterrupt, SystemExit, ImportError):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise ValueError(
            "This is not a readable .xlsx, .xls or .ods workbook: it may be damaged, protected by "
            f"a password, or another kind of archive ({str(error)[:100]})"
        ) from None


def _formatted(value: object, shown: Shown | None, from_1904: bool) -> object:
    if shown == "duration" and isinstance(value, str | datetime.time):  # from an .ods file
        span = pd.to_timedelta(str(value), errors="coerce")
        return value if pd.isna(span) else span
    if not shown or not isinstance(value, int | float) or isinstance(value, bool):
        return value
    if shown == "percentage":
        return Percentage(value)
    if not abs(value) < (1e5 if shown == "duration" else 2.9e6):
        return value
    span = datetime.timedelta(milliseconds=round(value * 86_400_000))
    if shown == "duration":
        return span
    # Excel counts a 29 February 1900 that never was.
    origin = (1904, 1, 1) if from_1904 else (1899, 12, 31 if value < 60 else 30)
    moment = datetime.datetime(*origin) + span
    return value if value < 0 else moment.time() if value < 1 else moment


def _open_zipped(data: bytes) -> Book:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    archive = zipfile.ZipFile(io.BytesIO(data))
    formats, from_1904 = archives.inspect(archive)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def read(name: str) -> Cells:
        cells: Cells = [
            [*row] for row in book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        ]
        for i, j, shown in formats(name):
            if i < len(cells) and j < len(cells[i]):
                cells[i][j] = _formatted(cells[i][j], shown, from_1904)
        return cells

    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    return Book({sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in sheets}, read)


def _open_xls(data: bytes) -> Book:
    """By xlrd: on a damaged .xls file, calamine can ask for enough memory to end the process."""
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), formatting_info=True)
    codes = {key: entry.format_str for key, entry in book.format_map.items()}
    styles = [shown_as(xf.format_key, codes.get(xf.format_key)) for xf in book.xf_list]

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        shown: Shown | None = styles[cell.xf_index] or (
            "date" if cell.ctype == xlrd.XL_CELL_DATE else None
        )
        return (
            "" if cell.ctype == xlrd.XL_CELL_ERROR else _formatted(cell.value, shown, book.datemode)
        )

    def read(name: str) -> Cells:
        cells = [list(map(value, row)) for row in book.sheet_by_name(name).get_rows()]
        check_unpacked(sum(len(cell) for row in cells for cell in row if isinstance(cell, str)))
        return cells

    return Book({sheet.name: not sheet.visibility for sheet in book.sheets()}, read)
