import shutil

import pytest

import cohortdb
from cohortdb import CheckError, InputError
from cohortdb.methods.flows import algebra
from support import contents, rows, value


@pytest.fixture
def copy(mimosa, tmp_path):
    return cohortdb.open(shutil.copy(mimosa.path, tmp_path / "copy.duckdb"))


def test_the_command_prints_factors_suggestions_and_the_rmse(copy, cli):
    status, out, _ = cli("flows", copy.path, "harmonise")
    assert status == 0
    for words in (
        "14.247",
        "candidates for input.flow_special_case",
        "977.6",
        "complete and disaggregate were out of date",
    ):
        assert words in out
    assert value(copy, "select count(*) from output.flow") == 0


def test_a_step_reruns_what_is_out_of_date_and_nothing_else(copy):
    before = rows(copy, "from output.flow_by_citizenship")
    assert copy.flows("disaggregate", reference="SE").steps == ("disaggregate",)
    assert rows(copy, "from output.flow_by_citizenship") == before
    copy.sql("delete from input.flow_special_case")
    result = copy.flows("complete")
    assert (result.steps, result.rmse) == (("harmonise", "complete"), pytest.approx(2131, abs=1))
    assert value(copy, "select count(*) from output.flow_by_age_sex") == 0


def test_bad_input_changes_nothing(copy, cli):
    before = contents(copy)
    status, _, err = cli("flows", copy.path, "complete", "--reference", "XX")
    assert (status, "reference XX is unknown" in err) == (2, True)
    with pytest.raises(InputError, match="no step harmonize"):
        copy.flows("harmonize")
    with pytest.raises(InputError, match="year is not for complete"):
        copy.flows("complete", year=2003)
    assert contents(copy) == before


def test_a_result_that_fails_its_checks_is_recorded_but_not_published(copy, monkeypatch):
    before = rows(copy, "from output.flow_factor")
    monkeypatch.setattr(algebra, "factors", lambda reports, _: reports[0] * 0 + 1)
    with pytest.raises(CheckError, match="adjusted_margins_equal failed"):
        copy.flows("harmonise")
    assert rows(copy, "from output.flow_factor") == before
    assert rows(copy, "select run, name from meta.check_result where not passed") == [
        ("flows-harmonise", "adjusted_margins_equal")
    ]
