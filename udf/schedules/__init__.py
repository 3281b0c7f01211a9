"""Model age schedules and life tables, as functions of arrays. See docs/schedules.md.

Bad data raise InputError, and a fit that fails raises ConvergenceError.
"""
