"""Which rows of a table count, and under which names."""

import os
import re
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from yorklab._base import Mask, Name, listing, several, text
from yorklab.clumped import flags, reading
from yorklab.clumped.columns import Roles
from yorklab.tables.checked import Table, names
from yorklab.tables.lists import read_list

Names = Name | Iterable[Name]
Exclusions = Names | Mapping[str, Names] | Table
Renaming = Mapping[str, str]

KINDS = ("UID", "Sample", "Session")


def select(
    table: pd.DataFrame,
    keys: list[str],
    roles: Roles,
    rename: Renaming | None,
    exclude: Exclusions,
    notes: list[str],
) -> tuple[pd.DataFrame, list[str]]:
    """The table with UIDs and merged names, less the rows that it flags and those excluded.

    The notes on its flags, which are added to `notes`, are returned too.
    """
    table = given = reading.ensure_uids(table)
    if rename:
        table = table.assign(Sample=_renamed(table["Sample"], rename))
    dropped = excluded(table, keys, exclude, notes, given["Sample"])
    marked, said = flagged(table, roles)
    notes += said
    if (dropped | marked).all():
        cause = "exclude leaves no analyses" if dropped.any() else "every row is flagged"
        raise ValueError(". ".join([cause, *said[:1]]))
    return table[~(dropped | marked)] if (dropped | marked).any() else table, said


def _renamed(column: pd.Series, rename: Renaming) -> pd.Series:
    if not isinstance(rename, Mapping):
        raise ValueError(f"rename must be a dict of old and new names, not {rename!r}")
    pairs = {text(old): text(new) for old, new in rename.items()}
    sample = pd.Series(names(column), column.index, object)
    if absent := [old for old, new in pairs.items() if not sample.isin([old, new]).any()]:
        raise ValueError(f"rename: no sample is named {listing(absent)}")
    return sample.map(lambda name: pairs.get(name, name))


def flagged(table: pd.DataFrame, roles: Roles) -> tuple[Mask, list[str]]:
    """The rows that a column such as Disabled or Use says to leave out, and notes."""
    dropped, notes = np.zeros(len(table), bool), []
    for role in flags.ROLES:
        for heading in several(roles.headings.get(role)):
            out, unclear = flags.read(table[heading], role, role in roles.given)
            dropped |= out
            if out.any():
                notes.append(
                    f"Left out, as flagged in the column {heading!r}: "
                    f"{reading.name_uids(table['UID'][out])}."
                )
            if unclear.any():
                entry = flags.Entries(table[heading]).at(unclear)[0]
                said = f"says {entry!r}" if entry else "is blank"
                notes.append(
                    f"The column {heading!r} {said}, which is neither yes nor no, for "
                    f"{reading.name_uids(table['UID'][unclear])}. These were kept. To leave "
                    f"them out, pass columns={ {role: heading} }."
                )
    return dropped, notes


def aliases(table: pd.DataFrame, keys: list[str]) -> dict[str, list[reading.Texts]]:
    """By kind, every name that each row answers to: "6", "6 @ S1"; "Shell"; "S1", "session S1"."""
    ways = dict.fromkeys([(*keys,), (keys[-1],), (*dict.fromkeys(["Lab", *keys]),)])
    uids, homes = names(table["UID"]), [reading.homes(table, [*way]) for way in ways]
    return {
        "UID": [uids, *(uids + " @ " + home for home in homes)],
        "Sample": [names(table["Sample"])],
        "Session": [*homes, *("session " + home for home in homes)],
    }


def excluded(
    table: pd.DataFrame,
    keys: list[str],
    exclude: Exclusions,
    notes: list[str],
    spelt: pd.Series | None = None,
) -> Mask:
    """The rows that `exclude` names. `spelt` holds the samples' names before any renaming."""
    dropped = np.zeros(len(table), bool)
    is_table = isinstance(exclude, pd.DataFrame | os.PathLike | bytes)
    listed = [] if is_table else several(exclude)
    if not (is_table or listed):
        return dropped
    columns = aliases(table, keys)
    if spelt is not None:
        columns["Sample"].append(names(spelt))

    def rows(kind: str, name: Name) -> Mask:
        hit = np.any([column == text(name) for column in columns[kind]], axis=0)
        whole = re.fullmatch(r"(\d+)\.0+", text(name))  # as a column with blanks is often saved
        return rows(kind, whole[1]) if whole and not hit.any() else hit

    named = isinstance(exclude, str) and any(rows(kind, exclude).any() for kind in KINDS)
    if is_table or (isinstance(exclude, str) and not named and os.path.isfile(exclude)):
        entries, absent = exclusion_file(exclude, notes), []
        for entry in entries:
            hit = np.all([rows(*pair) for pair in entry.items()], axis=0)
            dropped |= hit
            if not hit.any():
                absent.append(tuple(entry.values()))
        if absent:
            notes.append(f"The exclusion file lists {listing(absent)}, which the table lacks.")
        return dropped
    if isinstance(exclude, Mapping):
        if not set(exclude) <= set(KINDS):
            raise ValueError(f"exclude: the keys of a dict must be among {listing(KINDS)}")
        wanted = [([str(kind)], name) for kind, given in exclude.items() for name in several(given)]
    else:
        wanted = [(list(KINDS), name) for name in listed]
    for kinds, name in wanted:
        hits = {kind: hit for kind in kinds if (hit := rows(kind, name)).any()}
        if not hits:
            what = "UID or sample" if len(kinds) > 1 else kinds[0]
            nor = ", nor any analytical session" if len(kinds) > 1 else ""
            raise ValueError(f"exclude: no {what} is named {text(name)}{nor}")
        if {"UID", "Sample"} <= hits.keys() and (hits["UID"] != hits["Sample"]).any():
            raise ValueError(
                f"exclude: {text(name)} is both a UID and a sample; to say which, pass "
                f"exclude={ {'UID': [text(name)]} }"
            )
        dropped |= next(iter(hits.values()))
    return dropped


def exclusion_file(source: Table, notes: list[str]) -> list[dict[str, str]]:
    """What each entry must match. As in D47crunch, a row's UID and Sample are two entries."""
    table = source if isinstance(source, pd.DataFrame) else read_list(source, KINDS)
    if table.empty:
        return []
    table = reading.load_list(table, [], KINDS, "the exclusion file")
    if not (kinds := [kind for kind in KINDS if kind in table]):
        raise ValueError(
            "the exclusion file needs a column UID, Sample or Session, named in its first line"
        )
    entries, both = [], []
    for cells in zip(*(names(table[kind]) for kind in kinds), strict=True):
        row = {kind: cell for kind, cell in zip(kinds, cells, strict=True) if cell}
        home = {"Session": row.pop("Session")} if "Session" in row else {}
        entries += [{kind: name} | home for kind, name in row.items()]
        if home and not row:
            entries.append(home)
        if row.keys() == {"UID", "Sample"}:
            both.append(row["Sample"])
    if both:
        notes.append(
            f"The exclusion file gives {listing(dict.fromkeys(both))} beside a UID. As in "
            "D47crunch, that excludes the whole sample; leave Sample blank for one analysis."
        )
    return entries
