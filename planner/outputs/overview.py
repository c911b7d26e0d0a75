"""The maps of the report and of a comparison, as inline SVG: they print sharply, and need no script."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from markupsafe import Markup

from planner.arrays import Floats
from planner.inputs.polygons import polygons_of
from planner.model.plan import TodaysService
from planner.model.records import Hospital, Post
from planner.model.verdict import RequirementResult
from planner.network.districts import districts
from planner.outputs.basemap import first_view, road_credit, road_lines
from planner.outputs.changes import PostChange, outcome
from planner.outputs.map_room import Box, Label, Point, Room
from planner.outputs.pages import VERDICT_LABELS, render
from planner.outputs.symbols import kind_symbols
from planner.outputs.zones import LOOKS, label_point, zone_verdicts
from planner.study import Study

WIDTH, HEIGHTS, MARGIN = 420, (250, 430), 20
STREET_SEGMENTS = 25_000  # a network with more is drawn without its streets
MARKER, DOT = 13, 6  # the room that a marker takes, and one that is drawn small
SMALL_LOOKS = {"corner", "kept", "unstaffed"}
NAMED_STATIONS = 30  # with more, a shaded map names only those that change


class Marker(NamedTuple):
    change: PostChange
    look: str  # as overview.html names it
    x: float
    y: float


class _Marks(NamedTuple):
    posts: list[Marker]
    hospitals: list[tuple[Hospital, Point]]
    leaders: list[tuple[Point, Point]]  # from a true place to the marker that had to step aside
    names: list[Label]


class Shade(NamedTuple):
    meaning: str
    colour: str
    hatched: bool = False


class Overview:
    """The service area on one frame, which shows the demand and every post that matters."""

    def __init__(
        self,
        study: Study,
        area: shapely.MultiPolygon,
        changes: Sequence[PostChange],
        requirements: Sequence[RequirementResult] = (),
        *,
        frame: Floats | None = None,
    ) -> None:
        """The `requirements` give the zones their verdicts. A `frame` is two corners in metres, for a close-up."""
        self.study = study
        self.area = area
        self.changes = changes
        self.requirements = requirements
        network = study.network
        lonlat = np.array([*(at[::-1] for at in first_view(study)), *((c.post.lon, c.post.lat) for c in changes)])
        xy = network.to_xy(*lonlat.T) if frame is None else frame
        low, high = xy.min(axis=0), xy.max(axis=0)
        span = np.maximum(high - low, 1)
        self._centre = (low + high) / 2
        self._scale = float(min((np.array([WIDTH, HEIGHTS[1]]) - 2 * MARGIN) / span))
        self.height = round(max(span[1] * self._scale + 2 * MARGIN, HEIGHTS[0]))
        ranks = 3 if (network.rank < 3).sum() <= STREET_SEGMENTS else 2
        lines, rank, _ = road_lines(network, 0.5 / self._scale, ranks)
        lines = shapely.transform(lines, self._from_metres)
        self._roads = [
            _path(shapely.clip_by_rect(lines[rank == each], 0, 0, WIDTH, self.height)) for each in range(ranks)
        ]

    def changes_map(self, today: TodaysService | None) -> Markup:
        """Who gains and loses, where that is known; otherwise the zones have the colours."""
        if today is None:
            return self._draw("changes", self.changes, fill_zones=True)
        outcomes = {area.post_id: outcome(area) for area in today.areas}
        areas = [
            (kind, self._outline(shape))
            for post, shape in self._areas()
            if (kind := outcomes.get(post.id, "unclear")) != "unclear"
        ]
        return self._draw("changes", self.changes, areas=areas)

    def zones_map(self) -> Markup:
        return self._draw("zones", [], fill_zones=True)

    @property
    def metres_across(self) -> float:
        return WIDTH / self._scale

    def shaded_map(self, name: str, shades: Mapping[str, Shade], key: Sequence[Shade] = ()) -> Markup:
        """Each area in its shade, by its station's id. Posts that keep their units are drawn small."""
        shaded = [(post, shades[post.id], self._outline(shape)) for post, shape in self._areas()]
        used = {shade for _, shade, _ in shaded}
        return self._draw(name, self.changes, shaded=shaded, key=[shade for shade in key if shade in used])

    def _areas(self) -> list[tuple[Post, shapely.MultiPolygon]]:
        study = self.study
        areas = districts(study.land, self.area, study.road_minutes, np.flatnonzero(study.stations))
        return [(study.posts[area.post], area.shape) for area in areas]

    def _draw(
        self,
        name: str,
        changes: Sequence[PostChange],
        *,
        areas: Sequence[tuple[str, str]] = (),
        shaded: Sequence[tuple[Post, Shade, str]] = (),
        key: Sequence[Shade] = (),
        fill_zones: bool = False,
    ) -> Markup:
        study = self.study
        room = Room(WIDTH, self.height)
        marks = self._place_marks(room, changes, is_shaded=bool(shaded))
        zones = []
        for zone, verdict in zip(study.zones, zone_verdicts(study.zones, self.requirements), strict=True):
            whole = shapely.make_valid(shapely.transform(zone.shape, self._from_degrees))
            if (shape := polygons_of(whole & shapely.box(0, 0, WIDTH, self.height))).area:
                label = room.caption(label_point(shape), zone.name, VERDICT_LABELS[verdict] if verdict else "")
                zones.append((zone.name, verdict, self._outline(zone.shape), label))
        km = next(km for km in (500, 200, 100, 50, 20, 10, 5, 2, 1, 0.5, 0) if km * 1000 * self._scale < WIDTH / 4)
        page = render(
            "overview.html",
            name=name,
            width=WIDTH,
            height=self.height,
            land=self._outline(self.area),
            roads=self._roads,
            credit=road_credit(study.config),
            scale=(km, round(km * 1000 * self._scale, 1)),
            areas=areas,
            shaded=shaded,
            key=key,
            zones=zones,
            fill_zones=fill_zones,
            looks=LOOKS,
            symbols=kind_symbols(study),
            **marks._asdict(),
        )
        return Markup(page)

    def _place_marks(self, room: Room, changes: Sequence[PostChange], *, is_shaded: bool) -> _Marks:
        """Posts come before hospitals, and all markers before any name."""
        rows = [row for row in _rows_of_kinds(self.study, changes) if self._shows(row[0].post)]
        hospitals = [each for each in self.study.hospitals if self._shows(each)]
        sizes = [DOT if {_look(change, is_shaded) for change in row} <= SMALL_LOOKS else MARKER for row in rows]
        wanted = [
            Box(*self._at(row[0].post.lon, row[0].post.lat), size * len(row), size)
            for row, size in zip(rows, sizes, strict=True)
        ]
        wanted += [Box(*self._at(each.lon, each.lat), MARKER, MARKER) for each in hospitals]
        placed = room.place_markers(wanted)
        of_posts = list(zip(rows, placed[: len(rows)], strict=True))
        stations = [(row, box) for row, box in of_posts if row[0].post.kind != "corner"]
        if is_shaded and len(stations) > NAMED_STATIONS:
            stations = [(row, box) for row, box in stations if any(change.kind != "same" for change in row)]
        names = [room.name(box, row[0].post.name, row[0].post.site_id) for row, box in stations]
        return _Marks(
            posts=[marker for row, box in of_posts for marker in _side_by_side(row, box, is_shaded)],
            hospitals=[(each, (box.x, box.y)) for each, box in zip(hospitals, placed[len(rows) :], strict=True)],
            leaders=[((old.x, old.y), (new.x, new.y)) for old, new in zip(wanted, placed, strict=True) if old != new],
            names=list(filter(None, names)),
        )

    def _shows(self, place: Post | Hospital) -> bool:
        x, y = self._at(place.lon, place.lat)
        return 0 <= x <= WIDTH and 0 <= y <= self.height

    def _from_metres(self, xy: Floats) -> Floats:
        return (xy - self._centre) * (self._scale, -self._scale) + (WIDTH / 2, self.height / 2)

    def _from_degrees(self, lonlat: Floats) -> Floats:
        return self._from_metres(self.study.network.to_xy(*lonlat.T))

    def _at(self, lon: float, lat: float) -> tuple[float, float]:
        x, y = self._from_degrees(np.array([[lon, lat]]))[0].round(1).tolist()
        return x, y

    def _outline(self, shape: shapely.MultiPolygon) -> str:
        rings = shapely.get_rings(shapely.get_parts(shapely.transform(shape, self._from_degrees)))
        return _path(shapely.simplify(rings, 0.4, preserve_topology=False))


def _rows_of_kinds(study: Study, changes: Sequence[PostChange]) -> list[list[PostChange]]:
    """For each post, its kinds in the order of [kinds]."""
    rows: dict[str, list[PostChange]] = {}
    for change in changes:
        rows.setdefault(change.post.site_id, []).append(change)
    return [sorted(row, key=lambda change: _kind_rank(study, change)) for row in rows.values()]


def _side_by_side(row: Sequence[PostChange], box: Box, is_shaded: bool) -> list[Marker]:
    step = box.width / len(row)
    left = box.x - (box.width - step) / 2
    return [
        Marker(change, _look(change, is_shaded), round(left + step * slot, 1), box.y) for slot, change in enumerate(row)
    ]


def _look(change: PostChange, is_shaded: bool) -> str:
    if is_shaded and change.kind == "same":
        return "kept" if change.planned else "unstaffed"
    if is_shaded:
        return change.kind
    if change.post.kind == "corner":
        return "corner"
    return "same" if change.kind == "shifted" else change.kind


def _kind_rank(study: Study, change: PostChange) -> int:
    return study.kinds.names.index(change.post.unit_kind) if change.post.unit_kind else -1


def _path(lines: Any) -> str:
    points, line = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
    starts = (np.diff(line, prepend=-1) != 0).tolist()
    return "".join(f"{'M' if new else ' '}{x:.1f} {y:.1f}" for new, (x, y) in zip(starts, points.tolist(), strict=True))
