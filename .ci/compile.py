"""Fill Numba's cache with the replay, for one kind of unit and for several. Else each test worker compiles both."""

from planner import simulate
from tests.tiers import tiered_study
from tests.towns import make_study

simulate(make_study(), {"night": {"M": 2}})
simulate(tiered_study(), {"night": {"M:als": 1, "M:bls": 1}})
