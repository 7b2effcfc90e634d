"""A fit in words: the rows of its printed report, and the verdict on its scatter."""

import math

import numpy as np

from yorklab._base import Array
from yorklab._display import Note, between, plus_minus
from yorklab.lines import limits
from yorklab.lines.judging import Rows, chance
from yorklab.lines.solution import Solution


def estimate(solution: Solution, at: float | None = None) -> str:
    """The slope, or the height at an x, with its standard error and its 95% limits."""
    value, se = map(float, limits.estimate(solution.line[0], at))
    if not se > 0:
        return plus_minus(value, se)
    (low,), (high,) = limits.interval(solution, at)
    if high < math.inf:
        return f"{plus_minus(value, se)}  (95%: {between(low, high, se)})"
    return f"{plus_minus(value, se)}  (no 95% limits: the points fix the line too loosely)"


def columns(names: dict[str, str]) -> Rows:
    """Which column took which role, if any was given by name."""
    roles = ", ".join(f"{role} = {name!r}" for role, name in names.items())
    return [("columns", roles)] if roles else []


def quality(solution: Solution) -> Rows:
    """How well the line fits, and where its errors come from."""
    recipe, line, rows = solution.recipe, solution.line[0], []
    if recipe.scatter:
        rows.append(("excess scatter", plus_minus(float(line.scatter), float(line.scatter_se))))
    origin = ["1σ"]
    if not (recipe.uses or recipe.kind.from_residuals):
        origin.append("from the residuals")
    elif recipe.scale:
        origin.append("× √MSWD")
    if recipe.kind.shown:
        origin.append(recipe.kind.shown)
    return [*rows, *recipe.traits.judge.rows(solution), ("errors", ", ".join(origin))]


def verdict(solution: Solution) -> str:
    """Whether the stated errors account for the scatter of one fit."""
    return solution.recipe.traits.judge.verdict(solution)


def doubts(solution: Solution) -> list[tuple[Note, ...]]:
    """For each set, the verdict that its printed report would give as a doubt, if any."""
    judge = solution.recipe.traits.judge
    found: list[tuple[Note, ...]] = [()] * len(solution.x)
    for k in np.flatnonzero(judge.doubtful(solution)):
        found[k] = (judge.doubt(solution.take(np.array([k]))),)
    return found


def errors_described(solution: Solution) -> str:
    """For a paper's methods section: where the standard errors and the limits come from."""
    recipe = solution.recipe
    if recipe.kind.from_residuals:
        return recipe.kind.described
    if not recipe.uses:
        origin = "come from the scatter of the residuals"
    elif recipe.scatter:
        origin = "include an excess scatter in y, which was fitted by maximum likelihood"
    else:
        scaled = "multiplied" if recipe.scale else "not multiplied"
        origin = f"follow from the errors of the points, and were {scaled} by √MSWD"
    how = "were found by inverting a score test"
    if recipe.traits.limits.closed_form:
        how = "are the classical ones, from Student's t"
    sentences = [f"Standard errors are 1σ and {origin}.", recipe.kind.described]
    return " ".join(filter(None, [*sentences, f"The 95% confidence limits {how}."]))


def test_verdict(p_values: Array, slope: float, intercept: float) -> str:
    """In words, the p-values of `limits.test`."""
    of_slope, of_intercept, of_both = p_values
    one_to_one = (slope, intercept) == (1, 0)
    name = "the 1:1 line" if one_to_one else f"the line y = {slope:g}·x {intercept:+g}"
    if math.isnan(of_slope):
        return f"With no spare points, the fit cannot be tested against {name}."

    def part(what: str, value: float, p: float) -> str:
        differs = "differs" if p < 0.05 else "does not differ clearly"
        return f"{what} {differs} from {value:g} (p {chance(p)})"

    slope_part = part("The slope", slope, of_slope)
    if math.isnan(of_both):  # the line was forced through a point
        return f"{slope_part}."
    if of_both < 0.05:
        start = f"The points do not follow {name}"
    elif min(of_slope, of_intercept) < 0.05:
        start = f"It is a close call whether the points follow {name}"
    else:
        start = f"The points are consistent with {name}"
    intercept_part = part("the intercept", intercept, of_intercept)
    return f"{start} (p {chance(of_both)}). {slope_part}, and {intercept_part}."
