"""What the readers of dispatch policy hand on."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from planner.arrays import Bools, Ints, Texts
from planner.model.records import Note

UNCONFIRMED = "unconfirmed"
SCORED_CALLERS = ("family", "nursing home", "third party")
# The terms of a life-threat model, beside its constant. Any other answer scores 0.
TERMS = (
    ("age", "40-69"),
    ("age", "70+"),
    ("age", UNCONFIRMED),
    ("consciousness", "not clear"),
    ("consciousness", "unconscious"),
    ("consciousness", UNCONFIRMED),
    ("breathing", "abnormal"),
    ("breathing", "apnea"),
    ("breathing", UNCONFIRMED),
    ("walking", "with support"),
    ("walking", "unable"),
    ("walking", UNCONFIRMED),
    ("lying_down", "yes"),
    ("cyanosis", "yes"),
    ("sweating", UNCONFIRMED),
    ("panic", "yes"),
)
TERM_NAMES = ("constant", *(f"{question}: {answer}" for question, answer in TERMS))
Models: TypeAlias = Mapping[str, Mapping[str, float]]  # by caller, then by the name of the term
# A call's worst outcome, from the mildest.
UNKNOWN, LESSER, LIFE_THREATENING, DEATH_OR_ARREST = -1, 0, 1, 2

Service: TypeAlias = Literal["BLS", "QRS"]


@dataclass(frozen=True, eq=False)
class Determinants:
    """Calls by dispatch code. `counts` has "incidents", and how many of those had each outcome."""

    code: Texts
    counts: Mapping[str, Ints]
    joined: dict[str, int] | None = None  # the account of a join with patient records
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows of a call log or of patient records: an incident id, and what was true of each."""

    id: Texts
    facts: Mapping[str, Bools]
    code: Texts | None = None
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True, eq=False)
class Interviews:
    """One entry a call. `answers` has every question, in our words, with ages in bands."""

    id: Texts
    answers: Mapping[str, Texts]
    outcome: Ints | None = None
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class Provider:
    """A licensed member of a crew."""

    emt: bool  # an EMT or above, not only an EMR
    driver: bool  # also an EMSVO


@dataclass(frozen=True)
class Event:
    """One row of an attendance log. `second` is true time, so differences hold when the clocks change."""

    second: float
    kind: str  # attended, unattended, committed, call, dispatch, acknowledge, recall or clear
    agency: str = ""
    call: str = ""
    closest: tuple[str, ...] = ()  # agencies, nearest to the call first
    services: tuple[Service, ...] = ()  # that the call needs
    position: tuple[float, float] | None = field(default=None, repr=False)
    crew: tuple[Provider, ...] | None = None
    hours: float | None = None
    units: int = 1
    minutes_away: float | None = None
    offset_seconds: float = 0  # of the local clock from `second`
    row: int = 0


@dataclass(frozen=True, eq=False)
class EventLog:
    events: tuple[Event, ...]
    agencies: Mapping[str, Service]
    timezone: str | None = None
    notes: tuple[Note, ...] = ()
