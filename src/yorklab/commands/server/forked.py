"""What a copy of the warm process runs. It takes plain strings, so that it imports no server."""

import multiprocessing
import os
import sys
import threading


def run_kernel(arguments: list[str], environment: dict[str, str]) -> None:
    import ipywidgets
    import numpy as np
    from ipykernel.kernelapp import IPKernelApp

    if sys.platform != "win32":
        os.setsid()  # Ctrl-C is for the server, which then ends its kernels
    threading.Thread(target=_end_with_server, daemon=True).start()
    os.environ.update(environment)
    sys.argv = ["ipykernel", *arguments]
    np.random.seed()  # Python's own generator reseeds itself at a fork
    # With a parent named, ipykernel prints no advice on how to connect.
    app = IPKernelApp.instance(parent_handle=os.getppid())
    app.initialize(arguments)
    ipywidgets.register_comm_target()  # its import found no kernel to do this in
    app.start()


def _end_with_server() -> None:
    """ipykernel watches its parent, but that is the fork server, which outlasts its copies."""
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(1)
