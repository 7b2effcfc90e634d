"""Choosing the analyses to standardize, and laying them out as arrays."""

from collections.abc import Iterable, Mapping
from typing import Literal

import numpy as np
import pandas as pd

from yorklab._base import Array, Codes, Name, listing, one_of, several, text
from yorklab.clumped import reading
from yorklab.clumped.model import Design
from yorklab.clumped.result import position
from yorklab.tables.checked import floats, names

Names = Name | Iterable[Name]
Split = Names | Mapping[str, Literal["analysis", "session"]]
Repeatability = Literal["overall", "session"] | Iterable[Names] | Mapping[str, Names]


def without(table: pd.DataFrame, exclude: Names) -> pd.DataFrame:
    """The table less the analyses with these UIDs or sample names."""
    wanted = {text(name) for name in several(exclude)}
    if not wanted:
        return table
    table = reading.ensure_uids(table)
    uid, sample = (pd.Series(names(table[column]), dtype=object) for column in ("UID", "Sample"))
    if absent := wanted - set(uid) - set(sample):
        raise ValueError(f"exclude: no UID or sample is named {listing(sorted(absent))}")
    for name in sorted(wanted & set(uid) & set(sample)):
        if not (uid == name).equals(sample == name):
            raise ValueError(f"exclude: {name} is both a UID and a sample; drop the rows instead")
    dropped = (uid.isin(wanted) | sample.isin(wanted)).to_numpy()
    if dropped.all():
        raise ValueError("exclude leaves no analyses")
    return table[~dropped]


def split_samples(
    table: pd.DataFrame, split: Split, anchors: Mapping[str, float], keys: list[str]
) -> pd.DataFrame:
    """The table with one sample per analysis, or per analytical session, of those in `split`."""
    ways = split if isinstance(split, Mapping) else dict.fromkeys(several(split), "analysis")
    if not ways:
        return table
    original = table["Sample"].to_numpy(object)
    sample = original.copy()
    for given, way in ways.items():
        one_of(f"split[{given!r}]", way, ("analysis", "session"))
        name = text(given)
        rows = original == name
        if name in anchors or not rows.any():
            raise ValueError(f"split: {name} is not one of the unknowns")
        if way == "analysis":
            sample[rows] = parts = [f"{name} #{k + 1}" for k in range(rows.sum())]
        else:
            homes = table.loc[rows, keys].to_numpy().tolist()
            sample[rows] = parts = [f"{name} @ {text(home)}" for home in homes]
        if taken := set(parts) & {*original, *anchors}:
            raise ValueError(f"split: there is already a sample named {listing(sorted(taken))}")
    return table.assign(Sample=sample)


def times(table: pd.DataFrame) -> Array:
    """TimeTag as numbers; dates count in days."""
    column = table["TimeTag"]
    if not pd.api.types.is_datetime64_any_dtype(column):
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
    return ((column - column.min()) / pd.Timedelta(days=1)).to_numpy(float, na_value=np.nan)


def layout(
    table: pd.DataFrame,
    anchors: Mapping[str, float],
    keys: list[str],
    time: Array | None,
    drift: str,
    mass: int,
    notes: list[str],
) -> Design:
    session, sessions = reading.sessions(table, keys, notes)
    codes, found = pd.factorize(table["Sample"])
    present = found.tolist()
    ordered = [name for name in present if name not in anchors]
    ordered += [name for name in anchors if name in present]
    samples = pd.Index(ordered, name="Sample")
    if time is None:
        time = pd.Series(session).groupby(session).cumcount().to_numpy(float)
    time = time - time[np.unique(session, return_index=True)[1]][session]
    return Design(
        raw=table[f"D{mass}raw"].to_numpy(float, copy=True),
        delta=table[f"d{mass}"].to_numpy(float, copy=True),
        t=time - (np.bincount(session, time) / np.bincount(session))[session],
        session=session,
        sample=samples.get_indexer(found)[codes],
        nominal=np.array([anchors.get(name, np.nan) for name in ordered]),
        sessions=sessions,
        samples=samples,
        drift=drift,
        mass=mass,
    )


def groups(repeatability: Repeatability, sessions: pd.Index) -> Codes:
    """For each analytical session, the number of the group whose repeatability it shares."""
    if isinstance(repeatability, str) or not isinstance(repeatability, Iterable):
        one_of("repeatability, unless a list of groups,", repeatability, ("overall", "session"))
        return np.arange(len(sessions)) * (repeatability == "session")
    members = repeatability.values() if isinstance(repeatability, Mapping) else repeatability
    group = np.full(len(sessions), -1)
    for k, names_in_group in enumerate(members):
        for name in several(names_in_group):
            row = position(sessions, name, "analytical session")
            if group[row] >= 0:
                raise ValueError(f"repeatability lists analytical session {text(name)} twice")
            group[row] = k
    if (group < 0).any():
        raise ValueError(
            f"repeatability puts analytical session {listing(sessions[group < 0])} in no group"
        )
    return np.unique(group, return_inverse=True)[1]
