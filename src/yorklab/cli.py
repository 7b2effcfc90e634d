"""The `yorklab` command: serve the dashboards, open the course, or fit a file."""

import argparse
import os
import shutil
import subprocess
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

import yorklab as yl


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

    lab = commands.add_parser("lab", help="copy the course to a folder and open JupyterLab")
    lab.add_argument("folder", nargs="?", default="yorklab-course", type=Path, metavar="DIR")
    lab.add_argument("--port", type=int, default=argparse.SUPPRESS)
    lab.add_argument("--no-browser", action="store_true", default=argparse.SUPPRESS)
    lab.set_defaults(run=_lab)

    warm = commands.add_parser("compile", help="compile the kernels now rather than on first use")
    warm.set_defaults(run=_compile)

    fit = commands.add_parser("fit", help="fit a line to a file; columns not named are guessed")
    fit.add_argument("file", metavar="FILE", help="a table in any format; - for standard input")
    fit.add_argument("--x", "-x", metavar="COLUMN")
    fit.add_argument("--y", "-y", metavar="COLUMN")
    for name, what in ("sx", "1σ error in x"), ("sy", "1σ error in y"), ("r", "error correlation"):
        fit.add_argument(f"--{name}", metavar="COLUMN|NUMBER", help=what)
    for name in "sx", "sy":
        text = "1s, 2s, 1s%%, 2s%%, weight or variance, if the column's name does not say"
        fit.add_argument(f"--{name}-kind", metavar="KIND", help=text)
    fit.add_argument("--method", default="york", help='a method of yl.fit, or "all"; default: york')
    fit.add_argument("--errors", default="adjusted", choices=["adjusted", "observed"])
    fit.add_argument("--scale", action="store_true", help="multiply the errors by √MSWD")
    fit.add_argument("--scatter", action="store_true", help="also fit an excess scatter in y")
    fit.add_argument("--through", nargs=2, type=float, metavar=("X0", "Y0"))
    fit.add_argument("--lam", type=float, help="Deming's λ = σy²/σx²")
    fit.add_argument("--by", metavar="COLUMN", help="one fit for each value of this column")
    fit.add_argument("--csv", action="store_true", help="print a table at full precision")
    reading = fit.add_argument_group("reading, where the file alone does not settle it")
    for name in "sheet", "sep", "decimal", "thousands", "encoding":
        reading.add_argument(f"--{name}")
    reading.add_argument("--dayfirst", action=argparse.BooleanOptionalAction)
    reading.add_argument(
        "--header", type=int, metavar="LINE", help="of the column names; 0 for none"
    )
    reading.add_argument("--missing", action="append", default=[], metavar="CODE")
    reading.add_argument("--drop-repeats", action="store_true")
    fit.set_defaults(run=_fit)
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
    from yorklab.server import serve

    port = whole("--port", 8866 if arguments.port is None else arguments.port, 1, 65535)
    threads = None if arguments.threads is None else whole("--threads", arguments.threads, 1)
    ready, idle = whole("--ready", arguments.ready, 0), whole("--idle", arguments.idle, 1)
    # Once, rather than in every waiting kernel; apart, to keep the server's own process small.
    subprocess.run([sys.executable, "-m", "yorklab", "compile"], check=True)
    serve(port, arguments.host, not arguments.no_browser, threads, ready, idle)


def copy_course(folder: Path) -> list[Path]:
    """Copy the lessons and the dashboards' pages; return the files left as they were found."""
    from yorklab.server import bundled

    kept = []
    for source, target in (bundled("notebooks"), folder), (bundled("widgets"), folder / "widgets"):
        target.mkdir(parents=True, exist_ok=True)
        for notebook in sorted(source.glob("*.ipynb")):
            if os.path.lexists(target / notebook.name):
                kept.append(target / notebook.name)
            else:
                shutil.copyfile(notebook, target / notebook.name)
    return kept


def _lab(arguments: argparse.Namespace) -> None:
    from jupyterlab.labapp import LabApp

    kept = copy_course(arguments.folder)
    remark = f"; {len(kept)} files already there were left as they are" if kept else ""
    print(f"yorklab: the course is in {arguments.folder}{remark}", file=sys.stderr)
    options = [f"--ServerApp.root_dir={arguments.folder.resolve()}", f"--ip={arguments.host}"]
    options += [f"--port={arguments.port}"] * bool(arguments.port)
    options += ["--no-browser"] * arguments.no_browser
    options += ["--allow-root"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    LabApp.launch_instance(options)


def _fit(arguments: argparse.Namespace) -> None:
    from yorklab.fit_command import run

    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: print(f"Note: {message}", file=sys.stderr)
        run(arguments)
