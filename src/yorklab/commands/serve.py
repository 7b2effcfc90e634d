"""`yorklab` with no command: serve the dashboards."""

import argparse
import errno
import os
import secrets
import socket

from yorklab._base import bundled, thread_count, whole


def declare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--port", type=int, help="default: 8866")
    add("--no-browser", action="store_true", help="do not open a browser")
    add("--host", default="127.0.0.1", help="the address to listen on; default: this machine only")
    add("--token", nargs="?", const=secrets.token_hex(8), help="needed to enter; alone: random")
    add("--max-visitors", type=int, metavar="N", help="open dashboards; default: what memory holds")
    add("--threads", type=int, help="cores for one visitor's study; default: half")
    add("--ready", type=int, default=1, help="kernels kept ready per page; default: 1")
    add("--idle", type=int, default=600, help="seconds an abandoned kernel lasts; default: 600")
    add("--no-fork", action="store_true", help="start each kernel afresh, on Linux too")
    parser.set_defaults(run=_serve)


def _serve(a: argparse.Namespace) -> None:
    a.port = 8866 if a.port is None else whole("--port", a.port, 1, 65535)
    for name, least in ("max_visitors", 1), ("threads", 1), ("ready", 0), ("idle", 1):
        if (value := getattr(a, name)) is not None:
            whole(f"--{name.replace('_', '-')}", value, least)
    if a.token is not None and not a.token.strip():
        raise ValueError("--token is empty; give it a value, or give it alone for a random one")
    sockets = _listen(a.host, a.port)
    # Kernels inherit these. Half the cores leaves room for others beside one visitor's study.
    os.environ["YORKLAB_THREADS"] = str(a.threads or max(1, thread_count() // 2))
    os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
    os.environ["PYDEVD_DISABLE_FILE_VALIDATION"] = "1"  # or each kernel prints a debugger's advice
    os.chdir(bundled("widgets"))  # no stray module or matplotlibrc is to reach a kernel

    from yorklab.commands.server.app import Server

    Server.instance(options=a, sockets=sockets).serve()


def _listen(host: str, port: int) -> list[socket.socket]:
    from tornado.netutil import bind_sockets

    try:
        return bind_sockets(port, host)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise OSError(f"port {port} is in use; choose another with --port") from None
        raise OSError(f"cannot listen on {host}, port {port}: {error.strerror}") from None
