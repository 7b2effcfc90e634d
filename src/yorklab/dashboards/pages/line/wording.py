"""The workbench's results in sentences."""

import math

from yorklab._display import plus_minus
from yorklab.dashboards.frame import markup
from yorklab.dashboards.frame.table import phrases
from yorklab.dashboards.frame.table.group_fits import Part
from yorklab.dashboards.pages.line.state import State
from yorklab.lines.methods import LABELS, METHODS
from yorklab.lines.result import LineFit
from yorklab.studies.study import Study
from yorklab.tracer import TracerFit


def sentence(state: State, fit: LineFit, limits: str) -> str:
    narrowed = "Keeping the lowest ratios narrows the scatter, so MSWD is no test of the errors."
    verdict = narrowed if state.percentile < 100 and fit.verdict else fit.verdict
    return (
        f"{LABELS[fit.method]} gives a slope of {plus_minus(fit.slope, fit.slope_se)} and an "
        f"intercept of {plus_minus(fit.intercept, fit.intercept_se)}. "
        f"{phrases.limits_sentence('slope', limits)} {verdict}"
    )


def checked(part: Part[LineFit], check: Study) -> str:
    rows, fit = check.statistics(), part.line
    how = "the jackknife" if "errors" in part.how(fit.method) else "formula"
    errors = "; ".join(
        f"{k} ±{rows[k]['simulated_se']:.3g}, against ±{rows[k]['analytic_se']:.3g} by {how}"
        for k in ("slope", "intercept")
    )
    return (
        f"In {check.n_trials:,} simulated repeats ({rows['slope']['failed']:,} failed) "
        f"with the errors that {LABELS[fit.method]} assumes: {errors}."
    )


def against_one_to_one(state: State, fit: LineFit) -> list[str]:
    if not (state.one_to_one and fit.dof):
        return []
    p = fit.test()["p_value"]
    names = {"slope": "slope = 1", "intercept": "intercept = 0", "both": "both"}
    tested = ["slope"] if state.origin else names
    chances = "; ".join(f"{names[k]}, {markup.chance(p[k])}" for k in tested)
    return [f"p-values against the 1:1 line: {chances}."]


def selection(tracer: TracerFit) -> tuple[str, bool]:
    """The mean secondary carbon beside the selection's own share, and whether that is most."""
    mean, alone = tracer.samples["soc"].mean(), tracer.selection_soc
    found = f"On average y lies {mean:.3g} above this line: the secondary OC, if y is OC and x EC."
    if math.isnan(alone):
        return f"{found} Without stated errors, the selection's share of that is unknown.", False
    return (
        f"{found} With none at all, the selection alone would give {alone:z.2g}.",
        alone > mean / 2,
    )


def _errors(state: State, axis: str) -> str:
    def part(name: str) -> str:
        return getattr(state, f"s{axis}{name}")

    if part("_from") == "column":
        return phrases.from_column(part(""), part("_kind"))
    if part("_from") == "detection":
        limit = f"LOD = {part('_lod'):g}, α = {part('_alpha'):g}"
        return f"given by the detection-limit model of Wu & Yu (2018) with {limit}"
    added = "plus" if part("_from") == "linear" else "in quadrature with"
    size = f"{part('_absolute'):g} {added} {part('_relative'):g}% of the value"
    return f"taken as {size} ({state.model_sigma})"


def methods(state: State, part: Part[LineFit], check: Study | None) -> str:
    """What was done, for a paper's methods section."""
    first, options = part.line, part.how(part.line.method)
    forced = " through the origin" * state.origin
    said = [
        f"A straight line{forced} was fitted to {state.y} against {state.x} "
        f"({first.n:,} points) {phrases.by_methods(part.good)}"
    ]
    for axis in "xy":
        if getattr(state, f"s{axis}_from") != "none":
            said.append(f"The errors in {getattr(state, axis)} were {_errors(state, axis)}.")
    if state.r and "r" in METHODS[first.method].uses:
        said.append(f"The correlation of each point's errors came from the column {state.r}.")
    if options.get("weights_at"):
        said.append("The error models were evaluated at the fitted values, not the measured ones.")
    said += part.selection.described(first.n)
    if state.percentile < 100:
        said.append(
            f"Of all remaining rows with {state.x} > 0, only the {state.percentile:g}% with the "
            f"lowest {state.y}/{state.x} were kept; the standard errors leave out this choice."
        )
    if state.group:
        said.append(f"Each {part.selection.each} was also fitted on its own.")
    said.append(phrases.errors_described(first.method, options))
    if check:
        said.append(
            f"The standard errors were checked with {check.n_trials:,} simulated repeats of the "
            "measurements, after York et al. (2004)."
        )
    return " ".join(said)
