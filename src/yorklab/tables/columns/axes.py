"""Choosing x and y: by those names, as a pair that is often fitted, or else by position."""

import re

from yorklab.tables.columns.choices import Choices, Question
from yorklab.tables.columns.mixtures import Pair, choose_mixture, holds_delta, pairs
from yorklab.tables.columns.names import core, is_nameless, is_uncertainty, stem, words
from yorklab.tables.columns.tracers import heading
from yorklab.tables.messages import quote, quoted

_METHOD = r"(?:thermal(?:optical)?|pm\d*|fine|conc[a-z]*|to[rt]|lc|f)*"
#: For elemental and organic carbon: the whole name, and a word that only mentions it.
_CARBON = {
    "ec": ("ec|elementalcarbon", r"(opt)?(ec|e?bc)f?"),
    "oc": ("oc|organiccarbon", r"(opt)?ocf?"),
}
_NOT_CARBON = re.compile(r"flux|ratio|tc|d?1[3478]\w+|dc13|x?co2")


def choose_carbon(choices: Choices, role: str, kind: str, partner: str = "") -> None:
    """Give a role to elemental ("ec") or organic ("oc") carbon, of the same method as `partner`."""
    names, sure = _carbon(choices, kind, choices.free(choices.order))
    names.sort(key=lambda n: (choices.apart(n, partner), -len({*words(n)} & {*words(partner)})))
    choices.take_best(role, names, sure)


def _carbon(choices: Choices, kind: str, among: list[str]) -> tuple[list[str], bool]:
    """The columns that fit best, and whether they do more than mention that kind of carbon."""
    pool = [
        n for n in among if n in choices.values or (n in choices.text and not is_uncertainty(n))
    ]
    whole = _CARBON[kind][0]
    for pattern in whole, f"{_METHOD}({whole}){_METHOD}":
        if names := [name for name in pool if re.fullmatch(pattern, stem(name))]:
            return names, True

    def mentioned(name: str) -> list[str]:
        if any(map(_NOT_CARBON.fullmatch, core(name))):
            return []
        return [k for k, (_, w) in _CARBON.items() if any(re.fullmatch(w, p) for p in core(name))]

    names = [
        n for n in pool if n in choices.values and mentioned(n) == [kind] and choices.rank(n) < 2
    ]
    return sorted(names, key=lambda n: ("bc" in stem(n), stem(n).startswith("opt"))), False


def choose_axes(choices: Choices) -> None:
    for axis, other in "xy", "yx":
        names = [name for name in choices.values + choices.text if stem(name) == axis]
        names = [name for name in choices.implied_by(f"s{axis}") if name in names] or names
        if other in choices.found:
            names = _beside(choices, names, choices.found[other])
        # R calls a column of row numbers X.
        counts_rows = names[:1] == ["X"] and choices.rank("X") > 0 and "Y" not in choices.values
        choices.take_best(axis, dict.fromkeys(names), sure=not counts_rows)
    if choices.order == choices.numeric and all(map(is_nameless, choices.order)):
        _without_names(choices)
    for axis in "xy":
        choices.take(axis, choices.implied_by(f"s{axis}"))
    _known_pair(choices)
    _by_position(choices, [axis for axis in "xy" if axis not in choices.found])
    x, y = (str(choices.found.get(axis, "")) for axis in "xy")
    if heading(x).gas and holds_delta(choices, y) and Pair(x, y) in pairs(choices, delta=y):
        choices.doubts.append(
            f"The intercept of {quote(y)} against {quote(x)} is not the source's signature. "
            "That needs a Keeling plot, against 1/c: the Keeling page, or `yorklab keeling`."
        )


def _beside(choices: Choices, names: list[str], partner: str) -> list[str]:
    """Those in the same table as `partner`, if there are any."""
    return [name for name in names if not choices.apart(name, partner)] or names


def _known_pair(choices: Choices) -> None:
    """Organic against elemental carbon, or else δ¹³C against its gas."""
    x, y = (str(choices.found.get(axis, "")) for axis in "xy")
    ec, oc = (_carbon(choices, kind, choices.order)[0] for kind in ("ec", "oc"))
    air = pairs(choices)[0]
    filled = all(name and choices.columns[name].count() for name in (air.c, air.delta))
    is_air = filled and air.is_carbon and stem(air.delta) != "d"
    known = []
    if ec and oc:
        known = [ec[0], oc[0]]
    elif is_air:
        known = [air.c, air.delta]
    named = [n for axis, n in zip("xy", (x, y), strict=True) if n and axis not in choices.given]
    if known and named and not {"x", "y"} & choices.given.keys():  # they may be places on a map
        choices.ask(
            f"By their names, {quoted(named)} went before {quoted(known)}: "
            "check which are to be fitted.",
            [dict(zip("xy", known, strict=True))],
        )
    elif ec and oc and (not x or x in ec) and (not y or y in oc):
        choose_carbon(choices, "y", "oc", x)
        choose_carbon(choices, "x", "ec", choices.found.get("y", ""))
    elif is_air and not x and not y:
        choose_mixture(choices, ("x", "y"))


def _by_position(choices: Choices, roles: list[str]) -> None:
    """Measurements with an uncertainty go first, then the others, then times and the like."""
    free = [name for name in choices.free(choices.values) if name not in choices.owners]
    for partner in {"x", "y"} & choices.found.keys():
        free = _beside(choices, free, choices.found[partner])
    ranks = {name: -1 if name in choices.measured else choices.rank(name) for name in free}
    ranks |= {name: 1 for name in free if ranks[name] == 0 and choices.is_likely_error(name)}
    usable = sorted((name for name in free if ranks[name] < 2), key=ranks.__getitem__)
    best = usable[: len(roles)]
    taken = [role for role in roles if choices.take(role, (n for n in free if n in best))]
    if not taken:
        return
    answer = {role: choices.found[role] for role in taken}
    said = " and ".join(f"{role} = {quote(name)}" for role, name in answer.items())
    text = f"{said}: this is only a guess, from the order of the columns."
    if rivals := [name for name in usable[len(roles) :] if ranks[name] == ranks[best[-1]]]:
        choices.candidates = [name for name in free if name in best or name in rivals]
        text += f" Other candidates: {quoted(rivals)}."
    others = [answer | {taken[-1]: name} for name in rivals]
    choices.doubts.append(Question(text, (answer, *others), open=bool(rivals)))


def _without_names(choices: Choices) -> None:
    """Four or five columns are X, sX, Y, sY and rXY, as in IsoplotR, if their sizes agree."""
    order = dict(zip(("x", "sx", "y", "sy", "r"), choices.order, strict=False))
    if len(choices.order) not in (4, 5):
        return
    for axis in "xy":
        values, sigmas = choices.numbers(order[axis]), choices.numbers(order[f"s{axis}"])
        plausible = sigmas.min() >= 0 and sigmas.median() <= values.max() - values.min()
        if not plausible or choices.found.get(axis, order[axis]) != order[axis]:
            return
    if "r" in order and choices.numbers(order["r"]).abs().median() > 1:
        del order["r"]
    taken = [role for role, name in order.items() if choices.take(role, [name])]
    if answer := {role: order[role] for role in taken if role in choices.asked}:
        said = ", ".join(f"{role} = {name}" for role, name in answer.items())
        choices.ask(
            f"The columns have no names, so {said}, with errors of 1σ, is only a guess from "
            "their order.",
            [answer],
        )
