"""The Keeling dashboard's simulation: one plot, many plots, and the bias against Δc."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from yorklab import plots
from yorklab._display import plus_minus
from yorklab.dashboards.frame import Plot, Points, View, markup, sentences
from yorklab.dashboards.frame.picture.kept_figure import title
from yorklab.dashboards.frame.table import phrases
from yorklab.dashboards.frame.worker import first, refine
from yorklab.dashboards.pages.keeling.state import VALID, State
from yorklab.lines.result import LineFit
from yorklab.mixing import FORMS
from yorklab.plots.marks import upright
from yorklab.studies.mixing_lines import BACKGROUND, Mixing
from yorklab.studies.study import Study

# For CO₂ in ppm; see `_size`. First Δc along the curve of bias, then what the sliders span.
RANGES = (1, 3, 10, 30, 100, 300, 1000)
USUAL = {"eps": (0.01, 20), "eta": (0.005, 1), "dc": (1, 1000)}
CURVE_TRIALS = 500
SKETCH, CURVE_SKETCH = 500, 100  # the most trials in the picture that follows a moving slider
PANELS = {
    "one": (0, 0, 430, 460, 80, 46, 24, 26),
    "many": (430, 0, 480, 190),
    "curve": (430, 190, 480, 270),
}


def _size(state: State) -> float:
    """How many times the background's c is that of CO₂ in ppm, to a power of ten."""
    return 10.0 ** round(math.log10(state.background_c / BACKGROUND[0]))


def usual(state: State) -> dict[str, tuple[float, float]]:
    """What the sliders span for this tracer, until a value lies beyond."""
    sizes = {"eps": _size(state), "eta": 1, "dc": _size(state)}
    return {
        name: (max(low * sizes[name], VALID[name][0]), min(high * sizes[name], VALID[name][1]))
        for name, (low, high) in USUAL.items()
    }


def _signed(value: float) -> str:
    return f"{value:g}".replace("-", "−")


@dataclass(frozen=True, eq=False)
class Simulated:
    state: State
    fits: list[LineFit]
    study: Study
    curve: tuple[Study, ...]
    progress: float

    def table(self) -> pd.DataFrame:
        return self.study.summary().assign(n_trials=self.study.n_trials).reset_index()

    def spreadsheet(self) -> pd.DataFrame:
        return self.table()

    def code(self) -> str:
        s, labels = self.state, self.state.simulated
        truth = phrases.keywords(source=s.source, background=self.study.scenario.background)
        return (
            f"tracer = dict({truth}, names={labels.names}, units={labels.units})\n"
            "study = yl.studies.mixing(\n"
            f"    eps={s.eps}, eta={s.eta}, dc={s.dc}, n_points={s.n_points}, "
            f"n_trials={self.study.n_trials},\n"
            f"    form={s.form!r}, methods={list(s.methods)}, seed={s.seed},\n"
            f"    limits={self.study.scenario.limits}, **tracer,\n"
            f")\n{sentences.SUMMARY}"
        )

    def view(self) -> View:
        summary, labels = self.study.statistics(), self.state.simulated

        def cells(row: Mapping[str, float]) -> list[str]:
            return [
                plus_minus(row["bias"], row["bias_se"]),
                f"{row['sd']:.3g}",
                f"{row['mean_se']:.3g}",
            ]

        remarks = sentences.stopped_short(self.study.n_trials, self.state.n_trials)
        york = summary.get("york")
        if york and abs(york["bias"]) > 3 * york["bias_se"] and self.state.n_points < 500:
            remarks.append(
                "With few points per plot even York's results are skewed; try more points."
            )
        biases = {method: (row["bias"], row["bias_se"]) for method, row in summary.items()}
        truth = labels.delta_amount(_signed(self.state.source))
        unit = f" {labels.delta_unit}".rstrip()
        sentence = f"The true source is {truth}. On average, {sentences.bias(biases, unit)}"
        header = [labels.of_delta(name) for name in ("Bias", "Scatter", "Reported error")]
        header += "Truth in ±1.96σ", "In 95% limits"
        html = markup.by_method(summary, header, cells) + markup.notes(remarks)
        one = self.fits[0]
        points = {"one": Points(one.x, one.y, dict(zip(one.names, (one.x, one.y), strict=True)))}
        return View(sentence, PANELS, self._plots(), points, self._draw, html, self.progress)

    def methods(self) -> str:
        s, labels = self.state, self.state.simulated
        of_c, of_delta = labels.c_amount, labels.delta_amount
        return (
            f"Following Wehr & Saleska (2017), {self.study.n_trials:,} {FORMS[s.form]} plots of "
            f"{labels.tracer} were simulated (seed {s.seed}), each of {s.n_points:,} points spread "
            f"evenly over {of_c(s.dc)}, from a background of {of_c(s.background_c)} and "
            f"{of_delta(_signed(s.background_delta))} and a source of "
            f"{of_delta(_signed(s.source))}. Gaussian noise of {of_c(s.eps)} was added to c, and "
            f"of {of_delta(s.eta)} to δ (1σ). Each plot was fitted "
            f"{phrases.by_methods(s.methods)}. The bias is the mean fitted source less the "
            "true one."
        )

    def _plots(self) -> dict[str, Plot]:
        s = self.state
        one = f"fits = study.scenario.fits({s.seed})\nyl.plots.lines(fits, ax)"
        trials = {study.scenario.dc: study.n_trials for study in self.curve}
        curve = (
            f"import pandas as pd\ntrials = {trials}\ncurve = pd.concat(\n"
            f"    yl.studies.mixing({s.eps}, {s.eta}, dc, n_points={s.n_points}, n_trials=n, "
            f"form={s.form!r},\n        methods={list(s.methods)}, seed={s.seed}, limits=False, "
            "**tracer)\n    .summary().assign(dc=dc)\n    for dc, n in trials.items()\n)\n"
            'yl.plots.bias_against_range(curve.reset_index(), ax, units=tracer["units"])'
        )
        return {
            "one": Plot("One simulated plot", partial(plots.lines, self.fits), one, self.fits[0]),
            "many": Plot.of("All trials", plots.distributions, {"study": self.study}),
            "curve": Plot("Bias at other ranges", self._draw_curve, curve),
        }

    def _draw_curve(self, ax: Axes, legend: bool = True) -> Axes:
        units = self.state.simulated.units
        return plots.bias_against_range(self._curve, ax, legend=legend, units=units)

    @cached_property
    def _curve(self) -> pd.DataFrame:
        rows = [
            (method, study.scenario.dc, row["bias"], row["bias_se"])
            for study in self.curve
            for method, row in study.statistics().items()
        ]
        return pd.DataFrame(rows, columns=["method", "dc", "bias", "bias_se"])

    def _draw(self, axes: dict[str, Axes], legend: bool) -> None:
        one = plots.lines(self.fits, axes["one"], legend=legend)
        title(phrases.long_ticks(one), "One simulated plot")
        many = plots.distributions(self.study, ax=axes["many"], legend=False)
        title(many, "All trials; black is the truth")
        curve = self._draw_curve(axes["curve"], legend=False)
        upright(self.state.dc, curve, color="black", linestyle=":")
        curve.set_xlim(0.8 * _size(self.state), 1250 * _size(self.state))
        if self.state.simulated.delta_unit != "‰":  # for which alone a small bias is defined
            title(curve, "Bias at other ranges")
            return
        reach = 10 ** np.ceil(np.log10(np.nanmax([1, *abs(self._curve["bias"])])))
        curve.set_ylim(-1.5 * reach, 1.5 * reach)
        ticks = [t for t in (1, 10, 100, 1000, 1e4) if t <= reach][:: -1 if reach <= 100 else -2]
        curve.set_yticks(sorted([0, *ticks, *(-t for t in ticks)]))
        title(curve, "Bias at other ranges; grey is ±0.1 ‰")


@lru_cache(maxsize=4)
def _kept_curve(jobs: tuple[tuple[Mixing, int], ...], seed: int) -> list[Study]:
    """The studies of this curve, as far as they have been run. `compute` fills the list.

    The curve has ranges of its own, so it stays the same while the slider for Δc moves.
    """
    return []


def _trials(studies: Iterable[Study]) -> int:
    return sum(study.n_trials for study in studies)


def compute(state: State) -> Iterator[Simulated | None]:
    scenario = Mixing(
        *(state.eps, state.eta, state.dc, state.n_points, state.form, state.methods),
        source=state.source,
        background=(state.background_c, state.background_delta),
        labels=state.simulated,
    )
    fits = scenario.fits(state.seed)  # of the study's first trial
    few, quick = min(state.n_trials, CURVE_TRIALS), replace(scenario, limits=False)
    jobs = tuple((replace(quick, dc=float(f"{dc * _size(state):g}")), few) for dc in RANGES)
    curve = _kept_curve(jobs, state.seed)

    def result(most: float, done: float, study: Study, *others: Study) -> Simulated:
        if _trials(others) > _trials(curve):
            curve[:] = others
        return Simulated(state, fits, study, tuple(curve), min(done, most))

    # The first picture has only the first trials, and does without the costly check of limits.
    sketch = [(quick, min(state.n_trials, SKETCH))]
    if not curve:
        sketch += [(other, min(few, CURVE_SKETCH)) for other, _ in jobs]
    yield first(refine(sketch, partial(result, 0.2), state.seed))
    lacking = () if _trials(curve) == few * len(jobs) else jobs
    whole = [(scenario, state.n_trials), *lacking]
    yield from refine(whole, partial(result, 1), state.seed, sketched=True)
