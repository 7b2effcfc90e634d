"""What a careful analyst looks for. A check names analyses, and never drops any.

- `spelling`: one sample under two names
- `bulk`: swapped labels, and standards far from their nominal δ13C and δ18O
- `marks`: a column that seems to mark bad analyses, but is not used
- `scatter`: outliers, and analytical sessions of unequal scatter

The chances of a false alarm are set so that all together speak in under 5% of sound runs.
"""

from dataclasses import dataclass, field
from typing import Literal

from yorklab._base import Codes

Check = Literal["outlier", "label", "standards", "spelling", "marks", "scatter"]


@dataclass(frozen=True, eq=False)
class Finding:
    """What one check found.

    Attributes
    ----------
    check : {"outlier", "label", "standards", "spelling", "marks", "scatter"}
        Which one.
    note : str
        The sentence that is also among the result's notes.
    analyses : tuple of str
        The analyses concerned, as ``exclude`` takes them.
    """

    check: Check
    note: str
    analyses: tuple[str, ...]
    rows: Codes = field(repr=False)  # their positions in the table
