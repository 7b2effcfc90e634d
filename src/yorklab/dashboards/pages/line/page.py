"""The line workbench: its controls."""

import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from urllib.parse import unquote

import ipywidgets as w
import numpy as np

from yorklab import examples
from yorklab.dashboards.frame import Question
from yorklab.dashboards.frame.controls import Changes
from yorklab.dashboards.frame.table.selecting_board import SelectingDashboard
from yorklab.dashboards.frame.table.source import Source
from yorklab.dashboards.pages.line import fitting, wording
from yorklab.dashboards.pages.line import state as settings
from yorklab.dashboards.pages.line.result import Fitted
from yorklab.dashboards.pages.line.state import EXAMPLES, RELATIVE, ROLES, STARTING_PERCENT


class Line(SelectingDashboard[settings.State, Fitted]):
    name, State, compute = "line", settings.State, fitting.compute
    blame = {"method": "sx", "too": "masked"}
    roles = ROLES
    on_upload = {"example": ""}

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
        numbers, found = source.need_two_numbers(), source.guess(tuple(ROLES))
        pair = {axis: found.columns.get(axis, "") for axis in "xy"}
        for axis in "xy":  # where only counters, times or coordinates are left to take
            if not pair[axis] and axis not in found.unreadable:
                pair[axis] = next(name for name in numbers if name not in pair.values())
        guess = ROLES.settings(source, **pair)
        guess |= {f"{sigma}_from": "column" if guess[sigma] else "none" for sigma in ("sx", "sy")}
        return guess | {"guessed": tuple(ROLES) if source.uploaded else ()}

    def questions(self) -> Sequence[Question]:
        s, asked = self.state, list(super().questions())
        for axis in "xy":
            column = getattr(s, axis)
            if column and axis in s.guessed and axis not in self.source.guess(tuple(ROLES)).columns:
                text = f"{axis} = {column!r}: this is only a guess, for want of another."
                asked.append(Question(text, {"This is right": {axis: column}}, [axis]))
        if s.assumed:
            text = (
                f"The {wording.assumed(s)} are only where the sliders start. Set “Relative (%)” "
                "under Data to your own errors."
            )
            confirmed = {f"s{axis}_relative": STARTING_PERCENT for axis in s.assumed}
            asked.append(Question(text, {f"{STARTING_PERCENT:g}% is right": confirmed}))
        if (part := self.part(self.result)) and "deming" in part.skipped and "deming" in s.methods:
            text = (
                "Deming needs λ, the variance of the errors in y over that in x. Type it here: it "
                "is 1 if x and y are equally precise."
            )
            asked.append(Question(text, {}, ["lam"]))
        return asked

    def implied(self, changes: Changes) -> Changes:
        """Another table brings its own settings, and a new x or y its own uncertainties."""
        source = self.source_for(vars(self.state) | changes)
        implied: Changes = {"check": False} | self._of_another_table(changes, source)
        old = vars(self.state) | implied
        implied |= ROLES.following(old, changes, source)
        new = old | implied | changes
        for sigma in "sx", "sy":
            model, relative = f"{sigma}_from", f"{sigma}_relative"
            follows = new[sigma] != old[sigma] and new[model] in ("column", "none")
            if follows or changes.get(sigma):
                implied[model] = "column" if new[sigma] else "none"
            begun = changes.get(model) in RELATIVE and old[model] not in RELATIVE
            if begun and new[relative] == STARTING_PERCENT:  # which nobody has vouched for
                implied["guessed"] = *implied.get("guessed", old["guessed"]), relative
        return implied

    def _of_another_table(self, changes: Changes, source: Source) -> Changes:
        """The settings of an example, or those that the user's table had when they left it."""
        example = changes.get("example", self.state.example)
        if example == self.state.example:
            return {}
        if not source.uploaded:
            own = EXAMPLES[str(example or "aerosol")][2]
            return self._blank() | self.guess(source) | {"one_to_one": False} | own
        if "x" in changes or not self._own_state:  # a new table, which comes with its settings
            return {}
        return {name: getattr(self._own_state, name) for name in (*self._blank(), "one_to_one")}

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
                self.section("", "methods", "lam"),
                self.section("", self.allowance_menu(), "origin", "one_to_one", check),
            ],
            "Select": [
                *self.select_sections(),
                self.section("Keep the lowest y/x ratios (%)", "percentile"),
                self.section("Groups", "group", "colour"),
            ],
        }
        downloads = self.row(
            self.download("Fits (CSV)", "fits.csv", Fitted.spreadsheet),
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
