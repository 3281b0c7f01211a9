"""The sequencing of each model: which steps run, in which order."""
