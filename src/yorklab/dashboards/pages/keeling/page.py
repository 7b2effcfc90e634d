"""The Keeling dashboard: its controls. Each of its two modes has modules of its own."""

import math
from collections.abc import Iterator

import ipywidgets as w

from yorklab import examples
from yorklab._base import Mask
from yorklab.dashboards.frame import markup
from yorklab.dashboards.frame.controls import Changes
from yorklab.dashboards.frame.table.selecting_board import SelectingDashboard
from yorklab.dashboards.frame.table.source import Source
from yorklab.dashboards.frame.worker import MAX_WORK
from yorklab.dashboards.pages.keeling import fitting, simulated
from yorklab.dashboards.pages.keeling import state as settings
from yorklab.dashboards.pages.keeling.measured import Measured
from yorklab.dashboards.pages.keeling.simulated import Simulated
from yorklab.dashboards.pages.keeling.state import ERRORS, USUAL, VALID, grouped, measuring
from yorklab.dashboards.pages.keeling.wording import ALL

ROLES = "c", "delta", "eps", "eta"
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
    return simulated.compute(state) if state.mode == "simulate" else fitting.compute(state, source)


class Keeling(SelectingDashboard[settings.State, Simulated | Measured]):
    name, State, compute = "keeling", settings.State, compute
    blame = {role: f"{role}_column" for role in ROLES} | {"too": "masked"}
    roles = {role: (f"{role}_column", symbol) for role, symbol in zip(ROLES, "cδεη", strict=True)}
    roles |= {"time": ("time", "time")}

    @staticmethod
    def example() -> Source:
        table = examples.forest_nights()
        return Source.of(table, "Simulated forest air", "yl.examples.forest_nights()")

    def guess(self, source: Source) -> Changes:
        source.need_two_numbers()
        found = source.guess(tuple(self.roles))
        guess: Changes = {f"{role}_column": found.columns.get(role, "") for role in ROLES}
        guess |= {f"{name}_kind": found.kinds.get(name, "1σ") for name in ERRORS}
        time = found.columns.get("time", "")
        guess["time"] = time if time in source.names("dates") else ""
        guessed = *(field for field, _ in self.roles.values()), "eps_value", "eta_value"
        return guess | {"mode": "data", "guessed": guessed}

    def _doubts_while(self, guessed: tuple[str, ...]) -> list[str]:
        s = self.state
        if s.mode == "simulate":
            return []
        assumed = (
            " and ".join(s.assumed.values()) if guessed and s.c_column and s.delta_column else ""
        )
        question = (
            f"Assumed, not read from your table: {assumed}. What are your instrument's 1σ errors? "
            "Type them under Data, or choose their columns."
        )
        return [question] * bool(assumed) + super()._doubts_while(guessed)

    def implied(self, changes: Changes) -> Changes:
        """A new c or δ must not keep the old one's uncertainties, nor a new column its kind."""
        old, implied = vars(self.state), Changes()
        new = old | changes
        for name, (_, of, _) in ERRORS.items():
            if f"{name}_column" in changes:
                implied[f"{name}_kind"] = self.source.kind(new[f"{name}_column"], new[of])
            elif new[of] != old[of]:
                found = self.source.guess(ROLES, c=new["c_column"], delta=new["delta_column"])
                implied[f"{name}_column"] = found.columns.get(name, "")
                implied[f"{name}_kind"] = found.kinds.get(name, "1σ")
            if old[f"{name}_column"] and self.upload and not (new | implied)[f"{name}_column"]:
                # The number in the box, which nobody has vouched for, takes over.
                implied["guessed"] = *implied.get("guessed", old["guessed"]), f"{name}_value"
        if any(new[name] != old[name] for name in ("time", "group")):
            implied["chosen"] = ""
        return implied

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
        """Carry the ε, η, Δc and n of the points on view to the simulation."""
        if not isinstance(result := self.result, Measured):
            raise ValueError("There is no fit to simulate yet.")
        found = result.conditions()
        kept = {k: min(max(value, VALID[k][0]), VALID[k][1]) for k, value in found.items()}
        n_trials = min(self.state.n_trials, MAX_WORK // int(kept["n_points"]))
        self.update(mode="simulate", n_trials=n_trials, **kept)
        words = result.words or "all the points"
        said = f"ε, η, Δc and n are those of {words}; the points are evenly spread here."
        beyond = [
            f"{self._specs[k].label}: your {value:g} is out of range, so this uses {kept[k]:g}."
            for k, value in found.items()
            if value != kept[k]
        ]
        beyond += [f"{words} is only assumed." for words in result.state.assumed.values()]
        self._notice.value = markup.notes([said])
        self.warn(*beyond)

    def arrange(self) -> list[w.Widget]:
        self._spans = dict(USUAL)
        self.follow(self._stretch_sliders)
        self.only(measuring, self.sheet)
        instrument = self.presets("Instrument", INSTRUMENTS)
        simulation = [
            self.section("Measurements", instrument, "eps", "eta", "dc"),
            self.section("Monte Carlo study", "n_points", "n_trials", self.new_noise()),
        ]
        errors = (f"{name}_{part}" for name in ERRORS for part in ("column", "kind", "value"))
        poor = self.section("Grey out those with (0: no limit)", "min_dc", "min_n", "max_se")
        pages = {
            "Data": [self.data_section("c_column", "delta_column"), self.section("", *errors)],
            "Nights, groups": [
                self.section(
                    "Nights (12 to 12 keeps every row)", "time", "utc_offset", "dusk", "dawn"
                ),
                self.section("Groups: chambers, plots, heights", "group"),
                self.only(grouped, poor),
            ],
            "Select": self.select_sections(),
        }
        carry = self.button("How biased would each method be here?", self.simulate_these, "chosen")
        measurements = [
            w.Tab([w.VBox(page) for page in pages.values()], titles=list(pages)),
            self.section("", "chosen", carry),
        ]
        downloads = self.row(
            self.download("Table (CSV)", "keeling.csv", lambda r: r.table()),
            self.figure_button("keeling"),
            self.only(measuring, self.save_button()),
        )
        return [
            self.section("", "mode"),
            self.only(lambda state: not measuring(state), w.VBox(simulation)),
            self.only(measuring, w.VBox(measurements)),
            self.section("Fit", "form", "methods", "scale", "robust"),
            downloads,
        ]

    def _stretch_sliders(self, state: settings.State) -> None:
        """They only ever grow: one that shrank would run away from the pointer."""
        for name, (low, high) in self._spans.items():
            value, slider = getattr(state, name), self.controls[name]
            self._spans[name] = span = min(low, value), max(high, value)
            slider.min, slider.max = map(math.log10, span)
