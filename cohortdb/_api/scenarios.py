"""Scenarios."""

from cohortdb._api.base import Base


class Scenarios(Base):
    pass
