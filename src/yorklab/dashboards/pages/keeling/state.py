"""The Keeling dashboard's settings."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import ipywidgets as w

from yorklab.dashboards.frame import controls as c
from yorklab.dashboards.frame.table.options import Fitting
from yorklab.dashboards.frame.table.roles import Role, Roles
from yorklab.dashboards.frame.table.rows import sigma_kind
from yorklab.lines.methods import LABELS
from yorklab.lines.stretches import duration
from yorklab.lines.types import Method
from yorklab.mixing import FORMS, Form, Labels
from yorklab.mixing.fitting import ASSUMED
from yorklab.studies.mixing_lines import BACKGROUND, PAPER, SOURCE

# What the simulation's settings may be. They have to suit any tracer in any unit.
VALID = {
    "eps": (1e-15, 1e6),
    "eta": (1e-9, 1e3),
    "dc": (1e-12, 1e8),
    "n_points": (2, 5000),
    "source": (-1e6, 1e6),
    "background_c": (1e-12, 1e8),
    "background_delta": (-1e6, 1e6),
}
ROLES = Roles(
    c=Role("c_column", "c", beside="delta"),
    delta=Role("delta_column", "δ", beside="c"),
    eps=Role("eps_column", "ε", of=("c",), kind="eps_kind"),
    eps_n=Role("eps_count", "n of ε", of=("c", "eps")),
    eta=Role("eta_column", "η", of=("delta",), kind="eta_kind"),
    eta_n=Role("eta_count", "n of η", of=("delta", "eta")),
    c_background=Role("cb_column", "background c", of=("c",)),
    delta_background=Role("db_column", "background δ", of=("delta",)),
    time=Role("time", "time", beside="c"),
)
ERRORS = "eps", "eta"
CUTS = {
    "night": "Nights",
    "window": "Windows",
    "month": "Months",
    "run": "Runs between pauses",
    "none": "Do not cut",
}
NO_UNIT = "none"  # typed for a unit, it overrules the table's


def measuring(state: "State") -> bool:
    return state.mode == "data"


def simulating(state: "State") -> bool:
    return state.mode == "simulate"


def grouped(state: "State") -> bool:
    return bool(state.cutting or state.group)


def _cut_into(*kinds: str) -> c.When:
    return lambda state: state.cutting in kinds


def _short_text(default: str, label: str, when: c.When, check: Any = bool) -> str:
    """A text box that starts with `default`. It is refused if `check` raises."""

    def clean(value: object) -> str:
        if not isinstance(value, str) or len(value) > 60:
            raise ValueError(f"{label} must be text of at most 60 characters")
        check(value)
        return value

    make = partial(w.Text, default, description=label, continuous_update=False)
    return c.setting(default, label, clean, make, when=when)


def _length(default: str, label: str, cut: str) -> str:
    """A length of time, such as "12h". It may be left empty only if it starts so."""

    def check(text: str) -> None:
        if text or default:
            duration(label, text)

    return _short_text(default, label, _cut_into(cut), check)


def _error(label: str, name: str) -> float | None:
    """The box for an error that is the same in every row. It is empty if that is not known."""
    may_be_empty: Any = c.box(None, label, 0, 1e6, when=lambda s: not getattr(s, f"{name}_column"))
    return field(default=ASSUMED, metadata=may_be_empty.metadata)


def _background(label: str, column: str, low: float) -> float | None:
    def when(state: "State") -> bool:
        return state.subtract and not getattr(state, column)

    return c.box(None, label, low, 1e8, when=when, of_data=True)


@dataclass(frozen=True)
class State(Fitting):
    EXCESS = {
        "stated": {"scale": False, "scatter": False},
        "scale": {"scale": True, "scatter": False},
        "scatter": {"scale": False, "scatter": True},
    }

    mode: str = c.choice(
        "simulate", "Mode", {"simulate": "Simulate", "data": "Own data"}, buttons=True
    )
    form: Form = c.choice("keeling", "Plot", FORMS, when=lambda s: simulating(s) or not s.subtract)
    methods: tuple[Method, ...] = c.several(
        ("york", "ols", "gmr"),
        "Methods",
        {k: LABELS[k] for k in ("york", "ols", "gmr", "odr", "fitexy", "spine")},
    )

    # The simulation. The page adds the units to the labels.
    eps: float = c.slider(0.15, "ε, error in c", *VALID["eps"], log=True)
    eta: float = c.slider(0.01, "η, error in δ", *VALID["eta"], log=True)
    dc: float = c.slider(3.0, "Δc, range", *VALID["dc"], log=True)
    n_points: int = c.count(
        20, "Points per plot", [2, 3, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000]
    )
    n_trials: int = c.count(
        5000, "Trials", [100, 200, 500, 1000, 2000, 5000, 10000, 20000, 50000, 100000]
    )
    seed: int = c.seed()
    source: float = c.box(SOURCE, "Source δ", *VALID["source"], when=simulating)
    background_c: float = c.box(
        BACKGROUND[0], "Background c", *VALID["background_c"], when=simulating
    )
    background_delta: float = c.box(
        BACKGROUND[1], "Background δ", *VALID["background_delta"], when=simulating
    )
    simulated_c: str = _short_text(PAPER.c, "Name of c", simulating)
    simulated_c_unit: str = _short_text(PAPER.c_unit, "Unit of c", simulating)
    simulated_delta: str = _short_text(PAPER.delta, "Name of δ", simulating)
    simulated_delta_unit: str = _short_text(PAPER.delta_unit, "Unit of δ", simulating)

    # The user's table
    c_column: str = c.column("CO2", "c, concentration")
    delta_column: str = c.column("d13C", "δ, isotope value")
    eps_column: str = c.column("", "ε from a column")
    eps_kind: str = sigma_kind(when=lambda s: s.eps_column)
    eps_count: str = c.column("", "divided by √n of", when=lambda s: s.eps_column)
    eps_value: float | None = _error("ε, 1σ of c", "eps")
    eta_column: str = c.column("", "η from a column")
    eta_kind: str = sigma_kind(when=lambda s: s.eta_column)
    eta_count: str = c.column("", "divided by √n of", when=lambda s: s.eta_column)
    eta_value: float | None = _error("η, 1σ of δ", "eta")

    # Empty ones are left to the table's headings.
    c_name: str = c.text("Name of c", "", of_data=True)
    c_unit: str = c.text("Unit of c", "", of_data=True)
    delta_name: str = c.text("Name of δ", "", of_data=True)
    delta_unit: str = c.text("Unit of δ", "", of_data=True)
    subtract: bool = c.flag(False, "Subtract a known background", of_data=True)
    cb_column: str = c.column("", "Its c, from", when=lambda s: s.subtract)
    cb_value: float | None = _background("or its c", "cb_column", 0)
    db_column: str = c.column("", "Its δ, from", when=lambda s: s.subtract)
    db_value: float | None = _background("or its δ", "db_column", -1e8)

    time: str = c.column("time", "Time", "dates")
    cut: str = c.choice("night", "Cut into", CUTS, when=lambda s: s.time, of_data=True)
    window: str = _length("12h", "Window length", "window")
    step: str = _length("", "Start one every", "window")
    gap: str = _length("10min", "A pause is over", "run")
    utc_offset: int = c.slider(
        0, "Add to clock (h)", -12, 14, when=_cut_into("night", "window", "month")
    )
    dusk: int = c.slider(12, "Night from (h)", 12, 24, when=_cut_into("night"))
    dawn: int = c.slider(12, "Night until (h)", 0, 12, when=_cut_into("night"))
    only_nights: bool = c.flag(
        False, "Leave out the other hours altogether", when=lambda s: s.has_hours
    )
    min_dc: float = c.box(0.0, "Δc below", 0, 1e6, when=grouped)
    min_n: float = c.box(0.0, "Fewer points than", 0, 1e6, when=grouped)
    max_se: float = c.box(0.0, "Error above", 0, 1e6, when=grouped)
    chosen: str = c.name("Show", of_data=True, when=grouped)
    scale: bool = c.flag(False, "Scale by √MSWD", when=lambda s: s.allowance == "scale")
    scatter: bool = c.flag(False, "Fit excess scatter", when=lambda s: s.allowance == "scatter")

    @property
    def simulated(self) -> Labels:
        """The tracer of the simulation."""
        names = self.simulated_c or "c", self.simulated_delta or "δ"
        return Labels(*names, self.simulated_c_unit, self.simulated_delta_unit)

    @property
    def names(self) -> tuple[str | None, ...]:
        """The user's own names for c and δ; None leaves one to the table."""
        return tuple(name.strip() or None for name in (self.c_name, self.delta_name))

    @property
    def units(self) -> tuple[str | None, ...]:
        """Likewise."""
        typed = self.c_unit.strip(), self.delta_unit.strip()
        return tuple("" if unit.lower() == NO_UNIT else unit or None for unit in typed)

    @property
    def cutting(self) -> str:
        """What time is cut into: "night", "window", "month" or "run"; "" if it is not cut."""
        return self.cut if self.time and self.cut != "none" else ""

    @property
    def kind(self) -> str:
        """What one of the separate fits is of."""
        return self.cutting or "group"

    @property
    def has_hours(self) -> bool:
        """Whether nights are cut, and some hours belong to none."""
        return self.cutting == "night" and (self.dusk - self.dawn) % 24 != 0

    @property
    def clock(self) -> dict[str, Any]:
        """The keywords of `yl.nights`."""
        return {"utc_offset": self.utc_offset, "hours": (self.dusk, self.dawn)}

    @property
    def stretches(self) -> dict[str, Any]:
        """The keywords of `yl.keeling_groups` that say how time is cut."""
        offset = {"utc_offset": self.utc_offset}
        return {
            "night": {"window": "night", **self.clock},
            "window": {"window": self.window, "step": self.step or None, **offset},
            "month": {"window": "month", **offset},
            "run": {"gap": self.gap},
        }[self.cut]

    @property
    def thresholds(self) -> dict[str, float]:
        return {k: limit for k in ("min_dc", "min_n", "max_se") if (limit := getattr(self, k))}

    @property
    def grouping(self) -> dict[str, Any]:
        """The keywords of `yl.keeling_groups` for time and thresholds."""
        return ({"time": self.time, **self.stretches} if self.cutting else {}) | self.thresholds

    @property
    def unknown(self) -> list[str]:
        """Those of eps and eta that have neither a column nor a number."""
        boxed = (name for name in ERRORS if not getattr(self, f"{name}_column"))
        return [name for name in boxed if getattr(self, f"{name}_value") is None]

    @property
    def assumed(self) -> list[str]:
        """Those whose number is in use, though neither the table nor the user gave it."""
        if self.unknown:
            return []
        boxed = (name for name in ERRORS if not getattr(self, f"{name}_column"))
        return [name for name in boxed if f"{name}_value" in self.guessed]
