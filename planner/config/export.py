"""The [export] and [maps] sections."""

from pydantic import Field

from planner.config.base import Section


class ExportSettings(Section):
    crs: str | None = None
    fields: dict[str, str] = Field(default_factory=dict)


class MapSettings(Section):
    tiles: str | None = None
