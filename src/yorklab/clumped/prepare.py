"""Laying out the analyses as arrays."""

from collections.abc import Iterable, Mapping
from typing import Literal

import numpy as np
import pandas as pd

from yorklab._base import Array, Codes, listing, one_of, several, text
from yorklab.clumped.model import Design
from yorklab.clumped.reading import Analyses, homes
from yorklab.clumped.result import position
from yorklab.clumped.selection import Names

Split = Names | Mapping[str, Literal["analysis", "session"]]
Repeatability = Literal["overall", "session"] | Iterable[Names] | Mapping[str, Names]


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
            sample[rows] = parts = [f"{name} @ {home}" for home in homes(table[rows], keys)]
        if taken := set(parts) & {*original, *anchors}:
            raise ValueError(f"split: there is already a sample named {listing(sorted(taken))}")
    return table.assign(Sample=sample)


def layout(
    analyses: Analyses, anchors: Mapping[str, float], t: Array, drifts: tuple[str, ...], mass: int
) -> Design:
    table = analyses.table
    codes, found = pd.factorize(table["Sample"])
    present = found.tolist()
    ordered = [name for name in present if name not in anchors]
    ordered += [name for name in anchors if name in present]
    samples = pd.Index(ordered, name="Sample")
    return Design(
        raw=table[f"D{mass}raw"].to_numpy(float, copy=True),
        delta=table[f"d{mass}"].to_numpy(float, copy=True),
        t=t,
        session=analyses.session,
        sample=samples.get_indexer(found)[codes],
        nominal=np.array([anchors.get(name, np.nan) for name in ordered]),
        sessions=analyses.sessions,
        samples=samples,
        drifts=drifts,
        mass=mass,
    )


def groups(repeatability: Repeatability, sessions: pd.Index) -> Codes:
    """For each analytical session, the number of the group whose repeatability it shares."""
    if isinstance(repeatability, str) or not isinstance(repeatability, Iterable):
        one_of("repeatability, unless a list of groups,", repeatability, ("overall", "session"))
        each = np.arange(len(sessions))
        return each if repeatability == "session" else np.zeros_like(each)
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
