-- Each group's fertility in each year. Grain: geo, year, background.
-- It runs straight between the given years, and from the last to the convergence year, in which the rate is the
-- long-run one and the mean age is the mean of the groups'. It stays before the first of these and after the last.
-- Reads: background.given_fertility
with
    latest as (from background.given_fertility qualify year = max(year) over (partition by geo, background)),

    common as (select geo, list_avg(list(mean_age order by background)) as common_age from latest group by geo),

    anchor as (
        select geo, background, year, tfr, mean_age
        from background.given_fertility
        union all
        select geo, background, $convergence_year, long_run_tfr, common_age
        from latest
        inner join common using (geo)
        where year < $convergence_year
    ),

    bracketed as (
        select
            geo,
            background,
            years.year::integer as year,
            coalesce(
                arg_max(anchor, anchor.year) filter (anchor.year <= years.year), arg_min(anchor, anchor.year)
            ) as earlier,
            coalesce(arg_min(anchor, anchor.year) filter (anchor.year > years.year), earlier) as later
        from anchor
        cross join range($first_year, $last_year) as years(year)
        group by geo, background, years.year
    ),

    weighted as (
        select *, coalesce((year - earlier.year) / nullif(later.year - earlier.year, 0), 0) as weight from bracketed
    )

select
    geo,
    year,
    background,
    earlier.tfr + weight * (later.tfr - earlier.tfr) as tfr,
    earlier.mean_age + weight * (later.mean_age - earlier.mean_age) as mean_age
from weighted
