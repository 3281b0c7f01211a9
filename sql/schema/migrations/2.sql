-- Format 2. Tables that are new are made from their declarations before this runs.
--
-- What each run was made from. Rows that it took from a parent run say so in their source.
insert into meta.made_from
with
    taken as (
        select distinct digest, 'national_projection' as table_name, substring(source, length('run ') + 1) as parent
        from meta.input_national_projection
        where starts_with(source, 'run ') and starts_with(flag, 'under scenario ')
        union all
        select distinct digest, 'calibration', substring(source, length('calibrated in run ') + 1)
        from meta.input_calibration
        where starts_with(source, 'calibrated in run ')
    ),

    used as (
        select run, table_name, digest, started_at, if(table_name = 'calibration' and contains(settings, '"calibration": null'), null, parent) as parent
        from meta.run_input
        inner join meta.run using (run)
        left join taken using (table_name, digest)
        where status = 'done'
    )

select 'run', run, 'table', 'input.' || table_name, digest
from used
where parent is null
union all
select 'run', used.run, 'run', parent, if(made.run is null or made.finished_at <= used.started_at, made.fingerprint, 'replaced')
from used
left join meta.run as made on used.parent = made.run
where parent is not null
;

-- What stands behind the adjustment factors, and the intervals of estimated flows.
alter table output.flow_factor add column if not exists flows integer;
comment on column output.flow_factor.flows is 'The flows that it rests on: those that both sides report, special cases aside.';
alter table output.flow_factor add column if not exists persons double;
comment on column output.flow_factor.persons is 'The persons that the area reports in those flows, over all years.';
alter table output.flow add column if not exists lower double;
comment on column output.flow.lower is 'The lower end of the 90% interval of an estimated flow, with the method poisson.';
alter table output.flow add column if not exists upper double;
comment on column output.flow.upper is 'The upper end of that interval.';
comment on column output.flow.basis is 'If harmonised: receiving, sending or known_flow. If estimated: the model or the input that it comes from.';
comment on column output.flow.expected is 'The flow under quasi-independence, or with the pattern of given offsets; NULL for flows with the world.';
comment on column output.flow_total.basis is 'Where the initial total comes from: harmonised, flow_total, or the kind of estimate.';
comment on column output.flow_regression.model is 'immigration_system, emigration_system, immigration_world, emigration_world, association or poisson.';
comment on column output.flow_coefficient.std_error is 'Its standard error, taking the observations as independent, or in the Poisson model the pairs of areas.';
comment on table output.flow_coefficient is 'The coefficients of each regression, by least squares on the logarithm or by the Poisson likelihood.';
