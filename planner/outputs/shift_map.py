"""The posting map of each shift."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from planner.model.plan import Plan, PostPlan, ShiftPlan
from planner.model.verdict import shown_share
from planner.network.isochrones import isochrone
from planner.outputs.basemap import make_basemap, pack_rings
from planner.outputs.compliance import levels
from planner.outputs.pages import log_period, number, percent, write_page
from planner.outputs.rasters import class_breaks, overlay
from planner.outputs.shapes import Shapes, standards
from planner.outputs.zones import zone_verdicts
from planner.parallel import on_threads
from planner.simulation.policies import policy_of
from planner.study import Study

DENSITY_COLOURS = ("#d9cfe8", "#b5a2d3", "#8f73bb", "#6a45a0", "#40166f")
UNCOVERED_COLOURS = ("#f5a04e", "#dd5f0b", "#962b00")


def write_shift_maps(
    study: Study,
    plan: Plan,
    shapes: Shapes,
    in_reach: Mapping[str, Sequence[float]],
    stems: Mapping[str, str],
    out: Path,
) -> None:
    """`in_reach` has each shift's share of calls in reach, by units free."""
    basemap = make_basemap(study, shapes.area)
    grid = study.shown.grid
    # One scale for every shift, so that their maps can be compared.
    busiest = max(range(len(study.shifts)), key=study.calls_per_hour)
    breaks = class_breaks(study.density(busiest), len(DENSITY_COLOURS))
    faint = [breaks[0] / 10, breaks[0], breaks[0] * 10]
    verdicts = zone_verdicts(study.zones, plan.requirements)

    def write(shift: ShiftPlan) -> None:
        index, drawn = study.shift_index(shift.name), shapes.shifts[shift.name]
        staffed = np.array(sorted(study.post_index(post.post_id) for post in shift.posts), int)
        nearest = np.full(len(study.road_minutes), np.inf)
        if len(staffed):
            due = shapes.first_due[tuple(staffed)]
            nearest = study.road_minutes[np.arange(len(nearest)), due] + study.handicap[due]
        beyond = nearest > study.reach(index)
        districts = {study.posts[district.post].id: district for district in drawn.districts}
        posts = []
        for post in shift.posts:
            district = districts.get(post.post_id)
            next_posts = [study.posts[other].id for other in district.next_posts[:3]] if district else []
            reach = {kind: pack_rings(by_post[post.post_id]) for kind, by_post in drawn.coverage.items()}
            posts.append(
                _post(post, next_posts, study.config.standard.share)
                | reach
                | {"district": pack_rings(district.shape) if district else []}
            )
        order, place = levels(plan, shift), {post.post_id: i for i, post in enumerate(shift.posts)}
        data = {
            "posts": posts,
            "order": [place[level.post.post_id] for level in order],
            "inReach": [percent(share, 0) for share in in_reach[shift.name]],
            "movesFreeUnits": policy_of(plan).moves_free_units,
            "slack": policy_of(plan).slack,
            "zones": verdicts,
            "unstaffed": [
                {"id": post.id, "name": post.name, "at": [post.lat, post.lon]}
                for i, post in enumerate(study.posts)
                if post.kind == "station" and i not in staffed
            ],
            "density": overlay(grid, study.density(index), breaks, DENSITY_COLOURS),
            "uncovered": overlay(grid, study.density(index, beyond), faint, UNCOVERED_COLOURS),
        }
        for kind, minutes in standards(study).items():
            data[kind] = pack_rings(isochrone(shapes.land, nearest, study.reach(index, minutes)))
        write_page(
            out / f"{stems[shift.name]}.html", "shift-map.html", plan=plan, shift=shift, stems=stems,
            standard=study.config.standard, delay=study.timing.typical_delay(index), basemap=basemap,
            calibrated=study.timing.calibrated, data=data, density_key=_key(breaks, DENSITY_COLOURS),
            uncovered_key=_key(faint, UNCOVERED_COLOURS), period=log_period(study.calls), order=order,
            hospitals=study.hospitals,
        )  # fmt: skip

    list(on_threads(write, plan.shifts, None))


def _key(breaks: list[float], colours: tuple[str, ...]) -> list[tuple[str, str]]:
    """In calls per km² in 1,000 hours, which spares the reader a row of zeros."""
    return [(f"{value * 1000:,.6g}", colour) for value, colour in zip(breaks, colours, strict=True)]


def _post(post: PostPlan, next_posts: list[str], share: float) -> dict[str, Any]:
    facts = {
        "Units": f"{post.units}, of which {post.backups} backup" if post.backups else str(post.units),
        "Calls an hour, first due": number(post.calls_per_hour, 2),
        "On time in its district": shown_share(post.district.on_time, share) if post.district else "–",
        "Each unit is busy": percent(post.busy_fraction, 0),
        "Units that its calls keep busy": number(post.load, 2),
        "Chance that all are busy": percent(post.all_busy_chance),
        "Next in line": ", ".join(next_posts) or "–",
    }
    place = {"at": [post.lat, post.lon], "corner": post.kind == "corner"}
    return place | {"id": post.post_id, "name": post.name, "units": post.units, "facts": [*facts.items()]}
