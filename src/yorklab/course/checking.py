"""Telling a student whether a number is right, without telling them the number."""

import math
import numbers

import numpy as np

from yorklab._base import one_of
from yorklab.course.answers import ANSWERS, Answer

RIGHT = "✓ That is right."


def check(exercise: str, answer: float | None) -> None:
    """Print whether `answer` is the number that an exercise of the course asks for.

    Parameters
    ----------
    exercise : str
        The lesson and the exercise, such as "1.2".
    answer : float or None
        The student's number, or None while there is none. No answer raises an error.

    Examples
    --------
    >>> from yorklab.course import check
    >>> check("1.1", 40)
    Exercise 1.1: Not yet. Open the hint, and try again.
    """
    one_of("exercise", exercise, ANSWERS)
    print(f"Exercise {exercise}: {_verdict(ANSWERS[exercise], answer)}")


def _verdict(wanted: Answer, given: object) -> str:
    if given is None or given is ...:
        return "Set `answer` to your number, and run this cell to check it."
    if getattr(given, "size", None) == 1:  # one row of a table
        given = np.asarray(given).item()
    if not isinstance(given, numbers.Real) or isinstance(given, bool):
        return f"The answer is one plain number, and this is of type {type(given).__name__}."
    value = float(given)
    if not math.isfinite(value):
        return f"This is {value}, so a step on the way went wrong. Print each one to find it."

    def near(guess: float, target: float = wanted.value, slack: float = 1) -> bool:
        return abs(guess - target) <= slack * wanted.tolerance

    if near(value):
        return RIGHT
    for slip, advice in wanted.slips.items():
        if near(value, slip):
            return f"Not yet. {advice}"
    if near(-value):
        return "Not yet. Look at the sign."
    if any(near(value * factor) for factor in (1e-3, 1e-2, 1e2, 1e3)):
        return "Not yet. Look at the unit that the question asks for."
    if near(value, slack=3):
        return "Close. Keep more digits, or look again at the details of the question."
    return "Not yet. Open the hint, and try again."
