"""A panel's points as the browser needs them, to name the one under the pointer by itself."""

import hashlib
import json

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike


def pack(columns: dict[str, bytes], values: ArrayLike) -> str:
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
