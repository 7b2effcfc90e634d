"""One fit per group of rows. Groups of equal size are fitted together, as one batch."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from yorklab._base import Array, Codes
from yorklab.lines import inputs, report
from yorklab.lines.fitting import check_columns
from yorklab.lines.grouping import Grouping
from yorklab.lines.methods import Recipe, Stated
from yorklab.lines.notes import notes
from yorklab.lines.solution import Solution, solve
from yorklab.lines.types import Sigma, Table

FEW = 16  # so few groups are fitted one by one, if any of them has a bad row
BATCH = 2**16  # points fitted at a time, so that memory does not grow with the windows' overlap


class Row(NamedTuple):
    """As much of a result as a table needs."""

    numbers: dict[str, float]
    notes: tuple[str, ...]


class Groups:
    """Each group's share of some arguments."""

    def __init__(self, grouping: Grouping, data: Table | None, **given: Sigma | None) -> None:
        found = {name: inputs.lookup(name, value, data) for name, value in given.items()}
        self.grouping = grouping
        self.keys: list[Hashable] = list(grouping.index)
        self.notes = inputs.argument_notes(found | grouping.given)
        self.given = {name: _plain(name, value) for name, value in found.items()}
        key, n = next(iter(grouping.given)), grouping.n_given
        for name, column in self.given.items():
            if np.ndim(column) and len(column) != n:
                raise ValueError(f"{name} has {len(column)} values but {key} has {n}")
        labels = next((v.index for v in found.values() if isinstance(v, pd.Series)), None)
        self.columns = {k: pd.Series(v, labels) for k, v in self.given.items() if np.ndim(v)}

    def share(self, first: int, stop: int) -> dict[str, Any]:
        """The arguments, cut down to the rows of a run of groups."""
        grouping = self.grouping
        rows = grouping.rows[grouping.starts[first] : grouping.stops[stop - 1]]
        return self.given | {name: column.iloc[rows] for name, column in self.columns.items()}

    @property
    def n_incomplete(self) -> int:
        """How many rows lack a value. One that is in several windows counts once."""
        lacking = np.any([column.isna() for column in self.columns.values()], axis=0)
        return int(lacking[self.grouping.in_a_group].sum())


def _plain(name: str, value: Any) -> Any:
    """Without index or unit. Text stays in a column, to stop only the groups that have it."""
    if value is None or callable(value):
        return value
    try:
        return inputs.floats(name, value)
    except ValueError:
        return np.asarray(value)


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
        ends = np.array([groups.grouping.starts[first:stop], groups.grouping.stops[first:stop]])
        begins, stops = np.searchsorted(columns.rows, ends - ends[0, 0])  # among the complete rows
        sizes = stops - begins
        incomplete = ends[1] - ends[0] > sizes
        for n, members in _batches(sizes):
            picks = begins[members, None] + np.arange(n)
            varied = np.ptp(columns.values["x"][picks], axis=1) > 0
            places = members[varied].tolist()
            for j, numbers, remarks in self._batch(columns, picks[varied], sigmas):
                k = first + places[j]
                if incomplete[places[j]]:
                    remarks = self.read(**groups.share(k, k + 1)).notes + remarks
                yield groups.keys[k], Row(numbers, remarks)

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
        more, doubts = self.more_notes(fits), report.doubts(fits)
        for k in np.flatnonzero(np.isfinite(fits.line.slope)).tolist():
            yield k, rows[k], remarks[k] + more[k] + doubts[k]


def _batches(sizes: Codes) -> Iterator[tuple[int, Codes]]:
    """A size, and some of the groups that have it. Those of under three points are left out."""
    for n in np.unique(sizes[sizes > 2]).tolist():
        members, most = np.flatnonzero(sizes == n), max(1, BATCH // n)
        for start in range(0, len(members), most):
            yield n, members[start : start + most]


def as_rows(columns: dict[str, Array]) -> list[dict[str, float]]:
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]
