"""The spine fit of Powell et al. (2020), Geochronology 2, 325: York's, with Huber's loss.

A residual of z standard deviations costs z² up to h, and 2h·abs(z) − h² beyond, so that no point
pulls harder than one at h.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

from yorklab._base import Array, Codes, Mask
from yorklab._display import Note
from yorklab.lines import batch
from yorklab.lines.compiling import kernel, summing
from yorklab.lines.estimators import Weighted
from yorklab.lines.judging import Judge, Rows
from yorklab.lines.line import CHI2, SLOPE, SLOPE_VAR, X0, Y0, Y0_VAR, Line
from yorklab.lines.score import Score
from yorklab.lines.types import Point, Points
from yorklab.lines.york import COV, VARIANCE, beta, load, variance

if TYPE_CHECKING:
    from yorklab.lines.methods import Recipe
    from yorklab.lines.solution import Solution

HUBER = 1.4  # h
NORMAL_PULL = 0.7359  # the mean of min(z², h²) for a standard normal z
START_POINTS = 101  # the start takes time as the square of these


class Spine(Weighted):
    resistant = True

    def find(self, points: Points, recipe: "Recipe") -> Line:
        return fit(points, recipe.through)

    def kept_weights(self, z: Array) -> Array:
        return weights(z)


class Clipped(Score):
    """The spine's limits: residuals count up to h, and each trial line is itself a spine fit."""

    clip, slides = HUBER, False

    def prepare(self) -> None:
        solution = self.solution
        u = solution.adjusted[0] - self.line.pivot[:, None]
        leverage = solution.assumed.weights(self.line.slope) * u**2
        self.inflation *= pull_variance(solution.survey.z, leverage)[:, None]

    def best_height(self, sets: Codes, slope: Array) -> Array:
        start = self.line[sets].replace(slope=slope)
        return descend(self.points, sets, start, turn=False).at(start.pivot)

    def best_slope(self, sets: Codes, at: Array, height: Array) -> Array:
        slope = self.nearest_slope(sets, at, height)
        start = self.line[sets].replace(pivot=at, height=height, slope=slope)
        return descend(self.points, sets, start, slide=False).slope


class ByWidth(Judge):
    """The spine width takes the place of MSWD, which the outliers would inflate."""

    def columns(self, solution: "Solution") -> dict[str, Array]:
        return {"spine_width": width(solution.survey.z)}

    def rows(self, solution: "Solution") -> Rows:
        if not solution.dof:
            return []
        z = solution.survey.z[0]
        return [
            ("spine width", f"{width(z):.3f} (expected 1, up to {width_limit(len(z)):.2f})"),
            ("weighed down", f"{(weights(z) < 1).sum()} of {len(z)} points, beyond {HUBER}σ"),
            ("verdict", self.verdict(solution)),
        ]

    def doubtful(self, solution: "Solution") -> Mask:
        return width(solution.survey.z) > width_limit(solution.x.shape[1])

    def doubt(self, solution: "Solution") -> Note:
        return Note(self.verdict(solution), "excess scatter")

    def verdict(self, solution: "Solution") -> str:
        if not solution.dof:
            return super().verdict(solution)
        z = solution.survey.z[0]
        found, limit = width(z), width_limit(len(z))
        if found > limit:
            return (
                f"The spine width is {found:.3g}, above {limit:.3g}: most points scatter "
                "more than their errors allow, so the standard errors and limits are not valid."
            )
        return (
            f"The spine width is {found:.3g}, within {limit:.3g}: outliers aside, the errors "
            "account for the scatter."
        )


def fit(points: Points, through: Point | None) -> Line:
    """Downhill from Siegel's line or, where that way leads to the vertical, from York's."""
    (x, y), free = points[:2], through is None
    lines = descend(points, np.arange(len(x)), siegel(x, y, through), slide=free)
    if (lost := np.flatnonzero(np.isnan(lines.slope))).size:
        york = batch.through_each(points, lost, np.array([through or (np.nan, np.nan)]))
        lines = lines.put(lost, descend(points, lost, york, slide=free))
    return lines


def siegel(x: Array, y: Array, through: Point | None) -> Line:
    """The repeated median of the slopes between points; of many, some spread evenly along x."""
    if through:
        x0, y0 = through
        return Line.blank(len(x)).replace(slope=_median_slope(x - x0, y - y0), pivot=x0, height=y0)
    few = x, y
    if x.shape[1] > START_POINTS:
        ranks = np.linspace(0, x.shape[1] - 1, START_POINTS).round().astype(int)
        tied = not np.diff(np.sort(x)).all()  # then by y too, so the order of rows is immaterial
        chosen = np.argsort(x + 1j * y if tied else x)[:, ranks]
        few = np.take_along_axis(x, chosen, 1), np.take_along_axis(y, chosen, 1)
    slope = np.empty(len(x))
    for k in range(0, len(x), 100):
        run, rise = (a[k : k + 100, :, None] - a[k : k + 100, None] for a in few)
        slope[k : k + 100] = median(_median_slope(run, rise))
    pivot = median(x)
    height = median(y - slope[:, None] * (x - pivot[:, None]))
    return Line.blank(len(x)).replace(slope=slope, pivot=pivot, height=height)


def _median_slope(run: Array, rise: Array) -> Array:
    return median(rise / np.where(run == 0, np.nan, run))


def median(values: Array) -> Array:
    """Along the last axis, passing over NaN; several times quicker than NumPy's on short rows."""
    count = np.count_nonzero(values == values, axis=-1, keepdims=True)
    middle = np.concatenate([(count - 1) // 2, count // 2], axis=-1)
    return np.take_along_axis(np.sort(values), middle, -1).mean(axis=-1)


def width(z: Array) -> Array:
    """The spread of the weighted residuals, by their median absolute deviation."""
    return 1.4826 * median(abs(z - median(z)[..., None]))


def width_limit(n: int) -> float:
    """The width that 5% of sound sets exceed.

    The paper's formula is for small sets: it falls below 1 at 283 points. Beyond 60, the limit
    is that of a median absolute deviation, whose standard error is 1.166/√n.
    """
    return 1.92 - 0.162 * math.log(10 + n) if n <= 60 else 1 + 1.645 * 1.166 / math.sqrt(n)


def weights(z: Array) -> Array:
    """The share of York's weight that each point keeps."""
    return HUBER / np.maximum(abs(z), HUBER)


def pull_variance(z: Array, leverage: Array) -> Array:
    """The variance of the clipped residuals, which outliers raise above that for normal errors.

    They raise it most for the slope, since an outlier also tends to lie far out along the line.
    """
    square = (z * weights(z)) ** 2
    for_slope = np.vecdot(square, leverage) / leverage.sum(axis=-1)
    return np.maximum(NORMAL_PULL, np.fmax(square.mean(axis=-1), for_slope))


def descend(
    points: Points, sets: Codes, start: Line, *, slide: bool = True, turn: bool = True
) -> Line:
    """From each line of `start` to the nearest minimum for its set, sliding and turning it."""
    out, trials = Line.blank(len(sets)), np.array([start.pivot, start.height, start.slope])
    _descend(points, sets, trials, slide, turn, np.empty((6, points[0].shape[1])), out.values)
    return out


@summing
def _regress(P: Array, a: float, b: float, slide: bool, core: bool) -> tuple[float, ...]:
    """Regress the residuals on the adjusted x, with Huber's weights or, for `core`, over the
    points within h alone. Gives the loss, χ², ΣW, x̄, ΣWu², ΣWe and ΣWue."""
    loss = S = sum_W = WB = WBB = We = WBe = 0.0
    for i in range(P.shape[1]):
        vx, vy, cov = P[VARIANCE, i], P[VARIANCE + 1, i], P[COV, i]
        W, U, V = 1 / variance(b, vx, vy, cov), P[0, i], P[1, i] - a
        B, e = beta(b, W, U, V, vx, vy, cov), V - b * U
        z = abs(e) * math.sqrt(W)
        loss += z * z if z < HUBER else HUBER * (2 * z - HUBER)
        S += z * z
        W *= 1.0 if z < HUBER else 0.0 if core else HUBER / z
        sum_W += W
        WB += W * B
        WBB += W * B * B
        We += W * e
        WBe += W * B * e
    sum_W = sum_W if slide else math.inf
    B_bar = WB / sum_W
    return loss, S, sum_W, B_bar, WBB - B_bar * WB, We, WBe - B_bar * We


@kernel
def _descend(
    points: Points, sets: Codes, starts: Array, slide: bool, turn: bool, P: Array, out: Array
) -> None:
    for j in range(sets.size):
        k, x0, y0, b = sets[j], starts[0, j], starts[1, j], starts[2, j]
        load(P, points, k, x0, y0)
        a = da = db = reach = 0.0
        lowest = left = math.inf  # the loss, and the squared distance to its minimum in σ
        for _ in range(2000):
            loss, _, sum_W, B_bar, Wuu, We, Wue = _regress(
                P, a + da, b + db, slide, np.bool_(False)
            )
            if loss > lowest * (1 + 1e-12) and left > 1e-8:  # too far: go half the way
                da, db, left = da / 2, db / 2, left / 4
                continue
            a, b, lowest = a + da, b + db, loss
            reach = reach or 1 / math.sqrt(Wuu)
            db = Wue / Wuu if turn else 0.0
            da, left = We / sum_W - db * B_bar, We * (We / sum_W) + db * Wue
            if not left > 1e-20 + 1e-30 * b * b * Wuu:
                break
        # Towards the vertical the steps do not shrink, and the adjusted x lose their spread.
        settled = left < 1e-4 and (not turn or abs(b) < 1e8 * (abs(starts[2, j]) + reach))
        _, S, sum_W, B_bar, Wuu, _, _ = _regress(P, a, b, slide, settled)
        if settled:
            B_bar = B_bar if sum_W > 0 else 0.0
            out[j, SLOPE], out[j, CHI2] = b, S
            out[j, X0], out[j, Y0] = x0 + B_bar, y0 + (a + b * B_bar)
            out[j, SLOPE_VAR], out[j, Y0_VAR] = 1 / Wuu if Wuu > 0 else math.inf, 1 / sum_W
