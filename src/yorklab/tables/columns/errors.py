"""Choosing the uncertainties and their correlation, and naming unused look-alikes."""

import re

from yorklab.tables.columns import contents
from yorklab.tables.columns.choices import Choices
from yorklab.tables.columns.correlation import has_remark, is_bare, names_pair, pair_words
from yorklab.tables.columns.names import COUNT, affix, core, has_word, stem, words
from yorklab.tables.columns.tracers import heading
from yorklab.tables.columns.uncertainty import is_limit, lone_scale, sigma_kind
from yorklab.tables.messages import quote, quoted

#: The role of each uncertainty, and that of its measurement.
ERRORS = {"sx": "x", "sy": "y", "wx": "x", "wy": "y", "eps": "c", "eta": "delta"}
#: The role of each count of readings, and that of the standard deviation which it divides.
COUNTS = {f"{role}_n": role for role in ("sx", "sy", "eps", "eta")}
_SYMBOLS = {"eps": "eps|epsilon|ε", "eta": "eta|η"}
_DEVIATION = re.compile(r"[12]?r?sd|std|stdd?ev|sdev|dev|deviation|cv")


def choose_uncertainty(choices: Choices, role: str, weights_apart: bool) -> None:
    """Take the uncertainty of the role's measurement, if its name is understood and suits."""
    measured, settled = choices.found[ERRORS[role]], role in choices.found
    for name in [choices.found[role]] if settled else choices.free(_own(choices, role)):
        described = choices.with_unit(name), choices.with_unit(measured)
        try:
            kind = sigma_kind(*described)
        except ValueError as error:
            if settled:
                choices.unclear[role] = f"{error}."
                choices.doubts.append(f"{error}.")
            else:
                choices.ask(f"{error}. It was not used.", [{role: name}])
            continue
        if is_limit(*described):
            use = "taken as 2σ" if settled else "not used"
            why = "they are wider than 2σ where they rest on few readings"
            text = f"The 95% limits in {quote(name)} were {use}: {why}."
            choices.ask(text, [] if settled else [{role: name}])
            if not settled:
                continue
        # The variance of n readings is not that of their mean.
        unfit = kind == "variance" and (role in _SYMBOLS or bool(_count(choices, name, measured)))
        if role in ("wx", "wy"):
            unfit = kind != "weight"
        elif kind == "weight":
            unfit = weights_apart or role in _SYMBOLS
        if settled or (not unfit and choices.take(role, [name])):
            choices.kinds[role] = kind
            if kind in ("1σ", "2σ") and choices.dwarfs(name, measured):
                choices.doubts.append(
                    f"{quote(name)} is far larger than {quote(measured)} itself. Is it in "
                    "percent, in ppm, or in units of the last digit?"
                )
            elif unit := lone_scale(*described):
                choices.doubts.append(
                    f"{quote(name)} is in {unit}, but {quote(measured)} names no such unit. "
                    f"If that means {unit} of the value, convert the column to percent."
                )
            return


def _own(choices: Choices, role: str) -> list[str]:
    """The uncertainties of a role's measurement, standard errors first."""
    names = choices.owned_by(choices.found[ERRORS[role]])
    if role in _SYMBOLS:
        names += [name for name in choices.numeric if re.fullmatch(_SYMBOLS[role], stem(name))]
    else:
        names += [name for name in choices.owned_by("") if affix(name, role[1])]
    names.sort(key=lambda n: (not has_word(n, "se", "sem", "stderr"), choices.order.index(n)))
    return names


def _count(choices: Choices, spread: str, measured: str) -> str:
    """How many readings a spread rests on: a count named for its measurement, or a bare one."""
    counts = {
        name: "".join(word for word in core(name) if not COUNT.fullmatch(word))
        for name in choices.values
        if any(map(COUNT.fullmatch, core(name)))
        and not choices.apart(name, spread)
        and contents.could_be_counts(choices.numbers(name))
    }
    named = [name for name, of in counts.items() if of == stem(str(measured))]
    bare = [name for name, of in counts.items() if not of]
    following = [n for n in choices.after(spread, 1) if n in counts and counts[n] in stem(spread)]
    return next(iter(named or following or (bare if len(bare) == 1 else [])), "")


def offer_counts(choices: Choices) -> None:
    """Offer a standard deviation or variance together with its count, as the error of a mean.

    That is never taken unasked: it holds only if the readings are independent of one another.
    """
    offer: dict[str, str] = {}
    for count, role in COUNTS.items():
        measured = choices.found.get(ERRORS[role])
        if count not in choices.asked or count in choices.found or measured is None:
            continue
        for name in [choices.found[role]] if role in choices.found else _own(choices, role):
            of_readings = has_word(str(name), "vari", "var", "variance") or any(
                map(_DEVIATION.fullmatch, words(str(name)))
            )
            if of_readings and (readings := _count(choices, name, measured)):
                offer |= {role: name, count: readings}
                break
    spreads = [name for role, name in offer.items() if role in ERRORS]
    counts = dict.fromkeys(name for role, name in offer.items() if role in COUNTS)
    if offer:
        used = "was not used" if choices.free(spreads) else "was taken as the error itself"
        choices.ask(
            f"The scatter of single readings, in {quoted(spreads)}, {used}. With the number of "
            f"readings, in {quoted(counts)}, it gives the error of each mean: the standard "
            "deviation divided by √n.",
            [offer],
        )


def choose_correlation(choices: Choices) -> None:
    """Take the one that names x and y, or a bare one that follows them."""
    x, y = str(choices.found["x"]), str(choices.found["y"])
    pool = [name for name in choices.values if name in choices.measured or name in (x, y)]
    plain = stem(x) + stem(y) in ("xy", "yx")

    def belongs(name: str) -> bool:
        if pair_words(name):
            return names_pair(name, x, y, pool)
        if is_bare(name) and not plain:  # R may be anything, unless it follows their errors
            return {"sx", "sy"} <= choices.found.keys() and name in _beside_pair(choices)
        before = [n for n in pool if choices.order.index(n) < choices.order.index(name)]
        return plain or {x, y} == set(before[-2:] if before[1:] else pool)

    names = list(filter(belongs, choices.correlations))
    several = len(choices.measured) > 2 * len(choices.correlations)
    unsure = not plain and any(is_bare(n) or (several and not pair_words(n)) for n in names[:1])
    if not names and choices.measured in ([x, y], [y, x]) and len(choices.correlations) == 1:
        names, unsure = list(filter(has_remark, choices.correlations)), True
    if choices.take("r", names) and unsure:
        choices.ask(
            f"{quote(names[0])} was taken as the correlation of the errors of {quote(x)} and "
            f"{quote(y)} only for where it stands.",
            [{"r": names[0]}, {"r": ""}],
        )
    if "r" not in choices.found:
        names = choices.correlations + _unnamed_correlations(choices)
    if "r" not in choices.given and (names := choices.unexplained(names)):
        # A covariance is no correlation until it is divided by both errors.
        usable = [name for name in names if not _is_covariance(name)]
        choices.ask(_unused(names, "a correlation"), [{"r": name} for name in usable])


def _beside_pair(choices: Choices) -> list[str]:
    """The columns of numbers among x, y and their errors, and the next one after them."""
    used = (choices.found.get(role) for role in ("x", "y", "sx", "sy"))
    places = [choices.numeric.index(name) for name in used if name in choices.numeric]
    return choices.numeric[min(places) : max(places) + 2] if places else []


def _unnamed_correlations(choices: Choices) -> list[str]:
    """Columns within ±1 beside a pair that has errors, whatever they are called; covariances."""
    lacking = any(role in choices.asked and role not in choices.found for role in ("sx", "sy"))
    beside = [] if lacking else _spare(choices, _beside_pair(choices))
    within = [name for name in beside if contents.could_be_correlations(choices.numbers(name))]
    return within + [name for name in choices.values if _is_covariance(name)]


def _is_covariance(name: str) -> bool:
    return bool(re.match(r"cov(ar[a-z]*)?(xy)?\b", " ".join(words(name))))


def _spare(choices: Choices, names: list[str]) -> list[str]:
    """Those that are unused, and not known as something else: a label, another measurement."""

    def is_tracer(name: str) -> bool:
        parts = heading(name)
        return bool(parts.gas or parts.isotope) and all(map(str.isdigit, parts.unknown))

    return [
        name
        for name in choices.unexplained(names)
        if name in choices.values
        and not (name in choices.measured or name in choices.owners)
        and not (choices.rank(name) == 2 or is_tracer(name))
    ]


def review_uncertainties(choices: Choices) -> None:
    """Name the unused uncertainties: those of other measurements only if one is lacking."""
    roles = [role for role in choices.asked if role in ERRORS and role not in choices.given]
    roles = [role for role in roles if ERRORS[role] in choices.found]
    served = {ERRORS.get(role) for role in choices.found}
    lacking = [role for role in roles if ERRORS[role] not in served and role[0] != "w"]
    answers = [
        {role: name}
        for role in roles
        for name in choices.unexplained(choices.owned_by(choices.found[ERRORS[role]], ""))
        if choices.owners[name] or role in lacking
    ]
    names = [name for answer in answers for name in answer.values()]
    names += choices.owned_by("") if roles else []
    if lacking and not choices.explained & set(choices.owners):
        names += [name for name, owner in choices.owners.items() if choices.free([owner])]
    if names := choices.unexplained(names):
        choices.ask(_unused(names, "an uncertainty"), answers)
    if offer := _unnamed_uncertainties(choices, lacking):
        text = _unused(list(offer.values()), "an uncertainty")
        choices.ask(f"{text} The values are positive, and small beside the measurement.", [offer])
    by_size = {k[0]: choices.found[role] for role, k in choices.kinds.items() if role in roles}
    if {"1", "2"} <= by_size.keys():
        choices.doubts.append(
            f"By their names, {quote(by_size['1'])} holds 1σ but {quote(by_size['2'])} 2σ: "
            "check that they differ."
        )


def _unnamed_uncertainties(choices: Choices, roles: list[str]) -> dict[str, str]:
    """For each role, small positive values right after its measurement, whatever they are called.

    Two measurements side by side may be followed by their two errors, and a column that is named
    after its measurement may stand anywhere.
    """
    measured = {role: choices.found[ERRORS[role]] for role in roles}
    measured = {
        r: of for r, of in measured.items() if of in choices.values and not choices.rank(of)
    }

    def named_after(name: str) -> str:
        """Of "OC" and "total OC", "Stabw total OC" is named after the longer."""
        found = [of for of in measured.values() if choices.is_namesake(name, of)]
        return max(found, key=len, default="")

    def at(step: int) -> dict[str, str]:
        offer: dict[str, str] = {}
        for role, of in measured.items():
            namesakes = [name for name in choices.values if named_after(name) == of]
            neighbours = [name for name in choices.after(of, step) if not named_after(name)]
            for name in _spare(choices, namesakes + neighbours):
                if choices.could_be_errors(name, of):
                    offer.setdefault(role, name)
        return offer

    adjacent = any(b in choices.after(a, 1) for a in measured.values() for b in measured.values())
    return at(2) if adjacent and len(at(2)) == 2 else at(1)


def _unused(names: list[str], what: str) -> str:
    looks, was = ("each look", "were") if names[1:] else ("looks", "was")
    return f"{quoted(names)} {looks} like {what}, but {was} not used."
