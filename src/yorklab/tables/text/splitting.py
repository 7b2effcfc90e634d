"""Splitting lines into cells: the separator, quotes, comments and aligned columns."""

import csv
import re
from collections import Counter
from collections.abc import Iterable
from itertools import repeat

import numpy as np

from yorklab.tables.messages import quote
from yorklab.tables.source import check_shape
from yorklab.tables.text.cells import has_value, kind

Row = list[str]
_RULE = re.compile(r"```.*|[-=_+|: \t]*(---|===|___)[-=_+|: \t]*")
_COMMENT = re.compile(r" *#(?!N/?A\b|NV\b|DIV/0!|VALUE!|REF!|NUM!|NAME\?|NULL!)")
_SAMPLE_CHARACTERS = 300_000


class Text:
    """A file's lines, with what is worked out once for all of them. Steps change `lines` in place.

    `top` is the first line that may belong to the table.
    """

    def __init__(self, lines: list[str], sep: str, top: int) -> None:
        self.lines, self.sep, self.top = lines, sep, top
        self.counts = count_cells(lines, sep, top)
        self.wordy = wordy_lines(lines, sep)

    def row(self, i: int) -> Row:
        return split(self.lines[i], self.sep)

    def is_blank(self, i: int) -> bool:
        return is_blank(self.lines[i], self.sep)


def split(line: str, sep: str) -> Row:
    if sep == " ":
        line = line.replace("\t", " ").strip()
    if '"' not in line:
        cells = [cell for cell in line.split(sep) if cell or sep != " "]
    else:
        try:
            cells = next(csv.reader([line], delimiter=sep, skipinitialspace=True))
        except csv.Error:
            raise ValueError(f"A cell is too long for a table: {quote(line)}") from None
    check_shape(1, len(cells))
    return [cell.strip() for cell in cells]


def join(cells: Iterable[str], sep: str) -> str:
    return sep.join(
        '"' + cell.replace('"', '""') + '"'
        if sep in cell or '"' in cell or "\n" in cell or (sep == " " and not cell)
        else cell
        for cell in cells
    )


def usual(counts: Iterable[int]) -> int:
    """The most frequent count; the larger in a tie."""
    return max(Counter(counts).items(), key=lambda item: item[::-1], default=(0, 0))[0]


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line))


def is_blank(line: str, sep: str) -> bool:
    return not line.strip(sep + ' \t"\xa0') or (len(line) < 2000 and bool(_RULE.fullmatch(line)))


def is_aside(line: str, sep: str) -> bool:
    return is_blank(line, sep) or is_comment(line)


def head(lines: list[str], start: int, sep: str) -> list[int]:
    """The indices of the first lines that are neither blank nor comments."""
    found, size = [], 0
    for i in range(start, len(lines)):
        if not is_aside(lines[i], sep):
            found.append(i)
            size += len(lines[i])
            if len(found) >= 1000 or (size > _SAMPLE_CHARACTERS and len(found) >= 20):
                break
    return found


def find_separator(lines: list[str], start: int) -> str:
    """The separator that leaves the most digits in whole numbers and dates. " " is any spacing."""
    sample = [lines[i] for i in head(lines, start, ",;|")]
    if len(sample) > 60:  # far enough down to be past any titles
        sample = sample[:30] + sample[-30:]
    sample = [line[:5000] for line in sample]
    tables = {sep: [split(line, sep) for line in sample] for sep in "\t;|, "}
    digits = {sep: _digits(rows) for sep, rows in tables.items()}
    dense = [i for i, line in enumerate(sample) if re.search(r"\d", line)] or range(len(sample))
    splits = [sep for sep in "\t;|," if usual(len(tables[sep][i]) for i in dense) > 1]
    best = max(splits or tables, key=lambda sep: digits[sep])
    if not splits:  # spaces, a single column, or a table outnumbered by its titles
        return best
    rows, spaced = tables[best], tables[" "]
    (names, widths, _), (spaced_names, spaced_widths, header) = _shape(rows), _shape(spaced)
    if best == "\t":  # tabs may only be lining up the columns
        even = len(spaced_widths | {spaced_names} - {0}) == 1
        return " " if even and len(widths | {names} - {0}) > 1 else best
    # Between spaces, the mark may only be part of numbers or of text.
    bare = (re.sub(r'(?<!\S)"([^"]|"")*"(?!\S)', "", sample[i]) for i in _valued(spaced))
    inside = all(kind(cell) == "value" for line in bare for cell in line.split(" ") if best in cell)
    headed = spaced_names in spaced_widths and len(rows[header]) == 1
    if digits[" "] <= digits[best]:
        return " " if inside and headed and digits[" "] == digits[best] else best
    quoted = any('" "' in line for line in sample)
    return " " if (inside and (quoted or names not in widths)) or headed else best


def _digits(rows: list[Row]) -> int:
    return sum(sum(map(str.isdigit, c)) for row in rows for c in row if kind(c) == "value")


def _valued(rows: list[Row]) -> list[int]:
    return [i for i, row in enumerate(rows) if has_value(row)]


def _shape(rows: list[Row]) -> tuple[int, set[int], int]:
    """The likely header's width, or 0; the widths of the rows of values below it; its index."""
    valued = _valued(rows)
    width = usual(len(rows[i]) for i in valued)
    starts = [i for i in valued if len(rows[i]) == width]
    middle = starts[len(starts) // 2] if starts else 0
    header = max(set(range(middle)) - set(valued), default=-1)
    widths = {len(rows[i]) for i in valued if i > header}
    return len(rows[header]) if header >= 0 else 0, widths, header


def wordy_lines(lines: list[str], sep: str) -> list[int]:
    """The comments, and the lines that have no cell written like a number or a date."""
    inner, s = re.escape("-+−.,:/eET ±()%".replace(sep, "")), re.escape(sep)
    cell = rf'[ "]*+[-+−]?\.?\d[\d{inner}]*+["Z]*+\s*?[{s}\0]'
    wordy = re.compile(rf"\0(?!-?[0-9][0-9{inner}]*+{s})(?!(?! *#)(?:[^{s}\0]*+{s})*?{cell})")
    found = []
    for start in range(0, len(lines), 20_000):  # one search through many lines is quickest
        text, at, i = "\0".join(["", *lines[start : start + 20_000], ""]), 0, start
        for match in wordy.finditer(text):
            i, at = i + text.count("\0", at, match.start()), match.start()
            found.append(i)
        found.pop()  # the end of the text
    return found


def unquote_top(lines: list[str], sep: str) -> None:
    """Deal with opening lines that stand in one pair of quotes each, in place.

    Such a line is prose, unless it stands just above the data and holds a name for each column,
    or follows one that does.
    """
    s = re.escape(sep)
    cell = rf' *(?:"(?:[^"]|"")*+" *|[^"{s}]*+)'
    row, wrapped = re.compile(rf"{cell}(?:{s}{cell})+"), {}
    for i, line in enumerate(lines[:1000]):
        bare = line.strip(sep + " ")
        if len(bare) > 1 and bare[0] == bare[-1] == '"' and not row.fullmatch(bare):
            wrapped[i] = bare.replace('"', "")
        elif not wordy_lines([line], sep) and (width := len(split(line, sep))) > 1:
            full = [k for k, text in wrapped.items() if text.count(sep) + 1 == width and k >= i - 3]
            names = range(full[0], i) if full and {*range(full[0], i)} <= wrapped.keys() else ()
            for k, text in wrapped.items():
                lines[k] = text if k in names else "# " + text.replace(sep, " ")
            return


def count_cells(lines: list[str], sep: str, start: int) -> np.ndarray:
    """The number of cells on each line.

    A quoted cell that runs over several lines is gathered on its first, in place. Bare comment
    marks stand in for the others, so that line numbers stay true.
    """
    if sep == " ":
        counts = np.fromiter((len(line.encode().split()) for line in lines), int, len(lines))
    else:
        counts = np.fromiter(map(str.count, lines, repeat(sep)), int, len(lines)) + 1
    edge = rf"(?<![^{re.escape(sep)}])" + (" *+" if sep != " " else "")
    closed, opening = re.compile(edge + r'"(?:[^"]++|"")*+"'), re.compile(edge + '"')
    for i in [i for i, line in enumerate(lines) if '"' in line and i >= start]:
        bare, last = closed.sub("q", lines[i]), i
        while '"' in bare and opening.search(bare) and not is_comment(bare):
            last = next((j for j in range(last + 1, len(lines)) if '"' in lines[j]), len(lines))
            if last - i > 100 or last == len(lines):
                raise _open_quote(i, lines[i])
            bare = closed.sub("q", "\n".join(lines[i : last + 1]))
        cells = len(bare.encode().split()) if sep == " " else bare.count(sep) + 1
        if last > i:
            if cells > 1 and counts[i : last + 1].min() >= cells and sep != " ":
                raise _open_quote(i, lines[i])  # each line is a whole row, as with ditto marks
            lines[i : last + 1] = ["\n".join(lines[i : last + 1]), *["#"] * (last - i)]
            counts[i + 1 : last + 1] = 1
        counts[i] = cells
    return counts


def _open_quote(index: int, line: str) -> ValueError:
    return ValueError(f"Line {index + 1} opens a quotation mark without closing it: {quote(line)}")


def align(lines: list[str], indices: list[int]) -> list[Row] | None:
    """The cells of lines whose columns are lined up with spaces, or None if they are not."""
    block = [lines[i].rstrip() for i in indices]
    rows = [re.split(r" {2,}", line.strip()) for line in block]
    if len({len(row) for row in rows}) > 1 or len(rows[0]) == 1 or _crowded(rows):
        width = max(map(len, block))
        padded = any("  " in line for line in block)  # or else the columns line up by chance
        if not padded or width * len(block) > 4 * sum(map(len, block)):
            return None
        inked = np.zeros(width + 1, dtype=bool)
        for line in block:
            inked[: len(line)] |= np.frombuffer(line.encode("utf-32-le"), np.uint32) != 32
        edges = np.flatnonzero(np.diff(inked, prepend=False)).reshape(-1, 2).tolist()
        rows = [[line[a:b].strip() for a, b in edges] for line in block]
        if len(edges) < 2 or _crowded(rows) or not all(rows[0][1:]):
            return None
    return rows


def _crowded(rows: list[Row]) -> bool:
    """Whether some cell holds two numbers, which shows that a column edge was missed."""
    return any(
        [kind(part) for part in cell.split()].count("value") > 1 and not re.search("[:/]", cell)
        for row in rows[1:]
        for cell in row
        if " " in cell
    )
