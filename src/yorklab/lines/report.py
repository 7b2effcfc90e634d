"""A fit in words: the rows of its printed report, and the verdict on its scatter."""

import math

from yorklab._display import between, plus_minus
from yorklab.lines import limits
from yorklab.lines.judging import Rows
from yorklab.lines.solution import Solution


def estimate(solution: Solution, at: float | None = None) -> str:
    """The slope, or the height at an x, with its standard error and its 95% limits."""
    value, se = map(float, limits.estimate(solution.line[0], at))
    if not se > 0:
        return plus_minus(value, se)
    (low,), (high,) = limits.interval(solution, at)
    told = f"95%: {between(low, high, se)}" if high < math.inf else "the data set no 95% limits"
    return f"{plus_minus(value, se)}  ({told})"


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
