"""The frame for pages that fit lines to chosen rows of a table: the controls of `Fitting`."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, TypeVar

import ipywidgets as w
import pandas as pd

from yorklab._base import Codes, Mask
from yorklab.dashboards.frame import Question, Remark
from yorklab.dashboards.frame.controls import Changes, Mistake
from yorklab.dashboards.frame.table.data_board import DataDashboard
from yorklab.dashboards.frame.table.group_fits import Part, refusal
from yorklab.dashboards.frame.table.options import ALLOWANCES, MENU, Fitting
from yorklab.dashboards.frame.table.preview import Marks
from yorklab.dashboards.frame.table.roles import Roles
from yorklab.dashboards.frame.table.rows import parse_rows, write_rows
from yorklab.dashboards.frame.table.source import Source
from yorklab.dashboards.frame.view import Result

S = TypeVar("S", bound=Fitting)
R = TypeVar("R", bound=Result)


class SelectingDashboard(DataDashboard[S, R]):
    """Masks by pointer and from the table, and guesses that stand until the user settles them."""

    roles: ClassVar[Roles]
    _failure: tuple[S, Exception] | None = None  # the last one, with the state that it was of

    def part(self, result: object) -> Part[Any] | None:
        """The points in the main plot of a result, if that is a fit of the table on view."""
        part = getattr(result, "part", None)
        return part if part and part.selection.source is self.source else None

    def select_sections(self) -> list[w.Widget]:
        unmask = self.button("Unmask all", lambda: self.update(masked=""))
        self.only(lambda state: state.masked, unmask)
        return [
            self.section("Mask: click a point or drag a box", "masked", unmask),
            self.section("Filter", "filter", "operator", "operand"),
        ]

    def allowance_menu(self) -> w.Widget:
        """The menu of what the ± allows for. Each of its items sets several settings."""
        options = [(label, key) for key, (label, _) in ALLOWANCES.items()]
        menu = w.Dropdown(options=options, description=MENU)
        self.follow(lambda state: setattr(menu, "value", state.allowance))
        return self.listen(menu, self.State.allowing)

    def guess_again(self, source: Source) -> Changes:
        return {"masked": ""}

    def questions(self) -> Sequence[Question]:
        state, source = self.state, self.source
        asked = self.roles.questions(state, source) if source.uploaded else []
        if part := self.part(self.result):
            # Rows that have been left out since are no longer in question.
            return asked + part.questions() if part.state.masked == state.masked else asked
        if self.result is None and self._failure and self._failure[0] == state:
            return asked + refusal(state, self._failure[1], len(source.table))
        return asked

    def remarks(self) -> Sequence[Remark | str]:
        on_columns = self.roles.remarks(self.state, self.source) if self.upload else []
        return [*on_columns, *super().remarks()]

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
        state, columns = self.state, self.roles.columns(self.state)
        playing = [(columns[name], role.symbol) for name, role in self.roles.items()]
        for column, role in *playing, (state.group, "group"), (state.filter, "filter"):
            if column:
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

    def _masked(self) -> Mask:
        return parse_rows(self.state.masked, len(self.source.table))

    def _fail(self, error: Exception) -> None:
        self._failure = self.state, error
        if isinstance(error, ValueError) and not isinstance(error, Mistake):  # the library's
            word = str(error).split(" ")[0].rstrip(":")
            error = Mistake(self.blame.get(word, word), self.state.refused(error))
        super()._fail(error)

    def _changed(self, changes: Mapping[str, Any]) -> S:
        state = super()._changed(changes)
        if "guessed" in changes:
            return state
        return dataclasses.replace(
            state, guessed=tuple(k for k in state.guessed if k not in changes)
        )
