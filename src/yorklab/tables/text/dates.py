"""Columns of dates and times, with the order of day and month settled by evidence."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from yorklab.tables.text.cells import DATE

_ZEROS = str.maketrans("123456789\n", "000000000 ")
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905


@dataclass
class Dates:
    """A column read both ways. The two are the same unless days and months are bare numbers."""

    day_first: np.ndarray
    month_first: np.ndarray
    custom: bool | None  # the order that this way of writing suggests: True for day first
    zone: str
    shifted: bool  # several offsets from UTC were brought to one

    def only(self, dayfirst: bool) -> np.ndarray:
        """The rows that are dates in this order alone."""
        day, month = ~np.isnat(self.day_first), ~np.isnat(self.month_first)
        return np.flatnonzero(day & ~month if dayfirst else month & ~day)

    def differing(self) -> np.ndarray:
        both = ~np.isnat(self.day_first) & ~np.isnat(self.month_first)
        return np.flatnonzero(both & (self.day_first != self.month_first))


def read_dates(texts: list[str]) -> Dates:
    """`texts` as dates, NaT where they are none. Cells of one shape are parsed together."""
    cells = np.array(texts, dtype=object)
    zeroed = "\0".join(texts).translate(_ZEROS).split("\0")
    codes, shapes = pd.factorize(np.array(zeroed, dtype=object))
    del zeroed
    order = np.argsort(codes, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)
    matches = [DATE.fullmatch(shape) if len(shape) <= 60 else None for shape in shapes]
    fine = any(m and re.search(r"[.,]0{7}", m["clock"] or "") for m in matches)
    unit = "datetime64[ns]" if fine else "datetime64[us]"
    day, month = np.full(len(texts), "NaT", unit), np.full(len(texts), "NaT", unit)
    offsets, custom = np.full(len(texts), np.nan), None
    for match, rows in zip(matches, groups, strict=True):
        if match is None:
            continue
        group = cells[rows].tolist()
        clock = _clock(match, group, unit) if match["clock"] else np.timedelta64(0, "s")
        end = match.end("day")
        at, days = pd.factorize(np.array([text[:end] for text in group], dtype=object))
        for result, dayfirst in ((day, True), (month, False)):
            midnights = np.array([_day(text, dayfirst, fine) for text in days], dtype=unit)
            result[rows] = midnights[at] + clock
        if match["either"]:
            custom = True if "." in match["either"] else False if match["half"] else custom
        if match["zone"]:
            at, zones = pd.factorize(np.array([t[match.start("zone") :] for t in group], object))
            offsets[rows] = np.array([_minutes(zone) for zone in zones])[at]
    zones = np.unique(offsets[~np.isnan(offsets)]).astype(int)
    if len(zones) > 1:
        shift = np.nan_to_num(offsets).astype("timedelta64[m]")
        return Dates(day - shift, month - shift, custom, "UTC", True)
    return Dates(day, month, custom, _zone_name(zones[0]) if len(zones) else "", False)


def read_clocks(texts: list[str]) -> np.ndarray:
    """Times of day as the time since midnight, NaT where a cell holds none."""
    dated = read_dates(["1970-01-01 " + text for text in texts]).day_first
    return dated - np.datetime64("1970-01-01")


def has_clock(times: pd.Series | np.ndarray) -> bool:
    """Whether any of `times` is not a midnight."""
    known = pd.DatetimeIndex(times)
    return not (known[:100].dropna().is_normalized and known.dropna().is_normalized)


def _day(text: str, dayfirst: bool, fine: bool) -> np.datetime64:
    parts = re.findall(r"\d+|[a-z]+", text.lower())
    if len(parts[0]) == 4 and parts[0].isdigit():
        year, month, day = parts
    elif parts[1].isalpha() or (dayfirst and parts[0].isdigit()):
        day, month, year = parts
    else:
        month, day, year = parts
    number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
    if len(year) == 2:
        year = ("19" if int(year) > 68 else "20") + year
    try:
        if int(year) > 0 and (not fine or 1678 < int(year) < 2262):
            return np.datetime64(f"{year}-{number:02}-{int(day):02}")
    except ValueError:
        pass
    return np.datetime64("NaT", "D")


def _clock(match: re.Match[str], group: list[str], unit: str) -> np.ndarray:
    """The time since midnight, from digits that stand in the same places in every cell."""
    characters = np.array(group, dtype="S").view(np.uint8).reshape(len(group), -1)
    fields = np.zeros((4, len(group)), dtype=np.int64)
    for n, run in enumerate(re.finditer("0+", match["clock"])):
        start, size = match.start("clock") + run.start(), len(run[0])
        places = 10 ** np.arange(size - 1, -1, -1) * (10 ** (9 - size) if n == 3 else 1)
        fields[n] = (characters[:, start : start + size] - ord("0")) @ places
    hour, minute, second, nanosecond = fields
    valid = (minute < 60) & (second <= 60) & (hour * 3600 + minute * 60 + second <= 86400)
    if match["half"]:
        valid &= hour <= 12
        hour = hour % 12 + (12 if match["half"].lower() == "pm" else 0)
    elapsed = ((hour * 60 + minute) * 60 + second) * 10**9 + nanosecond
    clock = elapsed.astype("timedelta64[ns]").astype(unit.replace("datetime", "timedelta"))
    clock[~valid] = np.timedelta64("NaT", "us")
    return clock


def _minutes(zone: str) -> int:
    digits = zone[1:].replace(":", "")
    if not digits.isdigit():
        return 0
    return (int(digits[:2]) * 60 + int(digits[2:] or 0)) * (-1 if zone[0] == "-" else 1)


def _zone_name(minutes: int) -> str:
    hours, rest = divmod(abs(minutes), 60)
    return f"UTC{'-' if minutes < 0 else '+'}{hours:02}:{rest:02}" if minutes else "UTC"
