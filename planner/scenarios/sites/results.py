"""What a search for sites found. These classes are the layout of `sites` in whatif.json.

A `gain` is a change from the baseline in the `measure`, as a share: the `moved` answer of a what-if with those sites.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class Site:
    id: str
    lon: float
    lat: float
    gain: float  # with the other chosen sites
    on_time: float


@dataclass(frozen=True, kw_only=True)
class ChosenSite(Site):
    adds: float  # the gain, less that without this site; for a station that moves, less that at its own place
    units: Mapping[str, int]  # by shift
    unit_hours_per_week: float


@dataclass(frozen=True, kw_only=True)
class OtherSite(Site):
    instead_of: str | None  # a chosen site; None where a station stays
    metres_away: float  # from that site, or from the station


@dataclass(frozen=True, kw_only=True)
class SiteStaffing:
    """One way to staff the chosen sites."""

    units: Literal["moved", "further"]
    is_reported: bool  # it is the scenario's own
    more_unit_hours_per_week: float
    gain: float
    gain_without_building: float  # with the same units at the best existing posts, or at a moved station's own


@dataclass(frozen=True, kw_only=True)
class GainMap:
    """What one station would add at each place, by the quick model. For a station that moves, over its own place."""

    places: tuple[tuple[float, float, float], ...]  # longitude, latitude and that gain
    scale: float  # by which the model was multiplied to fit the replay
    checks: int  # the sites replayed for that
    error: float  # the root mean square of what it then missed them by


@dataclass(frozen=True, kw_only=True)
class FoundSites:
    asked: int
    relocated: str | None  # the station that was to move
    measure: Literal["on_time", "deadlines"]
    chosen: tuple[ChosenSite, ...]  # none where no site gains, or the station stays
    gain: float
    optimism: float  # about how much of it is luck, as the sites were chosen on the calls that judge them
    taken_from: Mapping[str, float]  # post id to the unit-hours a week that it has fewer
    staffing: tuple[SiteStaffing, ...]
    alternatives: tuple[OtherSite, ...]  # the best first
    gain_map: GainMap
    candidates: int
    trials: int  # choices of sites that were replayed in full
    summary: tuple[str, ...] = ()  # paragraphs
