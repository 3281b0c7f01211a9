-- Makes compared_totals: a file's totals beside the sums of their parts, each part rounded to $unit.
-- Returns whether so many sums are too high that the detail must count some people twice.
create or replace table compared_totals as
select *, abs(detail - total) > 0.05 * abs(total) + $unit * parts as is_far_off
from read_parquet($file)
where detail is not null;

select avg((detail > 1.05 * total + $unit * parts and total > 0)::integer) > 0.25
from compared_totals
