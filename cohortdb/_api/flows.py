"""Migration flow matrices."""

from cohortdb._api.base import Base


class Flows(Base):
    pass
