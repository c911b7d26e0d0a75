"""The rule on bare groups of calls, against trying every few spots."""

from itertools import combinations

import numpy as np
import pytest

from planner.privacy.groups import withheld_groups
from planner.tuning.privacy import Subtraction


def can_isolate(table, spot):
    """Groups by calls. Leaving out the isolated spots' calls lowers the rank."""
    suspects = np.array(list(combinations(np.unique(spot), 4)))
    others = (spot != suspects[:, :, None]).all(axis=1)
    return (np.linalg.matrix_rank(table * others[:, None]) < np.linalg.matrix_rank(table)).any()


@pytest.mark.parametrize("seed", range(40))
def test_each_group_is_shown_exactly_if_it_is_safe_beside_those_before_it(seed):
    random = np.random.default_rng(seed)
    spot = random.permutation(np.r_[np.arange(10), random.integers(10, size=random.integers(12))])
    table = random.random((10, len(spot))) < random.uniform(0.3, 0.9, (10, 1))
    table[:, 0] = True
    shown = []
    for group in range(len(table)):
        if not can_isolate(table[[*shown, group]].astype(float), spot):
            shown.append(group)
    withheld = withheld_groups({group: np.flatnonzero(calls) for group, calls in enumerate(table)}, spot)
    assert sorted(set(range(len(table))) - set(withheld)) == shown


def test_drawn_calls_have_the_spots_of_the_logged_ones_behind_them():
    spot = np.array([-1, -1, 0, 1, 2, 3, 4, 5])
    groups = {"all": np.arange(8), "town": np.array([0, 2, 3, 4, 5, 6]), "home": np.array([1, 7])}
    assert withheld_groups(groups, spot, spot < 0) == {"town": "subtraction", "home": "few_places"}


def test_a_search_that_would_be_too_long_withholds(monkeypatch):
    spot = np.arange(16)
    table = np.random.default_rng(0).random((8, len(spot))) < 0.6
    groups = {group: np.flatnonzero(calls) for group, calls in enumerate(table)}
    searched = withheld_groups(groups, spot)
    monkeypatch.setattr(Subtraction, "MOST_WORK", 0)
    hurried = withheld_groups(groups, spot)
    assert len(hurried) > len(searched)
    assert not can_isolate(np.delete(table, list(hurried), axis=0).astype(float), spot)
