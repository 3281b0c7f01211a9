-- Macros of the regional model. A row is a country's cell of sex and age, and its lists run over the regions.
--
-- The point at which a cell's rounding begins. From cell to cell it moves by a step that spreads it evenly. From one
-- draw,
-- such as the year, to another it moves as if at random: even steps would be sure to find the one person in a cell, who
-- would then die too early.
create or replace macro first_point(cell, draw) as
((cell::bigint * 49471 + (md5_number(draw::varchar) % 65536)::bigint + 65536) % 65536 + 0.5) / 65536;

-- The sums, differences and products of two lists, region by region.
create or replace macro plus(these, those) as list_transform(these, lambda n, i: n + those[i]);

create or replace macro minus(these, those) as list_transform(these, lambda n, i: n - those[i]);

create or replace macro times(these, those) as list_transform(these, lambda n, i: n * those[i]);

-- From the ages' probabilities of dying, oldest first, each a list over places: the places' life expectancies at birth.
-- It is the sum, over ages reached, of those alive at the end of the year. The open group counts 1 / q times.
create or replace macro life_expectancies(by_age) as
list_reduce(
    by_age[2:],
    lambda later, qs: list_transform(qs, lambda q, i: (1 - q) * (1 + later[i])),
    [(1 - q) / greatest(q, 1e-9) for q in by_age[1]]
);
