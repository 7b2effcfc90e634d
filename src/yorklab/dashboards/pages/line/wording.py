"""The workbench's results in sentences."""

import math

from yorklab._display import plus_minus
from yorklab.dashboards.frame.table import phrases
from yorklab.dashboards.frame.table.group_fits import Part
from yorklab.dashboards.pages.line.state import STARTING_PERCENT, State
from yorklab.lines.methods import LABELS, METHODS
from yorklab.lines.result import LineFit
from yorklab.studies.study import Study
from yorklab.tracer import TracerFit


def assumed(state: State) -> str:
    """Such as "errors of 5% in x and y"."""
    return f"errors of {STARTING_PERCENT:g}% in {' and '.join(state.assumed)}"


def sentence(state: State, fit: LineFit, limits: str) -> str:
    verdict = fit.verdict
    if state.assumed:
        verdict = f"The {assumed(state)} are only assumed, so the scatter gets no verdict."
    elif state.percentile < 100:
        verdict = "Keeping the lowest ratios narrows the scatter, so MSWD is no test of the errors."
    return (
        f"{LABELS[fit.method]} gives a slope of {plus_minus(fit.slope, fit.slope_se)} and an "
        f"intercept of {plus_minus(fit.intercept, fit.intercept_se)}. "
        f"{phrases.limits_sentence('slope', limits)} {verdict}"
    )


def checked(part: Part[LineFit], check: Study) -> str:
    rows, fit = check.statistics(), part.line
    how = "the jackknife" if part.how(fit.method).get("errors") == "robust" else "formula"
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
    verdict = fit.test_verdict(slope=1, intercept=0)
    return [f"{verdict} This rests on the assumed errors." if state.assumed else verdict]


def selection(tracer: TracerFit) -> str:
    """The mean secondary carbon, beside what the choice of low ratios would give by itself."""
    mean, alone = tracer.samples["soc"].mean(), tracer.selection_soc
    found = f"On average y lies {mean:.3g} above this line: the secondary OC, if y is OC and x EC."
    if math.isnan(alone):
        return f"{found} Without stated errors, the selection's share of that is unknown."
    return f"{found} With none at all, the selection alone would give {alone:z.2g}."


def mostly_selection(tracer: TracerFit) -> bool:
    """Whether most of that secondary carbon comes from the choice of low ratios."""
    return bool(tracer.selection_soc > tracer.samples["soc"].mean() / 2)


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
    how = "assumed, without evidence from the data, to be" if axis in state.assumed else "taken as"
    return f"{how} {size} ({state.model_sigma})"


def _use_of_errors(state: State, part: Part[LineFit]) -> list[str]:
    """The stated errors, as far as any of the fits made use of them."""
    lam = part.options.get("lam")
    shaping = {name for m in part.good for name in (*METHODS[m].uses, *METHODS[m].needs(lam))}
    judging = any(not METHODS[m].uses and not math.isnan(f.mswd) for m, f in part.good.items())
    said = []
    for axis in "xy":
        errors = f"The errors in {getattr(state, axis)} were {_errors(state, axis)}"
        if f"s{axis}" in shaping:
            said.append(f"{errors}.")
        elif judging:
            said.append(f"{errors}; they served only to compute the MSWD.")
    if state.r and ("r" in shaping or judging):
        said.append(f"The correlation of each point's errors came from the column {state.r}.")
    if any("weights_at" in part.how(method) for method in part.good):
        said.append(
            "Where the points were weighted by an error model, it was evaluated at the fitted "
            "values, not the measured ones."
        )
    for method in part.good:
        if METHODS[method].takes("lam", 1.0):
            origin = f"set to {lam:g}" if lam else "taken from those errors, as in Wu & Yu (2018)"
            said.append(f"{LABELS[method]}'s λ = σy²/σx² was {origin}.")
    return said


def methods(state: State, part: Part[LineFit], check: Study | None) -> str:
    """What was done, for a paper's methods section."""
    first = part.line
    forced = " through the origin" if state.origin else ""
    said = [
        f"A straight line{forced} was found for {state.y} against {state.x} ({first.n:,} points).",
        *part.selection.described(first.n),
    ]
    if state.percentile < 100:
        said.append(
            f"Of all remaining rows with {state.x} > 0, only the {state.percentile:g}% with the "
            f"lowest {state.y}/{state.x} were kept; the standard errors leave out this choice."
        )
    said += [phrases.how_fitted(part.lines), *_use_of_errors(state, part)]
    if any(part.how(method).get("errors") == "serial" for method in part.good):
        said.append("The order of the table's rows was taken as their order in time.")
    if state.group:
        said.append(f"Each {part.selection.each} was also fitted on its own.")
    which = f"The line by {LABELS[first.method]}" if len(part.good) > 1 else "The line"
    for verdict in against_one_to_one(state, first):
        said.append(
            f"{which} was tested against the 1:1 line, by the test that gives its confidence "
            f"limits. {verdict}"
        )
    if check:
        said.append(
            f"{which} had its standard errors checked with {check.n_trials:,} simulated repeats "
            "of the measurements, after York et al. (2004)."
        )
    return " ".join(said)
