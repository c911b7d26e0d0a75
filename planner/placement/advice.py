"""When the target is not met: where the calls beyond reach lie, and what would help most."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from planner.evaluation.basis import scored_calls
from planner.evaluation.judge import Judge
from planner.model.plan import Plan, Remedy, Unreached
from planner.parallel import on_threads
from planner.placement.corners import helpful_corners
from planner.placement.explanation import explain_plan, explain_requirement, explain_shifts
from planner.placement.limits import post_bounds
from planner.placement.problems import search_for
from planner.replay.sample import Sample
from planner.replay.service import Orders
from planner.replay.timing import ALL_WEEK
from planner.study import Study
from planner.tuning.placement import Advice

COMPASS = ("east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east")


def advise(judge: Judge, orders: Orders, plan: Plan, workers: int | None, *, remedies: bool) -> Plan:
    """The plan with its unreached areas, and with an explanation and any `remedies` wherever it falls short."""
    study = judge.study
    shifts = dict(zip(orders, plan.shifts, strict=True))
    missed = [shift for shift in shifts if plan.shift_target and not shifts[shift].met]
    found = _remedies(judge, orders, missed, workers) if remedies and missed else {}
    for shift in shifts:
        shifts[shift] = replace(shifts[shift], unreached=unreached(study, shift), remedies=found.get(shift, ()))
        if shift in missed:
            shifts[shift] = replace(shifts[shift], explanation=explain_shifts(study, [shifts[shift]]))
    requirements = [
        result if result.met else replace(result, explanation=explain_requirement(study, result, new_post=remedies))
        for result in plan.requirements
    ]
    plan = replace(plan, shifts=tuple(shifts.values()), requirements=tuple(requirements))
    return replace(plan, explanation=explain_plan(study, plan, [shifts[shift] for shift in missed]))


def unreached(study: Study, shift: int) -> tuple[Unreached, ...]:
    """Where the calls beyond every post lie, by the first-due post and the direction from it; the most first."""
    demand = study.demand
    calls = np.flatnonzero((demand.shift == shift) & study.timed_calls())
    node = demand.node[calls]
    ambulance_posts = study.could_staff(shift) & study.stands(study.kinds.ambulances)
    post = study.first_due(node, ambulance_posts).post
    needs = study.least_reach_minutes(node, ambulance_posts) + demand.off_road_minutes[calls]
    is_beyond = (needs > study.reach(shift)[node]) & (post >= 0)
    beyond, post = calls[is_beyond], post[is_beyond]

    east, north = (study.network.xy[demand.node[beyond]] - study.network.xy[study.post_node[post]]).T
    direction = np.round(np.arctan2(north, east) / (2 * np.pi / len(COMPASS))).astype(np.int64) % len(COMPASS)
    area_of_call = post * len(COMPASS) + direction
    counts = np.bincount(area_of_call)
    areas = []
    for area in np.argsort(-counts, kind="stable")[: Advice.LISTED_AREAS].tolist():
        if study.places.are_a_crowd(beyond[area_of_call == area]):
            its_post, its_direction = divmod(area, len(COMPASS))
            share = float(counts[area] / len(calls))
            areas.append(
                Unreached(post_id=study.posts[its_post].site_id, direction=COMPASS[its_direction], share=share)
            )
    return tuple(areas)


def _remedies(
    judge: Judge, orders: Orders, missed: Collection[int], workers: int | None
) -> dict[int, tuple[Remedy, ...]]:
    """For the busiest of those shifts, the best first. Each is tried on the calls that the search used."""
    study = judge.study
    node, weight, off_road = study.demand.surface.points(ALL_WEEK, Advice.POINTS)
    sites = helpful_corners(study, node, weight, study.reach(ALL_WEEK)[node] - off_road, Advice.NEW_SITES)
    with_sites = study.with_posts(sites)
    new_posts = [post for post in range(len(study.posts), len(with_sites.posts)) if with_sites.is_planned[post]]

    def remedies_of(shift: int) -> tuple[Remedy, ...]:
        sample = judge.sampler.search_sample(shift)
        as_planned = sample.score(orders)
        tried = (
            _shorter_delay(study, sample, shift, orders, as_planned),
            _one_more_unit(judge, shift, orders, as_planned),
            _new_post(with_sites, new_posts, sample, shift, orders, as_planned),
        )
        helpful = [remedy for remedy in tried if remedy and remedy.gain >= Advice.WORTH_SAYING]
        return tuple(sorted(helpful, key=lambda remedy: -remedy.gain))

    busiest = sorted(missed, key=lambda shift: -scored_calls(study, shift))[: Advice.SHIFTS]
    return dict(on_threads(remedies_of, busiest, workers))


def _shorter_delay(study: Study, sample: Sample, shift: int, orders: Orders, as_planned: float) -> Remedy | None:
    if (delay := study.timing.typical_delay(shift)) <= 0:
        return None
    quicker = Sample(replace(study, timing=study.timing.delayed_by(-1)), sample.stream, sample.scored)
    change = "a minute off the delay" if delay >= 1 else "no delay at all"
    return Remedy(kind="delay", text=f"{change} before wheels roll", gain=quicker.score(orders) - as_planned)


def _one_more_unit(judge: Judge, shift: int, orders: Orders, as_planned: float) -> Remedy | None:
    study = judge.study
    if (more := search_for(judge, shift, post_bounds(study, shift), orders).add(orders[shift])) is None:
        return None
    post = study.posts[np.argmax(study.units(more) - study.units(orders[shift]))]
    gain = judge.sampler.search_sample(shift).score({**orders, shift: more}) - as_planned
    return Remedy(kind="unit", text=f"one more {post.unit_kind or 'unit'} at {post.name}", gain=gain)


def _new_post(
    with_sites: Study, sites: list[int], sample: Sample, shift: int, orders: Orders, as_planned: float
) -> Remedy | None:
    """Its unit goes into the middle of the posting order."""
    if not sites:
        return None
    wider = Sample(with_sites, sample.stream, sample.scored)
    order = orders[shift]
    scores = {site: wider.score({**orders, shift: np.insert(order, len(order) // 2, site)}) for site in sites}
    best = max(scores, key=scores.__getitem__)
    post = with_sites.posts[best]
    text = f"a new post, with one {post.unit_kind or 'unit'}, at {post.name}"
    return Remedy(kind="post", text=text, gain=scores[best] - as_planned, lon=post.lon, lat=post.lat)
