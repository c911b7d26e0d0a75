"""The [triage] and [attendance] sections."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from planner.config.base import File, Label, Minutes, Section, Share, as_list
from planner.config.kinds import KindSettings, Response, checked_responses
from planner.config.planning import ServiceSettings, StudySettings
from planner.config.tables import Crs

Grouping = Literal["suffix", "determinant", "level", "protocol"]
Names = Annotated[tuple[Label, ...], BeforeValidator(as_list)]
Rpn = Annotated[float, Field(ge=1, strict=True)]

FIRST_RESPONSE_TRIGGERS = ("CPR", "defibrillation", "AED analysis", "CTAS 1")
TIME_CRITICAL = (
    "albuterol", "amiodarone", "assisted ventilation", "atropine", "BVM", "calcium chloride", "CPAP", "CPR",
    "defibrillation", "dopamine", "epinephrine", "intraosseous", "intubation", "King LTD", "midazolam",
    "needle decompression", "pacing", "Res-Q-POD", "ROSC", "sodium bicarbonate", "STEMI alert",
    "stroke alert", "trauma activation",
)  # fmt: skip


class OutcomeColumns(Section):
    """The first two are of the call log, and the others of the patient records."""

    id: str | None = None
    code: str | None = None
    record_id: str | None = None
    interventions: str | None = None
    transported: str | None = None
    field_death: str | None = None


class FirstResponseSettings(Section):
    interventions: Names = Field(default=FIRST_RESPONSE_TRIGGERS, min_length=1)
    first_on_scene: Share | None = None  # default: estimated from fire stations if given, else a half
    risk_benefit: float = Field(default=1, ge=0)
    cold_cutoff: Share = 1 / 250
    min_sample: int = Field(default=30, ge=0)
    keep_never_warranted: bool = False  # the paper leaves such codes out of its sample
    top: int | None = Field(default=None, ge=0)
    present: Names | None = None
    delay_minutes: Minutes | None = None  # default: the ambulances'
    busy_minutes: Annotated[Minutes, Field(gt=0)] | None = None  # dispatch to clear; default: its kind's, or else 20
    stations_crs: Crs | None = None


class Override(Section):
    priority: int = Field(ge=1, le=4)
    reason: str = Field(pattern=r"\S")


class PrioritySettings(Section):
    interventions: Names = Field(default=TIME_CRITICAL, min_length=1)
    cutoffs: tuple[Rpn, Rpn] | None = None
    shares: tuple[Share, Share] = (0.09, 0.40)
    interfacility: Names = ("33", "37")
    min_sample: int = Field(default=30, ge=0)
    present: Names | None = None
    overrides: dict[str, Override] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.cutoffs and "shares" in self.model_fields_set:
            raise ValueError("both cutoffs and shares are given. Keep one of them")
        if self.cutoffs and self.cutoffs[0] < self.cutoffs[1]:
            raise ValueError("the cut-off of priority 1 is below that of priority 2. Put the higher first")
        if sum(self.shares) > 1 + 1e-9:
            raise ValueError("the shares add up to more than 1. Give each priority's own share of calls")
        return self


class Thresholds(Section):
    family: Share = 0.1
    nursing_home: Share = 0.1
    third_party: Share = 0.1


def _one_for_all(value: Any) -> Any:
    return dict.fromkeys(Thresholds.model_fields, value) if isinstance(value, int | float) else value


class LifeThreatSettings(Section):
    threshold: Annotated[Thresholds, BeforeValidator(_one_for_all)] = Field(default_factory=Thresholds)
    coefficients: File | None = None  # default: the published models


class TriageKinds(Section):
    """Which of the study's kinds of unit plays each part in the responses that are written. Default: a guess."""

    als: str | None = None
    bls: str | None = None
    first_responder: str | None = None
    supervisor: str | None = None


class TriageSettings(Section):
    group_by: Grouping = "suffix"
    keep_unmatched: bool = False  # count a call with no patient record as one with no patient
    priority_table: File | None = None
    unlisted_priority: Label = "2"
    columns: OutcomeColumns = Field(default_factory=OutcomeColumns)
    kinds: TriageKinds = Field(default_factory=TriageKinds)
    first_response: FirstResponseSettings = Field(default_factory=FirstResponseSettings)
    priorities: PrioritySettings = Field(default_factory=PrioritySettings)
    life_threat: LifeThreatSettings = Field(default_factory=LifeThreatSettings)


class AttendanceSettings(Section):
    procedure: Literal["attended", "older"] = "attended"
    acknowledge_minutes: float = Field(default=10, gt=0, le=120)
    reset: str = Field(default="06:00", pattern=r"^([01][0-9]|2[0-3]):[0-5][0-9]$")
    # In the replay: how soon a station that failed to answer reports back. Default: not before the reset.
    back_after_hours: float | None = Field(default=None, ge=0, le=24)
    # In a log of events.
    min_hours: float = Field(default=2, ge=0, le=24)
    day_first: bool | None = None


class PolicyConfig(Section):
    """The part of a configuration that dispatch policy needs. It names no calls, roads or posts."""

    study: StudySettings = Field(default_factory=StudySettings)
    service: ServiceSettings = Field(default_factory=ServiceSettings)
    triage: TriageSettings = Field(default_factory=TriageSettings)
    attendance: AttendanceSettings = Field(default_factory=AttendanceSettings)
    kinds: dict[str, KindSettings] = Field(default_factory=dict)
    responses: tuple[Response, ...] = ()

    @field_validator("responses", mode="before")
    @classmethod
    def _responses(cls, tables: Any, info: ValidationInfo) -> tuple[Response, ...]:
        return checked_responses(tables, info.data.get("kinds"))
