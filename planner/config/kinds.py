"""The sections that say which units go to which calls: [kinds], [[responses]] and [survival]."""

import re
from collections.abc import Iterable, Mapping
from typing import Annotated, Any

from pydantic import Field, ValidationError, field_validator

from planner.config.base import File, Labels, Minutes, Section, as_list, first_fault
from planner.config.tables import Listing
from planner.errors import suggest

MOST_KINDS = 8
MOST_SENT = 12  # units, by one response
MOST_RESPONSES = 500
Reserve = Annotated[int, Field(ge=0, le=1000, strict=True)]


class KindSettings(Section):
    cost: float = Field(default=1.0, gt=0, le=1000, strict=True)  # of a unit-hour
    log: Listing = Field(default_factory=dict)  # its rows
    transports: bool = True
    busy_minutes: Annotated[Minutes, Field(gt=0)] | None = None  # from dispatch to clear
    deployment: File | None = None  # with one, it is neither planned nor costed


class CallChoice(Section):
    """Calls with one of the priorities and one of the codes. A list that is left out takes all."""

    priorities: Labels = ()
    codes: Labels = ()  # a last * stands for any ending


class Response(CallChoice):
    send: tuple[tuple[str, ...], ...] = ()  # for each unit, the kinds that will do; by default what the log shows
    prefer_minutes: Minutes = 0
    keep_free: Reserve | dict[str, Reserve] = 0  # one number holds for every kind

    @field_validator("send", mode="before")
    @classmethod
    def _units(cls, value: Any) -> Any:
        units = [as_list(unit) for unit in as_list(value)]
        if not all(unit and all(isinstance(kind, str) for kind in unit) for unit in units):
            raise ValueError(f'{value!r} is not a list of units. Write it like ["als", "engine"] or [["bls", "als"]]')
        if len(units) > MOST_SENT:
            raise ValueError(f"it has {len(units)} units. Send at most {MOST_SENT}")
        return [list(dict.fromkeys(unit)) for unit in units]

    @field_validator("keep_free", mode="before")
    @classmethod
    def _counts(cls, value: Any) -> Any:
        counts = value.values() if isinstance(value, dict) else [value]
        if any(type(count) is not int or not 0 <= count <= 1000 for count in counts):
            raise ValueError(f"{value!r} is not a number of units. Write it like 2, or {{ als = 2 }}")
        return value

    def reserve(self, kind: str) -> int:
        """A unit of that kind goes only while more than so many are free."""
        return self.keep_free if isinstance(self.keep_free, int) else self.keep_free.get(kind, 0)


class SurvivalSettings(CallChoice):
    arrests_per_year: float = Field(gt=0, le=1e7, strict=True)


def checked_kinds(kinds: Mapping[str, KindSettings]) -> Mapping[str, KindSettings]:
    if len(kinds) > MOST_KINDS:
        raise ValueError(f"there are {len(kinds)} kinds of unit. Join them into at most {MOST_KINDS}")
    for name in kinds:
        if not re.fullmatch(r"\w[\w-]{0,29}", name):
            raise ValueError(f"{name!r} cannot name a kind. Use up to 30 letters, digits, _ and -, such as als")
    if len({name.casefold() for name in kinds}) < len(kinds):
        raise ValueError("two kinds differ only in capitals. Rename one")
    if kinds and all(kind.deployment for kind in kinds.values()):
        raise ValueError("every kind has a deployment, so none is planned. Give one's under [posts] deployment instead")
    return kinds


def checked_responses(tables: Any, kinds: Mapping[str, KindSettings] | None) -> tuple[Response, ...]:
    """A fault says which of the tables has it. `kinds` is None where they have a fault of their own."""
    if not isinstance(tables, list | tuple):
        raise ValueError("is a list of tables. Head each with [[responses]], in double brackets")
    if len(tables) > MOST_RESPONSES:
        raise ValueError(f"there are {len(tables)}. Join those that send the same units, into at most {MOST_RESPONSES}")
    responses = []
    for number, table in enumerate(tables, 1):
        try:
            response = Response.model_validate(table)
            if kinds is not None:
                reserved = response.keep_free if isinstance(response.keep_free, dict) else ()
                check_kind_names([*(kind for unit in response.send for kind in unit), *reserved], kinds)
        except ValidationError as error:
            raise ValueError(f"in number {number}, {first_fault(error, Response)}") from None
        except ValueError as error:
            raise ValueError(f"in number {number}, {error}") from None
        responses.append(response)
    return tuple(responses)


def check_kind_names(names: Iterable[str], kinds: Mapping[str, KindSettings]) -> None:
    for name in (name for name in names if name not in kinds):
        remedy = suggest(name, kinds) if kinds else f"Declare it as [kinds.{name}]"
        raise ValueError(f"there is no kind {name!r}. {remedy}")
