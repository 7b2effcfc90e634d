"""Do the stated errors account for the scatter? Most methods ask χ², and word the answer alike."""

import math
from typing import TYPE_CHECKING

from yorklab._base import Array
from yorklab._display import plus_minus

if TYPE_CHECKING:
    from yorklab.lines.solution import Solution

Rows = list[tuple[str, str]]  # of a printed report: a label and its value


class Judge:
    """By χ². A method with a measure of its own has a subclass."""

    def columns(self, solution: "Solution") -> dict[str, Array]:
        """What a table of fits shows besides MSWD and p."""
        return {}

    def rows(self, solution: "Solution") -> Rows:
        """For the report of one fit."""
        recipe, line, dof, p = solution.recipe, solution.line[0], solution.dof, solution.p_value[0]
        if math.isnan(p):
            return []
        chi2 = float(line.stated_chi2 if recipe.scatter else line.chi2)
        before = " without the excess scatter" if recipe.scatter else ""
        chance = f"= {p:.2g}" if p >= 1e-10 else "< 1e-10"
        rows = [
            ("MSWD", f"{chi2 / dof:.3f}{before} (expected 1 ± {math.sqrt(2 / dof):.2g})"),
            ("χ²", f"{chi2:.5g} on {dof} degrees of freedom, p {chance}"),
        ]
        if not (0.01 < p < 0.99 or recipe.scatter):
            rows.append(("verdict", self.verdict(solution)))
        return rows

    def verdict(self, solution: "Solution") -> str:
        """On one fit, in a sentence."""
        line, mswd, p = solution.line[0], solution.mswd[0], solution.p_value[0]
        if solution.recipe.scatter:
            excess = plus_minus(float(line.scatter), float(line.scatter_se))
            return f"Beyond the stated errors, y scatters by {excess}; the errors include that."
        if math.isnan(mswd):
            lacking = "stated errors" if solution.dof else "spare points"
            return f"With no {lacking}, the scatter cannot be checked."
        start = f"MSWD is {mswd:.3g}: the points scatter"
        if p < 0.025:
            return (
                f"{start} {math.sqrt(mswd):.2g} times as much as their errors allow, so the errors "
                "are too small or the relation is not one straight line."
            )
        if p > 0.975:
            return f"{start} less than their errors imply, so the errors are probably overstated."
        return f"{start} about as much as their errors predict."
