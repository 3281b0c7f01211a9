import pytest

from cohortdb import InputError
from support import rows

WIDE = "m16_24,f16_24,m25_74,f25_74,car,nocar\n1,2,3,4,7,3\n5,6,7,8,20,6\n"


@pytest.fixture
def load(db, tmp_path):
    def loaded(text, table="t", **options):
        (tmp_path / "file.csv").write_text(text)
        db.load(tmp_path / "file.csv", table, **options)
        return [name for name, *_ in rows(db, f"describe input.{table}")], rows(db, f"from input.{table}")

    return loaded


def test_records_with_an_identifier_keep_their_columns_and_get_no_weight_by_guess(load):
    assert load("id,age,sex\n1,59,m\n2,54,f\n") == (["id", "age", "sex"], [("1", "59", "M"), ("2", "54", "F")])
    assert load("id,age,sex,income\n1,59,m,2868\n2,54,f,\n", "paid") == (
        ["id", "age", "sex", "income"],
        [("1", "59", "M", 2868), ("2", "54", "F", None)],
    )


def test_a_named_weight_becomes_n_and_the_other_numbers_stay(load):
    lines = "".join(f"f,{k}.25,{600 + k},{900 - k},0{k % 3},10.5\n" for k in range(40))
    names, found = load("sex,income,score,size,code,pw\n" + lines, value="pw")
    assert names == ["sex", "income", "score", "size", "code", "n"]
    assert (len(found), found[1]) == (40, ("F", 1.25, 601, 899, "01", 10.5))


def test_declared_records_may_repeat_and_are_never_unpivoted_or_taken_for_totals(load):
    text = "tenure,male,female,weight\nown,1,0,80\nown,1,0,80\nTotal,0,1,61\n"
    assert load(text, records=True)[1] == [("own", 1, 0, 80), ("own", 1, 0, 80), ("Total", 0, 1, 61)]
    with pytest.raises(InputError, match="--records"):
        load("sex,income\nf,10\nf,20\n", "other")
    with pytest.raises(InputError, match="does not hold records"):
        load(text, "population", records=True)


def test_a_table_of_counts_with_numbered_rows_is_still_one(load):
    assert load("id,name,dwellings\n1,North,10\n2,South,20\n")[0] == ["id", "name", "n"]


def test_a_wide_table_gives_a_margin_for_each_variable(load):
    assert load(WIDE, "cars", across="car=*car") == (
        ["zone", "car", "n"],
        [("1", "car", 7), ("1", "nocar", 3), ("2", "car", 20), ("2", "nocar", 6)],
    )
    names, found = load(WIDE, "ages", across="sex,age=m16_24..f25_74")
    assert (names, len(found), found[-1]) == (["zone", "sex", "age", "n"], 8, ("2", "F", "25-74", 8))
    assert load("ward,own,rent,car\n7,1,2,3\n", across="tenure=own,rent")[1] == [("7", "own", 1), ("7", "rent", 2)]
    with pytest.raises(InputError, match="names the column 'bike'"):
        load(WIDE, "cars", across="car=bike")
