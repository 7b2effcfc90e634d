"""Straight lines with errors in both variables.

Names load on first use, so that a fit waits for neither pandas, Matplotlib nor ipywidgets.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_MODULES = {
    "clumped": "clumped",
    "dashboards": "dashboards",
    "errors": "lines.errors",
    "examples": "examples",
    "plots": "plots",
    "studies": "studies",
    "tables": "tables",
}
_HOMES = {
    "DataWarning": "_base",
    "LineFit": "lines.result",
    "METHODS": "lines.methods",
    "compare": "lines.tabulate",
    "ec_tracer": "tracer",
    "ec_tracer_sweep": "tracer",
    "fit": "lines.fitting",
    "fit_groups": "lines.tabulate",
    "keeling": "mixing",
    "keeling_groups": "mixing",
    "lowest_ratios": "tracer",
    "nights": "mixing",
    "read_table": "tables",
}
__all__ = sorted([*_MODULES, *_HOMES])


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        value = import_module(f"{__name__}.{_MODULES[name]}")
    elif name in _HOMES:
        value = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    else:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return __all__
