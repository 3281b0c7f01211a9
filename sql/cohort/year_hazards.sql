-- One year's hazards. Grain: stratum, age reached.
select * exclude (year) from cohort.hazard where year = $year
