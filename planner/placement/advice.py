"""When the target is not met: why, and what would help most."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planner.evaluation.judge import Judge, scored_calls
from planner.evaluation.requirements import clauses_of
from planner.evaluation.summary import target, within
from planner.model.plan import Plan, Remedy, ShiftPlan, Unreached
from planner.model.verdict import RequirementResult, shown_share
from planner.parallel import on_threads
from planner.placement.bounds import post_bounds
from planner.placement.corners import helpful_corners
from planner.placement.search import search_for
from planner.replay.sample import Sample
from planner.replay.service import Orders
from planner.study import Study

COMPASS = ("east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east")
NEW_SITES = 3
REMEDIED_SHIFTS = 7  # the busiest of those that miss the target


def unreached(study: Study, shift: int) -> tuple[Unreached, ...]:
    """Where the calls beyond every post lie, by the nearest post and the direction from it."""
    demand = study.demand
    own = np.flatnonzero((demand.shift == shift) & demand.scored)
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


def advise(judge: Judge, orders: Orders, plan: Plan, workers: int | None, remedies: bool) -> Plan:
    """The plan with its unreached areas, and with remedies and an explanation wherever it falls short."""
    study = judge.study
    shifts = {s: replace(each, unreached=unreached(study, s)) for s, each in zip(orders, plan.shifts, strict=True)}
    missed = [shift for shift, each in shifts.items() if not each.met and plan.shift_target]
    if missed and remedies:
        node, weight, off_road = study.demand.surface.points(-1, 1_500)
        wider = study.with_posts(helpful_corners(study, node, weight, study.reach(-1)[node] - off_road, NEW_SITES))
        busiest = sorted(missed, key=lambda shift: -scored_calls(study, shift))[:REMEDIED_SHIFTS]
        for shift, found in on_threads(lambda s: _remedies(judge, wider, s, orders), busiest, workers):
            shifts[shift] = replace(shifts[shift], remedies=found)
    for shift in missed:
        shifts[shift] = replace(shifts[shift], explanation=_explain(study, [shifts[shift]]))
    requirements = tuple(each if each.met else _explained(study, each, remedies) for each in plan.requirements)
    parts = [_explain(study, [shifts[shift] for shift in missed])] if missed else []
    if plan.budget is not None and not plan.met:
        whose = "today's " if plan.today and plan.today.unit_hours_per_week == plan.budget else ""
        parts.insert(0, f"The plan is the best use found of {whose}{plan.budget:,.0f} unit-hours a week.")
    parts += [each.explanation for each in requirements if each.explanation]
    return replace(plan, shifts=tuple(shifts.values()), requirements=requirements, explanation=" ".join(parts))


def _remedies(judge: Judge, wider: Study, shift: int, orders: Orders) -> tuple[Remedy, ...]:
    """Each change is tried on the calls that the search used. `wider` has candidate sites as further posts."""
    study, sample, order = judge.study, judge.sampler.search_sample(shift), orders[shift]
    search = search_for(judge, shift, post_bounds(study), orders)
    base, found = search.score(order), []
    if (delay := study.timing.typical_delay(shift)) > 0:
        quicker = Sample(replace(study, timing=study.timing.delayed_by(-1)), sample.stream, sample.scored)
        text = "a minute off the delay" if delay >= 1 else "no delay at all"
        found.append(Remedy(kind="delay", text=f"{text} before wheels roll", gain=quicker.score(orders) - base))
    if (more := search.add(order)) is not None:
        text = f"one more unit at {study.posts[np.argmax(study.units(more) - study.units(order))].name}"
        found.append(Remedy(kind="unit", text=text, gain=search.score(more) - base))
    if new := range(len(study.posts), len(wider.posts)):
        sites = Sample(wider, sample.stream, sample.scored)
        gains = {site: sites.score({**orders, shift: np.insert(order, len(order) // 2, site)}) - base for site in new}
        post = wider.posts[max(gains, key=gains.__getitem__)]
        text = f"a new post, with one unit, at {post.name}"
        found.append(Remedy(kind="post", text=text, gain=max(gains.values()), lon=post.lon, lat=post.lat))
    return tuple(sorted((remedy for remedy in found if remedy.gain >= 5e-4), key=lambda remedy: -remedy.gain))


def _explained(study: Study, result: RequirementResult, remedies: bool) -> RequirementResult:
    """Only the ceiling may say that a requirement cannot be met."""
    share, ceiling = result.measure == "share", result.ceiling
    if result.measure == "mean_minutes" and result.figure is None:
        return replace(result, explanation=f"{result.label} has no mean, since no unit can reach some of its calls.")
    if ceiling is None or (ceiling >= result.target if share else ceiling <= result.target):
        return result
    best, needed = (
        shown_share(each, result.target) if share else f"{each:.1f} minutes" for each in (ceiling, result.target)
    )
    text = (
        f"No fleet can meet {result.label}: with a unit always free at every post it would be {best}, against {needed}."
    )
    clause = next(
        each for each in clauses_of(study) if (each.requirement.name, each.zone) == (result.name, result.zone)
    )
    if remedies and study.places.are_a_crowd(calls := clause.logged(study)):
        node, count = np.unique(study.call_node[calls], return_counts=True)
        reach = study.reach(-1, clause.requirement.minutes or clause.requirement.mean_minutes)[node]
        for post in helpful_corners(study, node, count * 1.0, reach, 1):
            wider = study.with_posts([post])
            before, after = (
                np.average(s.nearest(node, s.open_posts)[1] <= reach, weights=count) for s in (study, wider)
            )
            text += f" The new post that would help most is at {post.name}: "
            text += f"it brings {after:.1%} of those calls in reach, from {before:.1%}."
    return replace(result, explanation=text)


def _explain(study: Study, shifts: Sequence[ShiftPlan]) -> str:
    standard = study.config.standard
    calls = np.array([shift.calls_scored for shift in shifts])

    def mean(values: Sequence[float]) -> float:
        return float(np.average(values, weights=calls))

    on_time, ceiling = mean([s.on_time for s in shifts]), mean([s.ceiling for s in shifts])
    where = f"In {shifts[0].name}" if len(shifts) == 1 else f"In the {len(shifts)} shifts that do not meet the target"
    figure, best = (shown_share(share, standard.share) for share in (on_time, ceiling))
    parts = [f"{where}, {figure} of calls are reached {within(standard)}, against {target(standard)}."]
    if ceiling < standard.share:
        parts.append(f"More ambulances cannot close the gap: with one always free at every post it would be {best}.")
    else:
        parts.append(f"With an ambulance always free at every post it would be {best}.")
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
