"""`keeling`: the signature of a source, from one mixing line."""

from dataclasses import dataclass, replace

import numpy as np

from yorklab._base import one_of, warn
from yorklab._display import Note
from yorklab.lines import inputs
from yorklab.lines.fitting import fit_columns, make_recipe
from yorklab.lines.limits import estimate
from yorklab.lines.methods import Recipe
from yorklab.lines.types import Column, ErrorKind, Method, Table
from yorklab.mixing.forms import BACKGROUND, FORMS, SOURCE_AT, Form, form_notes, plot_columns
from yorklab.mixing.labels import Labels, Pair
from yorklab.mixing.result import MixingFit

# ppm and ‰: a laser analyser's errors. The shell and the page assume them for CO₂ in ppm only, and
# say so. `keeling` itself never does.
ASSUMED = 0.1
NO_ERRORS = Note(
    "No errors were given, so the line was fitted by ordinary least squares (OLS). That takes c as "
    "exact, which biases the source if c varies little, and it cannot check the scatter.",
    "no errors",
    "Give your instrument's 1-sigma errors as eps (of c) and eta (of delta).",
)


def keeling(
    c: Column,
    delta: Column,
    eps: Column | None = None,
    eta: Column | None = None,
    *,
    form: Form = "keeling",
    method: Method | None = None,
    data: Table | None = None,
    scale: bool = False,
    errors: ErrorKind = "adjusted",
    scatter: bool = False,
    background: tuple[Column, Column] | None = None,
    names: Pair | None = None,
    units: Pair | None = None,
) -> MixingFit:
    """The isotopic signature of a source, from a mixing line.

    The errors are carried over to the plot's x and y, with their correlation, as in Wehr &
    Saleska (2017).

    Parameters
    ----------
    c, delta : array_like or str
        The concentration of any tracer, in any unit, and its δ value or isotope ratio. Rows with
        a missing value are left out.
    eps, eta : float, array_like or str, optional
        The 1σ errors of c and of δ, in the same units as those. None are ever assumed.
    form : {"keeling", "miller-tans"}
        Take the intercept of δ against 1/c, or the slope of δ·c against c.
    method : str, optional
        A key of `yorklab.METHODS`. By default "york"; or "ols", with a note, if no errors are
        given.
    data : pandas.DataFrame or mapping, optional
        The table in which column names are looked up.
    scale : bool
        Multiply the standard error by √MSWD.
    errors : {"adjusted", "observed", "robust", "serial"}
        How the standard error and the limits are found, as in `yorklab.fit`. "serial" is for a
        time series whose errors follow one another; its rows must be in time order.
    scatter : bool
        Also fit an excess scatter beyond the stated errors: in δ for a Keeling plot, and in δ·c
        for a Miller/Tans plot.
    background : (c, delta), optional
        The background of each sample, as two numbers or columns, which are taken as exact. The
        plot is then Miller/Tans, whatever `form` says: δ·c less the background's δ·c, against c
        less the background's c.
    names, units : (str, str), optional
        What to call c and δ, and their units, such as ("CH₄", "δ¹³C") and ("ppb", "‰"). They
        only label the result. By default, and for a None in a pair, the columns' headings decide.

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
    given = arguments(c, delta, eps, eta, background)
    labels = Labels.find(c, delta, data, names, units)
    plan = Plan.of(given, labels, form, method, errors, scale, scatter)
    result = plan.fit(data, **given)
    result = replace(result, line=replace(result.line, notes=plan.notes + result.notes))
    warn(result.notes)
    return result


def arguments(
    c: Column,
    delta: Column,
    eps: Column | None,
    eta: Column | None,
    background: tuple[Column, Column] | None,
) -> dict[str, Column | None]:
    """All that may be a column, by the names that messages use."""
    given = {"c": c, "delta": delta, "eps": eps, "eta": eta}
    if background is None:
        return given
    two = isinstance(background, tuple | list) and len(background) == 2
    if not two or any(part is None or callable(part) for part in background):
        raise ValueError(
            "background must be a pair (c, delta) of numbers or columns, such as (420, -8.6)"
        )
    return given | dict(zip(BACKGROUND, background, strict=True))


@dataclass(frozen=True)
class Plan:
    """The checked options of `keeling`, which one fit and a table of fits share."""

    form: Form
    recipe: Recipe
    labels: Labels
    background: bool
    notes: tuple[str, ...]  # on what was chosen for the user

    @classmethod
    def of(
        cls,
        given: dict[str, Column | None],
        labels: Labels,
        form: Form,
        method: Method | None,
        errors: ErrorKind,
        scale: bool,
        scatter: bool,
    ) -> "Plan":
        one_of("form", form, FORMS)
        notes: tuple[str, ...] = ()
        if method is None and given["eps"] is None and given["eta"] is None:
            if scatter:
                raise ValueError("scatter=True is what lies beyond the errors: give eps and eta")
            method, notes = "ols", (NO_ERRORS,)
        recipe = make_recipe("york" if method is None else method, errors, scale, scatter=scatter)
        background = BACKGROUND[0] in given
        return cls("miller-tans" if background else form, recipe, labels, background, notes)

    def read(self, data: Table | None = None, **given: Column | None) -> inputs.Columns:
        return plot_columns(self.form, self.recipe.method, data, **given)

    def fit(self, data: Table | None = None, **given: Column | None) -> MixingFit:
        columns, form = self.read(data, **given), self.form
        names = self.labels.axes(form, self.background)
        line = fit_columns(columns, self.recipe, None, None, names)
        line = replace(line, notes=line.notes + form_notes(line.solution, form, self.labels)[0])
        source, source_se = map(float, estimate(line.line, SOURCE_AT[form]))
        excess = columns.values["excess"]
        least = excess.argmin()
        c, delta = (float(columns.values[name][least]) for name in ("c", "delta"))
        miss = float(line.residuals[least]) / (1 if form == "keeling" else c)
        dc = float(np.ptp(excess))
        return MixingFit(
            source, source_se, line, form, dc, self.labels, self.background, (c, delta - miss)
        )
