"""Some rows of a user's table, with each method's fit of them and the code for those fits."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from yorklab import plots
from yorklab._display import Note
from yorklab.dashboards.frame import Plot, Points, Question, Remark, markup
from yorklab.dashboards.frame.table import phrases
from yorklab.dashboards.frame.table.options import ALLOWANCES, Fitting
from yorklab.dashboards.frame.table.rows import Selection, parse_rows
from yorklab.lines.inputs import RowError, in_rows
from yorklab.lines.methods import LABELS, METHODS
from yorklab.lines.report import doubts
from yorklab.lines.result import LineFit
from yorklab.lines.tabulate import attempt, options_for
from yorklab.lines.types import Method
from yorklab.mixing import MixingFit
from yorklab.plots import style

F = TypeVar("F", LineFit, MixingFit)


def refusal(state: Fitting, error: object, n_rows: int) -> list[Question]:
    """If a few rows stopped a fit: the question whether to leave them out."""
    if isinstance(error, RowError) and (button := state.leaving_out(error.rows, n_rows)):
        return [Question(state.refused(error), button)]
    return []


@dataclass(eq=False)
class Part(Generic[F]):
    """The points of one plot. Making it fits them, and raises ValueError if no method can.

    So `dataclasses.replace`, with other rows, gives the same fits of a night or group.
    """

    function: Callable[..., F]  # `yl.fit` or `yl.keeling`
    columns: dict[str, Any]  # its arguments: two measurements, their two errors, and any others
    ticked: Sequence[Method]
    options: dict[str, Any]
    state: Fitting
    selection: Selection
    used: pd.DataFrame
    others: pd.DataFrame  # on view, but not fitted
    assumed: bool = False  # whether the errors are only the page's starting values
    variable: str = "table"  # `used` in the code
    elsewhere: Mapping[str, pd.Index] | None = None  # rows of other plots, by their status

    def __post_init__(self) -> None:
        self.sigmas = list(self.columns.values())[2:4]
        known = {k for k, sigma in zip(("sx", "sy"), self.sigmas, strict=True) if sigma is not None}
        lam = self.options.get("lam")
        self.skipped = [m for m in self.ticked if not known.issuperset(METHODS[m].needs(lam))]
        self.methods: list[Method] = [m for m in self.ticked if m not in self.skipped] or ["ols"]
        self.fits: dict[Method, F | ValueError] = attempt(
            (m, partial(self.function, **self.columns, data=self.used, **self.how(m)))
            for m in self.methods
        )
        self.good: dict[Method, F] = {
            m: fit for m, fit in self.fits.items() if not isinstance(fit, ValueError)
        }
        self.method: Method = next(iter(self.good))
        self.first: F = self.good[self.method]
        self.lines = [f.line if isinstance(f, MixingFit) else f for f in self.good.values()]
        self.line: LineFit = self.lines[0]
        self.spine = next((line for line in self.lines if METHODS[line.method].resistant), None)
        self.fitted = self.used.index[self.line.rows]  # the rows that lack no value
        self.n_rows = len(self.selection.source.table)

    @cached_property
    def shown(self) -> pd.DataFrame:
        return self.selection.shown.loc[self.used.index.union(self.others.index)]

    def how(self, method: str) -> dict[str, Any]:
        """The keywords of one method's fit."""
        return {"method": method, **options_for(method, self.options, *self.sigmas)}

    def call(self, method: str, data: str = "") -> str:
        """The code of one method's fit."""
        how = phrases.keywords(**self.how(method))
        return f"yl.{self.function.__name__}(**columns, data={data or self.variable}, {how})"

    def code(self) -> list[str]:
        """The lines that make `fits`, and print them."""
        calls: list[str] = [f"    {self.call(method)}," for method in self.good]
        line = "fit" if self.line is self.first else "fit.line"
        printing: list[str] = [
            "    print(fit)",
            f'    print(f"  R squared: {{{line}.r_squared:.4f}}")',
        ]
        return ["fits = [", *calls, "]", "for fit in fits:", *printing]

    def instead(self) -> str:
        """What must be said first, if the first line is not by the first method ticked."""
        wanted = self.ticked[0]
        if wanted == self.method:
            return ""
        why = "could not be fitted"
        if wanted in self.skipped:
            why = "needs the errors of the points"
        return f"{LABELS[wanted]} {why}, so this is {LABELS[self.method]} instead."

    def questions(self) -> list[Question]:
        """Whether to leave out the rows that stopped a method."""
        asked = (refusal(self.state, fit, self.n_rows) for fit in self.fits.values())
        return next(filter(None, asked), [])

    def status(self) -> pd.Series:
        """For each row of the source, "fitted" or why not."""
        index = self.selection.source.table.index
        status = np.full(len(index), "missing value", object)
        known = {**self.selection.left_out, **(self.elsewhere or {}), "fitted": self.fitted}
        for why, rows in known.items():
            status[rows - 1] = why
        if self.spine:
            status[self.fitted[self.spine.outliers] - 1] = "fitted, weighed down"
        return pd.Series(status, index)

    def spine_facts(self) -> list[str]:
        """What a spine fit found. The first line's verdict is in the page's sentence."""
        if not (line := self.spine):
            return []
        down = pd.Series(abs(line.weighted_residuals), self.fitted)[line.outliers]
        found = f"The spine fit weighs down {len(down):,} of {line.n:,} points"
        if len(down):
            named = in_rows(sorted(down.nlargest(5).index))
            found += f", ringed in the plot; furthest out: {named}"
        if self.assumed or line is self.line:
            return [f"{found}."]
        return [line.verdict, f"{found}."]

    def notes(self, line: LineFit) -> tuple[str, ...]:
        """A line's notes, and a doubtful verdict on its scatter unless the errors are assumed."""
        return line.notes if self.assumed else line.notes + doubts(line.solution)[0]

    def remarks(self) -> list[Remark | str]:
        """The first line's notes, then what else the other methods have to say, each once."""
        asked = {question.text for question in self.questions()}
        own = [Note.of(note) for note in self.notes(self.line)]
        # The page's sentence has the verdict, which is worth repeating only with a remedy.
        own = [note for note in own if note.remedy or self.line.verdict not in note]
        own = [note for note in own if not (asked and note.topic == "zero errors")]
        topics = {note.topic or note for note in map(Note.of, self.line.notes)} | asked
        others: dict[str, list[str]] = {}  # a note, and the methods that have it
        for method, fit in self.fits.items():
            notes = [self.state.refused(fit)] if isinstance(fit, ValueError) else fit.notes
            for note in map(Note.of, notes):
                if (note.topic or note) not in topics:
                    others.setdefault(note, []).append(LABELS[method])
        said: list[Remark | str] = [self.state.remark(note, self.n_rows) for note in own]
        for text, labels in others.items():
            said.append(self.state.remark(text, self.n_rows, ", ".join(labels)))
        label, wanted = ALLOWANCES[self.state.allowance]
        for method in self.good:
            if METHODS[method].uses and not wanted.items() <= self.how(method).items():
                said.append(f"“{label}” does not apply to {LABELS[method]}: its ± is as stated.")
        return said

    def note_cell(self, note: str) -> markup.Folded:
        """A group's notes, that on missing values last: the count of points tells as much."""
        note = re.sub(r"^([\d,]+ of [\d,]+ rows left out .*?\)\.) (.+)", r"\2 \1", note)
        if self.assumed:
            note = note.replace("MSWD is", "With the assumed errors, MSWD is")
        return markup.Folded(self.state.spelt(note))

    def points(self, x: ArrayLike, y: ArrayLike, about: Sequence[str]) -> Points:
        """The rows on view for the pointer, which are at these places."""
        rows = self.shown.index
        masked = parse_rows(self.state.masked, self.n_rows)[rows - 1]
        verbs = np.where(masked, "unmask", "mask")
        return Points(x, y, self.read_out(rows, about), "mask", verbs=verbs)

    def read_out(self, rows: pd.Index, columns: Sequence[str]) -> dict[str, ArrayLike]:
        """What the pointer says of these rows: their number, their label and the columns."""
        source, at = self.selection.source, rows.to_numpy() - 1
        named = dict.fromkeys(filter(None, (source.label_column, *columns)))
        return {"Row": rows} | {name: source.table[name].array.take(at) for name in named}

    def overview(
        self, label: str, labels: tuple[str, str], setup: list[str], **options: tuple[Any, str]
    ) -> Plot:
        """The main plot, whose `draw` takes further options.

        Each option of `yl.plots.overview` comes as its value and its code, which `setup` prepares.
        """

        def draw(ax: Axes, **more: Any) -> Axes:
            given = {name: value for name, (value, _) in options.items()}
            return style.axes(plots.overview(self.lines, ax, **given, **more), *labels)

        lines = "fits" if self.line is self.first else "[fit.line for fit in fits]"
        keywords = "".join(f", {name}={code}" for name, (_, code) in options.items())
        code = [*setup, f"yl.plots.overview({lines}, ax{keywords})", *self._labelling(*labels)]
        return Plot(label, draw, "\n".join(code), self.first)

    def residuals(self, xlabel: str, about: Sequence[str]) -> tuple[Points, Plot]:
        """The weighted residuals, for the pointer and as a figure."""
        line, z = self.line, self.line.weighted_residuals

        def draw(ax: Axes) -> Axes:
            return style.axes(plots.weighted_residuals(line, ax), xlabel, ax.get_ylabel())

        call = "fits[0]" if line is self.first else "fits[0].line"
        code = [f"yl.plots.weighted_residuals({call}, ax)", *self._labelling(xlabel)]
        read = self.read_out(self.fitted, about) | {"Residual / σ": z}
        return Points(line.x, z, read, "mask"), Plot("Residuals", draw, "\n".join(code), log="x")

    @property
    def residuals_title(self) -> str:
        return (
            "Residuals, by assumed errors" if self.assumed else "Residuals; 95% should be in grey"
        )

    def _labelling(self, *labels: str) -> list[str]:
        """The code that gives `ax` these labels, where they are not the line's own."""
        axes = zip("xy", labels, self.line.names, strict=False)
        return [f"ax.set_{k}label({new!r}, parse_math=False)" for k, new, old in axes if new != old]
