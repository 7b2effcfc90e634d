"""A panel's points as the browser needs them, to name the one under the pointer by itself."""

import hashlib
import json

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from yorklab._base import Array


class Packer:
    """Columns as bytes, each under a key. A column that the browser has is not sent again."""

    def __init__(self, known: frozenset[str]) -> None:
        self._known = known
        self.keys: set[str] = set()
        self.new: dict[str, bytes] = {}

    def panel(self, places: Array, about: dict[str, ArrayLike]) -> dict[str, object]:
        x, y = map(self._column, places.T)
        return {"x": x, "y": y, "about": [[name, self._column(v)] for name, v in about.items()]}

    def _column(self, values: ArrayLike) -> str:
        column = pd.Series(values)
        if column.dtype.kind == "M":  # as the table's own clock shows them
            since = column.dt.tz_localize(None) - pd.Timestamp(0)
            kind, content = "date", (since / pd.Timedelta(1, "ms")).to_numpy("<f8").tobytes()
        elif (
            column.dtype.kind == "f"
            or column.dtype.kind in "iu"
            and not (abs(column) > 2**53).any()
        ):
            kind, content = "number", column.to_numpy("<f8", na_value=np.nan).tobytes()
        else:
            texts = column.astype(str).where(column.notna(), "–").str[:80]
            kind, content = "text", json.dumps(texts.tolist()).encode()
        key = f"{kind}:{hashlib.sha256(content).hexdigest()[:20]}"
        self.keys.add(key)
        if key not in self._known:
            self.new[key] = content
        return key
