-- An age schedule is one list. By completed age it runs from 0 to the top age, and by age reached to one more.
-- NULL stands for a schedule of zeros, and costs nothing. Give these macros columns: an expression would be worked out
-- anew for every age.
--
-- Two lists, of ages and of their figures in any order, as a schedule. An age that is not listed has zero.
create or replace macro by_age(ages, figures) as
list_transform(range($top_age + 1)::integer[], lambda age: coalesce(figures[list_position(ages, age)], 0));

create or replace macro zeros(ages) as list_resize([]::double[], ages, 0);

create or replace macro plus(one, other) as
case
    when one is null then other when other is null then one else list_transform(one, lambda n, i: n + other[i])
end;

create or replace macro times(one, other) as list_transform(one, lambda n, i: n * other[i]);

-- The sum of a list of schedules.
create or replace macro sum_of(schedules) as
list_reduce(schedules, lambda total, other: list_transform(total, lambda n, i: n + other[i]));

-- A schedule when the share `t` of a period has gone, from the one in its first year and the change until its last.
create or replace macro on_path(at_first, change, t) as
if(change is null, at_first, list_transform(at_first, lambda n, i: n + t * change[i]));

-- From completed age to age reached. Birthdays are spread evenly, so a cohort spends half the year at each of two
-- completed ages. Those born in the year spend all of it at age 0.
create or replace macro rates_reached(rates) as
if(rates is null, null, list_append(list_transform(rates, lambda rate, i: (rate + rates[greatest(i - 1, 1)]) / 2), rates[-1]));

create or replace macro counts_reached(counts) as
if(counts is null, null, list_append(list_transform(counts, lambda n, i: (n + coalesce(counts[i - 1], 0)) / 2), counts[-1] / 2));

-- A year's survivors as those present on the next 1 January, both by age reached. The open age group gathers two.
create or replace macro aged(infants, survivors) as
list_concat([0, infants], survivors[2 : $top_age], [survivors[$top_age + 1] + survivors[$top_age + 2]]);

-- Those present on 1 January by completed age, with 100 and over together.
create or replace macro closed_at_100(present) as
if($top_age = 100, present[2:], list_append(present[2:101], list_sum(present[102:])));
