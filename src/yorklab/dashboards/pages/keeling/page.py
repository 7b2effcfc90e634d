"""The Keeling dashboard: its controls. Each of its two modes has modules of its own."""

import math
from collections.abc import Iterator, Sequence

import ipywidgets as w

from yorklab import examples
from yorklab._base import Mask
from yorklab.dashboards.frame import Question, Remark, markup
from yorklab.dashboards.frame.controls import Changes
from yorklab.dashboards.frame.table.selecting_board import SelectingDashboard
from yorklab.dashboards.frame.table.source import Source
from yorklab.dashboards.frame.worker import MAX_WORK
from yorklab.dashboards.pages.keeling import fitting, guessing, simulated, wording
from yorklab.dashboards.pages.keeling import state as settings
from yorklab.dashboards.pages.keeling.measured import Measured
from yorklab.dashboards.pages.keeling.simulated import Simulated
from yorklab.dashboards.pages.keeling.state import (
    ERRORS,
    ROLES,
    VALID,
    grouped,
    measuring,
    simulating,
)
from yorklab.dashboards.pages.keeling.wording import ALL
from yorklab.mixing import Labels
from yorklab.mixing.fitting import ASSUMED
from yorklab.studies.mixing_lines import PAPER, PRESETS

# The simulation's names and units, in the order of `Labels`.
NAMED = "simulated_c", "simulated_delta", "simulated_c_unit", "simulated_delta_unit"
# The controls whose labels carry the unit of c, and those with the unit of δ.
SIMULATED_UNITS = ("eps", "dc", "background_c"), ("eta", "source", "background_delta")
MEASURED_UNITS = ("eps_value", "cb_value", "min_dc"), ("eta_value", "db_value", "max_se")
# A tracer is known by its names and units. Its numbers are only where one starts.
TRACERS: dict[str, Changes] = {
    name: dict(zip(NAMED, (*preset["names"], *preset["units"]), strict=True))
    for name, preset in PRESETS.items()
}
STARTS: dict[str, Changes] = {
    name: {key: preset[key] for key in ("eps", "eta", "dc", "source")}
    | dict(zip(("background_c", "background_delta"), preset["background"], strict=True))
    for name, preset in PRESETS.items()
}
INSTRUMENTS: dict[str, Changes] = {  # Wehr & Saleska, Section 3.2
    "Best laser": {"eps": 0.01, "eta": 0.01},
    "Commercial laser": {"eps": 0.2, "eta": 0.3},
    "IRGA + IRMS, balanced": {"eps": 0.05, "eta": 0.05},
    "IRGA + IRMS, precise δ": {"eps": 0.15, "eta": 0.01},
    "Chamber, ε = 1 ppm": {"eps": 1.0, "eta": 0.2},
    "Chamber, ε = 5 ppm": {"eps": 5.0, "eta": 0.2},
    "Chamber, ε = 20 ppm": {"eps": 20.0, "eta": 0.2},
}


def compute(state: settings.State, source: Source) -> Iterator[Simulated | Measured | None]:
    return simulated.compute(state) if simulating(state) else fitting.compute(state, source)


class Keeling(SelectingDashboard[settings.State, Simulated | Measured]):
    name, State, compute = "keeling", settings.State, compute
    blame = {role: ROLES[role].field for role in ("c", "delta", *ERRORS)} | {"too": "masked"}
    roles = ROLES

    @staticmethod
    def example() -> Source:
        table = examples.forest_nights()
        return Source.of(table, "Simulated forest air", "yl.examples.forest_nights()")

    def guess(self, source: Source) -> Changes:
        return guessing.for_table(source, self.state, self.source)

    def implied(self, changes: Changes) -> Changes:
        return guessing.implied(self.state, changes, self.source)

    def questions(self) -> Sequence[Question]:
        if simulating(self.state):
            return []
        return [*super().questions(), *guessing.questions(self.state, self.source)]

    def remarks(self) -> Sequence[Remark | str]:
        if simulating(self.state):
            return []
        return [*guessing.remarks(self.state, self.source), *super().remarks()]

    def shown(self, result: Simulated | Measured | None) -> None:
        super().shown(result)
        if isinstance(result, Measured):
            self.offer("chosen", [ALL, *result.names], result.name)

    def pick(self, result: Simulated | Measured, panel: str, hit: Mask) -> None:
        """A night is chosen by a click, and let go by another."""
        if panel != "nights":
            super().pick(result, panel, hit)
        elif isinstance(result, Measured):
            name = result.names[hit.argmax()]
            self.update(chosen="" if name == result.name else name)

    def simulate_these(self) -> None:
        """Carry the errors, range, source and background of the plot on view to the simulation."""
        if not isinstance(result := self.result, Measured):
            raise ValueError("There is no fit to simulate yet.")
        if result.state.unknown:
            raise ValueError("The bias depends on your errors, so give ε and η first.")
        found, labels = result.conditions(), result.labels
        kept = {k: min(max(value, VALID[k][0]), VALID[k][1]) for k, value in found.items()}
        n_trials = min(self.state.n_trials, MAX_WORK // int(kept["n_points"]))
        tracer = dict(zip(NAMED, (text[:60] for text in labels.names + labels.units), strict=True))
        form = result.part.first.form
        self.update(mode="simulate", n_trials=n_trials, form=form, **kept, **tracer)
        said = (
            f"ε, η, Δc and n are those of {result.words or 'all the points'}, and so is the "
            "source. Here the points are spread evenly, upwards from a steady background at the "
            "low end of your line."
        )
        beyond = [
            f"{self._specs[k].label}: your {value:g} is out of range, so this uses {kept[k]:g}."
            for k, value in found.items()
            if value != kept[k]
        ]
        if result.state.assumed:
            beyond.append(f"This rests on an assumed {wording.assumed(result.state, labels)}.")
        self._notice.value = markup.notes([said])
        self.warn(*beyond)

    def arrange(self) -> list[w.Widget]:
        self._spans: dict[str, tuple[float, float]] = {}
        self._spanned: object = None
        self._labelled: object = None
        self.follow(self._stretch_sliders)
        self.follow(self._label_units)
        self.only(measuring, self.sheet)
        downloads = self.row(
            self.download("Table (CSV)", "keeling.csv", lambda r: r.spreadsheet()),
            self.figure_button("keeling"),
            self.only(measuring, self.save_button()),
        )
        return [
            self.section("", "mode"),
            self.only(simulating, w.VBox(self._simulation())),
            self.only(measuring, w.VBox(self._measurements())),
            self.section("", "form", "methods", self.only(measuring, self.allowance_menu())),
            downloads,
        ]

    def _simulation(self) -> list[w.Widget]:
        tracer = self.presets("Tracer", TRACERS, STARTS)
        instrument = self.presets("Instrument", INSTRUMENTS)
        self.only(lambda state: state.simulated == PAPER, instrument)
        truth = self.section("", "source", "background_c", "background_delta", *NAMED)
        return [
            self.section("Measurements", tracer, instrument, "eps", "eta", "dc"),
            w.Accordion([truth], titles=["Source, background and units"]),
            self.section("Monte Carlo study", "n_points", "n_trials", self.new_noise()),
        ]

    def _measurements(self) -> list[w.Widget]:
        errors = (f"{k}_{part}" for k in ERRORS for part in ("value", "column", "kind", "count"))
        background = "subtract", "cb_column", "cb_value", "db_column", "db_value"
        stretches = "time", "cut", "window", "step", "gap", "utc_offset", "dusk", "dawn"
        poor = self.section("Grey out fits with (0: no limit)", "min_dc", "min_n", "max_se")
        pages = {
            "Data": [self.data_section("c_column", "delta_column"), self.section("", *errors)],
            "Tracer": [
                self.section("For labels and text", "c_name", "c_unit", "delta_name", "delta_unit"),
                self.section("If the background changes", *background),
            ],
            "Time, groups": [
                self.section("", *stretches, "only_nights"),
                self.section("", "group"),
                self.only(grouped, poor),
            ],
            "Select": self.select_sections(),
        }
        self.controls["step"].placeholder = "side by side"
        carry = self.button("How biased would each method be here?", self.simulate_these, "chosen")
        return [
            w.Tab([w.VBox(page) for page in pages.values()], titles=list(pages)),
            self.section("", "chosen", carry),
        ]

    def _from_link(self, link: str) -> tuple[Changes, list[str]]:
        """Every link has errors in it. Those that the page starts with are not the user's own."""
        linked, problems = super()._from_link(link)
        for box in guessing.BOXES if self.upload else ():
            if linked.get(box) == ASSUMED:
                del linked[box]
        return linked, problems

    def _stretch_sliders(self, state: settings.State) -> None:
        """For one tracer they only ever grow: one that shrank would run away from the pointer."""
        if self._spanned != (tracer := (state.background_c, state.simulated)):
            self._spanned, self._spans = tracer, simulated.usual(state)
        for name, (low, high) in self._spans.items():
            value, slider = getattr(state, name), self.controls[name]
            self._spans[name] = span = min(low, value), max(high, value)
            if (ends := tuple(map(math.log10, span))) != (slider.min, slider.max):
                # All at once, or the old value would be clipped to the new ends, and sent back.
                with slider.hold_sync(), slider.hold_trait_notifications():
                    slider.min, slider.max, slider.value = *ends, value

    def _label_units(self, state: settings.State) -> None:
        """Give each number's label its unit, and show what the table says in the empty boxes."""
        source = self.source
        key = state.simulated, source, state.c_column, state.delta_column, state.units
        if key == self._labelled:
            return
        self._labelled = key
        own = guessing.labels(state, source)
        for labels, (of_c, of_delta) in (state.simulated, SIMULATED_UNITS), (own, MEASURED_UNITS):
            for names, with_unit in (of_c, labels.of_c), (of_delta, labels.of_delta):
                for name in names:
                    self.controls[name].description = with_unit(self._specs[name].label)
        read = Labels.find(state.c_column, state.delta_column, source.table)
        boxes = "c_name", "delta_name", "c_unit", "delta_unit"
        for name, text in zip(boxes, read.names + read.units, strict=True):
            self.controls[name].placeholder = text or "not given"
