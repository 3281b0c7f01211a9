-- Curves that scenarios and migration schedules use.
create or replace macro logit(p) as ln(least(greatest(p, 1e-12), 1 - 1e-12) / (1 - least(greatest(p, 1e-12), 1 - 1e-12)));

comment on macro logit is 'The log of the odds of a probability, which is first kept within 1e-12 of 0 and 1.';

create or replace macro logistic(x) as 1 / (1 + exp(- greatest(x, -700)));

comment on macro logistic is 'The probability with these log odds.';

create or replace macro rogers_castro_standard(age) as
0.02 * exp(-0.1 * age) + 0.06 * exp(-0.1 * (age - 20) - exp(-0.4 * (age - 20))) + 0.003;

comment on macro rogers_castro_standard is 'The standard migration schedule of Rogers and Castro (1981) at an age.';
