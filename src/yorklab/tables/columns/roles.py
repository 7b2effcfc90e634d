"""Which column plays which role. A choice is either well founded, or comes with a doubt."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import pandas as pd

from yorklab._base import one_of, warn
from yorklab.tables.columns.names import affix, stem, words
from yorklab.tables.columns.quantities import ISOTOPES, LABELS, QUANTITIES, by_name, by_word
from yorklab.tables.columns.survey import Survey
from yorklab.tables.columns.uncertainty import SigmaKind, is_limit, sigma_kind
from yorklab.tables.messages import quote, some
from yorklab.tables.text.dates import has_clock

_ERRORS = {"sx": "x", "sy": "y", "wx": "x", "wy": "y", "eps": "c", "eta": "delta"}
_SYMBOLS = {"eps": "eps|epsilon|ε", "eta": "eta|η"}
ROLES = (*QUANTITIES, "r", *_ERRORS, "time", *LABELS, *ISOTOPES)


@dataclass(frozen=True)
class Guess:
    """The columns found for a job, and what the user should be told about them.

    Attributes
    ----------
    columns : dict
        By role. A column of weights comes as "sx" or "sy".
    kinds : dict
        What each uncertainty holds, by role, as one of `SIGMA_KINDS`. A column that was given, and
        whose name is not understood, has no entry.
    doubts : tuple of str
        Sentences to show beside the result.
    candidates : tuple of str
        The columns among which x or y was picked with no evidence; empty if there was no choice.
    by_position : bool
        Whether x or y was taken only for its place in the table, even with no other to choose.
    """

    columns: dict[str, str]
    kinds: dict[str, SigmaKind]
    doubts: tuple[str, ...]
    candidates: tuple[str, ...]
    by_position: bool


def guess_columns(
    table: pd.DataFrame, roles: Iterable[str], *, given: Mapping[str, str | None] | None = None
) -> Guess:
    """`find_columns` for a front end, which shows the doubts itself.

    Parameters
    ----------
    table, roles, given
        As in `find_columns`.

    Returns
    -------
    Guess

    Examples
    --------
    >>> import yorklab as yl
    >>> table = yl.read_table(b"No,old,2s,new,2s\\n1,0.3,0.1,1.9,0.2\\n2,0.7,0.1,3.1,0.2\\n")
    >>> guess = yl.tables.guess_columns(table, ["x", "y", "sy"])
    >>> guess.columns, guess.kinds
    ({'x': 'old', 'y': 'new', 'sy': '2s.1'}, {'sy': '2σ'})
    >>> print(*guess.doubts)
    x = 'old' and y = 'new': this is only a guess, from the order of the columns.
    """
    return _Search(table, roles, given, weights_apart=False).run()


def find_columns(
    table: pd.DataFrame, roles: Iterable[str], *, given: Mapping[str, str | None] | None = None
) -> dict[str, str]:
    """The column for each role that has a good candidate. No column takes two roles.

    Each doubt, such as x and y taken only for their position, is issued as a `DataWarning`.

    Parameters
    ----------
    table : DataFrame
        The measurements.
    roles : list of str
        Some of `ROLES`.
    given : mapping, optional
        Roles that are settled, with their columns. The others are found to match. None settles
        nothing, and "" leaves the role without a column.

    Returns
    -------
    dict
        The columns, by role. One found for "sx", "sy", "eps" or "eta" need not hold 1σ: see
        `sigma_kind`. Weights are found as "wx" and "wy".

    Examples
    --------
    >>> import yorklab as yl
    >>> table = yl.read_table(b"Lat,OCf_Val,ECf_Val,ECf_Unc\\n40,1.9,0.3,0.1\\n41,3.1,0.7,0.1")
    >>> yl.tables.find_columns(table, ["x", "sx", "y", "sy"])
    {'x': 'ECf_Val', 'sx': 'ECf_Unc', 'y': 'OCf_Val'}
    """
    guess = _Search(table, roles, given, weights_apart=True).run()
    warn(guess.doubts)
    return guess.columns


class _Search(Survey):
    """The roles handed out so far, and the doubts about them."""

    def __init__(
        self,
        table: pd.DataFrame,
        roles: Iterable[str],
        given: Mapping[str, str | None] | None,
        weights_apart: bool,
    ) -> None:
        super().__init__(table)
        self.asked = [roles] if isinstance(roles, str) else list(roles)
        self.empty = [
            role for role, name in (given or {}).items() if name == "" and "" not in table
        ]
        self.given = {
            r: n for r, n in (given or {}).items() if n is not None and r not in self.empty
        }
        for role in [*self.asked, *self.given, *self.empty]:
            one_of("role", role, ROLES)
        for role, name in self.given.items():
            if name not in table.columns:
                raise ValueError(f"The table has no column {name!r} to use as {role}")
        self.weights_apart = weights_apart
        self.found = dict(self.given)
        self.kinds: dict[str, SigmaKind] = {}
        self.doubts: list[str] = []
        self.candidates: list[str] = []
        self.placed = False
        self.refused: set[str] = set()  # columns that a doubt already explains

    def run(self) -> Guess:
        wanted = {*self.asked, *(_ERRORS[role] for role in self.asked if role in _ERRORS)}
        for role in (*LABELS, *ISOTOPES, "delta", "c", "ec", "oc", "x", "y"):
            if role in wanted:
                self.take_named(role, role)
        if wanted & {"x", "y", "r"}:
            self.axes()
        for role, measured in _ERRORS.items():
            if role in wanted and measured in self.found:
                self.uncertainty(role, self.found[measured])
        if "r" in wanted and {"x", "y"} <= self.found.keys():
            self.correlation(self.found["x"], self.found["y"])
        if "time" in wanted:
            self.time()
        self.unused()
        columns = {role: self.found[role] for role in self.asked if role in self.found}
        for role, name in list(columns.items()):
            if name in self.unread and role not in LABELS:
                self.doubts.insert(0, f"{self.unread[name]}.")
                del columns[role]
        kinds = {role: kind for role, kind in self.kinds.items() if role in columns}
        doubts = tuple(dict.fromkeys(self.doubts))
        return Guess(columns, kinds, doubts, tuple(self.candidates), self.placed)

    def free(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if name not in self.found.values()]

    def take(self, role: str, names: Iterable[str]) -> bool:
        """Give a role that is still open to the first free column."""
        if role in self.found or role in self.empty or not (free := self.free(names)):
            return False
        self.found[role] = free[0]
        return True

    def named(self, quantity: str) -> tuple[list[str], bool]:
        """The free columns whose names fit best, and whether they only mention the quantity."""
        pool = self.free(self.values)
        if quantity in LABELS:  # an empty column labels nothing, and a UID seldom repeats
            for group in by_name(quantity, self.free(self.order)):
                for name in group:
                    column = self.columns[name]
                    repeats = quantity == "UID" and stem(name) != "uid"
                    if column.nunique() > repeats * column.count() / 2:
                        return [name], False
            return [], False
        if quantity == "c" and "ch4" in stem(str(self.found.get("delta", self.found.get("y")))):
            pool = [name for name in pool if "co2" not in stem(name)]
        if best := next(filter(None, by_name(quantity, pool)), []):
            return best, best[0] == "C" or stem(best[0]) == "d"
        return [name for name in by_word(quantity, pool) if self.rank(name) < 2], True

    def take_named(self, role: str, quantity: str) -> None:
        names, loosely = self.named(quantity)
        if self.take(role, names) and quantity in QUANTITIES and (loosely or names[1:]):
            rivals = f"; it could also be {_listed(names[1:])}" if names[1:] else ""
            self.doubts.append(f"{role} = {quote(names[0])} is a guess from its name{rivals}.")

    def axes(self) -> None:
        """Fill in x and y where no column is called that: by a known pair, or else by position."""
        if self.order == self.numeric and all(re.fullmatch(r"column \d+", n) for n in self.order):
            self.without_names()
        for pair in ("ec", "oc"), ("c", "delta"):
            xs, ys = (self.named(quantity)[0] for quantity in pair)
            if xs and ys and stem(ys[0]) != "d" and not {"x", "y"} & self.found.keys():
                self.take_named("y", pair[1])
                self.take_named("x", pair[0])
        if roles := [role for role in "xy" if role not in self.found]:
            self.by_position(roles)
        x, y = (str(self.found.get(axis, "")) for axis in "xy")
        if any(by_name("c", [x])) and any(by_name("delta", [y])) and stem(y) != "d":
            self.doubts.append(
                f"The intercept of {quote(y)} against {quote(x)} is not the source's signature. "
                "That needs a Keeling plot, against 1/c: the Keeling page, or `yorklab keeling`."
            )

    def by_position(self, roles: list[str]) -> None:
        """Measurements with an uncertainty go first, then the others, then times and the like."""
        free = [name for name in self.free(self.values) if name not in self.owners]
        ranks = {name: -1 if name in self.measured else self.rank(name) for name in free}
        usable = sorted((name for name in free if ranks[name] < 2), key=ranks.__getitem__)
        best = usable[: len(roles)]
        taken = [role for role in roles if self.take(role, (n for n in free if n in best))]
        if not taken:
            return
        said = " and ".join(f"{role} = {quote(self.found[role])}" for role in taken)
        doubt = f"{said}: this is only a guess, from the order of the columns."
        if rivals := [name for name in usable[len(roles) :] if ranks[name] == ranks[best[-1]]]:
            self.candidates = [name for name in free if name in best or name in rivals]
            doubt += f" Other candidates: {_listed(rivals)}."
        self.doubts.append(doubt)
        self.placed = True

    def without_names(self) -> None:
        """Four or five columns are X, sX, Y, sY and rXY, as in IsoplotR, if their sizes agree."""
        order = dict(zip(("x", "sx", "y", "sy", "r"), self.order, strict=False))
        if len(self.order) not in (4, 5) or any(
            self.found.get(a, order[a]) != order[a] for a in "xy"
        ):
            return
        for axis in "xy":
            values, sigmas = self.numbers(order[axis]), self.numbers(order[f"s{axis}"])
            if not (sigmas.min() >= 0 and sigmas.median() <= values.max() - values.min()):
                return
        if "r" in order and self.numbers(order["r"]).abs().median() > 1:
            del order["r"]
        taken = [role for role, name in order.items() if self.take(role, [name])]
        if said := [f"{role} = {order[role]}" for role in taken if role in self.asked]:
            self.placed = "x" in taken or "y" in taken
            self.doubts.append(
                f"The columns have no names, so {', '.join(said)}, with errors of 1σ, is only a "
                "guess from their order."
            )

    def uncertainty(self, role: str, measured: str) -> None:
        """Take the uncertainty of `measured`, if its name is understood and suits the role."""
        names = [name for name, owner in self.owners.items() if owner == measured]
        if role in _SYMBOLS:
            names += [name for name in self.numeric if re.fullmatch(_SYMBOLS[role], stem(name))]
        else:
            names += [
                name for name, owner in self.owners.items() if not owner and affix(name, role[1])
            ]
        names.sort(key=lambda n: (not {"se", "sem", "stderr"} & set(words(n)), self.order.index(n)))
        counted = any(stem(n) == stem(str(measured)) + "numsamp" for n in self.order)
        settled = role in self.found
        for name in [self.found[role]] if settled else self.free(names):
            described = self.with_unit(name), self.with_unit(measured)
            try:
                kind = sigma_kind(*described)
            except ValueError as error:
                self.refuse(name, f"{error}" + ("." if settled else ". It was not used."))
                continue
            if is_limit(*described):
                use = "taken as 2σ" if settled else "not used"
                why = "they are wider than 2σ where they rest on few readings"
                self.refuse(name, f"The 95% limits in {quote(name)} were {use}: {why}.")
                if not settled:
                    continue
            # The variance of n readings is not that of their mean.
            unfit = kind == "variance" and (counted or role in _SYMBOLS)
            if self.weights_apart or role[0] != "s":
                unfit |= (kind == "weight") != (role[0] == "w")
            if settled or (not unfit and self.take(role, [name])):
                self.kinds[role] = kind
                if kind in ("1σ", "2σ") and self.dwarfs(name, measured):
                    self.doubts.append(
                        f"{quote(name)} is far larger than {quote(measured)} itself. Is it in "
                        "percent, in ppm, or in units of the last digit?"
                    )
                return

    def refuse(self, name: str, why: str) -> None:
        self.refused.add(name)
        self.doubts.append(why)

    def correlation(self, x: str, y: str) -> None:
        names = [name for name in self.correlations if self.correlates(name, str(x), str(y))]
        if (
            self.take("r", names)
            and self.is_placed(name := self.found["r"])
            and stem(str(x)) != "x"
        ):
            self.doubts.append(
                f"{quote(name)} was taken as the correlation of {quote(x)} and {quote(y)} only for "
                "where it stands."
            )

    def time(self) -> None:
        """Times with a clock before bare days, and starts before ends."""
        dates = [name for name, column in self.columns.items() if column.dtype.kind == "M"]
        unread = [name for name in self.unread if name not in self.numeric]
        dates.sort(
            key=lambda n: (not has_clock(self.columns[n]), bool({"end", "stop"} & {*words(n)}))
        )
        self.take("time", dates + unread)

    def unused(self) -> None:
        """Mention what looks like an uncertainty or a correlation, and is not another's."""
        roles = [role for role in self.asked if role not in self.given]
        if axes := {_ERRORS[role] for role in roles if role in _ERRORS} & self.found.keys():
            mine = {"", *(self.found[axis] for axis in axes)}
            lacking = axes - {_ERRORS[role] for role in self.found if role in _ERRORS}
            names = [name for name, owner in self.owners.items() if lacking or owner in mine]
            names = [
                name
                for name in names
                if self.owners[name] in mine or self.owners[name] not in self.found.values()
            ]
            self.mention(
                sorted(names, key=lambda name: self.owners[name] not in mine), "an uncertainty"
            )
        if "r" in roles and {"x", "y"} <= self.found.keys():
            x, y = str(self.found["x"]), str(self.found["y"])
            names = [
                n for n in self.correlations if "r" not in self.found or self.correlates(n, x, y)
            ]
            if "r" not in self.found:
                names += [
                    n
                    for n in self.values
                    if re.match(r"(rho|cov(ar\w*)?)([xyz]{2})?$", "".join(words(n)[:1]))
                ]
                names += self.after_errors()
            self.mention(names, "a correlation")
        factors = {self.kinds.get(role, "")[:1] for role in roles if role in _ERRORS}
        if {"1", "2"} <= factors:
            said = [f"{quote(self.found[r])} as {kind}" for r, kind in self.kinds.items()]
            self.doubts.append(
                f"By their names, {' but '.join(said)}: check that they differ.".replace(
                    " as ", " is read as ", 1
                )
            )

    def after_errors(self) -> list[str]:
        """A column between −1 and 1 that stands where a correlation would."""
        if not {"sx", "sy"} <= self.found.keys():
            return []
        last = max(self.order.index(n) for n in self.found.values() if n in self.columns)
        names = [
            n for n in self.order[last + 1 : last + 2] if n in self.values and not self.rank(n)
        ]
        return [n for n in names if n not in self.measured and self.numbers(n).abs().max() <= 1]

    def mention(self, names: list[str], what: str) -> None:
        if names := [name for name in self.free(dict.fromkeys(names)) if name not in self.refused]:
            verbs = ("looks", "was") if len(names) == 1 else ("each look", "were")
            self.doubts.append(f"{_listed(names)} {verbs[0]} like {what}, but {verbs[1]} not used.")


def _listed(names: list[str]) -> str:
    return some([quote(name) for name in names])
