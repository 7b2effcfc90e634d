"""From lines of text to a table: odd lines are dealt with singly, and pandas parses the rest."""

import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest

import numpy as np
import pandas as pd

from yorklab._base import listing
from yorklab.tables.columns.names import is_label, is_uncertainty
from yorklab.tables.messages import quote
from yorklab.tables.options import Options
from yorklab.tables.text.cells import MISSING, decimal_mark, has_value, kind
from yorklab.tables.text.header import Layout, find_layout, fit_spaced_names
from yorklab.tables.text.pairs import pair_names
from yorklab.tables.text.rows import find_rows
from yorklab.tables.text.sections import keep_one_table
from yorklab.tables.text.splitting import (
    Row,
    Text,
    align,
    find_separator,
    is_aside,
    is_comment,
    join,
    split,
    unquote_top,
)
from yorklab.tables.text.values import Converter

_SPACED_PAIR = re.compile(r"(?<=\d) +± +(?=\d)")
_SIZE = re.compile(
    r"(?<![\d.Oo])(?:[23]|two)(?:[- ]?(?:σ|sigma|s\.?[de]\b|standard [de]\w+)|s\b)|"
    r"95 ?% ?(?:c[il]\b|conf\w*)|\bk ?= ?2\b",
    re.IGNORECASE,
)
_RELATIVE = re.compile(
    r"\b(?:error|uncertaint)[a-z ]{1,40}\b(?:per ?cent|relative)\b|"
    r"\b(?:error|uncertaint)[a-z ]{1,40} \(?%|\brelative (?:error|uncertaint)\w*|"
    r"(?<=[,;\t])%(?![^,;\t])",  # a cell of its own, above a name
    re.IGNORECASE,
)
_CELLS_AT_ONCE = 500_000
#: What pandas needs to round numbers correctly, which it does unasked from version 3.1.
EXACT: dict[str, str] = {}
if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1):
    EXACT["float_precision"] = "round_trip"


def read_lines(lines: list[str], options: Options, prefix: str = "") -> pd.DataFrame:
    """The table in `lines`, which are changed in the process.

    If they hold several tables, `prefix` goes before the name of each.
    """
    top = options.header - 1 if type(options.header) is int else 0
    sep = options.sep
    if declared := re.fullmatch(r'"?sep=([,;|\t ])"?[,;]*', lines[0], re.IGNORECASE):
        sep, lines[0] = sep or declared[1], ""
    sep = sep or find_separator(lines, top)
    _keep_numbered_samples(lines, sep)
    if sep == " ":
        lines[:] = [line.replace("\t", " ") for line in lines]
        if {bool(_SPACED_PAIR.search(line)) for line in lines[:200] if " ± " in line} == {True}:
            lines[:] = [_SPACED_PAIR.sub("±", line) for line in lines]
    else:
        unquote_top(lines, sep)
    text = Text(lines, sep, top)
    name = keep_one_table(text, options, prefix)
    layout = find_layout(text, options)
    if sep == " " and (lined_up := _line_up(text, layout, options)):
        table = read_lines(lines, lined_up)
    else:
        rows = find_rows(text, layout, options.notes)
        _note_caption(text, layout, options.notes)
        if layout.header is None and options.header is None:
            options.notes.append(
                "No line of column names was found, so the columns are numbered. "
                "If there is one, give its line number, as in header=1."
            )
        table = _parse([lines[i] for i in rows.tolist()], rows, sep, layout, options)
    table.attrs |= {"sheet": name} if name else {}
    return table


def _note_caption(text: Text, layout: Layout, notes: list[str]) -> None:
    """Point to a title or footnote on 2σ or percent, if an uncertainty's own name is silent."""
    described = map(" ".join, zip_longest(layout.names, layout.units, fillvalue=""))
    names = [name.strip() for name in described if is_uncertainty(name)]
    below = [i for i in text.wordy[-100:] if layout.start <= i < len(text.lines)]
    for caption, stated, taken in (
        (_SIZE, rf"{_SIZE.pattern}|1 ?[σs]|err2", "1σ"),
        (_RELATIVE, "%|pct|perc|rel|rs[de]|abs", "absolute"),
    ):
        plain = [name for name in names if not re.search(stated, name, re.IGNORECASE)]
        for i in [*range(min(layout.header or 0, 300)), *below] if plain else ():
            if said := caption.search(text.lines[i][:2000]):
                notes.append(
                    f"Line {i + 1} speaks of {quote(said[0])}, but the name {quote(plain[0])} "
                    f"does not: it counts as {taken} unless you say otherwise."
                )
                break


def _keep_numbered_samples(lines: list[str], sep: str) -> None:
    """Quote names such as #12, unless they are numbers that have been commented out."""
    numbered = re.compile(rf"#\d+(?={re.escape(sep)})")
    top = lines[:1000]
    if any(map(numbered.match, top)) and not any(re.match(r" *[-+.]?\d", line) for line in top):
        lines[:] = [numbered.sub(r'"\g<0>"', line) if line[:1] == "#" else line for line in lines]


def _line_up(text: Text, layout: Layout, options: Options) -> Options | None:
    """Put tabs between aligned columns whose cells are empty or have spaces in them.

    Returns the options for reading the changed lines, if there was a need and a way.
    """
    lines, counts = text.lines, text.counts[layout.start : len(text.lines)]
    fit_spaced_names(layout, split("".join(lines[layout.start : layout.start + 1]), " "))
    odd = (np.flatnonzero(counts != layout.width) + layout.start).tolist()
    odd = [i for i in odd if not is_aside(lines[i], " ")]
    remarks = {i for i in odd if not has_value(text.row(i))}
    if len(odd) == len(remarks) and len(layout.names) in (0, layout.width):
        return None
    header = [] if layout.header is None or is_comment(lines[layout.header]) else [layout.header]
    below = range(header[0] + 1 if header else layout.start, len(lines))
    indices = header + [i for i in below if not (i in remarks or is_aside(lines[i], " "))]
    if indices and not any('"' in lines[i] for i in indices) and (rows := align(lines, indices)):
        for i, row in zip(indices, rows, strict=True):
            lines[i] = join(row, "\t")
        return replace(
            options, sep="\t", header=below.start if header else options.header, sheet=None
        )
    if len(layout.names) > layout.width:
        raise ValueError(
            f"Line {below.start} has {len(layout.names)} words, but "
            f"the rows below have {layout.width} cells. Put quotes round names with spaces in "
            "them, or pass header=False if that line is a title"
        )
    return None


def _parse(
    body: list[str], rows: np.ndarray, sep: str, layout: Layout, options: Options
) -> pd.DataFrame:
    names = unique_names(layout.names + [""] * (layout.width - len(layout.names)))
    step = 1 + len(body) * layout.width // 2000
    sample = list(zip(*(split(line, sep) for line in body[:20] + body[20::step]), strict=False))
    numeric = [j for j, cells in enumerate(sample) if _is_plain(names[j], cells)]
    marks = Counter(
        decimal_mark(cell.removesuffix("%").strip())
        for j, cells in enumerate(sample)
        if not is_label(names[j]) and sum(kind(c) == "word" for c in cells) <= len(cells) / 2
        for cell in cells
    )
    decimal = options.decimal or ("," if marks[","] > marks["."] else ".")
    proven = {mark for mark in ".," if marks[mark]}
    if not options.decimal and sep != "," and len(proven) != 1:
        numeric = [j for j in numeric if not _may_be_grouped(sample[j], decimal)]

    pieces: dict[int, list[np.ndarray]] = {j: [] for j in numeric}
    absent = list(MISSING | options.missing_words)
    for chunk in _chunks(body, sep, layout, numeric, decimal=decimal, na_values=absent):
        for j in list(pieces):
            if chunk[j].dtype.kind in "if":
                pieces[j].append(chunk[j].to_numpy())
            else:
                del pieces[j]
    columns = {j: np.concatenate(pieces.pop(j)) for j in list(pieces)}
    others = [j for j in range(layout.width) if j not in columns]
    texts: dict[int, list[str]] = {j: [] for j in others}
    for chunk in _chunks(body, sep, layout, others, dtype=object, na_filter=False):
        for j in others:
            texts[j] += map(str.strip, chunk[j].tolist())
    body.clear()

    converter = Converter(options, sep, proven, rows)
    values = converter.convert(names, columns, texts)
    return _assemble(names, values, converter, layout, options)


def _is_plain(name: str, cells: tuple[str, ...]) -> bool:
    """Whether a column, to judge by a sample, can be left to pandas as numbers."""
    if is_label(name) or any(re.fullmatch(r"0\d+", cell) for cell in cells):
        return False
    return all(cell in MISSING or re.fullmatch(r"[-+.,\deE]+", cell) for cell in cells)


def _may_be_grouped(cells: tuple[str, ...], decimal: str) -> bool:
    """Whether nothing in a column rules out that its decimal mark separates thousands."""
    return any(decimal in c for c in cells) and not any(map(decimal_mark, cells))


def _chunks(
    body: list[str], sep: str, layout: Layout, wanted: list[int], **settings: object
) -> Iterator[pd.DataFrame]:
    step = 1 + _CELLS_AT_ONCE // layout.width
    for start in range(0, len(body) if wanted else 0, step):
        lines = body[start : start + step]
        chunk = pd.read_csv(
            io.BytesIO("\n".join(lines).encode()),
            sep=r"\s+" if sep == " " else sep,
            header=None,
            names=range(layout.width),
            usecols=wanted,
            index_col=False,
            skipinitialspace=True,
            keep_default_na=False,
            low_memory=False,
            **EXACT,
            **settings,
        )
        if len(chunk) != len(lines):
            raise ValueError("The file's quotation marks do not pair up: remove the stray ones")
        yield chunk


def unique_names(names: Row) -> Row:
    """Names with the empty ones filled in and repeats numbered: x, x.1, x.2."""
    result, taken, seen = [], set(names), Counter[str]()
    for j, name in enumerate(names):
        base = unique = name or f"column {j + 1}"
        if seen[base] or (not name and base in taken):
            while (unique := f"{base}.{max(seen[base], 1)}") in taken:
                seen[base] += 1
        seen[base] += 1
        taken.add(unique)
        result.append(unique)
    return result


def _assemble(
    names: Row, values: list[pd.Series], found: Converter, layout: Layout, options: Options
) -> pd.DataFrame:
    """The table, without empty columns that have no name and without remarks beside it."""
    named = {j for j, name in enumerate(layout.names) if name}
    last_named = max(named, default=len(values))
    keep, remarks = [], []
    for j, column in enumerate(values):
        filled = int(column.count())
        if j > last_named and 0 < filled < len(column) / 2:
            remarks.append(quote(column.dropna().iloc[0]))
            options.notes[:] = [note for note in options.notes if quote(names[j]) not in note]
        elif j in named or filled:
            keep.append(j)
    if not keep:
        raise ValueError("The file holds no data")
    units = {j: unit for j, unit in enumerate(layout.units) if kind(unit) == "word"} | found.units
    for j in keep:  # a fit must not take a percentage, or 2σ, for an absolute 1σ
        unit = units.get(j, "")
        lost = re.match(r"±? ?[23] ?[σsS]|k ?=", unit) or ("%" in unit and "%" not in names[j])
        if lost and f"{names[j]} ({unit})" not in names:
            names[j] = f"{names[j]} ({unit})"
    if not named:
        for n, j in enumerate(keep):
            names[j] = names[j].replace(f"column {j + 1}", f"column {n + 1}")
    columns: dict[str, pd.Series] = {}
    for j in keep:
        if j in found.sigmas:
            names[j], sigma = pair_names(names[j], names)
            columns |= {names[j]: values[j], sigma: pd.Series(found.sigmas[j])}
        else:
            columns[names[j]] = values[j]
    table = pd.DataFrame(columns, copy=False)
    if remarks:
        options.notes.append(f"Left out the remarks beside the table: {listing(remarks, 3)}.")
        table = table.loc[: table.last_valid_index()]
    table.attrs["units"] = {names[j]: units[j] for j in keep if j in units}
    if unread := {names[j]: why for j, why in found.unread.items() if j in keep}:
        table.attrs["unread"] = unread
    return table
