"""`yorklab` with no command: serve the dashboards."""

import argparse
import subprocess
import sys

from yorklab._base import whole


def declare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--port", type=int, help="default: 8866")
    add("--no-browser", action="store_true", help="do not open a browser")
    add("--host", default="127.0.0.1", help="the address to listen on; default: this machine only")
    add("--threads", type=int, help="cores for one visitor's study; default: half")
    add("--ready", type=int, default=1, help="kernels kept ready per page; default: 1")
    add("--idle", type=int, default=600, help="seconds an abandoned kernel lasts; default: 600")
    parser.set_defaults(run=_serve)


def _serve(a: argparse.Namespace) -> None:
    from yorklab.commands.server.app import serve

    port = whole("--port", 8866 if a.port is None else a.port, 1, 65535)
    threads = None if a.threads is None else whole("--threads", a.threads, 1)
    ready, idle = whole("--ready", a.ready, 0), whole("--idle", a.idle, 1)
    # Once, rather than in every waiting kernel; apart, to keep the server's own process small.
    subprocess.run([sys.executable, "-m", "yorklab", "compile"], check=True)
    serve(port, a.host, not a.no_browser, threads, ready, idle)
