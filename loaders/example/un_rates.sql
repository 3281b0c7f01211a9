-- The UN's death rates. Those of 2020 include COVID-19, which raises the years interpolated from it.
insert into input.mortality by name
select *, 'UN WPP 2024, medium variant' as source from example.un_mortality;

insert into input.fertility by name
select *, 'UN WPP 2022, medium variant' as source from example.un_fertility;
