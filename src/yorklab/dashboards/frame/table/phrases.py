"""What the pages that fit a user's table say and draw alike."""

import re
from collections.abc import Iterable, Mapping

from matplotlib.axes import Axes

from yorklab import tables
from yorklab._display import between
from yorklab.dashboards.frame import markup
from yorklab.lines.limits import estimate, interval
from yorklab.lines.methods import METHODS
from yorklab.lines.result import LineFit

NO_LIMITS = "no limits"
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


def limits(line: LineFit, at: float | None) -> str:
    """The 95% limits of the line's height at this x, or of its slope, for a table."""
    (low,), (high,) = interval(line.solution, at)
    return between(low, high, float(estimate(line.line, at)[1]))


def limits_sentence(name: str, limits: str) -> str:
    if limits == NO_LIMITS:
        return f"The data set no 95% limits on the {name}, so the ± means little."
    return f"The {name}'s 95% limits are {limits}."


def spelt(note: str, controls: Mapping[str, str]) -> str:
    """With the page's `controls` in place of the library's options, such as "scale"."""
    note = note.replace("yl.errors.Linear(relative=…)", "“Absolute + relative”")
    return tables.respell(note, lambda name, _: controls.get(name), "choose")


def note_cell(note: str, controls: Mapping[str, str]) -> markup.Folded:
    """A group's notes, that on missing values last: the count of points tells as much."""
    note = re.sub(r"^([\d,]+ of [\d,]+ rows left out .*?\)\.) (.+)", r"\2 \1", note)
    return markup.Folded(spelt(note, controls))


def by_methods(methods: Iterable[str]) -> str:
    """The end of a sentence on how the first line was fitted, and one on the others."""
    first, *others = (DESCRIBED[method] for method in methods)
    return f"by {first}." + f" It was compared with {'; and '.join(others)}." * bool(others)


def from_column(column: str, kind: str) -> str:
    held = {"weight": "weights, 1/σ²", "variance": "variances"}.get(kind, kind)
    return f"taken from the column {column}, read as {held}"


def errors_described(method: str, options: Mapping[str, object]) -> str:
    """Where the standard errors and the limits of a fit with these options come from."""
    if robust := options.get("errors") == "robust":
        origin = "come from the jackknife"
    elif not METHODS[method].uses:
        origin = "come from the residuals"
    elif options.get("scatter"):
        origin = "include an excess scatter in y, which was fitted by maximum likelihood"
    else:
        scaled = "multiplied" if options.get("scale") else "not multiplied"
        origin = f"follow from the errors of the points, and were {scaled} by √MSWD"
    classical = method == "ols" and not robust
    how = "are the classical ones" if classical else "were found by inverting a score test"
    return f"Standard errors are 1σ and {origin}. The 95% confidence limits {how}."


def long_ticks(ax: Axes) -> Axes:
    """Few x ticks, written out: 1/c changes only in its third or fourth digit."""
    ax.locator_params(axis="x", nbins=3, min_n_ticks=2)
    ax.xaxis.set_major_formatter(lambda x, _: f"{x:.7g}")
    return ax
