"""Several files of one layout as one table, with notes on where they do not fit together."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import pandas as pd

from yorklab._base import count, listing
from yorklab.tables.columns.contents import unreadable
from yorklab.tables.columns.roles import guess_columns
from yorklab.tables.messages import quote, quoted
from yorklab.tables.source import check_shape


def join_tables(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The rows of several tables, one after the other, with columns matched by name.

    No row is left out. Notes say which files lack a column, overlap in time, or repeat rows.

    Parameters
    ----------
    tables : mapping
        What `read_table` gave for each file, under the file's name.

    Returns
    -------
    DataFrame
        With `attrs` as from `read_table`. A file's own notes count the rows of that file.

    Raises
    ------
    ValueError
        If the files share no column, or give one in different units or time zones.

    Examples
    --------
    >>> import yorklab as yl
    >>> may, june = yl.read_table(b"x,y\\n1,2\\n2,4\\n"), yl.read_table(b"x,y,z\\n3,6,1\\n4,8,1\\n")
    >>> table = yl.tables.join_tables({"may.csv": may, "june.csv": june})
    >>> len(table), table.attrs["notes"]
    (4, ["The columns differ: 'may.csv' has no 'z', so those cells are empty."])
    """
    if not tables:
        raise ValueError("There is no file to read: the list is empty")
    if len(tables) == 1:
        return next(iter(tables.values()))
    columns = list(dict.fromkeys(name for table in tables.values() for name in table))
    check_shape(sum(map(len, tables.values())), len(columns))
    notes = _differing_columns(tables, columns)
    units = _units(tables)
    # An empty column has no type of its own, and must not turn another file's times into text.
    filled = [table.dropna(axis=1, how="all") for table in tables.values()]
    joined = pd.concat(filled, ignore_index=True).reindex(columns=columns)
    unread = _unread(tables)
    notes += [f"{why}. The column was kept as text." for why in unread.values()]
    notes += _overlaps(tables, joined) + _own_notes(tables)
    first = next(iter(tables.values())).attrs
    joined.attrs = {key: first[key] for key in ("sheets", "sheet") if key in first}
    joined.attrs |= {"units": units, "notes": notes} | ({"unread": unread} if unread else {})
    return joined


def _differing_columns(tables: Mapping[str, pd.DataFrame], columns: list[str]) -> list[str]:
    (first_file, first), *others = tables.items()
    for file, table in others:
        if not set(first) & set(table):
            raise ValueError(
                f"{first_file!r} and {file!r} cannot be joined, since they share no column: the "
                f"first has {quoted(first)}, and the second {quoted(table)}"
            )
    lacking = {file: [n for n in columns if n not in table] for file, table in tables.items()}
    gaps = [f"{file!r} has no {quoted(names)}" for file, names in lacking.items() if names]
    return [f"The columns differ: {listing(gaps, 3)}, so those cells are empty."] if gaps else []


def _units(tables: Mapping[str, pd.DataFrame]) -> dict[str, str]:
    """Each column's unit or time zone, which must be the same in every file that states one."""
    stated: dict[str, tuple[str, str]] = {}
    for file, table in tables.items():
        for name, unit in table.attrs.get("units", {}).items():
            known, where = stated.setdefault(name, (unit, file))
            # Each ICARTT file counts from its own day, and has a column of full times besides.
            if unit != known and "(day 0 is" not in unit:
                raise ValueError(
                    f"The files cannot be joined: {quote(name)} is in {known} in {where!r}, but in "
                    f"{unit} in {file!r}. Convert one of them first"
                )
    return {name: unit for name, (unit, _) in stated.items()}


def _unread(tables: Mapping[str, pd.DataFrame]) -> dict[str, str]:
    """Why a column is text in one file, if it could be read in two ways or is none in another."""
    typed = {n for t in tables.values() for n in t if t[n].dtype.kind != "O" and t[n].count()}
    unread: dict[str, str] = {}
    for file, table in tables.items():
        for name in table.columns:
            ambiguous = name in table.attrs.get("unread", {})
            retyped = name in typed and table[name].dtype.kind == "O" and table[name].count()
            if (ambiguous or retyped) and (why := unreadable(table, name)):
                unread.setdefault(name, f"In {file!r}: {why.removesuffix('.')}")
    return unread


def _overlaps(tables: Mapping[str, pd.DataFrame], joined: pd.DataFrame) -> list[str]:
    """Notes on rows that an earlier file holds too, and on files that cover the same time."""
    notes = []
    files = np.repeat(list(tables), list(map(len, tables.values())))
    rows = pd.DataFrame({"cells": pd.util.hash_pandas_object(joined, index=False), "file": files})
    again = rows["file"] != rows.groupby("cells")["file"].transform("first")
    if again.any():
        notes.append(
            f"An earlier file already holds {count(int(again.sum()), 'row')} of "
            f"{listing(map(repr, rows['file'][again].unique()), 3)}. They were kept, and so count "
            "twice, which makes a fit's errors too small."
        )
    if time := guess_columns(joined.iloc[:: 1 + len(joined) // 1000], ["time"]).columns.get("time"):
        spans = joined[time].groupby(files, sort=False).agg(["min", "max"]).dropna()
        if not spans["min"].is_monotonic_increasing:
            notes.append("The files are not in the order of their times, and were not sorted.")
        spans = spans.sort_values("min")
        shared = [
            f"{one!r} and {other!r} from {start} to {min(end, other_end)}"
            for (one, _, end), (other, start, other_end) in pairwise(spans.itertuples())
            if start < end
        ]
        if shared:
            notes.append(f"The files overlap in time: {listing(shared, 3)}.")
    return notes


def _own_notes(tables: Mapping[str, pd.DataFrame]) -> list[str]:
    """Each file's notes under its name; one that several files share is given once."""
    files: dict[str, list[str]] = {}
    for file, table in tables.items():
        for note in table.attrs.get("notes", ()):
            files.setdefault(note, []).append(file)
    return [f"In {listing(map(repr, names), 3)}: {note}" for note, names in files.items()]
