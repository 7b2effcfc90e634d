"""The options of `yorklab fit` and `yorklab keeling`, apart from their work, which needs pandas."""

import argparse
import importlib
import shlex
import sys
import warnings
from functools import partial

from yorklab._display import printable

_KINDS = "1s, 2s, 1s%%, 2s%%, another multiple such as 3s, weight or variance; default: by its name"


def declare(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    fit = commands.add_parser("fit", help="fit a line to a file")
    fit.add_argument("--x", "-x", metavar="COLUMN", help="columns not named are found by heading")
    fit.add_argument("--y", "-y", metavar="COLUMN")
    _declare_shared(fit, "fit", sx="x", sy="y")
    fit.add_argument("--r", metavar="COLUMN|NUMBER", help="the correlation of the errors")
    fit.add_argument("--method", default="york", help='york, spine, ols, …, or "all" to compare')
    fit.add_argument("--scatter", action="store_true", help="also fit an excess scatter in y")
    fit.add_argument("--through", nargs=2, type=float, metavar=("X0", "Y0"))
    fit.add_argument("--lam", type=float, help="Deming's λ = σy²/σx²")

    keeling = commands.add_parser("keeling", help="find a source's δ from a file")
    keeling.add_argument("--c", "-c", metavar="COLUMN", help="the mixing ratio; default: CO₂")
    keeling.add_argument("--delta", metavar="COLUMN", help="its δ in ‰; default: δ13C")
    _declare_shared(keeling, "keeling", eps="c", eta="δ")
    keeling.add_argument("--method", default="york", help="york, spine, ols, gmr, …")
    keeling.add_argument("--form", default="keeling", choices=["keeling", "miller-tans"])
    group = keeling.add_argument_group("night by night, and poor nights or groups")
    text = "one fit for each night; default: by the first column of times"
    group.add_argument("--night", "--nights", nargs="?", const="", metavar="COLUMN", help=text)
    text = "added to the clock, to give local time"
    group.add_argument("--utc-offset", type=float, metavar="HOURS", help=text)
    text = "the hours at which a night starts and ends; default: noon to noon"
    group.add_argument("--hours", nargs=2, type=float, metavar=("DUSK", "DAWN"), help=text)
    group.add_argument("--min-dc", type=float, help="the least range of c")
    group.add_argument("--min-n", type=int, help="the fewest points")
    group.add_argument("--max-se", type=float, help="the largest error of the source, in ‰")


def _declare_shared(parser: argparse.ArgumentParser, command: str, **sigmas: str) -> None:
    parser.add_argument("file", metavar="FILE", help="a table in any format; - for standard input")
    for name, of in sigmas.items():
        parser.add_argument(f"--{name}", metavar="COLUMN|NUMBER", help=f"the error of {of}")
        parser.add_argument(f"--{name}-kind", metavar="KIND", help=_KINDS)
    parser.add_argument("--errors", default="adjusted", choices=["adjusted", "observed", "robust"])
    parser.add_argument("--scale", action="store_true", help="multiply the errors by √MSWD")
    parser.add_argument("--by", metavar="COLUMN", help="one fit for each value of this column")
    parser.add_argument("--csv", action="store_true", help="print a table at full precision")
    reading = parser.add_argument_group("reading, where the file alone does not settle it")
    reading.add_argument("--sheet", help="a sheet or one of several tables: a name, or 0, 1, …")
    for name in "sep", "decimal", "thousands", "encoding":
        reading.add_argument(f"--{name}")
    reading.add_argument("--dayfirst", action=argparse.BooleanOptionalAction)
    reading.add_argument("--header", type=int, metavar="LINE", help="of the names; 0 for none")
    reading.add_argument("--missing", action="append", default=[], metavar="CODE")
    reading.add_argument("--drop-repeats", action="store_true")
    parser.set_defaults(run=partial(_run, command))


def in_shell(a: argparse.Namespace, message: object) -> str:
    """A note or an error, with the options that this command has spelt as its flags."""
    from yorklab.tables import respell

    def spell(name: str, value: object) -> str | None:
        if name not in a:
            return None
        flag = "--" + name.replace("_", "-")
        if name == "header" and isinstance(value, bool):
            value = int(value)
        if value is None or isinstance(value, bool):
            return flag.replace("--", "--no-") if value is False else flag
        values = value if isinstance(value, list | tuple) else [value]
        given = " ".join(shlex.quote(str(item)) for item in values)
        return f"{flag}={given}" if given.startswith("-") and "e" in given else f"{flag} {given}"

    return respell(str(message), spell)


def _run(command: str, a: argparse.Namespace) -> None:
    def show(message: object, *_: object, **__: object) -> None:
        print(printable(f"Note: {in_shell(a, message)}"), file=sys.stderr)

    with warnings.catch_warnings():
        warnings.showwarning = show
        try:
            importlib.import_module(f"yorklab.commands.{command}").run(a)
        except ValueError as error:
            raise ValueError(in_shell(a, error)) from None
