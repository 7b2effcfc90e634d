"""When each analysis was run, and which parameters drift in which analytical session."""

import re
from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import pandas as pd

from yorklab import tables
from yorklab._base import Array, Codes, Mask, listing
from yorklab.clumped.columns import ROLES
from yorklab.clumped.reading import Analyses
from yorklab.clumped.result import position
from yorklab.tables.checked import floats, names

Drift = str | Mapping[str, str]

_TIME = "date|time|stamp|day|hour|minute|second|month|year|order|sequence|datum|zeit|heure|fecha"
# A heading that says that this is the time of the analysis.
_OF_RUN = re.compile(
    rf"(?:{_TIME}|run|analy[sz](is|es|ed)|acqui(sition|red)|measure(d|ment)|start|o[fn]|at|utc|uid|s)+"
)
_DATE = re.compile(r"\d[-./]\w+[-./]\d|[A-Za-z]{3}.* \d{4}")  # text that is worth parsing
NAME_IT = "columns={'TimeTag': 'its heading'}"
SHORTER = 5  # times, for the length of the analytical sessions to settle the order of day and month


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
                other = _parsed(table[["TimeTag"]]).get("TimeTag", column)
                if other.dtype.kind == "M" and other.count() == words.count():
                    return _days(other)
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
        heading, time, doubts = _dates(analyses, asked.any())
        notes += doubts if asked.any() else []
        dated = _varies(time, session)
        place = pd.Series(session).groupby(session).cumcount().to_numpy(float)
        time = np.where(dated[session], time, place)
        idle = asked & ~dated & _sorted_by_sample(analyses) if asked.any() else asked
        cause = (
            "its rows look sorted by sample, so their order is not that of the run. Add a column "
            f"of dates, or if there is one, pass {NAME_IT}"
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


def _parsed(columns: pd.DataFrame, dayfirst: bool | None = None) -> pd.DataFrame:
    """The columns as they would be read from a file, or as they are if that fails."""
    content = columns.assign(row=np.arange(len(columns))).to_csv(index=False)  # no row is blank
    with suppress(ValueError):
        table = tables.read_table(content.encode(), header=True, dayfirst=dayfirst, warn=False)
        return table if len(table) == len(columns) else columns
    return columns


def _of_run(heading: object) -> bool:
    return bool(_OF_RUN.fullmatch(re.sub(r"\(.*\)|\[.*\]|[\W_]", "", str(heading).casefold())))


def _dates(analyses: Analyses, needed: bool) -> tuple[str, Array, list[str]]:
    """The column that dates the analyses, its times, and notes. Text is parsed only if `needed`."""
    table, taken = analyses.table, {*ROLES, *analyses.keys} - {"UID"}

    def timely(name: object, column: pd.Series) -> bool:
        first = "".join(map(str, column.dropna().iloc[:1]))
        return bool(re.search(_TIME, str(name), re.I) or _DATE.search(first))

    wanted = [
        name not in taken and (dtype.kind == "M" or (needed and timely(name, table.iloc[:, k])))
        for k, (name, dtype) in enumerate(table.dtypes.items())
    ]
    if not any(wanted):
        return "", np.full(len(table), np.nan), []
    given = table.loc[:, np.array(wanted) & ~table.columns.duplicated()]
    parts = given if all(dtype.kind == "M" for dtype in given.dtypes) else _parsed(given)
    if parts.attrs.get("unread"):
        ways = [_best(analyses, _parsed(given, dayfirst)) for dayfirst in (True, False)]
        days = [pd.Series(way[1]).groupby(analyses.session).std().sum() for way in ways]
        name, time, notes = ways[short := int(days[1] < days[0])]
        if name and np.isclose(*days):
            return name, time, notes
        if name and SHORTER * days[short] < days[1 - short]:
            order = f"The dates of {name!r} were read with the {('day', 'month')[short]} first"
            return name, time, [*notes, f"{order}, which keeps the analytical sessions short."]
    name, time, notes = _best(analyses, parts)
    unread = [*parts.attrs.get("unread", {}).values()] + [
        f"The column {k!r} does not hold dates like 2021-03-29 14:05"
        for k, column in parts.items()
        if _of_run(k) and re.search("date|time", str(k), re.I) and column.dtype.kind not in "Mfiu"
    ]
    if unread and not name:
        notes.append(f"Drift could not follow the dates. {unread[0]}.")
    return name, time, notes


def _best(analyses: Analyses, parts: pd.DataFrame) -> tuple[str, Array, list[str]]:
    """Of these columns, the likeliest to give the order of the run; "" and NaN if none does."""
    sample, usable = pd.factorize(analyses.table["Sample"])[0], {}
    for name, column in parts.items():
        plain, dated = _of_run(name), column.dtype.kind == "M"
        if dated or (column.dtype.kind in "fiu" and plain and column.nunique() > len(parts) / 2):
            time = _days(column) if dated else column.to_numpy(float)
            # A date of collection or of preparation is the same for all of a sample's analyses.
            if _varies(time, analyses.session).any() and (plain or _varies(time, sample).any()):
                usable[plain, dated, column.nunique()] = str(name), time
    if not usable:
        return "", np.full(len(parts), np.nan), []
    name, time = usable[best := max(usable)]
    note = f"Drift follows the column {name!r}; to use another, pass {NAME_IT}."
    return name, time, [] if all(best) else [note]
