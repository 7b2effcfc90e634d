"""The view of a table as it was read. Only the rows on view travel to the browser."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from threading import Lock
from typing import Any

import anywidget
import numpy as np
import pandas as pd
import traitlets

from yorklab._base import Codes, Mask
from yorklab.dashboards.frame.browser import static
from yorklab.dashboards.frame.table.source import Source

PAGE = 50  # rows
LONGEST = 80  # characters of a cell


@dataclass(frozen=True)
class Marks:
    """What a page makes of its table. Each Series is indexed by row number, and may lack rows."""

    roles: Mapping[str, str] = field(default_factory=dict)  # by column
    masked: Mask | None = None  # over all rows; None if they cannot be masked
    status: pd.Series | None = None  # a row is greyed unless this starts with "fitted" or "used"
    added: Mapping[str, pd.Series] = field(default_factory=dict)  # results, such as residuals


def _texts(values: pd.Series, spec: str) -> list[str]:
    """Cells as text; "" where there is no value."""
    return [
        "" if lacking else format(value, spec) if isinstance(value, float) else str(value)[:LONGEST]
        for value, lacking in zip(values.tolist(), values.isna(), strict=True)
    ]


def _order(values: pd.Series, descending: bool) -> Codes:
    """The positions of the sorted values, with the missing ones last."""
    values = values.reset_index(drop=True)
    if values.dtype == object:  # which may mix numbers and text
        values = values.astype(str).where(values.notna())
    return values.sort_values(ascending=not descending, kind="stable").index.to_numpy()


class Sheet(anywidget.AnyWidget):
    """Folded until the user opens it. `mask(rows, on)` hears of the rows that they tick."""

    _esm, _css = static("sheet.js"), static("sheet.css")
    # From the browser: "open", "start" (a position), "sort" (a column's key) and "descending".
    request: Any = traitlets.Dict().tag(sync=True)
    content: Any = traitlets.Dict().tag(sync=True)

    def __init__(
        self, look: Callable[[], tuple[Source, Marks]], mask: Callable[[Codes, bool], None]
    ) -> None:
        super().__init__()
        self._look, self._mask, self._busy = look, mask, Lock()
        self._sorted: tuple[object, Codes] = None, np.arange(0)
        self._ticked = False
        self.on_msg(self._tick)

    def _tick(self, _: object, message: dict[str, Any], buffers: object) -> None:
        self._ticked = True
        self._mask(np.array(message["rows"], int), bool(message["on"]))

    @traitlets.observe("request")
    def refresh(self, _: object = None) -> None:
        """Send the rows that are asked for, as the page sees them at present."""
        if self.request.get("open"):
            with self._busy:
                self.content = self._page(*self._look())

    def _page(self, source: Source, marks: Marks) -> dict[str, object]:
        table, sort = source.table, self.request.get("sort")
        made = ({} if marks.status is None else {"Status": marks.status}) | dict(marks.added)
        # A key tells the page's own columns from the file's, whatever those are called.
        columns = {"row": ("Row", "", table.index.to_series())}
        columns |= {f"made {k}": (k, "", v.reindex(table.index)) for k, v in made.items()}
        for name in dict.fromkeys([*marks.roles, *table.columns]):
            columns[f"read {name}"] = source.unit(name), marks.roles.get(name, ""), table[name]
        sort, descending = sort if sort in columns else "row", bool(self.request.get("descending"))
        asked = source, sort, descending, marks.roles
        # Rows stay where they are while the user ticks them, though their residuals change.
        if not (self._ticked and asked == self._sorted[0]):
            self._sorted = asked, _order(columns[sort][2], descending)
        self._ticked = False
        start = int(np.clip(self.request.get("start", 0), 0, max(len(table) - 1, 0))) // PAGE * PAGE
        rows = self._sorted[1][start : start + PAGE]
        status = _texts(columns["made Status"][2].iloc[rows], "") if "Status" in made else []
        return {
            "columns": [
                {"key": key, "name": name, "role": role, "text": values.dtype.kind not in "fiu"}
                | {"cells": _texts(values.iloc[rows], ".12g" if key[0] == "r" else ".3g")}
                for key, (name, role, values) in columns.items()
            ],
            "masked": None if marks.masked is None else marks.masked[rows].tolist(),
            "grey": [not text.startswith(("fitted", "used")) for text in status],
            "sort": sort,
            "descending": descending,
            "start": start,
            "step": PAGE,
            "total": len(table),
        }
