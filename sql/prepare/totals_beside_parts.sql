-- Rows of $persons that leave one of $traits empty, and equal the rows that fill it: in all, or within a birthplace.
-- They may be several times as many, if there are totals by the other traits too. The two sides are compared between
-- the ages at which both begin a group, and must agree within 5% for half of the persons who have the trait.
with
    summed as (
        select geo, year, sex, age, birthplace, $is_blank as blanks, exact_sum(n) as n
        from $persons
        where n > 0
        group by all
    ),

    by_trait as (
        select
            geo,
            year,
            sex,
            age,
            trait,
            grouping(birthplace) = 0 as is_within,
            birthplace,
            exact_sum(if(is_blank, n, 0)) as blank,
            exact_sum(if(is_blank, 0, n)) as parts
        from (select *, unnest($traits::varchar[]) as trait, unnest(blanks) as is_blank from summed)
        group by geo, year, sex, age, trait, grouping sets ((), (birthplace))
    ),

    by_age as (
        select * exclude (age, blank, parts), exact_sum(blank) as blank, exact_sum(parts) as parts
        from by_trait
        inner join (select age, first_age(age) as youngest from (select distinct age from summed)) using (age)
        group by all
    ),

    by_span as (
        select * exclude (youngest, blank, parts), exact_sum(blank) as blank, exact_sum(parts) as parts
        from
            (
                select
                    *,
                    max(if(blank > 0 and parts > 0, youngest, -1)) over (
                        partition by geo, year, sex, trait, is_within, birthplace order by youngest
                    ) as span
                from by_age
            )
        group by all
    ),

    doubled as (
        select geo, trait
        from
            (
                select *, least(greatest(round(blank / parts), 1), len($traits::varchar[])) as times
                from by_span
                where parts > 0
            )
        group by geo, year, sex, trait, is_within
        having exact_sum(if(span >= 0 and abs(blank - times * parts) <= 0.05 * parts, parts, 0)) >= exact_sum(parts) / 2
    )

select trait, list_sort(list(distinct geo)) as areas
from doubled
group by trait
order by trait
