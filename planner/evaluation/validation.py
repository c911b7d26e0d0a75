"""Replay today's deployment beside the log."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.errors import InputError
from planner.estimation.origins import LOGGED
from planner.evaluation.basis import given_basis
from planner.evaluation.busy import away_share
from planner.evaluation.deployments import deploy
from planner.evaluation.disclosure import IN_SHIFTS, Group, Groups, withheld_in_log
from planner.evaluation.figures import requirements_of
from planner.evaluation.findings import Findings, Parts, beyond_fleet, findings, is_close, rule, summary
from planner.evaluation.history import exact_minutes, share_within, shares_by_minute
from planner.evaluation.judge import Judge
from planner.evaluation.kind_checks import came_first, kind_findings, logged_by_kind
from planner.evaluation.model_error import model_error
from planner.evaluation.responses import finite
from planner.evaluation.sampler import Sampler
from planner.evaluation.who_came import Answers, compare_who_came
from planner.model.validation import Agreement, Comparison, ModelError, ResponseTimes, Validation
from planner.model.verdict import RequirementResult
from planner.privacy.places import Places
from planner.replay import streams
from planner.replay.sample import Dispatches, Sample, sample_of
from planner.replay.service import Orders
from planner.simulation.state import NOBODY, Records
from planner.study import Study
from planner.tiers import ambulance_calls
from planner.tuning.evaluation import Validating

UNKNOWN_MIX = "today's units of each kind are not known"


@dataclass(frozen=True, eq=False, kw_only=True)
class _Pairs:
    """By logged call: its response in minutes, as logged and as replayed."""

    places: Places
    limit: Floats  # its standard
    logged: Floats
    modelled: Floats  # replays by calls

    def compare(self, name: str, calls: Ints, *, whole: bool = False) -> Comparison:
        """Whether they agree rests on the true minutes, even where those are withheld."""
        logged = _times(self.logged[calls], self.limit[calls])
        modelled = _times(self.modelled[:, calls], self.limit[calls])
        agrees = is_close(logged, modelled, len(calls), whole)
        if not self.places.are_a_crowd(calls):
            logged = _without_minutes(logged)
            modelled = _without_minutes(modelled)
        return Comparison(name=name, calls=len(calls), logged=logged, modelled=modelled, agrees=agrees)

    def compare_each(self, groups: Mapping[str, Ints]) -> tuple[Comparison, ...]:
        return tuple(self.compare(name, calls) for name, calls in groups.items())

    def curves(self, calls: Ints) -> dict[str, tuple[float, ...]]:
        return {"logged": shares_by_minute(self.logged[calls]), "modelled": shares_by_minute(self.modelled[:, calls])}


def _without_minutes(times: ResponseTimes) -> ResponseTimes:
    return replace(times, median_minutes=None, p90_minutes=None, withheld="few_places")


class _Replays(NamedTuple):
    minutes: Floats  # replays by logged calls; NaN for a call that is not scored
    post: Ints  # likewise: the one that answered
    unavailable_share: float
    by_kind: dict[int, Floats]  # like `minutes`, for the first unit of some kinds


def _times(minutes: Floats, limit: Floats) -> ResponseTimes:
    median, p90 = np.quantile(minutes, [0.5, 0.9], method="inverted_cdf")
    return ResponseTimes(on_time=share_within(minutes, limit), median_minutes=finite(median), p90_minutes=finite(p90))


def validate(study: Study) -> Validation:
    """Today's deployment, replayed on the calls whose arrival the log has, beside what the log says of them.

    To check the model on calls that it was not fitted to, pass a study from `with_calls`.
    """
    calls = _comparable_calls(study)
    if not len(calls) or study.todays_units is None or study.today is None:
        if len(calls) and study.kinds.are_named:
            raise InputError(UNKNOWN_MIX, "Give [posts] deployment, with a column unit_kind.", where="[kinds]")
        cause = "has too few times of arrival on scene to compare a model with"
        remedy = (
            "Name its column under [calls.columns], as on_scene; or give [posts] deployment, if there are only a few."
        )
        raise InputError(cause, remedy, file=study.config.calls.path[0])
    estimated = study.todays_units
    deployment = study.today
    study, orders, _ = deploy(study, deployment)
    ambulances = _ambulances(study, orders)
    came = study.estimate.stations_that_came(ambulances.study.demand)
    logged_kinds = logged_by_kind(study)
    wanted_calls = Validating.REPLAYED_CALLS if came is None else Validating.CALLS_FOR_ORIGINS
    replays = _replays(study, orders, wanted_calls, list(logged_kinds))
    pairs = _Pairs(
        places=study.places,
        limit=study.urgency.limit_minutes,
        logged=exact_minutes(study),
        modelled=replays.minutes,
    )
    by_load = _by_load(study, calls)
    by_district = _by_district(study, orders, calls)
    withheld = withheld_in_log(study, _as_groups("load", by_load), _as_groups("district", by_district))
    reasons = {name: withheld.get(Group("district", (name,))) for name in by_district}
    listed = {name: by_district[name] for name, reason in reasons.items() if reason is None}
    unlisted = {name: by_district[name] for name, reason in reasons.items() if reason == "subtraction"}
    whole = pairs.compare("all", calls, whole=True)
    parts = Parts(
        shifts=pairs.compare_each(_by_shift(study, calls)),
        districts=pairs.compare_each(listed),
        by_load=pairs.compare_each(by_load),
        unlisted_districts=pairs.compare_each(unlisted),
    )
    who_came = None
    if came is not None:
        own_calls = np.searchsorted(ambulances.calls, calls)
        logged = Answers(came[None, own_calls], pairs.logged[None, calls])
        modelled = Answers(replays.post[:, calls], replays.minutes[:, calls])
        who_came = compare_who_came(ambulances.study, ambulances.orders, own_calls, logged, modelled)
    kinds = tuple(
        _compare_kind(study.kinds.names[kind], pairs, minutes, replays.by_kind[kind])
        for kind, minutes in logged_kinds.items()
    )
    first = came_first(study, logged_kinds, replays.by_kind)
    found = findings(study, whole, parts, beyond_fleet(ambulances.study, ambulances.orders), who_came)
    if differences := kind_findings(kinds, first):
        found = Findings(False, (*found.sentences, *differences))
    is_a_check = estimated.source != "fitted" or ambulances.study.demand.calls is not study.estimate.model.calls
    notes = (*study.notes, *study.estimate.homes.notes, estimated.note)
    return Validation(
        study=study.config.study.name,
        calls=len(calls),
        logged=whole.logged,
        modelled=whole.modelled,
        agrees=found.agrees,
        summary=summary(study, whole, found.agrees, who_came, is_a_check=is_a_check),
        findings=found.sentences,
        rule=rule(),
        shifts=parts.shifts,
        districts=parts.districts,
        by_load=parts.by_load,
        kinds=kinds,
        came_first=first,
        first_due=who_came.first_due if who_came else None,
        when_away=who_came.by_station if who_came else (),
        when_away_overall=who_came.overall if who_came else None,
        unavailable_share=study.config.service.unavailable_share or replays.unavailable_share,
        model_error=model_error(study, who_came),
        is_a_check=is_a_check,
        within_minutes={"logged": (), "modelled": ()} if IN_SHIFTS in withheld else pairs.curves(calls),
        deployment=dict(deployment),
        deployment_source=estimated.source,
        policy=study.policy.name,
        slack=study.policy.slack,
        unit_hours_per_week=study.unit_hours(orders),
        station_column=study.estimate.homes.column,
        requirements=_requirements(study, orders),
        notes=tuple(dict.fromkeys(notes)),
    )


def agreement(study: Study) -> Agreement:
    """What every plan and what-if says of its model."""
    has_arrivals = len(_comparable_calls(study)) > 0
    if has_arrivals and study.todays_units is not None:
        return validate(study).agreement
    text = "The model cannot be checked against the log, which has too few arrival times."
    if has_arrivals and study.kinds.are_named:
        text = f"The model cannot be checked against the log: {UNKNOWN_MIX}."
    return Agreement(agrees=None, summary=text, model_error=model_error(study, None))


def error_in_changes(study: Study) -> ModelError | None:
    """For a caller that needs no more of the `agreement`."""
    return agreement(study).model_error if study.timing.calibrated else None


def _comparable_calls(study: Study) -> Ints:
    """The scored calls that lie in a shift and have a logged arrival."""
    return np.flatnonzero(np.isfinite(exact_minutes(study)) & (study.demand.shift >= 0) & study.timed_calls())


class _Ambulances(NamedTuple):
    """The service's ambulances as if they were its one kind of unit."""

    study: Study
    orders: Orders
    calls: Ints  # the index of each of that study's among the service's own


def _ambulances(study: Study, orders: Orders) -> _Ambulances:
    if study.ambulances is None:
        return _Ambulances(study, orders, np.arange(len(study.calls)))
    carries = study.stands(study.kinds.ambulances)
    at_stations = {shift: study.site_of_post[order[carries[order]]] for shift, order in orders.items()}
    return _Ambulances(study.ambulances.with_policy(study.policy), at_stations, ambulance_calls(study))


def _replays(study: Study, orders: Orders, wanted_calls: int, kinds: Sequence[int]) -> _Replays:
    """Of the whole log, each with luck of its own."""
    most_replays = Validating.MOST_REPLAYS if study.timing.scatter.any() else 1
    replays = int(np.clip(wanted_calls // len(study.calls), 1, most_replays))
    minutes = np.full((replays, len(study.calls)), np.nan)
    post = np.full(minutes.shape, -1, np.int32)
    by_kind = {kind: minutes.copy() for kind in kinds}
    away_shares = []
    for replay in range(replays):
        stream = streams.logged(study.demand, np.random.default_rng([study.config.study.seed, LOGGED, replay]))
        sample = sample_of(study, stream, lambda entries: entries.first, luck=replay)
        dispatches = sample.run(orders)
        calls, served = _on_the_clock(sample, dispatches)
        minutes[replay, calls] = served["minutes"]
        answered = served["post"] != NOBODY
        post[replay, calls] = np.where(answered, study.site_of_post[served["post"] * answered], NOBODY)
        for kind in kinds:
            calls, served = _on_the_clock(sample.timed_by((kind,)), dispatches)
            by_kind[kind][replay, calls] = served["minutes"]
        away_shares.append(away_share(sample, dispatches, orders))
    return _Replays(minutes, post, float(np.mean(away_shares)), by_kind)


def _on_the_clock(sample: Sample, dispatches: Dispatches) -> tuple[Ints, Records]:
    """The logged calls that it scores, and what became of them."""
    entries = np.flatnonzero(sample.scored)
    served = sample.outcomes(dispatches, entries)
    if sample.model.config.standard.clock != "received":  # a clock that starts at dispatch or later has no wait in it
        served["minutes"] -= served["wait"]
    return sample.source[entries], served


def _compare_kind(name: str, pairs: _Pairs, logged: Floats, modelled: Floats) -> Comparison:
    """Where a response lets another kind go instead, only the replays in which this one went are counted."""
    calls = np.flatnonzero(np.isfinite(logged))
    went = np.isfinite(modelled[:, calls])
    if went.any() and not went.all():
        modelled = modelled.copy()
        modelled[:, calls] = np.resize(modelled[:, calls][went], went.shape)
    return replace(pairs, logged=logged, modelled=modelled).compare(name, calls)


def _requirements(study: Study, orders: Orders) -> tuple[RequirementResult, ...]:
    if not study.config.requirements and not study.config.service.max_busy_fraction:
        return ()
    judge = Judge(Sampler(study), given_basis(study, orders, "logged"))
    return requirements_of(study, orders, judge.replay(orders))


def _as_groups(kind: Literal["load", "district"], by_name: Mapping[str, Ints]) -> Groups:
    return {Group(kind, (name,)): calls for name, calls in by_name.items()}


def _by_shift(study: Study, calls: Ints) -> dict[str, Ints]:
    shift_of_call = study.demand.shift[calls]
    return {study.shifts[shift].name: calls[shift_of_call == shift] for shift in np.unique(shift_of_call)}


def _by_district(study: Study, orders: Orders, calls: Ints) -> dict[str, Ints]:
    """By the nearest post that any shift staffs."""
    staffed = (study.units(np.concatenate(list(orders.values()))) > 0) & study.stands(study.kinds.ambulances)
    post_of_call = study.nearest(study.call_node[calls], staffed).post
    return {
        study.posts[post].site_id: calls[post_of_call == post] for post in np.unique(post_of_call[post_of_call >= 0])
    }


def _by_load(study: Study, calls: Ints) -> dict[str, Ints]:
    """By how many other calls were in progress."""
    load = study.demand.load[calls]
    tops = _load_group_tops(load)
    groups = {}
    bottom = 0
    for top in tops:
        if top == tops[-1]:
            name = f"{bottom} or more"
        elif bottom < top:
            name = f"{bottom} to {top}"
        else:
            name = str(top)
        groups[name] = calls[(load >= bottom) & (load <= top)]
        bottom = top + 1
    return groups


def _load_group_tops(load: Ints) -> list[int]:
    """Each group's highest load. They have about equal calls, but for the busiest, which is smaller."""
    groups = int(np.clip(len(load) // Validating.CALLS_A_GROUP, 1, Validating.LOAD_GROUPS))
    shares_below = np.arange(1, groups) / (groups - 1 + Validating.BUSIEST_GROUP)
    tops: list[int] = np.unique(np.r_[np.quantile(load, shares_below, method="lower"), load.max()]).tolist()
    if len(tops) > 1 and (load > tops[-2]).sum() < Validating.FEWEST_IN_BUSIEST:
        del tops[-2]
    return tops
