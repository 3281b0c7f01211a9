"""How far the example's estimated flows among twelve countries are from the MIMOSA Annex (mean of 2002-2007)."""

import re
from pathlib import Path

import pandas as pd

from cohortdb import sql
from cohortdb.methods.flows import complete, harmonise, steps
from cohortdb.sql import Connection, connections

ROOT = Path(__file__).parents[1]
PUBLISHED = ROOT / "tests/flows/published"
_ESTIMATES = "select origin, destination, n, lower, upper from output.flow where status = 'estimated' and expected >= 0"


def compare(con: Connection, annex: pd.Series, method: str, label: str) -> None:
    complete.fill_matrix(con, method)
    flows = sql.arrow(con, _ESTIMATES).to_pandas().merge(annex.reset_index())
    error = (flows.n - flows.true).abs().sum() / flows.true.sum()
    covered = flows.true.between(flows.lower, flows.upper).sum()
    print(f"{method}{label}: {error:.1%} on {len(flows)} flows, {covered} within their intervals")


def dummies(warned: list[str]) -> pd.DataFrame:
    """A covariate for each flow that the warning names, as in `RO emigration (ES and IT)`."""
    rows = []
    for name in warned:
        geo, *partners = re.findall("[A-Z]{2}", name)
        for origin, destination in ((geo, each) if "emigration" in name else (each, geo) for each in partners):
            rows += [(None, None, origin + destination, 0), (origin, destination, origin + destination, 1)]
    return pd.DataFrame(rows, columns=["origin", "destination", "covariate", "value"])


def main() -> None:
    annex = pd.read_csv(PUBLISHED / "annex.csv").groupby(["origin", "destination"]).n.mean().rename("true")
    with connections.workspace(threads=1) as con:
        sql.run(con, "flows/macros")
        for name in steps.HARMONISE.reads + steps.COMPLETE.reads:
            if (path := ROOT / f"examples/mimosa/{name}.csv").exists():
                rows = pd.read_csv(path)
                period = {"year": 2002, "last_year": 2007} if "year" in rows else {}
                sql.insert(con, f"input.{name}", rows.assign(**period))
        harmonise.compute(con, "SE")
        for method in complete.METHODS:
            compare(con, annex, method, "")
        warned = sql.column(con, "flows/complete/poisson:corridors")
        print("The warning names:", ", ".join(sorted(warned)))
        for label, names in (("Romania's two", ["RO emigration (ES and IT)"]), ("all those", warned)):
            sql.insert(con, "input.flow_pair_covariate", dummies(names), source="dummy")
            compare(con, annex, "poisson", f", with dummies for {label}")
            sql.delete(con, "input.flow_pair_covariate", source="dummy")
        given = pd.read_csv(PUBLISHED / "table16_associations.csv")
        sql.insert(con, "input.flow_association", given, measure="association")
        for method in complete.METHODS:
            compare(con, annex, method, ", with Table 16")


if __name__ == "__main__":
    main()
