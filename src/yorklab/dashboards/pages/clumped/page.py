"""The Δ47 dashboard's controls."""

from functools import cached_property

import ipywidgets as w

from yorklab import tables
from yorklab._base import Array, listing, text
from yorklab.clumped import ANCHORS, ANCHORS_D48, example_analyses, reading
from yorklab.dashboards.frame import controls as c
from yorklab.dashboards.frame import sentences
from yorklab.dashboards.frame.data import DataDashboard, Source
from yorklab.dashboards.frame.loading import Upload
from yorklab.dashboards.pages.clumped import fitting
from yorklab.dashboards.pages.clumped.fitting import labs
from yorklab.dashboards.pages.clumped.result import Standardized
from yorklab.dashboards.pages.clumped.state import (
    ETH,
    TABLES,
    State,
    parse_names,
    write_anchors,
    write_names,
)

_State = State  # within the class, State is its attribute
PRESETS = {
    "Δ47: ETH-1, -2 and -3": {"anchors": ETH, "mass": "47"},
    "Δ47: all seven of I-CDES": {"anchors": write_anchors(ANCHORS), "mass": "47"},
    "Δ48: ETH and GU-1": {"anchors": write_anchors(ANCHORS_D48), "mass": "48"},
}


class Clumped(DataDashboard):
    name, State, compute = "clumped", State, fitting.compute

    @staticmethod
    def example() -> Source:
        return Source.of(example_analyses(), "Simulated analyses", "yl.clumped.example_analyses()")

    def guess(self, source: Source) -> c.Changes:
        found = fitting.roles(source.table)
        has_deltas = {"d45", "d46", "d47"} <= set(found)
        if "Sample" not in found or not (has_deltas or {"d47", "D47raw"} <= set(found)):
            raise ValueError(
                "it needs the columns Sample and d47, with either D47raw or d45 and d46; it has "
                + listing(source.table.columns, 12)
            )
        raw = "file" if "D47raw" in found else "deltas"
        return {"raw": raw, "lab": next(iter(labs(source.table)), "")}

    def implied(self, changes: c.Changes) -> c.Changes:
        """One mass's anchor values must never be used for another."""
        if changes.get("mass", self.state.mass) == self.state.mass:
            return {}
        self._set_aside[self.state.mass] = self.state.anchors
        return {"anchors": self._set_aside[changes["mass"]]}

    @cached_property
    def _set_aside(self) -> dict[str, str]:
        return {"47": ETH, "48": write_anchors(ANCHORS_D48), "49": ""}

    def arrange(self) -> list[w.Widget]:
        def table(name: str) -> w.Widget:
            def content(result: Standardized) -> bytes:
                return tables.to_csv(getattr(result.out, name), index=name != "analyses")

            return self.download(f"{TABLES[name]} (CSV)", f"{name}.csv", content)

        crunching = "raw", "acid", "bulk", "own_gas", "gas_d13C", "gas_d18O"
        file = Upload(self._take_anchors, lambda message: self.complain("anchors", message))
        file.label = "Upload an anchors file"
        drifts = "drift_a", "drift_b", "drift_c"
        pages = {
            "Data": w.VBox([self.data_section("lab"), self.section("", *crunching)]),
            "Anchors": self.section("", self.presets("Set", PRESETS), "mass", "anchors", file),
            "Method": self.section("", "method", "repeatability", *drifts, "exclude", "split"),
        }
        self.follow(self._offer_labs)
        figures = [self.figure_download(kind.upper(), f"clumped.{kind}") for kind in ("png", "pdf")]
        return [
            w.Tab(list(pages.values()), titles=list(pages)),
            self.section("Show", "picture", "session", "first", "second", "table"),
            self.section("Download", self.row(*map(table, TABLES), *figures, self.save_button())),
        ]

    def _offer_labs(self, state: _State) -> None:
        names, menu = labs(self.source.table), self.controls["lab"]
        if ["", *names] != [name for _, name in menu.options]:
            menu.options = [("All", ""), *zip(names, names, strict=True)]
        menu.value = state.lab if state.lab in names else ""
        menu.layout.display = None if names else "none"

    def shown(self, result: Standardized) -> None:
        self.offer("session", result.sessions, result.session)
        self.offer_pair(list(result.out.cov.index), result.pair)

    def point(self, start: Array, end: Array) -> None:
        """Exclude the analyses pointed at among the residuals."""
        if self.result is not None and self.result.picture == "residuals":
            run = self.result.out.in_run_order()
            hit = self.canvas.hit(
                "wide", range(1, len(run) + 1), 1000 * run["residual"], start, end
            )
            names = [*parse_names(self.state.exclude), *map(text, run["UID"][hit])]
            self.update(exclude=write_names(dict.fromkeys(names)))

    def _take_anchors(self, content: bytes, name: str) -> None:
        try:
            table = tables.read_table(content, warn=False)
            values = reading.nominal_values(table, f"D{self.state.mass}", name)
            self.update(anchors=write_anchors(values))
        except ValueError as error:
            self.complain("anchors", f"{sentences.capital(error)} Nothing was changed.")
