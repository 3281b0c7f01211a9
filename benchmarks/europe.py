"""The bundled example beside the released commit: the demo from a cold start, and QuantMig's 29 scenarios."""

import argparse
import os
import tempfile
from pathlib import Path

import cohortdb
from benchmarks import measuring

# The example has no figures for these modules. Made-up ones switch them on, so that their cost is measured.
EVERY_MODULE = """
update input.population set
    religion = ['a', 'b', 'c', 'd'][1 + (hash(geo, sex, age, birthplace, education) % 4)::integer],
    language = if(birthplace = geo, 'official', 'other');
insert into input.religion_change (age, religion, new_religion, rate)
values ('15-29', 'a', 'b', 0.01), ('15-29', 'b', 'a', 0.005);
insert into input.language_change (generation, language, new_language, rate)
values ('1', 'other', 'official', 0.01), ('2', 'other', 'official', 0.1);
insert into input.education_logit (at_least, religion, language, coefficient)
values ('high', 'b', null, 0.1), ('high', null, 'other', -0.1);
insert into input.employment (birth_group, rate) values (null, 0.9), ('native', 0.94);
insert into input.mortality (geo, year, sex, age, education, rate)
select geo, year, sex, age, level, rate * factor
from input.mortality, (values ('low', 1.2), ('high', 0.8)) as levels(level, factor);
insert into input.fertility (geo, year, age, education, rate)
select geo, year, age, 'low', rate * 1.1 from input.fertility;
"""


def measure(*, released: bool, large: bool) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "demo.duckdb"
        os.environ["NUMBA_CACHE_DIR"] = folder
        print("Released:" if released else "Now:")
        print(f"  The cold demo (to reach: 30 s): {measuring.cohortdb('demo', path, released=released)}")
        micro = ("run", path, "--model", "micro", "--start", 2020)
        scenarios = ("--end", 2060, "--scenario", "baseline,quantmig_*", "--name", "events")
        cost = measuring.cohortdb(*micro, *scenarios, released=released)
        print(f"  QuantMig's 29 scenarios, a million actors each (to reach: 80 s): {cost}")
        if large:
            cohortdb.open(path).sql(EVERY_MODULE)
            cost = measuring.cohortdb(*micro, "--end", 2065, "--actors", 8_100_000)
            print(f"  8.1 million actors for 45 years, every module on: {cost}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=1)
    parser.add_argument("--alone", action="store_true", help="leave out the released commit")
    parser.add_argument("--large", action="store_true", help="add the full model at CEPAM's size")
    options = parser.parse_args()
    for _ in range(options.rounds):
        measure(released=False, large=options.large)
        if not options.alone:
            measure(released=True, large=False)


if __name__ == "__main__":
    main()
