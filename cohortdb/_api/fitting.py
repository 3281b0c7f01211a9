"""Fitting tables to margins, reweighting, imputation and the base population.

A table is named with its schema, or bare: then it is looked for in input and then in main, where new tables go.
"""

from collections.abc import Mapping, Sequence

from cohortdb._api.base import Base
from cohortdb.methods.fit.results import BaseResult, FitResult

Names = str | Sequence[str]


class Fitting(Base):
    def fit(
        self,
        seed: str,
        margins: Names,
        into: str,
        *,
        by: Names = (),
        governing: Names = (),
        integer: bool = False,
        tolerance: float = 1e-10,
        max_sweeps: int = 2000,
        replace: bool = False,
    ) -> FitResult:
        """Scale the seed's `n` until it adds up to every margin's, by iterative proportional fitting.

        A margin's dimensions are the columns that it shares with the seed. `by` names columns that tell independent
        fits apart. Margins whose totals differ are refused, unless one is `governing`: the others are scaled to it.
        `integer` rounds to whole persons and keeps the margins. `tolerance` is relative to each target. `replace`
        allows the result to take the place of rows that no fit has made.
        """
        from cohortdb.methods.fit import commands

        return commands.fit(
            self.path,
            self._data_docs,
            seed,
            _listed(margins),
            _listed(governing),
            into=into,
            by=_listed(by),
            integer=integer,
            tolerance=tolerance,
            max_sweeps=max_sweeps,
            replace=replace,
        )

    def reweight(
        self,
        records: str,
        steps: str | Sequence[Names],
        into: str,
        *,
        weight: str | None = None,
        lower: float | None = None,
        upper: float | None = None,
        by: Names = (),
        governing: Names = (),
        tolerance: float = 1e-10,
        max_sweeps: int = 2000,
        replace: bool = False,
    ) -> FitResult:
        """Rake the weights of survey records to each step's margin, or list of margins, in turn.

        `weight` names their column: by default `n`, or 1 for each record if there is none. Each weight stays between
        `lower` and `upper` times what it was. The other arguments are as for `fit`.
        """
        from cohortdb.methods.fit import commands

        return commands.reweight(
            self.path,
            self._data_docs,
            records,
            [[steps]] if isinstance(steps, str) else [_listed(step) for step in steps],
            _listed(governing),
            into=into,
            weight=weight,
            lower=lower,
            upper=upper,
            by=_listed(by),
            tolerance=tolerance,
            max_sweeps=max_sweeps,
            replace=replace,
        )

    def impute(
        self,
        table: str,
        donors: str,
        variable: str,
        order: Names,
        into: str,
        *,
        minimum: int = 10,
        weight: str | None = None,
        sample: str | None = None,
        replace: bool = False,
    ) -> FitResult:
        """Split each row that lacks `variable` among its values, in the proportions found among similar donors.

        The columns of `order` are added one by one, for as long as a row's group has `minimum` donors. `weight` names
        the donors' weights (by default `n`, or 1), and `sample` the respondents behind each of their rows (else 1).
        """
        from cohortdb.methods.fit import commands

        return commands.impute(
            self.path,
            self._data_docs,
            table,
            donors,
            variable=variable,
            order=_listed(order),
            into=into,
            minimum=minimum,
            weight=weight,
            sample=sample,
            replace=replace,
        )

    def base(
        self,
        *,
        year: int | None = None,
        areas: Names = (),
        margins: Names = (),
        records: str | None = None,
        weight: str | None = None,
        governing: Names = (),
        anew: Names = (),
        impute: Mapping[str, tuple[str, Names]] | None = None,
        minimum: int = 10,
        actors: int | None = None,
    ) -> BaseResult:
        """Build a year's joint population in input.population, and its actors in output.base_actor.

        It starts from the survey `records`, or else from the year's population less the characteristics in `anew`, and
        is fitted to the `margins`. `impute` gives, for each characteristic to impute, the donors' table and the order
        of columns. `actors` scales the case-generation rules. Replaced rows are kept in meta.replaced_population.
        """
        from cohortdb.methods.base import building as base

        request = base.Request(
            year=year,
            areas=_listed(areas),
            margins=_listed(margins),
            records=records,
            weight=weight,
            governing=_listed(governing),
            anew=_listed(anew),
            impute={variable: (donors, _listed(order)) for variable, (donors, order) in (impute or {}).items()},
            minimum=minimum,
            actors=actors,
        )
        return base.build(self.path, self._data_docs, request)


def _listed(names: Names) -> list[str]:
    return [names] if isinstance(names, str) else list(names)
