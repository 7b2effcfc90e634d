"""The options of `yorklab fit` and `yorklab keeling`, apart from their work, which needs pandas."""

import argparse
import importlib
import re
import shlex
import sys
import warnings
from functools import partial

from yorklab._display import printable

# The help avoids Greek letters and subscripts, which an older console cannot show.
_VALUE = "COLUMN|NUMBER"
SKIPPING = "To leave out the rows that cannot be fitted, add --skip-bad-rows."


def declare(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    _declare_fit(commands.add_parser("fit", help="fit a line to a file"))
    _declare_keeling(commands.add_parser("keeling", help="find a source's delta from a file"))


def _declare_fit(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("columns; those not named are found by heading").add_argument
    add("--x", "-x", metavar="COLUMN")
    add("--y", "-y", metavar="COLUMN")
    add("--r", metavar=_VALUE, help="the correlation between the errors of x and of y")
    _declare_errors(parser, sx="x", sy="y")
    fitting = _declare_fitting(parser)
    add = fitting.add_argument
    add("--method", default="york", help='york (the default), spine, ols, …, or "all" to compare')
    add("--through", nargs=2, type=float, metavar=("X0", "Y0"), help="a point on the line")
    add("--lam", type=float, help="Deming's lambda: the squared error of y over that of x")
    _declare_shared(parser, "fit")


def _declare_keeling(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("columns; those not named are found by heading").add_argument
    add("--c", "-c", metavar="COLUMN", help="the concentration, as of CO2, CH4, N2O, H2O or DIC")
    add("--delta", metavar="COLUMN", help="its delta value")
    pair = "C", "DELTA"
    add("--background", nargs=2, metavar=pair, help="as columns or numbers; gives Miller/Tans")
    add("--names", nargs=2, metavar=pair, help="what to call the two, if the headings do not say")
    add("--units", nargs=2, metavar=pair, help="their units, if the file does not say")
    _declare_errors(parser, eps="c", eta="delta")
    add = _declare_fitting(parser).add_argument
    add("--method", help="york, spine, ols, gmr, …; default: york, or without errors ols")
    add("--form", default="keeling", choices=["keeling", "miller-tans"], help="the plot to fit")
    add = parser.add_argument_group("marking nights or groups as poor").add_argument
    add("--min-dc", type=float, help="the least range of c")
    add("--min-n", type=int, help="the fewest points")
    add("--max-se", type=float, help="the largest standard error of the source")
    _declare_shared(parser, "keeling")


def _declare_errors(parser: argparse.ArgumentParser, **sigmas: str) -> None:
    add = parser.add_argument_group("the errors of the points").add_argument
    kinds = "1s, 2s, 3s, 1s%%, 2s%%, weight or variance; default: what its heading says"
    count = "how many readings each row is the mean of; the error is divided by its square root"
    for name, of in sigmas.items():
        add(f"--{name}", metavar=_VALUE, help=f"the error of {of}")
        add(f"--{name}-kind", metavar="KIND", help=kinds)
        add(f"--{name}-n", metavar=_VALUE, help=count)


def _declare_fitting(parser: argparse.ArgumentParser) -> "argparse._ArgumentGroup":
    group = parser.add_argument_group("the fit")
    group.add_argument(
        "--errors",
        default="adjusted",
        choices=["adjusted", "observed", "robust", "serial"],
        metavar="KIND",
        help="how the result's error is found: adjusted (the default), observed, robust, or "
        "serial for a time series whose errors follow one another",
    )
    group.add_argument("--scale", action="store_true", help="multiply the errors by sqrt(MSWD)")
    group.add_argument("--scatter", action="store_true", help="also fit scatter beyond the errors")
    return group


def _declare_shared(parser: argparse.ArgumentParser, command: str) -> None:
    text = "a table in any format, or several of one layout; - for standard input"
    parser.add_argument("files", nargs="+", metavar="FILE", help=text)
    parser.add_argument("--csv", action="store_true", help="print a table at full precision")

    add = parser.add_argument_group("leaving rows out").add_argument
    text = 'keep only the rows that meet it, as in "inlet = 3" or "CO2 <= 600"; may be repeated'
    add("--where", "--filter", action="append", default=[], metavar="CONDITION", help=text)
    text = "leave out rows that cannot be fitted, such as one whose errors are both zero"
    add("--skip-bad-rows", action="store_true", help=text)
    add("--drop-repeats", action="store_true", help="leave out rows that repeat the last reading")

    add = parser.add_argument_group("one fit for each group or stretch of time").add_argument
    add("--by", metavar="COLUMN", help="for each value of this column")
    text = "for each night; COLUMN is short for --time"
    add("--night", "--nights", nargs="?", const="", metavar="COLUMN", help=text)
    add("--window", metavar="LENGTH", help="for each window, such as 30min, 12h, 7d or month")
    add("--step", metavar="LENGTH", help="from one window to the next; default: side by side")
    add("--gap", metavar="LENGTH", help="for each run between pauses longer than this, as 10min")
    add("--time", metavar="COLUMN", help="the dates and times; default: the first such column")
    add("--utc-offset", type=float, metavar="HOURS", help="added to the clock, to give local time")
    text = "use only these hours of the day, as 20 6; default: all 24, from noon to noon"
    add("--hours", nargs=2, type=float, metavar=("FROM", "TO"), help=text)

    add = parser.add_argument_group("reading, where the file alone does not settle it").add_argument
    add("--sheet", help="a sheet or one of several tables: a name, or 0, 1, …")
    add("--sep", help="what stands between the cells")
    add("--decimal", help="the decimal mark: . or ,")
    add("--thousands", help="the mark between thousands")
    add("--encoding", help="such as cp1250")
    add("--dayfirst", action=argparse.BooleanOptionalAction, help="01/02/2024 is in February")
    add("--header", type=int, metavar="LINE", help="the line of the column names; 0 for none")
    add("--missing", action="append", default=[], metavar="CODE", help="stands for no value")
    parser.set_defaults(run=partial(_run, command))


def typed(word: object) -> str:
    """A word as it is typed in a shell: in double quotes if need be, which Windows knows too."""
    text = str(word)
    if shlex.quote(text) == text or re.search(r'["$`\\!]', text):
        return shlex.quote(text)
    return f'"{text}"'


def in_shell(a: argparse.Namespace, message: object) -> str:
    """A note or an error, with the options that this command has spelt as its flags."""
    from yorklab.tables import respell

    def spell(name: str, value: object) -> str | None:
        if name not in a:
            return None
        flag = "--" + name.replace("_", "-")
        if name == "drop_repeats" and isinstance(value, str):  # the gas follows from the columns
            return f"its column as {'--delta' if 'delta' in a else '--y'}"
        if name == "header" and isinstance(value, bool):
            value = int(value)
        if value is None or isinstance(value, bool):
            return flag.replace("--", "--no-") if value is False else flag
        values = value if isinstance(value, list | tuple) else [value]
        given = " ".join(map(typed, values))
        # argparse takes -1e30 for a flag, unless an equals sign comes before it.
        return f"{flag}={given}" if given.startswith("-") and "e" in given else f"{flag} {given}"

    return respell(str(message), spell)


def _run(command: str, a: argparse.Namespace) -> None:
    from yorklab.lines.inputs import RowError

    def show(message: object, *_: object, **__: object) -> None:
        print(printable(f"Note: {in_shell(a, message)}"), file=sys.stderr)

    with warnings.catch_warnings():
        warnings.showwarning = show
        try:
            importlib.import_module(f"yorklab.commands.{command}").run(a)
        except ValueError as error:
            way_out = f". {SKIPPING}" if isinstance(error, RowError) and not a.skip_bad_rows else ""
            raise ValueError(in_shell(a, error) + way_out) from None
