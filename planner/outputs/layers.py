"""A plan as four flat tables with geometry: what every GeoJSON file, export and notebook frame holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from shapely import Geometry, Point

from planner.model.plan import Plan, ShiftPlan
from planner.network.districts import NEXT_IN_LINE
from planner.network.land import DECIMALS
from planner.outputs.compliance import levels
from planner.outputs.shapes import Shapes, draw_shapes, standards
from planner.study import Study

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_COMMON = dict.fromkeys(("shift", "days", "start", "end", "post_id", "name"), str)
_POSTS = {"units": int, "backups": int} | dict.fromkeys(
    ("calls_per_hour", "load", "all_busy_chance", "busy_fraction"), float
)
FIELDS: Mapping[str, Mapping[str, type]] = {
    "posts": _COMMON | _POSTS | {"id": str},
    "coverage": _COMMON | {"kind": str, "minutes": float, "id": str},
    "districts": _COMMON | {"units": int} | {f"next_{n + 1}": str for n in range(NEXT_IN_LINE)} | {"id": str},
    "compliance": _COMMON | dict.fromkeys(("units_free", "units_at_post", "move_up_at"), int) | {"id": str},
}
POINT_LAYERS = ("posts", "compliance")


@dataclass(frozen=True, eq=False)
class Layer:
    """Each row ends with its id: the same shift, post and kind get the same one in every plan."""

    fields: Mapping[str, type]
    rows: list[tuple[Any, ...]]
    shapes: list[Geometry]  # in WGS 84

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


def plan_layers(study: Study, plan: Plan, shapes: Shapes) -> dict[str, Layer]:
    coverage, districts = Layer(FIELDS["coverage"], [], []), Layer(FIELDS["districts"], [], [])
    for shift in plan.shifts:
        drawn = shapes.shifts[shift.name]
        for kind, minutes in standards(study).items():
            for post in shift.posts:
                # Where the delay uses up the standard, nothing is reached.
                if shape := drawn.coverage[kind].get(post.post_id):
                    row = *_common(shift, post.post_id, post.name), kind, float(minutes)
                    coverage.rows.append((*row, _id(shift.name, post.post_id, kind)))
                    coverage.shapes.append(shape)
        posts = {post.post_id: post for post in shift.posts}
        for district in drawn.districts:
            post = posts[study.posts[district.post].id]
            others = [study.posts[other].id for other in district.next_posts] + [None] * NEXT_IN_LINE
            row_id = _id(shift.name, post.post_id, "district")
            districts.rows.append(
                (*_common(shift, post.post_id, post.name), post.units, *others[:NEXT_IN_LINE], row_id)
            )
            districts.shapes.append(district.shape)
    return {"posts": posts_layer(plan), "coverage": coverage, "districts": districts, "compliance": _compliance(plan)}


def posts_layer(plan: Plan) -> Layer:
    layer = Layer(FIELDS["posts"], [], [])
    for shift in plan.shifts:
        for post in shift.posts:
            figures = (kind(round(getattr(post, name), 4)) for name, kind in _POSTS.items())
            layer.rows.append((*_common(shift, post.post_id, post.name), *figures, _id(shift.name, post.post_id)))
            layer.shapes.append(Point(round(post.lon, DECIMALS), round(post.lat, DECIMALS)))
    return layer


def _compliance(plan: Plan) -> Layer:
    """A point for each unit. A `move_up_at` of 0 says that no free unit is ever moved there."""
    layer = Layer(FIELDS["compliance"], [], [])
    for shift in plan.shifts:
        for level in levels(plan, shift):
            post, figures = level.post, (level.units_free, level.units_at_post, level.move_up_at or 0)
            row_id = _id(shift.name, post.post_id, f"unit-{level.units_at_post}")
            layer.rows.append((*_common(shift, post.post_id, post.name), *figures, row_id))
            layer.shapes.append(Point(round(post.lon, DECIMALS), round(post.lat, DECIMALS)))
    return layer


def _common(shift: ShiftPlan, post_id: str, name: str) -> tuple[str, ...]:
    return shift.name, ",".join(shift.days), shift.start, shift.end, post_id, name


def _id(*parts: str) -> str:
    return "/".join(quote(part, safe="") for part in parts)
