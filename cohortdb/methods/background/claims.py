"""The background model's claims on its input rows. See engine/input_use.py."""

from cohortdb.engine.context import Context
from cohortdb.engine.input_use import OTHER_AREAS, OTHER_YEARS, USED, Fate, not_for_model
from cohortdb.methods.prepare import areas

_WITH_VARIANTS = ("group", "origin", "child", "flow", "fertility")


def begin(run: Context) -> None:
    """Before rows are deleted."""
    run.use.claim("population", OTHER_YEARS)
    run.use.claim("population", OTHER_AREAS, f"geo not in ({areas.levels('geo')})")
    run.use.claim("region", Fate("outside", "The background model reads only the codes of the areas."))
    for name in _WITH_VARIANTS:
        other = Fate("outside", "They are for other variants.")
        run.use.claim(f"background_{name}", other, "variant != ?", run.settings.variant)


def settle(run: Context) -> None:
    """Once all is prepared, for the rows that are left."""
    use, variant = run.use, run.settings.variant
    use.claim("background_group")
    use.claim("background_child")
    nobody = Fate("outside", "Nobody in the base population has such a birthplace.")
    use.claim("birthplace", nobody)
    use.claim("birthplace", USED, "birthplace in (select birthplace from background.origin)")
    fates = {"nobody": nobody}
    use.claim_each("background_origin", "background/claims:origins", fates)
    use.claim("background_adjustment", USED if variant == 4 else not_for_model("Only variant 4 adjusts the base."))
    if variant < 3:
        use.claim("background_fertility", not_for_model("In variants 1 and 2 all groups have the same fertility."))
    else:
        use.claim_each("background_fertility", "background/claims:fertility", first_year=run.settings.start)
