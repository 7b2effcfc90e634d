"""`yorklab` with no command: serve the dashboards."""

import argparse
import errno
import os
import re
import secrets
import socket

from yorklab._base import bundled, thread_count, whole


def declare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--port", type=int, metavar="N", help="the port to listen on (default: 8866)")
    add("--no-browser", action="store_true", help="print the address, but do not open a browser")

    add = parser.add_argument_group("serving a class").add_argument
    add(
        "--host",
        default="127.0.0.1",
        metavar="ADDRESS",
        help="use 0.0.0.0 to let other machines in (default: this machine only)",
    )
    add(
        "--token",
        nargs="?",
        const=secrets.token_hex(8),
        metavar="WORD",
        help="let in only those who know this word; leave the word out to get a random one",
    )
    add(
        "--base-url",
        default="/",
        metavar="/PREFIX/",
        help="start every address with this path, as a reverse proxy may need",
    )
    add(
        "--max-visitors",
        type=int,
        metavar="N",
        help="how many dashboards may be open at once (default: as many as fit in memory)",
    )
    add(
        "--threads",
        type=int,
        metavar="N",
        help="how many cores one visitor's simulation may use (default: half of them)",
    )
    add(
        "--ready",
        type=int,
        default=1,
        metavar="N",
        help="how many copies of each dashboard to start before anyone asks (default: 1)",
    )
    add(
        "--idle",
        type=int,
        default=600,
        metavar="SECONDS",
        help="how long to keep a dashboard whose visitor has lost the connection (default: 600)",
    )
    add(
        "--no-fork",
        action="store_true",
        help="start each dashboard from scratch, as on macOS and Windows; this is slower",
    )
    parser.set_defaults(run=_serve)


def _serve(a: argparse.Namespace) -> None:
    a.port = 8866 if a.port is None else whole("--port", a.port, 1, 65535)
    for name, least in ("max_visitors", 1), ("threads", 1), ("ready", 0), ("idle", 1):
        if (value := getattr(a, name)) is not None:
            whole(f"--{name.replace('_', '-')}", value, least)
    if a.token is not None and not a.token.strip():
        raise ValueError("--token is empty; give it a word, or give it alone for a random one")
    a.base_url = _prefix(a.base_url)
    sockets = _listen(a.host, a.port)
    # Kernels inherit these. Half the cores leaves room for others beside one visitor's study.
    os.environ["YORKLAB_THREADS"] = str(a.threads or max(1, thread_count() // 2))
    os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
    os.environ["PYDEVD_DISABLE_FILE_VALIDATION"] = "1"  # or each kernel prints a debugger's advice
    os.chdir(bundled("widgets"))  # no stray module or matplotlibrc is to reach a kernel

    from yorklab.commands.server.app import Server

    Server.instance(options=a, sockets=sockets).serve()


def _prefix(text: str) -> str:
    """With a slash at each end."""
    parts = [part for part in text.split("/") if part]
    if not all(re.fullmatch(r"[\w~-][\w.~-]*", part, re.ASCII) for part in parts):
        raise ValueError(
            f"--base-url takes only the path of an address, such as /yorklab/, not {text!r}. "
            "Between the slashes, use English letters, digits and - _ . ~"
        )
    return "/".join(["", *parts, ""])


def _listen(host: str, port: int) -> list[socket.socket]:
    from tornado.netutil import bind_sockets

    try:
        return bind_sockets(port, host)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise OSError(f"port {port} is in use; choose another with --port") from None
        raise OSError(
            f"cannot listen on {host}, port {port}: {error.strerror}. "
            "Check --host, or choose another port with --port"
        ) from None
