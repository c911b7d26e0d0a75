"""The [roads] section."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from planner.config.base import File, Label, Section
from planner.config.tables import Crs, Day


class RoadSettings(Section):
    """An empty field name says that the file has no such field."""

    path: File | None = None
    place: str | None = Field(default=None, pattern=r"\S")
    layer: Label | None = None
    crs: Crs | None = None
    class_field: str | None = None
    oneway_field: str | None = None
    speed_field: str | None = None
    speed_unit: Literal["kph", "mph"] | None = None
    as_of: Day | None = None
    winter_roads: bool = False
    calibrate: bool | None = None
    speeds_kph: dict[str, Annotated[float, Field(ge=0, le=250, strict=True)]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.path is None) == (self.place is None):
            raise ValueError("the roads need exactly one source. Give either path or place")
        return self
