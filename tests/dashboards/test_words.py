"""What the pages say: every term can be looked up, and their code and methods tell the truth."""

import re
from html import unescape

import ipywidgets as w
import numpy as np
import pytest

import yorklab as yl
from yorklab.dashboards import catalogue
from yorklab.dashboards.frame.export.references import PAPERS
from yorklab.glossary import found_in

pytestmark = pytest.mark.slow

VIEWS = {
    "explore": [{"reveal": True}, {"view": "repeat"}],
    "keeling": [{"n_trials": 200}, {"mode": "data"}],
    "line": [{}, {"one_to_one": True}],
    "weighting": [{"n_trials": 100}],
    "clumped": [{}, {"picture": "temperatures", "table": "temperatures"}],
    "anchors": [{"n_trials": 500}, {"calibration": "OGLS23"}],
}
# A Greek letter, a symbol of the trade, or an abbreviation: what a student could not guess.
JARGON = re.compile(r"[\w/-]*(?:[α-ωΑ-Ω‰]|[A-Z]{2}|[A-Z]\w?[₀-₉²])[\w/-]*|±")
FILES = {"PDF", "PNG", "SVG"}


def plain(html):
    return unescape(re.sub(r"(?s)<style.*?</style>|<[^>]*>", " ", html))


def words(widget):
    """All that a widget and those within it can show, whether on view or not."""
    yield getattr(widget, "description", "")
    yield from getattr(widget, "_options_labels", ())
    yield from getattr(widget, "titles", ())
    if isinstance(widget, w.HTML):
        yield plain(widget.value)
    for child in getattr(widget, "children", ()):
        yield from words(child)


def unexplained(text):
    return {word for word in JARGON.findall(text) if not found_in(word)} - FILES


def test_the_check_notices_a_term_that_the_glossary_lacks():
    assert unexplained("Its MSWD, AIC and κ, in ‰.") == {"AIC", "κ"}


@pytest.mark.parametrize("name", catalogue.DASHBOARDS)
def test_no_page_shows_a_term_that_cannot_be_looked_up(name):
    board = getattr(yl.dashboards, name)(**VIEWS[name][0])
    board._editor.flip(print)
    for settings in VIEWS[name]:
        board.update(**settings)
        board.wait()
        text = " ".join([*words(board), board._picture.scene["alt"]])
        if table := getattr(board, "source", None):  # whose headings are the user's own words
            text = " ".join(word for word in text.split() if word.strip(",.") not in table.table)
        assert not unexplained(text)
    guide = catalogue.TO_TRY[name]
    assert guide in text and len(re.findall(r"\.(?: |$)", guide)) == 2


def test_the_home_page_explains_its_terms():
    page, terms = catalogue.home_html(), re.search("<details>.*</details>", catalogue.home_html())
    rest = plain(page.replace(terms[0], ""))
    assert not unexplained(rest)
    assert all(term.meaning in plain(terms[0]) for term in found_in(rest))


def test_every_reference_has_a_title():
    journal = r"Geochimica|Geophysical|Chemical Geology|Nature|Tellus|Biogeosciences"
    assert not [name for name, rest in PAPERS.items() if re.match(journal, rest)]


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("explore", {"preset": "Pearson–York"}),
        ("explore", {"reveal": True, "methods": ("york", "ols", "gmr", "odr", "wls", "spine")}),
        ("explore", {"preset": "A weak line", "view": "repeat"}),
        ("weighting", {"n_trials": 100}),
        ("anchors", {"n_trials": 500, "goal": "difference"}),
        ("anchors", {"n_trials": 500, "calibration": "OGLS23"}),
    ],
)
@pytest.mark.filterwarnings("ignore::yorklab.DataWarning")
def test_the_code_prints_each_number_that_the_page_shows(name, settings, capsys):
    board = getattr(yl.dashboards, name)(**settings)
    exec(f"import yorklab as yl\n{board.wait().code()}", {})
    number = r"\d+(?:\.\d+)?(?:e-?\d+)?"
    printed = np.array(re.findall(number, capsys.readouterr().out), float)
    shown = " ".join(re.findall("<td>(.*?)</td>", board.view.html))
    if name != "weighting":  # whose sentence is worked out from its table
        shown += re.sub(
            r"±1\.96|1σ|±2 °C|Limits that promise.*|In 100", "", " " + board.view.sentence
        )
    values = re.findall(rf"(?<![\w.-])-?({number})(%?)", plain(shown))
    assert len(values) >= 2
    for value, percent in values:
        candidates = np.r_[printed, 100 * printed] if percent else printed
        slack = 0.5001 * 10.0 ** -len(value.partition(".")[2])
        assert (abs(candidates - float(value)) <= slack).any(), value


def test_the_methods_of_explore_say_where_its_points_come_from_and_what_was_fitted():
    board = yl.dashboards.explore(preset="Pearson–York")
    assert "Pearson's" in board.wait().methods() and "least squares" not in board.result.methods()
    board.update(reveal=True, methods=["ols"])
    board.drag("point 0", 1, 5)
    said = board.wait().methods()
    assert "set by hand" in said and "Pearson" not in said
    assert re.search("ordinary least squares.*scatter of the residuals.*classical", said)


@pytest.mark.parametrize("own_lambda", [False, True])
def test_the_methods_of_weighting_name_those_that_the_assumed_errors_reach(own_lambda):
    from yorklab.dashboards.pages.weighting import METHODS

    settings = {"n_trials": 100, "n_points": 20, "methods": list(METHODS), "own_lambda": own_lambda}
    true = yl.dashboards.weighting(**settings).wait()
    wrong = yl.dashboards.weighting(**settings, assumed="linear").wait()
    moved = true.study.summary()["slope"] != wrong.study.summary()["slope"]
    told = ", ".join(METHODS[method] for method in moved.index[moved])
    assert wrong.methods().endswith(f"±30% of x and ±30% of y: {told}.")
    assert ("set to 1" in wrong.methods()) == own_lambda


def test_the_methods_of_the_planner_say_whether_the_calibrations_error_is_included():
    board = yl.dashboards.anchors(n_trials=500)
    assert "°C" not in board.wait().methods()
    for calibration in board.controls["calibration"]._options_values[1:]:
        board.update(calibration=calibration)
        errors = board.wait().errors
        included = errors["SE"] > 1.0001 * np.hypot(
            errors["SE_autogenic"], errors["SE_standardization"]
        )
        assert ("°C include" in board.result.methods()) == included.any()
