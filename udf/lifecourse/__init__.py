"""The kernels of the microsimulation, a file per module of the life course.

They only look up what SQL has worked out. Time is in years from the start of the run.
"""
