"""Columns in which a laboratory marks the analyses to leave out, such as Disabled or Use."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from yorklab._base import Mask, text

_OUT = (
    r"disab(led?)?|excl(u[a-z]{0,4})?|ignor(ed?)?|rej(ect(ed)?)?|discard(ed)?|omit(ted)?|"
    r"skip(ped)?|removed?|deleted?|dropped|fail(ed)?|outlier|bad|invalid|inactive|do ?n[o']?t ?use"
)
_IN = "enabled?|incl(uded?)?|used?|keep|accept(ed)?|valid|active|good|passed"
YES, NO = "true|t|yes|y|1|x|vrai|oui|wahr|ja", "false|f|no|n|0|faux|non|falsch|nein"
BAD, FINE = rf"({_OUT})\b.*", f"{_IN}|ok|pass"
_VERDICT = "status|qc|flag(ged)?"
_OF = "(is|to|analysis|replicate|sample|row|qc|d47)?"  # a word that may stand beside a heading's

#: The headings of each role.
ROLES = {"Exclude": f"{_OUT}|{_VERDICT}", "Include": _IN}


def _called(heading: object, pattern: str) -> bool:
    word = re.sub(r"[\W_]", "", str(heading).casefold())
    return bool(re.fullmatch(f"{_OF}({pattern}){_OF}", word))


def is_verdict(heading: object) -> bool:
    """Whether a heading is like Status or Flag, under which a yes may be good or bad."""
    return _called(heading, _VERDICT)


def headings(table: pd.DataFrame, spare: Collection[str], role: str) -> list[str]:
    """The spare columns whose headings give them this role."""
    return [
        name
        for k, name in enumerate(table.columns)
        if name in spare and _called(name, ROLES[role]) and may_hold_marks(table.iloc[:, k])
    ]


def may_hold_marks(column: pd.Series) -> bool:
    """Dates and measurements do not, even under a heading such as "Accepted D47"."""
    if column.dtype.kind in "fiu":
        return not (column.to_numpy(float, na_value=np.nan) % 1 > 0).any()
    return column.dtype.kind not in "mM"


class Entries:
    """A column as text, with "" where it is blank. Each distinct entry is looked at once."""

    def __init__(self, column: pd.Series) -> None:
        self._codes, distinct = pd.factorize(column)
        self._texts = [*map(text, distinct.tolist()), ""]

    def say(self, pattern: str) -> Mask:
        """The rows whose whole entry matches."""
        matches = re.compile(pattern, re.IGNORECASE).fullmatch
        return np.array([bool(matches(entry)) for entry in self._texts])[self._codes]

    def unusual(self) -> Mask:
        """The rows that lack the commonest entry."""
        return np.asarray(self._codes != np.bincount(self._codes + 1).argmax() - 1)

    def at(self, rows: Mask) -> list[str]:
        """The distinct entries of these rows."""
        return list(dict.fromkeys(self._texts[code] for code in self._codes[rows]))


def read(column: pd.Series, role: str, chosen: bool) -> tuple[Mask, Mask]:
    """The rows that a column leaves out, and those of which it is unclear.

    Nothing is unclear in a column that the user has `chosen`: what is not plainly good goes.
    """
    entries = Entries(column)
    blank, yes, no, bad, fine = map(entries.say, ("", YES, NO, BAD, FINE))
    if role == "Include":
        out = no | bad
        unclear = ~(out | yes | fine)
        only_ticks = not out.any() and not blank.all()  # then a blank may be how one says no
        if not (chosen or only_ticks):
            unclear &= ~blank
    elif chosen or not is_verdict(column.name):
        out = yes | bad
        unclear = ~(out | no | fine | blank | entries.say("-"))
    else:  # what else stands out is left to `checks.marks`
        out, unclear = bad, np.zeros_like(bad)
    return (out | unclear, np.zeros_like(out)) if chosen else (out, unclear)
