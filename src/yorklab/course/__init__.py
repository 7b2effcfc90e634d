"""What the lessons' exercises use: `check`, and the cell magic ``%%solution``.

Importing this package in IPython registers the magic.
"""

from yorklab.course import solutions
from yorklab.course.checking import check

__all__ = ["check"]

solutions.register()
