"""Clean inputs: what the readers hand to every other layer."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from planner.arrays import Bools, Floats, Ints, Texts, Times
from planner.model.choices import Choice


@dataclass(frozen=True)
class Note:
    """One sentence for the analyst. It never holds an address or a single call's position."""

    kind: Literal["read", "measured", "assumed", "warning"]
    text: str


@dataclass(frozen=True, eq=False)
class UnitRows:
    """What a log with kinds of unit says of each job: every call's first, and then the further ones."""

    kind: Texts  # "" for an ambulance whose kind the log does not tell
    dispatched_after: Floats
    en_route_after: Floats
    on_scene_after: Floats
    station: Texts


@dataclass(frozen=True, eq=False)
class Calls:
    """One entry a call, in order of `received`.

    The `*_after` arrays are true elapsed minutes since `received`, and NaN where the log has none.
    They, `busy_minutes`, `station`, `unit` and the transport describe the first ambulance to arrive. A call that got
    only other kinds of unit has the job of the first of those, and no time en route or of arrival.
    An array that is left empty is filled with "the log does not say".
    """

    id: Texts
    received: Times  # the local clock, without a zone
    dispatched_after: Floats
    en_route_after: Floats
    on_scene_after: Floats
    busy_minutes: Floats  # dispatch to clear as logged, or NaN
    lon: Floats  # NaN where the call has no usable position
    lat: Floats
    priority: Texts
    code: Texts
    station: Texts
    # One entry for each further ambulance sent to a call.
    extra_call: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    extra_after: Floats = field(default_factory=lambda: np.empty(0))
    extra_busy_minutes: Floats = field(default_factory=lambda: np.empty(0))
    extra_unit: Texts = field(default_factory=lambda: np.empty(0, object))
    extra_transported: Floats = field(default_factory=lambda: np.empty(0))
    unit: Texts = field(default_factory=lambda: np.empty(0, object))
    transported: Floats = field(default_factory=lambda: np.empty(0))  # 1, 0, or NaN where the log cannot tell
    destination: Texts = field(default_factory=lambda: np.empty(0, object))
    emergency: Bools = field(default_factory=lambda: np.empty(0, bool))  # others keep a unit busy, and are not scored
    whole_minutes: bool = False  # the log's times have no seconds
    other: Mapping[str, Texts] = field(default_factory=dict)  # further columns that were asked for
    rows: UnitRows | None = None  # only where the study has kinds

    def __post_init__(self) -> None:
        unknown = {"unit": "", "transported": np.nan, "destination": "", "emergency": True}
        for name, value in (*unknown.items(), ("extra_unit", ""), ("extra_transported", np.nan)):
            if not len(given := getattr(self, name)):
                count = len(self.received if name in unknown else self.extra_call)
                object.__setattr__(self, name, np.full(count, value, given.dtype))

    def __len__(self) -> int:
        return len(self.received)

    @property
    def located(self) -> Bools:
        return np.isfinite(self.lon)


@dataclass(frozen=True, eq=False)
class CallLog:
    """The calls, and the account of every row that was read."""

    calls: Calls
    counts: Mapping[str, int]  # rows, calls, located, and a count for each reason
    columns: Mapping[str, str]  # our name to the file's
    notes: tuple[Note, ...]
    # One entry for each row that was set aside or used only in part.
    flagged_file: Texts
    flagged_row: Ints  # as an editor or a spreadsheet numbers it
    flagged_reason: Texts
    choices: tuple[Choice, ...] = ()


def stand_id(post_id: str, unit_kind: str) -> str:
    """As users write it too: "14:engine"."""
    return f"{post_id}:{unit_kind}" if unit_kind else post_id


@dataclass(frozen=True)
class Post:
    """A station or a street corner where units may wait."""

    id: str
    name: str
    lon: float
    lat: float
    min_units: int = 0
    max_units: int | None = None
    response_rate: float = 1.0  # the share of dispatches that it answers
    response_rate_by_shift: Mapping[str, float] = field(default_factory=dict)
    kind: Literal["station", "corner", "added"] = "station"
    turnout_minutes: float | None = None  # from dispatch until wheels roll; by default the service's own

    unit_kind: str = ""  # of a stand; see `kinds.py`
    max_units_by_kind: Mapping[str, int] = field(default_factory=dict)

    @property
    def site_id(self) -> str:
        """The id that users know: of a stand, its post's."""
        return self.id.removesuffix(stand_id("", self.unit_kind))

    def response_rate_in(self, shift: str) -> float:
        return self.response_rate_by_shift.get(shift, self.response_rate)


@dataclass(frozen=True)
class Hospital:
    id: str
    name: str
    lon: float
    lat: float


@dataclass(frozen=True, eq=False)
class Roads:
    """Straight segments that an ambulance may drive, joined at shared nodes."""

    lon: Floats  # one entry a node
    lat: Floats
    tail: Ints  # from here on, one entry a segment
    head: Ints
    speed_kph: Floats  # above zero; closed roads are left out
    forward: Bools  # may be driven from tail to head
    backward: Bools
    limited_access: Bools  # motorways and their ramps: no call or post is snapped to them
    bridge: Bools  # or tunnel, where the file tells: nothing snaps to them, and no demand is smoothed along them
    rank: Ints  # for drawing: 0 motorway, 1 main road, 2 street, 3 service road or track
    name: Ints  # index into `names`
    names: tuple[str, ...]  # the first is ""
    notes: tuple[Note, ...] = ()
    landings: Ints = field(default_factory=lambda: np.empty(0, np.int64))  # the nodes where a ferry calls
    choices: tuple[Choice, ...] = ()  # of a layer's fields
