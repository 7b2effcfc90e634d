"""What the `yorklab` script of an editable installation of version 0.1 imports."""

from yorklab.commands.lab import copy_course
from yorklab.commands.main import main

__all__ = ["copy_course", "main"]
