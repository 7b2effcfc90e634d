"""Choosing rows by a typed condition, which is compared and never evaluated."""

import operator
import re

import pandas as pd

from yorklab._base import Mask, one_of
from yorklab.tables.text.cells import any_number, number

_COMPARE = {
    "=": operator.eq,
    "≠": operator.ne,
    "<": operator.lt,
    "≤": operator.le,
    ">": operator.gt,
    "≥": operator.ge,
}
OPERATORS = (*_COMPARE, "contains")


def filter_rows(table: pd.DataFrame, column: str, op: str, text: str) -> Mask:
    """Which rows of a table meet the condition `column op text`.

    Parameters
    ----------
    table : DataFrame
        The measurements.
    column : str
        A column of numbers, dates or text. A missing value meets no condition.
    op : {"=", "≠", "<", "≤", ">", "≥", "contains"}
        "contains" ignores case; the other comparisons of text do not.
    text : str
        As typed; it is compared, never evaluated. A date without a time stands for that whole day.

    Returns
    -------
    array of bool
        One for each row.
    """
    one_of("op", op, OPERATORS)
    if column not in table.columns:
        raise ValueError(f"The table has no column {column!r}")
    values, text = table[column], str(text).strip()
    present = values.notna().to_numpy()
    if op == "contains":
        met = values.astype(str).str.casefold().str.contains(text.casefold(), regex=False)
    elif pd.api.types.is_bool_dtype(values):
        met = _COMPARE[op](values.astype(str).str.casefold(), text.casefold())
    elif pd.api.types.is_numeric_dtype(values):
        met = _COMPARE[op](values, _number(text, column))
    elif pd.api.types.is_datetime64_any_dtype(values):
        met = _COMPARE[op](*_times(values, text, column))
    else:
        met = _COMPARE[op](values.astype(str), text)
    return present & met.to_numpy(dtype=bool, na_value=False)


def _number(text: str, column: str) -> float:
    if re.fullmatch(r"[+-]?\d{1,18}", text):
        return int(text)  # exact, for long identifiers
    if "," in text and None not in (number(text, "."), number(text, ",")):
        raise ValueError(f"{text!r} could be two numbers: use a decimal point and no separators")
    if (value := any_number(text)) is None:
        raise ValueError(f"{column!r} holds numbers, and {text!r} is not one")
    return value


def _times(values: pd.Series, text: str, column: str) -> tuple[pd.Series, pd.Timestamp]:
    """The column and the typed moment, made comparable."""
    problem = f"{column!r} holds dates: type one like 2024-03-31 or 2024-03-31 18:30, not {text!r}"
    if not re.match(r"\d{4}-\d\d?-\d\d?([T ]\d|$)", text):
        raise ValueError(problem)
    try:
        moment = pd.Timestamp(text)
    except ValueError:
        raise ValueError(problem) from None
    if moment.tz is None:
        values = values.dt.tz_localize(None)
    elif values.dt.tz is None:
        moment = moment.tz_localize(None)
    return (values if len(text) > 10 else values.dt.normalize()), moment
