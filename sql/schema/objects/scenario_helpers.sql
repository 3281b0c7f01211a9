-- Each helper gives rows for input.change: insert into input.change by name from converge(...).
create or replace macro converge(scenario_name, table_name, target, first_year, last_year, condition := 'true', curve := 'linear') as table
select
    scenario_name::varchar as scenario,
    table_name::varchar as table_name,
    concat('year > ', first_year, ' and (', condition, ')') as condition,
    case
        when not last_year > first_year then error('converge: last_year must come after first_year')
        when curve = 'linear' then concat('value + ((', target, ') - value) * ', progress)
        when curve = 'logit' then concat('logistic(logit(value) + (logit(', target, ') - logit(value)) * ', progress, ')')
        else error('converge: curve must be linear or logit')
    end as expression
from (select concat('least((year - ', first_year, ') / ', last_year - first_year, ', 1)') as progress);

comment on macro table converge is 'A change that takes values from their own in first_year to target (a number or an expression) in last_year, along a linear or logit curve.';

create or replace macro shock(scenario_name, table_name, shock_year, factor, condition := 'true', persistence := 0) as table
select
    scenario_name::varchar as scenario,
    table_name::varchar as table_name,
    concat('year between ', shock_year, ' and ', shock_year + greatest(persistence, 1) - 1, ' and (', condition, ')') as condition,
    concat('value * (1 + ((', factor, ') - 1) * (1 - (year - ', shock_year, ') / ', greatest(persistence, 1), '))') as expression;

comment on macro table shock is 'A change that multiplies values by factor in one year. With persistence, the effect fades linearly to nothing in that many years.';
