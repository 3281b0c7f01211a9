-- The margins and the seed of the base population of 2015. Units: persons.
-- Where the Wittgenstein Centre's oldest groups are rounded to nobody, the next younger group gives the shares.
create table input.by_education as
select geo, year, sex, people.age, education, n * share as n
from (select geo, year, sex, age, n, first_age(age) as youngest from input.population) as people
asof inner join (
    select distinct geo, sex, first_age(age) as youngest from example.education_share where share is not null
) as known using (geo, sex, youngest)
inner join (select * exclude (age), first_age(age) as youngest from example.education_share) as shares
    using (geo, sex)
where shares.youngest = known.youngest and share > 0;

create table input.by_birthplace as
with
    stock as (
        unpivot (from read_csv('${data}/national/un_migrant_stock/UN_MigrantStockByOriginAndDestination_2019_clean.csv.gz', all_varchar = true, nullstr = '..') where year = '2015')
        on columns(* exclude (year, dest)) into name origin value n
    ),

    abroad as (
        select geo, if(origin in (select name from example.country), 'other_eu_plus', 'outside_eu_plus') as birthplace, sum(n::bigint) as n
        from stock
        inner join example.country on dest = name
        where geo in (select geo from input.population)
        group by all
    )

select geo, 2015 as year, birthplace, n::double as n from abroad
union all
select geo, 2015, geo, residents - (select sum(n) from abroad where abroad.geo = total.geo)
from (select geo, sum(n order by n) as residents from input.population group by geo) as total;

-- The seed says only how birthplace goes with age (Lanzieri 2011, Table 1) and with education (Eurostat).
create table input.seed as
with
    origin as (
        from (values ('native', 'NAT', null), ('other_eu', 'EU27_2020_FOR', 'other_eu_plus'), ('outside_eu', 'NEU27_2020_FOR', 'outside_eu_plus'))
            as origins(birth_group, code, birthplace)
    ),

    relative as (
        select geo, sex, age, abroad.birthplace as code, education, abroad.n / natives.n as ratio
        from input.education_by_birthplace as abroad
        inner join input.education_by_birthplace as natives using (geo, sex, age, education)
        where natives.birthplace = 'NAT' and natives.n > 0 and abroad.n > 0
        qualify count(*) over (partition by geo, sex, age, abroad.birthplace) = 3
    )

select people.geo, people.year, people.sex, people.age, coalesce(origin.birthplace, people.geo) as birthplace, people.education,
    n * share * coalesce(ratio, 1) as n
from input.by_education as people
inner join example.lanzieri_table1_population_by_birth as pattern
    on pattern.year = 2007 and age_group != 'total' and first_age(people.age) between age_min and coalesce(age_max, 999)
inner join origin using (birth_group)
left join relative
    on (people.geo, people.sex, people.education, origin.code) = (relative.geo, relative.sex, relative.education, relative.code)
    and least(first_age(people.age), 74) between first_age(relative.age) and last_age(relative.age);

-- Every sizeable subgroup gets actors of its own, so that the small countries' ratios are not mostly noise.
insert into input.sampling_rule (above, actors, fraction, source)
select *, 'assumed: bears on precision alone' from (values (0, 2, 0), (1000, 20, 0.0005));
