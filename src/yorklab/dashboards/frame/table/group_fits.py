"""Some rows of a user's table, with each method's fit of them and the code for those fits."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from yorklab import plots
from yorklab.dashboards.frame import Plot, Points
from yorklab.dashboards.frame.table import phrases
from yorklab.dashboards.frame.table.rows import Selection
from yorklab.lines.methods import LABELS
from yorklab.lines.result import LineFit
from yorklab.lines.tabulate import attempt, options_for
from yorklab.lines.types import Method
from yorklab.mixing import MixingFit
from yorklab.plots import style

F = TypeVar("F", LineFit, MixingFit)


@dataclass(eq=False)
class Part(Generic[F]):
    """The points of one plot. Making it fits them, and raises ValueError if no method can.

    So `dataclasses.replace`, with other rows, gives the same fits of a night or group.
    """

    function: Callable[..., F]  # `yl.fit` or `yl.keeling`
    columns: tuple[Any, ...]  # its first arguments, `columns` in the code
    methods: Sequence[Method]
    options: dict[str, Any]
    selection: Selection
    used: pd.DataFrame
    others: pd.DataFrame  # on view, but not fitted
    variable: str = "table"  # `used` in the code
    elsewhere: Mapping[str, pd.Index] | None = None  # rows of other plots, by their status

    def __post_init__(self) -> None:
        self.fits: dict[Method, F | ValueError] = attempt(
            (m, partial(self.function, *self.columns, data=self.used, **self.how(m)))
            for m in self.methods
        )
        self.good: dict[Method, F] = {
            m: fit for m, fit in self.fits.items() if not isinstance(fit, ValueError)
        }
        self.method: Method = next(iter(self.good))
        self.first: F = self.good[self.method]
        self.lines = [f.line if isinstance(f, MixingFit) else f for f in self.good.values()]
        self.line: LineFit = self.lines[0]
        self.spine = next((line for line in self.lines if line.method == "spine"), None)
        self.fitted = self.used.index[self.line.rows]  # the rows that lack no value

    @cached_property
    def shown(self) -> pd.DataFrame:
        return self.selection.shown.loc[self.used.index.union(self.others.index)]

    def how(self, method: str) -> dict[str, Any]:
        """The keywords of one method's fit."""
        return {"method": method, **options_for(method, self.options, *self.columns[2:4])}

    def call(self, method: str, data: str = "") -> str:
        """The code of one method's fit."""
        how = phrases.keywords(**self.how(method))
        return f"yl.{self.function.__name__}(*columns, data={data or self.variable}, {how})"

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

    def spine_facts(self, judged: bool = True) -> list[str]:
        """What a spine fit found. The first line's verdict is in the page's sentence."""
        if not (line := self.spine):
            return []
        down = pd.Series(abs(line.weighted_residuals), self.fitted)[line.outliers]
        named = ", ".join(map(str, sorted(down.nlargest(8).index)))
        ringed = f", ringed in the plot; furthest out: row{'s' * (len(down) > 1)} {named}"
        count = f"{len(down):,} of {line.n:,} points"
        verdict: list[str] = [line.verdict] * (judged and line is not self.line)
        return [*verdict, f"The spine fit weighs down {count}{ringed * bool(named)}."]

    def warnings(self, controls: Mapping[str, str]) -> list[str]:
        """The first line's notes, then what else the other methods have to say, each once."""
        said: dict[str, list[str]] = {}
        for method, fit in self.fits.items():
            for note in [f"{fit}."] if isinstance(fit, ValueError) else fit.notes:
                if not any(own[:24] == note[:24] for own in self.line.notes):  # but for numbers
                    said.setdefault(note, []).append(LABELS[method])
        rest: list[str] = [f"{', '.join(methods)}: {note}" for note, methods in said.items()]
        if "spine" in self.methods and {"scale", "scatter", "errors"} & set(self.options):
            rest += ["The spine fit takes the errors as stated: it is neither scaled nor widened."]
        return [phrases.spelt(note, controls) for note in (*self.line.notes, *rest)]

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
        code = ["fits = [", *(f"    {self.call(method)}," for method in self.good), "]", *setup]
        code += [f"yl.plots.overview({lines}, ax{keywords})", *self._labelling(*labels)]
        return Plot(label, draw, "\n".join(code), self.first)

    def residuals(self, xlabel: str, about: Sequence[str]) -> tuple[Points, Plot]:
        """The weighted residuals, for the pointer and as a figure."""
        line, z = self.line, self.line.weighted_residuals

        def draw(ax: Axes) -> Axes:
            return style.axes(plots.weighted_residuals(line, ax), xlabel, ax.get_ylabel())

        call = self.call(line.method) + ".line" * (line is not self.first)
        code = [f"yl.plots.weighted_residuals({call}, ax)", *self._labelling(xlabel)]
        read = self.read_out(self.fitted, about) | {"Residual / σ": z}
        return Points(line.x, z, read, "mask"), Plot("Residuals", draw, "\n".join(code), log="x")

    def _labelling(self, *labels: str) -> list[str]:
        """The code that gives `ax` these labels, where they are not the line's own."""
        axes = zip("xy", labels, self.line.names, strict=False)
        return [f"ax.set_{k}label({new!r}, parse_math=False)" for k, new, old in axes if new != old]
