"""Fitting tables to margins, rounding, reweighting, imputation and the base population, on a working database."""
