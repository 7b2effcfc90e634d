import numpy as np
import pandas as pd
import pytest

from yorklab.tables import find_columns, read_table, sigma_kind, to_sigma

pytestmark = pytest.mark.filterwarnings("ignore::yorklab.DataWarning")  # see test_doubts.py
LINE = ["x", "sx", "y", "sy", "r", "wx", "wy"]


def table(names):
    names = names.split(",")
    return pd.DataFrame(np.random.default_rng(0).uniform(0.1, 0.9, (5, len(names))), columns=names)


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("X,sX,Y,sY,rXY", "X,sX,Y,sY,rXY,,"),
        ("rho,err_y,Y,x error,x", "x,x error,Y,err_y,rho,,"),
        ("x,y,dx,dy", "x,dx,y,dy,,,"),
        ("x,y,σx,σ(y)", "x,σx,y,σ(y),,,"),
        ("x (m),y (s),u(x),yerr", "x (m),u(x),y (s),yerr,,,"),
        ("x,wx,y,w(Y)", "x,,y,,,wx,w(Y)"),
        ("se.aes,aas,se.aas,aes", "aas,se.aas,aes,se.aes,,,"),
        ("Rb/Sr,2σ,87Sr/86Sr,2σ.1,rho", "Rb/Sr,2σ,87Sr/86Sr,2σ.1,rho,,"),
        ("U238Pb206,errU238Pb206,PbPb,errPbPb", "U238Pb206,errU238Pb206,PbPb,errPbPb,,,"),
        ("a,b,sd,sd.1", "a,sd,b,sd.1,,,"),
        ("a,b,±", "a,,b,±,,,"),
        ("OC,OC_unc,EC,EC_unc", "EC,EC_unc,OC,OC_unc,,,"),
        ("index,time,flag,NO2 (ppb),NO2_sd,O3", "NO2 (ppb),NO2_sd,O3,,,,"),
        ("depth,a,a_sd,b,b_sd", "a,a_sd,b,b_sd,,,"),
        ("As,Se", "As,,Se,,,,"),
        ("Pb,U_Pb", "Pb,,U_Pb,,,,"),
        ("height,weight", "height,,weight,,,,"),
        ("x,y,x_rel_err", "x,,y,,,,"),
        ("x,y,y err (95%)", "x,,y,,,,"),
        ("a,b,sx,sy", "a,sx,b,sy,,,"),
    ],
)
def test_line_roles(names, expected):
    found = find_columns(table(names), LINE)
    assert ",".join(found.get(role, "") for role in LINE) == expected


def test_uncertainties_follow_the_columns_given():
    data = table("a,a_sd,b,b_sd,c,sigma_c")
    found = find_columns(data, LINE, given={"x": "c", "y": "a"})
    assert found == {"x": "c", "sx": "sigma_c", "y": "a", "sy": "a_sd"}
    swapped = find_columns(table("x,sx,y,sy,z"), ["sx", "sy"], given={"x": "y", "y": "z"})
    assert swapped == {"sx": "sy"}
    with pytest.raises(ValueError, match="no column 'z'"):
        find_columns(data, LINE, given={"x": "z"})
    with pytest.raises(ValueError, match="role must be"):
        find_columns(data, ["z"])


def test_tables_without_names():
    def roles(text):
        found = find_columns(read_table(text, warn=False), LINE)
        return {role: int(name[-1]) for role, name in found.items()}

    assert roles(b"1,.1,2,.2,.5\n2,.1,5,.2,.5\n") == {"x": 1, "sx": 2, "y": 3, "sy": 4, "r": 5}
    assert roles(b"1,.1,2,.2\n2,.1,5,.2\n") == {"x": 1, "sx": 2, "y": 3, "sy": 4}
    assert roles(b"1,-3,2,.2\n2,4,5,.3\n") == {"x": 1, "y": 2}
    assert roles(b"1,3\n2,4\n3,7\n") == {"x": 1, "y": 2}


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("δ13C,CO2_ppm", "CO2_ppm,δ13C,,"),
        (
            "CO₂ (µmol/mol),δ¹³C (‰ VPDB),CO2 sd,d13C_err",
            "CO₂ (µmol/mol),δ¹³C (‰ VPDB),CO2 sd,d13C_err",
        ),
        ("[CO2],Delta 13C permil,ε,η", "[CO2],Delta 13C permil,ε,η"),
        ("co2_vari,co2_mean,d13C_vari,d13C_mean", "co2_mean,d13C_mean,,"),
        ("c,delta,eps,eta", "c,delta,eps,eta"),
    ],
)
def test_mixing_roles(names, expected):
    roles = ["c", "delta", "eps", "eta"]
    found = find_columns(table(names), roles)
    assert ",".join(found.get(role, "") for role in roles) == expected


@pytest.mark.parametrize(
    ("name", "role"),
    [
        *[(name, "d47") for name in ("d47", "δ47", "δ⁴⁷ (‰)", "delta 47", " d_47")],
        *[(name, "D47") for name in ("D47", "Δ47", "∆47", "Δ₄₇ (I-CDES)", "Delta47")],
        *[(name, "D47raw") for name in ("D47raw", "Δ47 raw", "D47_RAW", "Δ47 (raw)", "raw D47")],
        ("Δ17O", "D17O"),
        ("δ17O", None),
        ("D47_SE", None),
        ("δ18O (‰ VSMOW)", "d18O_VSMOW"),
        ("d18O_VPDB", "d18O_VPDB"),
        ("d18O", None),
        ("δ13C", "d13C_VPDB"),
        ("d13Cwg_VPDB", "d13Cwg_VPDB"),
        ("SAMPLE NAME", "Sample"),
    ],
)
def test_clumped_roles(name, role):
    roles = "d47 D47 D47raw D17O d18O_VSMOW d18O_VPDB d13C_VPDB d13Cwg_VPDB Sample"
    assert find_columns(table(name), roles.split()) == ({role: name} if role else {})


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("1σ", ["sx", "CO2_sd", "CO2 sigma", "NO2σ", "sd.2", "weight_sd", "Fe sd (wt%)", "other"]),
        ("2σ", ["2σ", "±2s", "x_2se", "Sr 2 SD", "err (2 sigma)", "err2s", "95% CL", "2sx"]),
        ("1σ %", ["sx (%)", "RSD", "y_err_pct", "1s%"]),
        ("2σ %", ["2σ %", "2SE (%)", "2RSD"]),
        ("weight", ["wx", "w(Y)", "weight_y", "1/σ²"]),
        ("variance", ["co2_vari", "var_x", "σ²", "Variance"]),
    ],
)
def test_sigma_kind(kind, names):
    assert {name: sigma_kind(name) for name in names} == dict.fromkeys(names, kind)


def test_the_measured_name_is_not_misread():
    assert sigma_kind("RH sd (%)", of="RH (%)") == "1σ"
    assert sigma_kind("site 2 sd", of="site 2") == "1σ"


def test_to_sigma():
    cases = {"1σ": 4, "2σ": 2, "1σ %": 2, "2σ %": 1, "weight": 0.5, "variance": 2}
    for kind, sigma in cases.items():
        np.testing.assert_array_equal(to_sigma([4, np.nan], kind, [-50, 1]), [sigma, np.nan])
        if kind != "weight":
            assert (to_sigma([-4, -4], kind, [-50, 0]) < 0).all()
    with pytest.raises(ValueError, match="row 2 has 0"):
        to_sigma([1, 0], "weight", None)
    with pytest.raises(ValueError, match="measured values"):
        to_sigma([1], "1σ %", None)
