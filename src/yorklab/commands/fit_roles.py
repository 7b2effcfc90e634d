"""Which column takes which role in `yorklab fit` and `yorklab keeling`, and saying so."""

import re
from argparse import Namespace
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from yorklab import tables
from yorklab._base import listing
from yorklab.commands.fit_options import in_shell, typed
from yorklab.lines.inputs import lookup

BACKGROUND = "c_background", "delta_background"


@dataclass(frozen=True)
class Roles:
    """What a fit is given, by role, and the same in words."""

    values: dict[str, Any]  # numbers, or the names of columns; errors are 1σ
    words: dict[str, str]  # "CO2_sd (2σ)"
    checks: list[str]  # lines that put the doubts about them

    def __str__(self) -> str:
        return ", ".join(f"{role} = {words}" for role, words in self.words.items())


def settle(
    a: Namespace, table: pd.DataFrame, sigmas: Mapping[str, str], others: Sequence[str] = ()
) -> Roles:
    """The columns of a fit. It stops with a question where it cannot tell which are meant.

    `sigmas` gives the role that each uncertainty belongs to. One that has to be converted to 1σ is
    added to the table as a new column.
    """
    roles = [*sigmas.values(), *sigmas, *others, *(f"{role}_n" for role in sigmas)]
    given = {r: _column_or_number(r, text, table) for r in roles if (text := getattr(a, r))}
    named = {role: name for role, name in given.items() if isinstance(name, str)}
    numbers = given.keys() - named.keys()
    asked = [role for role in roles if not {role, role.removesuffix("_n")} & numbers]
    asked += [role for role in named if role not in asked]
    guess = tables.guess_columns(table, asked, given=named)
    found = {**guess.columns, **given}
    _stop_if_unsettled(table, guess, [role for role in sigmas.values() if role not in given])

    values: dict[str, Any] = {role: found[role] for role in roles if role in found}
    words = {role: str(value) for role, value in values.items()}
    settled = set()  # the doubts that a --…-kind answers
    for role, of in sigmas.items():
        readings = values.pop(f"{role}_n", None)
        if role not in found:
            if readings is not None:
                raise ValueError(f"--{role}-n needs the scatter that it divides: give --{role}")
            continue
        if kind := getattr(a, f"{role}_kind"):
            kind = re.sub(r"(?i)^([\d.]+)[a-zσ]* ?(%?)$", r"\1σ \2", kind).strip()
            settled |= {
                d for d in guess.remarks if d == guess.unclear.get(role) or "they differ" in d
            }
        elif role in guess.unclear:
            raise ValueError(f"{guess.unclear[role]} Say what it holds, as in --{role}-kind 2s")
        kind = kind or guess.kinds.get(role, "1σ")
        words[role] += f" ({kind})"
        if kind != "1σ" or readings is not None:
            spread, measured, n = (
                lookup(role, v, table) for v in (found[role], found[of], readings)
            )
            values[role] = f"{found[role]}, as the 1σ of {of}"
            table[values[role]] = tables.to_sigma(spread, kind, measured, n)
    for role, name in named.items():
        if table[name].dtype.kind == "m":
            table[name] = table[name].dt.total_seconds()
            words[role] += " (in seconds)"
    checks = [f"CHECK: {in_shell(a, remark)}" for remark in guess.remarks if remark not in settled]
    return Roles(values, words, _questions(a, guess) + checks)


def _stop_if_unsettled(table: pd.DataFrame, guess: tables.Guess, sought: list[str]) -> None:
    if guess.unreadable:
        raise ValueError(" ".join(guess.unreadable.values()))
    if guess.candidates:
        raise ValueError(
            f"several columns could be fitted: {listing(map(repr, guess.candidates), 30)}. "
            f"Which do you mean? Choose with {' and '.join(f'--{role}' for role in sought)}"
        )
    for role in sought:
        if role not in guess.columns:
            raise ValueError(
                f"no column looks like {role}; name one with --{role}. "
                f"The columns are {listing(map(repr, table), 30)}"
            )
    for question in guess.questions:
        if question.open:
            choices = "".join(f"\n  {_flags(answer)}" for answer in question.answers)
            raise ValueError(f"{question.text} Which do you mean? Add one of these:{choices}")


def _questions(a: Namespace, guess: tables.Guess) -> list[str]:
    """Each question, with the flags that would answer it."""
    lines = []
    for question in guess.questions:
        lines.append(f"CHECK: {in_shell(a, question.text)}")
        for answer in question.answers[:6]:
            purpose = "confirm" if answer.items() <= guess.columns.items() else "change"
            lines.append(f"       To {purpose} this, add: {_flags(answer)}")
    return lines


def _flags(answer: Mapping[str, str]) -> str:
    if set(answer) == set(BACKGROUND):
        return "--background " + " ".join(typed(answer[role]) for role in BACKGROUND)
    return " ".join(
        f"--{role.replace('_', '-')} {typed(name or 0)}" for role, name in answer.items()
    )


def _column_or_number(role: str, text: str, table: pd.DataFrame) -> str | float:
    flag = "--background" if role in BACKGROUND else f"--{role.replace('_', '-')}"
    if text in table:
        return text
    if re.fullmatch(r"-?\d*,\d+", text):
        raise ValueError(f"{flag}: write {text} with a decimal point, and with no commas")
    try:
        return float(text)
    except ValueError:
        lookup(flag, text, table)  # raises, and lists the columns
        raise


def find_times(a: Namespace, table: pd.DataFrame, roles: Roles, needed: bool) -> str | None:
    """The column of times beside the measurements. If it is `needed`, doubts are put."""
    if named := a.night or a.time:
        lookup("--night" if a.night else "--time", named, table)  # raises, and lists the columns
    measured = {r: v for r, v in roles.values.items() if r in ("y", "delta") and isinstance(v, str)}
    guess = tables.guess_columns(table, ["time"], given={**measured, "time": named or None})
    if needed and "time" not in guess.columns:
        absent = "no column holds dates and times, so there are no nights or windows"
        raise ValueError(guess.unreadable.get("time", absent))
    if needed:
        roles.words["time"] = guess.columns["time"]
        roles.checks.extend(_questions(a, guess))
    return guess.columns.get("time")
