"""Choosing c and δ together: of one gas, and from one of the tables that stand side by side."""

import re
from dataclasses import dataclass

from yorklab.tables.columns.choices import Choices
from yorklab.tables.columns.names import repeat
from yorklab.tables.columns.tracers import CARRIERS, heading, is_delta
from yorklab.tables.messages import quote, quoted

_BACKGROUND = re.compile(r"background|bg|bgd|bkg|bkgd|baseline")
#: Words of a quantity that is computed from a concentration or a δ, but is neither.
_DERIVED = re.compile(r"flux|ratio|excess|source|13|14c|f14c")
#: A heading such as 1/CO2 or d13C*CO2, from a Keeling or Miller/Tans plot in a spreadsheet.
_FORMULA = re.compile(r"^\W*1 ?/|[\w)\]] ?[*×] ?[(\[]?[^\W\d]")
#: In ‰. Methane is hardly ever heavier than the first, nor CO₂ lighter than the second.
_HEAVIEST_METHANE, _LIGHTEST_CO2 = -20, -40


@dataclass(frozen=True)
class Pair:
    """The headings of a concentration and of its δ. One that the table lacks is ""."""

    c: str
    delta: str

    @property
    def gas(self) -> str:
        return heading(self.c).gas or heading(self.delta).gas

    @property
    def tracer(self) -> tuple[str, str]:
        """The gas and the δ. An analyser's bare "Delta" is that of carbon."""
        return self.gas, heading(self.delta).isotope or "δ¹³C"

    @property
    def is_carbon(self) -> bool:
        return self.tracer[1] == "δ¹³C" and self.gas in ("", *CARRIERS["δ¹³C"])

    @property
    def is_usual(self) -> bool:
        """Whether this is δ¹³C of CO₂, which is taken unless the user says otherwise."""
        return self.gas in ("CO₂", "") and self.is_carbon

    @property
    def odd_words(self) -> frozenset[str]:
        """Unknown words in only one of the two: "hp" in both is no more than an analyser's mode."""
        return heading(self.c).unknown ^ heading(self.delta).unknown

    def is_one_gas(self) -> bool:
        c, delta = heading(self.c), heading(self.delta)
        if c.gas and delta.gas:
            return c.gas == delta.gas
        return not (c.gas and delta.isotope) or c.gas in CARRIERS[delta.isotope]

    def answer(self, roles: tuple[str, str]) -> dict[str, str]:
        return {role: name for role, name in zip(roles, (self.c, self.delta), strict=True) if name}


def choose_mixture(choices: Choices, roles: tuple[str, str] = ("c", "delta")) -> None:
    """Give these roles to the best pair that agrees with what the user has named."""
    amounts, deltas = _candidates(choices, background=False)
    for role, error, suited in zip(roles, ("eps", "eta"), (amounts, deltas), strict=True):
        choices.take(role, (name for name in choices.implied_by(error) if name in suited))
    best, *rivals = pairs(choices, *(choices.found.get(role, "") for role in roles))
    answer = best.answer(roles)
    taken = [role for role, name in answer.items() if choices.take(role, [name])]
    said = " and ".join(f"{role} = {quote(answer[role])}" for role in taken)
    answers = [
        {role: name for role, name in pair.answer(roles).items() if role in taken}
        for pair in (best, *rivals)
    ]
    if taken and rivals:
        offered = dict.fromkeys(name for other in answers[1:] for name in other.values())
        others = quoted(choices.free(offered))
        tracers = {pair.tracer for pair in (best, *rivals)}
        is_open = len(tracers) > 1 and not best.is_usual and bool(best.c and best.delta)
        if is_open:
            text = f"The table holds more than one tracer: besides {said}, it has {others}."
        else:
            text = (
                f"{said} {'were' if taken[1:] else 'was'} taken, but the table also has {others}."
            )
        choices.ask(text, answers, open=is_open)
    elif taken and _has_odd_size(choices, best):
        choices.ask(
            f"{quote(best.delta)} names no gas, and its values are unusual for {best.gas}. Check "
            f"that it is the δ of {quote(best.c)}.",
            answers,
        )
    elif taken and _is_unsure(choices, best, [answer[role] for role in taken]):
        names = "their names" if taken[1:] else "its name"
        choices.ask(f"{said}: this is a guess from {names}.", answers)
    elif not best.is_one_gas():
        choices.doubts.append(
            f"By their names, {quote(best.c)} and {quote(best.delta)} are not of the same gas."
        )


def pairs(choices: Choices, c: str = "", delta: str = "") -> list[Pair]:
    """The best pair with this c or this δ, if either is given, and then its rivals."""
    amounts, deltas = _candidates(choices, background=False)
    amounts, deltas = [str(c)] if c else amounts, [str(delta)] if delta else deltas
    if c and delta:
        return [Pair(amounts[0], deltas[0])]
    found = [Pair(a, d) for a in amounts for d in deltas if a != d and Pair(a, d).is_one_gas()]
    if not found:  # half a pair, so that only the other half has to be asked for
        found = [Pair("", d) for d in deltas if not c] or [Pair(a, "") for a in amounts]
    found.sort(key=lambda pair: _demerits(choices, pair))
    if not found:
        return [Pair("", "")]
    best, *others = found
    chosen = [best]
    for pair in others:
        if _is_rival(choices, pair, chosen):
            chosen.append(pair)
    return chosen


def _is_rival(choices: Choices, pair: Pair, chosen: list[Pair]) -> bool:
    """Whether a pair is another version of the best one's c or δ, or the best of another tracer."""
    best = chosen[0]
    if {pair.c, pair.delta} & set(choices.text) or heading(pair.delta).averaged:
        return False
    known_delta = pair.delta in (other.delta for other in chosen)
    # CO₂ is what users expect, so it never loses in silence.
    overruled = heading(pair.c).gas == "CO₂" and best.gas != "CO₂"
    if known_delta and _misfits(choices, pair) > _misfits(choices, best) and not overruled:
        return False
    if pair.tracer != best.tracer:
        return pair.tracer not in (other.tracer for other in chosen)
    known_c = pair.c in (other.c for other in chosen)
    return not known_delta or (pair.delta == best.delta and not known_c)


def holds_delta(choices: Choices, name: str) -> bool:
    return is_delta(name, choices.units.get(name, ""), choices.numbers(name).median() < 0)


def _candidates(choices: Choices, background: bool) -> tuple[list[str], list[str]]:
    """The columns that could be a concentration, and those that could be a δ.

    Plainly named columns of text are among them: a role never passes over one that is unreadable.
    """
    amounts, deltas = [], []
    for name in dict.fromkeys(choices.values + choices.text):
        parts = heading(name)
        if not (parts.gas or parts.says_amount or parts.hints_at_delta):
            continue
        if (
            any(map(_BACKGROUND.fullmatch, parts.rest)) != background
            or any(map(_DERIVED.fullmatch, parts.rest))
            or _FORMULA.search(name)
            or choices.rank(name) == 2
            or _is_error(choices, name)
            or (parts.unknown and name not in choices.values)
        ):
            continue
        if holds_delta(choices, name):
            deltas.append(name)
        elif not parts.says_delta and (parts.gas or (parts.says_amount and not parts.unknown)):
            amounts.append(name)
    # A bare "delta" with other words, as in delta_T, is a δ only for want of a better.
    named = [d for d in deltas if heading(d).isotope or heading(d).gas or not heading(d).unknown]
    return amounts, named or deltas


def _is_error(choices: Choices, name: str) -> bool:
    """Whether a column is an uncertainty: by its name, by the user's word, or by its values.

    "Stabw δ13C", small and positive after "δ13C", is one in a language that we do not know.
    """
    if name in choices.owners or name in map(choices.given.get, ("eps", "eta")):
        return True
    return bool(heading(name).unknown) and choices.is_likely_error(name)


def _misfits(choices: Choices, pair: Pair) -> tuple[bool, bool, bool]:
    """What speaks against two columns being a pair at all, the gravest first."""
    apart = choices.apart(pair.c, pair.delta)
    return apart, _is_implausible(choices, pair), not heading(pair.c).gas


def _demerits(choices: Choices, pair: Pair) -> tuple[int, ...]:
    """What speaks against a pair, the gravest first. Among equals, the table's order decides."""
    c, delta = heading(pair.c), heading(pair.delta)
    return (
        *_misfits(choices, pair),
        not pair.is_usual,
        c.averaged or delta.averaged,
        len(pair.odd_words),
        repeat(pair.c) != repeat(pair.delta),
        c.isotope not in ("", delta.isotope),
        "raw" in c.rest | delta.rest,
        "12" in c.rest,  # which leaves out the heavy molecules
        not {"dry", "d"} & c.rest,
        len(c.rest) + len(delta.rest),
    )


def _is_implausible(choices: Choices, pair: Pair) -> bool:
    """Whether a δ¹³C that names no gas is unlikely to be of this one, as by its size."""
    gas_unnamed = bool(pair.delta) and not heading(pair.delta).gas
    lacks_carbon = pair.tracer[1] == "δ¹³C" and not pair.is_carbon
    return (gas_unnamed and lacks_carbon) or _has_odd_size(choices, pair)


def _has_odd_size(choices: Choices, pair: Pair) -> bool:
    """Whether a δ¹³C that names no gas is too heavy for this methane, or too light for this CO₂."""
    if heading(pair.delta).gas or not (pair.gas and pair.is_carbon):
        return False
    size = choices.numbers(pair.delta).median()
    return bool(size > _HEAVIEST_METHANE if pair.gas == "CH₄" else size < _LIGHTEST_CO2)


def _is_unsure(choices: Choices, pair: Pair, taken: list[str]) -> bool:
    """Whether a column was taken that is only probably what it was taken for."""
    c, delta = heading(pair.c), heading(pair.delta)
    lettered = any(name in ("C", "d", "D") for name in taken)  # °C, a depth, a diameter
    odd = any(heading(name).unknown & pair.odd_words for name in taken)
    other_gas = bool(delta.gas and not c.gas and c.unknown)
    likeliest_gas = pairs(choices, delta=pair.delta)[0].gas if pair.delta in taken else ""
    elsewhere = likeliest_gas not in (pair.gas, "")
    return lettered or odd or other_gas or elsewhere


def offer_background(choices: Choices) -> None:
    """Name the columns that hold the background of the gas in use. They are never used unasked."""
    used = Pair(*(str(choices.found.get(role, "")) for role in ("c", "delta")))
    amounts, deltas = _candidates(choices, background=True)
    offers = [
        Pair(c, delta)
        for c in amounts
        for delta in deltas
        if Pair(c, delta).is_one_gas()
        and Pair(c, delta).gas in (used.gas, "")
        and heading(delta).isotope == heading(used.delta).isotope
    ]
    roles = "c_background", "delta_background"
    if offers and not choices.found.keys() & set(roles):
        choices.ask(
            f"{quote(offers[0].c)} and {quote(offers[0].delta)} look like the background, but were "
            "not used. If the background changes, a fit that ignores it gives a wrong source.",
            [pair.answer(roles) for pair in offers],
        )
