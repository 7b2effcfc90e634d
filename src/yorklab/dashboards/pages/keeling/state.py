"""The Keeling dashboard's settings."""

from dataclasses import dataclass

from yorklab.dashboards.frame import controls as c
from yorklab.lines.methods import LABELS
from yorklab.mixing import FORMS


def _by_night(state: "State") -> bool:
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
