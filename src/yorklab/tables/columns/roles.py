"""Guessing which column of a table plays which role."""

import re
import unicodedata
from collections.abc import Iterable, Mapping

import pandas as pd

from yorklab._base import one_of
from yorklab.tables.columns.names import AFFIX, affix, is_time, is_uncertainty, stem, words
from yorklab.tables.columns.uncertainty import sigma_kind

_LABELS = {
    "UID": "uid|analysisid|analysis|runid|id",
    "Lab": "lab|laboratory|labname|labid",
    "Session": "session|sessionid|sessionname|analyticalsession",
    "Sample": "sample|samplename|sampleid|identifier1|name",
    "TimeTag": "timetag",
}
_BULK = {
    "d13Cwg_VPDB": "d13cwg",
    "d18Owg_VSMOW": "d18owg(v?smow)?",
    "d13C_VPDB": "d13c",
    "d18O_VSMOW": "d18ov?smow",
    "d18O_VPDB": "d18ov?pdb",
}
_DELTAS = ("d45", "d46", "d47", "d48", "d49", "D17O", "D47", "D48", "D49")
_RAW = ("D47raw", "D48raw", "D49raw")
# Patterns for a name's stem, best first.
_QUANTITIES = {
    "c": (
        r"x?co2(dry)?",
        r"12co2dry",
        r"(12|conc|x)?co2(d|wet|conc.*|mixingratio.*|molefraction.*|dry.*)?",
        r"c|conc|concentration|molefraction|mixingratio",
        r"(hp|hr)?(12|x)?ch4(dry)?",
    ),
    "delta": (
        r"(d|delta|del|dlta)(13c|c13)(of)?(co2)?|d13co2|co2(c13|d13c).*",
        r"deltarawico2",
        r"delta.*ico2",
        r"delta|d",
        r"(d|delta)13c.*",
    ),
    "ec": (r"ec|elementalcarbon", r"(thermal|pm25)ec|ec(thermal|conc|pm|tor|tot).*", r"opt.*ec|bc"),
    "oc": (r"oc|organiccarbon", r"(thermal|pm25)oc|oc(thermal|conc|pm|tor|tot).*", r"opt.*oc"),
    "x": (r"x",),
    "y": (r"y",),
    "r": (r"(r|rho|corr|correl|correlation)(xy)?|err(or)?corr.*", r"rho.+"),
}
_ERRORS = {"sx": "x", "sy": "y", "wx": "x", "wy": "y", "eps": "c", "eta": "delta"}
ROLES = (*_QUANTITIES, *_ERRORS, "time", *_LABELS, *_BULK, *_DELTAS, *_RAW)

_BOOKKEEPING = re.compile(
    r"(num)?flags?|qc|qf|status|alarm|index|idx|u?id|row|num|numsamp|number|count|flight|forced"
)
_COUNTER = re.compile(r"n|i|no|nr|obs|point|run|sample|session|column1|unnamed0|")


def find_columns(
    table: pd.DataFrame, roles: Iterable[str], *, given: Mapping[str, str | None] | None = None
) -> dict[str, str]:
    """The column for each role that has a good candidate. No column takes two roles.

    Parameters
    ----------
    table : DataFrame
        The measurements.
    roles : list of str
        Some of `ROLES`.
    given : mapping, optional
        Roles that are settled, with their columns. The others are found to match.

    Returns
    -------
    dict
        The columns, by role. One found for "sx", "sy", "eps" or "eta" need not hold 1σ: see
        `sigma_kind`.
    """
    asked = [roles] if isinstance(roles, str) else list(roles)
    fixed = {role: name for role, name in (given or {}).items() if name is not None}
    for role in [*asked, *fixed]:
        one_of("role", role, ROLES)
    for role, name in fixed.items():
        if name not in table.columns:
            raise ValueError(f"The table has no column {name!r} to use as {role}")
    search = _Search(table, fixed)
    wanted = {*asked, *(_ERRORS[role] for role in asked if role in _ERRORS)}
    for role in sorted(ROLES, key=lambda role: role in _QUANTITIES):
        if role in wanted and role not in _ERRORS:
            search.take(role, search.named(role))
    if wanted & {"x", "y", "r"}:
        search.axes()
    for role, measured in _ERRORS.items():
        if role in wanted and measured in search.found:
            search.take(role, search.errors(role, search.found[measured]))
    return {role: search.found[role] for role in asked if role in search.found}


class _Search:
    """A table's columns, and the roles handed out so far."""

    def __init__(self, table: pd.DataFrame, found: dict[str, str]) -> None:
        self.columns = {name: column for name, column in table.items() if isinstance(name, str)}
        self.found = found
        self.numeric = [
            name
            for name, column in self.columns.items()
            if column.dtype.kind in "fiu" and column.notna().any()
        ]
        self.values = [name for name in self.numeric if not is_uncertainty(name)]
        self.uncertain = [name for name in self.numeric if is_uncertainty(name)][:200]
        self.bare = {name for name in self.uncertain if AFFIX.fullmatch(stem(name))}

    def take(self, role: str, candidates: Iterable[str]) -> None:
        if role not in self.found:
            for name in candidates:
                if name not in self.found.values():
                    self.found[role] = name
                    return

    def named(self, role: str) -> list[str]:
        """The columns whose names fit a role, best first."""
        if role == "time":
            dates = [name for name, column in self.columns.items() if column.dtype.kind == "M"]
            return sorted(dates, key=lambda name: (self.is_day(name), "end" in words(name)))
        if role in _LABELS:
            options = _LABELS[role].split("|")
            return [name for option in options for name in self.columns if stem(name) == option]
        if role in _BULK:
            return _bulk(role, self.values)
        if role not in _QUANTITIES:
            return [name for name in self.values if _isotope(name) == role]
        pool = self.numeric if role == "r" else self.values
        names = [n for p in _QUANTITIES[role] for n in pool if re.fullmatch(p, stem(n))]
        if role == "r":
            return [n for n in names if "rho" in stem(n) or self.columns[n].abs().median() <= 1]
        return names

    def is_day(self, name: str) -> bool:
        times = self.columns[name].dropna()
        return bool((times == times.dt.normalize()).all())

    def axes(self) -> None:
        """Fill in x and y where no column is called that."""
        names = list(self.columns)
        if names == self.numeric and all(re.fullmatch(r"column \d+", name) for name in names):
            self.by_position(names)
        if {"x", "y"} <= self.found.keys():
            return
        for first, second in (("ec", "oc"), ("c", "delta")):
            xs, ys = self.named(first), self.named(second)
            if xs and ys and not {"x", "y"} & self.found.keys():
                self.take("x", xs)
                self.take("y", ys)
        open_roles = [role for role in "xy" if role not in self.found]
        free = [name for name in self.values if name not in self.found.values()]
        free = [name for name in free if not any(affix(name, other) for other in self.near(name))]
        best = sorted(free, key=self.unlikeliness)[: len(open_roles)]
        for role in open_roles:
            self.take(role, (name for name in free if name in best))

    def by_position(self, names: list[str]) -> None:
        """Four or five columns without names are X, sX, Y, sY and rXY, as in IsoplotR."""
        order = dict(zip(("x", "sx", "y", "sy", "r"), names, strict=False))
        if len(names) not in (4, 5) or any((self.columns[n] < 0).any() for n in names[1:4:2]):
            return
        if all(self.found.get(axis, order[axis]) == order[axis] for axis in "xy"):
            for role, name in order.items():
                if role != "r" or self.columns[name].abs().median() <= 1:
                    self.take(role, [name])

    def near(self, name: str) -> list[str]:
        """The columns of which this one might be the uncertainty."""
        at = self.values.index(name)
        return self.values[max(at - 10, 0) : at + 10]

    def unlikeliness(self, name: str) -> tuple[bool, ...]:
        """Sorts measurements with uncertainties first, and times, constants and flags last."""
        column, parts = self.columns[name], words(name)
        counts = len(column) > 2 and bool((column.diff().iloc[1:] == 1).all())
        return (
            any(map(_BOOKKEEPING.fullmatch, parts))
            or (counts and bool(_COUNTER.fullmatch(stem(name)))),
            bool(column.min() == column.max()),
            is_time(name),
            not any(affix(other, name) for other in self.uncertain) and not self.beside(name),
        )

    def errors(self, role: str, measured: str) -> list[str]:
        """The columns that hold the uncertainty of `measured` in a form that suits the role."""
        names = [name for name in self.numeric if affix(name, measured)]
        aliases = {"eps": "eps|epsilon|ε", "eta": "eta|η"}.get(role)
        if aliases:
            names += [name for name in self.numeric if re.fullmatch(aliases, stem(name))]
        elif not any(stem(n) == role[1] and n != measured for n in self.columns):
            names += [name for name in self.numeric if affix(name, role[1])]
        names += self.beside(measured)
        counted = any(stem(n) == stem(measured) + "numsamp" for n in self.columns)
        suitable = []
        for name in names:
            kind = sigma_kind(name, measured)
            # The variance of n readings is not that of their mean; "relative" has two scales.
            unclear = (kind == "variance" and (counted or bool(aliases))) or (
                bool({"rel", "relative"} & set(words(name))) and "%" not in kind
            )
            unclear |= "95" in words(name) and "95" not in words(measured)  # needs Student's t
            if (kind == "weight") == role.startswith("w") and not unclear:
                suitable.append(name)
        return sorted(suitable, key=lambda name: not {"se", "sem", "stderr"} & set(words(name)))

    def beside(self, measured: str) -> list[str]:
        """The uncertainty that a bare name such as "2σ" gives to the column before it."""
        names = list(self.columns)
        at = names.index(measured) if measured in names else len(names)
        for first in (at, at - 1):  # x, y, sd, sd.1
            run = names[max(first, 0) : first + 4]
            if [name in self.bare for name in run] == [False, False, True, True]:
                return [names[at + 2]] if stem(run[2]) == stem(run[3]) else run[2:][: at - first]
        return [name for name in names[at + 1 : at + 2] if name in self.bare]


def _isotope(name: str) -> str:
    """A delta's name as D47crunch writes it. Only the first letter's case matters."""
    text = unicodedata.normalize("NFKC", name).strip()
    text = re.sub(r"^(δ|delta|∂)", "d", re.sub(r"^(Δ|∆|Delta|(?i:cap)\W*[dD](elta)?)", "D", text))
    match = re.fullmatch(r"(raw)?d(4[5-9]|17o)(raw)?(icdes)?", stem(text))
    letter = re.search(r"([dDδΔ∆])[\W_]*[14]", text)
    if not (match and letter):
        return ""
    raw = match[1] or match[3] or "raw" in words(name)
    return ("d" if letter[1] in "dδ" else "D") + match[2].upper() + ("raw" if raw else "")


def _bulk(role: str, names: list[str]) -> list[str]:
    """The columns for a δ13C or δ18O, whose scale may stand anywhere in the name."""
    found = []
    for name in names:
        text = re.sub(r"^delta|permill?e?", lambda m: "d" * (m[0] == "delta"), "".join(words(name)))
        if re.fullmatch(_BULK[role] + "(v?pdb)?" * role.startswith("d13"), text):
            found.append(name)
    return found
