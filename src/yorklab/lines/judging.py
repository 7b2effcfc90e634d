"""Do the stated errors account for the scatter? Most methods ask χ², and word the answer alike."""

import math
from typing import TYPE_CHECKING

import numpy as np

from yorklab._base import Array, Mask
from yorklab._display import Note, plus_minus

if TYPE_CHECKING:
    from yorklab.lines.solution import Solution

Rows = list[tuple[str, str]]  # of a printed report: a label and its value
UNLIKELY = 0.01  # a χ² in either tail of this size is a doubt, to be told without being asked


def chance(p: float) -> str:
    """To follow the letter p."""
    return f"= {p:.2g}" if p >= 1e-10 else "< 1e-10"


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
        rows = [
            ("MSWD", f"{chi2 / dof:.3f}{before} (expected 1 ± {math.sqrt(2 / dof):.2g})"),
            ("χ²", f"{chi2:.5g} on {dof} degrees of freedom, p {chance(p)}"),
        ]
        if self.doubtful(solution)[0]:
            rows.append(("verdict", self.doubt(solution)))
        return rows

    def doubtful(self, solution: "Solution") -> Mask:
        """For each set, whether its verdict is one that the user must see."""
        if solution.recipe.scatter:
            return np.zeros(len(solution.x), bool)
        p = solution.p_value
        return (p <= UNLIKELY) | (p >= 1 - UNLIKELY)

    def doubt(self, solution: "Solution") -> Note:
        """The verdict on one doubtful fit, with what follows from it."""
        verdict, recipe = self.verdict(solution), solution.recipe
        if solution.p_value[0] > UNLIKELY:
            return Note(verdict, "little scatter")
        if recipe.scaled:
            return Note(f"{verdict} The ± and the limits allow for that scatter.", "scaled scatter")
        option = "scatter" if recipe.traits.takes("scatter") and solution.cov is None else "scale"
        return Note(
            f"{verdict} The ± and the limits leave that scatter out, and are too narrow.",
            "excess scatter",
            "To include it, use {}.",
            {option: True},
        )

    def verdict(self, solution: "Solution") -> str:
        """On one fit, in a sentence."""
        line, mswd, p = solution.line[0], solution.mswd[0], solution.p_value[0]
        if solution.recipe.scatter:
            excess = plus_minus(float(line.scatter), float(line.scatter_se))
            return (
                f"On top of its stated errors, y scatters about the line by {excess}. The ± and "
                "the limits include that."
            )
        if math.isnan(mswd):
            lacking = "no spare points"
            if solution.dof:
                lacking = "no stated errors" if solution.scored is None else "errors of zero"
            return f"With {lacking}, the scatter cannot be checked."
        start = f"MSWD is {mswd:.3g}: the points scatter"
        if solution.inflation is not None:  # χ²'s p-value takes the errors as independent
            return (
                f"{start} {math.sqrt(mswd):.2g} times as much as their errors predict. In a time "
                "series, chance alone can take MSWD further from 1 than its p-value suggests."
            )
        if p < 0.025:
            return (
                f"{start} {math.sqrt(mswd):.2g} times as much as their errors allow, so the errors "
                "are too small or the relation is not one straight line."
            )
        if p > 0.975:
            return f"{start} less than their errors imply, so the errors are probably overstated."
        return f"{start} about as much as their errors predict."
