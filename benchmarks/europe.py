"""The bundled example: the demo from a cold start, the full model at CEPAM's size, and QuantMig's 29 scenarios."""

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


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "demo.duckdb"
        os.environ["NUMBA_CACHE_DIR"] = folder
        print(f"--help: {measuring.cohortdb('--help', repeats=3).wall:.2f} s wall")
        print(f"demo, with compilation: {measuring.cohortdb('demo', path)}")
        micro = ("run", path, "--model", "micro", "--start", 2020)
        cost = measuring.cohortdb(*micro, "--end", 2060, "--scenario", "baseline,quantmig_*", "--name", "events")
        print(f"29 scenarios of one million actors: {cost}")
        cohortdb.open(path).sql(EVERY_MODULE)
        print(
            "8.1 million actors for 45 years, every module on:"
            f" {measuring.cohortdb(*micro, '--end', 2065, '--actors', 8_100_000)}"
        )


if __name__ == "__main__":
    main()
