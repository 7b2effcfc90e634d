"""Which column plays which role, for a program and for a front end."""

from collections.abc import Iterable, Mapping

import pandas as pd

from yorklab._base import one_of, warn
from yorklab.tables.columns import analyses, axes, errors, mixtures
from yorklab.tables.columns.analyses import ISOTOPES, LABELS
from yorklab.tables.columns.choices import Choices, Guess, Question
from yorklab.tables.columns.contents import unreadable
from yorklab.tables.columns.errors import COUNTS, ERRORS
from yorklab.tables.columns.names import has_word
from yorklab.tables.messages import quote
from yorklab.tables.text.dates import has_clock

ROLES = (
    *("c", "delta", "ec", "oc", "x", "y", "r", *ERRORS, "time", *LABELS, *ISOTOPES),
    *(*COUNTS, "c_background", "delta_background"),
)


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
    return _guess(table, roles, given, weights_apart=False)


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
    guess = _guess(table, roles, given, weights_apart=True)
    warn(guess.doubts)
    return guess.columns


def _guess(
    table: pd.DataFrame,
    roles: Iterable[str],
    given: Mapping[str, str | None] | None,
    weights_apart: bool,
) -> Guess:
    asked = [roles] if isinstance(roles, str) else list(roles)
    said = {role: name for role, name in (given or {}).items() if name is not None}
    named = {role: name for role, name in said.items() if name != "" or name in table}
    for role in [*asked, *said]:
        one_of("role", role, ROLES)
    for role, name in named.items():
        if name not in table.columns:
            raise ValueError(f"The table has no column {name!r} to use as {role}")
    choices = Choices(table, asked, named, empty=said.keys() - named.keys())
    _hand_out(choices, weights_apart)

    found = {role: choices.found[role] for role in asked if role in choices.found}
    may_be_text = set(LABELS) if found.get("time") in choices.unread else {*LABELS, "time"}
    faults = {
        role: why
        for role, name in found.items()
        if role not in may_be_text and (why := unreadable(table, name))
    }
    columns = {role: name for role, name in found.items() if role not in faults}
    texts = (doubt.text if isinstance(doubt, Question) else doubt for doubt in choices.doubts)
    return Guess(
        columns=columns,
        kinds={role: kind for role, kind in choices.kinds.items() if role in columns},
        doubts=tuple(dict.fromkeys([*faults.values(), *texts])),
        candidates=tuple(choices.candidates),
        unclear=choices.unclear,
        questions=tuple(doubt for doubt in choices.doubts if isinstance(doubt, Question)),
        remarks=tuple(dict.fromkeys(doubt for doubt in choices.doubts if isinstance(doubt, str))),
        unreadable=faults,
    )


def _hand_out(choices: Choices, weights_apart: bool) -> None:
    """The measurements first, and then what belongs to them."""
    wanted = {*choices.asked, *(ERRORS[role] for role in choices.asked if role in ERRORS)}
    _choose_for_analyses(choices)
    if wanted & {"c", "delta"}:
        mixtures.choose_mixture(choices)
    if "c_background" in wanted:
        mixtures.offer_background(choices)
    for role, other in ("ec", "oc"), ("oc", "ec"):
        if role in wanted:
            axes.choose_carbon(choices, role, role, str(choices.found.get(other, "")))
    if wanted & {"x", "y", "r"}:
        axes.choose_axes(choices)
    _note_different_tables(choices)
    for role, measured in ERRORS.items():
        if role in wanted and measured in choices.found:
            errors.choose_uncertainty(choices, role, weights_apart)
    if "r" in wanted and {"x", "y"} <= choices.found.keys():
        errors.choose_correlation(choices)
    if "time" in wanted:
        _choose_time(choices)
    errors.offer_counts(choices)
    errors.review_uncertainties(choices)


def _choose_for_analyses(choices: Choices) -> None:
    settled = {**choices.given, **dict.fromkeys(choices.empty)}
    for role, names in analyses.choose(choices.table, choices.asked, settled).items():
        if choices.take(role, names[:1]) and names[1:]:
            choices.doubts.append(Question.among(role, names, analyses.reason(role, names[0])))


def _choose_time(choices: Choices) -> None:
    """Times of the measurements' own table: with a clock before bare days, starts before ends."""
    measured = choices.found.get("delta", choices.found.get("y", ""))

    def demerits(name: str) -> tuple[bool, ...]:
        clock = has_clock(choices.columns[name])
        return choices.apart(name, measured), not clock, has_word(name, "end", "stop")

    dates = [name for name, column in choices.columns.items() if column.dtype.kind == "M"]
    dates.sort(key=demerits)
    unread = [name for name in choices.unread if name in choices.text]
    best = [name for name in dates if demerits(name) == demerits(dates[0])]
    choices.take_best("time", best or [name for name in unread if name not in choices.numeric])


def _note_different_tables(choices: Choices) -> None:
    for roles in ("x", "y"), ("c", "delta"):
        one, other = (choices.found.get(role, "") for role in roles)
        if choices.apart(one, other):
            first, second = (choices.columns[choices.blocks[name]] for name in (one, other))
            if not first.equals(second):
                choices.doubts.append(
                    f"{quote(one)} and {quote(other)} seem to belong to two tables that stand "
                    "side by side. Check that each row holds one and the same sample in both."
                )
