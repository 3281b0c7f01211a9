-- A number for each sex and age, women first. Grain: sex, age.
select if(slot < 101, 'F', 'M') as sex, (slot % 101)::integer as age, slot::integer as slot
from range(202) as slots(slot)
