"""From the planner's state to the errors it predicts, and how they are shown."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from yorklab.clumped import Forecast, gain, temperature
from yorklab.clumped.calibrations import CALIBRATIONS, Published
from yorklab.clumped.planning import in_degrees
from yorklab.dashboards.frame import Plot, Points, View, markup, sentences
from yorklab.dashboards.frame.controls import Mistake, blaming
from yorklab.dashboards.frame.picture.kept_figure import round_up, title
from yorklab.dashboards.frame.worker import first, refine
from yorklab.dashboards.pages.anchors.degrees import Answer, answer
from yorklab.dashboards.pages.anchors.state import COLUMNS, State
from yorklab.plots import clumped as plots
from yorklab.plots.clumped.shared import COLOURS
from yorklab.studies.clumped import SOURCES, PlanScenario, PlanStudy

SKETCH = 500  # the most trials in the picture that follows a moving slider
PANELS = {
    "field": (0, 0, 500, 410),
    "budget": (500, 0, 410, 215, 84, 46, 16, 26),
    "trials": (500, 215, 410, 195, 84, 46, 16, 26),
}
_KEY = (
    "Squares are anchors, and dots are unknowns. Each ring joins places of equal standardization "
    "error, which is least at the star, the anchors' barycentre. 1 ppm is 0.001 ‰."
)


@dataclass(frozen=True, eq=False)
class Planned:
    state: State
    gain: float  # over an even split; NaN if there is none
    answer: Answer | None
    progress: float
    study: PlanStudy

    @property
    def forecast(self) -> Forecast:
        return self.study.scenario.forecast

    @property
    def calibration(self) -> Published | None:
        return None if self.state.calibration == "none" else self.state.calibration

    @cached_property
    def errors(self) -> pd.DataFrame:
        """As they are shown: in ppm or in °C."""
        if self.calibration:
            return in_degrees(self.forecast.samples, CALIBRATIONS[self.calibration])
        return 1000 * self.forecast.samples.loc[:, "SE":]

    def table(self) -> pd.DataFrame:
        table = self.state.plan.join(self.forecast.samples.loc[:, "SE":], on="Sample")
        return (
            table.join(self.errors.add_suffix(" (°C)"), on="Sample") if self.calibration else table
        )

    def methods(self) -> str:
        plan = self.forecast.plan
        said = [
            f"The errors of Δ47 in an analytical session of {plan.N.sum()} analyses, "
            f"{plan.N[plan.anchor].sum()} of them anchors, were predicted after Daëron (2021) for "
            f"a repeatability of {self.forecast.repeatability:g} ‰, and compared with "
            f"{self.study.n_trials:,} sessions simulated with Gaussian noise (seed "
            f"{self.state.seed})."
        ]
        if self.calibration:
            curve = CALIBRATIONS[self.calibration]
            own = "do not include" if curve.cov is None else "include"
            said.append(f"They were converted to °C by {curve.cited()}.")
            said.append(f"The totals in °C {own} the error of that calibration.")
        return " ".join(said)

    def code(self) -> str:
        s, sigma = self.state, self.forecast.repeatability
        rows = "".join(f"    {tuple(row)},\n" for row in s.planned)
        lines = [
            "import pandas as pd\n",
            f"plan = pd.DataFrame([\n{rows}], columns={COLUMNS})",
            f"result = yl.clumped.predict(plan, repeatability={sigma})  # in ‰",
            "print((1000 * result).to_string())  # in ppm",
            'print("Typical error (ppm):", 1000 * (result["SE"] ** 2).mean() ** 0.5)',
            f"expected = yl.clumped.forecast(plan, {sigma})\nprint(expected)",
            f"study = yl.studies.clumped_plan(plan, {sigma}, n_trials={self.study.n_trials}, "
            f"seed={s.seed})",
            'print("Simulated SD (ppm):", (1000 * study.values.std()).to_dict())',
        ]
        if len(s.pair) == 2:
            lines.append(f'print("Difference (ppm):", 1000 * expected.difference_se{(*s.pair,)})')
        if np.isfinite(self.gain):
            saving = f"yl.clumped.gain(plan, difference={s.difference})"
            lines.append(f'print("Less than with an even split (%):", 100 * {saving})')
        if self.answer:
            degrees = f"yl.clumped.predict(plan, {sigma}, calibration={s.calibration!r})"
            lines.append(f"print({degrees}.to_string())  # in °C")
            lines += filter(None, [self.answer.code])
        return "\n".join(lines)

    def view(self) -> View:
        samples, unit = self.forecast.samples, "°C" if self.calibration else "ppm"
        columns: dict[object, pd.Series] = {"T (°C)": self.errors["T"]} if self.calibration else {}
        for source, name in SOURCES.items():
            if source == "both" and self.calibration:
                columns["Calibration (°C)"] = self.errors["SE_calibration"]
            label = "Total" if source == "both" else source.capitalize()
            columns[markup.Swatch(f"{label} ({unit})", COLOURS[source])] = self.errors[name]
        if not self.calibration:
            columns["Simulated SD (ppm)"] = 1000 * self.study.values.std()
        rows = [
            [name, n, *(markup.number(error, ".1f") for error in errors)]
            for name, n, *errors in zip(samples.index, samples["N"], *columns.values(), strict=True)
        ]
        html = markup.table(["Unknown", "N", *columns], rows)
        html += markup.notes(
            [*sentences.stopped_short(self.study.n_trials, self.state.n_trials), _KEY]
        )
        remarks: list[str] = []
        if self.calibration:
            remarks += temperature(self.forecast, self.calibration).notes
        if failed := self.study.failed:
            remarks.append(f"{failed:,} of the simulated sessions could not be standardized.")
        plan = self.forecast.plan
        about = {"Sample": plan.names, "δ47 (‰)": plan.d47, "Δ47 (‰)": plan.D47, "N": plan.N}
        points = {"field": Points(plan.d47, plan.D47, about)}
        parts = self._sentence(), PANELS, self._plots, points, self._draw, html
        return View(*parts, self.progress, remarks=remarks)

    def _sentence(self) -> str:
        plan, errors = self.forecast.plan, self.errors["SE"]
        text = f"With {plan.N.sum()} analyses, {plan.N[plan.anchor].sum()} of them anchors, "
        if self.answer:
            name = self.answer.aim if self.answer.aim in errors.index else errors.fillna(0).idxmax()
            known = f"is known to ±{errors[name]:.1f} °C (1σ)"
            known = "has no temperature" if np.isnan(errors[name]) else known
            return f"{text}{name} {known}. {self.answer.sentence}"
        text += f"the unknowns' typical error is ±{np.sqrt(np.mean(errors**2)):.1f} ppm"
        versus = ""
        if abs(self.gain) >= 0.005:
            way = "less" if self.gain > 0 else "more"
            versus = f", {abs(self.gain):.0%} {way} than with an even split"
        elif np.isfinite(self.gain):
            versus = ", as with an even split"
        text += "." if self.state.difference else f"{versus}."
        if len(self.state.pair) == 2:
            se = 1000 * self.forecast.difference_se(*self.state.pair)
            text += f" The difference {' − '.join(self.state.pair)} is known to ±{se:.1f} ppm"
            text += f"{versus}." if self.state.difference else "."
        return text

    @cached_property
    def _plots(self) -> dict[str, Plot]:
        expected, unit = {"expected": self.forecast}, self.calibration
        label = "Simulated sessions, and the prediction"
        return {
            "field": Plot.of("Standardization error (ppm)", plots.error_field, expected),
            "budget": Plot.of(
                "Each unknown's errors", plots.error_budget, expected, calibration=unit
            ),
            "trials": Plot.of(label, plots.distribution, {"study": self.study}, self.state.pair[0]),
        }

    def _draw(self, axes: dict[str, Axes], legend: bool) -> None:
        for panel, figure in self._plots.items():
            title(figure.draw(axes[panel], legend=legend), figure.label)
        # Round limits stay put while a slider moves, so that bars and curves are seen to change.
        widest = round_up(self.errors["SE"].fillna(1).max())
        axes["budget"].set_xlim(0, widest * (1.6 if legend else 1))
        centre, se = (self.forecast.samples.at[self.state.pair[0], k] for k in ("D47", "SE"))
        reach, top = round_up(3.5 * se), round_up(0.44 / se)  # a little above the Gaussian's peak
        axes["trials"].set(
            xlim=(centre - reach, centre + reach), ylim=(0, top), yticks=[], ylabel=""
        )


def compute(state: State) -> Iterator[Planned | None]:
    if not state.unknowns:
        raise Mistake("samples", "The plan needs an unknown with at least one replicate.")
    with blaming("samples", sentences.capital):
        scenario = PlanScenario(state.checked, state.repeatability / 1000)
    try:
        saving = gain(scenario.forecast.plan, difference=state.difference)
    except ValueError:  # too few analyses to give every sample one
        saving = np.nan
    result = partial(Planned, state, saving, answer(state))
    run = partial(refine, seed=state.seed, study=PlanStudy)
    yield first(run([(scenario, min(state.n_trials, SKETCH))], lambda _, study: result(0, study)))
    yield from run([(scenario, state.n_trials)], result, sketched=True)
