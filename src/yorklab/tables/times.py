"""One column of real times, for a table whose times come in parts, packed, or as offsets."""

import re

import numpy as np
import pandas as pd

from yorklab.tables.columns.names import core, has_word, is_time, words
from yorklab.tables.messages import quote
from yorklab.tables.text.cells import CLOCK
from yorklab.tables.text.dates import has_clock, read_clocks
from yorklab.tables.text.parsing import unique_names

# Each part is sought after the one before it, which tells a minute's "mm" from a month's.
_PARTS = {
    "year": r"year|yr|yyyy|yy|jahr|ann[ée]e|a[ñn]o",
    "month": r"month|mon|mo|mn|mm|monat|mois|mes",
    "day": r"day|dy|dd|dayofmonth|tag|jour|d[ií]a",
    "doy": r"doy|jday|yday|dayofyear|julianday",
    "hour": r"hours?|hr|hh|stunde|heure|hora|time|hhmm(ss)?|hrmin|hourminute",
    "minute": r"minutes?|min|mi|mn|mm|minuto",
    "second": r"seconds?|sec|sc|ss|sekunde",
}
_WHICH = re.compile(r"sample|sampling|start|begin|obs|utc|gmt|local|lst|lt")


def add_times(table: pd.DataFrame, notes: list[str]) -> None:
    """Add the times that a table spells in numbers, unless it has times of day already."""
    dated = [column for _, column in table.items() if column.dtype.kind == "M"]
    if any(map(has_clock, dated)):
        return
    parts = _parts(list(table))
    days = _packed(table, notes)
    if days is None or (dated and not has_clock(days)):
        days = dated[0] if dated else _days(table, parts)
    if days is None:
        return
    clock = _clock(table, parts) if "hour" in parts else None
    if clock is not None and ("doy" in parts or not has_clock(days)):
        days = days.dt.normalize() + _by_halves(clock, table)
    if not (dated and days.equals(dated[0])) and days.count() > len(table) / 2:
        if "hour" in parts and clock is None and not has_clock(days):
            notes.append(
                f"Column {quote(parts['hour'])} was not understood as a time of day, so the column "
                "of times that was added holds only days."
            )
        names = [name for name in table if is_time(name) or name in parts.values()]
        utc = any(has_word(name, "utc", "gmt", "epoch", "unix") for name in names)
        add_column(table, days, "UTC" if utc else "")


def add_column(table: pd.DataFrame, times: pd.Series, zone: str) -> None:
    name = unique_names([*table, "datetime"])[-1]
    table[name] = times.astype("datetime64[us]")
    table.attrs["units"] |= {name: zone} if zone else {}


def after(origin: str, seconds: pd.Series) -> pd.Series:
    """Times so many seconds after `origin`, to the millisecond."""
    return pd.Timestamp(origin).as_unit("ms") + _span(seconds)


def _span(seconds: pd.Series) -> pd.Series:
    known = (seconds.where(seconds.abs() < 5e9) * 1000).round()
    return pd.Series(known.to_numpy(float).astype("timedelta64[ms]"), index=seconds.index)


def _parts(names: list[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for part, pattern in _PARTS.items():
        before = {"minute": "hour", "second": "minute"}.get(part)
        if before and before not in found:
            break
        later = names[names.index(found[before]) + 1 :][:2] if before else names
        fitting = [
            name
            for name in later
            if re.fullmatch(pattern, "".join(w for w in core(name) if not _WHICH.fullmatch(w)))
            and name not in found.values()
        ]
        found |= {part: min(fitting, key=lambda name: "time" in words(name))} if fitting else {}
    return found


def _numbers(column: pd.Series) -> pd.Series:
    """Also where zeros in front, as in 05, have kept a column as text."""
    if column.dtype.kind in "mMb":
        return pd.Series(np.nan, index=column.index)
    return pd.to_numeric(column, errors="coerce").astype(float)


def _date(year: pd.Series, month: pd.Series, day: pd.Series) -> pd.Series:
    year = year.where(year >= 100, year + np.where(year > 68, 1900, 2000))
    valid = year.between(1700, 2200) & month.between(1, 12) & day.between(1, 31)
    valid &= (year % 1 == 0) & (month % 1 == 0) & (day % 1 == 0)
    months = ((year - 1970) * 12 + month - 1).where(valid).to_numpy().astype("datetime64[M]")
    days = months + (day - 1).where(valid).to_numpy().astype("timedelta64[D]")
    days[days.astype("datetime64[M]") != months] = np.datetime64("NaT", "D")  # 31 April
    return pd.Series(days.astype("datetime64[ms]"), index=year.index)


def _days(table: pd.DataFrame, parts: dict[str, str]) -> pd.Series | None:
    if {"year", "month", "day"} <= parts.keys():
        return _date(*(_numbers(table[parts[part]]) for part in ("year", "month", "day")))
    if {"year", "doy"} <= parts.keys():
        year, doy = _numbers(table[parts["year"]]), _numbers(table[parts["doy"]])
        first = pd.Series(1.0, index=table.index)
        seconds = (doy.where(doy.between(1, 367)) - 1) * 86400
        return _date(year, first, first) + _span(seconds.round())
    return None


def _clock(table: pd.DataFrame, parts: dict[str, str]) -> pd.Series | None:
    """The time of day: from 18:30, from hours and minutes, or packed as 1830 or 183000."""
    column = table[parts["hour"]]
    if column.dtype.kind == "O" and any(map(CLOCK.fullmatch, column.dropna()[:20])):
        return pd.Series(read_clocks(column.fillna("").tolist()), index=table.index)
    hour, name = _numbers(column), "".join(words(parts["hour"]))
    fields = [hour, *(_numbers(table[parts[p]]) for p in ("minute", "second") if p in parts)]
    if re.search(r"\W(s|sec|min)\b", parts["hour"]):
        return None  # a duration
    packed = "mm" in name or "min" in name or (hour.median() >= 100 and len(fields) == 1)
    if packed := packed and (hour.dropna() % 1 == 0).all():
        fields = _unpack(hour, (2, 2, 2) if hour.max() > 2400 or "ss" in name else (2, 2))
    elif "time" in name and len(fields) == 1:
        return None  # a bare number of unknown unit
    seconds = _seconds(fields)
    enough = (0.99 if packed else 0.9) * (hour >= 0).sum()
    return _span(seconds) if seconds.count() > enough else None


def _by_halves(clock: pd.Series, table: pd.DataFrame) -> pd.Series:
    """Times of day by the 24-hour clock, if a column says AM or PM."""
    noon = pd.Timedelta(hours=12)
    for _, column in table.items():
        said = set(column[:100].dropna()) if column.dtype.kind == "O" else set()
        if said and said <= {"AM", "PM", "am", "pm"} and clock.max() < pd.Timedelta(hours=13):
            return clock % noon + noon * column.isin(["PM", "pm"]).astype(int)
    return clock


def _seconds(fields: list[pd.Series]) -> pd.Series:
    """Hours, and any minutes and seconds, as seconds since midnight."""
    sizes = zip(fields, (24, 59.999, 60), (3600, 60, 1), strict=False)
    return sum(field.where(field.between(0, most)) * size for field, most, size in sizes)


def _unpack(numbers: pd.Series, widths: tuple[int, ...]) -> list[pd.Series]:
    return [numbers // 10 ** sum(widths[n + 1 :]) % 10**width for n, width in enumerate(widths)]


def _packed(table: pd.DataFrame, notes: list[str]) -> pd.Series | None:
    """The first column in which every number is a time such as 203105141800 or a date, 20310514."""
    for name, column in sorted(table.items(), key=lambda item: has_word(item[0], "end", "stop")):
        named = is_time(name) or bool(re.search("(?i)yymmdd|unix", name))
        if column.dtype.kind not in "if" or not (named or column[:20].max() > 1e11):
            continue
        numbers = _numbers(column).where(lambda values: values > 0)
        digits = len(f"{numbers.max():.0f}")
        if has_word(name, "epoch", "unix") and digits == 10:
            return after("1970-01-01", numbers)
        sizes = (6, 8, 10, 12, 14) if "date" in words(name) else (8, 10, 12, 14)
        if digits not in sizes or (numbers % 1 > 0).any():
            continue
        fields = _unpack(numbers, (2, 2, 2) if digits == 6 else (4, *[2] * (digits // 2 - 2)))
        readings = [_date(*fields[:3])]
        if digits == 6:  # the day may come first
            readings.append(_date(*fields[2::-1]))
        if digits > 8:
            readings[0] += _span(_seconds(fields[3:]))
        readings = [times for times in readings if times.count() == numbers.count()]
        if readings:
            times = min(readings, key=lambda times: times.max() - times.min())
            if readings[1:]:
                notes.append(
                    f"{numbers.dropna().iloc[0]:06.0f} in column {quote(name)} was taken as "
                    f"{times.dropna().iloc[0]:%Y-%m-%d}, although year and day "
                    "could be the other way round."
                )
            return times
    return None
