"""The two views: a line moved by hand, and the experiment repeated."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from yorklab import plots
from yorklab._display import Note
from yorklab.dashboards.frame import Handle, Plot, Points, Remark, View, markup
from yorklab.dashboards.frame.picture.kept_figure import title
from yorklab.dashboards.frame.table import phrases
from yorklab.dashboards.pages.explore.state import COLUMNS, PRESETS, WINDOW, State
from yorklab.lines.fitting import fit
from yorklab.lines.result import LineFit
from yorklab.lines.trial import against_line
from yorklab.plots import searching, style
from yorklab.studies.repeating import repeats

TRIALS = 100


def _fit_code(state: State) -> str:
    columns = "".join(f"{k} = np.array({list(getattr(state, k))})\n" for k in COLUMNS)
    return f"import numpy as np\n\n{columns}fit = yl.fit(x, y, sx, sy, r)\nprint(fit)\n"


def _origin(state: State) -> str:
    """For a methods section: where the points come from."""
    points = f"The {len(state.x)} points and their errors"
    for name, preset in PRESETS.items():
        if preset.items() <= vars(state).items():
            if name == "Pearson–York":
                return f"{points} are Pearson's, with York's weights, as in Cantrell (2008)."
            return f"{points} are simulated (yorklab's set “{name}”)."
    return f"{points} were set by hand."


def _remark(note: Note, state: State) -> Remark:
    """In this page's words. Of the library's remedies it has only the spine fit."""
    text = re.sub(r"\bRow", "Point", note.finding).replace("chi²", "χ²")
    if note.remedy != {"method": "spine"} or state.reveal and "spine" in state.methods:
        return Remark(text)
    reveal = {"reveal": True, "methods": (*state.methods, "spine")}
    return Remark(f"{text} The spine fit gives outliers less weight.", {"Show that line": reveal})


def _missed(times: int, what: str) -> str:
    if times == 0:
        return f"never missed {what}"
    return f"missed {what} once" if times == 1 else f"missed {what} {times} times"


@dataclass(frozen=True, eq=False)
class ByHand:
    state: State
    fit: LineFit
    line: tuple[float, float]  # the student's intercept and slope
    revealed: list[LineFit]

    def methods(self) -> str:
        others = [one for one in self.revealed if one.method != "york"]
        return (
            f"{_origin(self.state)} {phrases.how_fitted([self.fit, *others])} A line placed by "
            "hand was judged by the same χ² that York's method minimizes."
        )

    def code(self) -> str:
        return _fit_code(self.state) + (
            "\ndef chi2_of(a, b):  # of the line y = a + b·x\n"
            "    variance = sy**2 + b**2 * sx**2 - 2 * b * r * sx * sy\n"
            "    return np.sum((y - a - b * x) ** 2 / variance)\n\n"
            f"a, b = {self.line}\nchi2 = chi2_of(a, b)\n"
            'print("Your line: slope", b, "intercept", a, "chi2", chi2)\n'
            'print("The best line: chi2", fit.chi2, "expected", fit.dof)\n'
            f"methods = {[one.method for one in self.revealed]}\n"
            "fits = [yl.fit(x, y, sx, sy, r, method=method) for method in methods]\n"
            "for one in fits:\n"
            "    print(one)\n"
            '    print("chi2 with both errors", chi2_of(one.intercept, one.slope))'
        )

    def view(self) -> View:
        s, best, (a, b) = self.state, self.fit, self.line
        z = against_line(best, a, b)[0]
        chi2 = z @ z
        sentence = f"Your line has χ² = {chi2:,.1f}" + (
            f", the lowest there is: it is York's line. If the errors are right, "
            f"{best.n} points should give a χ² of about {best.dof}."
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
        remarks = [_remark(Note.of(note), s) for note in best.notes]
        return View(sentence, panels, figures, points, draw, html, 1, self._handles(), remarks)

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
    "Each ellipse shows a point's errors (1σ), and a stroke joins the point to its most likely "
    "place on your line. On the right, the curve is the lowest χ² that each slope allows. The "
    "diamond is your line: it lies above the curve if your line is too high or too low. The dot "
    "is the best line, and the blue shade holds the 95% limits of its slope."
)


@dataclass(frozen=True, eq=False)
class Repeated:
    state: State
    fit: LineFit
    table: pd.DataFrame

    def methods(self) -> str:
        return (
            f"{_origin(self.state)} {phrases.how_fitted([self.fit])} That line was then taken as "
            f"the truth. In each of {TRIALS} simulated repeats (seed {self.state.seed}), Gaussian "
            "noise with the stated errors was added to the points' most likely places on it, and "
            "the line was fitted again."
        )

    def code(self) -> str:
        repeat = f"table = yl.studies.repeats(fit, {TRIALS}, seed={self.state.seed})"
        return (
            f"{_fit_code(self.state)}{repeat}\n"
            'print("Misses of 1.96 standard errors:", (~table["normal_holds"]).sum())\n'
            'print("Misses of the score limits:", (~table["score_holds"]).sum())\n'
            'print("Repeats with no score limits:", np.isinf(table["score_high"]).sum())'
        )

    def view(self) -> View:
        t = self.table
        normal, score = ((~t[f"{kind}_holds"]).sum() for kind in searching.LIMITS)
        sentence = (
            f"In {TRIALS} simulated repeats, limits of ±1.96 standard errors "
            f"{_missed(normal, 'the true slope')}, and the score limits {_missed(score, 'it')}. "
            "Limits that promise 95% should miss about 5 times in 100."
        )
        notes = [
            "Each bar shows the limits of one repeat. The upright line is the truth: the slope of "
            f"York's line through your points, {self.fit.slope:.3f}."
        ]
        if endless := np.isinf(t["score_high"]).sum():
            notes.append(
                f"In {endless} of the repeats the points fixed the line so loosely that there are "
                "no score limits. That does not count as a miss."
            )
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
