-- A view of output.breakdown for each dimension.
create or replace view output.population_by_birthplace as
select run, geo, year, sex, age, category as birthplace, n from output.breakdown where dimension = 'birthplace';
comment on view output.population_by_birthplace is 'A microsimulation''s persons by birthplace.';
comment on column output.population_by_birthplace.age is 'The lowest age of a five-year group.';

create or replace view output.population_by_birth_group as
select run, geo, year, sex, age, category as birth_group, n from output.breakdown where dimension = 'birth_group';
comment on view output.population_by_birth_group is 'A microsimulation''s persons by birth group.';
comment on column output.population_by_birth_group.age is 'The lowest age of a five-year group.';

create or replace view output.population_by_education as
select run, geo, year, sex, age, category as education, n from output.breakdown where dimension = 'education';
comment on view output.population_by_education is 'A microsimulation''s persons by present education.';
comment on column output.population_by_education.age is 'The lowest age of a five-year group.';

create or replace view output.population_by_final_education as
select run, geo, year, sex, age, category as final_education, n from output.breakdown where dimension = 'final_education';
comment on view output.population_by_final_education is 'A microsimulation''s persons by final education.';
comment on column output.population_by_final_education.age is 'The lowest age of a five-year group.';

create or replace view output.population_by_mother_education as
select run, geo, year, sex, age, category as mother_education, n from output.breakdown where dimension = 'mother_education';
comment on view output.population_by_mother_education is 'A microsimulation''s persons by mother''s education.';
comment on column output.population_by_mother_education.age is 'The lowest age of a five-year group.';

create or replace view output.population_by_student as
select run, geo, year, sex, age, category::boolean as student, n from output.breakdown where dimension = 'student';
comment on view output.population_by_student is 'A microsimulation''s persons by student status.';
comment on column output.population_by_student.age is 'The lowest age of a five-year group.';

create or replace view output.population_by_labour_status as
select run, geo, year, sex, age, category as labour_status, n from output.breakdown where dimension = 'labour_status';
comment on view output.population_by_labour_status is 'A microsimulation''s persons by labour status.';
comment on column output.population_by_labour_status.age is 'The lowest age of a five-year group.';

create or replace view output.population_by_generation as
select run, geo, year, sex, age, category as generation, n from output.breakdown where dimension = 'generation';
comment on view output.population_by_generation is 'A microsimulation''s persons by generation.';
comment on column output.population_by_generation.age is 'The lowest age of a five-year group.';

create or replace view output.population_by_duration as
select run, geo, year, sex, age, category as duration, n from output.breakdown where dimension = 'duration';
comment on view output.population_by_duration is 'A microsimulation''s persons by duration of stay.';
comment on column output.population_by_duration.age is 'The lowest age of a five-year group.';

create or replace view output.population_by_age_at_arrival as
select run, geo, year, sex, age, category as age_at_arrival, n from output.breakdown where dimension = 'age_at_arrival';
comment on view output.population_by_age_at_arrival is 'A microsimulation''s persons by age at arrival.';
comment on column output.population_by_age_at_arrival.age is 'The lowest age of a five-year group.';

create or replace view output.population_by_religion as
select run, geo, year, sex, age, category as religion, n from output.breakdown where dimension = 'religion';
comment on view output.population_by_religion is 'A microsimulation''s persons by religion.';
comment on column output.population_by_religion.age is 'The lowest age of a five-year group.';

create or replace view output.population_by_language as
select run, geo, year, sex, age, category as language, n from output.breakdown where dimension = 'language';
comment on view output.population_by_language is 'A microsimulation''s persons by language.';
comment on column output.population_by_language.age is 'The lowest age of a five-year group.';
