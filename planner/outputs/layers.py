"""A plan as four flat tables with geometry: what every GeoJSON file, export and notebook frame holds."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from shapely import Geometry, Point

from planner.model.plan import Plan, PostPlan, ShiftPlan
from planner.network.districts import NEXT_IN_LINE
from planner.network.land import DECIMALS
from planner.outputs.fleets import fleets, kind_cell, kind_column
from planner.outputs.shapes import Shapes, draw_shapes, layout_of, standards
from planner.study import Study

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_POSTS = {"units": int, "backups": int} | dict.fromkeys(
    ("calls_per_hour", "load", "all_busy_chance", "busy_fraction"), float
)
_OWN_FIELDS: Mapping[str, Mapping[str, type]] = {
    "posts": _POSTS,
    "coverage": {"kind": str, "minutes": float},
    "districts": {"units": int} | {f"next_{n + 1}": str for n in range(NEXT_IN_LINE)},
    "compliance": dict.fromkeys(("units_free", "units_at_post", "move_up_at"), int),
}
POINT_LAYERS = ("posts", "compliance")


@dataclass(frozen=True, eq=False)
class Layer:
    """Each row ends with its id: the same shift, post, kind of unit and shape get the same one in every plan."""

    fields: Mapping[str, type]
    rows: list[tuple[Any, ...]]
    shapes: list[Geometry]  # in WGS 84

    def add(self, shift: ShiftPlan, post: PostPlan, own: Iterable[Any], shape: Geometry, *, part: str = "") -> None:
        """`own` has the layer's own fields, and `part` tells a post's features apart."""
        unit_kind = kind_cell(post.unit_kind)
        when = shift.name, ",".join(shift.days), shift.start, shift.end
        names = [shift.name, post.post_id, *unit_kind, *([part] if part else [])]
        row_id = "/".join(quote(name, safe="") for name in names)
        self.rows.append((*when, post.post_id, post.name, *unit_kind, *own, row_id))
        self.shapes.append(shape)

    def frame(self) -> "GeoDataFrame":
        from geopandas import GeoDataFrame, GeoSeries
        from pandas import DataFrame

        types = {name: {int: "int32", float: "float64", str: "str"}[t] for name, t in self.fields.items()}
        table = DataFrame(self.rows, columns=list(self.fields), dtype=object).astype(types)
        return GeoDataFrame(table, geometry=GeoSeries(self.shapes, crs="EPSG:4326"))


def plan_frames(study: Study, plan: Plan) -> "dict[str, GeoDataFrame]":
    """The plan's `posts`, `coverage`, `districts` and `compliance`, in WGS 84, with the fields of the GeoJSON files."""
    study = study.including(plan)
    return {name: layer.frame() for name, layer in plan_layers(study, plan, draw_shapes(study, plan)).items()}


def layer_fields(plan: Plan) -> dict[str, dict[str, type]]:
    """By layer."""
    common = dict.fromkeys(("shift", "days", "start", "end", "post_id", "name", *kind_column(plan.kinds)), str)
    return {name: {**common, **own, "id": str} for name, own in _OWN_FIELDS.items()}


def plan_layers(study: Study, plan: Plan, shapes: Shapes) -> dict[str, Layer]:
    return {
        "posts": posts_layer(plan),
        "coverage": _coverage(study, plan, shapes),
        "districts": _districts(study, plan, shapes),
        "compliance": _compliance(plan),
    }


def posts_layer(plan: Plan) -> Layer:
    layer = _empty(plan, "posts")
    for shift in plan.shifts:
        for post in shift.posts:
            figures = (kind(round(getattr(post, name), 4)) for name, kind in _POSTS.items())
            layer.add(shift, post, figures, _point(post))
    return layer


def _coverage(study: Study, plan: Plan, shapes: Shapes) -> Layer:
    layer = _empty(plan, "coverage")
    for shift in plan.shifts:
        for standard, minutes in standards(study).items():
            for post in shift.posts:
                # Where the delay uses up the standard, nothing is reached.
                if shape := shapes.coverage[shift.name][standard].get(post.key):
                    layer.add(shift, post, (standard, float(minutes)), shape, part=standard)
    return layer


def _districts(study: Study, plan: Plan, shapes: Shapes) -> Layer:
    """Each kind's tile the service area."""
    layer = _empty(plan, "districts")
    for shift in plan.shifts:
        for fleet in fleets(plan, shift):
            posts = {post.key: post for post in fleet.posts}
            for district in shapes.divisions[layout_of(study, fleet.posts)].districts:
                post = posts[study.posts[district.post].id]
                others = [study.posts[other].site_id for other in district.next_posts] + [None] * NEXT_IN_LINE
                layer.add(shift, post, (post.units, *others[:NEXT_IN_LINE]), district.shape, part="district")
    return layer


def _compliance(plan: Plan) -> Layer:
    """A point for each unit. A `move_up_at` of 0 says that no free unit is ever moved there."""
    layer = _empty(plan, "compliance")
    for shift in plan.shifts:
        for level in (level for fleet in fleets(plan, shift) for level in fleet.levels):
            figures = level.units_free, level.units_at_post, level.move_up_at or 0
            layer.add(shift, level.post, figures, _point(level.post), part=f"unit-{level.units_at_post}")
    return layer


def _empty(plan: Plan, name: str) -> Layer:
    return Layer(layer_fields(plan)[name], [], [])


def _point(post: PostPlan) -> Point:
    return Point(round(post.lon, DECIMALS), round(post.lat, DECIMALS))
