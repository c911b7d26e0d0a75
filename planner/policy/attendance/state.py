"""What the dispatch centre knows of each agency and each call."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from planner.inputs.policy.records import Event, Provider, Service

# "recalled", "closer answered" and "committed" are the exceptions of section VI.C.3.
Outcome: TypeAlias = Literal[
    "waiting", "acknowledged", "no response", "recalled", "closer answered", "committed", "unattended"
]


@dataclass(eq=False)
class Agency:
    name: str
    service: Service
    units: int = 1  # that it has said are attended
    jobs: list[str] = field(default_factory=list)  # a call's key for each unit in use
    unattended_since: float | None = None
    spells: list[tuple[float, float]] = field(default_factory=list)  # finished ones, unattended

    @property
    def attended(self) -> bool:
        return self.unattended_since is None

    @property
    def committed(self) -> bool:
        return len(self.jobs) >= self.units

    @property
    def status(self) -> Literal["available", "committed", "unattended"]:
        return "committed" if self.committed else "available" if self.attended else "unattended"

    def attend(self, now: float, units: int = 1) -> None:
        if self.unattended_since is not None:
            self.spells.append((self.unattended_since, now))
        self.unattended_since, self.units = None, units

    def leave(self, now: float) -> None:
        if self.attended:
            self.unattended_since, self.units = now, 1

    def release(self, job: str) -> None:
        if job in self.jobs:
            self.jobs.remove(job)


@dataclass(eq=False)
class Dispatch:
    agency: Agency
    second: float
    outcome: Outcome
    by_the_book: bool  # the procedure would have sent this agency
    waiting: bool = True  # its minutes are still running


@dataclass(eq=False)
class Response:
    agency: Agency
    second: float
    minutes_away: float | None
    was_due: bool = False  # it was dispatched while available, and answered in time
    withdrawn: bool = False


@dataclass(eq=False)
class Need:
    """A call's need for one level of care."""

    service: Service
    order: tuple[Agency, ...]  # nearest first, as far as is known
    status_at_start: dict[str, str] = field(default_factory=dict)
    should_send: list[Agency] = field(default_factory=list)
    toned: Agency | None = None
    next_unknown: bool = False  # the procedure wanted an agency beyond the known order
    fallback_sent: list[Agency] = field(default_factory=list)
    dispatches: list[Dispatch] = field(default_factory=list)
    responses: list[Response] = field(default_factory=list)
    taken: Response | None = None


@dataclass(eq=False)
class Call:
    key: str  # differs from the id where an id is used again
    id: str
    opening: Event  # its first dispatch, or else its receipt
    order: tuple[Agency, ...]  # of every level of care
    order_stated: bool  # if not, it is the order of the dispatches
    needs: dict[Service, Need]
    closed: bool = False

    @property
    def opened(self) -> float:
        return self.opening.second

    def is_closer(self, one: Agency, other: Agency) -> bool:
        """With no stated order, one that answers unasked is taken for the closest, which is always toned."""
        unlisted = len(self.order) if self.order_stated else -1
        ranks = [self.order.index(agency) if agency in self.order else unlisted for agency in (one, other)]
        return ranks[0] < ranks[1]


def crews_among(service: Service, people: Sequence[Provider]) -> int:
    """How many units these people can staff (VI.B.1).

    A quick response unit needs a licensed driver. An ambulance needs one, and an EMT besides.
    """
    drivers, emts = sum(person.driver for person in people), sum(person.emt for person in people)
    either = sum(person.driver or person.emt for person in people)
    return drivers if service == "QRS" else min(drivers, emts, either // 2)
