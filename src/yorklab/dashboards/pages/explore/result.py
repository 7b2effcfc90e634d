"""The two views: a line moved by hand, and the experiment repeated."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from yorklab import plots
from yorklab.dashboards.frame import Handle, Plot, Points, View, markup
from yorklab.dashboards.frame.picture.kept_figure import title
from yorklab.dashboards.frame.table import phrases
from yorklab.dashboards.pages.explore.state import COLUMNS, WINDOW, State
from yorklab.lines.fitting import fit
from yorklab.lines.result import LineFit
from yorklab.lines.trial import against_line
from yorklab.plots import searching, style
from yorklab.studies.repeating import repeats

TRIALS = 100
_CITED = "The line was fitted as in York et al. (2004), with 95% limits from the score test."


def _fit_code(state: State) -> str:
    columns = "".join(f"{k} = np.array({list(getattr(state, k))})\n" for k in COLUMNS)
    return f"import numpy as np\n\n{columns}fit = yl.fit(x, y, sx, sy, r)\nprint(fit)\n"


@dataclass(frozen=True, eq=False)
class ByHand:
    state: State
    fit: LineFit
    line: tuple[float, float]  # the student's intercept and slope
    revealed: list[LineFit]

    def methods(self) -> str:
        return f"Points and a trial line were placed by hand. {_CITED}"

    def code(self) -> str:
        return _fit_code(self.state) + (
            f"\na, b = {self.line}  # your line\n"
            "variance = sy**2 + b**2 * sx**2 - 2 * b * r * sx * sy\n"
            "chi2 = np.sum((y - a - b * x) ** 2 / variance)\nprint(chi2)\n"
            f"methods = {[one.method for one in self.revealed]}\n"
            "fits = [yl.fit(x, y, sx, sy, r, method=method) for method in methods]"
        )

    def view(self) -> View:
        s, best, (a, b) = self.state, self.fit, self.line
        z = against_line(best, a, b)[0]
        chi2 = z @ z
        sentence = f"Your line has χ² = {chi2:,.1f}" + (
            f", the lowest there is: it is York's line. About {best.dof} is expected."
            if chi2 - best.chi2 < 0.05
            else f"; the best line has {best.chi2:,.1f}. Drag the squares to bring yours down."
        )
        yours = markup.Swatch("Your line", searching.YOURS)
        rows = [[yours, f"{b:.3f}", "", f"{a:.2f}", f"{chi2:,.1f}"]]
        for one in self.revealed:
            e = against_line(best, one.intercept, one.slope)[0]
            slope = markup.estimate(one.slope, one.slope_se), phrases.limits(one, None)
            intercept = markup.estimate(one.intercept, one.intercept_se)
            rows.append([markup.method(one.method), *slope, intercept, f"{e @ e:,.1f}"])
        html = markup.table(["Line", "Slope", "Its 95% limits", "Intercept", "χ²"], rows)
        html += markup.notes([_KEY])
        lines = partial(plots.adjustment, best, a, b, others=self.revealed)
        curve = partial(plots.chi2_curve, best, line=self.line)

        def draw(axes: dict[str, Axes], legend: bool) -> None:
            style.legend(lines(axes["points"]), legend).set(xlim=WINDOW[0], ylim=WINDOW[1])
            title(axes["points"], "Drag the points and the squares")
            title(style.legend(curve(axes["chi2"]), legend), "χ² against the slope")

        about = {"Point": best.rows + 1, "x": best.x, "y": best.y, "adds to χ²": z**2}
        code = "yl.plots.adjustment(fit, a, b, ax, others=fits)"
        figures = {
            "points": Plot("Points and lines", lines, code),
            "chi2": Plot("χ² curve", curve, "yl.plots.chi2_curve(fit, ax, line=(a, b))"),
        }
        panels = {"points": (0, 0, 540, 430), "chi2": (540, 0, 370, 430)}
        points = {"points": Points(s.x, s.y, about)}
        return View(
            sentence, panels, figures, points, draw, html, 1, self._handles(), remarks=best.notes
        )

    def _handles(self) -> list[Handle]:
        s = self.state
        handles = [
            Handle("line 0", "Your line, first handle", "points", s.line[0], s.line[1], "square"),
            Handle("line 2", "Your line, second handle", "points", s.line[2], s.line[3], "square"),
        ]
        if 0 <= (k := s.point - 1) < len(s.x):  # before the points, which then lie above it
            corner = min(s.x[k] + s.sx[k], WINDOW[0][1]), min(s.y[k] + s.sy[k], WINDOW[1][1])
            handles += [
                Handle(f"errors {k}", f"Errors of point {k + 1}", "points", *corner, "diamond")
            ]
        places = enumerate(zip(s.x, s.y, strict=True))
        return handles + [Handle(f"point {k}", f"Point {k + 1}", "points", *at) for k, at in places]


_KEY = (
    "Ellipses are 1σ errors, and each point is joined to its most likely place on your line. The "
    "curve is the lowest χ² that a slope allows. Your line is the diamond: above the curve if it "
    "lies too high or too low. The dot is the minimum, and the shade holds the slope's 95% limits."
)


@dataclass(frozen=True, eq=False)
class Repeated:
    state: State
    fit: LineFit
    table: pd.DataFrame

    def methods(self) -> str:
        return f"{_CITED} Its adjusted points were measured again in {TRIALS} simulated repeats."

    def code(self) -> str:
        repeat = f"table = yl.studies.repeats(fit, {TRIALS}, seed={self.state.seed})"
        return (
            f'{_fit_code(self.state)}{repeat}\nprint(table[["normal_holds", "score_holds"]].sum())'
        )

    def view(self) -> View:
        t = self.table
        normal, score = ((~t[f"{kind}_holds"]).sum() for kind in searching.LIMITS)
        sentence = (
            f"In {TRIALS} simulated repeats, ±1.96 standard errors miss the true slope {normal} "
            f"times, and the score limits {score}. 95% limits should miss about 5 times."
        )
        notes = [
            f"The truth is York's line through your points, with the slope {self.fit.slope:.3f}."
        ]
        if endless := (t["score_high"] - t["score_low"] == float("inf")).sum():
            notes += [f"In {endless} repeats the points set no score limits, which is no miss."]
        key = {"holds the truth": searching.HOLD, "misses it": searching.MISS}
        points, figures = dict[str, Points](), dict[str, Plot]()
        for k, name in searching.LIMITS.items():
            about = {"Repeat": t.index + 1, "slope": t["slope"], "from": t[f"{k}_low"]}
            points[k] = Points(t["slope"], t.index + 1, about | {"to": t[f"{k}_high"]})
            figures[k] = Plot.of(name, plots.intervals, {"table": t}, limits=k)

        def draw(axes: dict[str, Axes], legend: bool) -> None:
            for k, figure in figures.items():
                title(style.legend(figure.draw(axes[k]), legend), figure.label)

        panels = {"normal": (0, 0, 455, 470), "score": (455, 0, 455, 470)}
        html = markup.key(key) + markup.notes(notes)
        return View(sentence, panels, figures, points, draw, html)


def compute(state: State) -> Iterator[ByHand | Repeated]:
    columns = {name: getattr(state, name) for name in COLUMNS}
    if len(set(map(len, columns.values()))) > 1:
        raise ValueError("x, y, sx, sy and r must each have one number for each point.")
    points = pd.DataFrame(columns, range(1, len(state.x) + 1))  # notes count as the page does
    best = fit(*COLUMNS, data=points)
    if state.view == "repeat":
        yield Repeated(state, best, repeats(best, TRIALS, state.seed))
        return
    x0, y0, x1, y1 = state.line
    slope = (y1 - y0) / (x1 - x0 or 1e-3)  # upright, nearly
    revealed = [
        fit(*COLUMNS, data=points, method=method) for method in state.methods if state.reveal
    ]
    yield ByHand(state, best, (y0 - slope * x0, slope), revealed)
