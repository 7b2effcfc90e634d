"""Δ47 results and plans, drawn after the figures of Daëron 2021."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.ticker import MaxNLocator
from scipy.special import fdtri, ndtr, ndtri

from yorklab._base import Array
from yorklab.clumped import Forecast, Standardization, forecast
from yorklab.clumped.geometry import SPAN_CLUMPED, SPAN_DELTA
from yorklab.clumped.reading import text
from yorklab.clumped.result import position
from yorklab.studies.clumped import SOURCES, NormalityStudy, PlanStudy

Result = Standardization | Forecast

ANCHOR, UNKNOWN, GUIDE = "#D55E00", "#000000", "#777777"
COLOURS = {"autogenic": "#56B4E9", "standardization": "#D55E00", "both": "#000000"}
CYCLE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000")
MOST_NAMES = 25  # beyond this, names would hide what they label


def error_field(result: Result, session: Any = None, *, ax: Axes | None = None) -> Axes:
    """Contours of the standardization error, with the anchors' polygon (Figs. 1 and 5)."""
    ax, mass = _axes(ax), _mass(result)
    if isinstance(result, Forecast):
        plan = result.plan
        x, y, N, anchor, names = plan.d47, plan.D47, plan.N, plan.anchor, plan.names
        points, where = (x, y, anchor), {}
    else:
        design, k = result.design, result.session_number(session)
        cells, D = design.cells, result.analyses[f"D{mass}"].to_numpy()
        rows, here = design.session == k, cells.session == k
        x, N, sample = cells.mean(design.delta)[here], cells.count[here], cells.sample[here]
        names, anchor = design.samples[sample], sample >= design.n_unknowns
        y = np.where(anchor, design.nominal[sample], cells.mean(D)[here])
        points, where = (design.delta[rows], D[rows], design.anchor[rows]), {"session": session}
        ax.set_title(f"Analytical session: {text(design.sessions[k])}", parse_math=False)
    across, up = _around(points[0], 0.12, 0.25), _around(points[1], 0.35, 0.15)
    field = 1000 * result.error_field(across, up[:, None], **where)
    contours, paths = contour_generator(across, up, field, line_type="Separate"), []
    for level in MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(field.min(), field.max()):
        lines = [np.asarray(line) for line in contours.lines(level)]
        paths += lines
        if lines:
            _label_contour(ax, np.concatenate(lines), f"{level:g}", across, up)
    style: dict[str, Any] = {"colors": ANCHOR, "linewidths": 0.8, "alpha": 0.6}
    ax.add_collection(LineCollection(paths, label="standardization error (ppm)", **style))
    used = anchor & (N > 0)
    corners = np.column_stack([x, y])[used]
    if isinstance(result, Standardization):  # each analysis, for gases spread along δ47
        corners = np.column_stack([design.delta, design.nominal[design.sample]])[
            rows & design.anchor
        ]
    if used.any():
        ax.add_collection(PolyCollection([_hull(corners)], color=ANCHOR, alpha=0.1, linewidths=0))
        centre = np.average([x[used], y[used]], axis=1, weights=N[used])
        ax.plot(*centre, "*", color=CYCLE[0], markersize=11, label="anchors' barycentre")
    for chosen, mark, colour, label in [
        (points[2], "s", ANCHOR, "anchors"),
        (~points[2], "o", UNKNOWN, "unknowns"),
    ]:
        ax.plot(points[0][chosen], points[1][chosen], mark, color=colour, ms=4.5, label=label)
    if isinstance(result, Standardization):  # a name goes beside the sample's last analysis
        last = dict(zip(design.sample[rows], points[0], strict=True))
        x = np.array([last[number] for number in sample])
    _name_points(ax, x, y, names)
    ax.set(xlim=across[[0, -1]], ylim=up[[0, -1]], xlabel=f"δ{mass} (‰)", ylabel=f"Δ{mass} (‰)")
    _legend(ax, loc="lower center", ncols=2)
    return ax


def error_budget(result: Result, *, ax: Axes | None = None) -> Axes:
    """Each unknown's autogenic and standardization errors, and their total in quadrature."""
    ax, unknowns = _axes(ax), _unknowns(result)
    row = np.arange(len(unknowns))
    for (source, column), top in zip(SOURCES.items(), (-0.39, -0.13, 0.13), strict=True):
        bars = [
            [(0, y), (se, y), (se, y + 0.26), (0, y + 0.26)]
            for y, se in zip(row + top, 1000 * unknowns[column], strict=True)
        ]
        label = "total" if source == "both" else source
        ax.add_collection(PolyCollection(bars, facecolors=COLOURS[source], label=label))
    _name_ticks(ax.yaxis, unknowns.index)
    ax.set(xlim=(0, 1500 * unknowns["SE"].max()), ylim=(len(row) - 0.5, -0.5))
    ax.set_xlabel(f"Standard error of Δ{_mass(result)} (ppm)")
    _legend(ax, loc="upper right")
    return ax


def error_components(result: Result, *, ax: Axes | None = None) -> Axes:
    """Standardization against autogenic error (Fig. 2), by analytical session if independent."""
    ax, table = _axes(ax), _averages(result)
    for style, name, part in _by_sample(table):
        errors = 1000 * part[["SE_autogenic", "SE_standardization"]].to_numpy()
        ax.plot(*errors.T, linestyle="", markersize=5, alpha=0.75, label=name, **style)
    top = 1100 * table[["SE_autogenic", "SE_standardization"]].to_numpy().max()
    ax.plot([0, top], [0, top], ":", color=GUIDE, label="equal")
    ax.set(xlim=(0, top), ylim=(0, top))
    ax.set(xlabel="Autogenic error (ppm)", ylabel="Standardization error (ppm)")
    _legend(ax, loc="lower right")
    return ax


def error_ratios(result: Result, *, ax: Axes | None = None) -> Axes:
    """Histograms of the total error over the autogenic error (Fig. 2)."""
    ax, table = _axes(ax), _averages(result)
    table = table.assign(ratio=table["SE"] / table["SE_autogenic"])
    edges = np.linspace(1, 1.05 * table["ratio"].max(), 25)
    for style, name, part in _by_sample(table):
        counts = np.histogram(part["ratio"], edges)[0]
        ax.stairs(counts, edges, color=style["color"], linewidth=1.5, label=name)
    ax.set(xlabel="Total error / autogenic error", ylabel="Number of averages")
    _legend(ax, loc="upper right")
    return ax


def ellipses(result: Result, first: Any, second: Any, *, ax: Axes | None = None) -> Axes:
    """Joint 95% confidence ellipses of two unknowns: in all, and by source of error (Fig. 3)."""
    ax, unknowns, mass = _axes(ax), _unknowns(result), _mass(result)
    pair = [position(unknowns.index, name, "unknown") for name in (first, second)]
    if pair[0] == pair[1]:
        raise ValueError("an ellipse needs two different unknowns")
    chosen, cov = unknowns.iloc[pair], result.cov.to_numpy()[np.ix_(pair, pair)]
    own, centre = np.diag(chosen["SE_autogenic"] ** 2), chosen[f"D{mass}"].to_numpy()
    # Squared radius: χ² if the repeatability is given, 2 F if it is estimated.
    reach = 2 * fdtri(2, chosen["dof"].min(), 0.95) if "dof" in chosen else -2 * np.log(0.05)
    angle = np.linspace(0, 2 * np.pi, 121)
    for source, part, line in zip(SOURCES, (own, cov - own, cov), ("--", "-", "-"), strict=True):
        variance, axes = np.linalg.eigh(part)
        outline = axes * np.sqrt(reach * variance.clip(0)) @ [np.cos(angle), np.sin(angle)]
        label, width = ("total", 2.5) if source == "both" else (source, 1.3)
        ax.plot(*(outline + centre[:, None]), line, color=COLOURS[source], lw=width, label=label)
    ax.plot(*centre, "+", color=UNKNOWN)
    ax.set_xlabel(f"Δ{mass} of {chosen.index[0]} (‰)", parse_math=False)
    ax.set_ylabel(f"Δ{mass} of {chosen.index[1]} (‰)", parse_math=False)
    ax.margins(0.2)
    ax.locator_params(nbins=6)
    _legend(ax, loc="upper left", title="Joint 95% limits")
    return ax


def distribution(
    study: PlanStudy | NormalityStudy,
    sample: Any,
    *,
    cumulative: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Monte Carlo values over the predicted Gaussian (Fig. 4).

    `sample` is an unknown of a plan, or a row label of a normality study's summary.
    """
    ax = _axes(ax)
    if isinstance(study, PlanStudy):
        table, trials, mass = study.scenario.forecast.samples, study.values, 47
    else:
        table, trials, mass = study.scenario.gaussian, study.trials(), study.scenario.mass
    k = position(table.index, sample, "unknown")
    centre, se = table[f"D{mass}"].iloc[k], table["SE"].iloc[k]
    values = np.sort(trials.iloc[:, k].dropna())
    z = np.linspace(-4.5, 4.5, 181)
    x = centre + se * z
    below = np.searchsorted(values, x) / max(len(values), 1)
    label = f"{len(values):,} simulated"
    if cumulative:
        ax.plot(x, below, color=CYCLE[1], linewidth=4, label=label)
        gaussian = ndtr(z)
    else:
        density = np.diff(below[::4]) / np.diff(x[::4])
        ax.stairs(density, x[::4], fill=True, color=CYCLE[1], label=label)
        gaussian = np.exp(-(z**2) / 2) / (se * np.sqrt(2 * np.pi))
    ax.plot(x, gaussian, color=UNKNOWN, linewidth=1.3, label="predicted")
    ax.set(xlim=x[[0, -1]], ylim=(0, 1.2 * gaussian.max()))
    ax.set_xlabel(f"Δ{mass} of {text(table.index[k])} (‰)", parse_math=False)
    ax.set_ylabel("Cumulative probability" if cumulative else "Probability density (1/‰)")
    _legend(ax, loc="upper left")
    return ax


def sample_values(result: Result, relative_to: Any = None, *, ax: Axes | None = None) -> Axes:
    """The unknowns, or their differences from one of them, with 95% limits (Fig. 6a and b)."""
    ax, unknowns, mass = _axes(ax), _unknowns(result), _mass(result)
    names, y, gaussian = unknowns.index, unknowns[f"D{mass}"].to_numpy(), ndtri(0.975)
    limits, label = unknowns.get("CL95", gaussian * unknowns["SE"]), f"Δ{mass}"
    if relative_to is not None:
        k = position(names, relative_to, "unknown")
        y, label = y - y[k], f"{label} less that of {names[k]}"
        if isinstance(result, Standardization):
            limits = [result.difference(name, names[k]).cl95 for name in names]
        else:
            others = [result.difference_se(name, names[k]) for name in names.delete(k)]
            limits = gaussian * np.insert(others, k, 0.0)
        ax.axhline(0, color=GUIDE, linewidth=0.8)
    _error_bars(ax, np.arange(len(y)), y, np.asarray(limits), color=CYCLE[0], marker="o")
    _name_ticks(ax.xaxis, names, rotation=30, ha="right")
    ax.set_xlim(-0.5, len(y) - 0.5)
    ax.set_ylabel(f"{label} (‰), 95% limits", parse_math=False)
    return ax


def anchor_effort(
    result: Forecast,
    first: Any,
    second: Any,
    replicates: Sequence[int] = (2, 4, 8, 16),
    *,
    ax: Axes | None = None,
) -> Axes:
    """Errors of two unknowns and of their difference, by replicates of each anchor (Fig. 6c)."""
    ax, plan = _axes(ax), result.plan
    tables = (plan.table.assign(N=np.where(plan.anchor, n, plan.N)) for n in replicates)
    cases = [forecast(table, result.repeatability) for table in tables]
    difference = [1000 * case.difference_se(first, second) for case in cases]
    for name, colour, line in zip((first, second), CYCLE, ("o-", "s--"), strict=False):
        errors = [1000 * case.samples["SE"][text(name)] for case in cases]
        ax.plot(replicates, errors, line, color=colour, label=text(name))
    ax.plot(replicates, difference, "^-", color=UNKNOWN, label="their difference")
    ax.set(xlabel="Replicates of each anchor", ylabel="Standard error of Δ47 (ppm)", ylim=(0, None))
    ax.set_xticks(replicates)
    _legend(ax, loc="lower left")
    return ax


def normality(study: NormalityStudy, *, ax: Axes | None = None) -> Axes:
    """The averages' p-values, which follow the diagonal if errors are Gaussian (Fig. 7)."""
    ax = _axes(ax)
    for source, colour in COLOURS.items():
        p = np.sort(study.summary(source)["p"].dropna())
        label = f"{source} (p = {study.p_value(source):.2g})"
        share = np.r_[np.linspace(0, 1, len(p) + 1), 1]
        ax.step(np.r_[0, p, 1], share, where="post", color=colour, label=label)
    ax.plot([0, 1], [0, 1], ":", color=GUIDE, label="Gaussian errors")
    ax.set(xlabel="Kolmogorov–Smirnov p-value", ylabel="Cumulative share of averages")
    _legend(ax, loc="lower right")
    return ax


def residuals(result: Standardization, session: Any = None, *, ax: Axes | None = None) -> Axes:
    """Each analysis less its sample's value, in run order; by default all analytical sessions."""
    ax, design = _axes(ax), result.design
    order = np.lexsort((design.t, design.session))
    if session is not None:
        order = order[design.session[order] == result.session_number(session)]
    x, y = np.arange(1, len(order) + 1), 1000 * result.analyses["residual"].to_numpy()[order]
    home, anchor = design.session[order], design.anchor[order]
    band = 2000 * result.sessions["repeatability"].to_numpy()[home]
    starts = np.flatnonzero(np.diff(home, prepend=-1))
    edges = np.r_[starts, len(x)] + 0.5
    style: dict[str, Any] = {"fill": True, "color": "#E8E8E8", "label": "± 2 × repeatability"}
    ax.stairs(band[starts], edges, baseline=-band[starts], **style)
    top = 1.35 * max(np.abs(y).max(), band.max())
    ax.vlines(edges[1:-1], -top, top, color="#BBBBBB", linewidth=0.6)
    size = 4 if len(x) < 500 else 1.5
    ax.plot(x[anchor], y[anchor], "s", color=ANCHOR, markersize=size, label="anchors")
    ax.plot(x[~anchor], y[~anchor], "o", color=UNKNOWN, markersize=size, label="unknowns")
    if len(starts) <= 6:
        for middle, k in zip((edges[1:] + edges[:-1]) / 2, home[starts], strict=True):
            name = text(design.sessions[k])
            ax.text(middle, 0.95 * top, name, ha="center", va="top", size=9, parse_math=False)
    ax.set(xlim=edges[[0, -1]], ylim=(-top, top))
    ax.set(xlabel="Analysis, in run order", ylabel=f"Δ{design.mass} residual (ppm)")
    _legend(ax, loc="lower center", ncols=3)
    return ax


def methods(comparison: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """The table of `compare_methods`: both methods' values, about the pooled one, ± 1σ."""
    ax, x = _axes(ax), np.arange(len(comparison))
    for k, (method, y) in enumerate([("pooled", 0.0 * x), ("independent", -comparison["shift"])]):
        se = 1000 * comparison[f"SE_{method}"].to_numpy()
        style = {"color": CYCLE[k], "marker": "os"[k], "label": method}
        _error_bars(ax, x + 0.2 * k - 0.1, 1000 * np.asarray(y), se, **style)
    _name_ticks(ax.xaxis, comparison.index, rotation=30, ha="right")
    ax.margins(y=0.2)
    ax.set(xlim=(-0.5, len(x) - 0.5), ylabel="Value less the pooled value (ppm), ± 1σ")
    _legend(ax, loc="upper left", ncols=2)
    return ax


def _axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def _mass(result: Result) -> int:
    return result.mass if isinstance(result, Standardization) else 47


def _unknowns(result: Result) -> pd.DataFrame:
    if result.cov.empty:
        raise ValueError("there are no unknowns to plot")
    return result.samples.loc[result.cov.index]


def _averages(result: Result) -> pd.DataFrame:
    unknowns = _unknowns(result)
    if isinstance(result, Standardization) and result.method == "independent":
        return result.averages
    return unknowns


def _by_sample(table: pd.DataFrame) -> list[tuple[dict[str, Any], str, pd.DataFrame]]:
    """A style, a name and the rows of each sample; all as one if there are too many to tell."""
    parts = table.groupby(level="Sample", sort=False)
    named = parts if parts.ngroups <= len(CYCLE) else [("unknowns", table)]
    return [
        ({"color": CYCLE[k], "marker": "os^Dv<>"[k]}, str(name), part)
        for k, (name, part) in enumerate(named)
    ]


def _legend(ax: Axes, **options: Any) -> None:
    for label in ax.legend(fontsize=9, framealpha=0.85, **options).get_texts():
        label.set_parse_math(False)


def _name_ticks(axis: Any, names: pd.Index, **style: Any) -> None:
    every = -(-len(names) // MOST_NAMES)
    axis.set_ticks(range(0, len(names), every), names[::every], parse_math=False, **style)


def _name_points(ax: Axes, x: Array, y: Array, names: Iterable[str]) -> None:
    if len(x) <= MOST_NAMES:
        # A name goes below its point if another point is close above.
        dx, dy = (x[:, None] - x) / SPAN_DELTA, (y[:, None] - y) / SPAN_CLUMPED
        crowded = np.count_nonzero((np.abs(dx) < 0.3) & (dy < 0) & (dy > -0.12), axis=1)
        for name, point, below in zip(names, np.column_stack([x, y]), crowded, strict=True):
            offset = (5, -12 if below else 4)
            ax.annotate(name, point, offset, textcoords="offset points", size=9, parse_math=False)


def _error_bars(ax: Axes, x: Any, y: Array, half: Array, **style: Any) -> None:
    ax.vlines(x, y - half, y + half, color=style["color"])
    ax.plot(x, y, linestyle="", **style)


def _around(values: Array, before: float, after: float) -> Array:
    span = np.ptp(values)
    return np.linspace(values.min() - before * span, values.max() + after * span, 80)


def _label_contour(ax: Axes, path: Array, label: str, across: Array, up: Array) -> None:
    """Write the level on the contour's left, near mid-height, clear of frame and legend."""
    u, v = ((path - (across[0], up[0])) / (np.ptp(across), np.ptp(up))).T
    inside = (np.abs(u - 0.5) < 0.47) & (np.abs(v - 0.5) < 0.47) & (v > 0.2)
    if inside.any():
        x, y = path[inside][(np.abs(v - 0.62) + u / 3)[inside].argmin()]
        pad = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
        ax.text(x, y, label, color=ANCHOR, size=9, ha="center", va="center", bbox=pad)


def _hull(points: Array) -> Array:
    """The convex hull, as the outermost point in each of many directions."""
    angle = np.linspace(0, 2 * np.pi, 360, endpoint=False)
    outermost = (points / (SPAN_DELTA, SPAN_CLUMPED) @ [np.cos(angle), np.sin(angle)]).argmax(0)
    return points[list(dict.fromkeys(outermost))]
