"""A change to a study: what it is, whether it makes sense, and the study that results."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Any

import numpy as np
import shapely

from planner.arrays import Bools
from planner.errors import InputError, suggest
from planner.model.records import Post
from planner.network.graph import Network
from planner.network.waypoints import Atlas
from planner.study import Study

FARTHEST_POST_METRES = 2_000


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """Any of these may be combined. `shifts` limits the closures, absences and changes of fleet."""

    close: tuple[str, ...] = ()  # post ids
    unattended: tuple[str, ...] = ()  # posts that do not answer, without telling dispatch
    close_hospitals: tuple[str, ...] = ()  # their transports go to the nearest other one
    shifts: tuple[str, ...] = ()
    add_posts: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # id to longitude, latitude
    add_units: int = 0  # in each shift; negative removes
    demand_percent: float = 0
    delay_minutes: float = 0  # added to the delay; negative shortens it
    busy_minutes: float = 0  # added to every call's busy time
    close_roads: shapely.Geometry | None = None  # a polygon in longitude and latitude

    def __post_init__(self) -> None:
        """One id, or a list of them, is as good as a tuple."""
        for name in ("close", "unattended", "close_hospitals", "shifts"):
            given = getattr(self, name)
            object.__setattr__(self, name, (given,) if isinstance(given, str) else tuple(dict.fromkeys(given)))
        places = {name: (float(lon), float(lat)) for name, (lon, lat) in self.add_posts.items()}
        object.__setattr__(self, "add_posts", places)

    def to_json(self) -> dict[str, Any]:
        """The fields that are set; the polygon as WKT."""
        given = {name: value for name, value in vars(self).items() if value}
        return json.loads(json.dumps(given, default=_plain))

    @classmethod
    def from_json(cls, changes: Mapping[str, Any]) -> "Scenario":
        return cls(**{**changes, "close_roads": shapely.from_wkt(changes.get("close_roads"))})

    @property
    def label(self) -> str:
        return self.in_words({})

    def in_words(self, names: Mapping[str, str]) -> str:
        """`names` are those of posts and hospitals, by id."""

        def listed(ids: tuple[str, ...]) -> str:
            return " and ".join(names.get(each, each) for each in ids)

        units = abs(self.add_units)
        parts = {
            f"close {listed(self.close)}": self.close,
            f"leave {listed(self.unattended)} unattended": self.unattended,
            f"{'add' if self.add_units > 0 else 'remove'} {units} unit{'s' * (units != 1)}": units,
        }
        said = [text for text, used in parts.items() if used]
        if said and self.shifts:
            said[-1] += f" in {', '.join(self.shifts)}"
        parts = {
            f"divert from {listed(self.close_hospitals)}": self.close_hospitals,
            f"add a post at {' and '.join(self.add_posts)}": self.add_posts,
            f"demand {self.demand_percent:+g}%": self.demand_percent,
            f"delay {self.delay_minutes:+g} min": self.delay_minutes,
            f"busy time {self.busy_minutes:+g} min": self.busy_minutes,
            "close roads": self.close_roads is not None,
        }
        text = ", ".join(said + [text for text, used in parts.items() if used]) or "no change"
        return text[0].upper() + text[1:]

    def covers(self, shift: str) -> bool:
        return not self.shifts or shift in self.shifts

    @property
    def changes_conditions(self) -> bool:
        """Whether the same deployment would fare differently."""
        return replace(self, close=(), shifts=(), add_units=0) != Scenario()


def _plain(value: shapely.Geometry | np.generic) -> Any:
    return value.item() if isinstance(value, np.generic) else shapely.to_wkt(value, rounding_precision=-1)


def station_closures(study: Study, at_once: int = 1, base: Scenario | None = None) -> list[Scenario]:
    """Every way to close that many stations, each on top of `base`, that leaves a post open."""
    base = base or Scenario()
    open_ids = [post.id for post in study.posts if post.max_units != 0 and post.id not in base.close]
    stations = [post.id for post in study.posts if post.kind == "station" and post.id not in base.close]
    return [
        replace(base, close=(*base.close, *closed))
        for closed in combinations(stations, at_once)
        if base.add_posts or set(open_ids) - set(closed)
    ]


def resolved(study: Study, scenario: Scenario) -> Scenario:
    """With ids in place of names, shifts in place of their groups, and any hospital in `close` where it belongs."""
    posts, hospitals = (
        {each.name.casefold(): each.id for each in own} | {each.id: each.id for each in own}
        for own in (study.posts, study.hospitals)
    )

    def found(name: str, known: Mapping[str, str]) -> str | None:
        return known.get(name) or known.get(name.casefold())

    wards = [name for name in scenario.close if not found(name, posts) and found(name, hospitals)]
    return replace(
        scenario,
        close=tuple(found(name, posts) or name for name in scenario.close if name not in wards),
        unattended=tuple(found(name, posts) or name for name in scenario.unattended),
        close_hospitals=tuple(found(name, hospitals) or name for name in (*scenario.close_hospitals, *wards)),
        shifts=study.shifts_named(*scenario.shifts),
    )


def check(study: Study, scenario: Scenario) -> None:
    gone = {study.post_index(post) for post in (*scenario.close, *scenario.unattended)}
    if study.shifts_named(*scenario.shifts) and not (gone or scenario.add_units):
        cause = "it limits only closures, unattended posts and added units, and there are none"
        raise InputError(cause, "Leave it out; the results are given for each shift.", where="--shift")
    if not set(np.flatnonzero(study.open_posts)) - gone and not scenario.add_posts:
        raise InputError("this closes every post, so no call could be answered", "Leave one open, or add one.")
    for name in scenario.close_hospitals:
        if name not in (ids := [hospital.id for hospital in study.hospitals]):
            raise InputError(
                f"there is no hospital {name!r}", suggest(name, ids) or "Give their file under [hospitals] path."
            )
    if scenario.close_hospitals and len(scenario.close_hospitals) == len(study.hospitals):
        raise InputError("this closes every hospital, so no patient could be taken anywhere", "Leave one open.")
    limits = {
        "demand_percent": (-99, 1000),
        "delay_minutes": (-60, 60),
        "busy_minutes": (-240, 600),
        "add_units": (-2000, 500),
    }
    for name, (low, high) in limits.items():
        if not low <= getattr(scenario, name) <= high:
            raise InputError(f"{name} is {getattr(scenario, name)}", f"Give a number from {low} to {high}.")
    for name, (lon, lat) in scenario.add_posts.items():
        if name in {post.id for post in study.posts}:
            raise InputError(f"there is already a post {name!r}", "Give the new one another id.")
        if not study.network.snap(np.array([lon]), np.array([lat]))[1][0] <= FARTHEST_POST_METRES:
            raise InputError(f"the new post {name!r} is far from any road", "Give its longitude, then its latitude.")


def changed_study(study: Study, scenario: Scenario) -> Study:
    """The study under the scenario's conditions. Closed posts stay in it, and added ones follow the rest."""
    if not scenario.changes_conditions:
        return study
    if scenario.close_roads is not None:
        network = study.network.without(_inside(study.network, scenario.close_roads))
        atlas = Atlas(network, study.atlas.stations, study.atlas.hospitals)
        study = replace(study, network=network, road_minutes=network.minutes_from(study.post_node), atlas=atlas)
    study = study.with_posts([Post(name, name, *where, kind="added") for name, where in scenario.add_posts.items()])
    absent = dict.fromkeys(scenario.shifts or [shift.name for shift in study.shifts], 0.0)
    return replace(
        study,
        posts=tuple(
            replace(post, response_rate_by_shift={**post.response_rate_by_shift, **absent})
            if post.id in scenario.unattended
            else post
            for post in study.posts
        ),
        closed_hospitals=(*study.closed_hospitals, *scenario.close_hospitals),
        timing=study.timing.delayed_by(scenario.delay_minutes),
        demand_factor=study.demand_factor * (1 + scenario.demand_percent / 100),
        more_busy_minutes=study.more_busy_minutes + scenario.busy_minutes,
    )


def _inside(network: Network, area: shapely.Geometry) -> Bools:
    """The segments that touch the area."""
    area = shapely.make_valid(shapely.transform(area, lambda points: network.to_xy(*points.T)))
    ends = np.stack([network.xy[network.tail], network.xy[network.head]], axis=1)
    closed = (ends.max(axis=1) >= area.bounds[:2]).all(axis=1) & (ends.min(axis=1) <= area.bounds[2:]).all(axis=1)
    closed[closed] = shapely.intersects(area, shapely.linestrings(ends[closed]))
    if not closed.any():
        raise InputError("no road passes through the area to close", "Check its position and its CRS.")
    return closed
