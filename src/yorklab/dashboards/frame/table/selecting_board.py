"""The frame for pages that fit lines to chosen rows of a table: the controls of `rows.Rows`."""

import dataclasses
from collections.abc import Mapping
from typing import Any, ClassVar, TypeVar

import ipywidgets as w
import pandas as pd

from yorklab._base import Codes, Mask
from yorklab.dashboards.frame.table.data_board import DataDashboard
from yorklab.dashboards.frame.table.group_fits import Part
from yorklab.dashboards.frame.table.loading import spelt
from yorklab.dashboards.frame.table.preview import Marks
from yorklab.dashboards.frame.table.rows import Rows, parse_rows, write_rows
from yorklab.dashboards.frame.view import Result

S = TypeVar("S", bound=Rows)
R = TypeVar("R", bound=Result)


class SelectingDashboard(DataDashboard[S, R]):
    """Masks by pointer and from the table, and guesses that stand until the user settles them."""

    # By the role's name in `tables.guess_columns`: its setting, and its symbol in the table view.
    roles: ClassVar[Mapping[str, tuple[str, str]]]

    def part(self, result: object) -> Part[Any] | None:
        """The points in the main plot of a result, if that is a fit of the table on view."""
        part = getattr(result, "part", None)
        return part if part and part.selection.source is self.source else None

    def select_sections(self) -> list[w.Widget]:
        unmask = self.button("Unmask all", lambda: self.update(masked=""))
        return [
            self.section("Mask: click a point or drag a box", "masked", unmask),
            self.section("Filter", "filter", "operator", "operand"),
        ]

    def asking(self) -> bool:
        """Whether there is a doubt that the user's word would settle."""
        return bool(set(self._doubts_while(self.state.guessed)) - set(self._doubts_while(())))

    def doubts(self) -> list[str]:
        """Those that the user's word would settle come last, next to its button."""
        lasting = self._doubts_while(())
        return sorted(self._doubts_while(self.state.guessed), key=lambda d: d not in lasting)

    def pick(self, result: Any, panel: str, hit: Mask) -> None:
        """Mask the points that were hit, or unmask them if all were masked."""
        if part := self.part(result):
            rows = (part.fitted if panel == "residuals" else part.shown.index)[hit].to_numpy()
            self.mask(rows, not self._masked()[rows - 1].all())

    def mask(self, rows: Codes, on: bool) -> None:
        with self._lock:
            masked = self._masked()
            masked[rows - 1] = on
            self.update(masked=write_rows(masked))

    def marks(self) -> Marks:
        roles: dict[str, str] = {}
        for field, role in *self.roles.values(), ("group", "group"), ("filter", "filter"):
            if column := self._column(field):
                roles[column] = f"{roles[column]}, {role}" if column in roles else role
        try:
            masked = self._masked()
        except ValueError:  # mistyped rows, which their own control points out
            return Marks(roles)
        if not (part := self.part(self.result)):
            return Marks(roles, masked)
        added = {"Residual": part.line.residuals, "Residual / σ": part.line.weighted_residuals}
        series = {name: pd.Series(values, part.fitted) for name, values in added.items()}
        return Marks(roles, masked, part.status(), series)

    def _column(self, field: str) -> str:
        """The column that a setting names, if that setting is in effect."""
        when = self._specs[field].when
        return getattr(self.state, field) if not when or when(self.state) else ""

    def _doubts_while(self, guessed: tuple[str, ...]) -> list[str]:
        """The doubts about the present columns, if the user chose all but the `guessed` ones."""
        source, roles = self.source, tuple(self.roles)
        if not source.uploaded:
            return []
        columns = {role: self._column(field) for role, (field, _) in self.roles.items()}
        given = {role: columns[role] for role in roles if self.roles[role][0] not in guessed}
        for role in roles:  # one choice may turn the guess for the next from what is in place
            if source.guess(roles, **given).columns.get(role, "") != columns[role]:
                given[role] = columns[role]
        guess = source.guess(roles, **given)
        # What a chosen uncertainty holds is asked beside its control.
        return [spelt(doubt) for doubt in guess.doubts if doubt not in guess.unclear.values()]

    def _masked(self) -> Mask:
        return parse_rows(self.state.masked, len(self.source.table))

    def _lay_out(self) -> None:
        super()._lay_out()
        confirm = self.button("These are right", lambda: self.update(guessed=()))
        self._doubts.children += (self.row(self.only(lambda _: self.asking(), confirm)),)

    def _changed(self, changes: Mapping[str, Any]) -> S:
        state = super()._changed(changes)
        if "guessed" in changes:
            return state
        return dataclasses.replace(
            state, guessed=tuple(k for k in state.guessed if k not in changes)
        )
