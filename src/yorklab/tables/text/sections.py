"""The tables of a file that holds several, and the choice among them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from yorklab._base import listing
from yorklab.tables.columns.names import is_bookkeeping
from yorklab.tables.messages import lines_at, quote
from yorklab.tables.options import Options
from yorklab.tables.text.cells import has_value, is_moment, kind
from yorklab.tables.text.splitting import Row, Text, is_comment, split


@dataclass
class _Section:
    start: int  # with its titles
    header: int | None = None
    name: str = ""
    end: int = 0
    body: Sequence[int] = ()  # its lines with numbers
    width: int = 0  # the number of its column names
    worth: tuple[bool, float] = (False, 0)  # several numbers a row; how many in all


def keep_one_table(text: Text, options: Options, prefix: str) -> str:
    """Blank all but the table asked for, or else the one with the most measurements.

    Returns the table's name, if there was a choice.
    """
    lines, top = text.lines, text.top
    sections = _sections(text)
    best = sections[0] if top or options.header is True else max(sections, key=lambda s: s.worth)
    tables = [s for s in sections if s is best or (s.width > 2 or s.width and s.worth[0])]
    names: list[str] = []
    for n, table in enumerate(tables if tables[1:] else ()):
        name = prefix + (table.name or f"table {n + 1}")
        table.name = f"{name} ({n + 1})" if name in names else name
        names.append(table.name)
    if not top:
        options.sheets += names
        if options.sheet is not None:
            best = tables[names.index(options.chosen(names, "file"))]
    if names and options.sheet is None:
        others = [table for table in tables if table is not best]
        other = max(others, key=lambda table: table.worth)
        ways = [] if top else [f"sheet={other.name!r}"]
        ways += [f"header={other.header + 1}"] if other.header is not None else []
        where = listing([f"{quote(table.name)} from line {table.start + 1}" for table in others], 3)
        options.notes.append(
            f"Read the table that starts on line {(best.header or best.start) + 1}, and left out "
            f"{where}. To read another, pass {' or '.join(ways)}."
        )
    for section in sections:
        prose = text.sep == " " and not section.worth[0]
        if (rows := section.body) and not (section in tables or prose):
            side = "above" if section.start < best.start else "below"
            options.notes.append(
                f"Left out {lines_at(rows)}, {side} the table: {quote(lines[rows[0]])}."
            )
    lines[: best.start] = [""] * best.start
    del lines[best.end :]
    return best.name if names and not top else ""


def _sections(text: Text) -> list[_Section]:
    """A table starts where a run of lines without numbers holds new names, with values below."""
    lines, sep, top = text.lines, text.sep, text.top
    wordy, sections = [i for i in text.wordy if i >= top], [_Section(top)]
    known: list[Row] = []  # the last table's lines of names
    for _, run in groupby(enumerate(wordy), key=lambda item: item[1] - item[0]):
        gap = [i for _, i in run]
        filled = [i for i in gap[-200:] if not text.is_blank(i)]
        if not filled or gap[-1] + 1 == len(lines):
            continue
        below = text.row(gap[-1] + 1)
        rows = {i: split(lines[i].lstrip("# "), sep) for i in filled}
        heads = [i for i in filled if _heads(rows[i], below, sep, is_comment(lines[i]))]
        if not heads or any(rows[i] in known for i in heads):
            continue
        header = heads[-1]
        while header - 1 in heads:
            header -= 1
        last = sections[-1]
        opening = last.header is None and header - top < 30
        apart = header > gap[0] or len(below) != len(text.row(gap[0] - 1))
        if gap[0] == top:
            last.header = header
        elif (
            opening or apart or set(rows[header]) & {name for row in known for name in row if name}
        ):
            start = next((i for i in gap if i not in rows and i < header), gap[0])
            sections.append(last := _Section(start, header))
        else:
            continue  # a row of words such as "failed"
        titles = [rows[i] for i in filled if last.start <= i < header]
        titles = [row for row in titles if sep == " " or sum(map(bool, row)) == 1]
        last.name = " ".join(titles[-1]).strip("[]:=*- ")[:40].strip() if titles else ""
        known = [rows[i] for i in heads]
    skipped = set(wordy)
    for section, end in zip(sections, [*(s.start for s in sections[1:]), len(lines)], strict=True):
        section.end = end
        if sections[1:]:
            section.body = body = [i for i in range(section.start, end) if i not in skipped]
            names = [] if section.header is None else text.row(section.header)
            section.width = sum(map(bool, names))
            section.worth = worth(names, list(map(text.row, body[:20])), len(body))
    return sections


def _heads(row: Row, below: Row, sep: str, commented: bool) -> bool:
    """Whether `row` gives different names to most of the values in the row below."""
    named = [cell for cell in row if cell]
    values = [j for j, cell in enumerate(below) if kind(cell) == "value"]
    if len(set(named)) < max(2, len(named) / 2 + 1) or has_value(named):
        return False
    if below[0].endswith((":", "=")):  # a setting and its value
        return False
    if sep == " " and len(values) < len(below) / 2:
        return False
    covered = sum(j < len(row) and kind(row[j]) == "word" for j in values)
    return covered > len(values) / 2 and (len(row) == len(below) or (sep == " " and not commented))


def worth(names: Row, sample: list[Row], rows: int) -> tuple[bool, float]:
    """How much a table looks like measurements. Whole numbers count little, dates nothing."""
    skipped = {j for j, name in enumerate(names) if is_bookkeeping(name)}
    values = [[(j, c) for j, c in enumerate(row) if kind(c) == "value"] for row in sample]
    numbers = [c for row in values for j, c in row if j not in skipped and not is_moment(c)]
    weight = sum(0.2 if re.fullmatch(r"[-+]?\d+", cell) else 1 for cell in numbers)
    several = sum(map(len, values)) > 1.5 * len(sample)
    return several, weight * rows / max(len(sample), 1)
