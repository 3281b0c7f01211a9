"""The standard error of a difference between scenarios of the bundled example: paired, and with independent seeds.

python -m benchmarks.pairing DEMO.duckdb
"""

import shutil
import sys
import tempfile
from pathlib import Path

import cohortdb

SCENARIOS = ("quantmig_short_decade_west_asia", "quantmig_persistent_century_sub_saharan_africa")
ERRORS = """
select measure, median(paired.se / apart.se) as ratio
from compare('pair_baseline', $paired, by_area := $by_area) as paired
inner join compare('apart', $paired, by_area := $by_area) as apart using (year, measure)
where paired.geo is not distinct from apart.geo and year = 2060 and measure in ('population', 'adr', 'lfdr')
group by measure order by measure
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        db = cohortdb.open(shutil.copy(sys.argv[1], Path(folder) / "pairing.duckdb"))
        db.run("micro", 2020, 2060, scenario=("baseline", *SCENARIOS), name="pair", replicates=6, actors=500_000)
        db.run("micro", 2020, 2060, name="apart", seed=2, replicates=6, actors=500_000)
        for scenario in SCENARIOS:
            for by_area, scope in ((False, "all countries together"), (True, "median over countries")):
                ratios = db.sql(ERRORS, {"paired": f"pair_{scenario}", "by_area": by_area}).to_numpy()
                print(f"{scenario}, {scope}: " + ", ".join(f"{measure} {ratio:.2f}" for measure, ratio in ratios))


if __name__ == "__main__":
    main()
