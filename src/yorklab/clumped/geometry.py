"""Whether the samples of each analytical session pin down its plane (Daëron 2021, Section 3.1).

A rank test is not enough: noise in δ47 makes even two anchors look like a triangle, and a fit to
that noise is wrong. So each sample counts once, at a δ47 rid of its scatter, and the points must
stand clear of any line by a margin.
"""

from dataclasses import replace

import numpy as np
from pandas import Index

from yorklab._base import Array, Mask, listing, text
from yorklab.clumped.model import Design
from yorklab.clumped.normal import Normal, session_blocks

SPAN_DELTA, SPAN_CLUMPED = 30.0, 0.4  # ‰: the sides of the usual anchor triangle
MARGIN = 0.04  # in those units: a triangle 1.5 ‰ high in δ47, or 0.02 ‰ in Δ47
VARIED = 3.0  # ‰: a sample with a larger SD of δ47 is a family of compositions, as gases are


def spans_plane(D: Array, d: Array, used: Mask) -> Mask:
    """Whether the points marked in each row of `used` stand clear of a line."""
    points = np.column_stack([D / SPAN_CLUMPED, d / SPAN_DELTA])
    centre = used @ points / np.maximum(used.sum(axis=-1, keepdims=True), 1)
    offsets = (points - centre[..., None, :]) * used[..., None]
    return np.linalg.eigvalsh(offsets.mT @ offsets)[..., 0] > MARGIN**2


def require_constrained(design: Design, values: Array | None = None) -> None:
    """Refuse analytical sessions left loose by the anchors and, given `values`, the unknowns."""
    loose = _loose(design, values)
    if not loose.any():
        return
    steady = _loose(replace(design, drifts=()), values) if design.drift else loose
    culprits = np.flatnonzero(steady if steady.any() else loose)
    reasons = [
        f"analytical session {text(design.sessions[k])} "
        + (_lack(design, k, values is not None) if steady[k] else _lack_for_drift(design, k))
        for k in culprits[:3]
    ]
    if len(culprits) > 3:
        reasons.append(f"the same goes for {listing(design.sessions[culprits[3:]])}")
    raise ValueError("; ".join(reasons))


def require_replicates(sessions: Index, dof: Array) -> None:
    if (dof < 1).any():
        raise ValueError(
            f"analytical session {listing(sessions[dof < 1])} has no replicates left over from "
            "which to estimate a repeatability"
        )


def _varied(design: Design) -> Mask:
    cells = design.cells
    return cells.mean((design.delta - cells.mean(design.delta)[cells.of_row]) ** 2) > VARIED**2


def _shared(design: Design) -> Mask:
    sample = design.cells.sample
    return (sample < design.n_unknowns) & (np.bincount(sample)[sample] > 1)


def _steady_delta(design: Design, pooled: bool) -> Array:
    """δ47 without scatter between replicates nor, if pooled, between analytical sessions."""
    cells, varied = design.cells, _varied(design)
    d = cells.mean(design.delta)
    if pooled and len(design.sessions) > 1:
        # Fit one δ47 per sample, plus one offset per analytical session for its working gas.
        free = replace(design, nominal=np.full(len(design.samples), np.nan))
        root = np.sqrt(np.where(varied, 1e-6, 1) / cells.count)[cells.of_row]
        offset, own = Normal(free, root[:, None], root, ridge=1e-9).step(root * design.delta)
        fitted = offset[cells.session, 0] + own[cells.sample]
        same = (cells.sample < design.n_unknowns) | (np.abs(d - fitted) < VARIED)
        d = np.where(same, fitted, d)
    return np.where(varied[cells.of_row], design.delta, d[cells.of_row])


def _loose(design: Design, values: Array | None) -> Mask:
    weight = 1 / design.cells.count[design.cells.of_row]
    if values is None:
        weight = weight * design.anchor

    def mean(x: Array) -> Array:
        total = np.maximum(design.by_session @ weight, 1e-300)
        return (design.by_session @ (weight * x) / total)[design.session]

    D = design.with_unknowns(np.zeros(design.n_unknowns) if values is None else values)
    D = D[design.sample]
    d = _steady_delta(design, values is not None)
    duration = np.sqrt(design.by_session @ design.t**2 / np.bincount(design.session))
    t = design.t / np.where(duration > 0, duration, 1)[design.session]
    F = design.terms((D - mean(D)) / SPAN_CLUMPED, (d - mean(d)) / SPAN_DELTA, t)
    F *= np.sqrt(weight)[:, None]
    if values is None:
        return np.linalg.eigvalsh(session_blocks(design, F))[:, 0] <= MARGIN**2
    normal = Normal(design, F, np.sqrt(weight), ridge=-(MARGIN**2))
    try:
        _ = normal.factor
    except np.linalg.LinAlgError:
        stiffness, modes = np.linalg.eigh(normal.reduced())
        free = modes[:, stiffness <= max(stiffness[0], 0)]
        share = (free**2).reshape(len(design.sessions), -1).sum(axis=1)
        return share > 0.05 * share.max()
    return np.zeros(len(design.sessions), bool)


def _lack(design: Design, k: int, pooled: bool) -> str:
    cells, plane = design.cells, f"(δ{design.mass}, Δ{design.mass})"
    here = cells.session == k
    anchors = here & (cells.sample >= design.n_unknowns)
    names = design.samples[cells.sample[anchors]]
    ties = design.samples[cells.sample[here & _shared(design)]]
    if not len(names):
        lack = "has no anchors"
    elif len(names) + _varied(design)[anchors].sum() < 3:
        lack = f"has too few anchors (only {listing(names)})"
    else:
        lack = f"has its anchors ({listing(names)}) in a line"
    if pooled and len(ties):
        lack += f", which the unknowns it shares ({listing(ties)}) do not make up for"
    elif pooled and len(design.sessions) > 1:
        lack += " and shares no unknown with another"
    return f"{lack}: it needs three anchors that form a triangle in {plane}"


def _lack_for_drift(design: Design, k: int) -> str:
    if not design.t[design.session == k].any():
        return "has the same TimeTag throughout, so no drift can be fitted"
    return (
        f"cannot constrain a drift in {', '.join(design.drifts[k])}: it needs its anchors repeated "
        "early and late in the run"
    )
