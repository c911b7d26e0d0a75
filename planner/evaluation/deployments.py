"""From whatever a user gives as a plan to one `Deployment`. Every command comes through here, so each gets the same.

| Given | Its move-up policy |
|---|---|
| A saved plan that followed `[move_ups] policy` | That key as it is now, with a warning if it has changed |
| Any other saved plan, such as a what-if's from today's deployment | Its own |
| `today`, or a table with a column `move_ups` | `[move_ups] today`, or that column |
| A saved scenario | Its own |
| Any other table or mapping | Today's policy if it has today's units, and else `[move_ups] policy` |
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from planner.arrays import Ints
from planner.errors import InputError
from planner.evaluation.posting_order import posting_order
from planner.evaluation.saved_scenarios import check_posts, closures, mended_order
from planner.model.plan import Plan, Staffing, StaffingWithPolicy
from planner.model.records import Note, Post
from planner.model.saved_scenario import Adjustments, SavedScenario
from planner.network.corners import corner_with_id
from planner.replay.deployment import Deployment, saved_posts
from planner.replay.service import Orders
from planner.simulation.policies import MoveUpPolicy, policy_named, policy_of
from planner.study import Study

MOVED_METRES = 50  # a station that lies farther from where a plan had it is worth a warning
ADJUSTED = "The scenario changes more than its units: "


class Deployed(NamedTuple):
    study: Study  # under the deployment, with the warnings among its notes
    orders: dict[int, Ints]
    warnings: tuple[Note, ...]


def deploy(
    study: Study, plan: Plan | Staffing, policy: MoveUpPolicy | None = None, *, fitted: Study | None = None
) -> Deployed:
    """Make a plan ready to replay, under its own policy unless another is given.

    `fitted` is the study with the plan's `further_posts`, where that is at hand.
    """
    fitted = fitted_to(fitted or study, plan)
    deployment = deployment_of(fitted, plan, policy)
    under = fitted.under(deployment)
    warnings = (
        *_policy_warnings(study, plan, deployment.policy),
        *_moved_stations(under, deployment),
        *_guessed_corners(study, plan),
        *_adjustment_warnings(deployment.adjustments),
        *_dropped_adjustments(plan),
    )
    return Deployed(under.with_notes(*warnings), under.orders_of(deployment), warnings)


def deployment_of(study: Study, plan: Plan | Staffing, policy: MoveUpPolicy | None = None) -> Deployment:
    """A shift keeps its saved posting order, and gets one if it has none. A plan that does not fit is refused."""
    plan = with_kinds(study, plan)
    study = fitted_to(study, plan)
    policy = policy or _its_policy(study, plan)
    orders = {
        study.shifts[shift].name: _order(study, plan, shift, units, policy)
        for shift, units in study.units_by_shift(staffing_in(plan)).items()
    }
    if isinstance(plan, Plan):
        return Deployment(posts=saved_posts(plan), orders=orders, policy=policy, closed=plan.closed)
    ids = dict.fromkeys(post_id for units in plan.values() for post_id in units)
    posts = tuple(study.posts[study.post_index(post_id)] for post_id in ids)
    if not isinstance(plan, SavedScenario):
        return Deployment(posts=posts, orders=orders, policy=policy)
    closed = closures(study, plan)
    return Deployment(
        posts=(*posts, *plan.posts), orders=orders, policy=policy, closed=closed, adjustments=plan.adjustments
    )


def _order(study: Study, plan: Plan | Staffing, shift: int, units: Ints, policy: MoveUpPolicy) -> tuple[str, ...]:
    name = study.shifts[shift].name
    saved: Sequence[str] = ()
    if isinstance(plan, Plan):
        saved = next(each.posting_order for each in plan.shifts if each.name == name)
    elif isinstance(plan, SavedScenario):
        saved = plan.orders.get(name, ())
    staffed = study.ids_of(np.repeat(np.arange(len(units)), units))
    order = tuple(post_id for post_id in saved if post_id in staffed)
    is_edited = isinstance(plan, SavedScenario) and sorted(saved) != sorted(staffed)
    if sorted(order) == sorted(staffed) and not (is_edited and policy.keeps_posts):
        return order
    fresh = study.ids_of(posting_order(study, shift, units))
    if not is_edited or policy.keeps_posts:
        return fresh
    by_kind = [
        mended_order(*([key for key in keys if study.split_id(key)[1] == kind] for keys in (order, fresh)))
        for kind in study.kinds.names
    ]
    return tuple(chain(*by_kind))


def further_posts(study: Study, plan: Plan | Staffing) -> list[Post]:
    """The corners and added posts that the plan brings along."""
    if isinstance(plan, Plan):
        return [post for post in saved_posts(plan) if post.kind != "station"]
    own = list(plan.posts) if isinstance(plan, SavedScenario) else []
    known = {post.id for post in own}
    named = [key for units in plan.values() for key in units if study.split_id(key)[0] not in known]
    return [*own, *corners_named(study, named)]


def fitted_to(study: Study, plan: Plan | Staffing) -> Study:
    """The study with every post of the plan. Raises `InputError` if the plan cannot be one of this study."""
    plan = with_kinds(study, plan)
    if isinstance(plan, SavedScenario):
        check_posts(study, plan)
    study = study.with_saved_posts(further_posts(study, plan))
    for shift in plan.shifts if isinstance(plan, Plan) else ():
        if shift.shift != study.shifts[study.shift_index(shift.name)]:
            remedy = "Use the configuration that the plan was made with, or plan again."
            raise InputError(f"the plan's shift {shift.name!r} has other hours than the study's", remedy)
    by_shift = study.units_by_shift(staffing_in(plan)).values()
    if not any(units.any() for units in by_shift) or any((units < 0).any() for units in by_shift):
        raise InputError("the plan has no units, or a negative number", "Give a post at least one unit.")
    return study


def with_kinds(study: Study, plan: Plan | Staffing) -> Plan | Staffing:
    """A mapping by stand, with the units of any given kind that it leaves out. A plan must have the study's kinds."""
    if isinstance(plan, Plan):
        saved = {post.unit_kind or "" for shift in plan.shifts for post in shift.posts}
        if unknown := sorted(saved - set(study.kinds.names)):
            cause = f"the plan has units of the kind {unknown[0]!r}" if unknown[0] else "the plan has no kinds of unit"
            remedy = "Use the configuration that it was made with, or plan again."
            raise InputError(f"{cause}, unlike the study's [kinds]", remedy)
        return plan
    if not study.kinds.are_named:
        return plan
    staffing = {shift: {study.stand_id(key): count for key, count in units.items()} for shift, units in plan.items()}
    mentioned = {study.split_id(key)[1] for units in staffing.values() for key in units}
    for shift, units in staffing.items():
        units |= {key: n for key, n in study.given.get(shift, {}).items() if study.split_id(key)[1] not in mentioned}
    return plan.with_units(staffing) if isinstance(plan, StaffingWithPolicy) else staffing


def staffing_in_full(study: Study, orders: Orders) -> Staffing:
    """A given kind that has no unit left is written with 0, or `with_kinds` would put its units back."""
    staffing = study.staffing_of(orders)
    gone = {name for name, hours in zip(study.kinds.names, study.hours_by_kind(orders), strict=True) if not hours}
    return {
        shift: {**units, **{key: 0 for key in study.given.get(shift, {}) if study.split_id(key)[1] in gone}}
        for shift, units in staffing.items()
    }


def corners_named(study: Study, ids: list[str]) -> list[Post]:
    """The junctions with those ids that are not among the study's posts: another log chooses other corners."""
    if not study.config.posts.street_corners:
        return []
    known = {post.id for post in study.posts}
    corners = (
        corner_with_id(study.network, post_id, study.posts) or _corner_by_number(study, post_id)
        for post_id in dict.fromkeys(study.split_id(key)[0] for key in ids)
        if post_id not in known
    )
    return [corner for corner in corners if corner is not None]


def _corner_by_number(study: Study, post_id: str) -> Post | None:
    """Tables from earlier releases number the chosen corners of one name in turn: "A & B", "A & B (2)", and so on."""
    numbered = re.fullmatch(r"(.*) \((\d{1,3})\)", post_id)
    name, number = (numbered[1], int(numbered[2])) if numbered else (post_id, 1)
    namesakes = [post for post in study.posts if post.kind == "corner" and post.id.startswith(f"{name} (")]
    if not 1 <= number <= len(namesakes):
        return None
    return replace(namesakes[number - 1], id=post_id, name=post_id)


def staffing_in(plan: Plan | Staffing) -> Staffing:
    return plan.deployment if isinstance(plan, Plan) else plan


def has_todays_units(study: Study, staffing: Staffing) -> bool:
    """In every shift that it lists."""
    if (today := study.today) is None:
        return False
    by_stand = staffing_in(with_kinds(study, staffing))
    staffed = {shift: {post: n for post, n in units.items() if n} for shift, units in by_stand.items()}
    return all(units == today[shift] for shift, units in staffed.items())


def _its_policy(study: Study, plan: Plan | Staffing) -> MoveUpPolicy:
    if isinstance(plan, Plan):
        return study.policy if _followed_the_study(plan) else policy_of(plan)
    if isinstance(plan, SavedScenario) and plan.slack is not None:
        return policy_named(plan.policy, plan.slack, study.config.move_ups.nearby_minutes)
    if isinstance(plan, StaffingWithPolicy):
        return study.policy_named(plan.policy)
    if study.policy != study.todays_policy and has_todays_units(study, plan):
        return study.todays_policy
    return study.policy


def _followed_the_study(plan: Plan) -> bool:
    """The first release had no such setting, and its plans all did."""
    settings = plan.settings.get("move_ups")
    return not isinstance(settings, dict) or settings.get("policy") == plan.policy


def _policy_warnings(study: Study, plan: Plan | Staffing, policy: MoveUpPolicy) -> list[Note]:
    if isinstance(plan, Plan):
        if policy == policy_of(plan):
            return []
        text = (
            f"The plan was made under the move-up policy '{policy_of(plan).exact_label}', and is replayed under "
            f"'{policy.exact_label}'. Its figures will differ from those that it was saved with."
        )
        return [Note("warning", text)]
    assumed = not isinstance(plan, StaffingWithPolicy) and policy == study.policy
    if not assumed or policy == study.todays_policy or study.today is None or has_todays_units(study, plan):
        return []
    text = (
        f"The deployment names no move-up policy, and is replayed under the study's, '{policy.label}'. Today's units "
        f"follow '{study.todays_policy.label}'. To choose, give its table a column move_ups."
    )
    return [Note("warning", text)]


def _guessed_corners(study: Study, plan: Plan | Staffing) -> list[Note]:
    """A table has no positions, and a serial number stood for another junction under another log."""
    if isinstance(plan, Plan | SavedScenario):
        return []
    corners = corners_named(study, [post_id for units in plan.values() for post_id in units])
    guessed = [corner for corner in corners if corner_with_id(study.network, corner.id, study.posts) is None]
    if not guessed:
        return []
    id_at = {(post.lon, post.lat): post.id for post in study.posts}
    meanings = "; ".join(f"'{corner.id}' as '{id_at[corner.lon, corner.lat]}'" for corner in guessed)
    text = (
        f"Several junctions have these names, and the table does not say which it means. They are read as an earlier "
        f"release numbered them, which is right only with the same log and settings: {meanings}."
    )
    return [Note("warning", text)]


def _adjustment_warnings(adjustments: Adjustments) -> list[Note]:
    text = f"{ADJUSTED}{', '.join(adjustments.phrases)}."
    return [Note("warning", text)] if adjustments else []


def _dropped_adjustments(plan: Plan | Staffing) -> list[Note]:
    """A plan that was exported from a scenario has them only as a note."""
    notes = plan.notes if isinstance(plan, Plan) else ()
    text = "The plan was saved from a scenario, and is replayed without its conditions: {} Give its .toml to keep them."
    return [Note("warning", text.format(n.text.removeprefix(ADJUSTED))) for n in notes if n.text.startswith(ADJUSTED)]


def _moved_stations(study: Study, deployment: Deployment) -> list[Note]:
    moved = []
    for saved in deployment.posts:
        now = study.posts[study.post_index(saved.id)]
        was_at, is_at = study.network.to_xy(np.array([saved.lon, now.lon]), np.array([saved.lat, now.lat]))
        if (metres := float(np.hypot(*(is_at - was_at)))) > MOVED_METRES:
            moved.append(f"{saved.site_id} ({metres:,.0f} m)")
    if not moved:
        return []
    listed = ", ".join(dict.fromkeys(moved))
    text = f"These stations have moved since the plan was made, and are replayed where they are now: {listed}."
    return [Note("warning", text)]
