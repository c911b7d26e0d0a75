"""What the rest of the planner may ask of a move-up policy. Nothing outside this folder compares their names."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from planner.model.policy import NEARBY_MINUTES, Policy


class Words(NamedTuple):
    """How outputs speak of a policy."""

    title: str  # heads a row of a table
    in_brief: str  # a sentence, after one on the fleet
    in_full: str  # among a study's notes
    order_meaning: str  # tells a dispatcher what to do with the posting order


class Absences(NamedTuple):
    """Three guesses at the chance that a post which should be held is empty, as its unit is still on the way.

    The quick model of a posting order is tried with each, and the replay chooses.
    """

    low: float
    usual: float
    high: float


@dataclass(frozen=True)
class MoveUpPolicy(ABC):
    name: ClassVar[Policy]  # in [move_ups] and plan.json
    code: ClassVar[int]  # in the compiled replay
    keeps_posts: ClassVar[bool]  # each unit has a post of its own, so that the posting order is only advice
    moves_free_units: ClassVar[bool]
    limits_moves: ClassVar[bool] = False
    # For the quick model of a fleet of hundreds: the share of a job for which its post stays empty. Each is the best
    # of those tried on the benchmark's synthetic metropolis.
    empty_share_of_job: ClassVar[float]
    compared_slacks: ClassVar[tuple[int, ...]] = (0,)  # its rows where `plan` compares the policies
    is_for_large_fleets: ClassVar[bool] = False  # it has no row there for a small one

    slack: int = 0  # the last posts that no free unit is moved to; 0 unless it `moves_free_units`
    nearby_minutes: float = NEARBY_MINUTES  # the longest move; left at its default unless it `limits_moves`

    @property
    @abstractmethod
    def words(self) -> Words: ...

    @property
    def absences(self) -> Absences:
        """Needed unless it `keeps_posts`."""
        raise NotImplementedError(f"units keep their posts under {self.name!r}")

    @property
    def label(self) -> str:
        return f"{self.name}, slack {self.slack}" if self.slack else self.name

    @property
    def exact_label(self) -> str:
        """Tells apart any two that are not equal."""
        return f"{self.label}, within {self.nearby_minutes:g} minutes" if self.limits_moves else self.label

    @property
    def sentence(self) -> str:
        """Names it in an output."""
        return f"Move-up policy: {self.label}. {self.words.title}."

    def ranks_filled(self, units_free: int) -> int:
        """How many of the first posts of the order free units are moved to, with so many free."""
        return max(units_free - self.slack, 0) if self.moves_free_units else 0
