"""A change to a study."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, combinations
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from planner.errors import InputError, suggest
from planner.inputs.responses import read_responses
from planner.model.saved_scenario import ADJUSTMENT_RANGES, Adjustments
from planner.study import Study


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """Any of these may be combined. `shifts` limits the closures, absences and changes of fleet.

    With [kinds], "14:engine" names one kind of unit at post 14. Closing "14" closes every kind there.
    """

    close: tuple[str, ...] = ()  # post ids
    unattended: tuple[str, ...] = ()  # posts that do not answer, without telling dispatch
    close_hospitals: tuple[str, ...] = ()  # their transports go to the nearest other one
    shifts: tuple[str, ...] = ()
    add_posts: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # id to longitude, latitude
    add_units: int | Mapping[str, int] = 0  # in each shift, perhaps by kind; negative removes
    demand_percent: float = 0
    delay_minutes: float = 0  # added to the delay; negative shortens it
    busy_minutes: float = 0  # added to every call's busy time
    close_roads: shapely.Geometry | None = None  # a polygon in longitude and latitude
    units: Mapping[str, int] = field(default_factory=dict)  # post id to the units that it is held at; 0 closes it
    responses: Sequence[Mapping[str, Any]] | str | PathLike[str] = ()  # tables of [[responses]], or their TOML file
    responses_file: str = ""  # its name, which is filled in

    def __post_init__(self) -> None:
        """One id, or a list of them, is as good as a tuple."""
        for name in ("close", "unattended", "close_hospitals", "shifts"):
            given = getattr(self, name)
            object.__setattr__(self, name, (given,) if isinstance(given, str) else tuple(dict.fromkeys(given)))
        places = {name: (float(lon), float(lat)) for name, (lon, lat) in self.add_posts.items()}
        object.__setattr__(self, "add_posts", places)
        object.__setattr__(self, "units", dict(self.units))
        if isinstance(self.add_units, Mapping):
            object.__setattr__(self, "add_units", {kind: n for kind, n in self.add_units.items() if n} or 0)
        if isinstance(self.responses, str | PathLike):
            path = Path(self.responses)
            object.__setattr__(self, "responses", read_responses(path))
            object.__setattr__(self, "responses_file", path.name)
        if isinstance(self.responses, list):
            object.__setattr__(self, "responses", tuple(self.responses))

    @property
    def added_by_kind(self) -> Mapping[str, int]:
        """Under "" are those that may be of any kind."""
        if isinstance(self.add_units, Mapping):
            return self.add_units
        return {"": self.add_units} if self.add_units else {}

    @property
    def adjustments(self) -> Adjustments:
        return Adjustments(**{key: getattr(self, key) for key in ADJUSTMENT_RANGES})

    def to_json(self) -> dict[str, Any]:
        """The fields that are set; the polygon as WKT."""
        given = {name: value for name, value in vars(self).items() if value}
        return json.loads(json.dumps(given, default=_plain))

    @classmethod
    def from_json(cls, changes: Mapping[str, Any]) -> "Scenario":
        return cls(**{**changes, "close_roads": shapely.from_wkt(changes.get("close_roads"))})

    def covers(self, shift: str) -> bool:
        """Whether its closures, absences and changes of fleet apply in that shift."""
        return not self.shifts or shift in self.shifts

    @property
    def changes_conditions(self) -> bool:
        """Whether the same deployment would fare differently."""
        return replace(self, close=(), shifts=(), add_units=0, units={}) != Scenario()

    @property
    def label(self) -> str:
        return self.in_words({})

    def in_words(self, names: Mapping[str, str], study: Study | None = None) -> str:
        """`names` are those of posts and hospitals, by id. With the study, kinds are named apart from their posts."""
        text = ", ".join([*self._changes_by_shift(names, study), *self._changes_all_week(names)]) or "no change"
        return text[0].upper() + text[1:]

    def _changes_by_shift(self, names: Mapping[str, str], study: Study | None) -> list[str]:
        phrases = []
        if self.close:
            phrases.append(f"close {_listed(self.close, names, study)}")
        if self.unattended:
            phrases.append(f"leave {_listed(self.unattended, names, study)} unattended")
        for key, units in self.units.items():
            post_id, kind = study.split_id(key) if study else (key, "")
            phrases.append(f"staff {names.get(post_id, post_id)} with {units_in_words(units, kind)}")
        for kind, units in self.added_by_kind.items():
            phrases.append(f"{'add' if units > 0 else 'remove'} {units_in_words(abs(units), kind)}")
        if phrases and self.shifts:
            phrases[-1] += f" in {', '.join(self.shifts)}"
        return phrases

    def _changes_all_week(self, names: Mapping[str, str]) -> list[str]:
        phrases = []
        if self.close_hospitals:
            phrases.append(f"divert from {_listed(self.close_hospitals, names)}")
        if self.add_posts:
            phrases.append(f"add a post at {' and '.join(self.add_posts)}")
        phrases += self.adjustments.phrases
        if self.close_roads is not None:
            phrases.append("close roads")
        if self.responses:
            phrases.append(f"respond as in {self.responses_file}" if self.responses_file else "use other responses")
        return phrases


def units_in_words(units: int, kind: str = "") -> str:
    return " ".join(filter(None, (str(units), kind, "unit" if units == 1 else "units")))


def kinds_by_post(study: Study | None, keys: Sequence[str]) -> dict[str, tuple[str, ...]]:
    """From keys such as "14:als". Without [kinds], no post has any."""
    kinds: dict[str, tuple[str, ...]] = {}
    for key in keys:
        post_id, kind = study.split_id(key) if study else (key, "")
        kinds[post_id] = (*kinds.get(post_id, ()), *filter(None, [kind]))
    return kinds


def _listed(keys: Sequence[str], names: Mapping[str, str], study: Study | None = None) -> str:
    return " and ".join(
        names.get(place_id, place_id) + (f" ({', '.join(kinds)})" if kinds else "")
        for place_id, kinds in kinds_by_post(study, keys).items()
    )


def _plain(value: shapely.Geometry | np.generic) -> Any:
    return value.item() if isinstance(value, np.generic) else shapely.to_wkt(value, rounding_precision=-1)


def leaves_a_post(study: Study, scenario: Scenario) -> bool:
    """Whether every shift still has one from which an ambulance can answer."""
    named = {*scenario.close, *scenario.unattended}
    gone = study.is_among(named)
    left = ~gone & ~gone[study.site_of_post] & study.stands(study.kinds.ambulances)
    shifts = [index for index, shift in enumerate(study.shifts) if scenario.covers(shift.name)]
    return bool(scenario.add_posts) or all((study.open_in(shift) & left).any() for shift in shifts)


def station_closures(
    study: Study, at_once: int = 1, base: Scenario | None = None, kinds: Sequence[str] = ()
) -> list[Scenario]:
    """Every way to close that many stations, each on top of `base`, that leaves a post open.

    A station whose units `base` states is not closed. With `kinds`, only those kinds of unit are closed at each.
    """
    base = base or Scenario()
    kinds = [kinds] if isinstance(kinds, str) else list(kinds)
    check_kinds(study, kinds, "--kind")
    held = kinds_by_post(study, list(base.units))
    choices = []
    for station in study.ids_of(np.flatnonzero(study.stations)):
        stands = [key for key in study.stand_ids(station) if not kinds or study.split_id(key)[1] in kinds]
        is_held = station in held and (not kinds or not held[station] or not set(held[station]).isdisjoint(kinds))
        if not is_held and station not in base.close and not set(stands) <= set(base.close):
            choices.append(stands)
    closures = (replace(base, close=(*base.close, *chain(*closed))) for closed in combinations(choices, at_once))
    return [closure for closure in closures if leaves_a_post(study, closure)]


def check_kinds(study: Study, kinds: Iterable[str], where: str) -> None:
    for kind in kinds:
        if kind not in study.config.kinds:
            remedy = suggest(str(kind), study.config.kinds) or "The study has no [kinds]."
            raise InputError(f"there is no kind {kind!r}", remedy, where=where)
