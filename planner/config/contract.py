"""The sections that state a contract and the crews that work it: [zones], [[requirements]] and [crews]."""

import re
from datetime import time
from typing import Any, Literal, Self

from pydantic import Field, ValidationError, field_validator, model_validator

from planner.config.base import File, Label, Labels, Section, as_list, first_fault
from planner.model.shifts import DAY_MINUTES, WEEK_MINUTES

EVERY_HOUR = tuple(f"{hour:02}:00" for hour in range(24))


class ZoneSettings(Section):
    path: File
    name_field: str | None = None
    layer: str | None = None  # where the file has several with polygons
    crs: Label | None = None  # where the file states none, or the wrong one


class Requirement(Section):
    """Either `minutes` and `share` are set, or `mean_minutes` is."""

    name: Label = ""  # made from the other keys where none is given
    zones: tuple[str, ...] | Literal["each"] = ()  # judged together; none means all calls
    priorities: Labels = ()  # none means all
    by: Labels = ()  # the first unit of these kinds stops the clock; none means those that transport
    minutes: float | None = None
    share: float | None = None
    mean_minutes: float | None = None
    each_month: float | None = None  # the chance of passing in any one calendar month

    @field_validator("zones", mode="before")
    @classmethod
    def _zone_names(cls, value: Any) -> Any:
        names = as_list(value)
        if any(type(name) not in (str, int) or not str(name).strip() for name in names):
            raise ValueError(f'{value!r} is not a list of zones. Write it like ["Urban", "Rural"], or "each"')
        names = tuple(dict.fromkeys(str(name).strip() for name in names))
        return "each" if [name.casefold() for name in names] == ["each"] else names

    @field_validator("minutes", "mean_minutes", mode="before")
    @classmethod
    def _duration(cls, value: Any) -> Any:
        minutes = value
        if isinstance(value, str) and (found := re.fullmatch(r"(?:0?0:)?(\d{1,4})(?::([0-5]\d))?", value.strip())):
            minutes = int(found[1]) + int(found[2] or 0) / 60
        if value is not None and (type(minutes) not in (int, float) or not 0 < minutes <= DAY_MINUTES):
            remedy = 'Give minutes above 0, such as 9, or minutes and seconds in quotes, such as "8:59"'
            raise ValueError(f"{str(value)!r} is not a response time. {remedy}")
        return minutes

    @field_validator("share", "each_month", mode="before")
    @classmethod
    def _fraction(cls, value: Any) -> Any:
        if value is not None and (type(value) not in (int, float) or not 0 < value <= 1):
            raise ValueError(f"{value!r} is not a share. Write a fraction above 0, such as 0.9 for 90%")
        return value

    @model_validator(mode="after")
    def _one_measure(self) -> Self:
        if self.mean_minutes is not None and (self.minutes, self.share) != (None, None):
            raise ValueError("mean_minutes stands in place of minutes and share. Give each its own [[requirements]]")
        if self.mean_minutes is None and None in (self.minutes, self.share):
            absent = " and ".join(key for key in ("minutes", "share") if getattr(self, key) is None)
            raise ValueError(f"it lacks {absent}. Give minutes with share, or mean_minutes alone")
        if self.each_month == 1:
            raise ValueError("no fleet is certain to pass every month. Set each_month below 1, such as 0.9")
        return self

    @property
    def goal(self) -> str:
        """Such as "90% in 8:59", or "a mean of 7 minutes"."""
        if self.minutes is None or self.share is None:
            return f"a mean of {_clock(self.mean_minutes or 0)}"
        return f"{self.share * 100:g}% in {_clock(self.minutes)}"


def _clock(minutes: float) -> str:
    whole, seconds = divmod(round(minutes * 60), 60)
    return f"{whole}:{seconds:02}" if seconds else f"{whole} minute{'s' * (whole != 1)}"


def checked_requirements(tables: Any) -> tuple[Requirement, ...]:
    """Each with a name of its own. A fault says which of the tables has it."""
    if not isinstance(tables, list | tuple):
        raise ValueError("is a list of tables. Head each with [[requirements]], in double brackets")
    found: dict[str, Requirement] = {}
    for number, table in enumerate(tables, 1):
        named = isinstance(table, dict) and table.get("name")
        which = f"in number {number}" + (f" ({named!r})" if named else "")
        try:
            requirement = Requirement.model_validate(table)
        except ValidationError as error:
            raise ValueError(f"{which}, {first_fault(error, Requirement)}") from None
        name = requirement.name.strip() or _default_name(requirement)
        if name.casefold() in found:
            raise ValueError(f"{which}, the name {name!r} is taken. Give each requirement its own")
        found[name.casefold()] = requirement.model_copy(update={"name": name})
    return tuple(found.values())


def _default_name(requirement: Requirement) -> str:
    zones = "each zone" if requirement.zones == "each" else " and ".join(requirement.zones)
    priorities = f"priority {' and '.join(requirement.priorities)}" if requirement.priorities else ""
    kinds = f"by {' or '.join(requirement.by)}" if requirement.by else ""
    parts = requirement.goal, zones, priorities, kinds, "each month" if requirement.each_month else ""
    name = ", ".join(filter(None, parts))
    return name[0].upper() + name[1:]


class CrewSettings(Section):
    """A start time is a time of day, open on every day of the week."""

    hours: tuple[float, ...] = (12.0,)  # the lengths allowed, rising
    starts: tuple[str, ...] = EVERY_HOUR  # as "06:00", rising
    max_starts: int | None = Field(default=None, ge=1, le=DAY_MINUTES, strict=True)

    @field_validator("hours", mode="before")
    @classmethod
    def _lengths(cls, value: Any) -> Any:
        if not (lengths := as_list(value)):
            raise ValueError("no length is allowed. List at least one, such as [12]")
        for hours in lengths:
            if type(hours) not in (int, float) or not 1 <= hours <= WEEK_MINUTES / 60:
                raise ValueError(f"{hours!r} is not the length of a crew's shift. Give hours from 1 to 168")
            if abs(hours * 60 - round(hours * 60)) > 0.05:
                raise ValueError(f"{hours!r} hours is not a whole number of minutes. Write 8.5 for 8 hours 30")
        return sorted({round(hours * 60) / 60 for hours in lengths})

    @field_validator("starts", mode="before")
    @classmethod
    def _times_of_day(cls, value: Any) -> Any:
        starts = set()
        for start in as_list(value):
            text = start.isoformat() if isinstance(start, time) else str(start).strip()
            if not (found := re.fullmatch(r"([01]?\d|2[0-3]|24(?=:00)):([0-5]\d)(:00)?", text, re.ASCII)):
                raise ValueError(f'{text!r} is not a time of day. Write it like "06:00"')
            starts.add(f"{int(found[1]) % 24:02}:{found[2]}")
        if not starts:
            raise ValueError("no start is allowed. List at least one, or remove the key to allow any whole hour")
        return sorted(starts)
