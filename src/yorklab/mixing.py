"""Isotopic mixing lines: Keeling and Miller/Tans plots, after Wehr & Saleska (2017)."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from yorklab._base import Array, number, one_of, warn
from yorklab._display import Report
from yorklab.lines import inputs, report
from yorklab.lines.batch import lowest_chi2
from yorklab.lines.compiling import kernel
from yorklab.lines.fitting import fit_columns, make_recipe
from yorklab.lines.limits import estimate, interval, warn_if_open
from yorklab.lines.methods import METHODS
from yorklab.lines.result import LineFit
from yorklab.lines.solution import Solution
from yorklab.lines.types import Column, ErrorKind, Limits, Method, Table

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

Form = Literal["keeling", "miller-tans"]
FORMS = {"keeling": "Keeling", "miller-tans": "Miller/Tans"}
SOURCE_AT = {"keeling": 0.0, "miller-tans": None}  # the height at x = 0, or the slope
BIASED = 0.38  # standard errors: just short of the bias at which 95% limits hold only 93%
AXES = {"keeling": ("1/c (1/ppm)", "δ (‰)"), "miller-tans": ("c (ppm)", "δ·c (‰ ppm)")}


@kernel
def to_line(
    c: float, delta: float, eps: float, eta: float, miller_tans: bool
) -> tuple[float, float, float, float, float]:
    """One measurement as x, y, σx, σy and r."""
    if miller_tans:
        phi = math.sqrt((eps * delta) ** 2 + (eta * c) ** 2)  # Eq. 1
        r = delta * eps / phi if phi > 0 else 0.0  # Eq. 6
        return c, delta * c, eps, phi, max(-1.0, min(1.0, r))
    x = 1 / c
    return x, delta, eps * x * x, eta, 0.0  # Eq. 2


@kernel
def _to_lines(
    c: Array, delta: Array, eps: Array, eta: Array, miller_tans: bool, out: Array
) -> None:
    for i in range(c.size):
        point = to_line(c[i], delta[i], eps[i], eta[i], miller_tans)
        out[0, i], out[1, i], out[2, i], out[3, i], out[4, i] = point


def form_notes(fits: Solution, form: Form) -> list[tuple[str, ...]]:
    """A note on each Keeling plot that is biased because 1/c skews a large error in c.

    The Miller/Tans plot has no such step, so the gap between York's fits of the two is that bias.
    """
    found: list[tuple[str, ...]] = [()] * len(fits.x)
    if form != "keeling" or not {"sx", "sy"} <= set(fits.recipe.uses):
        return found
    relative = fits.assumed.sx / fits.x  # ε/c; the bias is about its norm, in standard errors
    sets = np.flatnonzero(np.vecdot(relative, relative) > 0.05)
    if sets.size:
        part = fits.take(sets)
        x, y, sx, sy, _ = part.points
        points = np.empty((5, *x.shape))
        _to_lines(*(a.ravel() for a in (1 / x, y, sx / x**2, sy)), True, points.reshape(5, -1))
        gaps = np.subtract(lowest_chi2(part.points).intercept, lowest_chi2(tuple(points)).slope)
        for k, gap, se in zip(sets, gaps, part.line.intercept_se, strict=True):
            if abs(gap) > BIASED * se:
                found[k] = (
                    f"The error of c is so large that plotting 1/c shifts the source by about "
                    f'{gap:+.2g} ‰, which its error and limits leave out. Use form="miller-tans".',
                )
    return found


@dataclass(frozen=True, eq=False, repr=False)
class MixingFit(Report):
    """What `yorklab.keeling` returns.

    Attributes
    ----------
    source, source_se : float
        The source signature (‰) and its standard error.
    line : LineFit
        The fitted line, with its MSWD, residuals and points.
    form : {"keeling", "miller-tans"}
        The plot that was fitted.
    dc : float
        The range of the measured mixing ratios.
    """

    source: float
    source_se: float
    line: LineFit
    form: Form
    dc: float

    @property
    def notes(self) -> tuple[str, ...]:
        """What deserves a look."""
        return self.line.notes

    @property
    def n_dropped(self) -> int:
        """How many rows were left out for a missing value."""
        return self.line.n_dropped

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the line as `LineFit.plot` does, on `ax` or a new figure, and return the Axes."""
        return self.line.plot(ax)

    def interval(self, level: float = 0.95, limits: Limits = "score") -> "pd.DataFrame":
        """Confidence limits of the source signature.

        Parameters
        ----------
        level : float
            How often they should hold the truth.
        limits : {"score", "normal"}
            Score limits hold on a weak line too; "normal" gives source ± quantile × error.

        Returns
        -------
        pandas.DataFrame
            The row `source`, with `low` and `high`: −inf and inf if the data set no limits.
        """
        import pandas as pd

        low, high = interval(self.line.solution, SOURCE_AT[self.form], level, limits)
        warn_if_open(high, level, "the source signature")
        return pd.DataFrame({"low": low, "high": high}, ["source"])

    def to_dict(self) -> dict[str, float]:
        """The numbers for one row of a table."""
        columns = _columns(self.line.solution, self.form, np.array([self.dc]))
        return {name: column[0].item() for name, column in columns.items()}

    def _report(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        fit, solution = self.line, self.line.solution
        title = f"{FORMS[self.form]} plot by {METHODS[fit.method].label}, {fit.n} points"
        source = report.estimate(solution, SOURCE_AT[self.form])
        rows = [("source (‰)", source), ("range of c", f"{self.dc:.4g}")]
        return title, rows + report.quality(solution), self.notes


def _columns(fits: Solution, form: Form, dc: Array) -> dict[str, Array]:
    source, source_se = estimate(fits.line, SOURCE_AT[form])
    low, high = interval(fits, SOURCE_AT[form])
    quality = {
        k: v for k, v in fits.to_dict().items() if k in ("mswd", "p_value", "n", "spine_width")
    }
    return dict(
        source=source, source_se=source_se, dc=dc, **quality, source_low=low, source_high=high
    )


def keeling(
    c: Column,
    delta: Column,
    eps: Column | None = None,
    eta: Column | None = None,
    *,
    form: Form = "keeling",
    method: Method = "york",
    data: Table | None = None,
    scale: bool = False,
    errors: ErrorKind = "adjusted",
) -> MixingFit:
    """The isotopic signature of a source, from a mixing line.

    The errors are carried over to the plot's x and y, with their correlation, as in Wehr &
    Saleska (2017).

    Parameters
    ----------
    c, delta : array_like or str
        Mixing ratios, and isotopic compositions in ‰. Rows with a missing value are left out.
    eps, eta : float, array_like or str, optional
        Their 1σ errors. Only the unweighted methods can do without.
    form : {"keeling", "miller-tans"}
        Take the intercept of δ against 1/c, or the slope of δ·c against c.
    method : str
        A key of `yorklab.METHODS`.
    data : pandas.DataFrame or mapping, optional
        The table in which column names are looked up.
    scale : bool
        Multiply the standard error by √MSWD.
    errors : {"adjusted", "observed", "robust"}
        As in `yorklab.fit`.

    Returns
    -------
    MixingFit
        The `source` with its `source_se` and `interval()`, and the `line`.

    Examples
    --------
    >>> import yorklab as yl
    >>> mix = yl.keeling("CO2", "d13C", 0.1, 0.1, data=yl.examples.forest_nights())
    >>> print(f"{mix.source:.1f} ± {mix.source_se:.1f}")
    -25.0 ± 0.1
    """
    recipe = make_recipe(method, errors, scale)
    columns = _plot_columns(form, method, data, c=c, delta=delta, eps=eps, eta=eta)
    line = fit_columns(columns, recipe, None, None, AXES[form])
    line = replace(line, notes=line.notes + form_notes(line.solution, form)[0])
    warn(line.notes)
    source, source_se = map(float, estimate(line.line, SOURCE_AT[form]))
    return MixingFit(source, source_se, line, form, float(np.ptp(columns.values["c"])))


def _plot_columns(
    form: Form, method: str, data: Table | None = None, **arguments: Column | None
) -> inputs.Columns:
    """Check c, delta, eps and eta, and give the plot's x, y, sx, sy and r beside c."""
    one_of("form", form, FORMS)
    columns = inputs.read(data, ("eps", "eta"), **arguments)
    given, miller_tans = columns.values, form == "miller-tans"
    stated = "eps" in given and "eta" in given
    if not stated and (METHODS[method].uses or method == "deming"):
        raise ValueError(f"method {method!r} needs eps and eta, as 1σ numbers or columns")
    columns.refuse(given["c"] <= 0, "c is not positive", given["c"])
    if given["c"].size > 1 and np.ptp(given["c"]) == 0:
        raise ValueError(f"c is constant ({given['c'][0]:g} in every row): there is no mixing line")
    zero = np.zeros_like(given["c"])
    sigmas = (given["eps"], given["eta"]) if stated else (zero, zero)
    if METHODS[method].uses:
        columns.refuse((sigmas[0] == 0) & (sigmas[1] == 0), "eps and eta are both zero")
    points = np.empty((5, zero.size))
    _to_lines(given["c"], given["delta"], *sigmas, miller_tans, points)
    values = dict(zip(("x", "y", "sx", "sy", "r"), points, strict=True), c=given["c"])
    if not stated:
        del values["sx"], values["sy"]
    return replace(columns, values=values)


def nights(
    time: ArrayLike, *, utc_offset: float = 0, hours: tuple[float, float] = (12, 12)
) -> "pd.Series":
    """For each time, the date on which its night began.

    Parameters
    ----------
    time : array_like
        Datetimes, or text such as "2019-05-01 22:30". The clock counts as written.
    utc_offset : float
        Hours to add to the clock, to turn UTC into local time.
    hours : (float, float)
        When a night begins and ends. The default, noon to noon, keeps every row.

    Returns
    -------
    pandas.Series
        Dates; missing for a time outside `hours`.
    """
    import pandas as pd

    times = pd.Series(time)
    if pd.api.types.is_numeric_dtype(times):
        raise ValueError("time holds plain numbers; convert them with pandas.to_datetime first")
    if not pd.api.types.is_datetime64_any_dtype(times):
        parsed = pd.to_datetime(times, format="ISO8601", errors="coerce")
        if (bad := parsed.isna() & times.notna()).any():
            raise ValueError(
                f"time is not a date like 2019-05-01 22:30 in row {bad.idxmax()}: "
                f"{times[bad].iloc[0]!r}; yl.read_table reads other spellings"
            )
        times = parsed
    start, end = (number("hours", hour, 0) for hour in hours)
    if max(start, end) > 24:
        raise ValueError(f"hours must lie between 0 and 24, not {hours}")
    shift = pd.Timedelta(hours=number("utc_offset", utc_offset) - start)
    since_dusk = times.dt.tz_localize(None) + shift
    evening = since_dusk.dt.normalize()
    inside = since_dusk - evening < pd.Timedelta(hours=(end - start) % 24 or 24)
    return evening.where(inside).rename("night")


def keeling_groups(
    c: Column,
    delta: Column,
    eps: Column | None = None,
    eta: Column | None = None,
    *,
    by: Column | None = None,
    night: Column | None = None,
    data: Table | None = None,
    utc_offset: float = 0,
    hours: tuple[float, float] = (12, 12),
    min_dc: float | None = None,
    min_n: int | None = None,
    max_se: float | None = None,
    form: Form = "keeling",
    method: Method = "york",
    scale: bool = False,
    errors: ErrorKind = "adjusted",
) -> "pd.DataFrame":
    """One `keeling` fit per group, or per night.

    Parameters
    ----------
    c, delta, eps, eta : array_like, float or str
        As in `keeling`.
    by : str, list of str or array_like
        The groups: a column name, several, or a label for each row.
    night : str or array_like
        Each row's time. Together with `by`, each group is cut into nights.
    data : pandas.DataFrame or mapping, optional
        The table in which column names are looked up.
    utc_offset, hours
        As in `nights`.
    min_dc, min_n, max_se : float, optional
        The least range of c, the fewest points and the largest `source_se` (‰) of a good group.
        With any of them, the column `poor` marks the other groups, and `note` says why.
    form, method, scale, errors
        As in `keeling`.

    Returns
    -------
    pandas.DataFrame
        A row per group: `source`, `source_se`, `dc`, `mswd`, `p_value`, `n`, the 95% limits
        `source_low` and `source_high`, and `note`. A fit that fails keeps its row, with the reason
        in `note`.
    """
    import pandas as pd

    from yorklab.lines.groups import Groups, Together, group_keys
    from yorklab.lines.tabulate import by_group

    if by is None and night is None:
        raise ValueError("give by (the groups), night (the times), or both")
    keys = [] if by is None else group_keys(by, data)
    if night is not None:
        times = inputs.lookup("night", night, data)
        dates = nights(times, utc_offset=utc_offset, hours=hours)
        keys.append(dates if isinstance(times, pd.Series) else pd.Index(dates))
    together = Together(
        make_recipe(method, errors, scale),
        partial(_plot_columns, form, method),
        lambda fits, values: _columns(fits, form, np.ptp(values["c"], axis=1)),
        partial(form_notes, form=form),
    )
    groups = Groups(keys, data, c=c, delta=delta, eps=eps, eta=eta)
    table = by_group(
        groups, partial(keeling, form=form, method=method, scale=scale, errors=errors), together
    )
    return _mark_poor(table, min_dc, min_n, max_se)


def _mark_poor(
    table: "pd.DataFrame", min_dc: float | None, min_n: int | None, max_se: float | None
) -> "pd.DataFrame":
    rules = [
        ("min_dc", min_dc, table["dc"].ge, "Δc is below {:g}"),
        ("min_n", min_n, table["n"].ge, "there are fewer than {:g} points"),
        ("max_se", max_se, table["source_se"].le, "the source's error is not within {:g} ‰"),
    ]
    missed = {
        words.format(number(name, limit, 0)): ~meets(limit).to_numpy()
        for name, limit, meets, words in rules
        if limit is not None
    }
    if missed:
        failed = table["source"].isna().to_numpy()
        reasons = ["; ".join(k for k in missed if missed[k][i]) for i in range(len(table))]
        table.insert(table.shape[1] - 1, "poor", failed | np.any(list(missed.values()), axis=0))
        table["note"] = [
            f"Poor: {reason}. {note}".strip() if reason and not bad else note
            for reason, note, bad in zip(reasons, table["note"], failed, strict=True)
        ]
    return table
