-- One year's hazards, and what they leave of a person. Grain: stratum, is_closing, age reached.
-- In the closing round people can only die.
-- Reads: cohort.hazard
with
    competing as (
        select
            stratum,
            is_closing,
            age,
            death,
            if(is_closing, 0, departure) as departure,
            if(is_closing, 0, fertility) as fertility
        from cohort.hazard
        cross join (values (false), (true)) as rounds(is_closing)
        where year = $year
    )

select
    *,
    exp(- (death + departure)) as survival,
    years_lived(death + departure) as whole_year,
    years_lived_after_entry(death + departure) as rest_of_year
from competing
