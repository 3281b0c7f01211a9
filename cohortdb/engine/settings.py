"""What a run was asked to do."""

import json
from dataclasses import asdict, dataclass
from typing import Any

from cohortdb.errors import InputError

BASELINE = "baseline"
_LONGEST_HORIZON = 500


@dataclass(frozen=True)
class Settings:
    """Everything besides the inputs that bears on a result. The number of threads does not."""

    model: str
    start: int
    end: int
    scenario: str = BASELINE
    areas: tuple[str, ...] = ()
    seed: int = 1
    replicates: int = 1
    actors: int = 1_000_000
    step: int = 5
    by: tuple[str, ...] = ()
    actors_at: tuple[int, ...] = ()
    histories: float = 0.0
    jump_off: int | None = None
    calibration: str | None = None
    within: str | None = None
    variant: int = 1
    convergence_year: int = 2150
    all_trajectories: bool = False

    def __post_init__(self) -> None:
        for holds, message in (
            (self.start < self.end, f"The end ({self.end}) must be a year after the start ({self.start})."),
            (
                self.end - self.start <= _LONGEST_HORIZON,
                f"A run covers at most {_LONGEST_HORIZON} years, and {self.start} to {self.end} is longer.",
            ),
            (self.start >= 1000 and self.end <= 3000, "The start and the end must be years from 1000 to 3000."),
            (0 <= self.seed < 2**63, "The seed must be a whole number from 0 to 2^63 - 1."),
            (self.replicates >= 1, "A run needs at least one replicate."),
            (self.actors >= 1, "A run needs at least one actor."),
            (self.step in (1, 5), "The step is 1 or 5 years."),
            (0 <= self.histories <= 1, "The share of actors with a history must be between 0 and 1."),
            (
                all(self.start <= year <= self.end for year in self.actors_at),
                "Actors can be kept only in the run's years.",
            ),
            (
                self.jump_off is None or self.start < self.jump_off < self.end,
                "The jump-off year must be inside the run.",
            ),
        ):
            if not holds:
                raise InputError(message)

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> "Settings":
        given: dict[str, Any] = json.loads(text)
        tupled: dict[str, Any] = {name: tuple(value) for name, value in given.items() if isinstance(value, list)}
        return cls(**given | tupled)


def blocks_of_years(settings: Settings, rows_a_year: float, rows_at_once: int) -> list[range]:
    """The run's years, in blocks of at most `rows_at_once` rows, or else of one year."""
    span = max(int(rows_at_once // max(rows_a_year, 1)), 1)
    return [range(year, min(year + span, settings.end)) for year in range(settings.start, settings.end, span)]
