"""The kernels of the microsimulation, a file per module of the life course. Death needs none of its own.

They only look up what SQL has worked out. Time is in years from the start of the run.
"""
