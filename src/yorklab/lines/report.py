"""A fit in words: the rows of its printed report, and the verdict on its scatter."""

import math

from yorklab._display import between, plus_minus
from yorklab.lines import limits, spine
from yorklab.lines.solution import NO_OBSERVED, Solution

Rows = list[tuple[str, str]]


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
    recipe, line, dof, rows = solution.recipe, solution.line[0], solution.dof, []
    chi2, p = float(line.stated_chi2 if recipe.scatter else line.chi2), solution.p_value[0]
    if recipe.scatter:
        rows.append(("excess scatter", plus_minus(float(line.scatter), float(line.scatter_se))))
    if recipe.method == "spine" and dof:
        z = solution.survey.z[0]
        limit, lowered = spine.width_limit(len(z)), (spine.weights(z) < 1).sum()
        rows.append(("spine width", f"{spine.width(z):.3f} (expected 1, up to {limit:.2f})"))
        rows.append(("weighed down", f"{lowered} of {len(z)} points, beyond {spine.HUBER}σ"))
        rows.append(("verdict", verdict(solution)))
    elif not math.isnan(p):
        before = " without the excess scatter" if recipe.scatter else ""
        chance = f"= {p:.2g}" if p >= 1e-10 else "< 1e-10"
        rows.append(("MSWD", f"{chi2 / dof:.3f}{before} (expected 1 ± {math.sqrt(2 / dof):.2g})"))
        rows.append(("χ²", f"{chi2:.5g} on {dof} degrees of freedom, p {chance}"))
        if not (0.01 < p < 0.99 or recipe.scatter):
            rows.append(("verdict", verdict(solution)))
    kinds = {
        "1σ": True,
        "by the jackknife": recipe.errors == "robust",
        "from the residuals": not recipe.uses and recipe.errors != "robust",
        "× √MSWD": recipe.uses and recipe.scale,
        "at the observed points": recipe.errors == "observed" and recipe.method not in NO_OBSERVED,
    }
    return [*rows, ("errors", ", ".join(kind for kind, holds in kinds.items() if holds))]


def verdict(solution: Solution) -> str:
    line, mswd, p = solution.line[0], solution.mswd[0], solution.p_value[0]
    if solution.recipe.scatter:
        excess = plus_minus(float(line.scatter), float(line.scatter_se))
        return f"Beyond the stated errors, y scatters by {excess}; the errors include that."
    if math.isnan(mswd):
        lacking = "stated errors" if solution.dof else "spare points"
        return f"With no {lacking}, the scatter cannot be checked."
    if solution.recipe.method == "spine":
        z = solution.survey.z[0]
        width, limit = spine.width(z), spine.width_limit(len(z))
        if width > limit:
            return (
                f"The spine width is {width:.3g}, above {limit:.3g}: most points scatter "
                "more than their errors allow, so the standard errors and limits are not valid."
            )
        return (
            f"The spine width is {width:.3g}, within {limit:.3g}: outliers aside, the errors "
            "account for the scatter."
        )
    start = f"MSWD is {mswd:.3g}: the points scatter"
    if p < 0.025:
        return (
            f"{start} {math.sqrt(mswd):.2g} times as much as their errors allow, so the errors are "
            "too small or the relation is not one straight line."
        )
    if p > 0.975:
        return f"{start} less than their errors imply, so the errors are probably overstated."
    return f"{start} about as much as their errors predict."
