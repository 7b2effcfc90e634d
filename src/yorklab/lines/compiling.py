"""How the hot loops are compiled, and how the compiled code is kept."""

import sys
import zlib
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba
from numba.core import event

_PACKAGE = Path(__file__).parent.parent
# Sums may be reordered, so that they vectorize. NaN and infinity keep their meaning.
_REORDER = {"reassoc", "contract"}


@cache
def _fingerprint() -> str:
    """Numba notices a change in a kernel's own file, but not in a kernel it calls."""
    names = (
        "lines/compiling.py",
        "lines/line.py",
        "lines/york.py",
        "lines/search.py",
        "mixing/forms.py",
        "studies/normals.py",
    )
    return f"{zlib.crc32(b''.join((_PACKAGE / name).read_bytes() for name in names)):08x}"


def _compile(function: Callable[..., Any], **options: Any) -> Any:
    function.__qualname__ += f"_{_fingerprint()}"  # Numba names its cache files after this
    jit = partial(numba.njit, nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
    try:
        return jit(cache=True)(function)
    except RuntimeError:  # neither the package nor the user's cache folder can be written
        return jit(cache=False)(function)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile with arithmetic exactly as written."""
    return _compile(function, fastmath=False)


def summing(function: Callable[..., Any]) -> Any:
    """Compile a loop of sums over points."""
    return _compile(function, fastmath=_REORDER)


class _ExplainTheWait(event.Listener):
    said = False

    def on_start(self, happening: Any) -> None:
        if not self.said and happening.data["dispatcher"].__module__.startswith("yorklab."):
            self.said = True
            print("yorklab: compiling for this machine; later runs skip this.", file=sys.stderr)

    def on_end(self, happening: Any) -> None:
        pass


event.register("numba:compile", _ExplainTheWait())
