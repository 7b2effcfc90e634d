"""The Δ47 dashboard's controls."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial

import ipywidgets as w
import numpy as np
import pandas as pd

from yorklab import tables
from yorklab._base import Codes, Mask, listing, quiet
from yorklab.clumped import ANCHORS, ANCHORS_D48, example_analyses, reading, selection
from yorklab.clumped.raw import read_standards
from yorklab.dashboards.frame import controls as c
from yorklab.dashboards.frame import sentences
from yorklab.dashboards.frame.table.data_board import DataDashboard
from yorklab.dashboards.frame.table.loading import Upload
from yorklab.dashboards.frame.table.preview import Marks
from yorklab.dashboards.frame.table.source import Source
from yorklab.dashboards.pages.clumped import fitting, pictures
from yorklab.dashboards.pages.clumped.result import Standardized
from yorklab.dashboards.pages.clumped.rows import Rows
from yorklab.dashboards.pages.clumped.state import (
    ETH,
    TABLES,
    State,
    parse_anchors,
    parse_names,
    parse_standards,
    write_anchors,
    write_names,
    write_standards,
)

_State = State  # within the class, State is its attribute
PRESETS = {
    "Δ47: ETH-1, -2 and -3": {"anchors": ETH, "mass": "47"},
    "Δ47: all seven of I-CDES": {"anchors": write_anchors(ANCHORS), "mass": "47"},
    "Δ48: ETH and GU-1": {"anchors": write_anchors(ANCHORS_D48), "mass": "48"},
}


class Clumped(DataDashboard[State, Standardized]):
    name, State, compute = "clumped", State, fitting.compute

    @staticmethod
    def example() -> Source:
        return Source.of(example_analyses(), "Simulated analyses", "yl.clumped.example_analyses()")

    def guess(self, source: Source) -> c.Changes:
        found = Rows.of(source).roles
        has_deltas = {"d45", "d46", "d47"} <= set(found)
        if "Sample" not in found or not (has_deltas or {"d47", "D47raw"} <= set(found)):
            raise ValueError(
                "it needs the columns Sample and d47, with either D47raw or d45 and d46; it has "
                + listing(source.table.columns, 12)
            )
        raw = "file" if "D47raw" in found else "deltas"
        return {"raw": raw, "lab": next(iter(Rows.of(source).labs), "")}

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
            return self.download(f"{TABLES[name]} (CSV)", f"{name}.csv", partial(_csv, name))

        crunching = ["raw", "acid", "acid_alpha", "mineral", "bulk"]
        crunching += "own_gas", "gas_d13C", "gas_d18O"
        anchors = self._file("Upload an anchors file", "anchors", self._take_anchors)
        exclusions = self._file("Upload an exclusion file", "exclude", self._take_exclusions)
        fit = "method", "repeatability", "drift_a", "drift_b", "drift_c", "drift_in"
        presets = self.presets("Set", PRESETS)
        pages = {
            "Data": w.VBox([self.data_section("lab"), self.section("", *crunching)]),
            "Anchors": self.section("", presets, "mass", "anchors", "standards", anchors),
            "Method": self.section(
                "", *fit, "exclude", exclusions, "rename", "split", "calibration"
            ),
        }
        self.follow(self._offer_labs)
        correlations = self.download(
            "For D47calib (CSV)", "D47_correl.csv", lambda r: r.out.to_d47calib().encode()
        )
        files = *map(table, TABLES), self.only(_about_errors, correlations)
        return [
            w.Tab(list(pages.values()), titles=list(pages)),
            self.section("Show", "picture", "session", "first", "second", "table"),
            self.section(
                "Download", self.row(*files, self.figure_button("clumped"), self.save_button())
            ),
        ]

    def _file(self, label: str, field: str, take: Callable[[bytes, str], None]) -> w.Widget:
        def attempt(content: bytes, name: str) -> None:
            try:
                with quiet():
                    take(content, name)
            except ValueError as error:
                self.complain(field, f"{sentences.capital(error)} Nothing was changed.")

        return Upload(label, attempt, partial(self.complain, field))

    def _take_anchors(self, content: bytes, name: str) -> None:
        values = reading.nominal_values(content, f"D{self.state.mass}", name)
        standards = write_standards(read_standards(content, [])) or self.state.standards
        self.update(anchors=write_anchors(values), standards=standards)

    def _take_exclusions(self, content: bytes, name: str) -> None:
        rows, notes = Rows.of(self.source), list[str]()
        self.mask(rows.table.index[selection.excluded(rows.table, rows.keys, content, notes)], True)
        self.warn(*notes)

    def _offer_labs(self, state: _State) -> None:
        labs = Rows.of(self.source).labs
        self.offer(
            "lab", [("All", ""), *zip(labs, labs, strict=True)], state.lab * (state.lab in labs)
        )
        c.visible(self.controls["lab"], labs)

    def shown(self, result: Standardized | None) -> None:
        if result:
            self.offer("session", result.sessions, result.session)
            self.offer_pair(list(result.out.cov.index), result.pair)
        old = self.actions.children
        self.actions.children = [self.button(*pair) for pair in self._remedies(result).items()]
        for button in old:
            button.close()
        super().shown(result)  # last, since the table's view may fail as the result did

    def _remedies(self, result: Standardized | None) -> dict[str, Callable[[], None]]:
        """What can be done about what the checks found."""
        state, everything = self.state, Rows.of(self.source)
        actions: dict[str, Callable[[], None]] = {}
        with suppress(ValueError):
            known = [*parse_anchors(state.anchors), *parse_standards(state.standards)]
            if merges := everything.of_lab(state.lab).merges(known, state.renaming):
                pairs = {old: merges.get(new, new) for old, new in state.renaming.items()} | merges
                rename = write_names(f"{old} = {new}" for old, new in pairs.items())
                actions["Merge the spellings"] = partial(self.update, rename=rename)
        for finding in result.out.findings if result else ():
            if result and finding.check != "spelling":
                rows = result.out.analyses.index[finding.rows]
                names = result.rows.naming(result.rows.table.index.isin(rows))
                actions[f"Exclude {listing(names, 3)}"] = partial(self.mask, rows, True)
            if finding.check == "scatter":
                actions["One repeatability per session"] = partial(
                    self.update, repeatability="session"
                )
        return actions

    def pick(self, result: Standardized, panel: str, hit: Mask) -> None:
        self.mask(pictures.analyses(result).index[hit], True)

    def _excluded(self) -> Mask:
        return Rows.of(self.source).excluded(parse_names(self.state.exclude), self.state.renaming)

    def mask(self, rows: Codes, on: bool) -> None:
        with self._lock:
            everything = Rows.of(self.source)
            excluded = np.where(everything.table.index.isin(rows), on, self._excluded())
            self.update(exclude=write_names(everything.naming(excluded)))

    def marks(self) -> Marks:
        rows, result = Rows.of(self.source), self.result
        roles = {column: role for role, column in rows.roles.items()}
        try:
            masked = self._excluded()
        except ValueError:
            return Marks(roles)
        status = pd.Series("missing values" if result else "", rows.table.index, object)
        status[selection.flagged(rows.table)[0]] = "flagged in the file"
        status[masked] = "excluded"
        status[~status.index.isin(rows.of_lab(self.state.lab).table.index)] = "other laboratory"
        if result is None or not result.rows.table.index.isin(status.index).all():
            return Marks(roles, masked, status.replace("", "used"))
        out = result.out
        used = "used, " + pictures.checked(out)["check"]
        status[used.index] = used.replace("used, passed", "used")
        D, residual = out.analyses[f"D{out.mass}"], 1000 * out.analyses["residual"]
        return Marks(roles, masked, status, {f"Δ{out.mass} (‰)": D, "Residual (ppm)": residual})


def _about_errors(state: State) -> bool:
    return state.table in ("temperatures", "cov") or state.picture == "temperatures"


def _csv(name: str, result: Standardized) -> bytes:
    if name != "temperatures":
        return tables.to_csv(getattr(result.out, name), index=name != "analyses")
    if result.temps is None:
        raise ValueError("Temperatures need unknowns, Δ47, and a calibration under Method.")
    named = result.temps.samples.assign(calibration=result.temps.calibration.name)
    return tables.to_csv(named, index=True)
