"""Fitting tables to margins."""

from cohortdb._api.base import Base


class Fitting(Base):
    pass
