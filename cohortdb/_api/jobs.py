import os
from pathlib import Path

from cohortdb._api.base import Base
from cohortdb.engine import read_only_copy


class Jobs(Base):
    def publish(self, path: str | os.PathLike[str]) -> Path:
        return read_only_copy.publish(self.path, Path(path))
