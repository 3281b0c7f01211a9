import numpy as np
import pytest

from cohortdb import InputError
from support import fill, rows


def test_a_matrix_has_the_components_of_equation_2(db, cli):
    fill(db, known_flow="origin,destination,year,n; A,B,2020,60; A,C,2020,20; B,C,2020,20; C,A,2020,0; A,B,2021,5")
    assert cli("flows", db.path, "decompose", "--table", "known_flow", "--into", "my parts").status == 0
    found = rows(db, 'select component, origin, destination, value from "my parts" where year = 2020')
    assert {row[:3]: row[3] for row in found} == pytest.approx(
        {
            ("T", None, None): 100,
            **{("O", geo, None): share for geo, share in zip("ABC", (0.8, 0.2, 0), strict=True)},
            **{("D", None, geo): share for geo, share in zip("ABC", (0, 0.6, 0.4), strict=True)},
            ("OD", "A", "B"): 60 / 48,
            ("OD", "A", "C"): 20 / 32,
            ("OD", "B", "C"): 20 / 8,
            ("OD", "C", "A"): None,
        }
    )
    for options, message in [
        ({"table": "known_flow", "into": "my parts"}, "exists already.*--replace"),
        ({"table": "known_flow", "into": "input.population", "replace": True}, "a table of your own"),
        ({"table": "flow_total", "into": "x"}, "input.flow_total or output.flow_total"),
        ({"table": "nothing", "into": "x"}, "no table nothing"),
        ({"table": "known_flow", "into": "x", "dimensions": "sex"}, "no column sex"),
        ({"into": "x"}, "output.flow has no rows"),
        ({}, "--into"),
    ]:
        with pytest.raises(InputError, match=message):
            db.flows("decompose", **options)
    assert db.flows("decompose", table="known_flow", into="my parts", dimensions="origin", replace=True).rows == {
        "my parts": 6
    }


def test_the_components_of_any_table_multiply_back_to_its_cells(db):
    fill(db, flow_area="geo; A")
    db.sql(
        'create table moves as select *, 1 + (a * 7 + b * b * 3 + "c c" * a) % 11 as n '
        'from range(2) x(a), range(3) y(b), range(4) z("c c")'
    )
    db.flows("decompose", table="moves", into="parts", dimensions=["a", "b", "c c"])
    same = " and ".join(f"coalesce(p.{c} = m.{c}, true)" for c in ("a", "b", '"c c"'))
    found = np.array(
        rows(
            db, f'select n, product(value), count(*) from moves m join parts p on {same} group by m.a, m.b, m."c c", n'
        )
    )
    assert found.shape == (24, 3)
    assert found[:, 1] == pytest.approx(found[:, 0])
    assert set(found[:, 2]) == {8}
