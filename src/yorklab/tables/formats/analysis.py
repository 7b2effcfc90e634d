"""A dashboard's settings and table in one versioned JSON file, alone or inside a report."""

import json
import re
from typing import Any

import numpy as np
import pandas as pd

from yorklab.tables.messages import quote
from yorklab.tables.source import MAX_BYTES, check_size

FORMAT = "yorklab-analysis"
VERSION = 1
REPORT_VERSION = 1
_START = re.compile(rb'(\xef\xbb\xbf)?\s*\{.*?"format"\s*:\s*"yorklab-analysis"', re.DOTALL)
_REPORT = re.compile(
    rb'(?:\xef\xbb\xbf)?\s*<!doctype html>.*?<meta name="yorklab-report" content="([^"]*)"',
    re.DOTALL | re.IGNORECASE,
)
_INCLUDED = re.compile(rb'<script type="application/json" id="yorklab-analysis">([^<]*)')
_PLAIN = re.compile(r"bool(ean)?|[uU]?[iI]nt(8|16|32|64)|[fF]loat(32|64)|object|str(ing)?")
_HOLDS = {"b": (bool,), "f": (int, float, str), "O": (bool, int, float, str)}
_TIME = re.compile(r"(datetime|timedelta)64\[(s|ms|us|ns)\]")


def save_analysis(dashboard: str, settings: dict[str, Any], table: pd.DataFrame) -> bytes:
    """A dashboard's work as one JSON file, which `load_analysis` opens.

    Parameters
    ----------
    dashboard : str
        The dashboard's name.
    settings : dict
        Its settings, as values that JSON can hold.
    table : DataFrame
        Its data, saved with its types, index and `attrs`.

    Returns
    -------
    bytes
    """
    numbered = table.index.equals(pd.RangeIndex(len(table))) and table.index.name is None
    levels = [] if numbered else map(table.index.get_level_values, range(table.index.nlevels))
    try:
        document = {
            "format": FORMAT,
            "version": VERSION,
            "dashboard": dashboard,
            "settings": settings,
            "table": {
                "rows": len(table),
                "attrs": table.attrs,
                "index": [_pack(level.name, pd.Series(level)) for level in levels],
                "columns": [_pack(name, column) for name, column in table.items()],
            },
        }
        data = json.dumps(document, separators=(",", ":"), default=_builtin).encode()
    except TypeError as error:
        raise ValueError(f"The analysis cannot be saved: {error}") from None
    if len(data) > MAX_BYTES:
        raise ValueError(
            f"The saved analysis would take {len(data) / 1e6:,.0f} MB, and only "
            f"{MAX_BYTES / 1e6:.0f} MB can be opened again. Leave out the columns not in use."
        )
    return data


def is_analysis(data: bytes) -> bool:
    """Whether a file is meant as a saved analysis or a report, even a damaged one.

    Parameters
    ----------
    data : bytes
        The file's content.

    Returns
    -------
    bool
    """
    start = bytes(data[:4096])
    return bool(_START.match(start) or _REPORT.match(start))


def load_analysis(data: bytes) -> tuple[str, dict[str, Any], pd.DataFrame]:
    """Open a saved analysis, or the one in a report.

    A damaged file, one of a newer version and a report without its data raise ValueError.

    Parameters
    ----------
    data : bytes
        The file's content.

    Returns
    -------
    dashboard : str
    settings : dict
    table : DataFrame
        As they were given to `save_analysis`.
    """
    check_size(len(data))
    if report := _REPORT.match(data[:4096]):
        data = _included(data, report[1].decode(errors="replace"))
    elif not is_analysis(data):
        raise ValueError("This file is not an analysis saved by yorklab")
    try:
        document = json.loads(bytes(data))
        version = document["version"]
        if type(version) is not int or version < 1:
            raise ValueError(f"its version is {version!r}")
        if version <= VERSION:
            dashboard, settings = document["dashboard"], document["settings"]
            if not (isinstance(dashboard, str) and isinstance(settings, dict)):
                raise ValueError("it lacks the dashboard's name or settings")
            return dashboard, settings, _table(document["table"])
    except KeyError as error:
        raise ValueError(f"The saved analysis is damaged: {error} is missing") from None
    except (ValueError, TypeError, OverflowError, RecursionError) as error:
        raise ValueError(f"The saved analysis is damaged: {error}") from None
    raise _newer("analysis", version, VERSION)


def _included(report: bytes, version: str) -> bytes:
    """The saved analysis within a report."""
    if not re.fullmatch("[1-9][0-9]{0,8}", version):
        raise ValueError(f"The report is damaged: its version is {quote(version)}")
    if int(version) > REPORT_VERSION:
        raise _newer("report", int(version), REPORT_VERSION)
    if not (found := _INCLUDED.search(report)):
        raise ValueError(
            "This report was saved without its data, so it can only be read in a browser. Ask for "
            "one that includes the data, or for the data file"
        )
    return found[1]


def _newer(what: str, version: int, known: int) -> ValueError:
    return ValueError(
        f"This {what} was saved in format version {version} by a newer yorklab; "
        f"this one reads up to version {known}. Upgrade yorklab to open it."
    )


def _builtin(value: object) -> object:
    if isinstance(value, np.ndarray | np.bool_ | np.integer | np.float32):
        return value.tolist()
    raise TypeError(f"JSON cannot hold a {type(value).__name__}")


def _pack(name: object, column: pd.Series) -> dict[str, Any]:
    dtype = column.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        return _pack(name, column.cat.codes) | {
            "categories": _pack(None, pd.Series(dtype.categories)),
            "ordered": bool(dtype.ordered),
        }
    if isinstance(dtype, pd.DatetimeTZDtype):
        return _pack(name, column.dt.tz_convert(None)) | {"zone": str(dtype.tz)}
    if _TIME.fullmatch(str(dtype)):
        values = column.to_numpy().view(np.int64).astype(object)
    elif _PLAIN.fullmatch(str(dtype)):
        values = column.to_numpy(dtype=object, copy=True)
    else:
        raise TypeError(f"column {name!r} has the type {dtype}")
    if dtype.kind == "f":  # JSON has no infinity
        infinite = np.isinf(column.to_numpy(dtype=float, na_value=np.nan))
        values[infinite] = [str(value) for value in values[infinite]]
    values[column.isna().to_numpy()] = None
    return {"name": name, "dtype": str(dtype), "values": values.tolist()}


def _unpack(packed: dict[str, Any]) -> pd.Series:
    dtype, values = packed["dtype"], packed["values"]
    timed = _TIME.fullmatch(dtype)
    if not (isinstance(values, list) and (timed or _PLAIN.fullmatch(dtype))):
        raise ValueError(f"column {packed['name']!r} has no values of a known type")
    kind = "O" if dtype == "str" else pd.api.types.pandas_dtype(dtype).kind
    allowed = {*_HOLDS.get(kind, (int,)), bool if dtype == "bool" else type(None)}
    if not set(map(type, values)) <= allowed:
        raise ValueError(f"column {packed['name']!r} holds a value that is not {dtype}")
    if timed:
        ticks = [np.iinfo(np.int64).min if value is None else value for value in values]
        column = pd.Series(np.array(ticks, dtype=np.int64).view(dtype))
    elif kind == "f":
        column = pd.Series(np.array(values, dtype=float)).astype(dtype)
    else:
        column = pd.Series([np.nan if value is None else value for value in values], dtype=object)
        column = column.astype(dtype).where(column.notna()) if kind == "O" else column.astype(dtype)
    if "zone" in packed:
        if kind != "M":
            raise ValueError(f"column {packed['name']!r} has a time zone but no times")
        column = column.dt.tz_localize("UTC").dt.tz_convert(packed["zone"])
    if "categories" in packed:
        categories = _unpack(packed["categories"])
        column = pd.Series(pd.Categorical.from_codes(column, categories, packed["ordered"]))
    return column.rename(packed["name"])


def _table(packed: dict[str, Any]) -> pd.DataFrame:
    rows = packed["rows"]
    columns, levels = ([_unpack(c) for c in packed[part]] for part in ("columns", "index"))
    for column in columns + levels:
        if len(column) != rows:
            raise ValueError(f"column {column.name!r} has {len(column)} values for {rows} rows")
    table = pd.DataFrame(dict(enumerate(columns)), index=pd.RangeIndex(rows))
    if columns:
        table.columns = pd.Index([column.name for column in columns])
    if levels:
        table.index = pd.MultiIndex.from_arrays(levels) if levels[1:] else pd.Index(levels[0])
    table.attrs = dict(packed["attrs"])
    return table
