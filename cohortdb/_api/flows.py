"""Migration flow matrices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from cohortdb._api.base import Base
from cohortdb.errors import InputError

if TYPE_CHECKING:
    from cohortdb.checks import CheckResult

_OPTIONS = {
    "harmonise": {"reference", "average"},
    "complete": {"reference", "average"},
    "disaggregate": {"reference", "average"},
    "rates": {"reference", "average", "year", "replace"},
    "decompose": {"table", "into", "dimensions", "replace"},
}


@dataclass(frozen=True, kw_only=True)
class FlowResult:
    """What a call of `flows` did."""

    steps: tuple[str, ...]
    """The steps that ran, in order."""
    rows: Mapping[str, int]
    """The rows written to each table."""
    rmse: float | None = None
    """The root mean square difference between the two adjusted matrices, if there are any."""
    notes: tuple[str, ...] = ()
    """What was assumed or left out."""
    checks: tuple["CheckResult", ...] = ()


class Flows(Base):
    def flows(
        self,
        step: str,
        *,
        reference: str | None = None,
        average: str | Sequence[str] = (),
        year: int | None = None,
        table: str | None = None,
        into: str | None = None,
        dimensions: str | Sequence[str] = (),
        replace: bool = False,
    ) -> FlowResult:
        """Run a step of the MIMOSA method, after any earlier step whose result is missing or out of date.

        `harmonise` finds adjustment factors, with that of `reference`'s immigration at 1; the areas in `average` get
        their average distribution of partners in every year. `complete` estimates the missing flows, and
        `disaggregate` splits the matrix by age, sex and citizenship. `rates` turns the matrix, or one `year` of it,
        into the projections' inputs. `decompose` stands alone: it writes the multiplicative components of `table`
        over `dimensions` to the table `into`. The last two overwrite rows of your own only with `replace`.
        """
        options = {
            "reference": reference,
            "average": average,
            "year": year,
            "table": table,
            "into": into,
            "dimensions": dimensions,
            "replace": replace,
        }
        _refuse_options(step, [name for name, value in options.items() if value not in (None, False, (), [])])
        if step == "decompose":
            return self._decompose(table, into, _as_list(dimensions), replace)

        from cohortdb.methods.flows import sequence

        done = sequence.run(self.path, self._data_docs, step, reference, _as_list(average), year, replace)
        return FlowResult(
            steps=tuple(step.name for step in done.steps),
            rows=done.rows,
            rmse=done.rmse,
            notes=tuple(done.notes),
            checks=tuple(done.checks),
        )

    def _decompose(self, table: str | None, into: str | None, dimensions: list[str], replace: bool) -> FlowResult:
        from cohortdb.methods.flows import decompose

        if not into:
            raise InputError("Name the table that is to hold the components, with --into.")
        rows = decompose.run(self.path, table or "output.flow", into, dimensions, replace)
        return FlowResult(steps=("decompose",), rows={into: rows})


def _refuse_options(step: str, given: Sequence[str]) -> None:
    if step not in _OPTIONS:
        raise InputError(f"There is no step {step}. Choose one of {', '.join(_OPTIONS)}.")
    for name in given:
        if name not in _OPTIONS[step]:
            owners = [other for other, options in _OPTIONS.items() if name in options]
            raise InputError(f"The option {name} is not for {step}, but for {', '.join(owners)}.")


def _as_list(names: str | Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)
