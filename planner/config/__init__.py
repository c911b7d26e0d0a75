"""The settings of a study, checked. `planner.inputs.config_file` reads them from TOML."""

from pydantic import Field

from planner.config.base import Section
from planner.config.export import ExportSettings, MapSettings
from planner.config.planning import (
    DemandSettings,
    MoveUpSettings,
    SearchSettings,
    ServiceSettings,
    ShiftSettings,
    StandardSettings,
    StudySettings,
)
from planner.config.policy import AttendanceSettings, TriageSettings
from planner.config.roads import RoadSettings
from planner.config.tables import CallSettings, PlaceSettings, PostSettings


class Config(Section):
    calls: CallSettings
    roads: RoadSettings
    posts: PostSettings
    hospitals: PlaceSettings | None = None
    study: StudySettings = Field(default_factory=StudySettings)
    standard: StandardSettings = Field(default_factory=StandardSettings)
    service: ServiceSettings = Field(default_factory=ServiceSettings)
    move_ups: MoveUpSettings = Field(default_factory=MoveUpSettings)
    shifts: ShiftSettings = Field(default_factory=ShiftSettings)
    demand: DemandSettings = Field(default_factory=DemandSettings)
    search: SearchSettings = Field(default_factory=SearchSettings)
    attendance: AttendanceSettings = Field(default_factory=AttendanceSettings)
    triage: TriageSettings = Field(default_factory=TriageSettings)
    export: ExportSettings = Field(default_factory=ExportSettings)
    maps: MapSettings = Field(default_factory=MapSettings)
