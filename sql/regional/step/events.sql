-- Steps 2-15: the year's accounts of the regions, in whole persons that add up to the nation's (Eurostat 2021,
-- section 10). Grain: country, sex, age reached; every list runs over the regions.
-- `births` are those of this sex to mothers of this age, NULL if there are none. The cells of men lie 101 after those
-- of
-- women. Each kind of event is rounded by a draw of its own.
-- Reads: regional.rate
with
    -- Births follow the mean of the women at the year's beginning and those expected at its end without internal moves.
    mothers as (
        select
            cell,
            size_share,
            list_transform(
                entering,
                lambda n,
                i:fertility[i] * n * (1 + greatest(1 + immigration[i] - mortality[i] - emigration[i], 0)) / 2
            ) as bearing
        from regional.rate
        where sex = 'F' and age in (select age from regional.rate where all_births > 0)
    ),

    born as materialized(
        select
            child.cell,
            age,
            whole_shares(all_births, bearing, mothers.size_share, [], first_point(child.cell, $year)) as births
        from mothers
        inner join regional.rate as child on mothers.cell = child.cell - if(sex = 'M', 101, 0)
        where all_births > 0
    ),

    children as (
        select cell - age as cell, list_reduce(list(births), lambda so_far, more:plus(so_far, more)) as newborn
        from born
        group by 1
    ),

    -- The year's children become the cohort that reaches age 0. The sexes are read apart, since DuckDB gives a table of
    -- so few rows to one thread.
    cohort as (
        select rate.* replace (coalesce(newborn, [0 for n in entering]) as entering)
        from regional.rate as rate
        left join children using (cell)
        where age = 0
        union all
        from regional.rate
        where age > 0 and sex = 'F'
        union all
        from regional.rate
        where age > 0 and sex = 'M'
    ),

    arrived as (
        select
            *,
            whole_shares(
                all_immigrants, times(immigration, entering), size_share, [], first_point(cell, $year + 10000)
            ) as immigrants
        from cohort
    ),

    -- Only those present can die, only the survivors can leave the country, and only those who stay in it can move.
    died as (
        select
            *,
            whole_shares(
                all_deaths, times(mortality, entering), present, present, first_point(cell, $year + 20000)
            ) as deaths
        from (select *, plus(entering, immigrants) as present from arrived)
    ),

    emigrated as (
        select
            *,
            whole_shares(
                all_emigrants, times(emigration, entering), survivors, survivors, first_point(cell, $year + 30000)
            ) as emigrants
        from
            (
                select *,
                minus
                (present, deaths) as survivors
                from died
            )
    ),

    moved_out as (
        select
            *,
            whole_persons(
                list_transform(staying, lambda n, i:least(out_probability[i] * entering[i], n)),
                first_point(cell, $year + 40000)
            ) as moves_out
        from
            (
                select *,
                minus
                (survivors, emigrants) as staying
                from emigrated
            )
    ),

    moved_in as (
        select
            *,
            whole_shares(
                list_sum(moves_out)::bigint, in_share, in_share, [], first_point(cell, $year + 50000)
            ) as moves_in
        from moved_out
    )

select
    cell,
    $year as year,
    sex,
    moved_in.age,
    geos,
    entering,
    mortality,
    fertility,
    births,
    deaths,
    immigrants,
    emigrants,
    moves_out,
    moves_in,
    list_transform(staying, lambda n, i:n - moves_out[i] + moves_in[i]) as population_end
from moved_in
left join born using (cell)
