"""The `yorklab` command: serve the dashboards, open the course, or fit a file."""

import argparse
import subprocess
import sys
from collections.abc import Sequence

import yorklab as yl
from yorklab.commands import fit_options, lab


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "yorklab",
        description="Lines with errors in both variables. With no command, serves the dashboards.",
    )
    parser.add_argument("--version", action="version", version=f"yorklab {yl.__version__}")
    parser.add_argument("--port", type=int, help="default: 8866")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.add_argument(
        "--host", default="127.0.0.1", help="the address to listen on; default: this machine only"
    )
    parser.add_argument("--threads", type=int, help="cores for one visitor's study; default: half")
    parser.add_argument(
        "--ready", type=int, default=1, help="kernels kept ready per page; default: 1"
    )
    parser.add_argument(
        "--idle",
        type=int,
        default=600,
        help="seconds until an abandoned kernel is ended; default: 600",
    )
    parser.set_defaults(run=_serve)
    commands = parser.add_subparsers(title="commands")

    lab.declare(commands)
    fit_options.declare(commands)

    warm = commands.add_parser("compile", help="compile the kernels now rather than on first use")
    warm.set_defaults(run=_compile)

    return parser


def main(argv: Sequence[str] | None = None) -> int:
    for stream in sys.stdout, sys.stderr:  # σ and χ² must not crash a legacy console
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    arguments = _parser().parse_args(argv)
    try:
        arguments.run(arguments)
        return 0
    except (ValueError, OSError) as error:
        print(f"yorklab: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130


def _compile(_: argparse.Namespace) -> None:
    """Call every kernel once, which leaves it in Numba's cache."""
    from yorklab._base import quiet

    with quiet():
        yl.studies.mixing(0.1, 0.1, 10, n_points=5, n_trials=2)
        yl.keeling([400, 410, 420], [-9, -9.4, -9.7], 0.1, 0.1).line.x_adjusted.sum()
        yl.fit(range(20), range(20), 0.1, 0.1, errors="observed")


def _serve(arguments: argparse.Namespace) -> None:
    from yorklab._base import whole
    from yorklab.commands.serve import serve

    port = whole("--port", 8866 if arguments.port is None else arguments.port, 1, 65535)
    threads = None if arguments.threads is None else whole("--threads", arguments.threads, 1)
    ready, idle = whole("--ready", arguments.ready, 0), whole("--idle", arguments.idle, 1)
    # Once, rather than in every waiting kernel; apart, to keep the server's own process small.
    subprocess.run([sys.executable, "-m", "yorklab", "compile"], check=True)
    serve(port, arguments.host, not arguments.no_browser, threads, ready, idle)
