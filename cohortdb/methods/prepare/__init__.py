"""From input rows to prepared tables: single ages, every year, one value per cell, and the scenario's changes made.

The result for `input.NAME` is `prepared.NAME`, with the same column names and integer years and ages.
"""
