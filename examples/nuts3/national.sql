-- The national projection's inputs: the sum of each country's regions in 2019, and the UN's medium variant.
insert into input.population (geo, year, sex, age, n, source)
select geo[:2], year, sex, age, sum(n), 'Eurostat, the sum of the regions'
from input.population
where year = 2019
group by all
;

create or replace temp table country as
select geo, country_code from read_csv('${data}/national/countries.csv') where geo in (select geo from input.region)
;

-- Death rates are for five-year periods from July to July, and are placed at their middle years.
insert into input.mortality (geo, year, sex, age, rate, source)
select geo, year - 1, right(sex, 1),
    case first_age(age) when 0 then '0' when 1 then '1-4' when 100 then '100+'
    else first_age(age) || '-' || (first_age(age) + 4) end, rate, 'UN WPP 2024'
from (unpivot (from read_csv('${data}/national/un_wpp2024/europe/mx5dt.csv.gz')) on mxm, mxf into name sex value rate)
inner join country using (country_code)
where year > 2015
;

insert into input.fertility (geo, year, age, rate, source)
select geo, year, age, tfr * percent / 100 / 5, 'UN WPP 2024'
from (
    select * replace (year::integer as year)
    from (unpivot (from read_csv('${data}/national/un_wpp2024/europe/percentASFR_age5_annual.csv.gz')) on columns('^\d{4}$') into name year value percent)
)
inner join read_csv(['${data}/national/un_wpp2024/europe/tfr1dt.csv.gz', '${data}/national/un_wpp2024/europe/tfrproj1dt.csv.gz'], union_by_name = true) using (country_code, year)
inner join country using (country_code)
where year >= 2019
;

insert into input.sex_ratio (geo, year, ratio, source)
select geo, year, srb, 'UN WPP 2024'
from read_csv('${data}/national/un_wpp2024/europe/sexRatio1dt.csv.gz')
inner join country using (country_code)
where year >= 2019
;

-- The UN gives migrants' ages from 2023, in thousands. For 2019-2022, each year's total takes the ages of 2023.
-- The pattern is that of its absolute values, since a country's net migration can change sign between ages and years.
insert into input.net_migration (geo, year, sex, age, n, source)
with
    by_age as (
        select geo, country_code, year, right(sex, 1) as sex, if(age = 100, '100+', age::varchar) as age, 1000 * n as n
        from (unpivot (from read_csv('${data}/national/un_wpp2024/europe/migprojAge1dt.csv.gz')) on migm, migf into name sex value n)
        inner join country using (country_code)
    ),

    pattern as (select * exclude (year), abs(n) / sum(abs(n) order by sex, age) over (partition by geo) as share from by_age where year = 2023)

select geo, year, sex, age, n, 'UN WPP 2024' from by_age
union all
select geo, year, sex, age, 1000 * mig * share, 'assumed: the total of UN WPP 2024, at its ages of 2023'
from read_csv('${data}/national/un_wpp2024/europe/mig1dt.csv.gz')
inner join pattern using (country_code)
where year between 2019 and 2022
;
