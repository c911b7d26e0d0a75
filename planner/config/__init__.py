"""The settings of a study, checked. `planner.inputs.config_file` reads them from TOML."""

from typing import Any

from pydantic import Field, ValidationInfo, field_validator

from planner.config.base import Section
from planner.config.contract import CrewSettings, Requirement, ZoneSettings, checked_requirements
from planner.config.export import ExportSettings, MapSettings
from planner.config.kinds import (
    KindSettings,
    Response,
    SurvivalSettings,
    check_kind_names,
    checked_kinds,
    checked_responses,
)
from planner.config.planning import (
    DemandSettings,
    LeverSettings,
    MoveUpSettings,
    SearchSettings,
    ServiceSettings,
    ShiftSettings,
    StandardSettings,
    StudySettings,
)
from planner.config.policy import AttendanceSettings, TriageSettings
from planner.config.roads import RoadSettings
from planner.config.tables import CallSettings, HospitalSettings, PostSettings


class Config(Section):
    calls: CallSettings
    roads: RoadSettings
    posts: PostSettings
    hospitals: HospitalSettings | None = None
    study: StudySettings = Field(default_factory=StudySettings)
    standard: StandardSettings = Field(default_factory=StandardSettings)
    service: ServiceSettings = Field(default_factory=ServiceSettings)
    move_ups: MoveUpSettings = Field(default_factory=MoveUpSettings)
    shifts: ShiftSettings = Field(default_factory=ShiftSettings)
    zones: ZoneSettings | None = None
    kinds: dict[str, KindSettings] = Field(default_factory=dict)
    responses: tuple[Response, ...] = ()
    requirements: tuple[Requirement, ...] = ()
    survival: SurvivalSettings | None = None
    crews: CrewSettings = Field(default_factory=CrewSettings)
    demand: DemandSettings = Field(default_factory=DemandSettings)
    search: SearchSettings = Field(default_factory=SearchSettings)
    levers: LeverSettings = Field(default_factory=LeverSettings)
    attendance: AttendanceSettings = Field(default_factory=AttendanceSettings)
    triage: TriageSettings = Field(default_factory=TriageSettings)
    export: ExportSettings = Field(default_factory=ExportSettings)
    maps: MapSettings = Field(default_factory=MapSettings)

    @field_validator("kinds")
    @classmethod
    def _kinds(cls, kinds: dict[str, KindSettings]) -> dict[str, KindSettings]:
        return dict(checked_kinds(kinds))

    @field_validator("responses", mode="before")
    @classmethod
    def _responses(cls, tables: Any, info: ValidationInfo) -> tuple[Response, ...]:
        return checked_responses(tables, info.data.get("kinds"))

    @field_validator("requirements", mode="before")
    @classmethod
    def _requirements(cls, tables: Any, info: ValidationInfo) -> tuple[Requirement, ...]:
        requirements = checked_requirements(tables)
        # Faulty [zones] are absent from `info.data`, and have their own error.
        if info.data.get("zones", True) is None and (zoned := [each.name for each in requirements if each.zones]):
            raise ValueError(f"{zoned[0]!r} names zones, but there are none. Add [zones] with the path of their file")
        if "kinds" in info.data:
            check_kind_names([kind for each in requirements for kind in each.by], info.data["kinds"])
        return requirements

    @property
    def judges_shifts(self) -> bool:
        """Whether each shift has the target of [standard]: beside requirements, only if its share is written."""
        return not self.requirements or "share" in self.standard.model_fields_set
