-- The population by background. Grain: geo, year, sex, age, background.
-- Reads: background.stock, cohort.member
select geo, year, sex, age, background, n from background.stock inner join cohort.member using (geo, kind)
