"""The papers that a result's `methods()` may cite, by the words in which it cites them."""

PAPERS = {
    "Anderson et al. (2021)": "A unified clumped isotope thermometer calibration (0.5–1,100 °C) "
    "using carbonate-based standardization. Geophysical Research Letters, e2020GL092069. "
    "doi:10.1029/2020GL092069",
    "Bernasconi et al. (2021)": "InterCarb: A community effort to improve inter-laboratory "
    "standardization of the carbonate clumped isotope thermometer using carbonate standards. "
    "Geochemistry, Geophysics, Geosystems. doi:10.1029/2020GC009588",
    "Cantrell (2008)": "Technical Note: Review of methods for linear least-squares fitting of data "
    "and application to atmospheric chemistry problems. Atmospheric Chemistry and Physics 8, "
    "5477–5487. doi:10.5194/acp-8-5477-2008",
    "Coplen (2007)": "Calibration of the calcite–water oxygen-isotope geothermometer at Devils "
    "Hole, Nevada, a natural laboratory. Geochimica et Cosmochimica Acta 71, 3948–3957. "
    "doi:10.1016/j.gca.2007.05.028",
    "Daëron (2021)": "Full propagation of analytical uncertainties in Δ47 measurements. "
    "Geochemistry, Geophysics, Geosystems 22, e2020GC009592. doi:10.1029/2020GC009592",
    "Daëron & Vermeesch (2024)": "Omnivariant generalized least squares regression: theory, "
    "geochronological applications, and making the case for reconciled Δ47 calibrations. "
    "Chemical Geology 647, 121881. doi:10.1016/j.chemgeo.2023.121881",
    "Daëron et al. (2019)": "Most Earth-surface calcites precipitate out of isotopic equilibrium. "
    "Nature Communications 10, 429. doi:10.1038/s41467-019-08336-5",
    "Deming (1943)": "Statistical Adjustment of Data. Wiley, New York.",
    "Fiebig et al. (2021)": "Calibration of the dual clumped isotope thermometer for carbonates. "
    "Geochimica et Cosmochimica Acta. doi:10.1016/j.gca.2021.07.012",
    "Kim & O'Neil (1997)": "Equilibrium and nonequilibrium oxygen isotope effects in synthetic "
    "carbonates. Geochimica et Cosmochimica Acta 61, 3461–3475. doi:10.1016/S0016-7037(97)00169-5",
    "Kim et al. (2007)": "Oxygen isotope fractionation between synthetic aragonite and water: "
    "Influence of temperature and Mg²⁺ concentration. Geochimica et Cosmochimica Acta 71, "
    "4704–4715. doi:10.1016/j.gca.2007.04.019",
    "Meier (1953)": "Variance of a weighted mean. Biometrics 9, 59–73. doi:10.2307/3001633",
    "Miller & Tans (2003)": "Calculating isotopic fractionation from atmospheric measurements at "
    "various scales. Tellus B 55, 207–214.",
    "Powell et al. (2020)": "Robust isochron calculation. Geochronology 2, 325–342. "
    "doi:10.5194/gchron-2-325-2020",
    "Wehr & Saleska (2017)": "The long-solved problem of the best-fit straight line: application "
    "to isotopic mixing lines. Biogeosciences 14, 17–29. doi:10.5194/bg-14-17-2017",
    "Wu & Yu (2018)": "Evaluation of linear regression techniques for atmospheric applications: "
    "the importance of appropriate weighting. Atmospheric Measurement Techniques 11, 1233–1250.",
    "York et al. (2004)": "Unified equations for the slope, intercept, and standard errors of the "
    "best straight line. American Journal of Physics 72, 367–375. doi:10.1119/1.1632486",
}
