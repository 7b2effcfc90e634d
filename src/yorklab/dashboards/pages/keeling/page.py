"""The Keeling dashboard: its controls. Each of its two modes has a module of its own."""

from collections.abc import Iterator
from typing import Any

import ipywidgets as w

from yorklab import examples, tables
from yorklab.dashboards.frame.data import DataDashboard
from yorklab.dashboards.frame.source import Source
from yorklab.dashboards.pages.keeling import measured, simulated
from yorklab.dashboards.pages.keeling.state import State

INSTRUMENTS = {  # Wehr & Saleska, Section 3.2
    "Best laser": {"eps": 0.01, "eta": 0.01},
    "Commercial laser": {"eps": 0.2, "eta": 0.3},
    "IRGA + IRMS, balanced": {"eps": 0.05, "eta": 0.05},
    "IRGA + IRMS, precise δ": {"eps": 0.15, "eta": 0.01},
    "Chamber, ε = 1 ppm": {"eps": 1.0, "eta": 0.2},
    "Chamber, ε = 5 ppm": {"eps": 5.0, "eta": 0.2},
    "Chamber, ε = 20 ppm": {"eps": 20.0, "eta": 0.2},
}


def compute(
    state: State, source: Source
) -> Iterator[simulated.Simulated | measured.Measured | None]:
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
        def simulating(state: State) -> bool:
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
