"""Choosing the lines that are rows of the table, and bringing them to one width."""

import re
from collections import defaultdict

import numpy as np

from yorklab._base import count
from yorklab.tables.messages import lines_at, quote
from yorklab.tables.source import check_shape
from yorklab.tables.text.cells import kind
from yorklab.tables.text.header import Layout
from yorklab.tables.text.splitting import Row, Text, is_aside, is_comment, join, split

_TOTAL = r"(grand )?totals?|sum|summe|gesamt|mean|average|avg|median|mittelwert|moyenne"
_SUMMARY = re.compile(rf"({_TOTAL})\W*", re.IGNORECASE)
_STATISTIC = re.compile(
    rf"({_TOTAL}|s\.?d|s\.?e|sem|rsd|st(an)?d(ard)?\W*(dev\w*|err\w*)?|min\w*|max\w*|n|count)\W*",
    re.IGNORECASE,
)
_NOTES = {
    "comment": "Left out {lines}, commented out with #: {text}.",
    "names": "Left out {lines}, repeating the column names.",
    "remark": "Left out {lines}, with text but no values: {text}.",
    "below": "Left out {lines}, as totals or remarks below the table: {text}.",
    "beside": "Left out what stands beyond the last column on {lines}: {text}.",
    "short": "Too few cells on {lines}, so the last columns were left empty there: {text}.",
    "long": "More cells than on the other lines on {lines}; check that none has shifted: {text}.",
    "apart": "Read {lines} as data although set apart by an empty line; remove any totals: {text}.",
}


def find_rows(text: Text, layout: Layout, notes: list[str]) -> np.ndarray:
    """The indices of the table's rows. Those lines and `layout.width` are made to agree."""
    seen: dict[str, list[int]] = defaultdict(list)
    lines, sep = text.lines, text.sep
    keep = _filled(text, layout, seen)
    rows = np.flatnonzero(keep)
    tail = rows[-200:].tolist()
    if below := tail[_find_end(text, tail, layout) :]:
        seen["below"], keep[below] = below, False
        rows = rows[: -len(below)]
    gaps = np.flatnonzero(np.diff(rows) > 1) + 1
    if len(gaps) == 1 and len(rows) - gaps[0] <= min(3, gaps[0] / 2):
        last = rows[gaps[0] :].tolist()
        seen |= {"apart": last} if text.is_blank(last[0] - 1) else {}

    usual = layout.width
    if layout.names:
        _name_row_labels(layout, [lines[i] for i in rows[:50]], sep)
        layout.width = len(layout.names)
    check_shape(len(rows), layout.width)
    originals: dict[int, str] = {}
    for i in rows[text.counts[rows] != layout.width].tolist():
        row = text.row(i)
        if what := _judge(row, i, usual, sep, layout):
            seen[what].append(i)
            originals.setdefault(seen[what][0], lines[i])
        row = (row + [""] * layout.width)[: layout.width]
        keep[i] = what != "remark" and any(row)
        lines[i] = join(row, sep)
    for what, where in seen.items():
        said = quote(originals.get(where[0], lines[where[0]]).strip(sep + " "))
        notes.append(_NOTES[what].format(lines=lines_at(where), text=said))
    if not keep.any():
        raise ValueError("The file has column names but no rows of data")
    return np.flatnonzero(keep)


def _filled(text: Text, layout: Layout, seen: dict[str, list[int]]) -> np.ndarray:
    """Which lines are below the header, and not blank, comments or the header again."""
    keep = np.arange(len(text.lines)) >= layout.start
    top = () if layout.header is None else range(layout.header, layout.start)
    heading = [list(filter(None, text.row(i))) for i in top]
    for i in [i for i in text.wordy if layout.start <= i < len(keep)]:
        if is_aside(line := text.lines[i], text.sep):
            keep[i] = False
            if (
                layout.width > 1
                and text.counts[i] == layout.width
                and is_comment(line)
                and line[-1].isdigit()
            ):
                seen["comment"].append(i)
        elif layout.valued and list(filter(None, text.row(i))) in heading:
            keep[i] = False
            seen["names"].append(i)
    return keep


def _name_row_labels(layout: Layout, top: list[str], sep: str) -> None:
    """Allow for row labels without a heading, as R and pandas print them."""
    if len(layout.names) != layout.width - 1:
        return
    rows = [split(line, sep) for line in top]
    labels = [row[0] for row in rows]
    counted = any(labels == [str(n + k) for n in range(len(rows))] for k in (0, 1))
    quoted = all(line.startswith('"') for line in top) and len(set(labels)) == len(labels)
    if any(kind(row[-1]) == "value" for row in rows) and (
        (quoted and not all(line.endswith('"') for line in top)) or (counted and sep != ",")
    ):
        layout.names.insert(0, "row")
        if layout.units:
            layout.units.insert(0, "")


def _judge(row: Row, index: int, usual: int, sep: str, layout: Layout) -> str:
    """What to say about a row of the wrong width. Raises if its cells may have shifted."""
    kinds = [kind(cell) for cell in row]
    extra = kinds[layout.width :]
    if layout.valued and "word" in kinds and "value" not in kinds:
        return "remark"
    if not extra and sep != " ":
        return "short" if len(row) < layout.width and len(row) != usual else ""
    if set(extra) == {"empty"}:
        return "long" if len(row) > usual and row[layout.width - 1] == "" else ""
    # Remarks start with a word or a gap, and leave values and words in their own columns.
    in_place = all((k == "value") == (j in layout.valued) or k in ("empty", "missing")
                   for j, k in enumerate(kinds[: layout.width]))  # fmt: skip
    if extra and (extra[0] == "empty" or (extra[0] == "word" and in_place)):
        return "beside"
    advice = {
        " ": "Mark empty cells with NA and put quotes round text with spaces, or name another "
        'separator, as in sep=","',
        ",": 'Put quotes round cells with a comma in them. Decimal commas need sep=";" or tabs',
    }.get(sep, 'Put quotes round cells that hold the separator, or name another, as in sep=","')
    raise ValueError(
        f"Line {index + 1} has {count(len(row), 'cell')} for {count(layout.width, 'column')}: "
        f"{quote(sep.join(row))}. {advice}"
    )


def is_total(text: str) -> bool:
    """Whether a last row with this label would be left out as a total."""
    return bool(_SUMMARY.fullmatch(text))


def _find_end(text: Text, rows: list[int], layout: Layout) -> int:
    """How many of `rows`, the last of the table's lines, come before its totals and remarks."""
    cells = list(map(text.row, rows))
    labels = [next((c for c in row if kind(c) == "word"), "") for row in cells]
    end = len(rows)
    for n in range(len(rows) - 1, 0, -1):
        row, apart = cells[n], text.is_blank(rows[n] - 1)
        tally, filled = layout.tally(row), [cell for cell in row if cell]
        if not (labels[n] and layout.valued) or labels[n].startswith("'"):
            break
        if _STATISTIC.fullmatch(labels[n]) and labels.count(labels[n]) == 1:
            # "SD" or "Max" alone may be a sample's name.
            sure = apart or tally["word"] or (is_total(labels[n]) and n > 1)
        elif layout.is_data(row) and not (text.sep == " " and len(row) != layout.width and apart):
            break
        else:
            sentence = len(labels[n].split()) > 3 or ": " in labels[n]
            alone = len(filled) == 1 and (tally["word"] or sentence)
            prose = text.sep == " " and tally["word"] > tally["value"]
            sure = (apart and (tally["word"] or len(filled) < 3)) or alone or prose
            sure = sure or (len(row) < layout.width and not tally["value"])
        if sure:
            end = n
    return end
