"""Getting data in."""

import os
from pathlib import Path

from cohortdb._api.base import Base
from cohortdb.loaders import files
from cohortdb.sql import connections


class Loading(Base):
    def load(self, path: str | os.PathLike[str], table: str | None = None) -> dict[str, int]:
        """Load a file, or a folder of files named after their tables, all or nothing. Returns the rows per table."""
        with connections.writing(self.path, create=True) as con:
            return files.load(con, Path(path), table)
