"""The anchor planner's controls."""

from functools import partial
from itertools import count
from typing import Any

import ipywidgets as w
import pandas as pd

from yorklab.clumped import allocate
from yorklab.dashboards.frame import controls as c
from yorklab.dashboards.frame import markup, sentences
from yorklab.dashboards.frame.board import Dashboard
from yorklab.dashboards.pages.anchors import result
from yorklab.dashboards.pages.anchors.degrees import EVERY, answer
from yorklab.dashboards.pages.anchors.result import Planned
from yorklab.dashboards.pages.anchors.state import MAX_BUDGET, RANGES, Sample, State

_State = State  # within the class, State is its attribute


class Anchors(Dashboard[State, Planned]):
    name, State, compute = "anchors", State, result.compute

    def optimize(self) -> None:
        """Set the replicates to those that serve the goal best within the budget."""
        s = self.state
        difference = s.pair if s.goal == "difference" else None
        with c.blaming("budget", sentences.capital):
            best = allocate(s.plan, s.budget, minimum=s.minimum, difference=difference)
        self._recount(best)

    def adopt(self) -> None:
        """Set the replicates to the fewest that give the wanted error in °C."""
        found = answer(self.state)
        if found is None or found.plan is None:
            raise c.Mistake("target", found.sentence if found else "Choose errors in °C first.")
        if found.plan["N"].max() > MAX_BUDGET:
            raise c.Mistake("target", f"This page allows {MAX_BUDGET} analyses of a sample.")
        self._recount(found.plan)

    def shown(self, result: Planned | None) -> None:
        if result and result.answer:
            self.offer("aim", [EVERY, *result.state.unknowns], result.answer.aim)

    def _recount(self, best: pd.DataFrame) -> None:
        N = dict(zip(best["Sample"], best["N"].tolist(), strict=True))
        self.update(samples=[row._replace(N=N.get(row.name, 0)) for row in self.state.samples])

    def arrange(self) -> list[w.Widget]:
        self._rows = w.VBox()
        self._place = {
            key: c.Slider(min=low, max=high, step=None, description=f"{symbol} (‰)")
            for symbol, (key, (low, high)) in zip(("δ47", "Δ47"), RANGES.items(), strict=True)
        }
        for key, slider in self._place.items():
            self.listen(slider, partial(self._move, key), "selected")
        self._rename = w.Text(description="Name", continuous_update=False)
        self.listen(
            self._rename, lambda v: self._edit(None, name=v) | {"selected": v.strip()}, "selected"
        )
        self.follow(self._show_samples)
        edit = self.row(
            self.button("Add an unknown", lambda: self._add("Unknown", False), "selected"),
            self.button("Add an anchor", lambda: self._add("Anchor", True), "selected"),
            self.button("Remove", self._remove, "selected"),
        )
        adopt = self.button("Use that many analyses", self.adopt)
        self.only(lambda state: state.calibration != "none", adopt)
        pages = {
            "Optimize": ["goal", "budget", "minimum", self.button("Optimize", self.optimize)],
            "Add or move": ["selected", self._rename, *self._place.values(), edit],
            "Compare": ["first", "second", "n_trials", self.new_noise()],
            "°C": ["calibration", "target", "limits", "aim", adopt],
        }
        return [
            self.section("Replicates of each sample", self._rows, "repeatability", of="samples"),
            w.Tab([self.section("", *page) for page in pages.values()], titles=list(pages)),
            self.row(
                self.download("Plan (CSV)", "plan.csv", Planned.table),
                self.figure_button("plan"),
            ),
        ]

    def _selected(self) -> int:
        """The place of the sample being edited: the last, unless another was chosen."""
        names = [sample.name for sample in self.state.samples]
        return names.index(self.state.selected if self.state.selected in names else names[-1])

    def _edit(self, k: int | None, **changes: Any) -> c.Changes:
        samples, k = list(self.state.samples), self._selected() if k is None else k
        samples[k] = samples[k]._replace(**changes)
        return {"samples": samples}

    def _move(self, key: str, value: float) -> c.Changes:
        return self._edit(None, **{key: round(value, 4)})

    def _add(self, kind: str, anchor: bool) -> None:
        taken = {sample.name for sample in self.state.samples}
        k = next(k for k in count(1) if f"{kind} {k}" not in taken)
        new = Sample(f"{kind} {k}", -30.0 + 5 * k, 0.65 if anchor else 0.55, 4, anchor)
        self.update(samples=[*self.state.samples, new], selected=new.name)

    def _remove(self) -> None:
        k = self._selected()
        self.update(samples=self.state.samples[:k] + self.state.samples[k + 1 :])

    def _new_row(self, k: int) -> w.Widget:
        slider, anchor = w.IntSlider(max=30), w.Checkbox(description="anchor", indent=False)
        self.listen(slider, lambda N: self._edit(k, N=N), "samples")
        self.listen(anchor, lambda on: self._edit(k, anchor=on), "samples")
        return w.HBox([w.HTML(), slider, anchor]).add_class("yl-sample")

    def _show_samples(self, state: _State) -> None:
        rows = self._rows.children
        rows += tuple(map(self._new_row, range(len(rows), len(state.samples))))
        self._rows.children = rows
        most = max(30, *(sample.N for sample in state.samples))
        for k, row in enumerate(rows):
            c.visible(row, k < len(state.samples))
        for row, sample in zip(rows, state.samples, strict=False):
            label, slider, anchor = row.children
            slider.max = max(slider.max, most)
            label.value = markup.notes([sample.name], "name")
            slider.value, anchor.value = sample.N, sample.anchor
        selected = state.samples[self._selected()]
        self._rename.value = selected.name
        for key, slider in self._place.items():
            if round(slider.value, 4) != getattr(selected, key):
                slider.value = getattr(selected, key)
        self.offer("selected", [sample.name for sample in state.samples], selected.name)
        self.offer_pair(state.unknowns, state.pair)
