import numpy as np
import pytest

from planner.placement.solver import row_prices

# The first group gives 2 more of the first requirement for 6, and the second 4 more for 20. Any choice meets the other.
GROUP, COST, HOURS = np.array([0, 0, 1, 1]), np.array([1.0, 7, 0, 20]), np.array([1.0, 2, 1, 2])
ROWS = np.array([[0.0, 2, 0, 4], [1, 1, 1, 1]])


@pytest.mark.parametrize(
    ("floor", "budget", "price"),
    [(-1, None, 0), (1, None, 6 / 2), (3, None, 20 / 4), (7, None, 100), (5, 3, 100), (1, 1, 0)],
    ids=["slack", "cheap source", "dear source", "out of reach", "out of budget", "no mix within the budget"],
)
def test_a_requirements_price_is_what_its_next_unit_costs(floor, budget, price):
    assert row_prices(GROUP, COST, ROWS, np.array([floor, 1.0]), 100, HOURS, budget) == pytest.approx([price, 0])
