"""One change to a deployment that a search finds best: a further unit, a new station, or a whole plan."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planner.arrays import Ints
from planner.errors import InputError
from planner.evaluation.basis import given_basis
from planner.evaluation.deployments import deploy, deployment_of
from planner.evaluation.judge import Judge
from planner.evaluation.sampler import Sampler
from planner.model.plan import Plan, Staffing
from planner.parallel import on_threads
from planner.placement.limits import post_bounds
from planner.placement.planning import plain_plan
from planner.placement.problems import search_for
from planner.placement.week.first_shares import BudgetTooSmall
from planner.progress import Progress
from planner.replay.deployment import Deployment, saved_posts
from planner.replay.service import Orders
from planner.scenarios.baseline import make_baseline
from planner.scenarios.replanning import Replanner
from planner.scenarios.scenario import Scenario, check_kinds
from planner.scenarios.sites.search import best_sites
from planner.study import Study


class Suggestion(NamedTuple):
    deployment: Deployment | None  # None if nothing would help
    words: str


def best_next_unit(
    study: Study, plan: Plan | Staffing, shifts: Sequence[str], kind: str, progress: Progress
) -> Suggestion:
    """In each of those shifts, or of all. The other units stay."""
    under, orders, _ = deploy(study, plan)
    kind_index = _planned_kind(under, kind)
    judge = Judge(Sampler(under), given_basis(under, orders))

    def with_one_more(shift: int) -> Ints:
        order = orders[shift]
        search = search_for(judge, shift, post_bounds(under, shift).widened_for(order), orders)
        units = int((under.kind_of_post[order] == kind_index).sum())
        return search.finished(search.resize_kind(order, kind_index, units + 1))

    progress("Trying a unit at the most promising posts")
    wanted = [shift for shift in orders if not shifts or under.shifts[shift].name in under.shifts_named(*shifts)]
    if not wanted:
        raise InputError(f"the scenario has no units in {', '.join(shifts)}", "Add the first by hand.")
    found = dict(on_threads(with_one_more, wanted, None))
    shifts_by_post: dict[str, list[str]] = {}
    for shift in wanted:
        for post in np.flatnonzero(under.units(found[shift]) > under.units(orders[shift])):
            shifts_by_post.setdefault(under.posts[post].name, []).append(under.shifts[shift].name)
    if not shifts_by_post:
        return Suggestion(None, "Every open post is at its max_units.")
    places = "; ".join(f"{name} in {', '.join(its_shifts)}" for name, its_shifts in shifts_by_post.items())
    return Suggestion(_with_orders(study, plan, under, orders | found), f"The best next {kind or 'unit'}: {places}.")


def _planned_kind(study: Study, kind: str) -> int:
    if not study.kinds.are_named:
        return 0
    check_kinds(study, [kind], "kind")
    if not study.kinds.planned[index := study.kinds.names.index(kind)]:
        raise InputError(f"the deployment of {kind} is given, so no search places it", "Add one by hand.", where="kind")
    return index


def best_site(study: Study, plan: Plan | Staffing, progress: Progress) -> Suggestion:
    """As `whatif --add-best 1` finds and staffs it: with units from other posts."""
    sites = best_sites(study, plan, 1, progress=progress)
    if not sites:
        return Suggestion(None, "No site for a new station would gain anything with the same unit-hours.")
    (site,) = sites
    replanner = Replanner(make_baseline(study, plan), Scenario(add_posts={site.id: (site.lon, site.lat)}), None)
    deployment = _with_orders(study, plan, replanner.judge.study, replanner.moved(exactly=True))
    words = f"The best site is {site.name}. Its units come from other posts."
    return Suggestion(deployment, f"{words} It was chosen on these calls, which flatters its gain a little.")


def best_plan(study: Study, plan: Plan | Staffing, *, same_cost: bool, progress: Progress) -> Suggestion:
    """With its shifts, policy, posts and closures. Without `same_cost`, the least that meets the target or pays."""
    under, orders, _ = deploy(study, plan)
    shifts = [under.shifts[shift].name for shift in orders]
    try:
        best = plain_plan(under, under.cost(orders) if same_cost else None, None, progress, shifts=shifts)
    except BudgetTooSmall as error:
        reason = "since each shift needs units, and posts keep their min_units"
        return Suggestion(None, f"No plan costs so little. The least is {error.least:,g} a week, {reason}.")
    deployment = deployment_of(study, plan)
    new_orders = {shift.name: shift.posting_order for shift in best.shifts}
    deployment = replace(deployment, posts=(*deployment.posts, *saved_posts(best)), orders=new_orders)
    caution = "That allows for its being fitted to these calls, as the figures beside the map do not."
    return Suggestion(deployment, f"{best.summary} {caution}")


def _with_orders(study: Study, plan: Plan | Staffing, under: Study, orders: Orders) -> Deployment:
    """`under` is the study whose posts the orders number."""
    deployment = deployment_of(study, plan)
    staffed = [under.posts[post] for post in np.unique(np.concatenate(list(orders.values())))]
    by_name = {under.shifts[shift].name: under.ids_of(order) for shift, order in orders.items()}
    return replace(deployment, posts=(*deployment.posts, *staffed), orders=by_name)
