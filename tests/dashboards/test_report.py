import re
from html import unescape
from html.parser import HTMLParser
from pathlib import Path

import pandas as pd
import pytest

import yorklab as yl
from yorklab.dashboards.catalogue import DASHBOARDS
from yorklab.dashboards.frame.export.references import PAPERS

pytestmark = pytest.mark.slow  # each report draws two figures

NASTY = '</script><script>alert(1)</script><img src=x onerror="a"> $x_{ <!--'
CITES = {"clumped": "Daëron (2021)", "anchors": "Daëron (2021)", "weighting": "Wu & Yu (2018)"}
CITES |= {"keeling": "Wehr & Saleska (2017)"}


def elements(report):
    found, parser = [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: found.append((tag, dict(attributes)))
    parser.feed(report.decode())
    return found


@pytest.mark.parametrize("name", DASHBOARDS)
def test_a_report_stands_alone_and_has_every_part(name):
    board = getattr(yl.dashboards, name)()
    report = board.report()
    text = unescape(report.decode())
    for part in board.view.sentence, board.code, board.result.methods(), yl.__version__:
        assert part in text
    assert board.view.html in report.decode().replace("<details open ", "<details ")
    cited = set(
        re.findall(r"(?:[A-Z]\w+ & )?[A-Z]\w+(?: et al\.)? \(\d{4}\)", board.result.methods())
    )
    assert CITES.get(name, "York et al. (2004)") in cited
    assert all(PAPERS[paper] in text for paper in cited)
    addresses = [a[k] for _, a in elements(report) for k in ("src", "href") if k in a]
    assert addresses and all(address.startswith("data:image/") for address in addresses)
    assert len(report) < 600_000


def test_a_report_with_data_reopens_the_analysis_and_text_stays_text():
    table = yl.examples.pearson_york().rename(columns={"x": NASTY}).assign(note=NASTY, secret=7.125)
    board = yl.dashboards.line()
    board.load(table.to_csv(index=False).encode(), f"{NASTY}.csv")
    board.update(x=NASTY, y="y", masked="2-3", figure_title=NASTY, colour="note")
    without, report = board.report(), board.report(include_data=True)
    assert b"7.125" in report and b"7.125" not in without
    scripts = [a for tag, a in elements(report) if tag == "script"]
    assert scripts == [{"type": "application/json", "id": "yorklab-analysis"}]
    assert not any("onerror" in a for _, a in elements(report))

    other = yl.dashboards.line()
    other.load(report, "report.html")
    other.wait()
    assert other.state == board.state and other.view.sentence == board.view.sentence
    pd.testing.assert_frame_equal(yl.read_table(report), board.source.table.reset_index(drop=True))
    with pytest.raises(ValueError, match="(?i)data|table"):
        other.load(without, "report.html")


def test_the_button_asks_before_it_includes_the_users_table(press):
    board, files = yl.dashboards.line(), []
    board._page.send = lambda message, buffers=(): files.extend(buffers)
    press(board, "Report")
    board.load(yl.examples.pearson_york().to_csv(index=False).encode())
    for label in "Report", "Report with my data", "Report without it":
        press(board, label)
    assert [b"yorklab-analysis" in file for file in files] == [False, True, False]


def test_a_report_needs_a_result_and_its_data_a_table():
    with pytest.raises(ValueError, match="no result"):
        yl.dashboards.line(data=yl.examples.pearson_york(), masked="1-10").report()
    with pytest.raises(ValueError, match="no table"):
        yl.dashboards.explore().report(include_data=True)


def test_a_report_of_version_1_opens():
    """The file is as it was written, less its pictures."""
    board = yl.dashboards.line()
    board.load(Path(__file__).with_name("line-report-v1.html").read_bytes(), "report.html")
    expected = yl.fit("x", "y", "sx", "sy", data=yl.examples.pearson_york()[1:8])
    assert board.wait() and board.state.masked == "1, 9-10"
    assert f"{expected.slope:.3f} ± {expected.slope_se:.3f}" in board.view.html
