-- The expected numbers of the active and the inactive. Grain: replicate, geo, year, sex, age, education.
-- Reads: cohort.composition, prepared.participation
select replicate, people.geo, people.year, people.education, n * rate as active, n * (1 - rate) as inactive
from cohort.composition as people
inner join prepared.participation as rates on $same
