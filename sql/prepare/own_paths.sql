-- A scenario's rates against the rows of other series that cover the same cells. `candidate` has every such row.
-- Reads: approach, candidate, winner
-- name: winners
-- Grain: the cells of the table.
select
    $axes,
    max(specificity) as specificity,
    arg_max(is_given, specificity) as is_given,
    max(given_by) > arg_max(given_by, specificity) as hides_scenario
from candidate
group by all
;

-- name: approach
-- Takes the cells of `approach` along a line to its rates, from the last given year before, or else the run's start.
create or replace table path as
with
    cell as (
        select
            approach.*,
            rates.$value as inherited,
            approach.specificity > coalesce(winner.specificity, -1) as wins,
            coalesce(winner.is_given, false) or approach.year = $first_year as may_begin
        from approach
        inner join $prepared as rates on $same_rate
        left join winner on $same_winner
    ),

    begun as (
        select *, max({'year':year, 'value':inherited}) filter (may_begin) over (partition by $undated_axes) as origin
        from cell
    )

select $axes, origin.value + (value - origin.value) * (year - origin.year) / (reached_in - origin.year) as value
from begun
where wins and year > origin.year;

update $prepared as rates set $value = approach.value
from path as approach
where $same_rate
;
