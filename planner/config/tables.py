"""The [calls] and [posts] sections."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from planner.config.base import File, Files, Label, Section, as_list


class CallColumns(Section):
    id: str | None = None
    received: str | None = None
    dispatched: str | None = None
    en_route: str | None = None
    on_scene: str | None = None
    left_scene: str | None = None
    at_hospital: str | None = None
    cleared: str | None = None
    lon: str | None = None
    lat: str | None = None
    location: str | None = None
    address: str | None = None
    priority: str | None = None
    code: str | None = None
    unit: str | None = None
    station: str | None = None


class CallSettings(Section):
    path: Files
    crs: str | None = None
    day_first: bool | None = None
    ignore_offsets: bool = False
    priority_order: tuple[Label, ...] = ()
    address_points: File | None = None
    columns: CallColumns = CallColumns()
    keep: dict[str, Annotated[tuple[Label, ...], BeforeValidator(as_list)]] = Field(default_factory=dict)


class PostColumns(Section):
    id: str | None = None
    name: str | None = None
    lon: str | None = None
    lat: str | None = None
    location: str | None = None
    min_units: str | None = None
    max_units: str | None = None
    response_rate: str | None = None


class PostSettings(Section):
    path: File
    crs: str | None = None
    street_corners: bool = False
    columns: PostColumns = PostColumns()
