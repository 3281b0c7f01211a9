-- The range of one rate within each cohort. Grain: replicate, geo, year, sex, age reached (100 and over together).
-- Units: per person-year. `rate` is by completed age and `class`, and `counted` holds people of a known class.
-- A cohort passes through two completed ages in a year. The cohort model gives it the mean of their rates, and an
-- actor's rate lies between them. `above` is the sum of the counted people's rates over the lowest, and `below` that
-- under the highest, as they were last counted.
-- Reads: counted, rate
with
    of_class as (
        select
            replicate,
            geo,
            year,
            sex,
            class,
            age_reached as age,
            if($is_sampled, min(rate), avg(rate)) as low,
            if($is_sampled, max(rate), avg(rate)) as high,
            any_value(least_ratio) as least_ratio,
            any_value(greatest_ratio) as greatest_ratio
        from (select *, unnest([age, age + 1]) as age_reached from rate where year >= $first_year and year < $last_year)
        group by all
    ),

    known as (
        select replicate, geo, year, sex, age, class, n, n_low, n_high
        from
            (
                select * exclude (year, age), years.year, counted.age + 1 + years.year - counted.year as age
                from counted, unnest(range(counted.year, counted.until)) as years(year)
                where counted.until > $first_year and counted.year < $last_year
            )
        where age < 100
    )

select
    replicate,
    geo,
    year,
    sex,
    least(age, 100) as age,
    coalesce(min(low * least_ratio), 0) as lowest,
    coalesce(max(high * greatest_ratio), 0) as highest,
    coalesce(exact_sum(n_low * low) - lowest * exact_sum(n), 0) as above,
    coalesce(highest * exact_sum(n) - exact_sum(n_high * high), 0) as below
from of_class
left join known using (replicate, geo, year, sex, age, class)
group by replicate, geo, year, sex, least(age, 100)
