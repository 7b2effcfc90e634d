"""When each analysis was run, and which parameters drift in which analytical session."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from yorklab import tables
from yorklab._base import Array, Codes, Mask, listing
from yorklab.clumped.reading import ROLES, Analyses
from yorklab.clumped.result import position
from yorklab.tables.checked import floats, names

Drift = str | Mapping[str, str]

_TIME = "date|time|stamp|day|hour|minute|second|month|year"
_OF_RUN = re.compile(
    rf"(?:{_TIME}|run|analys[ie]s|acquisition|measure(d|ment)|start|of|utc|uid|s)+"
)


def letters(drift: object) -> str:
    if not isinstance(drift, str) or set(drift) - set("abc"):
        raise ValueError(f'drift must be made of the letters "abc", not {drift!r}')
    return "".join(sorted(set(drift)))


def time_tags(table: pd.DataFrame) -> Array:
    """TimeTag as numbers; dates count in days."""
    column = table["TimeTag"]
    if column.dtype.kind != "M":
        try:
            return floats(table, "TimeTag")
        except ValueError as error:
            words = pd.Series(names(column), dtype=object)
            column = pd.to_datetime(words, format="ISO8601", errors="coerce", utc=True)
            if (bad := (column.isna() & words.notna()).to_numpy()).any():
                cause = f"TimeTag in row {table.index[bad][0]} is {words[bad].iloc[0]!r}"
                raise ValueError(
                    f"{cause if column.notna().any() else error}; "
                    "write all times as numbers, or all as dates like 2021-03-29 14:05"
                ) from None
    return _days(column)


def _days(column: pd.Series) -> Array:
    return ((column - column.min()) / pd.Timedelta(days=1)).to_numpy(float, na_value=np.nan)


def schedule(
    analyses: Analyses, tags: Array | None, drift: Drift, notes: list[str]
) -> tuple[Array, tuple[str, ...]]:
    """Each analysis's time less its analytical session's mean, and the drifts of each of those."""
    session, sessions = analyses.session, analyses.sessions
    if isinstance(drift, Mapping):
        drifts = np.full(len(sessions), "", object)
        for name, given in drift.items():
            drifts[position(sessions, name, "analytical session")] = letters(given)
    else:
        drifts = np.full(len(sessions), letters(drift), object)
    asked = drifts != ""
    if tags is not None:
        time, idle = tags, asked & ~_varies(tags, session)
        if isinstance(drift, Mapping) or (idle == asked).all():
            idle[:] = False  # asked for by name, or of no use anywhere: that is refused later
        cause = "it has the same TimeTag throughout"
    else:
        heading, time = _dates(analyses, notes if asked.any() else None)
        dated = _varies(time, session)
        place = pd.Series(session).groupby(session).cumcount().to_numpy(float)
        time = np.where(dated[session], time, place)
        idle = asked & ~dated & _sorted_by_sample(analyses) if asked.any() else asked
        cause = (
            "its rows look sorted by sample, so their order is not that of the run. Add a column "
            "TimeTag or Date"
        )
        if heading and (undated := asked & ~dated & ~idle).any():
            notes.append(
                f"Drift follows the order of the rows in analytical session "
                f"{listing(sessions[undated])}, where {heading!r} has gaps or does not change."
            )
    if idle.any():
        notes.append(
            f"No drift was fitted in analytical session {listing(sessions[idle])}: {cause}."
        )
    time = time - time[np.unique(session, return_index=True)[1]][session]
    t = time - (np.bincount(session, time) / np.bincount(session))[session]
    return t, tuple(np.where(idle, "", drifts))


def _varies(time: Array, codes: Codes) -> Mask:
    """Whether each group has all its times, and more than one."""
    gap = np.abs(time - time[np.unique(codes, return_index=True)[1]][codes])
    return np.bincount(codes, gap) > 0


def _sorted_by_sample(analyses: Analyses) -> Mask:
    """Whether an analytical session's replicates stand together, with a stray at the most."""
    order = np.argsort(analyses.session, kind="stable")
    session, sample = analyses.session[order], pd.factorize(analyses.table["Sample"])[0][order]
    cell = session * (sample.max() + 1) + sample
    runs = np.bincount(session, np.diff(cell, prepend=-1) != 0)
    samples = np.bincount(session[np.unique(cell, return_index=True)[1]])
    replicates = np.bincount(session) - samples
    return (runs - samples <= (replicates >= 12)) & (replicates > 2)


def _dates(analyses: Analyses, notes: list[str] | None) -> tuple[str, Array]:
    """The column that dates the analyses, and its times. Text is parsed only for a drift."""
    table, none = analyses.table, np.full(len(analyses.table), np.nan)
    taken = (ROLES - {"UID"}) | {*analyses.keys}
    kinds = {str(k): dtype.kind for k, dtype in table.dtypes.items() if k not in taken}
    table = (
        table.rename(columns=str).loc[:, lambda frame: ~frame.columns.duplicated()]
        if (notes is not None or "M" in kinds.values())
        else table
    )
    dates = {name: _days(table[name]) for name, kind in kinds.items() if kind == "M"}
    unread = {}
    texts = [k for k, kind in kinds.items() if kind != "M" and re.search(_TIME, k.casefold())]
    if notes is not None and texts:
        parts = table[[*dates, *texts]].assign(row=np.arange(len(table)))
        read = tables.read_table(parts.to_csv(index=False).encode(), header=True, warn=False)
        unread = read.attrs.get("unread", {})
        for name, column in read.items() if len(read) == len(table) else ():
            if column.dtype.kind == "M":
                dates[name] = _days(column)
            elif column.dtype.kind in "fiu" and _plain(name) and column.nunique() > len(read) / 2:
                dates[name] = column.to_numpy(float)
    sample = pd.factorize(table["Sample"])[0]
    # A date of collection or of preparation is the same for all of a sample's analyses.
    usable = [
        name
        for name, time in dates.items()
        if _varies(time, analyses.session).any() and (_plain(name) or _varies(time, sample).any())
    ]
    if not usable:
        if notes is not None and unread:
            notes.append(f"Drift could not follow the dates. {next(iter(unread.values()))}.")
        return "", none
    best = max(usable, key=lambda name: (_plain(name), len(np.unique(dates[name]))))
    if notes is not None and (not _plain(best) or kinds.get(best, "M") in "fiu"):
        notes.append(f"Drift follows the column {best!r}; call another TimeTag to use that one.")
    return best, dates[best]


def _plain(heading: str) -> bool:
    """Whether the heading says that this is the time of the analysis."""
    return bool(_OF_RUN.fullmatch(re.sub(r"\(.*\)|\[.*\]|[\W_]", "", heading.casefold())))
