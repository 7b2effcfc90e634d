"""One reader for every file, upload and paste."""

import io
from typing import Any

import pandas as pd


def read_table(source: Any, *, sep: str | None = None, **options: Any) -> pd.DataFrame:
    if isinstance(source, bytes | bytearray | memoryview):
        data = bytes(source)
    elif hasattr(source, "read"):
        data = source.read()
    else:
        with open(source, "rb") as file:
            data = file.read()
    text = data if isinstance(data, str) else data.decode("utf-8-sig")
    sep = sep or next((s for s in "\t;," if s in text.partition("\n")[0]), r"\s+")
    table = pd.read_csv(io.StringIO(text), sep=sep, float_precision="round_trip")
    table.attrs = {"notes": [], "units": {}}
    return table
