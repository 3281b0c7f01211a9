"""How far the example's estimated flows among twelve countries are from the MIMOSA Annex (mean of 2002-2007)."""

from pathlib import Path

import pandas as pd

from cohortdb import sql
from cohortdb.methods.flows import complete, harmonise, steps
from cohortdb.sql import connections

ROOT = Path(__file__).parents[1]
PUBLISHED = ROOT / "tests/flows/published"
_ESTIMATES = "select origin, destination, n, lower, upper from output.flow where status = 'estimated' and expected >= 0"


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
        for label in ("", ", with Table 16"):
            if label:
                given = pd.read_csv(PUBLISHED / "table16_associations.csv")
                sql.insert(con, "input.flow_association", given, measure="association")
            for method in complete.METHODS:
                for table in steps.COMPLETE.writes:
                    sql.delete(con, table)
                complete.fill_matrix(con, method)
                flows = sql.arrow(con, _ESTIMATES).to_pandas().merge(annex.reset_index())
                error = (flows.n - flows.true).abs().sum() / flows.true.sum()
                covered = flows.true.between(flows.lower, flows.upper).sum()
                print(f"{method}{label}: {error:.1%} on {len(flows)} flows, {covered} within their intervals")


if __name__ == "__main__":
    main()
