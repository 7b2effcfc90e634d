"""The Keeling dashboard's simulation: one plot, many plots, and the bias against Δc."""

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
from yorklab.dashboards.pages.keeling.state import State
from yorklab.lines.result import LineFit
from yorklab.mixing import FORMS
from yorklab.studies.mixing_lines import Mixing
from yorklab.studies.study import Study

RANGES = (1, 3, 10, 30, 100, 300, 1000)  # Δc of the bias curve
CURVE_TRIALS = 500
HEADER = "Bias (‰)", "Scatter (‰)", "Reported error (‰)", "Truth in ±1.96σ", "In 95% limits"
PANELS = {
    "one": (0, 0, 430, 460, 80, 46, 24, 26),
    "many": (430, 0, 480, 190),
    "curve": (430, 190, 480, 270),
}


@dataclass(frozen=True, eq=False)
class Simulated:
    state: State
    fits: list[LineFit]
    study: Study
    curve: tuple[Study, ...]
    progress: float

    def table(self) -> pd.DataFrame:
        return self.study.summary().assign(n_trials=self.study.n_trials).reset_index()

    def code(self) -> str:
        s = self.state
        return (
            "study = yl.studies.mixing(\n"
            f"    eps={s.eps}, eta={s.eta}, dc={s.dc}, n_points={s.n_points}, "
            f"n_trials={self.study.n_trials},\n"
            f"    form={s.form!r}, methods={list(s.methods)}, seed={s.seed},\n"
            f"    limits={self.study.scenario.limits},\n"
            f")\n{sentences.SUMMARY}"
        )

    def view(self) -> View:
        summary = self.study.statistics()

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
        sentence = f"The true source is −25 ‰. On average, {sentences.bias(biases, ' ‰')}"
        html = markup.by_method(summary, HEADER, cells) + markup.notes(remarks)
        one = self.fits[0]
        points = {"one": Points(one.x, one.y, dict(zip(one.names, (one.x, one.y), strict=True)))}
        return View(sentence, PANELS, self._plots(), points, self._draw, html, self.progress)

    def methods(self) -> str:
        s = self.state
        return (
            f"Following Wehr & Saleska (2017), {self.study.n_trials:,} {FORMS[s.form]} plots were "
            f"simulated (seed {s.seed}), each of {s.n_points:,} points spread evenly over "
            f"{s.dc:g} ppm, from a background of 380 ppm and −9 ‰ and a source of −25 ‰. Gaussian "
            f"noise of {s.eps:g} ppm was added to c, and of {s.eta:g} ‰ to δ (1σ). Each plot was "
            f"fitted {phrases.by_methods(s.methods)} The bias is the mean fitted source less the "
            "true one."
        )

    def _plots(self) -> dict[str, Plot]:
        s = self.state
        one = f"fits = study.scenario.fits({s.seed})\nyl.plots.lines(fits, ax)"
        trials = {study.scenario.dc: study.n_trials for study in self.curve}
        curve = (
            f"import pandas as pd\ntrials = {trials}\ncurve = pd.concat(\n"
            f"    yl.studies.mixing({s.eps}, {s.eta}, dc, n_points={s.n_points}, n_trials=n, "
            f"form={s.form!r},\n        methods={list(s.methods)}, seed={s.seed}, limits=False)"
            ".summary().assign(dc=dc)\n    for dc, n in trials.items()\n)\n"
            "yl.plots.bias_against_range(curve.reset_index(), ax)"
        )
        return {
            "one": Plot("One simulated plot", partial(plots.lines, self.fits), one, self.fits[0]),
            "many": Plot.of("All trials", plots.distributions, {"study": self.study}),
            "curve": Plot(
                "Bias at other ranges", partial(plots.bias_against_range, self._curve), curve
            ),
        }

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
        curve = plots.bias_against_range(self._curve, axes["curve"], legend=False)
        curve.plot([self.state.dc] * 2, [0, 1], ":k", transform=curve.get_xaxis_transform())
        reach = 10 ** np.ceil(np.log10(np.nanmax([1, *abs(self._curve["bias"])])))
        curve.set(xlim=(0.8, 1250), ylim=(-1.5 * reach, 1.5 * reach))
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
    scenario = Mixing(state.eps, state.eta, state.dc, state.n_points, state.form, state.methods)
    fits = scenario.fits(state.seed)  # of the study's first trial
    few, quick = min(state.n_trials, CURVE_TRIALS), replace(scenario, limits=False)
    jobs = tuple((replace(quick, dc=dc), few) for dc in RANGES)
    curve = _kept_curve(jobs, state.seed)

    def result(most: float, done: float, study: Study, *others: Study) -> Simulated:
        if _trials(others) > _trials(curve):
            curve[:] = others
        return Simulated(state, fits, study, tuple(curve), min(done, most))

    # Checking each trial's limits would double the wait for the first picture, which needs none.
    lacking = () if curve else jobs
    yield first(refine([(quick, state.n_trials), *lacking], partial(result, 0.9), state.seed))
    lacking = () if _trials(curve) == few * len(jobs) else jobs
    yield from refine([(scenario, state.n_trials), *lacking], partial(result, 1), state.seed)
