"""What the pages that fit a user's table say and draw alike."""

import re
from collections.abc import Collection, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from yorklab import plots, tables
from yorklab._display import between
from yorklab.dashboards.frame import Plot, Points, markup
from yorklab.dashboards.frame.rows import Selection
from yorklab.lines.methods import LABELS, METHODS
from yorklab.lines.result import LineFit

Calls = Mapping[Any, Mapping[str, object]]  # by method: the keywords of its fit
RESIDUALS = "Residuals; 95% should be in grey"
_CANTRELL = "as described by Cantrell (2008)"
DESCRIBED = {  # to follow "fitted by"
    "york": "the method of York et al. (2004), which weighs each point by both its errors",
    "ols": "ordinary least squares, which takes x as exact",
    "wls": "least squares weighted by the errors in y, with x taken as exact",
    "x-on-y": "ordinary least squares of x on y, which takes y as exact",
    "weighted-x-on-y": "least squares of x on y, weighted by the errors in x",
    "gmr": "geometric mean regression (the reduced major axis)",
    "odr": "unweighted orthogonal distance regression (the major axis)",
    "deming": "Deming regression, with λ from the stated errors as in Wu & Yu (2018)",
    "wodr": "weighted orthogonal distance regression, as described by Wu & Yu (2018)",
    "fitexy": "fitexy, which is the fit of York et al. (2004) without correlated errors",
    "effective-variance": f"the effective variance method, {_CANTRELL}",
    "neri": f"Neri's iteration, {_CANTRELL}",
    "reed": f"Reed's iteration, {_CANTRELL}",
    "spine": "the spine method of Powell et al. (2020), which weighs down outliers (h = 1.4)",
}


def keywords(**options: object) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in options.items())


def unheeded(methods: Collection[str], options: Collection[str]) -> list[str]:
    """A note if one of the methods passes over one of the options."""
    if "spine" in methods and {"scale", "scatter", "errors"} & set(options):
        return ["The spine fit takes the errors as stated: it is neither scaled nor widened."]
    return []


def limits(interval: pd.DataFrame, name: str, se: float) -> str:
    """A row of a result's `interval()`, for a table."""
    low, high = interval.loc[name]
    return between(low, high, se)


def limits_sentence(interval: pd.DataFrame, name: str, se: float) -> str:
    if np.isfinite(interval.loc[name]).all():
        return f"The {name}'s 95% limits are {limits(interval, name, se)}."
    return f"The data set no 95% limits on the {name}, so the ± means little."


def spelt(note: str, controls: Mapping[str, str]) -> str:
    """With the page's `controls` in place of the library's options, such as "scale"."""
    note = note.replace("yl.errors.Linear(relative=…)", "“Absolute + relative”")
    return tables.respell(note, lambda name, _: controls.get(name), "choose")


def note_cell(note: str, controls: Mapping[str, str]) -> markup.Folded:
    """A group's notes, that on missing values last: the count of points tells as much."""
    note = re.sub(r"^([\d,]+ of [\d,]+ rows left out .*?\)\.) (.+)", r"\2 \1", note)
    return markup.Folded(spelt(note, controls))


def warnings(fits: Mapping[Any, LineFit | ValueError], controls: Mapping[str, str]) -> list[str]:
    """The first line's notes, then what else the other methods have to say, each thing once."""
    first = next(fit for fit in fits.values() if isinstance(fit, LineFit))
    said: dict[str, list[str]] = {}
    for method, fit in fits.items():
        for note in [f"{fit}."] if isinstance(fit, ValueError) else fit.notes:
            if not any(own[:24] == note[:24] for own in first.notes):  # the same but for numbers
                said.setdefault(note, []).append(LABELS[method])
    others = [f"{', '.join(methods)}: {note}" for note, methods in said.items()]
    return [spelt(note, controls) for note in (*first.notes, *others)]


def spine_facts(
    lines: Iterable[LineFit], rows: pd.Index, unjudged: Collection[LineFit]
) -> list[str]:
    """What a spine fit among the lines found, with its verdict unless it is `unjudged`."""
    facts = []
    for line in (line for line in lines if line.method == "spine"):
        down = pd.Series(abs(line.weighted_residuals), rows[line.rows])[line.outliers]
        named = ", ".join(map(str, sorted(down.nlargest(8).index)))
        facts += [line.verdict] * (line not in unjudged)
        facts.append(
            f"The spine fit weighs down {len(down):,} of {line.n:,} points"
            + f", ringed in the plot; furthest out: row{'s' * (len(down) > 1)} {named}"
            * bool(named)
            + "."
        )
    return facts


def by_methods(methods: Iterable[str]) -> str:
    """The end of a sentence on how the first line was fitted, and one on the others."""
    first, *others = (DESCRIBED[method] for method in methods)
    return f"by {first}." + f" It was compared with {'; and '.join(others)}." * bool(others)


def from_column(column: str, kind: str) -> str:
    held = {"weight": "weights, 1/σ²", "variance": "variances"}.get(kind, kind)
    return f"taken from the column {column}, read as {held}"


def errors_described(method: str, options: Mapping[str, object]) -> str:
    """Where the standard errors and the limits of a fit with these options come from."""
    if options.get("errors") == "robust":
        origin = "come from the jackknife"
    elif not METHODS[method].uses:
        origin = "come from the residuals"
    elif options.get("scatter"):
        origin = "include an excess scatter in y, which was fitted by maximum likelihood"
    else:
        scaled = "multiplied" if options.get("scale") else "not multiplied"
        origin = f"follow from the errors of the points, and were {scaled} by √MSWD"
    how = "are the classical ones" if method == "ols" else "were found by inverting a score test"
    return f"Standard errors are 1σ and {origin}. The 95% confidence limits {how}."


def read_out(rows: Selection, numbers: pd.Index, *columns: str) -> dict[str, ArrayLike]:
    """What the pointer says of these rows: their number, their label and the given columns."""
    table = rows.source.table
    named = dict.fromkeys(filter(None, (rows.source.label_column, *columns)))
    return {"Row": numbers} | {name: table[name].take(numbers - 1) for name in named}


def labelling(labels: tuple[str, str], line: LineFit) -> list[str]:
    """The code that gives `ax` these labels, where they are not the line's own."""
    pairs = zip("xy", labels, line.names, strict=True)
    return [f"ax.set_{k}label({new!r}, parse_math=False)" for k, new, old in pairs if new != old]


def long_ticks(ax: Axes) -> Axes:
    """Few x ticks, written out: 1/c changes only in its third or fourth digit."""
    ax.locator_params(axis="x", nbins=3, min_n_ticks=2)
    ax.xaxis.set_major_formatter(lambda x, _: f"{x:.7g}")
    return ax


def residuals(line: LineFit, xlabel: str, ax: Axes) -> Axes:
    plots.weighted_residuals(line, ax).set_xlabel(xlabel, parse_math=False)
    return ax


def residual_panel(
    line: LineFit, line_code: str, xlabel: str, read: Mapping[str, ArrayLike]
) -> tuple[Points, Plot]:
    """The weighted residuals, for the pointer and as a figure. `read` is of the fitted rows."""
    code = [f"yl.plots.weighted_residuals({line_code}, ax)"]
    code += labelling((xlabel, line.names[1]), line)
    z = line.weighted_residuals
    figure = Plot("Residuals", partial(residuals, line, xlabel), "\n".join(code), log="x")
    return Points(line.x, z, {**read, "Residual / σ": z}, "mask"), figure
