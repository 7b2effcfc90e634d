"""The anchor planner: its state and controls."""

from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import Any, NamedTuple

import ipywidgets as w

from yorklab import tables
from yorklab._base import whole
from yorklab.clumped import allocate, example_plan
from yorklab.dashboards.frame import controls as c
from yorklab.dashboards.frame import markup, sentences
from yorklab.dashboards.frame.board import Dashboard
from yorklab.dashboards.pages.anchors import result
from yorklab.dashboards.pages.anchors.result import plan_of, unknowns_of

MAX_SAMPLES, MAX_BUDGET = 25, 300
RANGES = {"d47": (-80, 80), "D47": (-0.2, 1.2)}
GOALS = {"mean": "All unknowns' errors", "difference": "The difference's error"}


class Sample(NamedTuple):
    name: str
    d47: float
    D47: float
    N: int
    anchor: bool


def _sample(row: Any) -> Sample:
    if not isinstance(row, list | tuple) or len(row) != 5 or not isinstance(row[4], bool):
        raise ValueError("each sample is a name, δ47, Δ47, N and whether it is an anchor")
    name, d47, D47, N, anchor = row
    if not isinstance(name, str) or not 0 < len(name.strip()) <= 30:
        raise ValueError("a sample's name must have 1 to 30 characters")
    for (key, (low, high)), value in zip(RANGES.items(), (d47, D47), strict=True):
        c.bounded(f"{key} of {name}", low, high, False)(value)
    return Sample(name.strip(), float(d47), float(D47), whole("N", N, 0, MAX_BUDGET), anchor)


def _samples(rows: Any) -> tuple[Sample, ...]:
    if not isinstance(rows, list | tuple) or not 1 <= len(rows) <= MAX_SAMPLES:
        raise ValueError(f"a plan has 1 to {MAX_SAMPLES} samples")
    samples = tuple(map(_sample, rows))
    if len({sample.name for sample in samples}) < len(samples):
        raise ValueError("two samples cannot have the same name")
    return samples


@dataclass(frozen=True)
class State:
    samples: tuple[Sample, ...] = c.setting(
        _samples(example_plan().to_numpy().tolist()), "Samples", _samples
    )
    repeatability: float = c.slider(10.0, "Repeatability (ppm)", 2, 40)
    first: str = c.name("Histogram of")
    second: str = c.name("Its difference from")
    goal: str = c.choice("mean", "Minimize", GOALS)
    budget: int = c.slider(40, "Budget (analyses)", 5, MAX_BUDGET)
    minimum: int = c.slider(0, "Least per sample", 0, 10)
    selected: str = c.name("Sample")
    n_trials: int = c.count(5000, "Trials", [500, 1000, 2000, 5000, 10000, 20000, 50000])
    seed: int = c.seed()


class Anchors(Dashboard):
    name, State, compute = "anchors", State, result.compute

    def optimize(self) -> None:
        """Set the replicates to those that serve the goal best within the budget."""
        s = self.state
        difference = c.pair(unknowns_of(s), s.first, s.second) if s.goal == "difference" else None
        with c.blaming("budget", sentences.capital):
            best = allocate(plan_of(s), s.budget, minimum=s.minimum, difference=difference)
        N = dict(zip(best["Sample"], best["N"].tolist(), strict=True))
        self.update(samples=[row._replace(N=N.get(row.name, 0)) for row in s.samples])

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
        pages = {
            "Optimize": ["goal", "budget", "minimum", self.button("Optimize", self.optimize)],
            "Add or move": ["selected", self._rename, *self._place.values(), edit],
            "Compare": ["first", "second", "n_trials", self.new_noise()],
        }
        return [
            self.section("Replicates of each sample", self._rows, "repeatability", of="samples"),
            w.Tab([self.section("", *page) for page in pages.values()], titles=list(pages)),
            self.row(
                self.download("Plan (CSV)", "plan.csv", lambda r: tables.to_csv(r.table())),
                self.figure_download("Figure (PNG)", "plan.png"),
            ),
        ]

    def _selected(self) -> int:
        """The place of the sample being edited: the last, unless another was chosen."""
        names = [sample.name for sample in self.state.samples]
        return names.index(self.state.selected if self.state.selected in names else names[-1])

    def _edit(self, k: int | None, **changes: Any) -> dict[str, Any]:
        samples, k = list(self.state.samples), self._selected() if k is None else k
        samples[k] = samples[k]._replace(**changes)
        return {"samples": samples}

    def _move(self, key: str, value: float) -> dict[str, Any]:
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

    def _show_samples(self, state: Any) -> None:
        rows = self._rows.children
        rows += tuple(map(self._new_row, range(len(rows), len(state.samples))))
        self._rows.children = rows
        most = max(30, *(sample.N for sample in state.samples))
        for k, row in enumerate(rows):
            row.layout.display = None if k < len(state.samples) else "none"
        for row, sample in zip(rows, state.samples, strict=False):
            label, slider, anchor = row.children
            slider.max = max(slider.max, most)
            label.value = markup.notes([sample.name], "name")
            slider.value, anchor.value = sample.N, sample.anchor
        selected, unknowns = state.samples[self._selected()], unknowns_of(state)
        self._rename.value = selected.name
        for key, slider in self._place.items():
            if round(slider.value, 4) != getattr(selected, key):
                slider.value = getattr(selected, key)
        self.offer("selected", [sample.name for sample in state.samples], selected.name)
        self.offer_pair(unknowns, c.pair(unknowns, state.first, state.second))
