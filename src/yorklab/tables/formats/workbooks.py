"""A sheet of an .xlsx, .xls or .ods workbook, as lines of tab-separated cells."""

import datetime
import io
import re
import unicodedata
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import IO
from xml.parsers import expat

import pandas as pd

from yorklab.tables.messages import quote, some
from yorklab.tables.options import Options
from yorklab.tables.source import MAX_BYTES, MAX_CELLS, MAX_COLUMNS, MAX_LINES
from yorklab.tables.text.cells import decimal_mark, kind
from yorklab.tables.text.parsing import read_lines
from yorklab.tables.text.splitting import join

MAX_UNPACKED = 5 * MAX_BYTES
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb"<(?:\w+:)?c\s[^>]*?\br=[\"']([A-Za-z]+)(\d+)[^>]*(?<!/)>")
_PERCENT = re.compile(rb'<xf [^>]*numFmtId="(9|10)"')

Cells = Sequence[Sequence[object]]


class _Refusal(ValueError):
    """A limit was passed; every other failure means a damaged workbook."""


def is_workbook(data: bytes) -> bool:
    """Whether a file starts as an .xlsx, .xls or .ods workbook does.

    Parameters
    ----------
    data : bytes
        The file's content.

    Returns
    -------
    bool
    """
    return data.startswith((_ZIP, _OLE))


def _open(data: bytes) -> tuple[dict[str, bool], Callable[[str], Cells], bool]:
    """Which sheets are visible, a reader of their cells, and whether percentages are shown."""
    with _guard():
        percentages = data.startswith(_ZIP) and _inspect(data)
        return *(_open_zipped if data.startswith(_ZIP) else _open_xls)(data), percentages


def sheet_names(data: bytes) -> list[str]:
    """What `read_table` offers as `sheet`, even where the sheet it would take cannot be read.

    Parameters
    ----------
    data : bytes
        The file's content.

    Returns
    -------
    list of str
        Empty if there is nothing to choose from.
    """
    try:
        return list(_open(data)[0]) if is_workbook(data) else []
    except ValueError:
        return []


def read_workbook(data: bytes, options: Options) -> pd.DataFrame:
    """The sheet asked for, or else the first visible one that holds a table of values."""
    visible, read, percentages = _open(data)
    names = list(visible)
    if options.sheet is not None:
        name = _choose(options.sheet, names)
        with _guard():
            cells = read(name)
    else:
        with _guard():
            shown = [name for name in names if visible[name]] or names
            name = next((name for name in shown if _has_table(cells := read(name))), "")
            if not name:
                name = next((name for name in shown if (cells := read(name))), shown[0])
        if others := [quote(other) for other in shown if other != name]:
            options.notes.append(
                f"Read the sheet {quote(name)}. The workbook also has {some(others)}; "
                "choose one with sheet=."
            )
    # Numbers are written with the mark that numbers stored as text use, so that both read alike.
    texts = {cell.strip() for row in cells for cell in row if isinstance(cell, str)}
    numbers = [text for text in texts if ("," in text or "." in text) and kind(text) == "value"]
    marks = set(map(decimal_mark, numbers)) - {""}
    decimal = options.decimal or ("," if marks == {","} else None)
    if not any("," in text for text in numbers):
        decimal = decimal or "."
    lines = [_line(row, decimal) for row in cells]
    try:
        table = read_lines(lines or [""], replace(options, sep="\t", decimal=decimal))
    except ValueError as error:
        others = [quote(other) for other in names if other != name]
        hint = f". Other sheets, to choose with sheet=: {some(others)}" if others else ""
        raise ValueError(f"Sheet {quote(name)}: {error}{hint}") from None
    small = [
        quote(str(name))
        for name, column in table.items()
        if "%" in str(name) and column.dtype.kind == "f" and column.abs().max() <= 1
    ]
    if percentages and small:
        options.notes.append(
            f"Cells formatted as percentages are read as fractions, 5% as 0.05: see {some(small)}."
        )
    table.attrs |= {"sheets": names, "sheet": name}
    return table


@contextmanager
def _guard() -> Iterator[None]:
    try:
        yield
    except (_Refusal, KeyboardInterrupt, SystemExit, ImportError):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise ValueError(
            "This is not a readable .xlsx, .xls or .ods workbook: it may be damaged, protected by "
            f"a password, or another kind of archive ({str(error)[:100]})"
        ) from None


def _choose(sheet: str | int, names: list[str]) -> str:
    if isinstance(sheet, str) and sheet in names:
        return sheet
    if type(sheet) is int and 0 <= sheet < len(names):
        return names[sheet]
    raise ValueError(f"The workbook has no sheet {sheet!r}, only {', '.join(map(quote, names))}")


def _has_table(cells: Cells) -> bool:
    counts = [sum(kind(_text(cell, None)) == "value" for cell in row) for row in cells[:200]]
    return sum(number > 1 for number in counts) > 1 or sum(map(bool, counts)) > 4


def _line(row: Iterable[object], decimal: str | None) -> str:
    line = join((_text(cell, decimal) for cell in row), "\t")
    return line.replace("\r\n", "\n").replace("\r", " ").replace("\0", " ")


def _text(cell: object, decimal: str | None) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0") if abs(cell) < 1e15 else repr(cell)
        return text.replace(".", ",") if decimal == "," else text
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ")
    return unicodedata.normalize("NFC", str(cell).strip())


def _open_zipped(data: bytes) -> tuple[dict[str, bool], Callable[[str], Cells]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    visible = {
        sheet.name: sheet.visible == SheetVisibleEnum.Visible
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    }
    return visible, lambda name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)


def _open_xls(data: bytes) -> tuple[dict[str, bool], Callable[[str], Cells]]:
    """By xlrd: on a damaged .xls file, calamine can ask for enough memory to end the process."""
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO())

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return "" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    def read(name: str) -> Cells:
        return [list(map(value, row)) for row in book.sheet_by_name(name).get_rows()]

    return {sheet.name: not sheet.visibility for sheet in book.sheets()}, read


def _inspect(data: bytes) -> bool:
    """Refuse a workbook that would fill the memory. Returns whether it shows percentages.

    A sheet is held as a full rectangle, so two cells in far corners are enough for that.
    """
    percentages = False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > MAX_UNPACKED:
            raise _Refusal(
                f"The workbook unpacks to {size / 1e6:,.0f} MB, over the limit of "
                f"{MAX_UNPACKED / 1e6:.0f} MB: save the sheet as CSV"
            )
        if "xl/workbook.bin" in archive.namelist():
            raise _Refusal("Binary .xlsb workbooks are not read: save this one as .xlsx")
        for member in archive.infolist():
            with archive.open(member) as file:
                if member.filename == "content.xml":
                    percentages |= _inspect_ods(file)
                    continue
                rows, columns, end = 0, 0, b""
                while block := file.read(1 << 20):
                    block = end + block
                    if found := _FILLED_CELL.findall(block):
                        letters, numbers = map(set, zip(*found, strict=True))
                        rows = max(rows, *map(int, numbers))
                        columns = max(columns, *map(_column_number, letters))
                        _check_span(rows, columns)
                    if member.filename.endswith("styles.xml"):
                        percentages |= bool(_PERCENT.search(block.partition(b"<cellXfs")[2]))
                        percentages |= bool(re.search(rb'formatCode="[0#.,]+ ?%', block))
                    end = block[-500:]
    return percentages


def _column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**place for place, code in enumerate(letters.upper()[:8][::-1]))


def _inspect_ods(file: IO[bytes]) -> bool:
    """Follow the counts by which an .ods file repeats its rows and cells."""
    row = column = widest = 0
    percentages = False

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, widest, percentages
        if tag == "table:table":
            row = widest = 0
        elif tag == "table:table-row":
            row, column = row + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            column += int(attributes.get("table:number-columns-repeated", 1))
            if held := attributes.get("office:value-type") or attributes.get("office:value"):
                widest, percentages = max(widest, column), percentages or held == "percentage"
                _check_span(row, widest)

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.ParseFile(file)
    return percentages


def _check_span(rows: int, columns: int) -> None:
    if rows > MAX_LINES or columns > MAX_COLUMNS or rows * columns > MAX_CELLS // 2:
        raise _Refusal(
            f"A sheet spans at least {rows:,} rows and {columns:,} columns, over the limit of "
            f"{MAX_COLUMNS:,} columns or {MAX_CELLS // 2:,} cells: copy the table to a new workbook"
        )
