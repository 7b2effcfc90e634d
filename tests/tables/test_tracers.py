"""c and δ of any tracer: which columns go together, what they are called, and their units."""

import numpy as np
import pandas as pd
import pytest

from yorklab.tables import Tracer, guess_columns, read_table, to_sigma, tracer_of

ROLES = ["c", "delta", "eps", "eta", "time", "eps_n", "eta_n", "c_background", "delta_background"]
#: After a heading's colon, the range of its values.
SIZES = {
    "": (400, 500),
    "small": (1, 8),
    "error": (0.05, 0.1),
    "delta": (-12, -8),
    "between": (-32, -28),
    "methane": (-52, -47),
}


def table(headings):
    rng, columns = np.random.default_rng(0), {}
    for name, _, size in (part.partition(":") for part in headings.split("|")):
        if size == "time":
            columns[name] = pd.date_range(f"2031-01-01 00:{len(columns)}", periods=12, freq="h")
        elif size == "count":
            columns[name] = rng.integers(20, 60, 12)
        else:
            columns[name] = rng.uniform(*SIZES[size], 12)
    return pd.DataFrame(columns)


def pair(guess):
    return "|".join(guess.columns.get(role, "") for role in ("c", "delta"))


@pytest.mark.parametrize(
    ("headings", "chosen", "name"),
    [
        ("H2O|Delta_18_16:delta|Delta_18_16_30s:delta|CH4", "H2O|Delta_18_16", "δ¹⁸O of H₂O"),
        ("[H2O]_ppm|D_del:delta", "[H2O]_ppm|D_del", "δD of H₂O"),
        ("salinity|d13c_dic:small|dic|alk", "dic|d13c_dic", "δ¹³C of DIC"),
        ("DIC_umol_kg|d13CDIC:small", "DIC_umol_kg|d13CDIC", "δ¹³C of DIC"),
        ("CO2|N2O|d15Nbulk:small", "N2O|d15Nbulk", "δ¹⁵N of N₂O"),
        ("CO2|CH4|dDCH4:delta", "CH4|dDCH4", "δD of CH₄"),
        ("CO2|CH4|δ¹³CH₄:methane", "CH4|δ¹³CH₄", "δ¹³C of CH₄"),
        ("CH4|H2S:delta|d13C:methane", "CH4|d13C", "δ¹³C of CH₄"),
        ("[DIC] µM|δ¹³C_DIC:small", "[DIC] µM|δ¹³C_DIC", "δ¹³C of DIC"),
        ("12CH4|13CH4:error|13CH4 delta:methane", "12CH4|13CH4 delta", "δ¹³C of CH₄"),
        ("ch4|ch4c13:methane", "ch4|ch4c13", "δ¹³C of CH₄"),
        ("Methane|delta13C:methane", "Methane|delta13C", "δ¹³C of CH₄"),
        ("CH4|CO2|H2O|d13C:delta", "CO2|d13C", "δ¹³C of CO₂"),
        ("H2O|12CO2|13CO2:small|ΔCO2|Delta_Raw:delta", "12CO2|Delta_Raw", "δ of CO₂"),
        ("CO2_flux|CO2|Delta T|d13C_numSamp:count|d13C:delta", "CO2|d13C", "δ¹³C of CO₂"),
        ("DIC top|d13C DIC top:small", "DIC top|d13C DIC top", "δ¹³C of DIC"),
        ("CO2_obs|d13C_obs:delta", "CO2_obs|d13C_obs", "δ¹³C of CO₂"),
    ],
)
def test_a_pair_without_a_rival_is_taken_in_silence(headings, chosen, name):
    data = table(headings)
    for columns in data.columns, data.columns[::-1]:
        guess = guess_columns(data[columns], ["c", "delta"])
        assert (pair(guess), guess.doubts) == (chosen, ())
    assert tracer_of(data, *chosen.split("|")).name == name


@pytest.mark.parametrize(
    ("headings", "answers", "is_open"),
    [
        ("co2|co2c13:delta|co2o18:delta", ["co2|co2c13", "co2|co2o18"], False),
        ("ch4|ch4c13:methane|co2|co2c13:delta", ["co2|co2c13", "ch4|ch4c13"], False),
        ("CO2|CO2_dry|d13C:delta", ["CO2_dry|d13C", "CO2|d13C"], False),
        ("CO2|d13C raw:delta|d13C corr:delta", ["CO2|d13C corr", "CO2|d13C raw"], False),
        ("CO2 a|CO2 b|d13C b:delta|d13C a:delta", ["CO2 a|d13C a", "CO2 b|d13C b"], False),
        ("CO2|d13C:delta|CO2.1|d13C.1:delta", ["CO2|d13C", "CO2.1|d13C.1"], False),
        ("t|CO2|CO2.1|d13C:delta|d13C.1:delta", ["CO2|d13C", "CO2.1|d13C.1"], False),
        ("CO2|CH4|d13C:between", ["CO2|d13C", "CH4|d13C"], False),
        ("CO2|CH4|d13C:methane", ["CH4|d13C", "CO2|d13C"], True),
        ("CH4|d13C:methane|d2H:methane", ["CH4|d13C", "CH4|d2H"], True),
        ("CO2|H2O|d18O:delta", ["CO2|d18O", "H2O|d18O"], True),
        ("CO2_tank|d13C:delta", ["CO2_tank|d13C"], False),
    ],
)
def test_rivals_are_a_question_that_each_answer_ends(headings, answers, is_open):
    data = table(headings)
    guess = guess_columns(data, ["c", "delta"])
    (question,) = guess.questions
    assert ["|".join(answer.values()) for answer in question.answers] == answers
    assert pair(guess) == answers[0] and question.open == is_open
    for answer in question.answers:
        assert not guess_columns(data, ["c", "delta"], given=answer).doubts


def test_the_other_roles_follow_the_one_that_is_named():
    block = "t{0}:time|CH4{0}|sd{0}:error|d13C{0}:methane|se{0}:error"
    data = table("|".join(block.format(mark) for mark in ("", ".1", ".2")))
    for given in {"c": "CH4.1"}, {"delta": "d13C.1"}:
        columns = guess_columns(data, ROLES, given=given).columns
        assert list(columns.values()) == ["CH4.1", "d13C.1", "sd.1", "se.1", "t.1"]


def test_a_delta_that_may_be_another_gases_is_doubted_or_left():
    guess = guess_columns(table("CO2|CH4|d13C:delta"), ROLES, given={"c": "CH4"})
    assert pair(guess) == "CH4|d13C" and guess.questions
    assert pair(guess_columns(table("CO2|CH4|d13C_CO2"), ROLES, given={"c": "CH4"})) == "CH4|"


@pytest.mark.parametrize(
    ("cells", "why"),
    [("(8.6)", "row 1 holds '(8.6)'"), ("error", "row 1 holds 'error'"), (np.nan, "is empty")],
)
def test_a_role_never_passes_over_a_column_that_cannot_be_read(cells, why):
    data = table("CO2|d13C_raw:delta").assign(d13C=cells)
    guess = guess_columns(data, ROLES)
    assert pair(guess) == "CO2|" and why in guess.unreadable["delta"]
    assert not guess_columns(data, ROLES, given={"delta": "d13C_raw"}).unreadable


def test_a_scatter_with_its_count_is_offered_but_not_taken():
    data = table("co2|Stdev:error|NbPoints:count|d13C:delta|Stdev.1:error|NbPoints.1:count")
    guess = guess_columns(data, ROLES)
    offer = {"eps": "Stdev", "eps_n": "NbPoints", "eta": "Stdev.1", "eta_n": "NbPoints.1"}
    assert [q.answers for q in guess.questions] == [(offer,)] and "eps_n" not in guess.columns
    assert not guess_columns(data, ROLES, given=offer).doubts
    assert not guess_columns(table("co2|co2_se:error|d13C:delta|N:count"), ROLES).doubts


def test_the_error_of_a_mean():
    np.testing.assert_array_equal(to_sigma([4, 4, 4], "2σ", n=[4, 1, 0]), [1, 2, np.nan])
    with pytest.raises(ValueError, match="row 2 has -9"):
        to_sigma([4, 4], "1σ", n=[4, -9])


@pytest.mark.parametrize(
    ("text", "tracer"),
    [
        ("CO2,d13C\n410,-9", Tracer("CO₂", "δ¹³C", "", "‰", True)),
        ("CO2,d13C\n0.04,-9", Tracer("CO₂", "δ¹³C", "", "‰", False)),
        ("CO2,d13C\n%,permil\n410,-9", Tracer("CO₂", "δ¹³C", "%", "‰", False)),
        ("CO₂ (µmol mol⁻¹),δ¹⁸O\n41,-9", Tracer("CO₂", "δ¹⁸O", "μmol mol−1", "‰", True)),
        ("CH4_PPB,d2H\n1900,-90", Tracer("CH₄", "δD", "ppb", "‰", False)),
        ("DIC (mM),d13C\n2.1,1.5", Tracer("DIC", "δ¹³C", "mM", "‰", False)),
        ("H2O,Δ17O (per meg)\n9000,20", Tracer("H₂O", "Δ¹⁷O", "", "per meg", False)),
        ("Sr_ppm,87Sr/86Sr\n60,0.71", Tracer("", "⁸⁷Sr/⁸⁶Sr", "ppm", "", False)),
        ("amount,mark\n410,-9", Tracer("", "mark", "", "", False)),
    ],
)
def test_units_come_from_the_table(text, tracer):
    data = read_table(f"{text}\n{text.splitlines()[-1]}".encode(), warn=False)
    assert tracer_of(data, *data.columns) == tracer


def test_the_users_units_go_first():
    assert tracer_of(None, None, None) == Tracer()
    tracer = tracer_of(table("CO2|d13C"), "CO2", "d13C", c_unit="ppb", delta_unit="")
    assert tracer == Tracer("CO₂", "δ¹³C", "ppb", "", False)


@pytest.mark.parametrize(
    "headings",
    [
        "CO2 [ppm]|Stabw CO2:error|δ13C:delta|Stabw δ13C:error",
        "CO2|d13C CO2:delta|écart-type CO2:error|écart-type d13C CO2:error",
    ],
)
def test_errors_in_another_language_are_offered_as_errors(headings):
    data = table(headings)
    offer = dict(zip(("eps", "eta"), data.columns[data.mean().between(0, 1)], strict=True))
    assert [question.answers for question in guess_columns(data, ROLES).questions] == [(offer,)]
    assert not guess_columns(data, ROLES, given=offer).doubts


def test_a_distant_column_that_ends_in_the_same_word_is_no_error():
    data = table("|".join(["x", "Pressure", *(f"v{k}" for k in range(25)), "Cabin Pressure:small"]))
    assert not guess_columns(data, ["x", "y", "sx", "sy"], given={"y": "Pressure"}).doubts


def test_a_column_is_offered_as_the_error_of_one_measurement_only():
    (question,) = guess_columns(table("CO2|Δd13C:error|d13C:delta"), ROLES).questions
    assert question.answers == ({"eta": "Δd13C"},)


@pytest.mark.parametrize("given", [{"eps": "CH4_sd"}, {"eta": "d13C_CH4_sd"}])
def test_the_gas_follows_an_error_that_is_named(given):
    data = table("CO2|d13C_CO2:delta|CH4|CH4_sd:error|d13C_CH4:methane|d13C_CH4_sd:error")
    guess = guess_columns(data, ROLES, given=given)
    assert (pair(guess), guess.doubts) == ("CH4|d13C_CH4", ())


def test_an_axis_follows_an_error_that_is_named():
    data = table("A|A_sd:error|B|B_sd:error|C|C_sd:error")
    found = guess_columns(data, ["x", "y"], given={"sx": "C_sd", "sy": "A_sd"})
    assert (found.columns, found.doubts) == ({"x": "C", "y": "A"}, ())
    for given in {"sx": "sy"}, {"sx": "sy", "sy": "sy"}:  # one error may serve for both
        found = guess_columns(table("x|y|sy:error"), ["x", "y"], given=given)
        assert found.columns == {"x": "x", "y": "y"}


@pytest.mark.parametrize("headings", ["CO2|Methan|d13C:methane", "CH4|Kohlendioxid|d13C:delta"])
def test_a_delta_of_the_wrong_size_for_its_gas_is_doubted(headings):
    (question,) = guess_columns(table(headings), ["c", "delta"]).questions
    assert "its values are unusual" in question.text
    assert not guess_columns(table(headings), ["c", "delta"], given=question.answers[0]).doubts


def test_a_spreadsheets_own_plotting_columns_take_no_role():
    guess = guess_columns(table("1/CO2:error|d13C*CO2:delta|CO2|d13C:delta"), ROLES)
    assert (pair(guess), guess.doubts) == ("CO2|d13C", ())
    assert pair(guess_columns(table("1/[CO2]:error|δ13C × CO2:delta"), ROLES)) == "|"


@pytest.mark.parametrize(("role", "name"), [("sx", "x_se"), ("r", "rho")])
def test_an_error_or_a_correlation_that_cannot_be_read_keeps_its_role(role, name):
    data = table("x|x_sd:error|y|y_sd:error").assign(**{name: ["0.1", "see log", "lost"] * 4})
    guess = guess_columns(data, ["x", "y", "sx", "sy", "r"])
    assert role not in guess.columns and "row 2 holds 'see log'" in guess.unreadable[role]


def test_a_correlation_is_named_beyond_a_column_of_text():
    data = table("x|sx:error|y|sy:error").assign(note="a", Zusammenhang=np.linspace(0.2, 0.9, 12))
    (question,) = guess_columns(data, ["x", "y", "sx", "sy", "r"]).questions
    assert question.answers == ({"r": "Zusammenhang"},)
