"""A column's role is well founded, or put to the user. The headings are of real kinds of file."""

import numpy as np
import pandas as pd
import pytest

from yorklab import DataWarning
from yorklab.tables import find_columns, guess_columns, read_table, sigma_kind, to_sigma

LINE = ["x", "sx", "y", "sy", "r"]


def table(names, **columns):
    names = names.split("|")
    values = np.random.default_rng(0).uniform(0.1, 0.9, (6, len(names)))
    return pd.DataFrame(values, columns=names).assign(**columns)


def roles(guess, wanted=LINE):
    return "|".join(guess.columns.get(role, "") for role in wanted)


@pytest.mark.parametrize(
    ("kind", "marks"),
    [
        ("1σ", "_1SE|_Int1SE| std dev [±]| 1 s.d.|_err1| unc (k=1)| 68% CI|_analytical_error"),
        ("1σ", " unc (ug m-3)| err (1/s)| sd (ugC/LCm^3)|-Stdev|:Unc| StdErr| ±1σ abs"),
        ("2σ", "_Int2SE|_Prop2SE|_2SE(prop)|_2SEint|2se|_2sigma| 2 s.e.| ±2s| two sigma|_2xSD"),
        ("2σ", " unc (k=2)|_unc_k2| expanded uncertainty, k = 2| 2σ abs|_err_2s| (2σ)|_2StdErr"),
        ("2σ %", " err2%|_2SE%| 2s (%)| %2σ|_2RSE|_2se_pct| ±2σ %"),
        ("1σ %", " err1%| %err| RSD|_CV| rel. unc. (%)"),
    ],
)
def test_names_that_are_understood(kind, marks):
    for name in (f"Ratio{mark}" for mark in marks.split("|")):
        guess = guess_columns(table(f"Ratio|{name}|B"), LINE)
        assert (roles(guess), guess.kinds) == (f"Ratio|{name}|B||", {"sx": kind})


@pytest.mark.parametrize(
    "name",
    [
        *("A_3sd", "A 3σ", "1.96σ", "err2", "A_sd2", "A unc (k=3)", "A_CI", "CI", "A 90% CI"),
        *("A_ci99", "A_rel_err", "A_err_lo", "A expanded uncertainty", "2SE x10^6", "err (1e-6)"),
        *("A_SDx2", "U(A)", "2.5 sd", "3s", "A upper error", "1/σ"),
    ],
)
def test_a_part_that_is_not_understood_is_never_plain_sigma(name):
    data = table(f"A|{name}|B")
    with pytest.raises(ValueError, match="not understood"):
        sigma_kind(name, "A")
    for given in {}, {"sx": name}:
        guess = guess_columns(data, LINE, given=given)
        assert roles(guess) == f"A|{given.get('sx', '')}|B||" and not guess.kinds
        assert repr(name) in " ".join(guess.doubts)


@pytest.mark.parametrize("name", ["A_CI95", "95% CL", "A (95% CI)", "U95", "A 95% conf."])
def test_limits_count_as_two_sigma_only_when_chosen(name):
    data = table(f"A|{name}|B")
    assert "were not used" in guess_columns(data, LINE).doubts[1]
    assert guess_columns(data, LINE, given={"sx": name}).kinds == {"sx": "2σ"}


def test_a_unit_that_the_measurement_lacks_is_not_understood():
    for name, of in [("2SE (ppm)", "87Sr/86Sr"), ("sd (ppb)", "CO2 (ppm)"), ("2σ %", "Fe (wt%)")]:
        with pytest.raises(ValueError, match="not understood"):
            sigma_kind(name, of)
    assert sigma_kind("sd (‰)", "δ13C") == sigma_kind("CO2 sd (ppm)", "CO2") == "1σ"
    assert sigma_kind("errU238Pb206") == sigma_kind("7/6 err") == sigma_kind("x2_sd") == "1σ"
    assert to_sigma([6], "3σ %", 50) == 1


IOLITE = (
    "Final Pb206/U238_mean|Final Pb206/U238_2SE(prop)|Final Pb207/U235_mean|"
    "Final Pb207/U235_2SE(prop)|Final U238/Pb206_mean|Final U238/Pb206_2SE(prop)|"
    "Final Pb207/Pb206_mean|Final Pb207/Pb206_2SE(prop)|"
    "rho 206Pb/238U v 207Pb/235U|rho 207Pb/206Pb v 238U/206Pb"
)


@pytest.mark.parametrize(
    ("names", "x", "y", "r"),
    [
        (IOLITE, 2, 0, 8),
        (IOLITE, 4, 6, 9),
        (IOLITE, 0, 6, None),
        ("Final207_235|Final207_235_Int2SE|Final206_238|2se|ErrorCorrelation_6_38vs7_35", 0, 2, 4),
        ("A|sA|B|sB|C|sC|rXY|rXZ|rYZ", 2, 4, 8),
        ("A|sA|B|sB|C|sC|rho_12|rho_13|rho_23", 4, 0, 7),
        ("A|sA|B|sB|C|sC|rXY", 0, 4, None),
        ("X|sX|Y|sY|Z|sZ|rhoXY|rhoXZ", 0, 4, 7),
        ("A|sA|B|sB|C|sC|corr(A,B)|corr(C,A)", 0, 4, 7),
        ("A|sA|B|sB|C|sC|r_A_B|r_B_C", 2, 4, 7),
        ("A|2s|B|2s.1|rho|C|2s.2|D|2s.3|rho.1", 5, 7, 9),
        ("A|2s|B|2s.1|rho|C|2s.2|D|2s.3", 5, 7, None),
        ("A|2s|B|2s.1|rho|C|2s.2|D|2s.3|rho.1", 0, 5, None),
        *[
            (f"A|2s|B|2s.1|{name}", 0, 2, 4)
            for name in ("ρ", "Err. corr.", "Correlation coefficient", "Korrelation", "CorrCoef")
        ],
        *[(f"A|2s|B|2s.1|{name}", 0, 2, None) for name in ("p", "cov", "crrelation")],
    ],
)
def test_a_correlation_belongs_to_its_own_pair(names, x, y, r):
    data = table(names)
    guess = guess_columns(data, LINE, given={"x": data.columns[x], "y": data.columns[y]})
    assert guess.columns.get("r") == (r and data.columns[r])
    assert (guess.columns["sx"], guess.columns["sy"]) == (data.columns[x + 1], data.columns[y + 1])
    assert ["like a correlation" in doubt for doubt in guess.doubts] == ([] if r else [True])


@pytest.mark.parametrize(
    ("names", "expected", "doubt"),
    [
        ("x|sx|y|sy|r", "x|sx|y|sy|r", None),
        (
            "OCf:Value|OCf:Unc|ECf:Value|ECf:Unc|SO4f:Value|SO4f:Unc",
            "ECf:Value|ECf:Unc|OCf:Value|OCf:Unc|",
            None,
        ),
        ("OptEC|OC PM2.5 LC TOR|EC PM2.5 LC TOR", "EC PM2.5 LC TOR||OC PM2.5 LC TOR||", None),
        (
            "TC|OC (denuded) front|BC",
            "BC||OC (denuded) front||",
            "x = 'BC' is a guess from its name",
        ),
        ("EC_TOR|EC_TOT|OC", "EC_TOR||OC||", "could also be 'EC_TOT'"),
        ("CO|CO2|CO2_sd", "CO||CO2|CO2_sd|", "order of the columns"),
        ("x|x_Int2SE|x_Prop2SE|y", "x|x_Int2SE|y||", "'x_Prop2SE' looks like an uncertainty"),
        ("x|y|blank error", "x||y||", "'blank error' looks like an uncertainty"),
        ("x|err1%|y|err2%", "x|err1%|y|err2%|", "check that they differ"),
        ("2s|A|2s.1|B", "A|2s|B|2s.1|", "order of the columns"),
        ("x|error (2 s.e.)|y|error.1 (2 s.e.)", "x|error (2 s.e.)|y|error.1 (2 s.e.)|", None),
        ("CO2|CH4|d13C_CH4", "CH4||d13C_CH4||", "Keeling plot"),
        ("x|2σm|y|y_u(k=2)", "x|2σm|y|y_u(k=2)|", None),
        ("x|y|x corr", "x||y||", None),
        ("CO2|d13C", "CO2||d13C||", "Keeling plot"),
        ("Lat (°N)|Long.|a|b|QC flag", "a||b||", "order of the columns"),
        ("Latitude|Longitude|a", "a||||", "order of the columns"),
        ("A|sA|B|sB|C|sC|rho", "A|sA|B|sB|", "'rho' looks like a correlation"),
    ],
)
def test_a_choice_is_sound_or_doubted(names, expected, doubt):
    guess = guess_columns(table(names), LINE)
    assert roles(guess) == expected
    assert doubt in " ".join(guess.doubts) if doubt else not guess.doubts


@pytest.mark.parametrize(
    "name", ["Nr.", "Spot no", "Unnamed: 0", "rownames", "PatientID", "#", "N"]
)
def test_labels_are_no_candidates(name):
    guess = guess_columns(table(f"{name}|old|new", **{name: [3, 8, 9, 14, 20, 21]}), LINE)
    assert (roles(guess), guess.candidates) == ("old||new||", ())
    assert "from the order of the columns" in guess.doubts[0]


def test_several_candidates_are_listed_until_the_user_chooses():
    data = table("dose|a|b", dose=[10, 20, 50, 100, 200, 500])
    assert guess_columns(data, LINE).candidates == ("dose", "a", "b")
    assert guess_columns(data, LINE, given={"y": "b"}).candidates == ("dose", "a")
    assert not guess_columns(data, LINE, given={"x": "a", "y": "b"}).doubts
    with pytest.warns(DataWarning, match="only a guess.*Other candidates: 'b'"):
        assert find_columns(data, ["x", "y"]) == {"x": "dose", "y": "a"}


def test_an_uncertainty_in_last_digits_is_doubted():
    (doubt,) = guess_columns(table("x|y|2SE", **{"2SE": [9, 12, 8, 15, 11, 7]}), LINE).doubts
    assert "'2SE' is far larger than 'y'" in doubt


def test_a_role_can_be_left_empty():
    guess = guess_columns(table("x|sx|y|sy|r"), LINE, given={"sx": "", "r": ""})
    assert roles(guess) == "x||y|sy|" and len(guess.doubts) == 2


def test_no_other_column_stands_in_for_one_that_could_not_be_read():
    data = read_table(b"a\tb\tc\n1,234\t5\t9\n2,345\t7\t3\n3,456\t8\t4\n", warn=False)
    guess = guess_columns(data, LINE)
    assert roles(guess) == "||b||" and "could be 1234 or 1.234" in guess.doubts[0]
    assert not guess_columns(data, LINE, given={"x": "b", "y": "c"}).doubts


def test_easotope_headings():
    data = table(
        "d45 WG (Raw)|d45 WG (Raw) SD|δ47 WG (Raw)|Δ47 WG (Raw)|d13C VPDB (Raw)|d13C VPDB (Final)"
    ).assign(Analysis="CO2", Session=np.nan, **{"Corr Interval": "a", "Easotope Name": "b"})
    wanted = ["UID", "Session", "Sample", "d45", "d47", "D47raw", "d13C_VPDB"]
    assert roles(guess_columns(data, wanted), wanted) == (
        "|Corr Interval|Easotope Name|d45 WG (Raw)|δ47 WG (Raw)|Δ47 WG (Raw)|d13C VPDB (Final)"
    )


def test_deltas_in_capitals():
    wanted = ["d45", "d46", "d47", "D47"]
    assert roles(guess_columns(table("D45|D46|D47"), wanted), wanted) == "D45|D46|D47|"


@pytest.mark.parametrize(
    ("names", "expected", "doubt"),
    [
        ("x|y|y_err_permil", "x||y|y_err_permil|", "'y_err_permil' is in ‰, but 'y' names no"),
        ("x|2SE (ppm)|y", "x|2SE (ppm)|y||", "is in ppm"),
        ("x (ppm)|sx (ppm)|y", "x (ppm)|sx (ppm)|y||", None),
        ("x (Ma)|sx (ka)|y", "x (Ma)||y||", "The part 'ka'"),
        ("x_mg|x_err_µg|y", "x_mg||y||", "The part 'ug'"),
        ("x (µg)|sx (ug)|y", "x (µg)|sx (ug)|y||", None),
        ("x|y|y_2SDM", "x||y|y_2SDM|", None),
        ("X|Y|EC|OC", "X||Y||", "went before 'EC', 'OC'"),
        ("x|x SD (n=3)|y|y err (K)", "x|x SD (n=3)|y|y err (K)|", None),
        ("x|sx|y|sy|rho (Wetherill)", "x|sx|y|sy|rho (Wetherill)", "only for where it stands"),
        ("x|sx|y|sy|rho[C,D]", "x|sx|y|sy|", "looks like a correlation"),
    ],
)
def test_units_and_remarks_in_names(names, expected, doubt):
    guess = guess_columns(table(names), LINE)
    assert roles(guess) == expected
    assert doubt in " ".join(guess.doubts) if doubt else not guess.doubts


def test_the_usual_unit_of_a_quantity_raises_no_doubt():
    data = table("CO2|CO2_sd_ppm|d13C|d13C_sd_permil")
    guess = guess_columns(data, ["c", "eps", "delta", "eta"])
    assert guess.kinds == {"eps": "1σ", "eta": "1σ"} and not guess.doubts


@pytest.mark.parametrize("name", ["column 4", "Unnamed: 3", "PM2.5_sd", "K_err", "SD (n = 10)"])
def test_digits_and_letters_that_say_nothing_of_the_size(name):
    assert sigma_kind(name) == sigma_kind(name, "column 1") == "1σ"


def test_a_chosen_name_that_is_not_understood_is_given_by_role():
    guess = guess_columns(table("x|x_3sd|y|y_3sd"), LINE, given={"sy": "y_3sd"})
    assert guess.unclear == {"sy": guess.doubts[1]} and "'y_3sd'" in guess.doubts[1]


def test_row_numbers_called_x_are_a_guess():
    guess = guess_columns(table("X|old|new", X=range(1, 7)), LINE, given={"y": "new"})
    assert guess.doubts == ("x = 'X' is a guess from its name.",)


def measured(names, **columns):
    """A table whose columns span 10 to 20, but for those that are given."""
    return (10 + 10 * table(names)).assign(**columns)


SMALL = [0.11, 0.12, 0.09, 0.1, 0.14, 0.1]


@pytest.mark.parametrize(
    ("names", "small", "offer"),
    [
        ("x|column 2|y", ["column 2"], {"sx": "column 2"}),
        ("x|y|Streuung", ["Streuung"], {"sy": "Streuung"}),
        ("x|y|p|q", ["p", "q"], {"sx": "p", "sy": "q"}),
        ("x|y|z|y_FWHM", ["y_FWHM"], {"sy": "y_FWHM"}),
        ("EC|OC|TC|ΔOC", ["ΔOC"], {"sy": "ΔOC"}),
        ("x|y|z", [], None),
        ("x|y|z|far", ["far"], None),
        ("x|y|H2O", ["H2O"], None),
        ("x (ppm)|y (ppm)|z (ppb)", ["z (ppb)"], None),
        ("x|y|z|z_sd", ["z"], None),
    ],
)
def test_small_values_after_a_measurement_are_offered_whatever_their_name(names, small, offer):
    guess = guess_columns(measured(names, **dict.fromkeys(small, SMALL)), LINE)
    assert [question.answers for question in guess.questions] == ([(offer,)] if offer else [])
    assert "sx" not in guess.columns and "sy" not in guess.columns


@pytest.mark.parametrize(
    ("values", "offered"), [(0.9, True), (SMALL, True), (1.5, False), ([0, 1] * 3, False)]
)
def test_values_within_one_beside_a_pair_are_offered_whatever_their_name(values, offered):
    guess = guess_columns(measured("x|sx|y|sy", other=values), LINE)
    assert [q.answers for q in guess.questions] == ([({"r": "other"},)] if offered else [])


def test_a_bare_r_is_a_guess():
    given = {"x": "A", "y": "B"}
    guess = guess_columns(table("A|A_sd|B|B_sd|R"), LINE, given=given)
    assert guess.columns["r"] == "R" and guess.questions[0].answers == ({"r": "R"}, {"r": ""})
    guess = guess_columns(table("A|B|R"), LINE, given=given)
    assert "r" not in guess.columns and guess.questions[0].answers == ({"r": "R"},)


def test_a_covariance_is_named_but_not_offered():
    guess = guess_columns(table("x|sx|y|sy|cov"), LINE)
    assert "'cov'" in guess.remarks[0] and not guess.questions


def test_y_follows_the_x_that_is_named():
    for names, x, y in [
        ("EC_TOR|EC_TOT|OC_TOR|OC_TOT", "EC_TOT", "OC_TOT"),
        ("x|y|x.1|y.1", "x.1", "y.1"),
        ("old|new|old.1|new.1", "old.1", "new.1"),
    ]:
        assert guess_columns(table(names), LINE, given={"x": x}).columns["y"] == y


def test_text_that_stands_in_an_errors_place_stops():
    guess = guess_columns(table("x|y|y_sd", y_se="0.1 ppm"), LINE)
    assert "sy" not in guess.columns and "row 1 holds '0.1 ppm'" in guess.unreadable["sy"]


@pytest.mark.slow
def test_odd_headings_never_break_the_search():
    pieces = [
        "x",
        "y",
        "CO2",
        "CH4",
        "d13C",
        "δ",
        "d",
        "D",
        "sd",
        "err",
        "2σ",
        "%",
        "(",
        ")",
        "[",
        "]",
        "n",
        "R",
        "rho",
        "EC",
        "_",
        ".",
        "1",
        "13",
        "bg",
        "time",
        "±",
        "var",
    ]
    rng = np.random.default_rng(0)
    fills = [SMALL, -9.5, np.nan, "a", "(1.5)", range(6), pd.Timestamp(2031, 1, 1), True]
    for _ in range(60):
        names = {" ".join(rng.choice(pieces, rng.integers(1, 4))) for _ in range(7)}
        data = pd.DataFrame(
            {n: fills[rng.choice([0, 0, *range(8)])] for n in sorted(names)}, range(6)
        )
        for wanted in (
            [*LINE, "sy_n", "time"],
            ["c", "delta", "eps", "eta", "eps_n", "c_background"],
        ):
            guess = guess_columns(data, wanted)
            assert len(set(guess.columns.values())) == len(guess.columns)
            for answer in (answer for question in guess.questions for answer in question.answers):
                assert set(answer.values()) <= {*names, ""}
                guess_columns(data, wanted, given=answer)
