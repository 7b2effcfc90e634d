"""Moved to `yorklab.tables`."""

from yorklab.tables import is_workbook, sheet_names

__all__ = ["is_workbook", "sheet_names"]
