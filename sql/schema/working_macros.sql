-- Macros for our own steps; they exist in the working database only.
--
-- Persons in fixed point, and back. $units of them make a person.
create or replace macro to_units(persons) as (persons * $units)::bigint;

create or replace macro to_persons(units) as units::double / $units;

-- A sum of doubles depends on the order in which threads deliver them. This one is the same in every run. Each term is
-- rounded to 1e-9 and must be below 8e9.
create or replace macro exact_sum(term) as to_persons(sum(to_units(term)));

-- The label of a cell in the messages of checks.
create or replace macro cell_name(geo, year, sex) as concat_ws(', ', 'geo=' || geo, 'year=' || year, 'sex=' || sex);

-- Under a constant hazard, the years lived in one year by someone present at its start ...
create or replace macro years_lived(hazard) as
case when hazard < 1e-4 then 1 - hazard / 2 + hazard * hazard / 6 else (1 - exp(- hazard)) / hazard end;

-- ... and by someone who enters at a moment spread evenly over it. Near zero, series avoid 0 / 0.
create or replace macro years_lived_after_entry(hazard) as
case when hazard < 1e-3 then 0.5 - hazard / 6 + hazard * hazard / 24 else (1 - years_lived(hazard)) / hazard end;

-- The density at the edge between two age groups, as a multiple of the first's. NULL without a neighbour.
create or replace macro edge_ratio(density, width, other_density, other_width) as
case
    when other_density is null then null
    when density * other_density <= 0 then 0
    else least((other_width + width * other_density / density) / (width + other_width), 3, 3 * other_density / density)
end;

-- The share of an age group below the fraction t of its width, given the relative densities at its edges.
create or replace macro hermite_share(t, lower_slope, upper_slope) as
lower_slope * t * (1 - t) * (1 - t) + t * t * (3 - 2 * t) - upper_slope * t * t * (1 - t);
