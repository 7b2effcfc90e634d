"""The options of `yorklab fit`, apart from its work so that other commands start without pandas."""

import argparse
import sys
import warnings


def declare(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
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


def _fit(arguments: argparse.Namespace) -> None:
    from yorklab.commands.fit import run

    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: print(f"Note: {message}", file=sys.stderr)
        run(arguments)
