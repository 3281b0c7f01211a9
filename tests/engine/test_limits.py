"""Requests that cannot be met, and calls that go on at the same time."""

import pytest

from support import fill, output

RUN = ["--model", "micro", "--start", 2020]


@pytest.fixture
def db(db):
    return fill(
        db, population="geo,year,sex,age,n;A,2020,F,30,1000", mortality="rate;0.01", fertility="age,rate;30,0.1"
    )


def test_more_replicates_than_there_is_room_for_are_refused_with_an_estimate(db, cli):
    status, _, message = cli("run", db.path, *RUN, "--end", 2060, "--replicates", 1_000_000, "--memory-limit", "64GB")
    assert status == 2
    assert "1,000,000 replicates" in message
    assert " GB " in message
    assert not list(db.path.parent.glob("*.work"))


@pytest.mark.parametrize(("end", "words"), [(99999, "at most 500 years"), (2020, "must be a year after")])
def test_an_impossible_end_is_refused_with_its_cause(db, cli, end, words):
    status, _, message = cli("run", db.path, *RUN, "--end", end)
    assert status == 2
    assert words in message


@pytest.mark.parametrize(("names", "stored"), [(["first", "second"],) * 2, ([None, None], ["micro_2", "micro"])])
def test_a_run_that_is_paused_while_an_equal_one_begins_and_ends_is_stored_too(db, names, stored):
    settings, second = {"actors": 100, "replicates": 2, "step": 1}, []

    def pause(_, done, total):
        if done == total and not second:
            second.extend(db.run("micro", 2020, 2021, name=names[1], **settings))

    first = db.run("micro", 2020, 2021, name=names[0], progress=pause, **settings)
    assert [run.name for run in first + second] == stored
    assert output(db, stored[0]) == output(db, stored[1])
    assert not list(db.path.parent.glob("*.work"))
