-- Arrivals from the eight world regions. Units: persons per year; the report prints five-year sums.
select
    destination as geo,
    start_year as year,
    end_year as last_year,
    sex,
    age,
    region as birthplace,
    immigrants / 5 * share as n,
    'assumed: QuantMig D8.2 (2023), Appendix B, spread evenly by sex and by the standard Rogers-Castro ages' as source
from example.quantmig_appendix_b_immigration_by_destination
cross join input.migration_schedule
where region != 'total' and destination != 'EU_PLUS'
