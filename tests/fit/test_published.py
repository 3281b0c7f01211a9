"""The reference cases, measured by the script that makes the validation page's figures."""

import runpy
from pathlib import Path

MEASURE = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "fitting_validation.py"))


def test_the_ipf_cases_agree_to_the_last_printed_digit(outside):
    errors = MEASURE["ipf_cases"](outside)
    assert len(errors) == 3
    assert max(errors.values()) <= 0.5


def test_the_un_life_tables(outside):
    errors = MEASURE["un_life_tables"](outside)
    assert len(errors) == 2
    assert max(errors.values()) <= 0.05


def test_schmertmanns_schedules_are_fitted_no_worse_than_by_his_parameters(outside):
    ratios = MEASURE["schmertmann"](outside)
    assert len(ratios) == 20
    assert max(ratios.values()) <= 1


def test_the_national_margin_splits_swedish_counties_better_than_an_even_split(outside):
    errors = MEASURE["swedish_counties"](outside).set_index("method").mean_absolute_error
    assert errors["fit"] < errors["even split"]


def test_prestons_sweden(outside, tmp_path):
    # docs/validation/fit.md explains the three tolerances.
    differences = MEASURE["preston"](outside, tmp_path).abs().max(axis=1)
    assert differences["0-4"] < 0.01
    assert differences["5-9":"80-84"].max() < 0.002
    assert differences["85+"] < 0.03
