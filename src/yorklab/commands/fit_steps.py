"""What `yorklab fit` and `yorklab keeling` both do with rows: read, choose, and cut by time."""

import glob
import os
import re
import sys
from argparse import Namespace
from collections.abc import Callable
from typing import Any

import pandas as pd

from yorklab import tables
from yorklab._base import count, listing, quiet
from yorklab.commands.fit_output import say
from yorklab.commands.fit_roles import Roles, find_times
from yorklab.lines.inputs import RowError

#: How the operators of the pages' filter are typed, the longer spellings first.
_OPERATORS = {"<=": "≤", ">=": "≥", "!=": "≠", "==": "="} | {op: op for op in tables.OPERATORS}


def read(a: Namespace, measured: str | None) -> pd.DataFrame:
    """The rows of all files that meet the conditions, numbered from 1 as people count.

    `measured` is a heading that the user has named. Its gas decides which rows are repeats.
    """
    files = [path for pattern in a.files for path in _expand(pattern)]
    sources = [sys.stdin.buffer if file == "-" else file for file in files]
    names = "sheet", "sep", "decimal", "thousands", "encoding", "dayfirst", "missing"
    table = tables.read_table(
        sources if sources[1:] else sources[0],
        header=False if a.header == 0 else a.header,
        drop_repeats=a.drop_repeats and (measured or True),
        **{name: getattr(a, name) for name in names},
    )
    table = table.set_axis(pd.RangeIndex(1, len(table) + 1))
    if files[1:]:
        say(a, f"Files: {listing(files)}. Their {len(table):,} rows are numbered straight through.")
    for condition in a.where:
        kept = tables.filter_rows(table, *_parse_condition(condition, table))
        if not kept.any():
            raise ValueError(f"none of the {count(len(table), 'row')} meets {condition!r}")
        say(a, f"Rows: {kept.sum():,} of {len(table):,} meet {condition!r}.")
        table = table[kept].copy()
    return table


def _expand(pattern: str) -> list[str]:
    """The files that match *.dat, which the shells of Windows pass on as it is."""
    return [pattern] if os.path.exists(pattern) else sorted(glob.glob(pattern)) or [pattern]


def _parse_condition(condition: str, table: pd.DataFrame) -> tuple[str, str, str]:
    """The column, the operator and the value in a text such as "CO2 (ppm) <= 600"."""
    columns = "|".join(re.escape(str(n)) for n in sorted(table, key=lambda n: -len(str(n))))
    found = re.fullmatch(rf"\s*({columns})\s*({'|'.join(_OPERATORS)})\s*([^\s=<>].*)", condition)
    if not found:
        raise ValueError(
            f"--where: {condition!r} is not a column, then one of = != < <= > >= contains, and "
            f"then a value. The columns are {listing(map(repr, table), 30)}"
        )
    value = re.sub(r"""^(["'])(.*)\1$""", r"\2", found[3].strip())
    return found[1], _OPERATORS[found[2]], value


def arrange(a: Namespace, table: pd.DataFrame, roles: Roles) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Say which columns and times are used, and give the table in the order of the fit.

    With it come the keywords that cut it into groups: none, for a single fit.
    """
    cut = _cut(a, table)
    time = find_times(a, table, roles, needed=bool(cut))
    say(a, "\n".join([f"Columns: {roles}", *roles.checks]))
    grouping = {"by": a.by} if a.by else {}
    if cut:
        if table.attrs["units"].get(time) == "UTC" and a.utc_offset is None and not a.gap:
            say(a, "CHECK: The times are in UTC. To cut them by local time, add --utc-offset.")
        return table, grouping | cut | {"time": time}
    if time and table[time].dtype.kind == "M":
        used = [value for value in roles.values.values() if isinstance(value, str)]
        if (times := table.dropna(subset=used)[time].dropna()).size:
            say(a, f"Time: {_span(times)}.")
        if a.errors == "serial" and not table[time].dropna().is_monotonic_increasing:
            say(a, f"Rows: sorted by {time}, since --errors serial needs them in order of time.")
            table = table.sort_values(time, kind="stable")
    return table, grouping


def _span(times: pd.Series) -> str:
    first, last = times.min(), times.max()
    if (times == times.dt.normalize()).all():
        return f"from {first:%Y-%m-%d} to {last:%Y-%m-%d}"
    return f"from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}, whatever the hour of the day"


def _cut(a: Namespace, table: pd.DataFrame) -> dict[str, Any]:
    """How time is to be cut. The hours or an offset alone stand for nights."""
    if a.by == "night" and "night" not in table:
        a.by, a.night = None, a.night or ""
    cut = {name: value for name in ("window", "step", "gap") if (value := getattr(a, name))}
    if cut and a.night is not None:
        raise ValueError("--night cuts time into nights, so leave out --window, --step and --gap")
    if not cut and (a.night is not None or a.hours or a.utc_offset is not None):
        cut["window"] = "night"
    if a.hours:
        cut["hours"] = tuple(a.hours)
    if a.utc_offset:
        cut["utc_offset"] = a.utc_offset
    return cut


def without_bad_rows(a: Namespace, table: pd.DataFrame, fit: Callable[..., object]) -> pd.DataFrame:
    """With --skip-bad-rows, the table less the rows that one `fit` of them all would refuse."""
    while a.skip_bad_rows:
        try:
            with quiet():
                fit(data=table)
        except RowError as error:
            if len(error.positions) == len(table):
                raise
            cause = str(error).partition(". ")[0]
            say(a, f"Rows: left out {len(error.positions):,} of {len(table):,}, since {cause}.")
            table = table.drop(index=table.index[list(error.positions)])
            continue
        except ValueError:  # the fit itself will meet this too, and say so
            pass
        break
    return table
