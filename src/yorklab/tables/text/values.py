"""Turning columns of text into numbers, dates or names."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

import numpy as np
import pandas as pd

from yorklab._base import count, listing
from yorklab.tables.columns.names import is_label, is_time, is_uncertainty
from yorklab.tables.messages import quote
from yorklab.tables.options import Options
from yorklab.tables.text.cells import (
    CENSORED,
    CLOCK,
    DATE,
    DRESSED,
    DURATION,
    MISSING,
    PAIR,
    all_marked,
    kind,
    number,
    unmark,
)
from yorklab.tables.text.dates import Dates, has_clock, read_clocks, read_dates
from yorklab.tables.text.pairs import sigma_of

_TRUTH = {"True": True, "TRUE": True, "False": False, "FALSE": False}


class _Ambiguous(Exception):
    """A column could be read in two ways."""


class Converter:
    """Converts the columns of one file, which share a decimal mark and an order of dates."""

    def __init__(self, options: Options, sep: str, marks: set[str], lines: np.ndarray) -> None:
        self.options = options
        self.sep = sep
        self.marks = marks  # the decimal marks that some cell proves
        self.lines = lines
        self.absent = MISSING | options.missing_words
        self.units: dict[int, str] = {}
        self.sigmas: dict[int, np.ndarray] = {}  # of the columns whose cells hold both
        self.unread: dict[int, str] = {}  # why a column of numbers or dates was kept as text

    @contextmanager
    def attempt(self, j: int) -> Iterator[None]:
        """Trouble in one column leaves it as text, and the others usable."""
        try:
            yield
        except _Ambiguous as why:
            self.unread[j] = str(why)

    def convert(
        self, names: list[str], numbers: dict[int, np.ndarray], texts: dict[int, list[str]]
    ) -> list[pd.Series]:
        done, dated = dict(numbers), {}
        for j, cells in texts.items():
            if is_label(names[j]) or all_marked(cells):
                continue
            sample = [c for c in cells[:: 1 + len(cells) // 200] if c not in self.absent]
            sample = sample or [c for c in cells if c not in self.absent][:200]
            if _mostly(DATE, sample):
                dated[j] = read_dates(cells)
            elif _mostly(PAIR, [cell[:60] for cell in sample]):
                with self.attempt(j):
                    done[j] = self.pairs(j, names[j], cells)
            elif _mostly(DURATION, sample):
                spans = [cell if DURATION.fullmatch(cell) else "" for cell in cells]
                done[j] = pd.to_timedelta(spans, errors="coerce").to_numpy()
                self.report(names[j], cells, np.isnat(done[j]), "a duration")
            elif sample and all(map(_TRUTH.__contains__, cells)):
                done[j] = np.array([_TRUTH[cell] for cell in cells])
            elif sum(kind(cell) == "word" for cell in sample) <= 0.7 * len(sample):
                with self.attempt(j):
                    values = self.numbers(j, names[j], cells)
                    done |= {} if values is None else {j: values}
            dressed = [cell for cell in sample if DRESSED.fullmatch(cell)]
            if j not in {*done, *dated, *self.unread} and len(dressed) > len(sample) / 2:
                self.options.notes.append(
                    f"Column {quote(names[j])} was kept as text: {quote(dressed[0])} in "
                    f"{self.place(cells.index(dressed[0]))} is not a plain number."
                )
        if self.unread and len(done) < 2:  # no job can do without these numbers
            raise ValueError(self.unread[min(self.unread)])
        for j, dates in dated.items():
            with self.attempt(j):
                values = self.dates(names[j], texts[j], dates, list(dated.values()))
                if not np.isnat(values).all():
                    done[j] = values
                    self.report(names[j], texts[j], np.isnat(values), "a date")
                    if dates.zone:
                        self.units[j] = dates.zone
                    if j + 1 in texts and j + 1 not in done:
                        self.add_date(j + 1, names[j + 1], texts[j + 1], values, done)
        self.options.notes += [
            f"{why}. The column was kept as text." for why in self.unread.values()
        ]
        return [
            pd.Series(self.masked(done[j]), copy=False) if j in done else self.text(texts[j])
            for j in range(len(names))
        ]

    def place(self, row: int) -> str:
        return f"row {row + 1} (line {self.lines[row] + 1})"

    def report(self, name: str, cells: list[str], lost: np.ndarray, what: str) -> None:
        """Note the cells that became missing without saying so themselves."""
        rows = [row for row in np.flatnonzero(lost).tolist() if cells[row] not in self.absent]
        if rows:
            found = (f"{quote(cells[r])} in {self.place(r)}" for r in rows[:3])
            self.options.notes.append(
                f"Column {quote(name)} has {count(len(rows), 'cell')} without {what}, read as "
                f"missing: {listing(found, 3, len(rows))}."
            )

    def masked(self, values: np.ndarray) -> np.ndarray:
        codes = self.options.missing_numbers
        if values.dtype.kind in "if" and codes and (coded := np.isin(values, codes)).any():
            return np.where(coded, np.nan, values)
        return values

    def text(self, cells: list[str]) -> pd.Series:
        codes, distinct = pd.factorize(np.array(cells, dtype=object))
        marked, absent = all_marked(distinct.tolist()), self.options.missing_words | {""}
        kept = [np.nan if c in absent else c[1:] if marked else unmark(c) for c in distinct]
        return pd.Series(np.array(kept, dtype=object)[codes].tolist())

    def numbers(self, j: int, name: str, cells: list[str]) -> np.ndarray | None:
        """The column as numbers, or None if it is mostly something else."""
        filled = [cell for cell in cells if cell not in self.absent]
        if all(re.fullmatch(r"[+-]?[0-9]+", cell) for cell in filled):
            padded = any(cell[0] == "0" and cell[1:] for cell in filled)
            if (padded and not is_time(name)) or any(len(cell) > 18 for cell in filled):
                return None  # codes, such as 007
            if len(filled) == len(cells):
                return np.array(list(map(int, cells)))
        bare: Sequence[str] = cells
        sample = filled[:: 1 + len(filled) // 1000]
        if percent := sum(cell.endswith("%") for cell in sample) > len(sample) / 2:
            bare = [cell[:-1].rstrip() if cell.endswith("%") else "" for cell in cells]
        values = self.decide(name, bare)
        lost = np.isnan(values)
        strays = [cells[row] for row in np.flatnonzero(lost) if cells[row] not in self.absent]
        words = sum(not CENSORED.fullmatch(cell) for cell in strays)
        if words > (~lost).sum() or (strays and lost.all()):
            return None
        if percent:
            self.units[j] = "%"
        self.report(name, cells, lost, "a number")
        return values

    def pairs(self, j: int, name: str, cells: list[str]) -> np.ndarray:
        """The values of cells such as 1.2 ± 0.1. Their uncertainties are kept for a new column."""
        pairs = [PAIR.fullmatch(cell) if len(cell) <= 60 else None for cell in cells]
        both = list(zip(pairs, cells, strict=True))
        values = self.decide(name, [p["value"] + (p["power"] or "") if p else c for p, c in both])
        self.report(name, cells, np.isnan(values), "a number")
        mark = self.options.decimal or max(self.marks or ".")
        sigmas = [
            sigma_of(p, v, mark) if p else np.nan
            for p, v in zip(pairs, values.tolist(), strict=True)
        ]
        self.sigmas[j] = self.masked(np.array(sigmas))
        row = next(row for row, pair in enumerate(pairs) if pair)
        size = "" if is_uncertainty(name) else ", which counts as 1σ unless you say otherwise"
        self.options.notes.append(
            f"Column {quote(name)} was split into values and uncertainties: {quote(cells[row])} "
            f"is {values[row]:.12g} ± {sigmas[row]:.6g}{size}."
        )
        return values

    def decide(self, name: str, cells: Sequence[str]) -> np.ndarray:
        """The values of `cells`, by the decimal mark that the column or else the file shows."""
        if self.options.decimal:
            return _floats(cells, self.options.decimal)
        point = _floats(cells, ".")
        if "," not in "".join(cells) and self.marks == {"."}:
            return point
        comma = _floats(cells, ",")
        proof = {".": ~np.isnan(point) & np.isnan(comma), ",": np.isnan(point) & ~np.isnan(comma)}
        values = np.where(proof[","], comma, point)
        shown = {mark for mark in ".," if proof[mark].any()}
        if len(shown) == 2:
            row = int(min(proof.values(), key=np.sum).argmax())
            self.options.notes.append(
                f"Column {quote(name)} mixes decimal points and commas; {quote(cells[row])} in "
                f"{self.place(row)} was read as {values[row]:g}."
            )
        unsure = np.flatnonzero(~np.isnan(point) & ~np.isnan(comma) & (point != comma)).tolist()
        if not unsure:
            return values
        written = {"," if "," in cells[row] else "." for row in unsure}
        marks = shown or self.marks
        if len(written) == 1:
            (mark,) = written
            commoner = len(shown) == 2 and proof[mark].sum() == max(map(np.sum, proof.values()))
            if commoner or (not marks and (mark == "." or self.sep == ";")):
                marks = written
        if len(marks) != 1:
            row = unsure[0]
            raise _Ambiguous(
                f"{quote(cells[row])} in column {quote(name)}, {self.place(row)}, could be "
                f'{point[row]:g} or {comma[row]:g}. Pass decimal="." for the first, or '
                'decimal="," for the second'
            )
        (mark,) = marks
        values[unsure] = (comma if mark == "," else point)[unsure]
        other = "." if mark == "," else ","
        grouped = [row for row in unsure if other in cells[row]]
        doubtful = grouped if not any("." in cell and "," in cell for cell in cells) else []
        if not (shown or self.marks) and self.sep != "," and any(map(str.isdigit, cells)):
            doubtful = unsure  # 987 next to 1.234
        if doubtful:
            row = doubtful[0]
            self.options.notes.append(
                f"{quote(cells[row])} in column {quote(name)}, {self.place(row)}, was read as "
                f'{values[row]:g}. If that is wrong, pass decimal="{other}".'
            )
        return values

    def dates(self, name: str, cells: list[str], dates: Dates, every: list[Dates]) -> np.ndarray:
        dayfirst = self.options.dayfirst
        days, months, unsure = dates.only(True), dates.only(False), dates.differing()
        if dayfirst is None and days.size and months.size:
            raise _Ambiguous(
                f"Column {quote(name)} has the day first in {self.place(days[0])}, "
                f"{quote(cells[days[0]])}, but the month first in {self.place(months[0])}, "
                f"{quote(cells[months[0]])}. Correct the file, or pass dayfirst=True or "
                "dayfirst=False to leave out the other kind"
            )
        if dayfirst is None and (days.size or months.size or not unsure.size):
            dayfirst = bool(days.size)
        if dayfirst is None:
            shown = {order for order in (True, False) for d in every if d.only(order).size}
            dayfirst = shown.pop() if len(shown) == 1 else dates.custom
            example = f"{quote(cells[unsure[0]])} in column {quote(name)}, {self.place(unsure[0])},"
            if dayfirst is None:
                raise _Ambiguous(
                    f"{example} could have the day or the month first. "
                    "Pass dayfirst=True or dayfirst=False"
                )
            if dayfirst is False or not dates.custom:
                self.options.notes.append(
                    f"{example} was read with the {'day' if dayfirst else 'month'} first. "
                    f"If that is wrong, pass dayfirst={not dayfirst}."
                )
        if dates.shifted:
            self.options.notes.append(
                f"Column {quote(name)} has several time zones, so its times were changed to UTC."
            )
        return dates.day_first if dayfirst else dates.month_first

    def add_date(
        self, j: int, name: str, cells: list[str], days: np.ndarray, done: dict[int, np.ndarray]
    ) -> None:
        """Make full times of a column of clock times that follows a column of days."""
        sample = [cell for cell in cells[:200] if cell not in self.absent]
        timed = re.search("(?i)time|zeit|heure|hora|hour|utc|^column", name)
        if _mostly(CLOCK, sample) and timed and not has_clock(days):
            elapsed = read_clocks(cells)
            done[j] = days + elapsed
            self.report(name, cells, np.isnat(elapsed), "a time")


def _mostly(pattern: re.Pattern[str], cells: list[str]) -> bool:
    return sum(bool(pattern.fullmatch(cell)) for cell in cells) > len(cells) / 2


def _floats(cells: Sequence[str], decimal: str) -> np.ndarray:
    values = np.full(len(cells), np.nan)
    plain = re.compile(rf"[-+0-9eE{decimal}\n]*")
    for start in range(0, len(cells), 1000):  # blocks without a stray cell are quick
        block = cells[start : start + 1000]
        if plain.fullmatch(text := "\n".join(block)):
            with suppress(ValueError):
                quick = [float(cell or "nan") for cell in text.replace(",", ".").split("\n")]
                values[start : start + len(block)] = quick
                continue
        values[start : start + len(block)] = [number(cell, decimal) for cell in block]
    return values
