"""The weighting laboratory: Wu & Yu's cases, with every setting on a slider."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import ipywidgets as w
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from yorklab import plots
from yorklab.dashboards.frame import Dashboard, Plot, Points, Settings, View, markup, sentences
from yorklab.dashboards.frame import controls as c
from yorklab.dashboards.frame.picture.kept_figure import title
from yorklab.dashboards.frame.worker import first, refine
from yorklab.lines import methods
from yorklab.lines.errors import DetectionLimit
from yorklab.lines.methods import LABELS
from yorklab.plots import style
from yorklab.studies import runner, wu_yu
from yorklab.studies.designs import Design, Lognormal
from yorklab.studies.study import Study

FORMS = {"nonlinear": "±α√(LOD × value)", "linear": "±γ × value"}
METHODS = {
    k: LABELS[k] for k in ("ols", "odr", "deming", "wodr", "york", "york-fitted", "gmr", "wls")
}
SKETCH = 64  # trials in the picture that follows a moving slider
AXES = {"xlabel": "x: EC (µg/m³)", "ylabel": "y: OC (µg/m³)"}
Quantity = Literal["slope", "intercept"]
SPREADS: dict[Quantity, str] = {"slope": "slope", "intercept": "intercept (µg/m³)"}
_KEY = (
    "Slope and intercept are means over the trials. The percentages say in how many trials the "
    "true slope lay within a fit's own limits: 95% is what they promise."
)
PANELS = {
    "one": (0, 0, 430, 370),
    "slope": (430, 0, 480, 185, 24, 46, 16, 26),
    "intercept": (430, 185, 480, 185, 24, 46, 16, 26),
}


def _gamma(axis: str, form: str) -> int:
    label = f"γ of {axis} (%)"
    return c.slider(30, label, 1, 60, when=lambda s: getattr(s, form) == "linear")


def _nonlinear(label: str, form: str) -> float:
    return c.slider(1.0, label, 0.05, 2, when=lambda s: getattr(s, form) == "nonlinear")


@dataclass(frozen=True)
class State(Settings):
    scheme: str = c.choice("sine", "True x values", {"sine": "Sine wave", "lognormal": "Lognormal"})
    slope: float = c.slider(4.0, "True slope", 0.1, 8)
    intercept: float = c.slider(0.0, "True intercept", 0, 10)
    n_points: int = c.count(120, "Points", [10, 20, 50, 120, 250, 500, 1000, 2000, 7000])
    actual: str = c.choice("nonlinear", "Actual errors", FORMS)
    actual_gamma_x: int = _gamma("x", "actual")
    actual_gamma_y: int = _gamma("y", "actual")
    actual_lod_x: float = _nonlinear("LOD of x (µg/m³)", "actual")
    actual_lod_y: float = _nonlinear("LOD of y (µg/m³)", "actual")
    actual_alpha_x: float = _nonlinear("α of x", "actual")
    actual_alpha_y: float = _nonlinear("α of y", "actual")
    assumed: str = c.choice("same", "Assumed errors", {"same": "The actual ones"} | FORMS)
    assumed_gamma_x: int = _gamma("x", "assumed")
    assumed_gamma_y: int = _gamma("y", "assumed")
    assumed_lod_x: float = _nonlinear("LOD of x (µg/m³)", "assumed")
    assumed_lod_y: float = _nonlinear("LOD of y (µg/m³)", "assumed")
    assumed_alpha_x: float = _nonlinear("α of x", "assumed")
    assumed_alpha_y: float = _nonlinear("α of y", "assumed")
    own_lambda: bool = c.flag(False, "Set Deming's λ yourself")
    lam: float = c.slider(1.0, "λ = σy²/σx²", 0.01, 100, log=True, when=lambda s: s.own_lambda)
    methods: tuple[str, ...] = c.several(
        ("ols", "odr", "deming", "york", "york-fitted"), "Methods", METHODS
    )
    n_trials: int = c.count(2000, "Trials", [100, 200, 500, 1000, 2000, 5000, 10000, 20000])
    generator: str = c.choice(
        "sfc64", "Random numbers", {"sfc64": "SFC64", "mersenne": "Mersenne Twister"}
    )
    seed: int = c.seed()


def _presets() -> dict[str, c.Changes]:
    presets = {}
    for case, row in wu_yu.cases().items():
        settings = {
            "scheme": row["scheme"],
            "slope": row["true_slope"],
            "intercept": row["true_intercept"],
            "n_points": len(wu_yu.case_settings(case)["x"]),
            "actual": row["errors"],
            "assumed": "same",
        }
        for axis in "xy":
            if row["errors"] == "linear":
                settings[f"actual_gamma_{axis}"] = round(100 * row["gamma"])
            else:
                settings |= {f"actual_{k}_{axis}": row[f"{k}_{axis}"] for k in ("lod", "alpha")}
        presets[f"{case}: {row['scheme']}, {row['errors']}"] = settings
    return presets


def _arguments(state: State) -> dict[str, tuple[Any, str]]:
    """The arguments of `design`, each with the code for it."""
    n, settings = state.n_points, vars(state)
    arguments: dict[str, tuple[Any, str]] = {
        "x": (wu_yu.sine(n), f"yl.studies.sine({n})")
        if state.scheme == "sine"
        else (Lognormal(n=n), f"yl.studies.Lognormal(n={n})")
    }
    for which, prefix in ("actual", ""), ("assumed", "assumed_"):
        for axis in "xy":
            gamma, lod, alpha = (settings[f"{which}_{k}_{axis}"] for k in ("gamma", "lod", "alpha"))
            if settings[which] == "linear":
                code = f"yl.studies.uniform_within({gamma / 100})"
                arguments[f"{prefix}s{axis}"] = wu_yu.uniform_within(gamma / 100), code
            elif settings[which] == "nonlinear":
                model = DetectionLimit(lod, alpha)
                arguments[f"{prefix}s{axis}"] = model, f"yl.errors.{model}"
    plain = {"slope": state.slope, "intercept": state.intercept, "noise": "uniform"}
    plain |= {"methods": list(state.methods)} | ({"lam": state.lam} if state.own_lambda else {})
    return arguments | {name: (value, repr(value)) for name, value in plain.items()}


def _errors(state: State, which: str) -> str:
    """The "actual" or the "assumed" errors, in words."""
    s = vars(state)
    if s[which] == "linear":
        return f"within ±{s[f'{which}_gamma_x']}% of x and ±{s[f'{which}_gamma_y']}% of y"
    return "within " + " and ".join(
        f"±{s[f'{which}_alpha_{k}']:g}√({s[f'{which}_lod_{k}']:g} µg/m³ × {k}) in {k}" for k in "xy"
    )


def _described(method: str, state: State) -> str:
    """To follow "fitted by"."""
    if method == "york-fitted":
        return "the method of York et al. (2004), with the errors evaluated at the fitted values"
    if method == "deming":
        ratio = f"set to {state.lam:g}" if state.own_lambda else "taken from the errors"
        return f"the regression of Deming (1943), with the ratio λ of the variances {ratio}"
    return methods.METHODS[method].described


@dataclass(frozen=True, eq=False)
class Weighted:
    state: State
    progress: float
    study: Study[Design]

    def table(self) -> pd.DataFrame:
        return self.study.summary().assign(n_trials=self.study.n_trials).reset_index()

    def code(self) -> str:
        s = self.state
        lines = "".join(f"    {name}={code},\n" for name, (_, code) in _arguments(s).items())
        run = f"n_trials={self.study.n_trials}, seed={s.seed}, generator={s.generator!r}"
        run += f", limits={self.study.scenario.limits}"
        bias = f'print(result[["slope", "intercept"]] - [{s.slope}, {s.intercept}])  # the biases'
        return f"study = yl.studies.design(\n{lines}    {run},\n)\n{sentences.SUMMARY}\n{bias}"

    def methods(self) -> str:
        s = self.state
        x = "a sine wave" if s.scheme == "sine" else "a lognormal distribution"
        generator = " of the Mersenne Twister" if s.generator == "mersenne" else ""
        said = [
            f"Following Wu & Yu (2018), {self.study.n_trials:,} data sets of {s.n_points:,} points "
            f"were simulated on the line y = {s.slope:g}x + {s.intercept:g}, with x from {x} and "
            f"uniform errors {_errors(s, 'actual')} (seed {s.seed}{generator}).",
            f"Each was fitted {'; and '.join(f'by {_described(m, s)}' for m in s.methods)}.",
        ]
        recipes = zip(s.methods, self.study.scenario.recipes, strict=True)
        if told := [LABELS[m] for m, recipe in recipes if recipe.traits.needs(recipe.lam)]:
            errors = "true errors" if s.assumed == "same" else f"errors {_errors(s, 'assumed')}"
            said.append(f"These methods were given the {errors}: {', '.join(told)}.")
        return " ".join(said)

    def view(self) -> View:
        s, summary, n = self.state, self.study.statistics(), self.study.n_trials

        def biases(name: str, chosen: list[str]) -> str:
            rows = {m: summary[m] for m in chosen}
            root = {m: max(n - row["failed"], 1) ** 0.5 for m, row in rows.items()}
            return sentences.bias(
                {
                    m: (row[name] - getattr(s, name), row[f"{name}_sd"] / root[m])
                    for m, row in rows.items()
                }
            )

        worst = max(summary, key=lambda m: abs(summary[m]["slope"] - s.slope))
        yorks = [m for m in summary if m.startswith("york")]
        sentence = f"In the slope, {biases('slope', [worst, *yorks[:1]])} "
        sentence += f"In the intercept, {biases('intercept', yorks or [worst])}"
        header = [f"{k.title()} ± SD (true {getattr(s, k):g})" for k in SPREADS]
        header += "True slope within ±1.96σ", "Within the 95% limits"
        html = markup.by_method(
            summary, header, lambda row: (markup.estimate(row[k], row[f"{k}_sd"]) for k in SPREADS)
        )
        html += markup.notes([*sentences.stopped_short(n, s.n_trials), _KEY])
        (x,), (y,) = self.study.scenario.draw(runner.block_rng(s.seed, 0, s.generator), 1)
        points = Points(
            x, y, {"Point": np.arange(len(x)) + 1, AXES["xlabel"]: x, AXES["ylabel"]: y}
        )
        code = "yl.plots.trial(study, ax).set(xlabel={xlabel!r}, ylabel={ylabel!r})".format(**AXES)
        figures = {"one": Plot("One simulated data set", self._one, code, log="xy")}
        for name, label in SPREADS.items():
            code = f"yl.plots.distributions(study, {name!r}, ax).set(xlabel={label!r})"
            figures[name] = Plot(f"The {name} in all trials", partial(self._spread, name), code)
        return View(sentence, PANELS, figures, {"one": points}, self._draw, html, self.progress)

    def _one(self, ax: Axes, legend: bool = False) -> Axes:
        return style.axes(plots.trial(self.study, ax, legend=legend), **AXES)

    def _spread(self, name: Quantity, ax: Axes) -> Axes:
        plots.distributions(self.study, name, ax, legend=False)
        return style.axes(ax, SPREADS[name], "")

    def _draw(self, axes: dict[str, Axes], legend: bool) -> None:
        title(self._one(axes["one"], legend), "One simulated data set")
        for k in SPREADS:
            title(self._spread(k, axes[k]), f"The {k} in all trials; the upright line is the truth")


def compute(state: State) -> Iterator[Weighted | None]:
    design = partial(Design, **{name: value for name, (value, _) in _arguments(state).items()})
    run = partial(refine, seed=state.seed, generator=state.generator)
    # What follows a slider is a small study of its own, without the costly check of score limits.
    yield first(run([(design(limits=False), SKETCH)], lambda _, study: Weighted(state, 0, study)))
    yield from run([(design(limits=True), state.n_trials)], partial(Weighted, state), sketched=True)


class Weighting(Dashboard[State, Weighted]):
    """Wu & Yu's experiments on weighting, live."""

    name, State, compute = "weighting", State, compute

    def arrange(self) -> list[w.Widget]:
        def errors(which: str) -> list[str]:
            return [name for name in self.controls if name.startswith(which)]

        buttons = self.row(
            self.new_noise(),
            self.download("Table (CSV)", "weighting.csv", Weighted.table),
            self.figure_button("weighting"),
        )
        case = self.presets("Wu & Yu's case", _presets())
        return [
            self.section("", case, "scheme", "slope", "intercept", "n_points"),
            self.section("", *errors("actual")),
            self.section("", *errors("assumed"), "own_lambda", "lam"),
            self.section("", "methods"),
            self.section("", "n_trials", "generator", buttons),
        ]
