"""One fit per group of rows. Groups of equal size are fitted together, as one batch."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from yorklab._base import Array, Codes, warn
from yorklab.lines import inputs
from yorklab.lines.fitting import check_columns
from yorklab.lines.methods import Recipe, Stated
from yorklab.lines.notes import notes
from yorklab.lines.solution import Solution, solve
from yorklab.lines.types import Sigma, Table

FEW = 16  # so few groups are fitted one by one, if any of them has a bad row


class Row(NamedTuple):
    """As much of a result as a table needs."""

    numbers: dict[str, float]
    notes: tuple[str, ...]
    n_dropped: int

    def to_dict(self) -> dict[str, float]:
        return self.numbers


class Groups:
    """Rows sorted into groups, and each group's share of some arguments."""

    def __init__(self, by: list[Any], data: Table | None, **given: Sigma | None) -> None:
        keys = [pd.Series(key) for key in by]
        found = {name: inputs.lookup(name, value, data) for name, value in given.items()}
        named = {f"by[{i}]" if i else "by": key for i, key in enumerate(by)}
        self.notes = inputs.argument_notes(found | named)
        self.given = {name: _plain(name, value) for name, value in found.items()}
        for name, column in (self.given | named).items():
            if np.ndim(column) and len(column) != len(keys[0]):
                raise ValueError(f"{name} has {len(column)} values but by has {len(keys[0])}")
        labels = next((v.index for v in found.values() if isinstance(v, pd.Series)), None)
        self.columns = {k: pd.Series(v, labels) for k, v in self.given.items() if np.ndim(v)}
        frame = pd.DataFrame({i: key.array for i, key in enumerate(keys)})
        grouped = frame.groupby(list(frame) if len(keys) > 1 else 0, sort=True, observed=True)
        codes = grouped.ngroup().fillna(-1).to_numpy(np.intp)
        if lacking := np.count_nonzero(codes < 0):
            warn([f"{lacking:,} of {len(frame):,} rows are in no group and were left out."])
        sizes = grouped.size()
        self.names = [key.name or "group" for key in keys]
        self.keys: list[Hashable] = list(sizes.index)
        self.rows = np.argsort(codes, kind="stable")[lacking:]
        self.starts: Codes = np.r_[0, sizes.cumsum()]

    def share(self, first: int, stop: int) -> dict[str, Any]:
        """The arguments, cut down to the rows of a run of groups."""
        rows = self.rows[self.starts[first] : self.starts[stop]]
        return self.given | {name: column.iloc[rows] for name, column in self.columns.items()}


def _plain(name: str, value: Any) -> Any:
    """Without index or unit. Text stays in a column, to stop only the groups that have it."""
    if value is None or callable(value):
        return value
    try:
        return inputs.floats(name, value)
    except ValueError:
        return np.asarray(value)


def group_keys(by: Any, data: Any) -> list[Any]:
    """`by` as columns: it is a name, a list of names, or a label for each row."""
    several = isinstance(by, list) and data is not None and all(k in data for k in by)
    return [inputs.lookup("by", key, data) for key in (by if several else [by])]


@dataclass(frozen=True)
class Together:
    """How to get for many groups at once what their single fits would give."""

    recipe: Recipe
    read: Callable[..., inputs.Columns]  # from a share of the arguments to x, y, r, sx and sy
    describe: Callable[[Solution, Mapping[str, Array]], dict[str, Array]]  # the table's columns
    more_notes: Callable[[Solution], list[tuple[str, ...]]] = lambda fits: [()] * len(fits.x)

    def rows(self, groups: Groups, first: int, stop: int) -> Iterator[tuple[Hashable, Row]]:
        """Those of a run of groups. A group whose fit may fail is passed over."""
        try:
            columns = self.read(**groups.share(first, stop))
            sigmas = check_columns(columns, self.recipe, *map(groups.given.get, ("sx", "sy")))
        except ValueError:
            if stop - first > FEW:
                yield from self.rows(groups, first, (first + stop) // 2)
                yield from self.rows(groups, (first + stop) // 2, stop)
            return
        starts = groups.starts[first : stop + 1]
        edges = np.searchsorted(columns.rows, starts - starts[0])
        sizes = np.diff(edges)
        dropped = (np.diff(starts) - sizes).tolist()
        for n in np.unique(sizes[sizes > 2]):
            members = np.flatnonzero(sizes == n)
            picks = edges[members, None] + np.arange(n)
            spread = np.ptp(columns.values["x"][picks], axis=1) > 0
            places = (first + members[spread]).tolist()
            for j, numbers, remarks in self._batch(columns, picks[spread], sigmas):
                k = places[j]
                if lost := dropped[k - first]:
                    remarks = self.read(**groups.share(k, k + 1)).notes + remarks
                yield groups.keys[k], Row(numbers, remarks, lost)

    def _batch(
        self, columns: inputs.Columns, picks: Codes, sigmas: tuple[Stated | None, Stated | None]
    ) -> Iterator[tuple[int, dict[str, float], tuple[str, ...]]]:
        """The number, table row and notes of each set of rows in `picks` that can be fitted."""
        if not len(picks):
            return
        values = {name: column[picks] for name, column in columns.values.items()}
        sx, sy = values.get("sx", sigmas[0]), values.get("sy", sigmas[1])
        fits = solve(self.recipe, values["x"], values["y"], sx, sy, values["r"])
        rows = as_rows(self.describe(fits, values))
        remarks = notes(fits, lambda k, i: columns.label(picks[k, i]))
        more = self.more_notes(fits)
        for k in np.flatnonzero(np.isfinite(fits.line.slope)).tolist():
            yield k, rows[k], remarks[k] + more[k]


def as_rows(columns: dict[str, Array]) -> list[dict[str, float]]:
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]
