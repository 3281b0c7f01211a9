-- Macros of the regional model. A row is a country's cell of sex and age, and its lists run over the regions.
--
-- The point at which `whole_persons` begins. From cell to cell it moves by a step that spreads it evenly. From one
-- draw,
-- such as the year, to another it moves as if at random: even steps would be sure to find the one person in a cell, who
-- would then die too early.
create or replace macro first_point(cell, draw) as
((cell::bigint * 49471 + (md5_number(draw::varchar) % 65536)::bigint + 65536) % 65536 + 0.5) / 65536;

-- The rows of cells(total, weights, fallbacks, caps, ...), with the list `shares` in place of those four columns
-- (Eurostat 2021, section 10, step 12). Units: persons, not rounded.
-- The regions share the total by their weights; where all are zero by their fallbacks, and failing that equally. None
-- gets more than its cap, unless `caps` is NULL: the excess goes to the others, by the room that they have left.
create or replace macro shared_out(cells) as table
with
    in_units as (select *, [to_units(weight::double) for weight in weights] as given from query_table(cells)),

    with_fallback as (
        select
            * exclude (weights, fallbacks, given),
            case
                when list_max(given) > 0
                then given
                when to_units(list_max(fallbacks)::double) > 0
                then [to_units(fallback::double) for fallback in fallbacks]
                else [1 for fallback in fallbacks]
            end as units
        from in_units
    ),

    with_sum as (select *, list_sum(units)::double as all_units from with_fallback),

    uncapped as (
        select * exclude (total, units, all_units), [total * (unit / all_units) for unit in units] as wanted
        from with_sum
    ),

    with_excess as (
        select *, if(caps is null, null, list_transform(wanted, lambda n, i: n - caps[i])) as excess from uncapped
    ),

    with_filling as (
        select
            *,
            list_max(excess) > 0 as is_overfull,
            if(
                is_overfull,
                to_persons(list_sum([to_units(greatest(n, 0)) for n in excess]))
                / nullif(to_persons(list_sum([to_units(greatest(- n, 0)) for n in excess])), 0),
                null
            ) as filling
        from with_excess
    )

select
    * exclude (caps, wanted, excess, is_overfull, filling),
    if(
        is_overfull,
        list_transform(wanted, lambda n, i: least(n + coalesce(filling, 0) * greatest(caps[i] - n, 0), caps[i])),
        wanted
    ) as shares
from with_filling;

-- From the ages' probabilities of dying, oldest first, each a list over places: the places' life expectancies at birth.
-- It is the sum, over ages reached, of those alive at the end of the year. The open group counts 1 / q times.
create or replace macro life_expectancies(by_age) as
list_reduce(
    by_age[2:],
    lambda later, qs: list_transform(qs, lambda q, i: (1 - q) * (1 + later[i])),
    [(1 - q) / greatest(q, 1e-9) for q in by_age[1]]
);
