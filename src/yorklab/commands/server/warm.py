"""Importing this makes a process worth copying: it does once what every kernel would do first.

Only the fork server imports it.
"""

import gc
import signal
import threading
from contextlib import suppress
from importlib import import_module

_IMPORTED_LATER = (
    "ipykernel.kernelapp",
    "ipykernel.debugger",
    "IPython.core.completerlib",
    "IPython.core.debugger",
    "IPython.core.oinspect",
    "IPython.extensions.storemagic",
    "yorklab.commands.main",
    "yorklab.commands.server.forked",
)

signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C meanwhile needs no traceback


def _warm() -> None:
    import ipywidgets

    from yorklab import dashboards
    from yorklab.commands.compiling import compile_all
    from yorklab.dashboards.catalogue import DASHBOARDS

    compile_all()
    for name in DASHBOARDS:
        with suppress(Exception):  # the others still work, and a visit to this one reports it
            getattr(dashboards, name)().wait()
    # A copy would offer these widgets to its visitor, and has none of these threads.
    ipywidgets.Widget.close_all()
    for thread in set(threading.enumerate()) - {threading.current_thread()}:
        thread.join(10)
    for module in _IMPORTED_LATER:
        with suppress(ImportError):
            import_module(module)


_warm()
gc.collect()
gc.freeze()  # or each copy's collector writes to, and so duplicates, all the shared memory
