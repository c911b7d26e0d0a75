"""The maps of the report and of a comparison, as inline SVG: they print sharply, and need no script."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import shapely
from markupsafe import Markup

from planner.arrays import Floats
from planner.inputs.polygons import polygons_of
from planner.model.plan import TodaysService
from planner.model.records import Post
from planner.model.verdict import RequirementResult
from planner.network.districts import districts
from planner.outputs.basemap import first_view, road_credit, road_lines
from planner.outputs.changes import PostChange, outcome
from planner.outputs.pages import render
from planner.outputs.symbols import kind_symbols
from planner.outputs.zones import LOOKS, label_point, zone_verdicts
from planner.study import Study

WIDTH, HEIGHTS, MARGIN = 420, (250, 430), 20
STREET_SEGMENTS = 25_000  # a network with more is drawn without its streets
LETTER, LINE = 6.2, 12  # the room that a label takes
LONGEST_LABEL = 22
KIND_STEP = 11  # between the shapes of the kinds at one post
NAMED_STATIONS = 30  # with more, a shaded map names only those that change
Marker: TypeAlias = tuple[PostChange, tuple[float, float]]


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
        posts = [(change, self._at(change.post.lon, change.post.lat)) for change in changes]
        posts = [(change, (x, y)) for change, (x, y) in posts if 0 <= x <= WIDTH and 0 <= y <= self.height]
        hospitals = [(each, self._at(each.lon, each.lat)) for each in study.hospitals]
        stations = [(change, at) for change, at in posts if change.post.kind != "corner"]
        if shaded and len(stations) > NAMED_STATIONS:
            stations = [(change, at) for change, at in stations if change.kind != "same"]
        labels = _Labels(self.height, [at for _, at in (*_side_by_side(study, stations), *hospitals)])
        named = {change.post.site_id: (change.post.name, at) for change, at in stations}
        names = [labels.place(at, name, post_id) for post_id, (name, at) in named.items()]
        zones = []
        for zone, verdict in zip(study.zones, zone_verdicts(study.zones, self.requirements), strict=True):
            whole = shapely.make_valid(shapely.transform(zone.shape, self._from_degrees))
            if (shape := polygons_of(whole & shapely.box(0, 0, WIDTH, self.height))).area:
                label = labels.place(label_point(shape), zone.name, lines=2 if verdict else 1)
                zones.append((zone.name, verdict, self._outline(zone.shape), label))
        km = next(km for km in (500, 200, 100, 50, 20, 10, 5, 2, 1, 0.5, 0) if km * 1000 * self._scale < WIDTH / 4)
        values = {"roads": self._roads, "land": self._outline(self.area), "credit": road_credit(study.config)}
        page = render(
            "overview.html", name=name, width=WIDTH, height=self.height, areas=areas, zones=zones,
            posts=_side_by_side(study, posts), symbols=kind_symbols(study),
            hospitals=hospitals, names=list(filter(None, names)), fill_zones=fill_zones, looks=LOOKS,
            shaded=shaded, key=key, scale=(km, round(km * 1000 * self._scale, 1)), **values,
        )  # fmt: skip
        return Markup(page)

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


def _side_by_side(study: Study, posts: Sequence[Marker]) -> list[Marker]:
    """The kinds at one post stand in a row around it, in the order of [kinds]."""
    rows: dict[str, list[int]] = {}
    for change, _ in posts:
        rows.setdefault(change.post.site_id, []).append(_kind_rank(study, change))
    moved = []
    for change, (x, y) in posts:
        row = sorted(rows[change.post.site_id])
        slot = row.index(_kind_rank(study, change)) - (len(row) - 1) / 2
        moved.append((change, (round(x + KIND_STEP * slot, 1), y)))
    return moved


def _kind_rank(study: Study, change: PostChange) -> int:
    return study.kinds.names.index(change.post.unit_kind) if change.post.unit_kind else -1


def _path(lines: Any) -> str:
    points, line = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
    starts = (np.diff(line, prepend=-1) != 0).tolist()
    return "".join(f"{'M' if new else ' '}{x:.1f} {y:.1f}" for new, (x, y) in zip(starts, points.tolist(), strict=True))


class _Labels:
    """First come, first placed; a label that would touch another, or a marker, is left out."""

    def __init__(self, height: float, markers: Sequence[tuple[float, float]]) -> None:
        self._height, self._taken = height, [(x - 6, y - 6, x + 6, y + 6) for x, y in markers]

    def place(self, at: tuple[float, float], *texts: str, lines: int = 1) -> tuple[str, float, float] | None:
        """The first of the texts that fits near the point, with the middle of its first baseline."""
        for text in filter(None, texts):
            text = text if len(text) <= LONGEST_LABEL else f"{text[: LONGEST_LABEL - 1]}…"
            half, tall = LETTER * max(len(text), 12 * (lines - 1)) / 2, LINE * lines
            steps = (0, 7), (0, -7 - tall), (half + 8, -tall / 2), (-half - 8, -tall / 2), (0, 24), (0, -24 - tall)
            for right, down in steps[: 2 + 2 * lines]:
                x, top = at[0] + right, at[1] + down
                box = x - half, top, x + half, top + tall
                inside = box[0] > 0 and box[1] > 0 and box[2] < WIDTH and box[3] < self._height
                if inside and not any(
                    box[0] < c and a < box[2] and box[1] < d and b < box[3] for a, b, c, d in self._taken
                ):
                    self._taken.append(box)
                    return text, round(x, 1), round(top + LINE - 2, 1)
        return None
