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
            child.cell,
            child.age,
            child.all_births as total,
            [
                own.fertility
                * own.entering
                * (1 + greatest(1 + own.immigration - own.mortality - own.emigration, 0))
                / 2
                for own in women.regions
            ] as weights,
            women.size_shares as fallbacks,
            null::bigint[] as caps
        from regional.rate as women
        inner join regional.rate as child on women.cell = child.cell - if(child.sex = 'M', 101, 0)
        where women.sex = 'F' and child.all_births > 0
    ),

    born as materialized(
        select cell, age, whole_persons(shares, first_point(cell, $year)) as births from shared_out(mothers)
    ),

    -- The year's children become the cohort that reaches age 0.
    children as (
        select
            cell - age as cell,
            list_reduce(list(births), lambda so_far, more:list_transform(so_far, lambda n, i:n + more[i])) as newborn
        from born
        group by 1
    ),

    -- The sexes are read apart, since DuckDB gives a table of so few rows to one thread.
    cohort as (
        from regional.rate
        where age > 0 and sex = 'F'
        union all
        from regional.rate
        where age > 0 and sex = 'M'
        union all
        select
            rate.* replace (
                list_transform(
                    regions, lambda own, i:struct_update(own, entering := coalesce(newborn[i], 0))
                ) as regions
            )
        from regional.rate as rate
        left join children using (cell)
        where age = 0
    ),

    arriving as (
        select
            *,
            all_immigrants as total,
            [own.immigration * own.entering for own in regions] as weights,
            size_shares as fallbacks,
            null::bigint[] as caps
        from cohort
    ),

    arrived as (
        select * exclude (shares), whole_persons(shares, first_point(cell, $year + 10000)) as immigrants
        from shared_out(arriving)
    ),

    -- Only those present can die, only the survivors can leave the country, and only those who stay in it can move.
    dying as (
        select
            *,
            all_deaths as total,
            [own.mortality * own.entering for own in regions] as weights,
            present as fallbacks,
            present as caps
        from (select *, list_transform(regions, lambda own, i:own.entering + immigrants[i]) as present from arrived)
    ),

    died as (
        select * exclude (shares), whole_persons(shares, first_point(cell, $year + 20000)) as deaths
        from shared_out(dying)
    ),

    leaving as (
        select
            *,
            all_emigrants as total,
            [own.emigration * own.entering for own in regions] as weights,
            survivors as fallbacks,
            survivors as caps
        from (select *, list_transform(present, lambda n, i:n - deaths[i]) as survivors from died)
    ),

    gone as (
        select * exclude (shares), whole_persons(shares, first_point(cell, $year + 30000)) as emigrants
        from shared_out(leaving)
    ),

    moved_out as (
        select
            *,
            whole_persons(
                list_transform(regions, lambda own, i:least(own.out_probability * own.entering, staying[i])),
                first_point(cell, $year + 40000)
            ) as moves_out
        from (select *, list_transform(survivors, lambda n, i:n - emigrants[i]) as staying from gone)
    ),

    pool as (
        select
            *,
            list_sum(moves_out)::bigint as total,
            [own.in_share for own in regions] as weights,
            weights as fallbacks,
            null::bigint[] as caps
        from moved_out
    ),

    moved_in as (select *, whole_persons(shares, first_point(cell, $year + 50000)) as moves_in from shared_out(pool))

select
    cell,
    $year as year,
    sex,
    moved_in.age,
    geos,
    [own.entering for own in regions] as entering,
    [own.mortality for own in regions] as mortality,
    [own.fertility for own in regions] as fertility,
    births,
    deaths,
    immigrants,
    emigrants,
    moves_out,
    moves_in,
    list_transform(staying, lambda n, i:n - moves_out[i] + moves_in[i]) as population_end
from moved_in
left join born using (cell)
