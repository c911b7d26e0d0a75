"""When the target is not met: why, and what would help most."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planner.estimation.privacy import may_be_posts
from planner.evaluation.sample import Sample, Staffing, staffing_table
from planner.evaluation.sampler import Sampler
from planner.evaluation.summary import target, within
from planner.model.plan import Plan, Remedy, ShiftPlan, Unreached
from planner.network.corners import street_corners
from planner.parallel import on_threads
from planner.placement.bounds import post_bounds
from planner.placement.search import Search, changed
from planner.study import Study

COMPASS = ("east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east")
NEW_SITES = 20


def unreached(study: Study, shift: int) -> tuple[Unreached, ...]:
    """Where the calls beyond every post lie, by the nearest post and the direction from it."""
    demand = study.demand
    own = np.flatnonzero((demand.shift == shift) & (demand.node >= 0))
    post, road = study.nearest(demand.node[own], study.open_posts)
    beyond = (road + demand.off_road_minutes[own] > study.reach(shift)[demand.node[own]]) & (post >= 0)
    offset = study.network.xy[demand.node[own[beyond]]] - study.network.xy[study.post_node[post[beyond]]]
    octant = np.round(np.arctan2(offset[:, 1], offset[:, 0]) / (np.pi / 4)).astype(np.int64) % 8
    areas = post[beyond] * 8 + octant
    counts = np.bincount(areas)
    return tuple(
        Unreached(
            post_id=study.posts[area // 8].id,
            direction=COMPASS[area % 8],
            share=float(counts[area] / len(own)),
        )
        for area in np.argsort(-counts, kind="stable")[:5]
        if study.places.are_a_crowd(own[beyond][areas == area])
    )


def advise(sampler: Sampler, staffing: Staffing, plan: Plan, workers: int | None, remedies: bool) -> Plan:
    """The plan with its unreached areas, and with remedies and an explanation wherever it falls short."""
    study = sampler.study
    shifts = {s: replace(each, unreached=unreached(study, s)) for s, each in zip(staffing, plan.shifts, strict=True)}
    missed = [shift for shift, each in shifts.items() if not each.met]
    if missed and remedies:
        node, weight, _ = study.demand.fit_surface.points(-1, 1_500)
        among = may_be_posts(study.network, study.places)
        wider = study.with_posts(street_corners(study.network, node, weight, study.posts, NEW_SITES, among))
        for shift, found in on_threads(lambda s: _remedies(sampler, wider, s, staffing), missed, workers):
            shifts[shift] = replace(shifts[shift], remedies=found)
    for shift in missed:
        shifts[shift] = replace(shifts[shift], explanation=_explain(study, [shifts[shift]]))
    explanation = _explain(study, [shifts[shift] for shift in missed]) if missed else ""
    return replace(plan, shifts=tuple(shifts.values()), explanation=explanation)


def _remedies(sampler: Sampler, wider: Study, shift: int, staffing: Staffing) -> tuple[Remedy, ...]:
    """Each change is tried on the calls that the search used. `wider` has candidate sites as further posts."""
    study, sample, units = sampler.study, sampler.search_sample(shift), staffing[shift]
    search = Search(sampler, shift, post_bounds(study), staffing)
    base, table, found = search.score(units), staffing_table(study, staffing), []
    if (delay := study.timing.typical_delay(shift)) > 0:
        quicker = Sample(replace(study, timing=study.timing.delayed_by(-1)), sample.stream, sample.scored)
        text = "a minute off the delay" if delay >= 1 else "no delay at all"
        gain = quicker.score(table) - base
        found.append(Remedy(kind="delay", text=f"{text} before wheels roll", gain=gain))
    if (more := search.add(units)) is not None:
        text = f"one more unit at {study.posts[np.argmax(more - units)].name}"
        found.append(Remedy(kind="unit", text=text, gain=search.score(more) - base))
    if extra := len(wider.posts) - len(units):
        sites, table = Sample(wider, sample.stream, sample.scored), np.pad(table, ((0, 0), (0, extra)))
        gains = {}
        for site in len(units) + np.argsort(-sites.spare_unit_gains(sites.run(table))[len(units) :], kind="stable")[:3]:
            rows = table.copy()
            rows[shift] = changed(rows[shift], more=site)
            gains[site] = sites.score(rows) - base
        best = max(gains, key=gains.__getitem__)
        post = wider.posts[best]
        text = f"a new post, with one unit, at {post.name}"
        found.append(Remedy(kind="post", text=text, gain=gains[best], lon=post.lon, lat=post.lat))
    return tuple(sorted((remedy for remedy in found if remedy.gain > 0), key=lambda remedy: -remedy.gain))


def _unit_gain(shift: ShiftPlan) -> float:
    return next((remedy.gain for remedy in shift.remedies if remedy.kind == "unit"), 0)


def _explain(study: Study, shifts: Sequence[ShiftPlan]) -> str:
    standard = study.config.standard
    located = study.demand.shift[study.demand.node >= 0]  # the weights of the plan's own totals
    calls = np.array([(located == study.shift_index(shift.name)).sum() + 1e-6 for shift in shifts])

    def mean(values: Sequence[float]) -> float:
        return float(np.average(values, weights=calls))

    on_time, ceiling = mean([s.on_time for s in shifts]), mean([s.ceiling for s in shifts])
    where = f"In {shifts[0].name}" if len(shifts) == 1 else f"In the {len(shifts)} shifts that miss the target"
    parts = [f"{where}, {on_time:.1%} of calls are reached {within(standard)}, against {target(standard)}."]
    if on_time >= standard.share and all(shift.on_time_fitted is not None for shift in shifts):
        fitted = mean([shift.on_time_fitted or 0 for shift in shifts])
        parts.append(
            f"On the larger set of calls that the plan was fitted to it is {fitted:.1%}, too few to count as met."
        )
    if ceiling < standard.share:
        parts.append(
            f"More ambulances cannot close the gap: with one always free at every post it would be {ceiling:.1%}."
        )
    else:
        parts.append(f"With an ambulance always free at every post it would be {ceiling:.1%}.")
        if any(0 < _unit_gain(shift) < study.config.search.min_gain for shift in shifts):
            points = f"{study.config.search.min_gain * 100:g}"
            parts.append(f"Units are added only while each gains {points} points; lower [search] min_gain to add more.")
    delay = mean([study.timing.typical_delay(study.shift_index(shift.name)) for shift in shifts])
    wheels = f"the time before wheels roll (typically {delay:.1f} minutes; with one minute they would be on time)"
    causes = {
        "because the drive from the nearest staffed post takes too long": mean([s.late.distance for s in shifts]),
        f"because of {wheels}": mean([s.late.delay for s in shifts]),
        "because the nearer units are busy or do not answer": mean([s.late.busy for s in shifts]),
    }
    late = [
        f"{share * 100:.1f} {cause}" for cause, share in sorted(causes.items(), key=lambda c: -c[1]) if share >= 5e-4
    ]
    if late:
        parts.append(f"Of every 100 calls, {(1 - on_time) * 100:.1f} are late: {'; '.join(late)}.")
    busiest = shifts[int(np.argmax(calls))]
    scope = f" in {busiest.name}, the busiest of these shifts," if len(shifts) > 1 else ""
    if areas := [f"{area.direction} of {area.post_id} ({area.share:.1%})" for area in busiest.unreached[:3]]:
        reachable = f"With every post staffed, {busiest.reachable:.1%} of calls{scope} are in reach"
        parts.append(f"{reachable}; the largest pockets of the rest lie {', '.join(areas)}.")
    if remedies := [f"{remedy.text} (+{remedy.gain * 100:.1f} points)" for remedy in busiest.remedies]:
        parts.append(f"What would help most{scope} is {', then '.join(remedies)}.")
    return " ".join(parts)
