"""The sections that say what to plan for."""

import re
import string
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import Field, field_validator, model_validator

from planner.config.base import File, Minutes, Section, Share, as_list
from planner.errors import suggest
from planner.model.policy import NEARBY_MINUTES, Policy
from planner.model.shifts import DAYS, make_shifts, parse_period, week_table

DEFAULT_HOURS = {
    "morning_rush": "07:00-09:00",
    "business": "09:00-16:00",
    "evening_rush": "16:00-19:00",
    "evening": "19:00-02:00",
    "night": "02:00-07:00",
}
OPTIONAL_LEVERS = ("move_ups", "corners", "delay", "stations", "hours")
DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
UNNAMED = "Study"  # saved plans record this for a study without a name


def name_after(folder: Path) -> str:
    """A study's name from its folder's: "virginia-beach" gives "Virginia Beach"."""
    name = folder.resolve().name.encode(errors="replace").decode()
    words = " ".join(re.split(r"[-_\s]+", name)).strip()
    return (string.capwords(words) if words.islower() else words) or "Ambulance service"


class StudySettings(Section):
    name: str = UNNAMED
    timezone: str | None = None
    seed: int = Field(default=0, ge=0, lt=2**63)
    boundary: File | None = None

    def title(self, folder: Path) -> str:
        """Its name, or else that of the configuration's folder."""
        return self.name if "name" in self.model_fields_set else name_after(folder)

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError(f'{name!r} is not a time zone. Use a name like "America/New_York"') from None
        return name


class StandardSettings(Section):
    minutes: Minutes = Field(default=8, gt=0)
    share: Share = Field(default=0.95, gt=0)
    margin: Share = 0
    clock: Literal["received", "dispatched", "en_route"] = "received"
    delay_minutes: float | Literal["measured"] | None = None
    backup_minutes: Minutes = Field(default=15, gt=0)
    backup_risk: Share = Field(default=0.05, gt=0, lt=1)
    priorities: dict[str, Annotated[Minutes, Field(gt=0)]] = Field(default_factory=dict)

    @field_validator("delay_minutes", mode="before")
    @classmethod
    def _number_or_measured(cls, value: Any) -> Any:
        if value != "measured" and (type(value) not in (int, float) or not 0 <= value <= 1440):
            raise ValueError(f'{value!r} is not a delay. Give minutes from 0 up, or "measured"')
        return value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if isinstance(self.delay_minutes, float) and self.delay_minutes >= self.minutes:
            raise ValueError("delay_minutes leaves no time to drive. Make it less than minutes")
        if self.share + self.margin > 1:
            raise ValueError("share and margin add up to more than 1. Lower one of them")
        return self


class ServiceSettings(Section):
    default_minutes: Minutes = Field(default=60, gt=0)
    return_minutes: Minutes | None = None
    transport_share: Share | None = None
    routine_factor: float = Field(default=1.25, ge=1, le=10, strict=True)
    unavailable_share: Annotated[float, Field(ge=0, le=0.9, strict=True)] | None = None  # of unit-hours
    max_busy_fraction: Annotated[float, Field(gt=0, le=1, strict=True)] | None = None  # of a shift's unit-hours


class MoveUpSettings(Section):
    policy: Policy = "none"
    today: Policy = "none"  # the one under which the log was made
    slack: int = Field(default=0, ge=0, le=1000, strict=True)
    nearby_minutes: float = Field(default=NEARBY_MINUTES, gt=0, le=1000, strict=True)  # at the roads' speeds


class DemandSettings(Section):
    cell_metres: float = Field(default=200, ge=25, le=5000)


class SearchSettings(Section):
    time_limit_seconds: float = Field(default=60, gt=0)
    min_gain: Share = Field(default=0.001, gt=0)


class LeverSettings(Section):
    """For `planner levers`."""

    delay_minutes: Minutes | None = None  # by default, what the log's quickest quarter already does
    stations: int = Field(default=2, ge=0, le=10, strict=True)
    skip: tuple[str, ...] = ()

    @field_validator("skip", mode="before")
    @classmethod
    def _levers(cls, value: Any) -> Any:
        names = [str(name).replace("-", "_") for name in as_list(value)]
        for name in names:
            if name in ("today", "posts"):
                raise ValueError(f"{name!r} cannot be skipped, as every other step builds on it. Take it out")
            if name not in OPTIONAL_LEVERS:
                raise ValueError(f"there is no lever {name!r}. {suggest(name, OPTIONAL_LEVERS)}")
        return names


class ShiftSettings(Section):
    hours: dict[str, str] = Field(default_factory=DEFAULT_HOURS.copy, min_length=1)
    days: dict[str, tuple[str, ...]] = Field(default_factory=dict)

    @property
    def meanings(self) -> dict[str, list[str]]:
        """The shifts that each name stands for: groups of days, then periods, then the shifts themselves."""
        names = {group: [f"{group}_{period}" for period in self.hours] for group in self.days}
        names |= {period: [f"{group}_{period}" for group in self.days] for period in self.hours}
        return names | {shift.name: [shift.name] for shift in make_shifts(self.hours, self.days)}

    @field_validator("hours")
    @classmethod
    def _periods(cls, hours: dict[str, str]) -> dict[str, str]:
        for name, period in hours.items():
            if not name.strip():
                raise ValueError("a shift has no name. Give it one")
            parse_period(period)
        return hours

    @field_validator("days")
    @classmethod
    def _weekdays(cls, groups: dict[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
        for name, days in groups.items():
            if not days or any(day.lower() not in DAYS + DAY_NAMES for day in days):
                raise ValueError(f"{name} = {list(days)} is not a list of days. Use {', '.join(DAYS)}")
        return {name: tuple(day.lower()[:3] for day in days) for name, days in groups.items()}

    @model_validator(mode="after")
    def _apart(self) -> Self:
        shifts = make_shifts(self.hours, self.days)
        week_table(shifts)
        if len({shift.name for shift in shifts}) < len(shifts):
            raise ValueError("two shifts get the same name. Rename a period or a group of days")
        return self
