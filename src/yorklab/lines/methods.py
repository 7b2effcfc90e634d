"""The methods by name, and the `Recipe` that applies one, with its options, to a batch of sets.

A method is a row of `METHODS`. All other code asks the row, and never looks at the method's name.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from yorklab._base import Array, one_of
from yorklab.lines import iterations, spine, unweighted
from yorklab.lines.error_kinds import KINDS, Kind
from yorklab.lines.estimators import Estimator, LowestChi2, Stated, evaluate
from yorklab.lines.judging import Judge
from yorklab.lines.line import Errors, Line
from yorklab.lines.score import Score
from yorklab.lines.types import ErrorKind, Point

# The options of `fit` that not every method takes, with the values that ask for nothing.
DEFAULTS = {
    "scale": False,
    "scatter": False,
    "errors": "adjusted",
    "weights_at": "measured",
    "lam": None,
    "cov": None,
}


@dataclass(frozen=True)
class Traits:
    """All that sets a method apart."""

    label: str  # its name in print
    described: str  # for a paper's methods section, to follow "fitted by"
    estimator: Estimator = field(repr=False)  # how it finds its line
    limits: type[Score] = field(repr=False)  # how it finds its confidence limits
    options: frozenset[str] = field(repr=False)  # the keys of DEFAULTS that it takes
    judge: Judge = field(default=Judge(), repr=False)  # how its scatter is held against the errors

    def __post_init__(self) -> None:
        if not (isinstance(self.estimator, Estimator) and issubclass(self.limits, Score)):
            raise TypeError(f"{self.label} needs an Estimator, and a kind of Score for its limits")
        if unknown := set(self.options) - set(DEFAULTS):
            raise TypeError(f"{self.label} names options that fit does not have: {unknown}")

    @property
    def uses(self) -> tuple[str, ...]:
        """Which of sx, sy and r weigh the points."""
        return self.estimator.uses

    @property
    def resistant(self) -> bool:
        """Whether it weighs outliers down."""
        return self.estimator.resistant

    @property
    def ratio(self) -> float:
        """σy²/σx², if the method fixes it for all data; otherwise NaN."""
        return self.estimator.lam if isinstance(self.estimator, unweighted.FixedRatio) else np.nan

    @property
    def step(self) -> Callable[..., float] | None:
        """One step of the method's own iteration, if it has one."""
        return self.estimator.step if isinstance(self.estimator, iterations.Iteration) else None

    def __getitem__(self, index: int) -> object:
        """A row was once this tuple, and programs may still index or unpack it."""
        return (self.label, self.uses, self.ratio, self.step)[index]

    def needs(self, lam: float | None = None) -> tuple[str, ...]:
        """Which of sx and sy it cannot do without, given the option `lam`."""
        return self.estimator.needs(lam)

    def takes(self, option: str, value: object = True) -> bool:
        """Whether `fit` accepts this option together with the method."""
        if option in self.options or option not in DEFAULTS or value is None:
            return True
        return np.isscalar(value) and bool(value == DEFAULTS[option])


_UNWEIGHTED = frozenset({"scale", "errors"})  # the residuals always scale these, asked or not
_WEIGHTED = _UNWEIGHTED | {"weights_at", "scatter"}
_CANTRELL = "as described by Cantrell (2008)"
METHODS = {
    "york": Traits(
        "York",
        "the method of York et al. (2004), which weighs each point by both its errors",
        LowestChi2("sx", "sy", "r"),
        Score,
        _WEIGHTED | {"cov"},
    ),
    "ols": Traits(
        "OLS",
        "ordinary least squares, which takes x as exact",
        unweighted.FixedRatio(np.inf),
        unweighted.Classical,
        _UNWEIGHTED,
    ),
    "wls": Traits(
        "WLS",
        "least squares weighted by the errors in y, with x taken as exact",
        LowestChi2("sy"),
        Score,
        _WEIGHTED,
    ),
    "x-on-y": Traits(
        "x on y",
        "ordinary least squares of x on y, which takes y as exact",
        unweighted.FixedRatio(0.0),
        Score,
        _UNWEIGHTED,
    ),
    "weighted-x-on-y": Traits(
        "Weighted x on y",
        "least squares of x on y, weighted by the errors in x",
        LowestChi2("sx"),
        Score,
        _WEIGHTED - {"scatter"},
    ),
    "gmr": Traits(
        "GMR",
        "geometric mean regression (the reduced major axis)",
        unweighted.GeometricMean(),
        unweighted.Pitman,
        _UNWEIGHTED,
    ),
    "odr": Traits(
        "ODR",
        "unweighted orthogonal distance regression (the major axis)",
        unweighted.FixedRatio(1.0),
        Score,
        _UNWEIGHTED,
    ),
    "deming": Traits(
        "Deming",
        "Deming regression, which takes one ratio λ of error variances for all points",
        unweighted.Deming(),
        Score,
        _UNWEIGHTED | {"lam"},
    ),
    "wodr": Traits(
        "WODR",
        "weighted orthogonal distance regression, as described by Wu & Yu (2018)",
        LowestChi2("sx", "sy"),
        Score,
        _WEIGHTED,
    ),
    "fitexy": Traits(
        "fitexy",
        "fitexy, which is the fit of York et al. (2004) without correlated errors",
        LowestChi2("sx", "sy"),
        Score,
        _WEIGHTED,
    ),
    "effective-variance": Traits(
        "Effective variance",
        f"the effective variance method, {_CANTRELL}",
        iterations.EffectiveVariance(),
        iterations.AsYork,
        _WEIGHTED,
    ),
    "neri": Traits(
        "Neri", f"Neri's iteration, {_CANTRELL}", iterations.Neri(), iterations.AsYork, _WEIGHTED
    ),
    "reed": Traits(
        "Reed", f"Reed's iteration, {_CANTRELL}", iterations.Reed(), iterations.AsYork, _WEIGHTED
    ),
    "spine": Traits(
        "Spine",
        "the spine method of Powell et al. (2020), which weighs down outliers (h = 1.4)",
        spine.Spine("sx", "sy", "r"),
        spine.Clipped,
        frozenset({"weights_at"}),
        spine.ByWidth(),
    ),
}
# Variants that the weighting study tabulates beside the methods.
LABELS = {name: method.label for name, method in METHODS.items()} | {
    "deming-1": "Deming (λ = 1)",
    "york-fitted": "York (fitted weights)",
}


@dataclass(frozen=True)
class Recipe:
    """A method with its options. Single fits and studies both go through `solution.solve`."""

    method: str = "york"
    through: Point | None = None
    lam: float | None = None
    scatter: bool = False
    fitted: bool = False
    margin: float = 0.0  # how far above the lowest χ² to look for a second minimum
    scale: bool = False
    errors: ErrorKind = "adjusted"

    @property
    def traits(self) -> Traits:
        return METHODS[self.method]

    @property
    def uses(self) -> tuple[str, ...]:
        return METHODS[self.method].estimator.uses

    @property
    def kind(self) -> Kind:
        """The kind of errors that it gets: the usual one, where that asked for has no meaning."""
        kind = KINDS[self.errors]
        if kind.needs_minimum and not self.traits.estimator.minimizes_chi2:
            return KINDS["adjusted"]
        return kind

    @property
    def scaled(self) -> bool:
        """Whether the size of the standard errors comes from the residuals."""
        return self.scale or not self.uses or KINDS[self.errors].from_residuals

    def estimate(
        self,
        x: Array,
        y: Array,
        sx: Stated | None,
        sy: Stated | None,
        r: Array,
        cov: Array | None = None,
    ) -> tuple[Line, Errors | None]:
        """The lines, and the errors that their χ² is measured against."""
        if cov is None:
            return self.traits.estimator.estimate(self, x, y, sx, sy, r)
        from yorklab.lines import correlated

        return correlated.estimate(x, y, cov, self.through, self.margin)


def estimate_all(
    recipes: Sequence[Recipe], x: Array, y: Array, sx: Stated, sy: Stated, r: Array
) -> dict[Recipe, tuple[Line, Errors | None]]:
    """What each recipe's `estimate` gives, sooner: the error models are evaluated once, and one
    pass over the points serves all unweighted lines that are not pinned."""
    stated, ratios = Errors(evaluate(sx, x), evaluate(sy, y), r), {}
    found: dict[Recipe, tuple[Line, Errors | None]] = {}
    for recipe in dict.fromkeys(recipes):
        estimator = recipe.traits.estimator
        if isinstance(estimator, unweighted.Unweighted) and not recipe.through:
            ratios[recipe] = estimator.ratio(recipe.lam, x, y, sx, sy)
        elif recipe.uses and not recipe.fitted:
            found[recipe] = recipe.estimate(x, y, *stated)
        else:
            found[recipe] = recipe.estimate(x, y, sx, sy, r)
    if ratios:
        lines = unweighted.lines_for(list(ratios.values()), x, y, stated, None)
        found |= {recipe: (line, stated) for recipe, line in zip(ratios, lines, strict=True)}
    return found


def method_names(methods: Iterable[str], known: Collection[str]) -> tuple[str, ...]:
    names = (methods,) if isinstance(methods, str) else tuple(methods)
    if not names:
        raise ValueError("methods is empty: name at least one")
    for name in names:
        one_of("methods", name, known)
    return tuple(dict.fromkeys(names))
