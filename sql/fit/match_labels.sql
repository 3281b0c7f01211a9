-- The labels of a margin that hold each value of one of the seed's dimensions: the same label, an age band, or an
-- ancestor in input.region. Grain: seed_value, label. A value straddles a band that holds only some of its ages.
-- With $exact, only the same label holds it.
-- Reads: input.region
with recursive
    seed_labels as (select $value as seed_value, $label as label from (select distinct $value from $fine)),
    seed_ages as (select *, first_age(label) as youngest, coalesce(last_age(label), 999) as oldest from seed_labels),
    bands as (
        select label, first_age(label) as youngest, coalesce(last_age(label), 999) as oldest
        from (select distinct $coarse_label as label from $coarse)
    ),
    -- In a column with another name, numbers are codes unless the margin has bands of them.
    reading as (
        select not $exact and ($is_age or bool_or(oldest > youngest) and count(youngest) = count(label)) as as_ages
        from bands
    ),
    ancestors as (
        from seed_labels
        union
        select ancestors.seed_value, region.parent
        from ancestors
        inner join input.region on ancestors.label = region.geo
        where not $exact and region.parent is not null
    )
select ancestors.seed_value, bands.label, false as straddles
from ancestors
inner join bands on ancestors.label is not distinct from bands.label
union
select seed_ages.seed_value, bands.label, seed_ages.youngest < bands.youngest or seed_ages.oldest > bands.oldest
from seed_ages
inner join bands on seed_ages.youngest <= bands.oldest and seed_ages.oldest >= bands.youngest
where (select as_ages from reading)
