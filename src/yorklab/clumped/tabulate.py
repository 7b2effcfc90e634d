"""From a solution's arrays to the tables that laboratories report."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from yorklab._base import Array, Codes, Mask, quantile
from yorklab.clumped.diagnostics import levene
from yorklab.clumped.model import Design, Solution
from yorklab.clumped.reading import numeric


def error_columns(autogenic: Array, standardization: Array) -> dict[str, Array]:
    """Eq. 11, from the two variances."""
    return {
        "SE": np.sqrt(autogenic + standardization),
        "SE_autogenic": np.sqrt(autogenic),
        "SE_standardization": np.sqrt(standardization),
    }


def _means(table: pd.DataFrame, names: list[str], codes: Codes) -> dict[str, Array]:
    means = {}
    for name, values in numeric(table, names).items():
        count = np.bincount(codes, ~np.isnan(values))
        means[name] = np.bincount(codes, np.nan_to_num(values)) / np.where(count, count, np.nan)
    return means


def samples(design: Design, solution: Solution, analyses: pd.DataFrame) -> pd.DataFrame:
    n, sample, mass = design.n_unknowns, design.sample, design.mass
    D = analyses[f"D{mass}"].to_numpy()
    count, anchor = np.bincount(sample), ~np.isnan(design.nominal)
    squares = np.bincount(sample, (D - (np.bincount(sample, D) / count)[sample]) ** 2)
    autogenic, total = np.zeros((2, len(count)))
    autogenic[:n], total[:n] = solution.autogenic, np.diag(solution.cov)
    errors = error_columns(autogenic, np.maximum(total - autogenic, 0))
    dof, widening = np.full(len(count), float(solution.dof)), np.ones(len(count))
    dof[:n], widening[:n] = solution.limits(np.eye(n))
    # Levene's reference: ETH-3 by custom, or else the anchor, or sample, analysed most.
    reference = np.lexsort((count, anchor, design.samples == "ETH-3", count > 2))[-1]
    columns = {
        "N": count,
        f"D{mass}": design.with_unknowns(solution.values),
        **errors,
        "CL95": quantile(0.95, dof) * widening * errors["SE"],
        "dof": dof,
        "SD": np.sqrt(squares / np.where(count > 1, count - 1, np.nan)),
        "p_Levene": levene(D, sample, int(reference)),
        **_means(analyses, [f"d{mass}", "d13C_VPDB", "d18O_VSMOW", "d18O_VPDB"], sample),
        "anchor": anchor,
    }
    return pd.DataFrame(columns, design.samples).iloc[np.roll(np.arange(len(count)), -n)]


def sessions(
    design: Design, solution: Solution, analyses: pd.DataFrame, dof: Array
) -> pd.DataFrame:
    count = np.bincount(design.session)
    columns: dict[str, ArrayLike] = {
        "N": count,
        "N_anchors": np.bincount(design.session, design.anchor).astype(int),
    }
    for k, name in enumerate([*"abc", *(f"{letter}2" for letter in design.drift)]):
        columns[name] = solution.params[:, k]
        columns[f"SE_{name}"] = np.sqrt(solution.params_cov[:, k, k])
    columns["repeatability"] = solution.sigma_raw / solution.params[:, 0]  # Eq. 6
    columns["dof"] = dof.astype(int)
    columns["RMS"] = np.sqrt(design.by_session @ analyses["residual"].to_numpy() ** 2 / count)
    for name, values in numeric(analyses, ["d13C_VPDB", "d18O_VSMOW", f"D{design.mass}"]).items():
        used = design.anchor | name.startswith("D")  # as in InterCarb's tables
        columns[f"r_{name[:4]}"] = _within(design, values, used)
    columns |= _means(analyses, ["d13Cwg_VPDB", "d18Owg_VSMOW"], design.session)
    return pd.DataFrame(columns, design.sessions)


def _within(design: Design, values: Array, used: Mask) -> Array:
    """Eq. 5 within each analytical session, for the samples `used`."""
    cells = design.cells
    deviation = np.where(used, values - cells.mean(values)[cells.of_row], 0)
    spare = design.by_session @ (used * (1 - 1 / cells.count[cells.of_row]))
    return np.sqrt(design.by_session @ deviation**2 / np.where(spare > 0, spare, np.nan))


def averages(design: Design, solution: Solution, D: Array) -> pd.DataFrame:
    """Errors are given only where analytical sessions are independent, and so are these means."""
    cells = design.cells
    unknown = cells.sample < design.n_unknowns
    home = design.sessions[cells.session[unknown]]
    levels = [home.get_level_values(k) for k in range(home.nlevels)]
    columns = {
        "N": cells.count[unknown],
        f"d{design.mass}": cells.mean(design.delta)[unknown],
        f"D{design.mass}": cells.mean(D)[unknown],
        **(error_columns(*solution.cell_variances) if solution.cell_variances else {}),
    }
    index = pd.MultiIndex.from_arrays([*levels, design.samples[cells.sample[unknown]]])
    return pd.DataFrame(columns, index)
