"""A deployment together with the conditions that it is tried under: what a file in scenarios/ holds."""

from collections.abc import Mapping
from dataclasses import dataclass

from planner.model.plan import Staffing, StaffingWithPolicy
from planner.model.policy import Policy
from planner.model.records import Post

ADJUSTMENT_RANGES = {"demand_percent": (-99, 1000), "delay_minutes": (-60, 60), "busy_minutes": (-240, 600)}


@dataclass(frozen=True, kw_only=True)
class Adjustments:
    """Each is added to what the log shows."""

    demand_percent: float = 0
    delay_minutes: float = 0
    busy_minutes: float = 0  # on every call

    def __bool__(self) -> bool:
        return self != Adjustments()

    @property
    def phrases(self) -> list[str]:
        forms = {
            "demand_percent": "demand {:+zg}%",
            "delay_minutes": "delay {:+zg} min",
            "busy_minutes": "busy time {:+zg} min",
        }
        return [form.format(getattr(self, key)) for key, form in forms.items() if getattr(self, key)]


class SavedScenario(StaffingWithPolicy):
    """To users it is a mapping of shift to post id to units, which remembers the rest."""

    def __init__(
        self,
        staffing: Staffing,
        *,
        policy: Policy,
        slack: int | None,
        posts: tuple[Post, ...],
        orders: Mapping[str, tuple[str, ...]],
        closed: Mapping[str, tuple[str, ...]],
        adjustments: Adjustments,
    ) -> None:
        super().__init__(staffing, policy=policy)
        self.slack = slack  # by default the study's
        self.posts = posts  # corners and new ones
        self.orders = orders  # of the plan that it started from; they need not fit its units
        self.closed = closed
        self.adjustments = adjustments
