-- The $chosen cells by single age, in the proportions that their area and sex have within their age group.
-- The other cells stay as they are. Grain: that of $cells. Persons.
-- Reads: prepared.population
with
    by_age as (select geo, sex, age, fsum(n) as n from prepared.population group by all),
    chosen as (select *, rowid as ipf_id from $cells where $chosen),
    split as (
        select
            chosen.* exclude (ipf_id) replace (
                by_age.age || if(by_age.age = $top_age, '+', '') as age,
                chosen.n * by_age.n / nullif(fsum(by_age.n) over (partition by ipf_id), 0) as n
            )
        from chosen
        inner join
            by_age
            on chosen.geo = by_age.geo
            and chosen.sex = by_age.sex
            and by_age.age between least(first_age(chosen.age), $top_age) and coalesce(last_age(chosen.age), $top_age)
    )
from $cells
where not ($chosen)
union all by name
from split
where n is not null
