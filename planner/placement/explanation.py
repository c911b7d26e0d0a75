"""Why a target is not met, in words. Only the ceiling may say that it cannot be."""

from collections.abc import Callable, Sequence

import numpy as np

from planner.evaluation.clauses import clauses_of
from planner.evaluation.summary import target, within
from planner.model.plan import Plan, ShiftPlan
from planner.model.verdict import RequirementResult, shown_share
from planner.model.withheld import WHY_WITHHELD
from planner.placement.corners import helpful_corners
from planner.replay.timing import ALL_WEEK
from planner.study import Study
from planner.tuning.placement import Advice


def explain_plan(study: Study, plan: Plan, missed: Sequence[ShiftPlan]) -> str:
    """`missed` are its shifts that do not meet the target. Its requirements have their own explanations."""
    sentences = []
    if plan.budget is not None and not plan.met:
        whose = "today's " if plan.today and plan.today.cost_per_week == plan.budget else ""
        amount = f"{whose or 'a '}cost of {plan.budget:,.0f}" if plan.kinds else f"{whose}{plan.budget:,.0f} unit-hours"
        sentences.append(f"The plan is the best use found of {amount} a week.")
    if missed:
        sentences.append(explain_shifts(study, missed))
    sentences += [result.explanation for result in plan.requirements if result.explanation]
    return " ".join(sentences)


def explain_shifts(study: Study, shifts: Sequence[ShiftPlan]) -> str:
    """Of one or more that miss the target, together."""
    standard = study.config.standard
    on_time = _mean(shifts, lambda shift: shift.on_time)
    ceiling = _mean(shifts, lambda shift: shift.ceiling)
    where = f"In {shifts[0].name}" if len(shifts) == 1 else f"In the {len(shifts)} shifts that do not meet the target"
    figure, best = shown_share(on_time, standard.share), shown_share(ceiling, standard.share)
    sentences = [f"{where}, {figure} of calls are reached {within(standard)}, against {target(standard)}."]
    if ceiling < standard.share:
        sentences.append(
            f"More ambulances cannot close the gap: with one always free at every post it would be {best}."
        )
    else:
        sentences.append(f"With an ambulance always free at every post it would be {best}.")
    if causes := _causes(study, shifts):
        sentences.append(f"Of every 100 calls, {(1 - on_time) * 100:.1f} are late: {'; '.join(causes)}.")

    busiest = max(shifts, key=lambda shift: shift.calls_scored)
    scope = f" in {busiest.name}, the busiest of these shifts," if len(shifts) > 1 else ""
    if busiest.unreached:
        largest = busiest.unreached[: Advice.NAMED_AREAS]
        areas = ", ".join(f"{area.direction} of {area.post_id} ({area.share:.1%})" for area in largest)
        reachable = f"With every post staffed, {busiest.reachable:.1%} of calls{scope} are in reach"
        sentences.append(f"{reachable}; the largest pockets of the rest lie {areas}.")
    if busiest.remedies:
        remedies = ", then ".join(f"{remedy.text} (+{remedy.gain * 100:.1f} points)" for remedy in busiest.remedies)
        sentences.append(f"What would help most{scope} is {remedies}.")
    return " ".join(sentences)


def _mean(shifts: Sequence[ShiftPlan], figure: Callable[[ShiftPlan], float]) -> float:
    return float(np.average([figure(shift) for shift in shifts], weights=[shift.calls_scored for shift in shifts]))


def _causes(study: Study, shifts: Sequence[ShiftPlan]) -> list[str]:
    """Of lateness, in calls of every 100, the largest first."""
    delay = _mean(shifts, lambda shift: study.timing.typical_delay(study.shift_index(shift.name)))
    wheels = f"the time before wheels roll (typically {delay:.1f} minutes; with one minute they would be on time)"
    shares = {
        "because the drive from the nearest staffed post takes too long": _mean(shifts, lambda s: s.late.distance),
        f"because of {wheels}": _mean(shifts, lambda s: s.late.delay),
        "because the nearer units are busy or do not answer": _mean(shifts, lambda s: s.late.busy),
    }
    largest_first = sorted(shares, key=lambda cause: -shares[cause])
    return [f"{shares[cause] * 100:.1f} {cause}" for cause in largest_first if shares[cause] >= Advice.WORTH_SAYING]


def explain_requirement(study: Study, result: RequirementResult, *, new_post: bool) -> str:
    """Of one that is not met; empty where more units could meet it. `new_post` also looks for one that would help."""
    if result.withheld:
        return f"The mean for {result.label} is withheld, since {WHY_WITHHELD[result.withheld]}."
    if result.measure == "mean_minutes" and result.figure is None:
        return f"{result.label} has no mean, since no unit can reach some of its calls."
    if result.ceiling is None:
        return ""
    if result.measure == "share":
        is_attainable = result.ceiling >= result.target
        best, needed = shown_share(result.ceiling, result.target), shown_share(result.target, result.target)
    else:
        is_attainable = result.ceiling <= result.target
        best, needed = f"{result.ceiling:.1f} minutes", f"{result.target:.1f} minutes"
    if is_attainable:
        return ""
    text = (
        f"No fleet can meet {result.label}: with a unit always free at every post it would be {best}, against {needed}."
    )
    return text + _best_new_post(study, result) if new_post else text


def _best_new_post(study: Study, result: RequirementResult) -> str:
    (clause,) = (c for c in clauses_of(study) if c.requirement.name == result.name and c.zone == result.zone)
    calls = clause.logged(study)
    if not study.places.are_a_crowd(calls):
        return ""
    node, count = np.unique(study.call_node[calls], return_counts=True)
    reach = study.reach(ALL_WEEK, clause.requirement.minutes or clause.requirement.mean_minutes)[node]
    if not (posts := helpful_corners(study, node, count.astype(float), reach, 1)):
        return ""

    def in_reach(of: Study) -> float:
        return float(
            np.average(of.least_reach_minutes(node, of.open_posts & of.stands(clause.clock)) <= reach, weights=count)
        )

    before, after = in_reach(study), in_reach(study.with_posts(posts))
    return (
        f" The new post that would help most is at {posts[0].name}: "
        f"it brings {after:.1%} of those calls in reach, from {before:.1%}."
    )
