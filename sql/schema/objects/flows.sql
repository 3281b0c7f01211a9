create or replace view output.flow_fit as
select count(*) as cells, sqrt(avg((receiving - sending) ** 2 order by origin, destination)) as rmse
from output.flow_double_entry
having count(*) > 0;

comment on view output.flow_fit is 'How far apart the two adjusted matrices are.';
comment on column output.flow_fit.cells is 'The flows that both sides report.';
comment on column output.flow_fit.rmse is 'The root mean square of their differences, in persons per year.';

create or replace view output.flow_suggestion as
select
    row_number() over (order by abs(receiving - sending) desc, origin, destination) as rank,
    origin,
    destination,
    receiving,
    sending,
    abs(receiving - sending) as gap
from output.flow_double_entry
anti join output.flow_special_case using (origin, destination)
order by rank;

comment on view output.flow_suggestion is 'Candidates for input.flow_special_case, the widest gap first.';
comment on column output.flow_suggestion.rank is '1 for the widest gap.';
comment on column output.flow_suggestion.origin is 'The area left.';
comment on column output.flow_suggestion.destination is 'The area entered.';
comment on column output.flow_suggestion.gap is 'The difference between the two adjusted reports, in persons per year.';
