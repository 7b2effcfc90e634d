"""A sheet of an .xlsx, .xls or .ods workbook, read as lines of tab-separated cells.

`opening` gives the cells of each kind of workbook, with the help of `archives`, which looks inside
the zipped kinds for sizes and cell formats.
"""

import datetime
import unicodedata
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal

import pandas as pd

from yorklab.tables.columns.names import affix, has_word, is_uncertainty
from yorklab.tables.formats.workbooks.opening import OLE, ZIP, Book, Cells, Percentage, open_book
from yorklab.tables.messages import quote, quoted
from yorklab.tables.options import Options
from yorklab.tables.text.cells import decimal_mark, has_value, kind
from yorklab.tables.text.parsing import read_lines
from yorklab.tables.text.sections import worth
from yorklab.tables.text.splitting import join

_WITHIN = " / "  # between a sheet's name, which cannot hold a slash, and that of a table on it


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, OLE))


def read_workbook(data: bytes, options: Options) -> pd.DataFrame:
    """The sheet asked for, or else the one that holds the measurements."""
    book = open_book(data)
    names = list(book.visible)
    options.sheets += names
    name, within, _ = str(options.sheet).partition(_WITHIN)
    choice = options.sheet if within and name in names else None
    if options.sheet is None:
        name, cells = _first_table(book, options.notes)
    else:
        name = name if choice else options.chosen(names, "workbook")
        cells = book.read(name)
    _show_percentages(cells, options.notes)
    # Numbers are written with the mark that numbers stored as text use, so that both read alike.
    texts = {cell.strip() for row in cells for cell in row if isinstance(cell, str)}
    numbers = [text for text in texts if ("," in text or "." in text) and kind(text) == "value"]
    marks = set(map(decimal_mark, numbers)) - {""}
    decimal = options.decimal or ("," if marks == {","} else None)
    if not any("," in text for text in numbers):
        decimal = decimal or "."
    lines = [_line(row, decimal) for row in cells]
    try:
        as_text = replace(options, sep="\t", decimal=decimal, sheet=choice)
        table = read_lines(lines or [""], as_text, name + _WITHIN)
    except ValueError as error:
        others = [other for other in names if other != name]
        hint = f". Other sheets, to choose with sheet=: {quoted(others)}" if others else ""
        raise ValueError(f"Sheet {quote(name)}: {error}{hint}") from None
    table.attrs["sheet"] = choice or name
    return table


def _first_table(book: Book, notes: list[str]) -> tuple[str, Cells]:
    """The first visible sheet that no later one far outweighs in measurements."""
    shown = [name for name, visible in book.visible.items() if visible] or list(book.visible)
    best: tuple[float, str, Cells] = (-1, "", [])
    for name in shown:
        cells = book.read(name)
        rows = [[_text(cell, None) for cell in row] for row in cells[:100]]
        heading = next((row for row in rows if sum(map(bool, row)) > 1), [])
        rows = [row for row in rows if has_value(row)]
        several, weight = worth(heading, rows, len(rows))
        weight = (weight + len(rows) / 10) * (1 if several else 0.05) + bool(cells) / 1000
        if weight > 10 * best[0]:
            best = weight, name, cells
        if best[0] > 10:
            break
    _, name, cells = best
    if not name:
        raise ValueError("The workbook has no sheet of cells")
    if others := [other for other in shown if other != name]:
        notes.append(
            f"Read the sheet {quote(name)}. The workbook also has {quoted(others)}; "
            "choose one with sheet=."
        )
    return name, cells


def _show_percentages(cells: Cells, notes: list[str]) -> None:
    """A cell shown as 5% holds 0.05. It becomes 5 under a heading in percent, and 5% where it is
    the uncertainty of a plain number. Elsewhere it is the fraction that it holds.
    """
    firsts: dict[int, int] = {}
    for i, row in enumerate(cells):
        if Percentage in map(type, row):
            firsts = {j: i for j, cell in enumerate(row) if type(cell) is Percentage} | firsts
    fractions: dict[int, str] = {}
    headings = {}
    for j, first in firsts.items():
        above = [row[j] for row in cells[:first] if j < len(row)]
        headings[j] = " ".join([c for c in above if isinstance(c, str) and kind(c) == "word"][-2:])
    for j, heading in sorted(headings.items(), key=lambda item: is_uncertainty(item[1])):
        stated = "%" in heading or has_word(heading, "pct", "percent")
        absolute = j - 1 in fractions or any(affix(heading, other) for other in fractions.values())
        if not stated and (absolute or not is_uncertainty(heading)):
            fractions[j] = heading
            continue
        for row in cells:
            if j < len(row) and type(row[j]) is Percentage:
                shown = Decimal(repr(row[j])) * 100
                row[j] = float(shown) if stated else _Shown(shown)
    if fractions:
        named = quoted(fractions.values())
        notes.append(
            f"Cells formatted as percentages are read as fractions, 5% as 0.05, in {named}."
        )


class _Shown(float):
    """A number that is written with a percent sign."""


def _line(row: Iterable[object], decimal: str | None) -> str:
    line = join((_text(cell, decimal) for cell in row), "\t")
    return line.replace("\r\n", "\n").replace("\r", " ").replace("\0", " ")


def _text(cell: object, decimal: str | None) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0") if abs(cell) < 1e15 else repr(cell)
        return text.replace(".", decimal or ".") + ("%" if isinstance(cell, _Shown) else "")
    if isinstance(cell, datetime.timedelta):
        return str(pd.Timedelta(cell).round("ms"))
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ")
    return unicodedata.normalize("NFC", str(cell).strip())
