"""The line workbench: its controls."""

import re
from collections.abc import Mapping
from functools import cached_property
from urllib.parse import unquote

import ipywidgets as w
import numpy as np

from yorklab import examples
from yorklab.dashboards.frame.controls import Changes
from yorklab.dashboards.frame.table.selecting_board import SelectingDashboard
from yorklab.dashboards.frame.table.source import Source
from yorklab.dashboards.pages.line import fitting
from yorklab.dashboards.pages.line import state as settings
from yorklab.dashboards.pages.line.result import Fitted
from yorklab.dashboards.pages.line.state import EXAMPLES

ROLES = "x", "y", "sx", "sy", "r"


class Line(SelectingDashboard[settings.State, Fitted]):
    name, State, compute = "line", settings.State, fitting.compute
    blame = {"method": "sx", "too": "masked"}
    roles = {role: (role, role.replace("s", "σ")) for role in ROLES}
    on_upload = {"example": ""}

    _set_aside: Mapping[str, object] = {}  # the user's table's settings, while an example shows

    @cached_property
    def _examples(self) -> dict[object, Source]:
        return {
            name: Source.of(getattr(examples, function)(), label, f"yl.examples.{function}()")
            for name, (label, function, _) in EXAMPLES.items()
        }

    def source_for(self, settings: Mapping[str, object]) -> Source:
        return self._examples.get(settings["example"]) or self._own or self._examples["aerosol"]

    def _from_link(self, link: str) -> tuple[Changes, list[str]]:
        """A link that names no example is about the default, whichever the page opened on."""
        linked, problems = super()._from_link(link)
        if not self.upload and (linked or re.search(r"(^|[?&])v=1\b", unquote(link))):
            linked["example"] = linked.get("example") or self.State.example
        return linked, problems

    def guess(self, source: Source) -> Changes:
        numbers = source.need_two_numbers()
        found = source.guess(ROLES).columns
        x = found.get("x") or next(name for name in numbers if name != found.get("y"))
        y = found.get("y") or next(name for name in numbers if name != x)
        return {"x": x, "y": y, "guessed": ROLES * source.uploaded} | _errors(source, x, y)

    def _doubts_while(self, guessed: tuple[str, ...]) -> list[str]:
        doubts = super()._doubts_while(guessed)
        for axis in "xy":  # where only counters, times or coordinates were left to take
            if axis in guessed and axis not in self.source.guess(ROLES).columns:
                column = getattr(self.state, axis)
                doubts.append(f"{axis} = {column!r}: this is only a guess, for want of another.")
        return doubts

    def implied(self, changes: Changes) -> Changes:
        """A new x or y must not keep the old one's uncertainties, nor a new column its kind."""
        implied: Changes = {"check": False}
        old = vars(self.state)
        source = self.source_for(old | changes)
        if (example := changes.get("example", old["example"])) != old["example"]:
            if not old["example"]:
                self._set_aside = {name: old[name] for name in (*self._blank(), "one_to_one")}
            if source.uploaded:
                implied |= {} if "x" in changes else self._set_aside  # a new table brings its own
            else:
                implied |= self._blank() | self.guess(source) | {"one_to_one": False}
                implied |= EXAMPLES[str(example or "aerosol")][2]
        old = old | implied
        new = old | changes
        for axis in "xy":
            sigma = f"s{axis}"
            if new[axis] != old[axis] and new["x"] and new["y"]:
                found = _errors(source, new["x"], new["y"])
                implied |= {key: found[key] for key in (sigma, f"{sigma}_kind", "r")}
                guessed = *implied.get("guessed", old["guessed"]), sigma, "r"
                implied["guessed"] = tuple(dict.fromkeys(guessed)) * source.uploaded
                if new[f"{sigma}_from"] in ("column", "none"):
                    implied[f"{sigma}_from"] = found[f"{sigma}_from"]
            if sigma in changes:
                implied[f"{sigma}_kind"] = source.kind(new[sigma], new[axis])
                if new[sigma] and new[f"{sigma}_from"] in ("column", "none"):
                    implied[f"{sigma}_from"] = "column"
        return implied

    def arrange(self) -> list[w.Widget]:
        def errors(axis: str) -> w.Widget:
            return self.section("", *(k for k in self.controls if k.startswith(f"s{axis}")))

        self.follow(self._scale_sliders)
        self.follow(self._offer_tables)
        check = self.button("Monte Carlo check of the errors", lambda: self.update(check=True))
        pages = {
            "Data": [
                self.controls["example"],
                self.data_section("x", "y"),
                errors("x"),
                errors("y"),
                self.section("", "r", "model_sigma", "weights_at"),
            ],
            "Methods": [
                self.section("", "methods"),
                self.section("", "excess", "robust", "origin", "one_to_one", check),
            ],
            "Select": [
                *self.select_sections(),
                self.section("Keep the lowest y/x ratios (%)", "percentile"),
                self.section("Groups", "group", "colour"),
            ],
        }
        downloads = self.row(
            self.download("Fits (CSV)", "fits.csv", Fitted.table),
            self.download("Points (CSV)", "points.csv", Fitted.points),
            self.save_button(),
            self.figure_button("fit"),
        )
        return [w.Tab([w.VBox(page) for page in pages.values()], titles=list(pages)), downloads]

    def _offer_tables(self, state: settings.State) -> None:
        """The user's own stays in the menu, with its masks, while they look at an example."""
        own = [(self._own.label, "")] if self._own else []
        others = [(label, name) for name, (label, *_) in EXAMPLES.items()]
        self.offer("example", own + others, state.example or ("" if own else "aerosol"))

    def _scale_sliders(self, state: settings.State) -> None:
        for axis in "xy":
            name, model = getattr(state, axis), getattr(state, f"s{axis}_from")
            hidden = model in ("column", "none")
            size = self.source.table[name].abs().median() if name and not hidden else np.nan
            for field in f"s{axis}_absolute", f"s{axis}_lod":
                largest = max(size if 0 < size < np.inf else 1, getattr(state, field))
                self.controls[field].max = 10.0 ** np.ceil(np.log10(largest))


def _errors(source: Source, x: str, y: str) -> Changes:
    """The settings for the uncertainties that the table has for this pair."""
    found = source.guess(ROLES, x=x, y=y)
    errors: Changes = {name: found.columns.get(name, "") for name in ("sx", "sy", "r")}
    for sigma in "sx", "sy":
        errors[f"{sigma}_from"] = "column" if errors[sigma] else "none"
        errors[f"{sigma}_kind"] = found.kinds.get(sigma, "1σ")
    return errors
