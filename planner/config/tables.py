"""The [calls], [posts] and [hospitals] sections."""

from datetime import date
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from planner.config.base import File, Files, Label, Section, as_list


def _text_encoding(name: str) -> str:
    try:
        "a".encode(name).decode(name, "replace")
    except (LookupError, ValueError):
        raise ValueError(f'{name!r} is not an encoding. Use a name like "cp1252" or "utf-8"') from None
    return name


def _as_cells(values: Any) -> Any:
    """A log's cells are text, so true and 2.5 mean "true" and "2.5"."""
    return [str(v).lower().removesuffix(".0") if isinstance(v, bool | float) else v for v in as_list(values)]


def _all_or_some(value: Any) -> Any:
    if not isinstance(value, bool) and any(type(each) not in (str, int) for each in as_list(value)):
        raise ValueError(f'{value!r} names no hospitals. Write it like ["Mercy"], or true for all')
    return value if isinstance(value, bool) else as_list(value)


def _epsg_number(value: Any) -> Any:
    return f"EPSG:{value}" if type(value) is int else value


def _day(value: Any) -> str:
    try:
        return date.fromisoformat(str(value)[:10]).isoformat()
    except ValueError:
        raise ValueError(f"{value!r} is not a date. Write it like 2024-03-01") from None


Day = Annotated[str, BeforeValidator(_day)]
Encoding = Annotated[str, AfterValidator(_text_encoding)]
Crs = Annotated[str, BeforeValidator(_epsg_number)]
Listing = dict[str, Annotated[tuple[Label, ...], BeforeValidator(_as_cells)]]  # values, by their column
TimeUnit = Literal["milliseconds", "seconds", "minutes", "hours", "days"]
LonLat = tuple[Annotated[float, Field(ge=-180, le=180)], Annotated[float, Field(ge=-90, le=90)]]


class CallColumns(Section):
    """An empty name says that the log has no such column."""

    id: str | None = None
    date: str | None = None
    received: str | None = None
    dispatched: str | None = None
    en_route: str | None = None
    on_scene: str | None = None
    left_scene: str | None = None
    at_hospital: str | None = None
    cleared: str | None = None
    handling_time: str | None = None
    turnout_time: str | None = None
    travel_time: str | None = None
    attendance_time: str | None = None
    response_time: str | None = None
    task_time: str | None = None
    lon: str | None = None
    lat: str | None = None
    location: str | None = None
    address: str | None = None
    priority: str | None = None
    code: str | None = None
    unit: str | None = None
    station: str | None = None
    disposition: str | None = None
    transported: str | None = None
    destination: str | None = None


class DurationUnits(Section):
    """By default the header and the size of the values tell."""

    handling_time: TimeUnit | None = None
    turnout_time: TimeUnit | None = None
    travel_time: TimeUnit | None = None
    attendance_time: TimeUnit | None = None
    response_time: TimeUnit | None = None
    task_time: TimeUnit | None = None


class CallSettings(Section):
    path: Files
    sheet: Label | None = None
    encoding: Encoding | None = None
    crs: Crs | None = None
    day_first: bool | None = None
    ignore_offsets: bool = False
    priority_order: tuple[Label, ...] = ()
    address_points: File | None = None
    ignore_points: tuple[LonLat, ...] = ()
    columns: CallColumns = CallColumns()
    measured_in: DurationUnits = DurationUnits()
    keep: Listing = Field(default_factory=dict)
    not_emergency: Listing | None = None  # by default these two are recognised
    no_demand: Listing | None = None
    transported: Listing | None = None  # by default the disposition's words tell


class PlaceColumns(Section):
    id: str | None = None
    name: str | None = None
    lon: str | None = None
    lat: str | None = None
    location: str | None = None
    opened: str | None = None
    closed: str | None = None
    status: str | None = None


class PostColumns(PlaceColumns):
    min_units: str | None = None
    max_units: str | None = None
    response_rate: str | None = None
    turnout_minutes: str | None = None


class HospitalColumns(PlaceColumns):
    type: str | None = None
    emergency: str | None = None


class PlaceSettings(Section):
    path: File
    sheet: Label | None = None
    encoding: Encoding | None = None
    crs: Crs | None = None
    as_of: Day | None = None
    columns: PlaceColumns = PlaceColumns()


class PostSettings(PlaceSettings):
    street_corners: bool = False
    exclude_corners: Annotated[tuple[Label, ...], BeforeValidator(as_list)] = ()
    deployment: File | None = None
    added: dict[Annotated[str, Field(pattern=r"\S")], LonLat] = Field(default_factory=dict)  # not yet in the log's time
    columns: PostColumns = PostColumns()


class HospitalSettings(PlaceSettings):
    keep: Annotated[bool | tuple[Label, ...], BeforeValidator(_all_or_some)] = (
        False  # though they have no emergency room
    )
    columns: HospitalColumns = HospitalColumns()
