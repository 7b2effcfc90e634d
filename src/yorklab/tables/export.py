"""Tables as CSV for a spreadsheet."""

import pandas as pd


def to_csv(table: pd.DataFrame, *, index: bool = False) -> bytes:
    return table.to_csv(index=index).encode("utf-8-sig")
