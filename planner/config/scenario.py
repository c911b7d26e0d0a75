"""The keys of a scenario's file, which are also those that the workbench's pages send."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from planner.config.base import Labels, Section
from planner.model.policy import Policy
from planner.model.records import Post
from planner.model.saved_scenario import ADJUSTMENT_RANGES, Adjustments, SavedScenario

FORMAT = 1
MOST_POSTS = 500  # besides the stations
Name = Annotated[str, Field(min_length=1, max_length=300)]
Units = Annotated[int, Field(ge=0, le=1000, strict=True)]


def _adjustment(key: str) -> Any:
    least, most = ADJUSTMENT_RANGES[key]
    return Field(default=0, ge=least, le=most, strict=True)


class ScenarioPost(Section):
    lon: float = Field(ge=-180, le=180)
    lat: float = Field(ge=-90, le=90)
    kind: Literal["added", "corner"] = "added"
    name: str = Field(default="", max_length=300)  # by default its id


class ScenarioSettings(Section):
    """Tables are by shift. With [kinds], an id is like "14:als"."""

    format: int = FORMAT
    name: str = Field(default="", max_length=120)
    policy: Policy = "none"
    slack: Annotated[int, Field(ge=0, le=1000, strict=True)] | None = None
    demand_percent: float = _adjustment("demand_percent")
    delay_minutes: float = _adjustment("delay_minutes")
    busy_minutes: float = _adjustment("busy_minutes")
    posts: dict[Name, ScenarioPost] = Field(default_factory=dict, max_length=MOST_POSTS)
    closed: dict[str, Labels] = Field(default_factory=dict)
    units: dict[str, dict[str, Units]]
    order: dict[str, Labels] = Field(default_factory=dict)

    @field_validator("format")
    @classmethod
    def _known(cls, version: int) -> int:
        if version != FORMAT:
            raise ValueError(f"this planner reads scenarios of format {FORMAT}. Upgrade ems-planner")
        return version

    @property
    def scenario(self) -> SavedScenario:
        posts = (Post(key, post.name or key, post.lon, post.lat, kind=post.kind) for key, post in self.posts.items())
        return SavedScenario(
            self.units,
            policy=self.policy,
            slack=self.slack,
            posts=tuple(posts),
            orders=self.order,
            closed=self.closed,
            adjustments=Adjustments(**{key: getattr(self, key) for key in ADJUSTMENT_RANGES}),
        )
