"""Names that differ only by case, punctuation or zero padding."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from yorklab._base import listing
from yorklab.clumped.checks import Finding
from yorklab.clumped.reading import Analyses

ALIKE = 3.0  # ‰: unknowns further apart than this in δ47 are two samples, whatever their names


def skeleton(name: str) -> tuple[str, ...]:
    """What is left of a name. 1-11 and 11-1 stay apart, as do 1.5 and 15, or 5 and -5."""
    plain = re.sub(r"(?<=[^\W\d_])[\W_]+(?=[^\W\d_])", "", name.casefold())
    parts = re.findall(r"^-|\d+(?:\.\d+)?|[^\W\d_]+|[-+*'′]+$", plain)
    return tuple(re.sub(r"^0+(?=\d)", "", part) for part in parts) or (name,)


def merges(table: pd.DataFrame, known: Collection[str], delta: str = "d47") -> dict[str, str]:
    """Each name that looks like a known one, or like a commoner one, with that other name."""
    codes, samples = pd.factorize(table["Sample"])
    count, exact = np.bincount(codes), set(known)
    level = dict(zip(samples, np.bincount(codes, table[delta]) / count, strict=True))
    usual, found = {skeleton(name): name for name in known}, {}
    for name in samples[np.argsort(-count, kind="stable")]:
        other = usual.setdefault(skeleton(name), name)
        if name not in {other, *exact} and (
            other in exact or abs(level[name] - level[other]) < ALIKE
        ):
            found[name] = other
    return found


def check(analyses: Analyses, known: Collection[str], delta: str = "d47") -> list[Finding]:
    if not (found := merges(analyses.table, known, delta)):
        return []
    rows = np.flatnonzero(analyses.table["Sample"].isin(found))
    name, other = next(iter(found.items()))
    question = (
        f"is treated as an unknown; is it the anchor {other!r}?"
        if other in known
        else f"is kept apart from {other!r}; are they one sample?"
    )
    more = f" The same goes for {listing(map(repr, [*found][1:]))}." if len(found) > 1 else ""
    remedy = f"To merge {analyses.name(rows, False)}, pass rename={found}."
    note = f"Sample {name!r} {question}{more} {remedy}"
    return [Finding("spelling", note, analyses.labels(rows), rows)]
