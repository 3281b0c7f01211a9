-- The reports print no odds ratios by origin. For women born abroad, the ratio of Lanzieri's total fertility rates of
-- 2007 stands in, in the countries for which he has them; elsewhere their fertility is that of natives.
select
    country as geo,
    groups.birth_group,
    null::boolean as student,
    max(value) filter (printed.birth_group = 'foreign')
    / max(value) filter (printed.birth_group = 'native') as odds_ratio,
    'assumed: the ratio of total fertility rates in Lanzieri (2011), Table 4, stands for the odds ratio' as source
from example.lanzieri_table4_fertility as printed
cross join (values ('other_eu_plus'), ('outside_eu_plus')) as groups(birth_group)
where indicator = 'tfr' and year = 2007 and value is not null
group by all
union all
select null, null, true, 0.123, 'CEPAM (2020), supplement, "Fertility module and assumptions"'
