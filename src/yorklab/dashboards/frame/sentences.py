"""Results in plain words."""

import math
from collections.abc import Mapping

from yorklab.lines.methods import LABELS

SUMMARY = "result = study.summary()\nprint(result.to_string())"  # how a study's code ends


def _two_digits(value: float) -> str:
    rounded = float(f"{abs(value):.2g}")
    return f"{rounded:g}" if rounded >= 10 else f"{rounded:#.2g}"


def bias(biases: Mapping[str, tuple[float, float]], unit: str = "") -> str:
    """One clause per method, from its (bias, standard error). Three errors count as a bias."""
    clauses = []
    for method, (value, error) in biases.items():
        if math.isnan(value):
            verdict = "found no line"
        elif math.isnan(error):
            verdict = "needs more trials"
        elif abs(value) > 3 * error:
            verdict = f"is {_two_digits(value)}{unit} too {'high' if value > 0 else 'low'}"
        else:
            verdict = f"is unbiased within ±{_two_digits(3 * error)}{unit}"
        clauses.append(f"{LABELS[method]} {verdict}")
    return "; ".join(clauses) + "."


def capital(error: Exception) -> str:
    """An error of the library as a sentence. Only a plain first word is capitalized."""
    text = str(error).rstrip(".") + "."
    return text[0].upper() + text[1:] if text.split()[0].isalpha() else text


def stopped_short(done: int, wanted: int) -> list[str]:
    return [f"From the first {done:,} of {wanted:,} trials."] if done < wanted else []
