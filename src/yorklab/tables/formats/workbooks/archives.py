"""What calamine does not tell of a zipped workbook: the room it needs, and its cells' formats."""

import posixpath
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import product
from typing import IO, Literal
from xml.etree import ElementTree
from xml.parsers import expat

from yorklab.tables.source import MAX_BYTES, MAX_CELLS, MAX_COLUMNS, MAX_LINES

MAX_UNPACKED = 5 * MAX_BYTES
Shown = Literal["percentage", "duration", "date"]
#: For a sheet's name, the row, column and format of the cells whose format matters.
Formats = Callable[[str], Iterable[tuple[int, int, Shown]]]

_FILLED_CELL = re.compile(rb"<(?:\w+:)?c\s[^>]*?\br=[\"']([A-Za-z]+)(\d+)[^>]*(?<!/)>")
_SHARED_TEXT = re.compile(rb"t=[\"']s[\"'][^>]*>\s*<(?:\w+:)?v>\s*(\d+)")
_EAST_ASIAN_DATES = {*range(27, 37), *range(50, 59), *range(71, 82)}


class Refusal(ValueError):
    """A limit was passed; every other failure means a damaged workbook."""


def shown_as(number: int, code: str | None) -> Shown | None:
    """What an Excel format makes of a number, where a library may overlook it."""
    bare = re.sub(r'"[^"]*"|[\\_*].', "", code or "")
    if "%" in bare or (not code and number in (9, 10)):
        return "percentage"
    if re.search(r"(?i)\[(h+|m+|s+)\]", bare) or (not code and number == 46):
        return "duration"
    return "date" if not code and number in _EAST_ASIAN_DATES else None


def inspect(archive: zipfile.ZipFile) -> tuple[Formats, bool]:
    """Refuse a workbook that would fill the memory. Gives its formats, and if day 0 is in 1904.

    A sheet is held as a full rectangle, so two cells in far corners are enough for that, and a
    text that the file holds once is copied into every cell that shows it.
    """
    size = sum(member.file_size for member in archive.infolist())
    check_unpacked(size)
    paths = {path.lower(): path for path in archive.namelist()}
    if "xl/workbook.bin" in paths:
        raise Refusal("Binary .xlsb workbooks are not read: save this one as .xlsx")
    ods = _inspect_ods(archive.open("content.xml"), size) if "content.xml" in paths else None
    shared = b"".join(archive.read(paths[p]) for p in paths if p.endswith("sharedstrings.xml"))
    lengths = list(map(len, re.split(rb"<(?:\w+:)?si\b", shared)))[1:]
    for path in sorted(set(paths.values()) - {"content.xml"}):
        with archive.open(path) as file:
            rows, columns, end = 0, 0, b""
            while block := file.read(1 << 20):
                block = end + block
                if found := _FILLED_CELL.findall(block):
                    letters, numbers = map(set, zip(*found, strict=True))
                    rows = max(rows, *map(int, numbers))
                    columns = max(columns, *map(_column_number, letters))
                    _check_span(rows, columns)
                size += sum(sum(lengths[int(n) : int(n) + 1]) for n in _SHARED_TEXT.findall(block))
                check_unpacked(size)
                end = block[-500:]
    return (ods, False) if ods else _xlsx_formats(archive, paths)


def _xlsx_formats(archive: zipfile.ZipFile, paths: dict[str, str]) -> tuple[Formats, bool]:
    def find(path: str, pattern: str) -> list[dict[str, str]]:
        """The attributes of some elements of a part, without their namespaces."""
        tree = ElementTree.fromstring(archive.read(paths[path]) if path in paths else b"<none/>")
        found = tree.iterfind(".//{*}" + pattern.replace("/", "/{*}"))
        return [{key.rpartition("}")[2]: v for key, v in node.items()} for node in found]

    codes = {f["numFmtId"]: f["formatCode"] for f in find("xl/styles.xml", "numFmts/numFmt")}
    numbers = [xf.get("numFmtId", "0") for xf in find("xl/styles.xml", "cellXfs/xf")]
    styles = {str(n): s for n, id in enumerate(numbers) if (s := shown_as(int(id), codes.get(id)))}
    targets = {r["Id"]: r["Target"] for r in find("xl/_rels/workbook.xml.rels", "Relationship")}
    sheets = {
        sheet["name"]: targets.get(sheet.get("id", ""), "")
        for sheet in find("xl/workbook.xml", "sheet")
    }

    def formats(name: str) -> Iterable[tuple[int, int, Shown]]:
        if not styles:
            return []
        found, row, column = [], 0, 0

        def start(tag: str, attributes: dict[str, str]) -> None:
            nonlocal row, column
            if (tag := tag.rpartition(":")[2]) == "row":
                row, column = int(attributes.get("r", row + 1)), 0
            elif tag == "c":
                place = attributes.get("r", "").rstrip("0123456789")
                column = _column_number(place.encode()) if place else column + 1
                if shown := styles.get(attributes.get("s", "0")):
                    found.append((row - 1, column - 1, shown))

        parser = expat.ParserCreate()
        parser.StartElementHandler = start
        path = posixpath.normpath(posixpath.join("/xl", sheets[name]))[1:]
        parser.ParseFile(archive.open(paths[path.lower()]))
        return found

    settings = find("xl/workbook.xml", "workbookPr")
    return formats, any(setting.get("date1904") in ("1", "true") for setting in settings)


def _column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**place for place, code in enumerate(letters.upper()[:8][::-1]))


def _inspect_ods(file: IO[bytes], size: int) -> Formats:
    """Follow the counts by which an .ods file repeats its rows, cells and spaces."""
    row = column = widest = 0
    rows, columns, sheet = range(1), range(1), ""
    marked: dict[str, list[tuple[range, range, Shown]]] = defaultdict(list)
    durations: set[str | None] = set()  # the styles in which hours may pass 24
    defaults: list[str] = []  # each column's style

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, widest, rows, columns, sheet
        if tag == "table:table":
            row, widest, sheet = 0, 0, attributes.get("table:name", "")
            defaults.clear()
        elif attributes.get("number:truncate-on-overflow") == "false" or (
            attributes.get("style:data-style-name") in durations
        ):
            durations.add(attributes.get("style:name", ""))
        elif tag == "table:table-column":
            repeats = min(int(attributes.get("table:number-columns-repeated", 1)), MAX_COLUMNS)
            defaults.extend([attributes.get("table:default-cell-style-name", "")] * repeats)
            del defaults[MAX_COLUMNS:]
        elif tag == "table:table-row":
            rows = range(row, row + int(attributes.get("table:number-rows-repeated", 1)))
            row, column = rows.stop, 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            columns = range(
                column, column + int(attributes.get("table:number-columns-repeated", 1))
            )
            column = columns.stop
            if held := attributes.get("office:value-type") or attributes.get("office:value"):
                widest = max(widest, column)
                _check_span(row, widest)
                add(len(attributes.get("office:string-value", "")))
            style = attributes.get(
                "table:style-name", "".join(defaults[columns.start : column][:1])
            )
            if held == "percentage" or (held == "time" and style in durations):
                marked[sheet].append(
                    (rows, columns, "duration" if held == "time" else "percentage")
                )
        elif tag == "text:s":
            add(int(attributes.get("text:c", 1)))

    def add(characters: int) -> None:
        nonlocal size
        size += max(characters, 0) * len(rows) * len(columns)
        check_unpacked(size)

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.CharacterDataHandler = lambda text: add(len(text.strip()))
    parser.ParseFile(file)
    return lambda name: ((i, j, shown) for a, b, shown in marked[name] for i, j in product(a, b))


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED:
        raise Refusal(
            f"The workbook unpacks to at least {size / 1e6:,.0f} MB, over the limit of "
            f"{MAX_UNPACKED / 1e6:.0f} MB: save the sheet as CSV"
        )


def _check_span(rows: int, columns: int) -> None:
    if rows > MAX_LINES or columns > MAX_COLUMNS or rows * columns > MAX_CELLS // 2:
        raise Refusal(
            f"A sheet spans at least {rows:,} rows and {columns:,} columns, over the limit of "
            f"{MAX_COLUMNS:,} columns or {MAX_CELLS // 2:,} cells: copy the table to a new workbook"
        )
