"""The Δ47 dashboard's controls."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial

import ipywidgets as w
import numpy as np
import pandas as pd

from yorklab import tables
from yorklab._base import Codes, Mask, listing, quiet, several
from yorklab.clumped import ANCHORS, ANCHORS_D48, Finding, example_analyses, reading, selection
from yorklab.clumped.oxygen import EQUATIONS
from yorklab.clumped.raw import read_standards
from yorklab.dashboards.frame import Question, Remark, sentences
from yorklab.dashboards.frame import controls as c
from yorklab.dashboards.frame.remarks import Action
from yorklab.dashboards.frame.table.data_board import DataDashboard
from yorklab.dashboards.frame.table.loading import Upload
from yorklab.dashboards.frame.table.preview import Marks
from yorklab.dashboards.frame.table.source import Source
from yorklab.dashboards.pages.clumped import fitting, pictures
from yorklab.dashboards.pages.clumped.menus import RoleMenus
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
from yorklab.dashboards.pages.clumped.wording import spelt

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
        """Any table of numbers is taken, since the menus can say what its columns are."""
        source.need_two_numbers()
        rows = Rows.of(source, State())
        has_deltas = {"d45", "d46"} <= Rows.of(source, State(raw="deltas")).roles.headings.keys()
        raw = "deltas" if has_deltas and rows.table["D47raw"].isna().all() else "file"
        return {"raw": raw, "lab": next(iter(rows.labs), "")}

    def guess_again(self, source: Source) -> c.Changes:
        """The columns are the same, so the user's choices of them stand."""
        kept = {name: getattr(self.state, name) for name in ("columns", "raw")}
        return super().guess_again(source) | kept

    @property
    def _rows(self) -> Rows:
        return Rows.of(self.source, self.state)

    def implied(self, changes: c.Changes) -> c.Changes:
        state, more = self.state, c.Changes()
        if changes.get("mass", state.mass) != state.mass:  # each mass has its own anchor values
            self._set_aside[state.mass] = state.anchors
            more["anchors"] = self._set_aside[changes["mass"]]
        if changes.get("mineral", state.mineral) != state.mineral and state.water != "none":
            suited = (k for k, v in EQUATIONS.items() if v.mineral == changes["mineral"])
            more["water"] = next(suited, state.water)
        if dict(changes.get("columns", state.columns)).get("Lab") != dict(state.columns).get("Lab"):
            more["lab"] = ""
        return more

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
        self.roles = RoleMenus(self)
        pages = {
            "Data": w.VBox([self.data_section("lab"), self.section("", *crunching)]),
            "Columns": self.section("", self.roles, of="columns"),
            "Anchors": self.section("", presets, "mass", "anchors", "standards", anchors),
            "Method": self.section(
                "", *fit, "exclude", exclusions, "rename", "split", "calibration", "water"
            ),
        }
        self.follow(self._offer)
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
        rows, notes = self._rows, list[str]()
        self.mask(rows.table.index[selection.excluded(rows.table, rows.keys, content, notes)], True)
        self.warn(*notes)

    def _offer(self, state: _State) -> None:
        labs = self._rows.labs
        options = [("All", ""), *zip(labs, labs, strict=True)]
        self.offer("lab", options, state.lab if state.lab in labs else "")
        c.visible(self.controls["lab"], labs)
        self.roles.show(self.source.names("any"), self._rows)

    def shown(self, result: Standardized | None) -> None:
        if result:
            self.offer("session", result.sessions, result.session)
            self.offer_pair(list(result.out.cov.index), result.pair)
        super().shown(result)

    def questions(self) -> list[Question]:
        asked = [*super().questions(), *self.roles.questions(self.state, self._rows)]
        for finding, remedies in self._findings():
            if finding.check == "marks":
                if "Exclude" not in self._rows.roles.headings:
                    remedies["Keep them"] = self.roles.choosing("Exclude", "")
                asked.append(Question(spelt(finding.note), remedies))
        return asked

    def remarks(self) -> list[Remark | str]:
        """What the checks found, each with what can be done about it."""
        remarks, merging = list(super().remarks()), self._merging()
        for finding, remedies in self._findings():
            if finding.check != "marks":
                buttons = merging if finding.check == "spelling" else remedies
                remarks.append(Remark(spelt(finding.note), buttons))
        if merging and not any(finding.check == "spelling" for finding, _ in self._findings()):
            text = "Some names differ from others only in their spelling, as ETH 1 and ETH-1 do."
            remarks.append(Remark(text, merging))
        return remarks

    def _findings(self) -> Iterator[tuple[Finding, dict[str, Action]]]:
        if (result := self.result) is None:
            return
        for finding in result.out.findings:
            rows = result.out.analyses.index[finding.rows]
            names = result.rows.naming(result.rows.table.index.isin(rows))
            remedies: dict[str, Action] = {}
            if finding.check == "scatter":
                remedies["One repeatability per session"] = {"repeatability": "session"}
            remedies[f"Exclude {listing(names, 3)}"] = partial(self.mask, rows, True)
            yield finding, remedies

    def _merging(self) -> dict[str, Action]:
        """The button that merges spellings. It is needed most where they leave no result."""
        state = self.state
        try:
            known = [*parse_anchors(state.anchors), *parse_standards(state.standards)]
        except ValueError:
            return {}
        merges = self._rows.of_lab(state.lab).merges(known, state.renaming, f"d{state.mass}")
        pairs = {old: merges.get(new, new) for old, new in state.renaming.items()} | merges
        rename = write_names(f"{old} = {new}" for old, new in pairs.items())
        return {"Merge the spellings": {"rename": rename}} if merges else {}

    def pick(self, result: Standardized, panel: str, hit: Mask) -> None:
        self.mask(pictures.analyses(result).index[hit], True)

    def _excluded(self) -> Mask:
        return self._rows.excluded(parse_names(self.state.exclude), self.state.renaming)

    def mask(self, rows: Codes, on: bool) -> None:
        with self._lock:
            everything = self._rows
            excluded = np.where(everything.table.index.isin(rows), on, self._excluded())
            self.update(exclude=write_names(everything.naming(excluded)))

    def marks(self) -> Marks:
        rows, result = self._rows, self.result
        roles = {k: role for role, names in rows.roles.headings.items() for k in several(names)}
        try:
            masked = self._excluded()
        except ValueError:
            return Marks(roles)
        status = pd.Series("missing values" if result else "", rows.table.index, object)
        status[selection.flagged(rows.table, rows.roles)[0]] = "flagged in the file"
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
    if result.water is not None:
        water = result.water.drop(columns=["T", "d18O_VPDB"]).add_prefix("water_")
        named = named.join(result.water["d18O_VPDB"]).join(water)
        named["water_equation"] = result.state.water
    return tables.to_csv(named, index=True)
