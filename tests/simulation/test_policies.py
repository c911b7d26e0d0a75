from typing import get_args

from planner.model.policy import Policy
from planner.simulation.policies import POLICIES, full, nearby, on_clear, own_post, policy_named


def test_the_names_the_classes_and_the_codes_agree():
    assert tuple(POLICIES) == get_args(Policy)
    assert [kind.code for kind in POLICIES.values()] == [own_post.CODE, on_clear.CODE, full.CODE, nearby.CODE]
    assert len({kind.code for kind in POLICIES.values()}) == len(POLICIES)


def test_a_slack_counts_only_where_free_units_move():
    assert [policy_named(name, 2).label for name in POLICIES] == [
        "none",
        "on-clear",
        "full, slack 2",
        "nearby, slack 2",
    ]
