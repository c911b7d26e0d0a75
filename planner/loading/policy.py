"""From files to the answers on dispatch policy. They are for a medical director's review, not for live calls.

`config` is a study's configuration, or a file with only the tables of dispatch policy. Further keyword
arguments are keys of the function's own table, and beat that file.
"""

from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from planner.config.policy import PolicyConfig, TriageSettings
from planner.errors import InputError, suggest
from planner.evaluation.fire_stations import first_response_with_stations
from planner.inputs.config_file import explain, read_toml
from planner.inputs.policy import read_local_models, read_policy_config
from planner.inputs.policy.choices import File
from planner.inputs.policy.determinants import Method, read_coded_calls, read_determinants, read_patients
from planner.inputs.policy.events import read_events
from planner.inputs.policy.fire_stations import read_fire_stations
from planner.inputs.policy.interviews import read_interviews, read_outcomes
from planner.inputs.policy.records import Determinants, Interviews
from planner.loading.agencies import closest_by_road, needs_roads
from planner.loading.study import load_study
from planner.model.plan import Plan, Staffing
from planner.policy.attendance.report import Attendance, review_attendance
from planner.policy.triage.first_response import FirstResponse, plan_first_response
from planner.policy.triage.life_threat import LifeThreat, score_life_threat
from planner.policy.triage.outcomes import count_outcomes, with_outcomes
from planner.policy.triage.priorities import Priorities, set_priorities
from planner.policy.triage.refit import Refit, refit_life_threat
from planner.policy.triage.responses import Fleet
from planner.progress import Progress, silent
from planner.study import Study

Settings = TypeVar("Settings", bound=BaseModel)


def triage_first_response(
    file: File,
    *,
    records: File | None = None,
    config: File | None = None,
    group_by: str | None = None,
    fire_stations: File | None = None,
    against: tuple[Study, Plan | Staffing] | None = None,
    **keys: Any,
) -> FirstResponse:
    """Give each dispatch code a hot, cold or no response from firefighters.

    `file` has counts by code; with `records`, it is a call log to join to them. `fire_stations` are raced
    `against` a study's ambulance plan, to estimate how often they are first on scene. Without them, the plan's own
    first responders are.
    """
    policy = _policy(config)
    triage = policy.triage
    settings = _with(triage, group_by=group_by, first_response=_with(triage.first_response, **keys))
    table = _table(file, records, "first_response", settings)
    if fire_stations is None and against is None:
        return plan_first_response(table, settings, Fleet(policy.kinds, policy.responses))
    if against is None:
        raise InputError("fire stations and an ambulance plan go together", "Give both, or neither.")
    study, plan = against
    stations = None
    if fire_stations is not None:
        roads = study.network.to_lonlat(study.network.xy[study.network.stops])
        stations = read_fire_stations(fire_stations, study.config, roads_lonlat=roads)
    return first_response_with_stations(table, study, plan, stations, settings)


def triage_priorities(
    file: File, *, records: File | None = None, config: File | None = None, group_by: str | None = None, **keys: Any
) -> Priorities:
    """Sort dispatch codes into four priorities. `file` and `records` are as for `triage_first_response`."""
    policy = _policy(config)
    triage = policy.triage
    own = triage.priorities
    if keys.get("cutoffs") or keys.get("shares"):  # either replaces either key of the file
        own = own.model_validate(own.model_dump(exclude={"cutoffs", "shares"}))
    settings = _with(triage, group_by=group_by, priorities=_with(own, **keys))
    return set_priorities(
        _table(file, records, "priorities", settings), settings, Fleet(policy.kinds, policy.responses)
    )


def triage_life_threat(
    file: File, *, outcomes: File | None = None, config: File | None = None, **keys: Any
) -> LifeThreat:
    """Score callers' answers, and judge the scores against outcomes in `file` or in `outcomes`."""
    settings = _with(_policy(config).triage.life_threat, **keys)
    return score_life_threat(_interviews(file, outcomes), settings, models=read_local_models(settings))


def triage_refit(file: File, *, outcomes: File | None = None, config: File | None = None, **keys: Any) -> Refit:
    """Fit the life-threat models to local outcomes, and judge them on calls left out."""
    policy = _policy(config)
    settings = _with(policy.triage.life_threat, **keys)
    return refit_life_threat(_interviews(file, outcomes), settings, seed=policy.study.seed)


def station_attendance(
    events: File, *, config: File | None = None, timezone: str | None = None, progress: Progress = silent
) -> Attendance:
    """Review a log of events under the no-response procedure."""
    policy = _policy(config)
    policy = policy.model_copy(update={"study": _with(policy.study, timezone=timezone)})
    log = read_events(events, policy)
    if needs_roads(log) and config is not None and "roads" in read_toml(Path(config)):
        log = closest_by_road(log, load_study(config, progress=progress))
    return review_attendance(log, policy)


def _policy(config: File | None) -> PolicyConfig:
    return PolicyConfig() if config is None else read_policy_config(config)


def _with(settings: Settings, **options: Any) -> Settings:
    """Options that were given beat the configuration, and are checked as it is."""
    given = {key: value for key, value in options.items() if value is not None}
    if unknown := [key for key in given if key not in type(settings).model_fields]:
        raise InputError(f"there is no setting {unknown[0]!r}", suggest(unknown[0], type(settings).model_fields))
    try:
        return settings.model_validate(settings.model_dump(exclude_unset=True, exclude_none=True) | given)
    except ValidationError as error:
        fault = error.errors()[0]
    where = "--" + str(fault["loc"][0] if fault["loc"] else next(iter(given))).replace("_", "-")
    raise InputError(*explain(fault), where=where)


def _table(file: File, records: File | None, method: Method, settings: TriageSettings) -> Determinants:
    if records is None:
        return read_determinants(file, method)
    return count_outcomes(read_coded_calls(file, settings), read_patients(records, method, settings), settings)


def _interviews(file: File, outcomes: File | None) -> Interviews:
    interviews = read_interviews(file)
    return with_outcomes(interviews, read_outcomes(outcomes)) if outcomes else interviews
