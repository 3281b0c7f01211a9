"""What a model works with while it runs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from cohortdb.engine.blocks import Block
from cohortdb.engine.changes import Changes
from cohortdb.engine.input_use import Ledger
from cohortdb.engine.inputs import Inputs
from cohortdb.engine.settings import Settings
from cohortdb.errors import DEFAULT, WARNING
from cohortdb.sql import Connection

if TYPE_CHECKING:
    import pyarrow as pa


@dataclass
class Context:
    con: Connection
    """A working database. `input` holds the scenario's rows, `prepared` is for rates ready to use, and the model
    fills `output`, leaving `run` empty."""
    inputs: Inputs
    settings: Settings
    changes: Changes
    threads: int
    advance: Callable[[int, int], None] = lambda done, total: None
    """To be told how many of how many steps are done."""
    shared: dict[str, Any] = field(default_factory=dict)
    """Kept between the scenarios of one call, so that a model can do common work once."""
    notes: list[str] = field(default_factory=list)
    top_age: int = 100
    """The open age group inside the model. Output is always closed at 100."""
    block: Block | None = None
    """The trajectories to project, if the run is divided."""
    block_rows: Mapping[str, "pa.Table"] = field(default_factory=dict)
    """Their input rows. Of a regular block, `input` holds only those of the first trajectory."""
    further_output: dict[str, "pa.Table"] = field(default_factory=dict)
    """What a block leaves beside the output tables."""
    use: Ledger = field(init=False)
    """Where the model claims the input rows that it reads or passes over."""

    def __post_init__(self) -> None:
        self.use = Ledger(self.con)

    def note(self, message: str) -> None:
        """Put something that was assumed, held, left out or capped in the run's record."""
        if message not in self.notes:
            self.notes.append(message)

    def note_default(self, message: str) -> None:
        """A note that only restates a default. The command line shows it with --verbose."""
        self.note(DEFAULT + message)

    def warn(self, message: str) -> None:
        """Say that the result may not be what the user meant, and what to do about it."""
        self.note(WARNING + message)
