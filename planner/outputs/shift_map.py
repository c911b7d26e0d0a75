"""The posting map of each shift."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, compress
from pathlib import Path
from typing import Any

import numpy as np

from planner.arrays import Bools
from planner.model.plan import Plan, PostPlan, ShiftPlan
from planner.model.verdict import shown_share
from planner.network.isochrones import land_of
from planner.outputs.basemap import make_basemap, pack_rings
from planner.outputs.compliance import Reach
from planner.outputs.fleets import Fleet, fleets, planned_posts
from planner.outputs.pages import log_period, number, percent, write_page
from planner.outputs.rasters import class_breaks, overlay
from planner.outputs.shapes import Shapes, ambulance_posts, layout_of, standards
from planner.outputs.symbols import kind_symbols
from planner.outputs.zones import zone_verdicts
from planner.parallel import on_threads
from planner.study import Study

DENSITY_COLOURS = ("#d9cfe8", "#b5a2d3", "#8f73bb", "#6a45a0", "#40166f")
UNCOVERED_COLOURS = ("#f5a04e", "#dd5f0b", "#962b00")


def write_shift_maps(
    study: Study, plan: Plan, shapes: Shapes, in_reach: Reach, stems: Mapping[str, str], out: Path
) -> None:
    basemap = make_basemap(study, shapes.area)
    grid = study.shown.grid
    # One scale for every shift, so that their maps can be compared.
    busiest = max(range(len(study.shifts)), key=study.calls_per_hour)
    breaks = class_breaks(study.density(busiest), len(DENSITY_COLOURS))
    faint = [breaks[0] / 10, breaks[0], breaks[0] * 10]
    verdicts = zone_verdicts(study.zones, plan.requirements)

    def write(shift: ShiftPlan) -> None:
        index, own_fleets = study.shift_index(shift.name), fleets(plan, shift)
        place = {post.key: i for i, post in enumerate(shift.posts)}
        views = [
            _order(fleet, place, in_reach[shift.name][fleet.kind]) | _reach(study, shapes, index, [fleet], faint)
            for fleet in own_fleets
        ]
        if plan.kinds:
            ambulances = [
                fleet for fleet in own_fleets if study.kinds.names.index(fleet.kind) in study.kinds.ambulances
            ]
            views.insert(
                0, _all_kinds(study, shapes, shift, ambulances) | _reach(study, shapes, index, ambulances, faint)
            )
        staffed = {post.post_id for post in shift.posts}
        posts = dict(chain.from_iterable(_posts(study, shapes, shift, fleet) for fleet in own_fleets))
        data = {
            "posts": [posts[key] for key in place],
            "views": views,
            "zones": verdicts,
            "unstaffed": [
                {"id": post.id, "name": post.name, "at": [post.lat, post.lon]}
                for post in compress(study.posts, study.stations)
                if post.id not in staffed
            ],
            "density": overlay(grid, study.density(index), breaks, DENSITY_COLOURS),
        }
        write_page(
            out / f"{stems[shift.name]}.html", "shift-map.html", plan=plan, shift=shift, stems=stems,
            standard=study.config.standard, delays=_delays(study, index), basemap=basemap,
            calibrated=study.timing.calibrated, data=data, density_key=_key(breaks, DENSITY_COLOURS),
            uncovered_key=_key(faint, UNCOVERED_COLOURS), period=log_period(study.calls), fleets=own_fleets,
            place=place, staffed=len(planned_posts(plan, shift)), symbols=kind_symbols(study),
            hospitals=study.hospitals,
        )  # fmt: skip

    list(on_threads(write, plan.shifts, None))


def _order(fleet: Fleet, place: Mapping[str, int], in_reach: Sequence[float]) -> dict[str, Any]:
    """The part of a fleet's view that follows the number of units free."""
    return {
        "kind": fleet.kind,
        "subject": fleet.kind,
        "posts": [place[post.key] for post in fleet.posts],
        "order": [place[post.key] for post in fleet.order],
        "inReach": [percent(share, 0) for share in in_reach],
        "movesFreeUnits": fleet.policy.moves_free_units,
        "slack": fleet.policy.slack,
    }


def _all_kinds(study: Study, shapes: Shapes, shift: ShiftPlan, ambulances: Sequence[Fleet]) -> dict[str, Any]:
    """The view of every post. Its districts are the ambulances', as each district's share on time is."""
    districts = shapes.divisions[layout_of(study, ambulance_posts(study, shift))].districts
    return {
        "kind": None,
        "subject": " and ".join(fleet.kind for fleet in ambulances) + " together" * (len(ambulances) > 1),
        "posts": list(range(len(shift.posts))),
        "order": [],
        "districts": [ring for district in districts for ring in pack_rings(district.shape)],
    }


def _reach(study: Study, shapes: Shapes, shift: int, some: Sequence[Fleet], breaks: Sequence[float]) -> dict[str, Any]:
    """What those fleets reach together with every unit free, and the demand that they leave uncovered."""
    reached = {standard: np.zeros(len(study.road_minutes), bool) for standard in standards(study)}
    for fleet in some:
        for standard, minutes in standards(study).items():
            reached[standard] |= _reached_nodes(study, shapes, shift, fleet, minutes)
    outlines = {standard: pack_rings(land_of(shapes.land, nodes)) for standard, nodes in reached.items()}
    uncovered = overlay(study.shown.grid, study.density(shift, ~reached["response"]), breaks, UNCOVERED_COLOURS)
    return {**outlines, "uncovered": uncovered}


def _reached_nodes(study: Study, shapes: Shapes, shift: int, fleet: Fleet, minutes: float) -> Bools:
    due = shapes.divisions[layout_of(study, fleet.posts)].first_due
    if due is None:
        return np.zeros(len(study.road_minutes), bool)
    nearest = study.road_minutes[np.arange(len(due)), due] + study.handicap[due]
    return nearest <= study.reach(shift, minutes, kind=study.kinds.names.index(fleet.kind))


def _delays(study: Study, shift: int) -> str:
    """Before the wheels roll; by kind, where they differ."""
    delays = {
        name: f"{number(study.timing.of(kind).typical_delay(shift), 1)} min"
        for kind, name in enumerate(study.kinds.names)
    }
    if len(distinct := set(delays.values())) == 1:
        return distinct.pop()
    return " and ".join(f"{delay} for {name}" for name, delay in delays.items())


def _posts(study: Study, shapes: Shapes, shift: ShiftPlan, fleet: Fleet) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each with its key. Its district, and the posts next in line, are among those of its own kind."""
    division = shapes.divisions[layout_of(study, fleet.posts)]
    districts = {study.posts[district.post].id: district for district in division.districts}
    for post in fleet.posts:
        district = districts.get(post.key)
        next_posts = [study.posts[other].site_id for other in district.next_posts[:3]] if district else []
        outlines = {name: pack_rings(by_post[post.key]) for name, by_post in shapes.coverage[shift.name].items()}
        outlines["district"] = pack_rings(district.shape) if district else []
        yield post.key, _post(post, next_posts, study.config.standard.share) | outlines


def _key(breaks: list[float], colours: tuple[str, ...]) -> list[tuple[str, str]]:
    """In calls per km² in 1,000 hours, which spares the reader a row of zeros."""
    return [(f"{value * 1000:,.6g}", colour) for value, colour in zip(breaks, colours, strict=True)]


def _post(post: PostPlan, next_posts: list[str], share: float) -> dict[str, Any]:
    on_time = "Ambulances on time, near it" if post.unit_kind else "On time in its district"
    facts = {
        "Units": f"{post.units}, of which {post.backups} backup" if post.backups else str(post.units),
        "Calls an hour, first due": number(post.calls_per_hour, 2),
        on_time: shown_share(post.district.on_time, share) if post.district else "–",
        "Each unit is busy": percent(post.busy_fraction, 0),
        "Units that its calls keep busy": number(post.load, 2),
        "Chance that all are busy": percent(post.all_busy_chance),
        "Next in line": ", ".join(next_posts) or "–",
    }
    place = {"at": [post.lat, post.lon], "corner": post.kind == "corner", "unitKind": post.unit_kind}
    return place | {"id": post.post_id, "name": post.name, "units": post.units, "facts": [*facts.items()]}
