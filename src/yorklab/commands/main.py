"""The `yorklab` command: serve the dashboards, open the course, or fit a file."""

import argparse
import sys
from collections.abc import Sequence

from yorklab import __version__
from yorklab.commands import compiling, fit_options, lab, serve, tell


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "yorklab",
        description="Fit straight lines to data with errors in both x and y. "
        "With no command, yorklab opens its dashboards in your browser.",
    )
    parser.add_argument("--version", action="version", version=f"yorklab {__version__}")
    serve.declare(parser)
    commands = parser.add_subparsers(title="commands")
    for command in lab, fit_options, compiling:
        command.declare(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command that `argv` names, and return its exit status."""
    for stream in sys.stdout, sys.stderr:  # σ and χ² must not crash a legacy console
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    arguments = _parser().parse_args(argv)
    try:
        arguments.run(arguments)
        return 0
    except (ValueError, OSError) as error:
        tell(error)
        return 1
    except KeyboardInterrupt:
        return 130
