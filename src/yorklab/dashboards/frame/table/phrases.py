"""What the pages that fit a user's table say and draw alike."""

import re
from collections.abc import Iterable

from matplotlib.axes import Axes

from yorklab._display import between, no_limits
from yorklab.lines.limits import estimate, interval
from yorklab.lines.methods import METHODS
from yorklab.lines.report import errors_described
from yorklab.lines.result import LineFit

NO_LIMITS = "no limits"
_SYMBOLS = {"sx": "σx", "sy": "σy", "eps": "ε", "eta": "η", "delta": "δ"}
# Text in quotes is the user's own, and stays as it is.
_ARGUMENT = re.compile(r"""(?<!\w)(?:'[^']*'|"[^"]*")|\b(sx|sy|eps|eta|delta)\b(?!=)""")


def with_symbols(message: str) -> str:
    """A message of the library, with the page's ε in place of its eps, and so on."""
    return _ARGUMENT.sub(lambda found: _SYMBOLS.get(found[1], found[0]), message)


def keywords(**options: object) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in options.items())


def limits(line: LineFit, at: float | None) -> str:
    """The 95% limits of the line's height at this x, or of its slope, for a table."""
    (low,), (high,) = interval(line.solution, at)
    return between(low, high, float(estimate(line.line, at)[1]))


def limits_sentence(name: str, limits: str) -> str:
    if limits == NO_LIMITS:
        return f"{no_limits(f'the {name}')} So the ± means little."
    return f"The {name}'s 95% limits are {limits}."


def by_methods(methods: Iterable[str]) -> str:
    """Such as "by ordinary least squares, …; and by geometric mean regression"."""
    return "; and ".join(f"by {METHODS[method].described}" for method in methods)


def how_fitted(lines: Iterable[LineFit]) -> str:
    """For a methods section: each line's method, and where its errors and limits come from."""
    first, *others = lines
    said = [f"The line was fitted {by_methods([first.method])}.", errors_described(first.solution)]
    alike: dict[str, list[str]] = {}
    for line in others:
        alike.setdefault(errors_described(line.solution), []).append(line.method)
    for errors, methods in alike.items():
        which = "that fit" if len(methods) == 1 else "those fits"
        said.append(f"For comparison, it was also fitted {by_methods(methods)}.")
        said.append(f"In {which}, {errors[0].lower()}{errors[1:]}")
    return " ".join(said)


def from_column(column: str, kind: str) -> str:
    held = {"weight": "weights, 1/σ²", "variance": "variances"}.get(kind, kind)
    return f"taken from the column {column}, read as {held}"


def long_ticks(ax: Axes) -> Axes:
    """Few x ticks, written out: 1/c changes only in its third or fourth digit."""
    ax.locator_params(axis="x", nbins=3, min_n_ticks=2)
    ax.xaxis.set_major_formatter(lambda x, _: f"{x:.7g}")
    return ax
