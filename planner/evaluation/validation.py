"""Replay today's deployment beside the log."""

from dataclasses import dataclass

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.errors import InputError
from planner.estimation.origins import LOGGED
from planner.evaluation.basis import given_basis
from planner.evaluation.deployments import deploy
from planner.evaluation.figures import requirements_of
from planner.evaluation.findings import Parts, beyond_fleet, findings, is_close, rule, summary
from planner.evaluation.history import exact_minutes, share_within, shares_by_minute
from planner.evaluation.judge import Judge
from planner.evaluation.responses import finite
from planner.evaluation.sampler import Sampler
from planner.model.validation import Agreement, Comparison, ResponseTimes, Validation
from planner.model.verdict import RequirementResult
from planner.replay import streams
from planner.replay.sample import Sample
from planner.replay.service import Orders
from planner.study import Study
from planner.tuning.evaluation import Validating


@dataclass(frozen=True, eq=False, kw_only=True)
class _Pairs:
    """The calls that are compared, each with its response in minutes as logged and as replayed."""

    call: Ints  # in the log
    limit: Floats  # its standard
    logged: Floats
    modelled: Floats  # replays by calls

    def compare(self, name: str, among: Bools, *, whole: bool = False) -> Comparison:
        logged = _times(self.logged[among], self.limit[among])
        modelled = _times(self.modelled[:, among], self.limit[among])
        calls = int(among.sum())
        agrees = is_close(logged, modelled, calls, whole)
        return Comparison(name=name, calls=calls, logged=logged, modelled=modelled, agrees=agrees)


def _times(minutes: Floats, limit: Floats) -> ResponseTimes:
    median, p90 = np.quantile(minutes, [0.5, 0.9], method="inverted_cdf")
    return ResponseTimes(on_time=share_within(minutes, limit), median_minutes=finite(median), p90_minutes=finite(p90))


def validate(study: Study) -> Validation:
    """Today's deployment, replayed on the calls whose arrival the log has, beside what the log says of them.

    To check the model on calls that it was not fitted to, pass a study from `with_calls`.
    """
    calls = _comparable_calls(study)
    if not len(calls) or study.estimate.today is None or study.today is None:
        cause = "has too few times of arrival on scene to compare a model with"
        remedy = (
            "Name its column under [calls.columns], as on_scene; or give [posts] deployment, if there are only a few."
        )
        raise InputError(cause, remedy, file=study.config.calls.path[0])
    estimated = study.estimate.today
    deployment = study.today
    study, orders, _ = deploy(study, deployment)
    pairs = _Pairs(
        call=calls,
        limit=study.urgency.limit_minutes[calls],
        logged=exact_minutes(study)[calls],
        modelled=_replayed_minutes(study, orders)[:, calls],
    )
    whole = pairs.compare("all", np.ones(len(calls), bool), whole=True)
    parts = Parts(_by_shift(study, pairs), _by_district(study, orders, pairs), _by_load(study, pairs))
    found = findings(study, whole, parts, beyond_fleet(study, orders))
    notes = (*study.notes, *study.estimate.homes.notes, estimated.note)
    return Validation(
        study=study.config.study.name,
        calls=len(calls),
        logged=whole.logged,
        modelled=whole.modelled,
        agrees=found.agrees,
        summary=summary(study, whole, found.agrees),
        findings=found.sentences,
        rule=rule(),
        shifts=parts.shifts,
        districts=parts.districts,
        by_load=parts.by_load,
        within_minutes={"logged": shares_by_minute(pairs.logged), "modelled": shares_by_minute(pairs.modelled)},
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
    if len(_comparable_calls(study)) and study.estimate.today is not None:
        return validate(study).agreement
    text = "The model cannot be checked against the log, which has too few arrival times."
    return Agreement(agrees=None, summary=text)


def _comparable_calls(study: Study) -> Ints:
    """The scored calls that lie in a shift and have a logged arrival."""
    return np.flatnonzero(np.isfinite(exact_minutes(study)) & (study.demand.shift >= 0))


def _replayed_minutes(study: Study, orders: Orders) -> Floats:
    """Replays by logged calls, each replay with luck of its own; NaN for a call that is not scored."""
    most_replays = Validating.MOST_REPLAYS if study.timing.scatter.any() else 1
    replays = int(np.clip(Validating.REPLAYED_CALLS // len(study.calls), 1, most_replays))
    minutes = np.full((replays, len(study.calls)), np.nan)
    for replay in range(replays):
        stream = streams.logged(study.demand, np.random.default_rng([study.config.study.seed, LOGGED, replay]))
        sample = Sample(study, stream, stream.first)
        served = sample.run(orders).served[stream.first]
        response = served["minutes"]
        if study.config.standard.clock != "received":  # a clock that starts at dispatch or later has no wait in it
            response = response - served["wait"]
        minutes[replay, sample.source[stream.first]] = response
    return minutes


def _requirements(study: Study, orders: Orders) -> tuple[RequirementResult, ...]:
    if not study.config.requirements and not study.config.service.max_busy_fraction:
        return ()
    judge = Judge(Sampler(study), given_basis(study, orders, "logged"))
    return requirements_of(study, orders, judge.replay(orders))


def _by_shift(study: Study, pairs: _Pairs) -> tuple[Comparison, ...]:
    shift_of_call = study.demand.shift[pairs.call]
    return tuple(pairs.compare(study.shifts[shift].name, shift_of_call == shift) for shift in np.unique(shift_of_call))


def _by_district(study: Study, orders: Orders, pairs: _Pairs) -> tuple[Comparison, ...]:
    """By the nearest post that any shift staffs. A district without a crowd is left out."""
    staffed = study.units(np.concatenate(list(orders.values()))) > 0
    post_of_call = study.nearest(study.call_node[pairs.call], staffed).post
    return tuple(
        pairs.compare(study.posts[post].id, post_of_call == post)
        for post in np.flatnonzero(staffed)
        if study.places.are_a_crowd(pairs.call[post_of_call == post])
    )


def _by_load(study: Study, pairs: _Pairs) -> tuple[Comparison, ...]:
    """By how many other calls were in progress."""
    load = study.demand.load[pairs.call]
    tops = _load_group_tops(load)
    groups = []
    bottom = 0
    for top in tops:
        if top == tops[-1]:
            name = f"{bottom} or more"
        elif bottom < top:
            name = f"{bottom} to {top}"
        else:
            name = str(top)
        groups.append(pairs.compare(name, (load >= bottom) & (load <= top)))
        bottom = top + 1
    return tuple(groups)


def _load_group_tops(load: Ints) -> list[int]:
    """Each group's highest load. They have about equal calls, but for the busiest, which is smaller."""
    groups = int(np.clip(len(load) // Validating.CALLS_A_GROUP, 1, Validating.LOAD_GROUPS))
    shares_below = np.arange(1, groups) / (groups - 1 + Validating.BUSIEST_GROUP)
    tops: list[int] = np.unique(np.r_[np.quantile(load, shares_below, method="lower"), load.max()]).tolist()
    if len(tops) > 1 and (load > tops[-2]).sum() < Validating.FEWEST_IN_BUSIEST:
        del tops[-2]
    return tops
