"""A method is a row of METHODS, and a kind of errors a row of KINDS."""

import re
from pathlib import Path
from typing import get_args

import numpy as np
import pytest
from scipy import stats

import yorklab as yl
from yorklab.lines.error_kinds import KINDS
from yorklab.lines.estimators import Weighted
from yorklab.lines.methods import Traits
from yorklab.lines.score import Score
from yorklab.lines.types import ErrorKind
from yorklab.lines.unweighted import Unweighted

pytestmark = pytest.mark.filterwarnings("ignore::yorklab._base.DataWarning")
X, SX, Y, SY = yl.examples.pearson_york().to_numpy().T


class Inverse(Unweighted):
    def ratio(self, *_):
        return 0.0


def test_a_new_method_is_an_estimator_and_a_row(monkeypatch):
    monkeypatch.setitem(yl.METHODS, "new", Traits("New", "x on y", Inverse(), Score, frozenset()))
    fit = yl.fit(X, Y, method="new")
    assert fit.slope == pytest.approx(1 / stats.linregress(Y, X).slope)
    assert repr(fit).startswith("New fit") and "new" in yl.compare(X, Y).index
    with pytest.raises(ValueError, match="New combines with none of scale, errors"):
        yl.fit(X, Y, method="new", errors="robust")


def test_a_row_still_has_the_fields_and_the_order_of_the_tuple_that_it_was():
    assert tuple(yl.METHODS["ols"]) == ("OLS", (), np.inf, None)
    label, uses, ratio, step = yl.METHODS["neri"]
    assert (label, uses) == ("Neri", ("sx", "sy")) and np.isnan(ratio) and callable(step)
    assert (yl.METHODS["odr"].ratio, yl.METHODS["york"].step) == (1, None)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Traits("New"),
        lambda: Traits("New", "words", None, Score, frozenset()),
        lambda: Traits("New", "words", Inverse(), "score", frozenset()),
        lambda: Traits("New", "words", Inverse(), Score, frozenset({"scael"})),
        lambda: type("Lazy", (Weighted,), {})("sy"),
        lambda: type("Lazy", (Unweighted,), {})(),
    ],
)
def test_an_incomplete_method_fails_at_once(make):
    with pytest.raises(TypeError):
        make()


@pytest.mark.parametrize("method", yl.METHODS)
def test_fit_accepts_exactly_the_options_that_the_row_names(method):
    model = yl.errors.Linear(0.2, 0.01)
    tried = [("scale", True), ("scatter", True), ("weights_at", "fitted"), ("lam", 2)]
    for option, value in tried + [("errors", kind) for kind in KINDS]:
        try:
            accepted = bool(yl.fit(X, Y, model, model, method=method, **{option: value}).slope)
        except ValueError:
            accepted = False
        assert accepted == yl.METHODS[method].takes(option, value), option


def test_the_kinds_of_errors_have_their_type():
    assert get_args(ErrorKind) == tuple(KINDS)


def test_the_library_asks_the_row_and_not_the_name():
    names = "|".join([*yl.METHODS, *KINDS])
    for path in Path(yl.__file__).parent.glob("lines/*.py"):
        assert not re.findall(rf'(?:[=!]=| in) \(?"(?:{names})"', path.read_text("utf-8")), path


def test_a_covariance_is_for_york_alone():
    with pytest.raises(ValueError, match="in York's method"):
        yl.fit(X, Y, cov=np.eye(20), method="wls")
