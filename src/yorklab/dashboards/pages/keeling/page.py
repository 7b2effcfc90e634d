"""The Keeling dashboard: its state and controls. Each of its two modes has a module of its own."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import ipywidgets as w

from yorklab import examples, tables
from yorklab.dashboards.frame import controls as c
from yorklab.dashboards.frame.data import DataDashboard, Source
from yorklab.dashboards.pages.keeling import measured, simulated
from yorklab.lines.methods import LABELS
from yorklab.mixing import FORMS

INSTRUMENTS = {  # Wehr & Saleska, Section 3.2
    "Best laser": {"eps": 0.01, "eta": 0.01},
    "Commercial laser": {"eps": 0.2, "eta": 0.3},
    "IRGA + IRMS, balanced": {"eps": 0.05, "eta": 0.05},
    "IRGA + IRMS, precise δ": {"eps": 0.15, "eta": 0.01},
    "Chamber, ε = 1 ppm": {"eps": 1.0, "eta": 0.2},
    "Chamber, ε = 5 ppm": {"eps": 5.0, "eta": 0.2},
    "Chamber, ε = 20 ppm": {"eps": 20.0, "eta": 0.2},
}


def _by_night(state: Any) -> bool:
    return bool(state.time)


@dataclass(frozen=True)
class State:
    mode: str = c.choice(
        "simulate", "Mode", {"simulate": "Simulate", "data": "Own data"}, buttons=True
    )
    form: str = c.choice("keeling", "Plot", FORMS)
    methods: tuple[str, ...] = c.several(
        ("york", "ols", "gmr"),
        "Methods",
        {k: LABELS[k] for k in ("york", "ols", "gmr", "odr", "fitexy")},
    )
    eps: float = c.slider(0.15, "ε, error in c (ppm)", 0.01, 20, log=True)
    eta: float = c.slider(0.01, "η, error in δ (‰)", 0.005, 1, log=True)
    dc: float = c.slider(3.0, "Δc, range (ppm)", 1, 1000, log=True)
    n_points: int = c.count(
        20, "Points per plot", [2, 3, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000]
    )
    n_trials: int = c.count(
        5000, "Trials", [100, 200, 500, 1000, 2000, 5000, 10000, 20000, 50000, 100000]
    )
    seed: int = c.seed()

    c_column: str = c.column("CO2", "c, CO₂ (ppm)")
    delta_column: str = c.column("d13C", "δ (‰)")
    eps_column: str = c.column("", "ε from a column")
    eps_kind: str = c.sigma_kind(when=lambda s: s.eps_column)
    eps_value: float = c.box(0.1, "or ε, 1σ (ppm)", 0, 1e6, when=lambda s: not s.eps_column)
    eta_column: str = c.column("", "η from a column")
    eta_kind: str = c.sigma_kind(when=lambda s: s.eta_column)
    eta_value: float = c.box(0.1, "or η, 1σ (‰)", 0, 1e6, when=lambda s: not s.eta_column)
    time: str = c.column("time", "By night of", "dates")
    utc_offset: int = c.slider(0, "Add to clock (h)", -12, 14, when=_by_night)
    dusk: int = c.slider(12, "Night from (h)", 12, 24, when=_by_night)
    dawn: int = c.slider(12, "Night until (h)", 0, 12, when=_by_night)


def compute(state: State, source: Source) -> Iterator[Any]:
    if state.mode == "simulate":
        return simulated.compute(state)
    return measured.compute(state, source)


class Keeling(DataDashboard):
    name, State, compute = "keeling", State, compute
    blame = {"c": "c_column", "delta": "delta_column", "eps": "eps_column", "eta": "eta_column"}

    @staticmethod
    def example() -> Source:
        return Source.of(
            examples.forest_nights(), "Simulated forest air", "yl.examples.forest_nights()"
        )

    def guess(self, source: Source) -> dict[str, Any]:
        numbers = source.names("numbers")
        if len(numbers) < 2:
            raise ValueError("it has fewer than two columns of numbers, for c and δ")
        found = tables.find_columns(source.table, ["c", "delta", "eps", "eta", "time"])
        settings = {f"{k}_column": found.get(k, "") for k in ("c", "delta", "eps", "eta")}
        for sigma, value in ("eps", "c"), ("eta", "delta"):
            settings[f"{sigma}_kind"] = tables.sigma_kind(found.get(sigma, ""), found.get(value))
        time = found["time"] if found.get("time") in source.names("dates") else ""
        return settings | {"mode": "data", "time": time}

    def arrange(self) -> list[w.Widget]:
        def simulating(state: Any) -> bool:
            return state.mode == "simulate"

        instrument = self.presets("Instrument", INSTRUMENTS)
        simulation = [
            self.section("Measurements", instrument, "eps", "eta", "dc"),
            self.section("Monte Carlo study", "n_points", "n_trials", self.new_noise()),
        ]
        measurements = [
            self.data_section("c_column", "delta_column"),
            self.section(
                "", "eps_column", "eps_kind", "eps_value", "eta_column", "eta_kind", "eta_value"
            ),
            self.section("Nights (12 to 12 keeps every row)", "time", "utc_offset", "dusk", "dawn"),
        ]
        downloads = self.row(
            self.download("Table (CSV)", "keeling.csv", lambda r: tables.to_csv(r.table())),
            self.figure_download("Figure (PNG)", "keeling.png"),
            self.only(lambda state: not simulating(state), self.save_button()),
        )
        return [
            self.section("", "mode"),
            self.only(simulating, w.VBox(simulation)),
            self.only(lambda state: not simulating(state), w.VBox(measurements)),
            self.section("Fit", "form", "methods"),
            downloads,
        ]
