-- One year's net migrants, shared among kinds. Grain: geo, kind, age reached.
-- They follow the make-up of their cohort, or of their area and sex if the cohort is empty, or else are of one kind.
-- Reads: cohort.kind, cohort.net, cohort.state
with
    net as (select * from cohort.net where year = $year),

    resident as (select * from cohort.state where geo in (select geo from net)),

    candidate as (
        select net.*, kind.kind, coalesce(own.n, 0) as in_cohort, coalesce(whole.n, 0) as in_area
        from net
        inner join cohort.kind as kind using (replicate, sex)
        left join resident as own on (net.geo, kind.kind, net.age - 1) = (own.geo, own.kind, own.age)
        left join
            (select geo, kind, exact_sum(n) as n from resident group by all) as whole
            on (net.geo, kind.kind) = (whole.geo, whole.kind)
    ),

    total as (
        select
            geo,
            replicate,
            sex,
            age,
            exact_sum(in_cohort) as cohort_size,
            exact_sum(in_area) as area_size,
            min(kind) as first_kind
        from candidate
        group by all
    )

select
    geo,
    kind,
    age,
    n * case
        when cohort_size > 0
        then in_cohort / cohort_size
        when area_size > 0
        then in_area / area_size
        else (kind = first_kind)::integer
    end as n
from candidate
inner join total using (geo, replicate, sex, age)
