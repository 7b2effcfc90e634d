"""The Keeling dashboard's settings."""

from dataclasses import dataclass
from typing import Any

from yorklab.dashboards.frame import controls as c
from yorklab.dashboards.frame.table.rows import Rows, sigma_kind
from yorklab.lines.methods import LABELS
from yorklab.lines.types import Method
from yorklab.mixing import FORMS, Form

# The simulation's settings: what each may be, and what its slider spans until a value lies beyond.
VALID = {"eps": (1e-4, 100), "eta": (1e-4, 10), "dc": (0.01, 1e5), "n_points": (2, 5000)}
USUAL = {"eps": (0.01, 20), "eta": (0.005, 1), "dc": (1, 1000)}
ERRORS = {"eps": ("ε", "c_column", "ppm"), "eta": ("η", "delta_column", "‰")}  # symbol, of, unit
# Where the page has the options that the library's notes name.
CONTROLS = {"scale": "“Scale by √MSWD”", "method": "the spine fit", "errors": "“Robust errors”"}


def measuring(state: "State") -> bool:
    return state.mode == "data"


def _by_night(state: "State") -> bool:
    return bool(state.time)


def grouped(state: "State") -> bool:
    return bool(state.time or state.group)


@dataclass(frozen=True)
class State(Rows):
    mode: str = c.choice(
        "simulate", "Mode", {"simulate": "Simulate", "data": "Own data"}, buttons=True
    )
    form: Form = c.choice("keeling", "Plot", FORMS)
    methods: tuple[Method, ...] = c.several(
        ("york", "ols", "gmr"),
        "Methods",
        {k: LABELS[k] for k in ("york", "ols", "gmr", "odr", "fitexy", "spine")},
    )
    eps: float = c.slider(0.15, "ε, error in c (ppm)", *VALID["eps"], log=True)
    eta: float = c.slider(0.01, "η, error in δ (‰)", *VALID["eta"], log=True)
    dc: float = c.slider(3.0, "Δc, range (ppm)", *VALID["dc"], log=True)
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
    eps_kind: str = sigma_kind(when=lambda s: s.eps_column)
    eps_value: float = c.box(0.1, "or ε, 1σ (ppm)", 0, 1e6, when=lambda s: not s.eps_column)
    eta_column: str = c.column("", "η from a column")
    eta_kind: str = sigma_kind(when=lambda s: s.eta_column)
    eta_value: float = c.box(0.1, "or η, 1σ (‰)", 0, 1e6, when=lambda s: not s.eta_column)
    time: str = c.column("time", "By night of", "dates")
    utc_offset: int = c.slider(0, "Add to clock (h)", -12, 14, when=_by_night)
    dusk: int = c.slider(12, "Night from (h)", 12, 24, when=_by_night)
    dawn: int = c.slider(12, "Night until (h)", 0, 12, when=_by_night)
    min_dc: float = c.box(0.0, "Δc below (ppm)", 0, 1e6, when=grouped)
    min_n: float = c.box(0.0, "Fewer points than", 0, 1e6, when=grouped)
    max_se: float = c.box(0.0, "Error above (‰)", 0, 1e6, when=grouped)
    chosen: str = c.name("Show", of_data=True, when=grouped)
    scale: bool = c.flag(False, "Scale by √MSWD", when=lambda s: measuring(s) and not s.robust)
    robust: bool = c.flag(False, "Robust errors, for uneven scatter", when=measuring)

    @property
    def kind(self) -> str:
        return "night" if self.time else "group"

    @property
    def window(self) -> dict[str, Any]:
        """The keywords of `yl.nights`."""
        return {"utc_offset": self.utc_offset, "hours": (self.dusk, self.dawn)}

    @property
    def thresholds(self) -> dict[str, float]:
        return {k: limit for k in ("min_dc", "min_n", "max_se") if (limit := getattr(self, k))}

    @property
    def grouping(self) -> dict[str, Any]:
        """The keywords of `yl.keeling_groups` for nights and thresholds."""
        return ({"night": self.time, **self.window} if self.time else {}) | self.thresholds

    @property
    def assumed(self) -> dict[str, str]:
        """Those of eps and eta that neither the table nor the user gave, each in words."""
        return {
            name: f"{symbol} = {getattr(self, f'{name}_value'):g} {unit}"
            for name, (symbol, _, unit) in ERRORS.items()
            if f"{name}_value" in self.guessed and not getattr(self, f"{name}_column")
        }
