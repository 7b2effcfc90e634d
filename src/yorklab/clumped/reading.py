"""What a table of analyses holds: its columns, analytical sessions, UIDs and anchors."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from yorklab._base import Codes, listing, number, several, text
from yorklab.tables import checked
from yorklab.tables.checked import Table, floats, names

Anchors = Mapping[str, float] | Mapping[int, float] | Table

ROLES = {
    *("UID", "Lab", "Session", "Sample", "TimeTag", "D17O", "d45", "d46"),
    *(name for mass in (47, 48, 49) for name in (f"d{mass}", f"D{mass}", f"D{mass}raw")),
    *("d13Cwg_VPDB", "d18Owg_VSMOW", "d13C_VPDB", "d18O_VPDB", "d18O_VSMOW"),
}
load = partial(checked.load, roles=ROLES)


def session_columns(session: str | Sequence[str]) -> list[str]:
    keys = several(session)
    if not keys or not all(isinstance(key, str) for key in keys) or len(set(keys)) < len(keys):
        raise ValueError(f"session must name one column or several distinct ones, not {session!r}")
    return keys


def ensure_session(table: pd.DataFrame, keys: list[str], notes: list[str]) -> pd.DataFrame:
    if "Session" in keys and "Session" not in table:
        notes.append("There is no Session column, so all rows count as one analytical session.")
        return table.assign(Session="1")
    return table


def sessions(table: pd.DataFrame, keys: list[str], notes: list[str]) -> tuple[Codes, pd.Index]:
    """Each row's analytical session, numbered in order of appearance, and their names."""
    codes = table.groupby(keys, sort=False).ngroup().to_numpy(np.intp)
    firsts = table[keys].iloc[np.unique(codes, return_index=True)[1]]
    index = pd.MultiIndex.from_frame(firsts) if len(keys) > 1 else pd.Index(firsts[keys[0]])
    if "Lab" in table and "Lab" not in keys:
        labs = pd.Series(names(table["Lab"])).groupby(codes).nunique().to_numpy()
        if (labs > 1).any():
            notes.append(
                f"Several values of Lab share the Session names {listing(index[labs > 1])}, so "
                f"their analyses were mixed; session={['Lab', *keys]} keeps them apart."
            )
    return codes, index


def ensure_uids(table: pd.DataFrame) -> pd.DataFrame:
    """A table without UIDs gets its row numbers, from 1."""
    return table if "UID" in table else table.assign(UID=np.arange(1, len(table) + 1))


def repeated_uids(table: pd.DataFrame) -> list[str]:
    if "UID" not in table or table["UID"].is_unique:
        return []
    uids = pd.Series(names(table["UID"])).dropna()
    repeated = uids[uids.duplicated()].unique()
    return [f"These UIDs are repeated: {listing(repeated)}."] if len(repeated) else []


def skeleton(name: str) -> tuple[str, ...]:
    """A name without case, punctuation or zero padding. 1-11 and 11-1 stay apart, as do 1.5, 15."""
    plain = re.sub(r"(?<=[^\W\d_])[\W_]+(?=[^\W\d_])", "", name.casefold())
    parts = re.findall(r"^-|\d+(?:\.\d+)?|[^\W\d_]+|[-+*'′]+$", plain)
    return tuple(re.sub(r"^0+(?=\d)", "", part) for part in parts)


def misspellings(samples: Iterable[str], known: Iterable[str], kind: str) -> list[str]:
    """Notes on samples that differ from a known name only by case, punctuation or zero padding."""
    exact = list(known)
    likely = {skeleton(name): name for name in exact}
    return [
        f"Sample {name!r} is treated as an unknown; is it the {kind} {likely[skeleton(name)]!r}?"
        for name in samples
        if name not in exact and skeleton(name) in likely
    ]


def nominal_values(source: Anchors, column: str, what: str) -> dict[str, float]:
    """{sample: value} from a mapping, or from one column of an anchors file, blanks aside."""
    if isinstance(source, Mapping | pd.Series):
        pairs = [(text(name), number(f"{what}[{name!r}]", value)) for name, value in source.items()]
    else:
        table = load(source, ["Sample", column], what=what)
        rows = zip(names(table["Sample"]), floats(table, column).tolist(), strict=True)
        pairs = [(name, value) for name, value in rows if name and not np.isnan(value)]
    values = dict(pairs)
    if clashing := [name for name, value in pairs if values[name] != value]:
        raise ValueError(f"{what} gives more than one {column} for {listing(clashing)}")
    return values
