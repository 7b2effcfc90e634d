"""Which rows belong to which group: by their labels, by their times, or by both.

The rows are put in one order, and each group is a slice of it. So windows that overlap cost no
more memory than windows side by side.
"""

from dataclasses import dataclass, field, replace
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from yorklab._base import Codes
from yorklab._display import Note
from yorklab.lines import inputs
from yorklab.lines.stretches import Cut, read_times
from yorklab.lines.types import Column, Table

MAX_WINDOWS = 1_000_000
TICK = pd.Timedelta(microseconds=1)  # times are compared as whole numbers of these
SHARED = Note(
    "Moving windows share points, so their results are not independent. Do not count them as "
    "separate results, or take the standard error of their mean: for that, use windows side by "
    "side, with no step.",
    "shared points",
)
NO_CLOCK = Note(
    "hours and utc_offset were not used, because no column of times was given: the rows of all "
    "hours were fitted. Give time, the time of each row.",
    "no times",
)


@dataclass(frozen=True)
class Grouping:
    """Group k has the rows `rows[starts[k]:stops[k]]`. Starts and stops never decrease."""

    rows: Codes
    starts: Codes
    stops: Codes
    index: pd.Index  # the groups' names
    n_given: int  # the table's rows
    given: dict[str, Any]  # `by` and `time` as they were passed, to check against other columns
    columns: dict[str, Any] = field(default_factory=dict)  # what a table says of each group
    notes: tuple[str, ...] = ()
    cut: Cut | None = None

    @property
    def in_a_group(self) -> Codes:
        """The rows that at least one group has."""
        size = len(self.rows) + 1
        begun, ended = (np.bincount(ends, minlength=size) for ends in (self.starts, self.stops))
        return self.rows[np.cumsum(begun - ended)[:-1] > 0]


def divide(
    data: Table | None,
    by: Column | None,
    time: Column | None,
    window: str | timedelta | None,
    step: str | timedelta | None,
    gap: str | timedelta | None,
    utc_offset: float,
    hours: tuple[float, float],
) -> Grouping:
    """From the options of `fit_groups`."""
    if time is None:
        if not (window is None and step is None and gap is None):
            raise ValueError("window, step and gap need time: the time of each row")
        if by is None:
            raise ValueError("give by (the groups), time (the times), or both")
        groups = _by_label(by, data)
        if utc_offset or tuple(np.ravel(hours)) != (12, 12):
            return replace(groups, notes=(*groups.notes, NO_CLOCK))
        return groups
    cut = Cut(window, step, gap, utc_offset, hours)
    return _by_time(
        inputs.lookup("time", time, data), cut, None if by is None else _by_label(by, data)
    )


def _by_label(by: Any, data: Any) -> Grouping:
    """`by` is a name, a list of names, or a label for each row."""
    several = isinstance(by, list) and data is not None and all(k in data for k in by)
    found = [inputs.lookup("by", key, data) for key in (by if several else [by])]
    keys = [pd.Series(key) for key in found]
    frame = pd.DataFrame({i: key.array for i, key in enumerate(keys)})
    grouped = frame.groupby(list(frame) if len(keys) > 1 else 0, sort=True, observed=True)
    codes = grouped.ngroup().fillna(-1).to_numpy(np.intp)
    lacking = int(np.count_nonzero(codes < 0))
    sizes = grouped.size()
    edges = np.r_[0, sizes.cumsum()].astype(np.intp)
    return Grouping(
        rows=np.argsort(codes, kind="stable")[lacking:],
        starts=edges[:-1],
        stops=edges[1:],
        index=sizes.index.set_names([key.name or "group" for key in keys]),
        n_given=len(frame),
        given={f"by[{i}]" if i else "by": key for i, key in enumerate(found)},
        notes=_left_out(lacking, len(frame), "are in no group"),
    )


def _left_out(some: int, total: int, why: str) -> tuple[str, ...]:
    note = Note(f"{some:,} of {total:,} rows {why} and were left out.", "left out")
    return (note,) if some else ()


def _ticks(times: pd.Series) -> Codes:
    """Since 1970. Times with a zone are counted in UTC."""
    return times.dt.as_unit("us").array.view(np.int64)


def _by_time(time: Any, cut: Cut, groups: Grouping | None) -> Grouping:
    """Each of the groups, or else all the rows, cut into stretches. Each is in time order."""
    times = read_times(time)
    code = np.zeros(len(times), np.intp)  # each row's group
    if groups:
        if len(times) != groups.n_given:
            raise ValueError(f"time has {len(times)} values but by has {groups.n_given}")
        code[:] = -1
        code[groups.rows] = np.repeat(np.arange(len(groups.index)), groups.stops - groups.starts)
    timed, in_hours = times.notna().to_numpy(), cut.in_hours(times)
    rows = np.flatnonzero((code >= 0) & in_hours)
    if not rows.size:
        raise ValueError("there is nothing to fit: no row has a time, within the hours given")
    local = cut.local(times)
    rows = rows[np.lexsort((_ticks(times)[rows], _ticks(local)[rows], code[rows]))]
    code, local = code[rows], local.iloc[rows]
    if cut.kind == "window":
        starts, stops, begins = _windows(local, code, cut)
    else:  # a night or a month ends where its date changes, and a run at a pause
        longest = cut.pause // TICK if cut.kind == "run" else 0
        breaks = 1 + np.flatnonzero((np.diff(_ticks(local)) > longest) | (np.diff(code) != 0))
        starts, stops = np.r_[0, breaks], np.r_[breaks, len(rows)]
        begins = pd.DatetimeIndex(local.iloc[starts])

    index, given, columns = begins.rename(cut.kind), {"time": time}, {}
    if groups:
        labels = groups.index[code[starts]]
        levels = [labels.get_level_values(k) for k in range(labels.nlevels)]
        index, given = pd.MultiIndex.from_arrays([*levels, index]), groups.given | given
    if cut.kind != "night":
        ends = {"first_time": rows[starts], "last_time": rows[stops - 1]}
        columns = {name: times.array.take(places) for name, places in ends.items()}
    if cut.overlaps:
        columns["overlap"] = np.maximum(np.r_[0, stops[:-1]] - starts, 0) / (stops - starts)
    found = Grouping(rows, starts, stops, index, len(times), given, columns, cut=cut)
    notes = [
        *(groups.notes if groups else ()),
        *_left_out(np.sum(~timed), len(times), "have no time"),
        *_left_out(np.sum(timed & ~in_hours), len(times), "lie outside the hours given"),
        *_left_out(len(rows) - len(found.in_a_group), len(times), "lie between the windows"),
        *([SHARED] if cut.overlaps else []),
    ]
    return replace(found, notes=tuple(notes))


def _windows(times: pd.Series, code: Codes, cut: Cut) -> tuple[Codes, Codes, pd.DatetimeIndex]:
    """The first row, the row after the last, and the start, of each window that is not empty.

    A window holds its start but not its end. Starts lie whole steps after the first day's
    midnight. A group's windows begin with the last that holds its first reading, and end with the
    first that holds its last reading: any further ones would only repeat part of those.
    """
    earliest = times.min()
    on_the_wall = earliest.tz_localize(None)
    midnight = earliest - (on_the_wall - on_the_wall.normalize())
    elapsed = ((times - midnight) // TICK).to_numpy()
    length, step = cut.length // TICK, cut.stride // TICK
    found, offset = [], 0
    for own in np.split(elapsed, 1 + np.flatnonzero(np.diff(code))):
        first = own[0] // step
        last = max(first, (own[-1] - length) // step + 1)
        if last - first >= MAX_WINDOWS:
            raise ValueError(
                f"the times run from {earliest} to {times.max()}, which would take more than "
                f"{MAX_WINDOWS:,} windows: check the times, or take a longer window or step"
            )
        begins = step * np.arange(first, last + 1)
        starts, stops = offset + np.searchsorted(own, [begins, begins + length])
        found.append(np.array([starts, stops, begins])[:, stops > starts])
        offset += len(own)
    starts, stops, begins = np.hstack(found)
    return starts, stops, midnight + pd.to_timedelta(begins, unit="us")
