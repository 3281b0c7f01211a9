-- What becomes of a cohort in a year under a constant hazard of leaving it. Units: persons, and person-years.
-- Those `present` are exposed for the whole year, and those who have `entered` from a moment spread evenly over it.
-- Emigrants that are given as a count enter with a minus sign. `whole_year` is years_lived(hazard).
--
-- The entrants, with no more emigrants among them than would leave the cohort empty at the end of the year.
create or replace macro capped_entrants(present, entered, hazard, whole_year) as
greatest(entered, least(present * (hazard - 1 / whole_year), 0));

-- This is present * exp(- hazard) + entered * whole_year, without a second exponential.
create or replace macro survivors_of(present, entered, hazard, whole_year) as
greatest(present + (entered - present * hazard) * whole_year, 0);

create or replace macro person_years_of(present, entered, hazard, whole_year) as
present * whole_year
+ entered * case when hazard < 1e-3 then years_lived_after_entry(hazard) else (1 - whole_year) / hazard end;
