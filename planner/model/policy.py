"""The names of the move-up policies. What each one does is in `planner.simulation.policies`."""

from typing import Literal, TypeAlias

Policy: TypeAlias = Literal["none", "on-clear", "full"]
