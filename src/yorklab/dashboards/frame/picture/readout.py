"""A panel's points as the browser needs them, to name the one under the pointer by itself."""

import hashlib
import json
from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from yorklab.dashboards.frame.picture.kept_figure import Canvas
from yorklab.dashboards.frame.view import Points


def describe(
    points: Mapping[str, Points], canvas: Canvas
) -> tuple[dict[str, object], dict[str, bytes]]:
    """For each panel the keys of its columns, and the columns by their keys."""
    panels: dict[str, object] = {}
    columns: dict[str, bytes] = {}
    for name, own in points.items():
        x, y = (_pack(columns, values) for values in canvas.scaled(name, own.x, own.y).T)
        about = [[label, _pack(columns, values)] for label, values in own.about.items()]
        verbs = None if own.verbs is None else _pack(columns, own.verbs)
        panels[name] = {"x": x, "y": y, "about": about, "verbs": verbs}
    return panels, columns


def _pack(columns: dict[str, bytes], values: ArrayLike) -> str:
    """Add a column as bytes. Its key tells its kind and content, so that none is sent twice."""
    column = pd.Series(values)
    if column.dtype.kind == "M":  # as the table's own clock shows them
        since = column.dt.tz_localize(None) - pd.Timestamp(0)
        kind, content = "date", (since / pd.Timedelta(1, "ms")).to_numpy("<f8").tobytes()
    elif column.dtype.kind == "f" or column.dtype.kind in "iu" and not (abs(column) > 2**53).any():
        kind, content = "number", column.to_numpy("<f8", na_value=np.nan).tobytes()
    else:
        texts = column.astype(str).where(column.notna(), "–").str[:80]
        kind, content = "text", json.dumps(texts.tolist()).encode()
    columns[key := f"{kind}:{hashlib.sha256(content).hexdigest()[:20]}"] = content
    return key
