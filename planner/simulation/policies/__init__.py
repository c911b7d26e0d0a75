"""The move-up policies, a file for each. docs/searches.md has the steps for adding one.

A file holds the policy's class, which tells the searches and the outputs what they need, and its compiled steps.
Numba cannot cache a function that is passed as a value, so the three hooks below choose the steps by a code.
"""

from typing import Protocol

from planner.compiled import step
from planner.model.plan import Plan
from planner.model.policy import NEARBY_MINUTES, Policy
from planner.simulation.policies import full, nearby, on_clear, own_post
from planner.simulation.policies.base import MoveUpPolicy
from planner.simulation.policies.full import Full
from planner.simulation.policies.nearby import Nearby
from planner.simulation.policies.on_clear import OnClear
from planner.simulation.policies.own_post import OwnPost
from planner.simulation.roster import Roster
from planner.simulation.state import Fleet, Record, Rules, which

__all__ = ["POLICIES", "Full", "MoveUpPolicy", "Nearby", "OwnPost", "policy_named", "policy_of"]

POLICIES: dict[Policy, type[MoveUpPolicy]] = {policy.name: policy for policy in (OwnPost, OnClear, Full, Nearby)}


def policy_named(name: Policy, slack: int = 0, nearby_minutes: float = NEARBY_MINUTES) -> MoveUpPolicy:
    """A setting is dropped where it means nothing, so that policies which act alike are equal."""
    kind = POLICIES[name]
    return kind(slack if kind.moves_free_units else 0, nearby_minutes if kind.limits_moves else NEARBY_MINUTES)


class NamesPolicy(Protocol):
    """A plan, a what-if, crews or any other result."""

    @property
    def policy(self) -> Policy: ...

    @property
    def slack(self) -> int: ...


def policy_of(result: NamesPolicy) -> MoveUpPolicy:
    """Only a plan is replayed again, so only a plan records `nearby_minutes`."""
    nearby_minutes = result.nearby_minutes if isinstance(result, Plan) else NEARBY_MINUTES
    return policy_named(result.policy, result.slack, nearby_minutes)


@step
def _policy(rules: Rules, fleet: Fleet) -> int:
    return rules.policy[which(rules.needs, fleet.counts[0].kind)]


@step
def _moves_up(code: int) -> bool:
    return code in (full.CODE, nearby.CODE)


@step
def start_shift(rules: Rules, roster: Roster, fleet: Fleet, ended: int, now: float) -> None:
    """Bring units on and off duty. `counts.shift` is already the new shift."""
    if _policy(rules, fleet) == own_post.CODE:
        own_post.start_shift(roster, fleet, ended, now)
    else:
        on_clear.start_shift(roster, fleet, ended, now)
    if _moves_up(_policy(rules, fleet)):
        full.forget_order(roster, fleet, ended)


@step
def post_on_clearing(rules: Rules, roster: Roster, fleet: Fleet, unit: Record) -> int:
    """Where a unit that has cleared goes; `NOBODY` if the shift has no place for it."""
    if _policy(rules, fleet) == own_post.CODE:
        return own_post.post_on_clearing(roster, fleet, unit)
    if _policy(rules, fleet) == nearby.CODE:
        return nearby.post_on_clearing(rules, roster, fleet, unit)
    return on_clear.post_on_clearing(rules, roster, fleet, unit)


@step
def moves_free_units(rules: Rules) -> bool:
    """Whether `after_event` does anything, for any kind."""
    found = False
    for code in rules.policy:
        found |= _moves_up(code)
    return found


@step
def after_event(rules: Rules, roster: Roster, fleet: Fleet, now: float) -> None:
    """Move free units. It is called after every event, once the waiting calls have been served."""
    if _policy(rules, fleet) == full.CODE:
        full.move_up(rules, roster, fleet, now)
    elif _policy(rules, fleet) == nearby.CODE:
        nearby.move_up(rules, roster, fleet, now)
