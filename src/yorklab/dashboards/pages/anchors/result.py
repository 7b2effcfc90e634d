"""From the planner's state to the errors it predicts, and how they are shown."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from yorklab.clumped import Forecast, gain
from yorklab.dashboards.frame import markup, sentences
from yorklab.dashboards.frame.board import View
from yorklab.dashboards.frame.canvas import round_up, title
from yorklab.dashboards.frame.controls import Mistake, blaming
from yorklab.dashboards.frame.worker import refine
from yorklab.dashboards.pages.anchors.state import COLUMNS, State
from yorklab.plots import clumped as plots
from yorklab.plots.clumped.shared import COLOURS
from yorklab.studies.clumped import PlanScenario, PlanStudy, Source

PANELS = {
    "field": (0, 0, 500, 410),
    "budget": (500, 0, 410, 215, 84, 46, 16, 26),
    "trials": (500, 215, 410, 195, 84, 46, 16, 26),
}


@dataclass(frozen=True, eq=False)
class Planned:
    state: State
    study: PlanStudy
    pair: list[str]
    gain: float  # over an even split; NaN if there is none
    progress: float

    @property
    def forecast(self) -> Forecast:
        return self.study.scenario.forecast

    @property
    def of_difference(self) -> bool:
        return self.state.goal == "difference" and len(self.pair) == 2

    def table(self) -> pd.DataFrame:
        return self.state.plan.join(self.forecast.samples.loc[:, "SE":], on="Sample")

    def code(self) -> str:
        s, sigma = self.state, self.forecast.repeatability
        rows = "".join(f"    {tuple(row)},\n" for row in s.samples if row.N or row.anchor)
        lines = [
            "import pandas as pd\n",
            f"plan = pd.DataFrame([\n{rows}], columns={COLUMNS})",
            f"result = yl.clumped.predict(plan, repeatability={sigma})  # in ‰",
            "print(result)",
            f"print(yl.studies.clumped_plan(plan, {sigma}, n_trials={self.study.n_trials}, "
            f"seed={s.seed}))",
        ]
        if len(self.pair) == 2:
            lines.append(f"print(yl.clumped.forecast(plan, {sigma}).difference_se{(*self.pair,)})")
        return "\n".join(lines)

    def view(self) -> View:
        samples = self.forecast.samples
        columns = [1000 * samples[k] for k in ("SE_autogenic", "SE_standardization", "SE")]
        columns.append(1000 * self.study.values.std())
        rows = [
            [name, n, *(markup.number(error, ".1f") for error in errors)]
            for name, n, *errors in zip(samples.index, samples["N"], *columns, strict=True)
        ]
        parts: dict[str, Source] = {
            "Autogenic": "autogenic",
            "Standardization": "standardization",
            "Total": "both",
        }
        header = [markup.Swatch(f"{label} (ppm)", COLOURS[k]) for label, k in parts.items()]
        html = markup.table(["Unknown", "N", *header, "Simulated SD (ppm)"], rows)
        remarks = sentences.stopped_short(self.study.n_trials, self.state.n_trials)
        remarks.append("Squares are anchors; the star is their barycentre. 1 ppm is 0.001 ‰.")
        if failed := self.study.failed:
            remarks.append(f"{failed:,} simulated sessions could not be standardized.")
        html += markup.notes(remarks)
        return View(self._sentence(), PANELS, self._draw, html, self.progress)

    def _sentence(self) -> str:
        plan, errors = self.forecast.plan, 1000 * self.forecast.samples["SE"]
        text = (
            f"With {plan.N.sum()} analyses, {plan.N[plan.anchor].sum()} of them anchors, the "
            f"unknowns' typical error is ±{np.sqrt(np.mean(errors**2)):.1f} ppm"
        )
        versus = ""
        if abs(self.gain) >= 0.005:
            way = "less" if self.gain > 0 else "more"
            versus = f", {abs(self.gain):.0%} {way} than with an even split"
        elif np.isfinite(self.gain):
            versus = ", as with an even split"
        text += "." if self.of_difference else f"{versus}."
        if len(self.pair) == 2:
            se = 1000 * self.forecast.difference_se(*self.pair)
            text += f" The difference {self.pair[0]} − {self.pair[1]} is known to ±{se:.1f} ppm"
            text += f"{versus}." if self.of_difference else "."
        return text

    def _draw(self, axes: dict[str, Axes], legend: bool) -> None:
        samples, name = self.forecast.samples, self.pair[0]
        field = plots.error_field(self.forecast, ax=axes["field"], legend=legend)
        title(field, "Standardization error (ppm) at any composition")
        # Round limits stay put while a slider moves, so that bars and curves are seen to change.
        budget = plots.error_budget(self.forecast, ax=axes["budget"], legend=legend)
        budget.set_xlim(0, round_up(1000 * samples["SE"].max()) * (1.6 if legend else 1))
        title(budget, "Each unknown's errors")
        trials = plots.distribution(self.study, name, ax=axes["trials"], legend=legend)
        centre, reach = samples["D47"][name], round_up(3.5 * samples["SE"][name])
        height = round_up(0.44 / samples["SE"][name])  # a little above the Gaussian's peak
        trials.set(xlim=(centre - reach, centre + reach), ylim=(0, height), yticks=[], ylabel="")
        title(trials, "Simulated sessions, and the prediction")


def compute(state: State) -> Iterator[Planned | None]:
    plan, chosen = state.plan, state.pair
    if not chosen:
        raise Mistake("samples", "The plan needs an unknown with at least one replicate.")
    with blaming("samples", sentences.capital):
        scenario = PlanScenario(plan, state.repeatability / 1000)
    try:
        of_pair = state.goal == "difference" and len(chosen) == 2
        saving = gain(plan, difference=chosen if of_pair else None)
    except ValueError:  # too few analyses to give every sample one
        saving = np.nan
    for look in refine([(scenario, state.n_trials)], state.seed, study=PlanStudy):
        yield look and Planned(state, look[0][0], chosen, saving, look[1])
