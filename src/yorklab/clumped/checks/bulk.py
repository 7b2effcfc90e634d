"""Checks of δ13C and δ18O, which are measured far better than they differ between samples."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from yorklab._base import Array, Codes, Mask, listing, text
from yorklab.clumped.checks import Finding
from yorklab.clumped.diagnostics import MAD_TO_SD, medians
from yorklab.clumped.isotopes import VPDB_OVER_VSMOW, permil, ratio
from yorklab.clumped.reading import Analyses, numeric

ALPHA = 0.005  # the chance of a false alarm
FINEST = 0.02  # ‰: no repeatability counts as better
SWAP, FAR = 0.3, 1.0  # ‰: the least distance for two analyses that changed places, and for others
GAS_NAME = re.compile(r"(?i)^[EH]G(?![a-z])|heated|equilibrated")  # one name, many compositions


def check(analyses: Analyses, standards: Mapping[str, tuple[float, float]]) -> list[Finding]:
    labels = _labels(analyses)
    strays = labels[0].rows if labels else np.arange(0)
    return labels + _standards(analyses, standards, strays)


def _columns(table: pd.DataFrame, *names: str) -> Array:
    found, blank = numeric(table, names), np.full(len(table), np.nan)
    return np.column_stack([found.get(name, blank) for name in names])


def _labels(analyses: Analyses) -> list[Finding]:
    table = analyses.table
    X = _columns(table, "d13C_VPDB", "d18O_VSMOW" if "d18O_VSMOW" in table else "d18O_VPDB")
    if not len(usable := np.flatnonzero(np.isfinite(X).all(axis=1))):
        return []
    sample, names = pd.factorize(table["Sample"].to_numpy()[usable])
    Y, centre, miss, reach = _polish(X[usable], sample, analyses.session[usable])
    distance = np.hypot(*miss.T)
    far = np.flatnonzero((np.abs(miss) > reach).any(axis=1) & (distance > SWAP))
    far = far[[not GAS_NAME.search(names[k]) for k in sample[far]]]
    if not len(far):
        return []
    gaps = (np.abs(Y[far, None] - centre) / reach[far, None]).max(axis=2)
    own, like = sample[far], gaps.argmin(axis=1)
    like[gaps.min(axis=1) > np.minimum(gaps[np.arange(len(far)), own] / 3, 1)] = -1
    moves = set(zip(own.tolist(), like.tolist(), strict=True))
    swapped = np.array([(b, a) in moves for a, b in zip(own.tolist(), like.tolist(), strict=True)])
    count, n_far = np.bincount(sample)[own], np.bincount(own)[own]
    mixed = (n_far > 2) & (n_far > count / 4)  # a sample of many compositions
    explained = (n_far == count) & np.isin(own, own[like >= 0])  # the rest are not to blame
    kept = swapped | (distance[far] > FAR) & ((like >= 0) | ~(mixed | explained))
    if not kept.any():
        return []
    rows = usable[far[kept]]
    likeness = [
        f"{label} looks like {names[k]}"
        for label, k in zip(analyses.labels(rows), like[kept], strict=True)
        if k >= 0
    ]
    note = (
        f"The δ13C and δ18O of {analyses.name(rows)} are far from those of the same sample's "
        "other analyses"
        + (f": {listing(likeness)}." if likeness else ".")
        + " Labels may have been swapped or mistyped. Nothing was left out."
    )
    return [Finding("label", note, analyses.labels(rows), rows)]


def _polish(X: Array, sample: Codes, session: Codes) -> tuple[Array, Array, Array, Array]:
    """By medians: X rid of each analytical session's offset, each sample's centre, each analysis's
    distance from that, and the distance that chance would not reach."""
    n_sessions = session.max() + 1
    pairs, cell, count = np.unique(
        sample * n_sessions + session, return_inverse=True, return_counts=True
    )
    shared = (np.bincount(pairs // n_sessions) > 1)[sample]
    Y, centre = X, medians(X, sample)
    for _ in range(2 if shared.any() else 0):
        Y = X - medians((X - centre[sample])[shared], session[shared], n_sessions)[session]
        centre = medians(Y, sample)
    miss = Y - centre[sample]
    stretch = medians(miss, cell)  # scales differ a little between analytical sessions
    miss -= (stretch * (np.abs(stretch) < FAR) * (count[:, None] > 2))[cell]
    telling: Mask = (miss != 0).all(axis=1)  # a median's own distance says nothing
    scale, size = np.full(X.shape, FINEST / MAD_TO_SD), np.abs(miss[telling])
    for codes in 0 * sample, session, sample:
        enough = np.bincount(codes, telling)[:, None] > 4
        scale = np.maximum(scale, (enough * medians(size, codes[telling], len(enough)))[codes])
    dof = max(0.4 * min(telling.sum(), len(X) - len(centre)), 1)  # a median's efficiency
    return Y, centre, miss, -stdtrit(dof, ALPHA / (4 * len(X))) * MAD_TO_SD * scale


def _standards(
    analyses: Analyses, standards: Mapping[str, tuple[float, float]], strays: Codes
) -> list[Finding]:
    table = analyses.table
    which = pd.Index(list(standards), object).get_indexer(table["Sample"].to_numpy())
    if not len(rows := np.flatnonzero(which >= 0)):
        return []
    session, which = analyses.session[rows], which[rows]
    measured = _columns(table, "d13C_VPDB", "d18O_VPDB")[rows]
    miss = np.nan_to_num(measured - np.array(list(standards.values()))[which])
    cell = np.unique(session * len(standards) + which, return_inverse=True)[1]
    miss = medians(miss, cell)[cell]
    # A mislabelled standard may have moved the working gas, and the other standards with it.
    limit = np.where(np.isin(session, session[np.isin(rows, strays)]), 10 * FAR, FAR)
    off = (np.abs(miss) > limit[:, None]).any(axis=1) & ~np.isin(rows, strays)
    if not off.any():
        return []
    rows, miss = rows[off], miss[off]
    carbon, oxygen = (column[np.abs(column).argmax()] for column in miss.T)
    sizes = [f"{v:+.1f} ‰ in {k}" for k, v in (("δ13C", carbon), ("δ18O", oxygen)) if abs(v) > FAR]
    homes = map(text, analyses.sessions[np.unique(session[off])])
    note = (
        f"The standards {listing(table['Sample'].iloc[rows].unique())} of analytical session "
        f"{listing(homes)} ({analyses.name(rows, False)}) are up to {' and '.join(sizes)} from "
        f"their accepted values. {_cause(float(np.median(miss[:, 1])), table.iloc[rows[:1]])}"
    )
    return [Finding("standards", note, analyses.labels(rows), rows)]


def _cause(oxygen: float, row: pd.DataFrame) -> str:
    typed = _columns(row, "d18Owg_VSMOW").item()
    for scale, factor in ("VPDB", VPDB_OVER_VSMOW), ("VPDB-CO₂", 1.01025 * VPDB_OVER_VSMOW):
        if abs(oxygen + permil(factor)) < 4:
            there = f", where {typed:g} becomes {permil(ratio(typed) * factor):.2f}"
            return (
                f"The working gas's δ18O was probably given on {scale}; it must be on VSMOW"
                f"{there if np.isfinite(typed) else ''}."
            )
    return "Check the working gas, the acid's temperature and the labels."
