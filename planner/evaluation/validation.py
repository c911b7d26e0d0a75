"""Replay today's deployment beside the log."""

from dataclasses import dataclass

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.errors import InputError
from planner.estimation.origins import LOGGED
from planner.evaluation.deployments import deploy
from planner.evaluation.figures import requirements_of
from planner.evaluation.findings import RULE, beyond_fleet, findings, is_close, summary
from planner.evaluation.history import exact_minutes
from planner.evaluation.judge import Judge, given_basis
from planner.evaluation.responses import finite
from planner.evaluation.sampler import Sampler
from planner.model.plan import REPORTED_MINUTES
from planner.model.validation import Agreement, Comparison, ResponseTimes, Validation
from planner.model.verdict import RequirementResult
from planner.replay import streams
from planner.replay.sample import Sample
from planner.replay.service import Orders
from planner.simulation.state import TOLERANCE
from planner.study import Study

REPLAYED_CALLS, MOST_REPLAYS = 150_000, 12  # a log is replayed several times, to even out the model's own luck
LOAD_GROUPS, CALLS_A_GROUP = 5, 150


@dataclass(frozen=True, eq=False)
class _Pairs:
    call: Ints
    limit: Floats
    logged: Floats
    modelled: Floats  # replays by calls

    def compare(self, name: str, own: Bools, *, whole: bool = False) -> Comparison:
        logged, modelled = (_times(minutes[..., own], self.limit[own]) for minutes in (self.logged, self.modelled))
        calls = int(own.sum())
        return Comparison(
            name=name, calls=calls, logged=logged, modelled=modelled, agrees=is_close(logged, modelled, calls, whole)
        )


def _times(minutes: Floats, limit: Floats) -> ResponseTimes:
    median, p90 = map(finite, np.quantile(minutes, [0.5, 0.9], method="inverted_cdf"))
    return ResponseTimes(on_time=float(np.mean(minutes <= limit + TOLERANCE)), median_minutes=median, p90_minutes=p90)


def validate(study: Study) -> Validation:
    """Today's deployment, replayed on the calls whose arrival the log has, beside what the log says of them.

    To check the model on calls that it was not fitted to, pass a study from `with_calls`.
    """
    logged = exact_minutes(study)
    call = np.flatnonzero(np.isfinite(logged) & (study.demand.shift >= 0))
    if not len(call) or (today := study.estimate.today) is None or (deployment := study.today) is None:
        remedy = (
            "Name its column under [calls.columns], as on_scene; or give [posts] deployment, if there are only a few."
        )
        cause = "has too few times of arrival on scene to compare a model with"
        raise InputError(cause, remedy, file=study.config.calls.path[0])
    study, orders, _ = deploy(study, deployment)
    pairs = _Pairs(call, study.urgency.limit_minutes[call], logged[call], _replayed(study, orders)[:, call])
    whole = pairs.compare("all", np.ones(len(call), bool), whole=True)
    shift, staffed = study.demand.shift[call], study.units(np.concatenate(list(orders.values()))) > 0
    district = study.nearest(study.call_node[call], staffed)[0]
    parts = {
        "shifts": tuple(pairs.compare(study.shifts[s].name, shift == s) for s in np.unique(shift)),
        "districts": tuple(
            pairs.compare(study.posts[p].id, district == p)
            for p in np.flatnonzero(staffed)
            if study.places.are_a_crowd(call[district == p])
        ),
        "by_load": tuple(pairs.compare(name, own) for name, own in _load_groups(study.demand.load[call])),
    }
    impossible = beyond_fleet(study, orders)
    agrees, found = findings(study, whole, parts, impossible)
    requirements: tuple[RequirementResult, ...] = ()
    if study.config.requirements or study.config.service.max_busy_fraction:
        requirements = requirements_of(
            study, orders, Judge(Sampler(study), given_basis(study, orders, "logged")).replay(orders)
        )
    return Validation(
        study=study.config.study.name,
        calls=len(call),
        logged=whole.logged,
        modelled=whole.modelled,
        agrees=agrees,
        summary=summary(study, whole, agrees),
        findings=found,
        rule=RULE,
        **parts,
        within_minutes={
            name: tuple(float(np.mean(minutes <= limit + TOLERANCE)) for limit in REPORTED_MINUTES)
            for name, minutes in (("logged", pairs.logged), ("modelled", pairs.modelled))
        },
        deployment=dict(deployment),
        deployment_source=today.source,
        policy=study.policy.name,
        slack=study.policy.slack,
        unit_hours_per_week=study.unit_hours(orders),
        station_column=study.estimate.homes.column,
        requirements=requirements,
        notes=tuple(dict.fromkeys((*study.notes, *study.estimate.homes.notes, today.note))),
    )


def agreement(study: Study) -> Agreement:
    """What every plan and what-if says of its model."""
    if np.isfinite(exact_minutes(study)[study.demand.shift >= 0]).any() and study.estimate.today is not None:
        return validate(study).agreement
    return Agreement(
        agrees=None, summary="The model cannot be checked against the log, which has too few arrival times."
    )


def _replayed(study: Study, orders: Orders) -> Floats:
    """Replays by logged calls. A clock that starts at dispatch or later has no wait for a unit in it."""
    replays = int(np.clip(REPLAYED_CALLS // len(study.calls), 1, MOST_REPLAYS if study.timing.scatter.any() else 1))
    minutes = np.full((replays, len(study.calls)), np.nan)
    for nth, row in enumerate(minutes):
        stream = streams.logged(study.demand, np.random.default_rng([study.config.study.seed, LOGGED, nth]))
        sample = Sample(study, stream, stream.first)
        served = sample.run(orders).served[stream.first]
        row[sample.source[stream.first]] = served["minutes"] - served["wait"] * (
            study.config.standard.clock != "received"
        )
    return minutes


def _load_groups(load: Ints) -> list[tuple[str, Bools]]:
    """About equal groups, but for the busiest, which is half the size: that is where a fleet runs short."""
    count = int(np.clip(len(load) // CALLS_A_GROUP, 1, LOAD_GROUPS))
    tops = np.unique(np.r_[np.quantile(load, np.arange(1, count) / (count - 0.5), method="lower"), load.max()])
    if len(tops) > 1 and (load > tops[-2]).sum() < CALLS_A_GROUP / 3:
        tops = np.delete(tops, -2)
    groups = []
    for low, top in zip(np.r_[0, tops[:-1] + 1].tolist(), tops.tolist(), strict=True):
        name = f"{low} or more" if top == tops[-1] else f"{low} to {top}" if low < top else str(low)
        groups.append((name, (load >= low) & (load <= top)))
    return groups
