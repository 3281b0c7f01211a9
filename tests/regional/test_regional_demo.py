"""The bundled regional example, as a user meets it."""

from support import output, rows, value


def test_the_demo_breaks_a_run_down_into_made_up_regions(db, cli):
    shown = cli("demo", db.path, "--example", "regional")
    assert shown.status == 0
    assert "made-up" in shown.out
    assert rows(db, "select distinct source from input.region") == [("assumed: made up for the example",)]
    assert value(db, "select count(*) from output.region where run = 'regional'") == 8
    assert value(db, "select bool_and(passed) from meta.check_result where run = 'regional'")
    assert rows(db, "select notes from meta.run where run = 'regional'") == [([],)]
    national = "select n from output.population where geo = 'Madeup' and run = ? order by year, sex, age"
    pairs = zip(rows(db, national, "national"), rows(db, national, "regional"), strict=True)
    assert max(abs(real - whole) for (real,), (whole,) in pairs) < 1

    # The only cohort run is the parent, and neither the horizon nor the threads change a result.
    (again,) = db.run("regional", 2020, 2023, name="again", threads=1)
    assert "The run national is the parent" in again.notes[0]
    assert output(db, "again", "year < 2023") == output(db, "regional", "year < 2023")
