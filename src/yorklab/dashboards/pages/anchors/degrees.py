"""The planner's answer to "how many analyses for ± 2 °C?"."""

from dataclasses import dataclass
from functools import lru_cache

import pandas as pd

from yorklab._base import listing, quiet
from yorklab.clumped import analyses_for
from yorklab.clumped.calibrations import Published
from yorklab.dashboards.frame import sentences
from yorklab.dashboards.pages.anchors.state import COLUMNS, Sample, State

EVERY = "every unknown"


@dataclass(frozen=True, eq=False)
class Answer:
    aim: str  # EVERY, or one unknown
    plan: pd.DataFrame | None
    sentence: str
    code: str


def answer(s: State) -> Answer | None:
    """Unless the user has chosen, it is for every unknown, or if that fails for the coldest."""
    if s.calibration == "none" or not s.unknowns:
        return None
    samples = tuple(row._replace(N=0) for row in s.planned)
    given = samples, s.target, s.repeatability / 1000, s.calibration, s.limits == "95", s.minimum
    if s.aim in (EVERY, *s.unknowns):
        return _answer(s.aim, *given)
    coldest = max((row for row in samples if not row.anchor), key=lambda row: row.D47)
    every = _answer(EVERY, *given)
    return every if every.plan is not None else _answer(coldest.name, *given)


@lru_cache(maxsize=8)
def _answer(
    aim: str,
    samples: tuple[Sample, ...],
    error: float,
    sigma: float,
    calibration: Published,
    at_95: bool,
    minimum: int,
) -> Answer:
    rows = [row for row in samples if row.anchor or aim in (EVERY, row.name)]
    level = 0.95 if at_95 else None
    try:
        with quiet():
            plan = pd.DataFrame(rows, columns=COLUMNS)
            plan = analyses_for(
                plan, error, sigma, calibration=calibration, level=level, minimum=minimum
            )
    except ValueError as refusal:
        return Answer(aim, None, sentences.capital(refusal), "")
    counts = listing((f"{n} of {name}" for name, n in plan[["Sample", "N"]].values if n), 4)
    whom = aim if aim == EVERY else f"{aim} alone"
    sentence = (
        f"To reach ±{error:g} °C ({'95%' if at_95 else '1σ'}) on {whom} "
        f"takes {plan['N'].sum():,} analyses: {counts}."
    )
    chosen = "plan" if aim == EVERY else f'plan[plan["anchor"] | (plan["Sample"] == {aim!r})]'
    code = (
        f"fewest = yl.clumped.analyses_for(\n    {chosen}, {error}, {sigma},\n"
        f"    calibration={calibration!r}, level={level}, minimum={minimum},\n)\nprint(fewest)\n"
        'print("Analyses in all:", fewest["N"].sum())'
    )
    return Answer(aim, plan, sentence, code)
