"""Great Expectations judges all the results of a call at once, and each check by itself."""

import math

from cohortdb import checks
from cohortdb.checks import suites


def measured(con, *queries):
    listed = [checks.Check(f"c{n}", "", f"select 'x' as cell, {query}", 1.0) for n, query in enumerate(queries)]
    return checks.measured(con, listed)


def test_one_validation_tells_results_and_checks_apart(work, tmp_path, monkeypatch):
    calls, validated = [], suites.validated
    monkeypatch.setattr(suites, "validated", lambda *given: calls.append(1) or validated(*given))
    residuals = ["1", "-1.0001", "null", "'nan'::double", "'-inf'::double", "unnest([0.2, -0.5])"]
    mixed = measured(work(), *(f"{each} as residual" for each in residuals), "0 as residual where false")
    labelled = [("sound", mixed[:1]), ("nothing", []), ("mixed", mixed), ("many", [mixed[1], mixed[0]] * 250)]
    sound, nothing, judged, many = checks.judge_all(labelled, tmp_path)
    assert (len(calls), [each.passed for each in sound], nothing) == (1, [True], [])
    assert [each.passed for each in judged] == [True, False, False, False, False, True, False]
    assert [judged[place].observed for place in (1, 4, 5, 6)] == [-1.0001, -math.inf, -0.5, None]
    assert not any(each.passed for each in many[::2])
    assert "sound: all passed" in (tmp_path / "sound/index.html").read_text()
    assert "mixed: not all passed" in (tmp_path / "mixed/index.html").read_text()
