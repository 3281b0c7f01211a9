-- The death rate with which the cohort step gives the parent's deaths. Grain: year, stratum, age reached.
-- Newton's method from zero. Deaths are concave in the rate, so it rises to the solution and never passes it: the
-- groups always hold enough for the parent's emigrants. Births and departures come as counts.
-- Reads: background.member, prepared.national_cohort
with
    exposed as (
        select *, if(age = 0, 0, entering) as present, if(age = 0, entering, 0) + immigrants - emigrants as entered
        from prepared.national_cohort
        inner join (select distinct geo, sex, stratum from background.member) using (geo, sex)
    )

select
    year,
    stratum,
    age,
    list_reduce(
        range(7)::double[],
        lambda rate,
        _:least(
            rate
            + greatest(deaths - rate * (present * years_lived(rate) + entered * years_lived_after_entry(rate)), 0)
            / greatest(present * exp(- rate) + entered * (years_lived(rate) - years_lived_after_entry(rate)), 1e-9),
            50
        )
    ) as death
from exposed
order by year
