"""Finding the table among titles and remarks, with its names and units."""

import math
import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import combinations, pairwise

import numpy as np

from yorklab.tables.messages import lines_at, quote
from yorklab.tables.options import Options
from yorklab.tables.text.cells import (
    DATE,
    all_marked,
    any_number,
    has_value,
    is_moment,
    kind,
    unmark,
)
from yorklab.tables.text.splitting import Row, Text, head, is_blank, is_comment, split, usual

_UNIT = re.compile(
    r"[(\[].*[)\]]|.{0,8}[%‰°].{0,8}|(per[- ]?mill?e?|pp[mbt]v?|v-?(pdb|smow)|i-cdes)\b.*|percent|"
    r"[kmµμunpc]?(g|gC|m|s|l|mol|M|V|A|W|Pa|bar|Hz|Bq)([ /·*^²³-].{0,14}|\d)?|K|C|h|hPa|min|sec|"
    r"days?|yr|[kMG]a|deg\w*|units?|none|unitless|counts?|cps|a\.u\.|utc|[ydm]{2,4}[-/.].*|hh:.*|"
    r"TS|RN|Avg|Smp|±? ?[123] ?(σ|s|sd|se|sigma)\b.{0,12}|k ?= ?\d|abs",
    re.IGNORECASE,
)
_STATISTICS = ("mean", "value", "sd", "se")


@dataclass
class Layout:
    """Where the table starts, and what its rows look like. Lines count from 0."""

    width: int  # cells in a usual row
    valued: list[int]  # the columns that mostly hold numbers or dates
    start: int = 0
    header: int | None = None
    names: Row = field(default_factory=list)
    units: Row = field(default_factory=list)

    def tally(self, row: Row) -> Counter[str]:
        """The kinds of cell that `row` has where values are expected."""
        return Counter(kind(row[j]) if j < len(row) else "empty" for j in self.valued)

    def is_data(self, row: Row) -> bool:
        labelled = row[0].endswith((":", "=")) or (self.width > 2 and sum(map(bool, row)) <= 2)
        pair = labelled and kind(row[0]) == "word" and len(self.valued) == 1
        return self.tally(row)["value"] > len(self.valued) / 2 and not pair

    def coverage(self, row: Row) -> int:
        """How many different names `row` would give to the columns of values."""
        return len({row[j] for j in self.valued if j < len(row) and kind(row[j]) == "word"})

    def is_names(self, row: Row) -> bool:
        return self.tally(row)["word"] > len(self.valued) / 2


def find_layout(text: Text, options: Options) -> Layout:
    lines, sep, top, given = text.lines, text.sep, text.top, options.header
    below = top + 1 if type(given) is int else top
    rows = {i: text.row(i) for i in head(lines, below, sep)}
    if not rows:
        where = f" below line {top + 1}" if type(given) is int else ""
        raise ValueError(f"The file holds no data{where}")
    layout = _profile(list(rows.values()))
    data = [i for i, row in rows.items() if layout.is_data(row)]
    wild: list[int] = []
    for i in data[:3] if given is None and len(data) > 3 else ():
        # A word among whole numbers, with no names below it: names if in order, else a title.
        mixed = not wild and data[:2] == list(rows)[:2] and _may_be_names(layout, rows[i])
        if mixed and _is_series(rows[i]):
            break
        title = mixed and sep == " " and sum(map(str.isdigit, rows[i])) > 1
        if not (title or _is_wild(rows[i], [rows[k] for k in data[2:100] if k > i], layout)):
            break
        wild.append(data.pop(0))
        del rows[i]
    first = min(data or [i for i in rows if layout.tally(rows[i])["value"]], default=len(lines))
    above = [i for i in rows if i < first]
    if given is None:
        layout.header = _find_header(layout, text, rows, above)
    elif given is not False:
        layout.header = min(rows) if given is True else top
    if layout.header is None:
        layout.start = first if layout.valued else min(rows)
        for i in reversed(above):  # rows with gaps or a stray word are data too
            tally = layout.tally(rows[i])
            valued = tally["value"] or tally["missing"]
            if len(rows[i]) != layout.width or tally["word"] > tally["value"] or not valued:
                break
            layout.start = i
        if given is None:
            _commented_header(layout, lines, sep)
    else:
        layout.start = layout.header + 1
        line = lines[layout.header]
        layout.names = split(line.lstrip("# ") or "#" if is_comment(line) else line, sep)
        _read_below(layout, rows, [i for i in above if i > layout.header])
        rival = rows.get(layout.header - 1, [])
        if not _add_groups(layout, rival) and given is None and _is_rival(layout, rival):
            options.notes.append(
                f"The column names were taken from line {layout.header + 1}. If they are on the "
                f"line above, pass header={layout.header}."
            )
        numbered = any(map(str.isdigit, layout.names)) and len(layout.names) == layout.width
        if given is None and numbered and (sep == " " or not _is_series(layout.names)):
            options.notes.append(
                f"The column names were taken from line {layout.header + 1}, although it holds "
                f"numbers: {quote(line)}. If that is a title, delete it."
            )
    marked = all_marked(layout.names)
    layout.names = [name[1:] if marked else unmark(name) for name in layout.names]
    skipped = [i for i in above if i < (layout.start if layout.header is None else layout.header)]
    if doubtful := [i for i in skipped if sep != " " and layout.tally(rows[i])["value"]]:
        options.notes.append(
            f"Left out {lines_at(doubtful)}, above the table: {quote(lines[doubtful[0]])}."
        )
    if wild:
        header = False if layout.header is None else layout.header + 1
        options.notes.append(
            f"Left out {lines_at(wild)}, as wildly unlike the rows below: {quote(lines[wild[0]])}. "
            f"If that is data, pass header={header}."
        )
        layout.start = max(layout.start, wild[-1] + 1)
    return layout


def _is_wild(row: Row, others: list[Row], layout: Layout) -> bool:
    """Whether most of a row's values are of another type or another size than those below.

    A far point on their line, as an isochron may have, is not wild.
    """
    unlike, far = 0, []
    for j in layout.valued[:50]:
        cell, *rest = (cells[j] if j < len(cells) else "" for cells in (row, *others))
        if kind(cell) in ("empty", "missing") or re.match(r"-?99[9.,]|-[78]{4}", cell):
            continue  # a gap, or a code for one
        retyped = kind(rest[0]) == "value" and is_moment(cell) != is_moment(rest[0])
        if kind(cell) == "word" or retyped:
            unlike += 1
        first, *below = (math.nan if v is None else v for v in map(any_number, (cell, *rest)))
        known = sorted(filter(math.isfinite, below))
        if len(known) < 4 or not math.isfinite(first):
            continue
        if _is_far(first, known):
            # How far it lies, in units of the step between two of the others.
            far.append([(first - below[0]) / (v - below[0] or math.nan) for v in below])
    for a, b in combinations(far, 2):
        agree = [0.5 < p / q < 2 for p, q in zip(a, b, strict=True) if q and math.isfinite(p / q)]
        if sum(agree) > len(agree) / 2:
            return False
    return unlike + len(far) > len(layout.valued[:50]) / 2


def _is_far(value: float, others: list[float]) -> bool:
    """Whether a value lies far outside the range of the sorted others, or is of another size."""
    low, middle, high = others[0], others[len(others) // 2], others[-1]
    distance = max(low - value, value - high)
    if high > low and distance > 1000 * (high - low):
        return True
    same_sign = low * high > 0
    one_size = same_sign and 0.1 < low / high < 10
    return one_size and value != 0 and not 0.01 < abs(value / middle) < 100


def _profile(rows: list[Row]) -> Layout:
    places = [(len(row), j) for row in rows for j, cell in enumerate(row) if kind(cell) == "value"]
    # Titles with a number in them can outnumber the rows of a short table, but seldom its values.
    width = usual(cells for cells, _ in places) or usual(map(len, rows))
    values = Counter(j for cells, j in places if cells == width)
    most = max(values.values(), default=0)
    return Layout(width, sorted(j for j, number in values.items() if number > most / 2))


def _find_header(layout: Layout, text: Text, rows: dict[int, Row], above: list[int]) -> int | None:
    lines, sep = text.lines, text.sep
    if not layout.valued:
        return next(i for i, row in rows.items() if len(row) >= layout.width)
    candidates = [i for i in above if layout.is_names(rows[i])]
    if sep == " ":  # any title has enough words
        fitting = [i for i in candidates if len(_join_units(rows[i])) == layout.width]
        candidates = fitting if fitting and fitting[-1] in candidates[-2:] else candidates[-1:]
    while len(candidates) > 1 and is_units(rows[candidates[-1]]):
        if layout.tally(rows[candidates[-2]])["word"] < layout.tally(rows[candidates[-1]])["word"]:
            break
        if sep != " " and [sep + " " in lines[i] for i in candidates[-2:]] == [True, False]:
            break  # a title with a comma in it, above names such as "m" and "s"
        candidates.pop()
    if candidates:
        # Of lines apart from each other, the nearest to the data; of neighbours, the fullest.
        near = [i for n, i in enumerate(reversed(candidates)) if i == candidates[-1] - n]
        if layout.coverage(rows[near[0]]) <= len(layout.valued) / 2:
            near = candidates[::-1]
        return max(near, key=lambda i: _merit(layout, rows[i]))
    # Fewer names than columns, or names that are numbers, such as wavelengths.
    for i in reversed(above):
        named = [cell for cell in rows[i] if cell]
        if sep != " " and len(named) > 1 and not has_value(named):
            return i if layout.tally(rows[i])["word"] else None
    i, row = next(iter(rows.items()))
    return i if _may_be_names(layout, row) else None


def _may_be_names(layout: Layout, row: Row) -> bool:
    whole = all(cell.isdigit() for cell in row if kind(cell) == "value")
    return len(row) == layout.width and whole and bool(layout.tally(row)["word"])


def _is_series(row: Row) -> bool:
    """Whether a row's whole numbers rise or fall throughout, as wavelengths or years do."""
    numbers = [int(cell) for cell in row if re.fullmatch(r"[0-9]{1,18}", cell)]
    return len({np.sign(b - a) for a, b in pairwise(numbers)}) == 1


def _merit(layout: Layout, row: Row) -> tuple[int, bool, bool]:
    """Names cover the columns, are no numbers and, unlike words for "no result", do not repeat."""
    filled = [cell for cell in row if cell]
    names = layout.tally(row)["word"]
    return names, not has_value(row), len(set(filled)) == len(filled)


def _join_units(row: Row) -> Row:
    """The words of a spaced header, with each bracketed unit joined to its name."""
    return re.findall(r"\S+(?: [(\[][^)\]]*[)\]])?", " ".join(row)) if len(row) > 1 else row


def fit_spaced_names(layout: Layout, row: Row) -> None:
    """Allow for the spaces in a name such as "CO2 (ppm)", and between a date and its time."""
    if len(layout.names) > layout.width:
        layout.names = _join_units(layout.names)
    if len(layout.names) == layout.width - 1:
        for j, (day, clock) in enumerate(pairwise(row[: layout.width])):
            if DATE.fullmatch(day) and ":" in clock and kind(clock) == "value":
                layout.names.insert(j, "date")
                break


def is_units(row: Row, likely: bool = False) -> bool:
    """Whether most cells are units, or two of them where nothing else is likely to stand."""
    filled = [cell for cell in row if kind(cell) in ("word", "value") and cell != "1"]
    words = [cell for cell in filled if cell == "(1)" or kind(cell.strip("()[]")) != "value"]
    units = sum(bool(_UNIT.fullmatch(cell)) for cell in words)
    return units > len(filled) / 2 or (likely and units > 1)


def _read_below(layout: Layout, rows: dict[int, Row], between: list[int]) -> None:
    """Take in the lines between the names and the data: units, or more words of some names."""
    for i in between[:4] if layout.valued else ():
        row = rows[i]
        tally = layout.tally([cell if cell != "1" else "" for cell in row])
        filled = {j for j, cell in enumerate(row) if cell}
        lone = i == between[-1] and len(set(row) - {""}) == 1  # a first row that says "failed"
        if {row[j] for j in filled} <= {"-", "–"} or (
            tally["word"]
            and not tally["value"]
            and is_units(row, tally["word"] == len(layout.valued))
        ):
            layout.units = layout.units or [re.sub(r"^[(\[](.*)[)\]]$", r"\1", c) for c in row]
        elif (
            tally["word"] == len(filled)
            and 0 < max(filled) < len(layout.names)
            and (all(_is_vague(row[j]) for j in filled) or (tally["empty"] and not lone))
        ):
            for j in filled:
                layout.names[j] = f"{layout.names[j]} {row[j]}".strip()
        else:
            break
        layout.start = i + 1


def _is_vague(name: str) -> bool:
    return bool(_UNIT.fullmatch(name)) or name.lower() in _STATISTICS


def _is_rival(layout: Layout, row: Row) -> bool:
    return len(row) == len(layout.names) and _merit(layout, row) == _merit(layout, layout.names)


def _add_groups(layout: Layout, groups: Row) -> bool:
    """Tell repeated names apart by the row above, as in "EC mean" and "OC mean"."""
    if sum(map(bool, groups)) < 2 or len(groups) != len(layout.names):
        return False
    repeats, group = Counter(layout.names), ""
    if len(repeats) == len(layout.names) and sum(n.lower() in _STATISTICS for n in repeats) < 2:
        return False
    for j, name in enumerate(layout.names):
        group = groups[j] or group
        if name and kind(group) == "word" and (repeats[name] > 1 or _is_vague(name)):
            layout.names[j] = f"{group} {name}"
    return True


def _commented_header(layout: Layout, lines: list[str], sep: str) -> None:
    """Take the names from a comment just above the data, where NumPy writes them."""
    for i in range(layout.start - 1, max(layout.start - 4, -1), -1):
        text = lines[i].lstrip("# ")
        if is_blank(text, sep):
            continue
        row = split(re.sub(r"(?i)^[\w ]*(fields|columns|variables):", "", text), sep)
        row = _join_units(row) if sep == " " and len(row) > layout.width else row
        if not (is_comment(lines[i]) and len(row) == layout.width and layout.is_names(row)):
            break
        layout.header, layout.names, layout.units = i, [row[0] or "#", *row[1:]], layout.names
        if not is_units(row):
            break
