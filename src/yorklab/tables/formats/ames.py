"""NASA Ames and ICARTT files of format index 1001: one independent variable, one row a record."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
import pandas as pd

from yorklab._base import count
from yorklab.tables.columns.names import is_time, is_uncertainty, words
from yorklab.tables.messages import quote, quoted
from yorklab.tables.options import Options
from yorklab.tables.text.header import is_units
from yorklab.tables.text.parsing import read_lines, unique_names
from yorklab.tables.times import add_column, after

# A version tag or a remark may follow, as after the numbers of any line of the header.
_FIRST = re.compile(r"\s*(\d{1,6})[\s,]+([1-4][0-3][0-6]0|1001)\b(?![\s,]*[-+.]?\d).*")
_DATES = re.compile(r"\s*(\d{4})[\s,]+(\d\d?)[\s,]+(\d\d?)[\s,]+\d{4}\b")
_SECONDS = {r"s|secs?|seconds?": 1, r"min|minutes?": 60, r"h|hrs?|hours?": 3600, r"d|days?": 86400}
_SIZE = re.compile(r"(?i)\b(\d|two|three)[- ]?(sigma|σ|s\.?[de]\b)|k ?= ?\d|9\d ?%( c\w+)?")
_LIMITS = {"LLOD_FLAG": "below the lower", "ULOD_FLAG": "above the upper"}


@dataclass
class _Header:
    length: int
    variables: list[str]  # the independent one first
    scales: list[float]
    missing: list[float]
    comments: list[str]


def is_ames(lines: list[str]) -> bool:
    return (
        len(lines) > 7
        and bool(_FIRST.fullmatch(lines[0][:200]))
        and any(char.isalpha() for char in "".join(lines[1:5]))
        and (bool(_DATES.match(lines[6])) or not any(map(str.isdigit, lines[1])))
    )


def read_ames(lines: list[str], options: Options) -> pd.DataFrame:
    """The records, scaled, with missing codes and detection-limit flags as NaN."""
    header = _header(lines)
    names = _names(header)
    start = _DATES.match(lines[6])
    table = _records(lines, header.length, names, options)
    raw = table[names[1:]].astype(float)
    absent = raw == header.missing  # the codes are not scaled
    for key, side in _LIMITS.items():
        beyond = (raw == _flags(header, key)) & ~absent
        absent |= beyond
        if total := int(beyond.sum().sum()):
            options.notes.append(
                f"Read {count(total, 'value')} {side} detection limit as missing, in "
                f"{quoted(raw.columns[beyond.any()])}."
            )
    columns = {names[0]: table[names[0]].to_numpy()}
    for name, factor in zip(names[1:], header.scales, strict=True):
        values = np.where(absent[name], np.nan, raw[name])
        scale = Fraction(repr(factor))  # dividing by 10 rounds better than × 0.1
        exact = max(abs(scale.numerator), scale.denominator) < 2**53
        columns[name] = values * scale.numerator / scale.denominator if exact else values * factor
    table = pd.DataFrame(columns, copy=False)
    _note_flags(table, header, options.notes)
    units = dict(zip(names, map(_unit, names, header.variables), strict=True))
    table.attrs["units"] = {name: unit for name, unit in units.items() if unit}
    if start:
        origin = f"{start[1]}-{int(start[2]):02}-{int(start[3]):02}"
        unit = units[names[0]] or header.variables[0].strip()
        table.attrs["units"][names[0]] = f"{unit} (day 0 is {origin})"
        _add_times(table, header.variables[0], origin, icartt="," in lines[0])
    return table


def _add_times(table: pd.DataFrame, description: str, origin: str, icartt: bool) -> None:
    """Real times, if the independent variable counts from the file's date or from one it names."""
    said = words(description)
    sizes = [size for word in said for unit, size in _SECONDS.items() if re.fullmatch(unit, word)]
    timed = is_time(description) or "ut" in said or icartt
    if named := re.search(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d)?)?", description):
        origin = named[0]
    elif re.search(r"(?i)year|julian|doy|launch|release|take.?off|\b(19|20)\d\d", description):
        return
    if timed and (sizes or icartt):
        size = [*sizes, 1][0]
        seconds = table.iloc[:, 0] * size
        with suppress(ValueError):  # no such date
            add_column(table, after(origin, seconds.round() if size > 60 else seconds), "UTC")


def _tokens(line: str) -> list[str]:
    return line.replace(",", " ").split()


def _header(lines: list[str]) -> _Header:
    length, index = map(int, re.findall(r"\d+", lines[0][:200])[:2])
    if index != 1001:
        raise ValueError(f"This NASA Ames or ICARTT file has format {index}; only 1001 is read")
    rest = iter(enumerate(lines[9:length], start=10))
    try:
        size = int(_numbers(rest, 1)[0])
        scales, missing = _numbers(rest, size), _numbers(rest, size)
        variables = [lines[8]] + [next(rest)[1] for _ in range(size)]
        comments: list[str] = []
        for _ in ("special", "normal"):
            comments += [next(rest)[1] for _ in range(int(_numbers(rest, 1)[0]))]
        complete = size > 0 and next(rest, None) is None
    except StopIteration:
        complete = False
    if not complete:
        raise ValueError(
            f"Line 1 announces a NASA Ames or ICARTT header of {length} lines, but its counts of "
            "variables and comments add up to another length. Correct them, or read the file as "
            f"plain text, unscaled, by giving the line of the column names, as in header={length}"
        )
    return _Header(length, variables, scales, missing, comments)


def _numbers(lines: Iterator[tuple[int, str]], size: int) -> list[float]:
    """The next `size` numbers, which may run over several lines and be followed by a remark."""
    found: list[float] = []
    while len(found) < size:
        number, line = next(lines)
        before = len(found)
        for token in _tokens(re.split(r"[;{!(#]", line)[0])[: size - before]:
            if not re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d\d?)?", token[:80]):
                break
            found.append(float(token))
        if len(found) == before:
            raise ValueError(
                f"Line {number} of the NASA Ames or ICARTT header should hold "
                f"{count(size - before, 'number')}, not {quote(line)}"
            )
    return found


def _names(header: _Header) -> list[str]:
    """The short names on the header's last line, or else the start of each description."""
    last = header.comments[-1].strip(" ,") if header.comments else ""
    names = [name.strip() for name in last.split(",")] if "," in last else last.split()
    described = [re.split(r",| [(\[]", text)[0].strip() for text in header.variables]
    # A last comment may happen to have as many words as there are columns.
    alike = sum(n[:3].lower() in d.lower() for n, d in zip(names, described, strict=False))
    plausible = (alike or "," in last or len(names) > 8) and not is_units(names[1:])
    if len(names) != len(described) or not plausible:
        names = described
    for j, name in enumerate(short := list(names)):  # EBAS repeats a name for each statistic
        statistic = re.search(r"Statistics=([^,]+)", header.variables[j])
        unsaid = statistic and is_uncertainty(statistic[1]) and not is_uncertainty(name)
        if statistic and (name in short[:j] or unsaid):
            names[j] = f"{name} {statistic[1].strip()}"
    return unique_names(names)


def _unit(name: str, description: str) -> str:
    """The unit in a variable's description and, for an uncertainty, any size that it states."""
    if "," in description:
        unit = description.split(",")[1].strip()
    else:
        unit = "".join(re.findall(r"[(\[]([^()\[\]]*)[)\]]", description)[-1:])
    unit = "" if unit.lower() in ("none", "no unit", "n/a", "unitless") else unit
    if is_uncertainty(name) and (size := _SIZE.search(description)) and size[0] not in name + unit:
        return f"{unit}, {size[0]}".lstrip(", ")
    return unit


def _flags(header: _Header, key: str) -> list[float]:
    """Each variable's flag for a detection limit: one for all, or one each."""
    size = len(header.scales)
    for line in header.comments:
        name, _, rest = line.partition(":")
        if name.strip(' "').upper() == key:
            codes = [
                float(token) if re.fullmatch(r"-?\d+\.?\d*", token) else np.nan
                for token in _tokens(rest.replace(";", " "))
            ]
            if len(codes) in (size, size + 1) and not np.isnan(codes[1:]).all():
                return codes[-size:]
            if len(set(known := [code for code in codes if code < 0])) > 1:
                raise ValueError(f"{key} lists {len(known)} flags for {size} variables")
            return (known or codes or [np.nan])[:1] * size
    return [np.nan] * size


def _records(lines: list[str], length: int, names: list[str], options: Options) -> pd.DataFrame:
    first = next((line for line in lines[length : length + 100] if line.strip()), "")
    sep = "," if "," in first else " "
    if len(_tokens(first)) < len(names) and sep == " ":
        _unwrap(lines, length, len(names))
    # Stand-in names: nothing about a real one should keep its column from being numbers.
    stand_ins = [f"variable_{j + 1}" for j in range(len(names))]
    lines[:length] = [""] * (length - 1) + [sep.join(stand_ins)]
    plain = replace(options, sep=sep, decimal=".", header=length, notes=[], sheet=None)
    table = read_lines(lines, plain)
    if list(table.columns) != stand_ins:
        raise ValueError(f"The records do not hold the {len(names)} numbers that the header lists")
    renamed = dict(zip(stand_ins, names, strict=True))
    for note in plain.notes:
        options.notes.append(re.sub(r"variable_\d+", lambda m: renamed.get(m[0], m[0]), note))
    table = table.rename(columns=renamed)
    for name in names:
        if table[name].dtype.kind not in "if":
            numbers = pd.to_numeric(table[name].astype(str), errors="coerce")
            if (numbers.isna() & table[name].notna()).any():
                options.notes.append(
                    f"Column {quote(name)} should hold numbers only; the rest were read as missing."
                )
            table[name] = numbers.astype(float)
    return table


def _unwrap(lines: list[str], start: int, width: int) -> None:
    """Gather each record that runs over several lines on its first."""
    first = start
    record: list[str] = []
    for i in range(start, len(lines)):
        if not record:
            first = i
        record += lines[i].split()
        lines[i] = ""
        if len(record) == width:
            lines[first], record = " ".join(record), []
        elif len(record) > width:
            break
    if record:
        raise ValueError(f"The record that starts on line {first + 1} is not {width} numbers long")


def _note_flags(table: pd.DataFrame, header: _Header, notes: list[str]) -> None:
    """Point to EBAS quality flags on values that are present."""
    raised = np.zeros(len(table), dtype=bool)
    for j, text in enumerate(header.variables):
        if j and text.startswith("numflag"):
            flag = table.iloc[:, j]
            raised |= ((flag > 0) & (flag != 0.999) & table.iloc[:, j - 1].notna()).to_numpy()
    if raised.any():
        notes.append(
            f"The file's flag columns mark {count(int(raised.sum()), 'row')}, the first being row "
            f"{raised.argmax() + 1}. Their values were kept."
        )
