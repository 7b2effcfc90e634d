"""Handing out the roles of one job. A choice is either well founded, or comes with a doubt."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import pandas as pd

from yorklab._base import one_of
from yorklab.tables.columns.analyses import ISOTOPES, LABELS
from yorklab.tables.columns.correlation import has_remark, names_pair, pair_words
from yorklab.tables.columns.names import affix, has_word, stem, words
from yorklab.tables.columns.quantities import QUANTITIES, by_name, by_word
from yorklab.tables.columns.survey import Survey
from yorklab.tables.columns.uncertainty import SigmaKind, is_limit, lone_scale, sigma_kind
from yorklab.tables.messages import quote, quoted
from yorklab.tables.text.dates import has_clock

_ERRORS = {"sx": "x", "sy": "y", "wx": "x", "wy": "y", "eps": "c", "eta": "delta"}
_SYMBOLS = {"eps": "eps|epsilon|ε", "eta": "eta|η"}
_LIKE_SPREAD = r"[usd]|moe|mad|hw|halfwidth|iqr|fwhm|err\w+"
_LIKE_CORRELATION = re.compile(r"(rho|cov(ar\w*)?)([xyz]{2})?\b")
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
    unclear : dict
        For each role that so lacks a kind, the one of the `doubts` that says why.
    """

    columns: dict[str, str]
    kinds: dict[str, SigmaKind]
    doubts: tuple[str, ...]
    candidates: tuple[str, ...]
    unclear: dict[str, str]


class Search(Survey):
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
        said = {role: name for role, name in (given or {}).items() if name is not None}
        self.given = {role: name for role, name in said.items() if name != "" or name in table}
        self.empty = said.keys() - self.given.keys()
        for role in [*self.asked, *said]:
            one_of("role", role, ROLES)
        for role, name in self.given.items():
            if name not in table.columns:
                raise ValueError(f"The table has no column {name!r} to use as {role}")
        self.weights_apart = weights_apart
        self.found = dict(self.given)
        self.kinds: dict[str, SigmaKind] = {}
        self.doubts: list[str] = []
        self.candidates: list[str] = []
        self.unclear: dict[str, str] = {}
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
            self.correlation(str(self.found["x"]), str(self.found["y"]))
        if "time" in wanted:
            self.time()
        self.review_errors()
        columns = {role: self.found[role] for role in self.asked if role in self.found}
        for role, name in list(columns.items()):
            if name in self.unread and role not in LABELS:
                self.doubts.insert(0, f"{self.unread[name]}.")
                del columns[role]
        kinds = {role: kind for role, kind in self.kinds.items() if role in columns}
        doubts = tuple(dict.fromkeys(self.doubts))
        return Guess(columns, kinds, doubts, tuple(self.candidates), self.unclear)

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
        pool = self.values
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
        if best := next(filter(None, map(self.free, by_name(quantity, pool))), []):
            rows = best[0] == "X" and self.rank("X") > 0 and "Y" not in pool  # as R names them
            return best, rows or best[0] == "C" or stem(best[0]) == "d"
        return [name for name in by_word(quantity, self.free(pool)) if self.rank(name) < 2], True

    def take_named(self, role: str, quantity: str) -> None:
        names, loosely = self.named(quantity)
        if self.take(role, names) and quantity in QUANTITIES and (loosely or names[1:]):
            rivals = f"; it could also be {quoted(names[1:])}" if names[1:] else ""
            self.doubts.append(f"{role} = {quote(names[0])} is a guess from its name{rivals}.")

    def axes(self) -> None:
        """Fill in x and y where no column is called that: by a known pair, or else by position."""
        if self.order == self.numeric and all(map(_nameless, self.order)):
            self.without_names()
        for pair in ("ec", "oc"), ("c", "delta"):
            xs, ys = (self.named(quantity)[0] for quantity in pair)
            if not (xs and ys) or stem(ys[0]) == "d" or {"x", "y"} & self.given.keys():
                continue
            if not {"x", "y"} & self.found.keys():
                self.take_named("y", pair[1])
                self.take_named("x", pair[0])
            elif axes := [name for name in self.found.values() if stem(name) in ("x", "y")]:
                self.doubts.append(  # they may be places on a map
                    f"By their names, {quoted(axes)} went before {quoted([xs[0], ys[0]])}: "
                    "check which are to be fitted."
                )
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
            doubt += f" Other candidates: {quoted(rivals)}."
        self.doubts.append(doubt)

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
            self.doubts.append(
                f"The columns have no names, so {', '.join(said)}, with errors of 1σ, is only a "
                "guess from their order."
            )

    def uncertainty(self, role: str, measured: str) -> None:
        """Take the uncertainty of `measured`, if its name is understood and suits the role."""
        names = self.owned_by(measured)
        if role in _SYMBOLS:
            names += [name for name in self.numeric if re.fullmatch(_SYMBOLS[role], stem(name))]
        else:
            names += [name for name in self.owned_by("") if affix(name, role[1])]
        names.sort(key=lambda n: (not has_word(n, "se", "sem", "stderr"), self.order.index(n)))
        counted = any(stem(n) == stem(str(measured)) + "numsamp" for n in self.order)
        settled = role in self.found
        for name in [self.found[role]] if settled else self.free(names):
            described = self.with_unit(name), self.with_unit(measured)
            try:
                kind = sigma_kind(*described)
            except ValueError as error:
                self.refuse(name, f"{error}" + ("." if settled else ". It was not used."))
                self.unclear |= {role: self.doubts[-1]} if settled else {}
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
                elif unit := lone_scale(*described):
                    self.doubts.append(
                        f"{quote(name)} is in {unit}, but {quote(measured)} names no such unit. "
                        f"If that means {unit} of the value, convert the column to percent."
                    )
                return

    def refuse(self, name: str, why: str) -> None:
        self.refused.add(name)
        self.doubts.append(why)

    def correlation(self, x: str, y: str) -> None:
        """Take the one that names x and y, or a bare one that follows them."""
        pool = [name for name in self.values if name in self.measured or name in (x, y)]
        plain = stem(x) + stem(y) in ("xy", "yx")

        def belongs(name: str) -> bool:
            if pair_words(name):
                return names_pair(name, x, y, pool)
            before = [n for n in pool if self.order.index(n) < self.order.index(name)]
            return plain or {x, y} == set(before[-2:] if before[1:] else pool)

        names = list(filter(belongs, self.correlations))
        several = len(self.measured) > 2 * len(self.correlations) and not plain
        unsure = several and not any(map(pair_words, names[:1]))
        if not names and self.measured in ([x, y], [y, x]) and len(self.correlations) == 1:
            names, unsure = list(filter(has_remark, self.correlations)), True
        if self.take("r", names) and unsure:
            self.doubts.append(
                f"{quote(self.found['r'])} was taken as the correlation of {quote(x)} and "
                f"{quote(y)} only for where it stands."
            )
        if "r" not in self.found:
            alike = [n for n in self.values if _LIKE_CORRELATION.match(" ".join(words(n)))]
            names = self.correlations + alike + self.after_errors()
        if "r" not in self.given:
            self.mention(names, "a correlation")

    def time(self) -> None:
        """Times with a clock before bare days, and starts before ends."""
        dates = [name for name, column in self.columns.items() if column.dtype.kind == "M"]
        unread = [name for name in self.unread if name not in self.numeric]
        dates.sort(key=lambda n: (not has_clock(self.columns[n]), has_word(n, "end", "stop")))
        self.take("time", dates + unread)

    def review_errors(self) -> None:
        """Mention unused uncertainties: others' only if one is lacking. And unlike multiples."""
        roles = [role for role in self.asked if role in _ERRORS and role not in self.given]
        axes = {_ERRORS[role] for role in roles} & self.found.keys()
        names = self.owned_by("", *(self.found[axis] for axis in axes)) if axes else []
        if axes - {_ERRORS.get(role) for role in self.found}:
            names += [name for name, owner in self.owners.items() if self.free([owner])]
            short = "|".join(re.escape(stem(str(self.found[axis]))) for axis in axes)
            hinted = re.compile(rf"[ds]({short})|({short})({_LIKE_SPREAD})")
            names += [name for name in self.values if hinted.fullmatch(stem(name))]
            for axis in sorted(axes):  # as under a heading that spans two columns
                name = self.found[axis]
                after = self.order[self.order.index(name) + 1 :][:1] if name in self.values else []
                names += [n for n in after if n in self.values and _nameless(n) > _nameless(name)]
        self.mention(names, "an uncertainty")
        by_size = {kind[0]: self.found[role] for role, kind in self.kinds.items() if role in roles}
        if {"1", "2"} <= by_size.keys():
            self.doubts.append(
                f"By their names, {quote(by_size['1'])} holds 1σ but {quote(by_size['2'])} 2σ: "
                "check that they differ."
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
            self.doubts.append(f"{quoted(names)} {verbs[0]} like {what}, but {verbs[1]} not used.")


def _nameless(name: str) -> bool:
    return bool(re.fullmatch(r"column \d+", name))
