"""A study with kinds of unit. Each kind is fitted to its own rows of the log, as a study of one kind would be."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.config import Config
from planner.demand.measure import Demand, measure_demand
from planner.errors import InputError
from planner.estimation.kinds import KindEstimates
from planner.keeping import Keeper, afresh, under
from planner.model.kinds import calls_with, stands_of
from planner.model.plan import Staffing
from planner.model.records import CallLog, Hospital, Note, Post, stand_id
from planner.network.graph import Network
from planner.network.waypoints import Atlas
from planner.replay.asks import check_priorities
from planner.replay.kinds import Kinds, make_kinds
from planner.study import Study, make_study
from planner.tuning.estimation import SampleSizes


def make_tiered_study(
    config: Config,
    log: CallLog,
    network: Network,
    demand: Demand,
    posts: tuple[Post, ...],
    road_minutes: Floats,
    *,
    hospitals: tuple[Hospital, ...] = (),
    stated: Mapping[str, Staffing],
    atlas: Atlas | None = None,
    keep: Keeper = afresh,
) -> Study:
    """Like `make_study`. `stated` has today's units by kind, and must have those of each kind that is not planned."""
    kinds = make_kinds(config)
    stands = stands_of(posts, kinds.names)
    if clashes := {post.id for post in posts} & {stand.id for stand in stands}:
        cause = f"the id {min(clashes)!r} could also mean a kind of unit at another post"
        raise InputError(cause, "Rename that post.", file=config.posts.path)
    one_kind = config.model_copy(update={"kinds": {}, "responses": (), "requirements": (), "survival": None})

    def study_of(name: str, jobs: Bools, today: Staffing | None) -> Study:
        calls = calls_with(demand.calls, jobs).calls
        own_demand = measure_demand(calls, network, demand.shifts, one_kind)
        if today is not None and not all(any(units.values()) for units in today.values()):
            today = None  # a log cannot be replayed in a shift without units
        inputs = one_kind, replace(log, calls=calls), network, own_demand, posts, road_minutes
        return make_study(*inputs, hospitals=hospitals, deployment=today, atlas=atlas, keep=under(name, keep))

    assert demand.calls.rows is not None
    kind_of_job = demand.calls.rows.kind
    is_scored = demand.scored[demand.jobs.call]
    carriers = [kinds.names[kind] for kind in kinds.ambulances]
    is_ambulance = _ambulance_jobs(demand, kinds)
    if not (is_ambulance & is_scored).any():
        remedy = "Check each kind's log and transports."
        raise InputError("no located call has a row of a kind that transports", remedy, where="[kinds]")
    ambulances = study_of("ambulances", is_ambulance, _together([stated.get(name) for name in carriers]))
    by_kind = {}
    for name in kinds.names:
        own = kind_of_job == name
        if np.array_equal(own, is_ambulance):
            by_kind[name] = ambulances
        elif (own & is_scored).sum() >= SampleSizes.FEWEST:
            by_kind[name] = study_of(f"kind {name}", own, stated.get(name))
    own_estimates = {name: study.estimate for name, study in by_kind.items()}
    estimates = KindEstimates(kinds.names, ambulances.estimate, own_estimates, stated)

    lenders = [estimates.lender(name).fitted for name in kinds.names]
    site_of_post = np.r_[np.arange(len(posts)), np.repeat(np.arange(len(posts)), len(kinds))]
    study = replace(
        ambulances,
        config=config,
        log=log,
        demand=demand,
        posts=(*posts, *stands),
        road_minutes=np.ascontiguousarray(road_minutes[:, site_of_post]),
        habits=replace(ambulances.habits, by_kind=tuple(lender.habits for lender in lenders)),
        given=_given(kinds, stated, [shift.name for shift in demand.shifts]),
        kind_estimates=estimates,
        ambulances=ambulances,
    )
    return study.timed(replace(ambulances.timing, by_kind=tuple(lender.timing for lender in lenders)))


def _ambulance_jobs(demand: Demand, kinds: Kinds) -> Bools:
    assert demand.calls.rows is not None
    return np.isin(demand.calls.rows.kind, ["", *(kinds.names[kind] for kind in kinds.ambulances)])


def ambulance_calls(study: Study) -> Ints:
    """For each call of `study.ambulances`, its index among the study's own."""
    return np.unique(study.demand.jobs.call[_ambulance_jobs(study.demand, study.kinds)])


def with_ambulances_of_its_log(study: Study) -> Study:
    """For a study that has been given another log."""
    if (ambulances := study.ambulances) is None:
        return study
    calls = calls_with(study.calls, _ambulance_jobs(study.demand, study.kinds)).calls
    demand = measure_demand(calls, study.network, study.shifts, ambulances.config)
    return replace(study, ambulances=replace(ambulances, log=replace(study.log, calls=calls), demand=demand))


def _together(parts: list[Staffing | None]) -> Staffing | None:
    """All their units, if every part is known."""
    total: dict[str, dict[str, int]] = {}
    for part in parts:
        if part is None:
            return None
        for shift, units in part.items():
            own = total.setdefault(shift, {})
            own |= {post_id: own.get(post_id, 0) + count for post_id, count in units.items()}
    return total


def _given(kinds: Kinds, stated: Mapping[str, Staffing], shifts: list[str]) -> Staffing:
    names = [name for name, is_planned in zip(kinds.names, kinds.planned, strict=True) if not is_planned]
    return {
        shift: {stand_id(post, name): n for name in names for post, n in stated[name][shift].items() if n}
        for shift in shifts
    }


def fit_notes(study: Study) -> list[Note]:
    """What was measured of its times and habits, with kinds or without."""
    return [*study.timing.notes, *study.habits.notes, *kind_notes(study)]


def kind_notes(study: Study) -> list[Note]:
    """What each kind's times rest on. Raises `InputError` for a response that cannot be meant, or cannot be met."""
    for number, response in enumerate(study.config.responses, 1):
        check_priorities(response.priorities, study.demand.priorities.names, f"[[responses]] number {number}")
    _refuse_unmeetable_needs(study)
    if (fits := study.kind_estimates) is None:
        return []
    notes = []
    for kind, name in enumerate(study.kinds.names):
        lender = fits.lender(name)
        if lender is not fits.ambulances:
            notes += [
                Note(note.kind, f"For {name}: {note.text}")
                for note in (*lender.fitted.timing.notes, *lender.fitted.habits.notes)
            ]
        elif fits.own.get(name) is not lender:
            notes.append(
                Note("assumed", f"The log cannot time {name} apart, so it has the ambulances' delay and speed.")
            )
        has_own_jobs = name in fits.own or np.isfinite(study.kinds.busy_minutes[kind])
        if not study.kinds.transports[kind] and not has_own_jobs:
            text = f"The log does not show how long {name} is busy, so an ambulance's time stands in for it."
            notes.append(Note("warning", f"{text} Set [kinds.{name}] busy_minutes."))
        if not study.admitted[kind].any():
            notes.append(Note("warning", f"No call asks for {name}. Name it under [[responses]], or check its log."))
    return notes


def _refuse_unmeetable_needs(study: Study) -> None:
    """A need must have a kind that some shift could give more units than it keeps free."""
    most = np.zeros(len(study.kinds))
    for shift in range(len(study.shifts)):
        room = np.array([np.inf if post.max_units is None else post.max_units for post in study.posts])
        room[np.array([post.max_units == 0 for post in study.posts])[study.site_of_post]] = 0
        units = np.where(study.is_planned, room, study.given_units(shift))
        most = np.maximum(most, [units[study.stands([kind])].sum() for kind in study.kinds.every])
    for need in (study.asks.types[row] for row in np.unique(study.asks.need)):
        if not any(most[kind] > need.keep_free[kind] for kind in need.kinds):
            names = " or ".join(study.kinds.names[kind] or "a unit" for kind in need.kinds)
            limits = ", ".join(f"at most {most[k]:g} units and {need.keep_free[k]} kept free" for k in need.kinds)
            remedy = "Send another kind, lower keep_free, or allow more units of it."
            raise InputError(f"a need for {names} can never be met: there are {limits}", remedy, where="[[responses]]")
