"""The order of the steps, and what each reads and writes."""

from collections.abc import Callable
from dataclasses import dataclass

from cohortdb import sql
from cohortdb.checks import Check
from cohortdb.engine.input_use import Ledger
from cohortdb.methods.flows import claims, complete, disaggregate, harmonise, rates
from cohortdb.sql import Connection


@dataclass(frozen=True)
class Step:
    name: str
    compute: Callable[..., list[str]]
    """Takes a working database and the step's settings, fills the tables in `writes`, and returns notes."""
    checks: Callable[[Connection], list[Check]]
    claim: Callable[[Ledger], None]
    """Says what has become of the rows of `reads`."""
    reads: tuple[str, ...]
    writes: tuple[str, ...]
    needs: tuple[str, ...] = ()
    """If these inputs are all empty, later steps do without this one."""

    def is_possible(self, con: Connection) -> bool:
        return not self.needs or any(sql.has_rows(con, f"input.{name}") for name in self.needs)


def _outputs(*names: str) -> tuple[str, ...]:
    return tuple(f"output.{name}" for name in names)


HARMONISE = Step(
    "harmonise",
    harmonise.compute,
    harmonise.checks,
    claims.harmonise,
    reads=("reported_flow", "flow_special_case"),
    writes=_outputs("flow_factor", "flow_special_case", "flow_double_entry", "flow_adjusted"),
    needs=("reported_flow",),
)
COMPLETE = Step(
    "complete",
    complete.compute,
    complete.checks,
    claims.complete,
    reads=("known_flow", "flow_area", "flow_covariate", "flow_pair_covariate", "flow_association", "flow_total"),
    writes=complete.TABLES,
)
DISAGGREGATE = Step(
    "disaggregate",
    disaggregate.compute,
    disaggregate.checks,
    claims.disaggregate,
    reads=("flow_profile", "flow_component"),
    writes=_outputs("flow_component", "flow_by_age_sex", "flow_by_citizenship"),
    needs=("flow_profile", "flow_component"),
)
RATES = Step("rates", rates.compute, rates.checks, claims.rates, reads=("population",), writes=rates.TABLES)
STORED = (HARMONISE, COMPLETE, DISAGGREGATE)
"""The steps whose results are in the output schema, each resting on those before it."""


def up_to(name: str) -> tuple[Step, ...]:
    steps = (*STORED, RATES)
    return steps[: [step.name for step in steps].index(name) + 1]
