"""Cutting a series into stretches of time: nights, windows, months, or runs between pauses.

Nights, months and windows of whole days follow the clock on the wall. Shorter windows, and pauses,
are measured in the time that really passed. The two differ when summer time begins or ends.
"""

import re
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from yorklab._base import Mask, count, number

DAY = pd.Timedelta(days=1)
_SECONDS = {"day": 86400, "hour": 3600, "minute": 60, "second": 1}
# "m" is left out: it means minutes to some and months to others.
_SPELLINGS = {
    "s|secs?|seconds?": 1,
    "mins?|minutes?": 60,
    "h|hrs?|hours?": 3600,
    "d|days?": 86400,
    "w|weeks?": 7 * 86400,
}


def read_times(time: Any) -> pd.Series:
    """Datetimes, from datetimes or from text such as "2019-05-01 22:30"."""
    times = pd.Series(time)
    if pd.api.types.is_datetime64_any_dtype(times):
        return pd.Series(pd.DatetimeIndex(times), times.index)  # also from Arrow's own type
    if pd.api.types.is_numeric_dtype(times):
        raise ValueError("time holds plain numbers; convert them with pandas.to_datetime first")
    instants = pd.to_datetime(times, format="ISO8601", errors="coerce", utc=True)
    if (bad := instants.isna() & times.notna()).any():
        raise ValueError(
            f"time is not a date like 2019-05-01 22:30 in row {bad.idxmax()}: "
            f"{times[bad].iloc[0]!r}; yl.read_table reads other spellings"
        )
    try:
        parsed = pd.to_datetime(times, format="ISO8601")
    except ValueError:
        parsed = times
    if not pd.api.types.is_datetime64_any_dtype(parsed):
        raise ValueError(
            "time mixes time zones, or summer and winter time. Put it on one clock first, with "
            "pandas.to_datetime(time, utc=True), and give utc_offset for local time"
        )
    return parsed


def duration(name: str, value: object) -> pd.Timedelta:
    """A length of time, from text such as "12h", "30 min" or "7 days"."""
    length = None
    if isinstance(value, timedelta | np.timedelta64):
        length = pd.Timedelta(value)
    elif isinstance(value, str):
        for spelling, seconds in _SPELLINGS.items():
            if found := re.fullmatch(
                rf"(\d{{1,9}}(?:\.\d*)?) ?(?:{spelling})", value.strip().lower()
            ):
                length = pd.Timedelta(seconds=min(float(found[1]) * seconds, 9e9))
    if length is None or not length >= pd.Timedelta(microseconds=1):
        named = ', or else "month" or "night"' if name == "window" else ""
        raise ValueError(
            f'{name} must be a length of time with its unit, such as "30s", "10min", "12h" or '
            f'"7d"{named}; not {value!r}'
        )
    return length


def _spoken(length: pd.Timedelta) -> str:
    """Such as "12 hours" or "90 minutes"."""
    seconds = length.total_seconds()
    for unit, size in _SECONDS.items():
        if seconds % size == 0:
            return count(int(seconds // size), unit)
    return f"{seconds:g} seconds"


@dataclass(frozen=True)
class Cut:
    """A way to cut time. Its options are those of `fit_groups`, and making it checks them."""

    window: str | timedelta | None = None
    step: str | timedelta | None = None
    gap: str | timedelta | None = None
    utc_offset: float = 0
    hours: tuple[float, float] = (12, 12)

    def __post_init__(self) -> None:
        if (self.window is None) == (self.gap is None):
            raise ValueError(
                'time needs one of window and gap: window="12h", "month" or "night", or '
                'gap="10min" for the runs between pauses'
            )
        if self.step is not None and self.kind != "window":
            raise ValueError('step moves a window of a fixed length, such as window="12h"')
        for name in "window", "step", "gap":
            if (value := getattr(self, name)) is not None and self.kind in ("window", "run"):
                duration(name, value)
        number("utc_offset", self.utc_offset)
        if np.shape(self.hours) != (2,):
            raise ValueError(f"hours must be a pair, such as (20, 6), not {self.hours!r}")
        if max(number("hours", hour, 0) for hour in self.hours) > 24:
            raise ValueError(f"hours must lie between 0 and 24, not {self.hours}")

    @property
    def kind(self) -> str:
        """What one stretch is called: "night", "month", "window" or "run"."""
        if self.gap is not None:
            return "run"
        named = isinstance(self.window, str) and self.window in ("night", "month")
        return str(self.window) if named else "window"

    @cached_property
    def length(self) -> pd.Timedelta:
        """Of a window."""
        return duration("window", self.window)

    @cached_property
    def stride(self) -> pd.Timedelta:
        """From the start of one window to the start of the next."""
        return self.length if self.step is None else duration("step", self.step)

    @cached_property
    def pause(self) -> pd.Timedelta:
        """The longest wait between two readings of one run."""
        return duration("gap", self.gap)

    @property
    def overlaps(self) -> bool:
        """Whether neighbouring stretches share points, and so are not independent."""
        return self.kind == "window" and self.stride < self.length

    @property
    def all_day(self) -> bool:
        """Whether `hours` keeps every reading."""
        return (self.hours[1] - self.hours[0]) % 24 == 0

    @property
    def words(self) -> str:
        """What is really used, as in "the source was fitted in …"."""
        span, clock = self._span, "by the table's clock"
        if self.utc_offset:
            clock += f" {'plus' if self.utc_offset > 0 else 'less'} {abs(self.utc_offset):g} h"
        if self.kind == "night":
            if self.all_day:
                return f"stretches of 24 hours, day and night together, from {span} {clock}"
            return f"{self._part_of_day}s from {span} {clock}"
        if self.kind == "run":
            what = f"runs between pauses of more than {_spoken(self.pause)}"
        elif self.kind == "month":
            what = "calendar months"
        elif self.stride == self.length:
            what = f"windows of {_spoken(self.length)}, side by side"
        else:
            what = f"windows of {_spoken(self.length)}, starting {_spoken(self.stride)} apart"
        if not self.all_day:
            return f"{what}, of the readings from {span} {clock}"
        return f"{what}, {clock}" if self.utc_offset else what

    @property
    def each(self) -> str:
        """The same in brief, for a legend."""
        if self.kind == "night":
            return f"each {self._part_of_day}, {self._span}"
        what = f"each {self.kind}"
        if self.kind == "window":
            what += f" of {_spoken(self.length)}"
        if not self.all_day:
            what += f", {self._span}"
        return f"{what} (they overlap)" if self.overlaps else what

    @property
    def _span(self) -> str:
        return " to ".join("{:02d}:{:02d}".format(*divmod(round(60 * h), 60)) for h in self.hours)

    @property
    def _part_of_day(self) -> str:
        """A "night" need not be one."""
        start, end = self.hours
        if self.all_day:
            return "day and night"
        return "day" if 4 <= start < min(end, 18) else "night"

    def local(self, times: pd.Series) -> pd.Series:
        """The times that the cut goes by: only a date, where it follows the clock on the wall.

        That clock repeats an hour when summer time ends, so it cannot put the readings in order.
        """
        if self.kind == "night":
            return self.evenings(times)
        if self.kind == "month":
            return self._clock(times).dt.to_period("M").dt.to_timestamp()
        if self.kind == "window" and not (self.length % DAY or self.stride % DAY):
            return self._clock(times).dt.normalize()
        if self.utc_offset:  # from the first reading's clock, by the time that really passed
            return self._clock(times).iloc[times.argmin()] + (times - times.min())
        return times

    def evenings(self, times: pd.Series) -> pd.Series:
        """For each time, the date on which its `hours` began; missing if it lies outside them."""
        start, end = self.hours
        since_start = self._clock(times) - pd.Timedelta(hours=start)
        date = since_start.dt.normalize()
        return date.where(since_start - date < pd.Timedelta(hours=(end - start) % 24 or 24))

    def in_hours(self, time: Any) -> Mask:
        """For each time, whether it lies within `hours`."""
        times = read_times(time)
        return (times if self.all_day else self.evenings(times)).notna().to_numpy()

    def _clock(self, times: pd.Series) -> pd.Series:
        return times.dt.tz_localize(None) + pd.Timedelta(hours=self.utc_offset)
