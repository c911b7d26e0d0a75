"""The names of the move-up policies. What each one does is in `planner.simulation.policies`."""

from typing import Literal, TypeAlias

Policy: TypeAlias = Literal["none", "on-clear", "full", "nearby"]
NEARBY_MINUTES = 15.0  # the default; from 12 to 20 served about equally in a synthetic metropolis
