"""The Δ47 dashboard and the planner, without a browser."""

import re
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import yorklab as yl
from yorklab.dashboards.frame.table.source import Source
from yorklab.dashboards.pages.clumped.fitting import compute
from yorklab.dashboards.pages.clumped.state import ETH, PICTURES, TABLES, State, write_anchors

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::yorklab._base.DataWarning")]
CASES = Path(__file__).parents[1] / "clumped" / "cases"
ANALYSES = yl.clumped.example_analyses()
RIGHT = "8</td><td>0.6012</td><td>0.0044"  # sample X in the files under cases/headings


def said(board):
    """The questions and remarks on a page."""
    remarks = board.view.remarks if board.wait() else []
    return [*board.questions(), *remarks, *board.remarks()]


@pytest.mark.parametrize("raw", ["file", "deltas"])
def test_a_laboratory_of_intercarb(shared_data, reference, press, raw):
    board = yl.dashboards.clumped(data=shared_data / "clumped" / "intercarb.csv")
    board.controls["lab"].value, board.controls["raw"].value = "Lab12", raw
    ours = yl.read_table(press(board, "Samples (CSV)"), warn=False).set_index("Sample")
    expected = reference("intercarb-pooled.csv").query("Lab == 'Lab12'").set_index("Sample")
    assert ours.loc[expected.index, ["D47", "SE"]].to_numpy() == pytest.approx(
        expected[["D47", "SE"]].to_numpy(), abs=1e-6
    )
    cov = yl.read_table(press(board, "Covariance (CSV)"), warn=False).set_index("Sample")
    assert np.diag(cov) == pytest.approx(expected["SE"][cov.index] ** 2, rel=1e-3)
    board.update(lab="")
    assert board.wait().out.dof == 5094


def test_the_drifting_laboratory(shared_data, html):
    board = yl.dashboards.clumped(data=shared_data / "clumped" / "drifting-lab.csv", acid=70)
    board._take_anchors(b"Sample,D47\nEG30,0.8938\nHG1000,0.0266\n", "anchors.csv")
    board.update(drift_a=True, drift_b=True, drift_c=True)
    published = pd.read_csv(shared_data / "clumped" / "drifting-lab-published.csv").dropna()
    for row in published.itertuples():
        assert f"<td>{row.N}</td><td>{row.D47:.4f}</td><td>{row.SE:.4f}</td>" in html(board)


@pytest.mark.parametrize(
    "settings",
    [
        {"method": "independent", "repeatability": "session", "picture": "methods"},
        {"raw": "deltas", "bulk": "2pt", "exclude": "3, Seep", "drift_c": True},
        {"raw": "deltas", "acid_alpha": "1,0087", "mineral": "aragonite", "rename": "Seep = Vent"},
        {"drift_c": True, "drift_in": "Session01, Session03=ab", "exclude": "session Session02"},
        {"raw": "deltas", "own_gas": True, "split": "Coral", "exclude": "7"},
    ],
)
def test_the_code_repeats_the_standardization(settings, run_code):
    table = ANALYSES.drop(columns="UID").rename(columns={"Sample": "sample", "d47": "δ47"})
    board = yl.dashboards.clumped(data=table, **settings)
    assert run_code(board, data=table)["result"].equals(board.result.out.samples)


def test_every_picture_and_table_keeps_names_as_text(html, press):
    names = {"Coral": "<b>x</b>", "Seep": "$x_{$", "Marble": "=1+1", "Session01": "$^{"}
    board = yl.dashboards.clumped(data=ANALYSES.replace(names))
    for picture, table in zip(PICTURES, TABLES, strict=True):
        board.update(picture=picture, table=table, first="$x_{$", second="<b>x</b>")
        assert "<b>x" not in html(board) and board.result.picture == picture
        assert board.figure("pdf").startswith(b"%PDF")
    assert b"\n'=1+1" in press(board, "Samples (CSV)").replace(b'"', b"")


def test_pointing_at_a_residual_excludes_it():
    table = ANALYSES.assign(D47raw=ANALYSES["D47raw"] + 0.2 * (ANALYSES["UID"] == 50))
    board = yl.dashboards.clumped(data=table.sample(frac=1, random_state=0), picture="residuals")
    residual = board.wait().out.in_run_order()["residual"].to_numpy()
    (at,) = board.canvas.pixels("wide", [residual.argmax() + 1], [1000 * residual.max()])
    board.point(at, at)
    assert board.state.exclude == "50" and len(board.wait().out.analyses) == len(table) - 1


@pytest.mark.parametrize(
    "settings, message",
    [
        ({"anchors": "ETH-1 = 0.2\nETH-2 0.2"}, "Line 2"),
        ({"anchors": "ETH-1 = 0.2\nETH-1 = 0.3"}, "a second time"),
        ({"anchors": "ETH1 = 0.2\nETH-2 = 0.2\nETH-3 = 0.6"}, "is it the anchor"),
        ({"rename": "Snail = Slug"}, "nothing named Snail"),
        ({"drift_in": "Session09=c"}, "nothing named Session09"),
        ({"exclude": "9999"}, "nothing named 9999"),
    ],
)
def test_mistakes_are_explained(settings, message, html):
    board = yl.dashboards.clumped(**settings)
    assert message in html(board) and board.result is None


@pytest.mark.parametrize(
    ("name", "remedy", "setting"),
    [
        ("one_outlier", "Exclude 14", {"exclude": "14"}),
        ("blank_uid_column", "Exclude 14", {"exclude": "14"}),
        ("eth1_eth2_swapped", "Exclude 6, 7", {"exclude": "6,7"}),
        ("one_noisy_session", "One repeatability per session", {"repeatability": "session"}),
        ("unknown_spelt_two_ways", "Merge the spellings", {"rename": "Shell 7A = Shell-7A"}),
        ("eth_with_space", "Merge the spellings", {}),
    ],
)
def test_one_click_mends_what_a_check_found(name, remedy, setting, html, press, run_code):
    board = yl.dashboards.clumped(data=CASES / f"{name}.csv")
    assert html(board) and said(board) and not re.search(r"pass \w+=", html(board))
    press(board, remedy)
    assert "yl-error" not in html(board) and not said(board)
    assert setting.items() <= vars(board.state).items()
    data = yl.read_table(CASES / f"{name}.csv")
    assert run_code(board, data=data)["result"].equals(board.result.out.samples)


@pytest.mark.parametrize("path", sorted(CASES.glob("*.csv")), ids=lambda path: path.stem)
def test_every_case_gives_the_librarys_numbers(path):
    board = yl.dashboards.clumped(
        data=path, anchors=write_anchors(yl.clumped.ANCHORS), drift_c=True
    )
    if path.stem == "eth_with_space":
        assert board.result is None
    else:
        expected = yl.clumped.standardize(yl.clumped.crunch(path), drift="c")
        pd.testing.assert_frame_equal(board.result.out.samples, expected.samples)


def test_exclusions_from_a_file_and_from_the_table(html):
    board = yl.dashboards.clumped()
    board._take_exclusions(b"UID,Sample,Session\n7,,\n,Seep,\n,,Session03\n999,,\n", "out.csv")
    assert board.state.exclude == "session Session03,Seep,7" and "lists 999" in html(board)
    assert set(board.marks().status) == {"used", "excluded"}
    seep = ANALYSES["UID"][ANALYSES["Sample"] == "Seep"].iloc[0]
    board.mask(np.array([seep]), False)
    assert board.wait().out.samples["N"]["Seep"] == 1
    assert board.marks().masked.sum() == len(ANALYSES) - len(board.result.out.analyses)


def test_laboratory_d(shared_data, html):
    board = yl.dashboards.clumped(data=shared_data / "clumped" / "partly-drifting-lab.csv", acid=70)
    board._take_anchors(b"EG25,0.9196\nHG,0.0266", "anchors.csv")
    board.update(drift_c=True, drift_in="B, C, D")
    published = pd.read_csv(shared_data / "clumped" / "partly-drifting-lab-published.csv").dropna()
    for row in published.itertuples():
        assert f"<td>{row.N}</td><td>{row.D47:.4f}</td><td>{row.SE:.4f}</td>" in html(board)
    assert "not those of I-CDES" in html(board)
    assert "drift in c was fitted in B, C, D" in board.result.methods()


def test_temperatures_are_shown_and_downloaded(html, press):
    board = yl.dashboards.clumped(picture="temperatures", calibration="anderson-2021")
    D47 = board.result.out.samples["D47"]["Coral"]
    T = np.sqrt(0.0391e6 / (D47 - 0.154)) - 273.15
    assert f"{T:.1f} ±" in html(board) and "is unknown" in html(board)
    table = yl.read_table(press(board, "Temperatures (CSV)"), warn=False).set_index("Sample")
    assert table["T"]["Coral"] == pytest.approx(T)
    assert press(board, "For D47calib (CSV)").startswith(b"Sample,D47,D47_SE,D47_correl\n")
    assert "Anderson et al. (2021)" in board.result.methods()


def test_the_water_stands_beside_the_temperature(html, press):
    board = yl.dashboards.clumped()
    T = board.result.temps.samples["T"]["Coral"]
    mineral = ANALYSES.query("Sample == 'Coral'")["d18O_VPDB"].mean()
    expected = (1030.92 + 1.03092 * mineral) / np.exp(17.57 / (T + 273.15) - 0.02913) - 1000
    assert re.search(rf"<td>{T:.1f} ± [\d.]+</td><td>{expected:.2f} ±", html(board))
    table = yl.read_table(press(board, "Temperatures (CSV)"), warn=False).set_index("Sample")
    assert table["water_d18O_VSMOW"]["Coral"] == pytest.approx(expected)
    board.update(raw="deltas", mineral="aragonite", table="temperatures")
    assert "by the equation kim-2007" in html(board) and not said(board)
    board.update(water="coplen-2007")
    assert "choose “kim-2007” as “Water" in html(board)
    board = yl.dashboards.clumped(data=ANALYSES.drop(columns="d18O_VPDB"))
    assert "needs the mineral" in html(board) and board.result.water is None


@pytest.mark.parametrize(
    ("name", "answer", "role", "heading", "X"),
    [
        ("short_exclusion_heading", "", "Exclude", "Excl.", "5</td><td>0.5995</td><td>0.0051"),
        ("pbl_only", "", "D47raw", "Δ47 WG (PBL)", RIGHT),
        ("raw_and_pbl", "This is right", "D47raw", "Δ47 WG (PBL)", RIGHT),
        ("two_name_columns", "This is right", "Sample", "Easotope Name", RIGHT),
        ("unknown_sample_heading", "Use SA/STD", "Sample", "SA/STD", RIGHT),
    ],
)
def test_columns_are_asked_about_and_shown(name, answer, role, heading, X, html, press, run_code):
    board, path = yl.dashboards.clumped(), CASES / "headings" / f"{name}.csv"
    board.load(path.read_bytes(), str(path))
    assert html(board) and len(board.questions()) == bool(answer)
    if answer:
        press(board, answer)
    assert f"<td>X</td><td>{X}" in html(board) and not board.questions()
    assert board.roles.menus[role].value == heading and repr(heading) in board.code
    assert f"{role} from &#x27;{heading}" in html(board)
    assert run_code(board)["result"].equals(board.result.out.samples)
    again = yl.dashboards.clumped()
    again.load(board.save())
    assert again.wait().out.samples.equals(board.result.out.samples) and not again.questions()


def test_the_menus_overrule_the_headings(html):
    board = yl.dashboards.clumped(data=CASES / "headings" / "raw_and_pbl.csv")
    menus = board.roles.menus
    menus["d47"].value = "δ47 WG (Raw)"
    assert "0.5851" in html(board) and menus["D47raw"].value == "Δ47 WG (Raw)"
    menus["D47raw"].value = "δ47 WG (Raw)"
    assert board.state.columns == (("D47raw", "δ47 WG (Raw)"),)
    menus["Sample"].value = ""
    assert "Which column holds the samples" in html(board) and board.result is None
    board.update(columns={"Sample": "gone"})
    assert "no column &#x27;gone&#x27; to use as Sample" in html(board)


def test_a_table_with_no_known_heading_can_be_used(html, run_code):
    table = ANALYSES[["Sample", "Session", "d47", "D47raw"]].set_axis([*"PQRS"], axis=1)
    board = yl.dashboards.clumped(data=table)
    assert board.wait() is None and len(board.questions()) == 4
    for role, heading in zip(("Sample", "Session", "d47", "D47raw"), "PQRS", strict=True):
        board.roles.menus[role].value = heading
    assert "0.5951" in html(board) and not said(board)
    assert run_code(board, data=table)["result"].equals(board.result.out.samples)


@pytest.mark.parametrize(("answer", "used"), [("Exclude 5, 9", 130), ("Keep them", 132)])
def test_marks_under_an_unknown_heading_are_a_question(answer, used, html, press):
    board = yl.dashboards.clumped(data=ANALYSES.assign(weg=ANALYSES["UID"].isin([5, 9])))
    assert "as “Leave out if marked” under Columns" in html(board) and len(board.questions()) == 1
    press(board, answer)
    assert len(board.wait().out.analyses) == used and not said(board)


@pytest.mark.parametrize(("picture", "table"), list(zip(PICTURES, TABLES, strict=True)))
def test_the_code_prints_every_number_on_the_page(picture, table, run_code):
    board = yl.dashboards.clumped(picture=picture, table=table)
    number = r"-?\d+\.\d+(?:e[-+]\d+)?"
    printed = np.array(re.findall(number, run_code(board)["printed"]), float)
    words = board.view.html + board.view.sentence
    for shown in set(re.findall(number, words)):
        digits, _, power = shown.partition("e")
        last_place = 10.0 ** (int(power or 0) - len(digits.partition(".")[2]))
        assert np.abs(printed - float(shown)).min() <= 0.51 * last_place, shown


def test_the_methods_text_is_true_of_what_was_done():
    """Each claim is made exactly when the library's own result bears it out."""
    options = {
        "raw": ["file", "deltas"],
        "own_gas": [False, True],
        "acid_alpha": ["", "1.0081"],
        "mineral": ["calcite", "aragonite"],
        "bulk": ["none", "1pt", "2pt"],
        "method": ["pooled", "independent"],
        "repeatability": ["overall", "session"],
        "drift_c": [False, True],
        "drift_in": ["", "Session02"],
        "exclude": ["", "7, 8", "session Session01, session Session03"],
        "rename": ["", "Seep = Vent"],
        "split": ["", "Coral"],
        "calibration": ["OGLS23", "devils-laghetto", "anderson-2021", "none"],
        "water": ["daeron-2019", "kim-2007", "none"],
        "anchors": [ETH, ETH.replace("0.6132", "0.691")],
    }
    rng = np.random.default_rng(0)
    for k in range(36):
        state = State(
            **{name: values[rng.integers(len(values))] for name, values in options.items()}
        )
        table = ANALYSES.assign(Disabled=(ANALYSES["UID"] == 50) & (k % 3 == 0))
        table.attrs = {}
        table.loc[60, "d47"] *= np.nan if k % 4 == 0 else 1
        table = table.drop(columns=["d13Cwg_VPDB", "d18Owg_VSMOW"] if k % 2 else [])
        *_, result = compute(state, Source.of(table, "", "data"))
        text, out, temps = result.methods(), result.out, result.temps
        crunched, drifting = (
            state.raw == "deltas",
            out.sessions.get("c2", out.sessions["N"] * 0) != 0,
        )
        claims = {
            "computed from the deltas": crunched,
            "as recorded with the analyses": crunched and not state.own_gas and not k % 2,
            "from the standards ETH-1, ETH-2, ETH-3": crunched and not state.own_gas and k % 2,
            "δ13C -4 ‰ VPDB": crunched and state.own_gas,
            "factor of 1.0081": crunched and state.acid_alpha,
            "acid at 90 °C": crunched and (not state.acid_alpha or state.mineral != "calcite"),
            "unknowns as aragonite": "aragonite" in out.minerals.values(),
            "and stretched": crunched and state.bulk == "2pt",
            f"{len(out.analyses)} analyses in {len(out.sessions)} analytical session": True,
            "one pooled regression": out.method == "pooled",
            "were averaged": out.method == "independent" and len(out.sessions) > 1,
            f"ETH-3 ({out.samples['D47']['ETH-3']} ‰)": True,
            "linear drift": drifting.any(),
            "fitted in every": drifting.all(),
            "fitted in Session02.": drifting.any() and not drifting.all(),
            "own repeatability": out.sessions["dof"].max() < out.dof,
            "excluded by choice": state.exclude,
            "1 further analysis was marked": k % 3 == 0,
            "1 further analysis was left out for missing": k % 4 == 0,
            "Seep as Vent": "Vent" in out.samples.index,
            "a sample of its own": "Coral #1" in out.samples.index,
            "Temperatures follow": temps,
            "whose own error is included": temps and temps.samples["SE_calibration"].notna().any(),
            "not on I-CDES": temps and "0.691" in state.anchors,
            "extrapolated": temps and not temps.samples["in_range"].all(),
            "for aragonite of Kim et al. (2007)": temps and state.water == "kim-2007",
            "The water's δ18O": result.water is not None,
        }
        for claim, holds in claims.items():
            assert (claim in text) == bool(holds), (claim, text)
        left_out = sum(map(int, re.findall(r"(\d+) further", text)))
        assert left_out == len(table) - len(out.analyses)


def test_no_message_names_a_python_argument(html):
    no_gas = ANALYSES.drop(columns=["d13Cwg_VPDB", "d18Owg_VSMOW"])
    ambiguous = ANALYSES.replace({"Sample": {"Seep": "7"}})
    for table, settings in [
        (no_gas.replace({"ETH-1": "A", "ETH-2": "B", "ETH-3": "C"}), {"raw": "deltas"}),
        (no_gas.query("Sample != 'ETH-2'"), {"raw": "deltas", "bulk": "2pt"}),
        (ANALYSES.drop(columns="d13Cwg_VPDB"), {"raw": "deltas"}),
        (ANALYSES.drop(columns="TimeTag").sort_values("Sample"), {"drift_c": True}),
        (ANALYSES.assign(Disabled=np.where(ANALYSES["UID"] == 3, "maybe", "")), {}),
        (ambiguous, {"exclude": "7"}),
        (ANALYSES, {"split": "ETH-1"}),
    ]:
        board = yl.dashboards.clumped(data=table, **settings)
        assert board.wait() is None or said(board)
        words = re.sub("<.*?>", "", html(board))
        assert not re.search(r"\w=|\bpass\b|crunch", words), words


def test_the_pdf_has_each_session_once():
    board = yl.dashboards.clumped(session="Session02")
    first = board.view.plots["left"]
    assert [plot.label[-2:] for plot in (first, *first.pages)] == ["02", "01", "03"]
    assert b"/Count 3" in board.figure("pdf") and b">Session02</text>" in board.figure("svg")


def test_text_that_cannot_be_parsed_changes_nothing(html):
    board = yl.dashboards.clumped(raw="deltas")
    for field, message in (
        ("rename", "is not like ETH 1 = ETH-1"),
        ("acid_alpha", "such as 1.01025"),
    ):
        board.controls[field].value = "10.25"
        assert message in html(board) and board.result and not getattr(board.state, field)


def test_a_wide_covariance_table_says_that_it_is_cut(html):
    board = yl.dashboards.clumped(table="cov", split="Coral, Seep")
    assert "The first 30 of 32 columns" in html(board)


def test_the_planner_answers_in_degrees(html, press, run_code):
    board = yl.dashboards.anchors(calibration="OGLS23", n_trials=500)
    assert "on IAEA-C2 alone takes 24 analyses" in html(board)
    assert run_code(board)["fewest"]["N"].sum() == 24
    press(board, "Use that many analyses")
    assert sum(sample.N for sample in board.state.samples) == 24
    assert 1.9 < board.wait().errors["SE"].item() <= 2
    board.update(target=0.5, limits="95")
    assert "the calibration alone is uncertain" in html(board)


def test_anchor_values_follow_the_mass():
    board = yl.dashboards.clumped(anchors="ETH-1 = 0.2\nETH-2 = 0.21\nETH-3 = 0.61")
    board.update(mass="48")
    assert "ETH-1 = 0.138" in board.state.anchors
    board.update(mass="47")
    assert "ETH-2 = 0.21\n" in board.state.anchors


def test_the_planner_at_the_barycentre(html, run_code):
    """There the standardization error is σ/√(anchor analyses)."""
    corners = [("A", 0, 0.2, 3, True), ("B", 30, 0.2, 3, True), ("C", 0, 0.8, 3, True)]
    board = yl.dashboards.anchors(samples=[*corners, ("<b>", 10, 0.4, 4, False)], repeatability=12)
    assert "<td>&lt;b&gt;</td><td>4</td><td>6.0</td><td>4.0</td><td>7.2</td>" in html(board)
    assert run_code(board)["result"]["SE"].item() == pytest.approx(np.hypot(0.006, 0.004))


def test_optimize_finds_what_exhaustive_search_does(html, press):
    board = yl.dashboards.anchors(budget=9)
    board.update(samples=[board.state.samples[k] for k in (0, 1, 2, 6)])
    plan = yl.clumped.example_plan().iloc[[0, 1, 2, 6]]
    splits = [N for N in product(range(1, 7), repeat=4) if sum(N) == 9]
    errors = {N: yl.clumped.predict(plan.assign(N=N))["SE"].item() for N in splits}
    best = min(errors, key=errors.get)
    press(board, "Optimize")
    assert tuple(row.children[1].value for row in board._rows.children[:4]) == best
    assert f"{1 - errors[best] / errors[3, 2, 2, 2]:.0%} less than with an even" in html(board)


def test_samples_are_added_moved_switched_and_removed(html, press):
    board = yl.dashboards.anchors()
    press(board, "Add an anchor")
    board._place["d47"].value, board._rename.value = -45.0, "Mine"
    assert board.state.samples[-1] == ("Mine", -45.0, 0.65, 4, True)
    board._rename.value = "MERCK"
    assert "same name" in html(board) and board._rename.value == "Mine"
    press(board, "Remove")
    board._rows.children[0].children[2].value = False
    assert "too few anchors (ETH-2, ETH-3)" in html(board) and board.result is None
    board._rows.children[6].children[2].value = True
    assert list(board.wait().forecast.samples.index) == ["ETH-1", "ETH-4", "IAEA-C1", "IAEA-C2"]


@pytest.mark.parametrize("raw", ["file", "deltas"])
def test_an_anchors_file_brings_its_standards(run_code, raw):
    table = ANALYSES.drop(columns=["d13Cwg_VPDB", "d18Owg_VSMOW"])
    table = table.replace({"ETH-1": "A", "ETH-2": "B", "ETH-3": "C"})
    board = yl.dashboards.clumped(data=table, raw=raw)
    file = (
        "Sample,D47,d13C_VPDB,d18O_VPDB\nA,.2052,2.02,-2.19\nB,.2085,-10.17,-18.69\nC,.6132,{},{}"
    )
    board._take_anchors(file.format(1.71, -1.78).encode(), "anchors.csv")
    out = board.wait().out
    assert out.samples["D47"]["Coral"] == pytest.approx(0.5951, abs=1e-4) and not out.findings
    assert run_code(board, data=table)["result"].equals(out.samples)
    board._take_anchors(file.format(9, -1.78).encode(), "anchors.csv")
    assert [finding.check for finding in board.wait().out.findings] == ["standards"]


def test_a_failure_takes_the_remedies_away_even_if_the_table_cannot_be_shown(monkeypatch):
    board = yl.dashboards.clumped(data=CASES / "one_outlier.csv")
    assert board.wait() and board.remarks()
    monkeypatch.setattr(board.sheet, "refresh", lambda: 1 / 0)
    board.update(anchors="ETH-1 = 0.2052")
    assert board.wait() is None and not board.remarks()
