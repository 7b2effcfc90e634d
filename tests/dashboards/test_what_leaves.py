"""The methods text and the code of the two table pages, held against what was really done."""

import re
from dataclasses import replace
from html import unescape

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import yorklab as yl
from yorklab.dashboards.frame.table.options import ALLOWANCES
from yorklab.dashboards.frame.table.source import Source
from yorklab.dashboards.pages.keeling import fitting as keeling
from yorklab.dashboards.pages.line import fitting as line

pytestmark = pytest.mark.filterwarnings("ignore::yorklab._base.DataWarning")
RNG = np.random.default_rng(1)
TRUE = np.linspace(2, 12, 30)
POINTS = pd.DataFrame(
    {
        "x": TRUE + RNG.normal(0, 0.3, 30),
        "y": 1.1 * TRUE + RNG.normal(0, 0.9, 30),
        "sx": RNG.uniform(0.1, 0.3, 30),
        "sy": RNG.uniform(0.3, 0.6, 30),
        "r": 0.3,
    }
)
AIR = yl.examples.forest_nights(2)
LINE = line.State(example="", x="x", y="y", sx="sx", sy="sy", r="r")


def fitted(page, state, table):
    """A page's result, without the page."""
    return [*page.compute(state, Source.of(table, "a table", "data"))][-1]


def check_errors(text, fit, doubled):
    """What the text says of the ± and the limits. `doubled` is the fit with twice the errors."""
    ratio = doubled.slope_se / fit.slope_se
    if "excess scatter" in text:
        assert fit.scatter > 0
    elif "not multiplied by √MSWD" in text:
        assert ratio > 1.5
    else:
        assert re.search("residuals|jackknife|were multiplied by √MSWD", text)
        assert ratio == pytest.approx(1, rel=1e-4)
    half = stats.t.ppf(0.975, fit.dof) * fit.slope_se
    if "classical" in text:
        assert fit.interval().loc["slope", "high"] == pytest.approx(fit.slope + half)


@pytest.mark.slow
@pytest.mark.parametrize("allowance", ALLOWANCES)
def test_the_workbenchs_text_is_true_of_every_method(allowance):
    for method, row in yl.METHODS.items():
        state = replace(LINE, methods=(method,), **LINE.allowing(allowance))
        result = fitted(line, state, POINTS)
        text, fit = result.methods(), result.first

        def changed(state=state, **columns):
            return fitted(line, state, POINTS.assign(**columns)).first

        assert row.described in text and "(30 points)" in text
        check_errors(text, fit, changed(sx=2 * POINTS["sx"], sy=2 * POINTS["sy"]))
        for axis in "xy":
            other = changed(**{f"s{axis}": POINTS[f"s{axis}"] * np.linspace(1, 3, 30)})
            weighs = abs(other.slope - fit.slope) > 1e-9
            assert (f"column s{axis}, read as 1σ." in text) == weighs, (method, axis)
            only_judges = not weighs and other.mswd != pytest.approx(fit.mswd, rel=1e-9)
            assert (f"s{axis}, read as 1σ; they served only" in text) == only_judges, (method, axis)
        matters = changed(r=0.0).mswd != pytest.approx(fit.mswd, rel=1e-9)
        assert ("correlation of each point" in text) == matters, method


@pytest.mark.slow
@pytest.mark.parametrize("allowance", ALLOWANCES)
def test_the_keeling_pages_text_is_true_of_every_method(allowance):
    start = keeling.State(mode="data", time="", eps_value=0.1, eta_value=0.06)
    for method in "york", "ols", "gmr", "odr", "fitexy", "spine":
        state = replace(start, methods=(method,), **start.allowing(allowance))
        result = fitted(keeling, state, AIR)
        doubled = fitted(keeling, replace(state, eps_value=0.2, eta_value=0.12), AIR)
        check_errors(result.methods(), result.whole.line, doubled.whole.line)
        other = fitted(keeling, replace(state, eps_value=5.0), AIR).whole.first.source
        weighs = other != pytest.approx(result.whole.first.source, rel=1e-9)
        assert ("did not weigh the points" not in result.methods()) == weighs


def test_each_method_gets_its_own_sentence_on_errors():
    text = fitted(line, replace(LINE, methods=("york", "ols", "gmr")), POINTS).methods()
    york, *others = text.split("For comparison")
    assert "follow from the errors of the points" in york and others
    assert all("scatter of the residuals" in part and "follow from" not in part for part in others)


def test_the_text_has_the_one_to_one_test_lambda_and_fitted_weights():
    state = replace(LINE, methods=("ols", "deming"), one_to_one=True, lam=2.0)
    text, found = fitted(line, state, POINTS).methods(), stats.linregress(POINTS["x"], POINTS["y"])
    p = 2 * stats.t.sf(abs(found.slope - 1) / found.stderr, 28)
    assert "The line by OLS was tested against the 1:1 line" in text and f"1 (p = {p:.2g})" in text
    assert "λ = σy²/σx² was set to 2." in text and "fitted values" not in text
    state = replace(state, sy_from="linear", weights_at="fitted")
    assert "fitted values" not in fitted(line, state, POINTS).methods()  # neither has weights
    assert "fitted values" in fitted(line, replace(state, methods=("wls",)), POINTS).methods()


NUMBER = r"(?<![\w.:-])-?\d+(?:\.\d+)?(?:e[-+]\d+)?(?![\d:-])"


def cells(html):
    """The numbers in a page's tables, but for notes, differences and the rows' own names."""
    for table in re.findall("<table.*?</table>", html):
        names = re.findall("<th[^>]*>(.*?)</th>", table)
        for row in re.findall("<tr>(.*?)</tr>", table):
            for name, cell in list(zip(names, re.findall("<td>(.*?)</td>", row), strict=False))[1:]:
                if not name.startswith(("Note", "Less")) and "&lt;" not in cell:
                    yield from re.findall(NUMBER, unescape(cell))


@pytest.mark.parametrize(
    "name, data, settings",
    [
        ("line", POINTS, {"one_to_one": True, "methods": ["york", "ols", "deming"], "lam": 2.0}),
        ("line", POINTS.assign(half=TRUE > 7), {"group": "half", "serial": True, "masked": "2"}),
        ("keeling", AIR, {"cut": "window", "window": "4h", "scatter": True}),
        ("keeling", AIR, {"chosen": "2024-06-02", "eps_value": None, "masked": "40"}),
        ("keeling", AIR, {"subtract": True, "cb_value": 380.0, "db_value": -9.0, "masked": "4"}),
        ("keeling", AIR.assign(sd=0.5, n=25), {"eta_column": "sd", "eta_count": "n", "dusk": 22}),
    ],
)
@pytest.mark.slow
def test_the_code_prints_what_the_page_shows(name, data, settings, run_code):
    board = getattr(yl.dashboards, name)(data=data, **settings)
    printed = run_code(board, data=data)["printed"]
    numbers, shown = np.array(re.findall(NUMBER, printed), float), list(cells(board.view.html))
    assert len(shown) > 15
    for text in shown:
        digits, _, power = text.partition("e")
        step = 10.0 ** (int(power or 0) - len(digits.partition(".")[2]))
        assert np.abs(numbers - float(text)).min() <= 0.51 * step, text
    if "one_to_one" in settings:
        assert board.result.first.test_verdict() in printed
        assert board.result.first.test_verdict() in unescape(board.view.html)
