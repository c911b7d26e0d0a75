"""The [triage] and [attendance] sections."""

from typing import Literal

from pydantic import Field

from planner.config.base import Section


class TriageSettings(Section):
    pass


class AttendanceSettings(Section):
    procedure: Literal["attended", "older"] = "attended"
    acknowledge_minutes: float = Field(default=10, gt=0, le=120)
    reset: str = Field(default="06:00", pattern=r"^([01][0-9]|2[0-3]):[0-5][0-9]$")
    # In the replay: how soon a station that failed to answer reports back. Default: not before the reset.
    back_after_hours: float | None = Field(default=None, ge=0, le=24)
