"""The figure for a paper: its settings, its file, and the code that gives the same file."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The base of every page's state: how its figure is labelled, limited and sized."""
