"""Whether the model agrees with the log; and if not, where, and the likely cause."""

from collections.abc import Mapping, Sequence

import numpy as np

from planner.evaluation.summary import within
from planner.model.validation import Comparison, ResponseTimes
from planner.replay.service import Orders
from planner.study import Study
from planner.tuning.estimation import SampleSizes

WHOLE_GAP, PART_GAP = 0.025, 0.05  # in the share on time
MEDIAN_GAP, P90_GAP = 0.5, 1.0  # minutes
CALLS_OFF = {"shifts": 0.2, "by_load": 0.2, "districts": 1 / 3}  # the share of calls that may lie in parts that differ
TOO_MANY_OUT = 0.02  # of calls, that got a unit although the deployment had none left
RULE = (
    "The model agrees if its share on time is within 2.5 points of the log's, its median within 0.5 minutes and "
    "its 90th percentile within 1 minute or a tenth; if the shifts, or the load groups, that are over 5 points "
    "off hold at most a fifth of the calls, and such districts a third; and if the deployment has the units that the "
    "log shows out at once. Each gap is allowed what chance may add."
)
SOURCES = {"given": "as given", "units": "as counted from the log's units", "fitted": "which is fitted to the log"}


def is_close(logged: ResponseTimes, modelled: ResponseTimes, calls: int, whole: bool) -> bool:
    chance = 2 * np.sqrt(max(modelled.on_time * (1 - modelled.on_time), 0.01) / calls)
    if abs(logged.on_time - modelled.on_time) > np.hypot(WHOLE_GAP if whole else PART_GAP, chance):
        return False
    if not whole:
        return True
    if modelled.median_minutes is None or modelled.p90_minutes is None:
        return False
    median, p90 = logged.median_minutes or 0, logged.p90_minutes or 0
    chance = 2 * (p90 - median) / np.sqrt(calls)  # of the median; the 90th percentile's is about twice that
    return bool(
        abs(modelled.median_minutes - median) <= np.hypot(MEDIAN_GAP, chance)
        and abs(modelled.p90_minutes - p90) <= np.hypot(max(P90_GAP, p90 / 10), 2 * chance)
    )


def beyond_fleet(study: Study, orders: Orders) -> str:
    """Why the deployment cannot have produced the log, if so."""
    demand = study.demand
    fleet = np.array([*(len(orders[shift]) for shift in range(len(study.shifts))), 10**9])[demand.shift]
    over = demand.units_out > fleet
    if over.mean() <= TOO_MANY_OUT:
        return ""
    shift = int(np.bincount(demand.shift[over]).argmax())
    return (
        f"This deployment cannot have produced the log: {over.mean():.1%} of calls got a unit while all of its units "
        f"were already out. In {study.shifts[shift].name} it has {len(orders[shift])}, and the log shows up to "
        f"{demand.units_out[demand.shift == shift].max()} out at once. "
        "Correct it, or keep other agencies' units out of the log."
    )


def summary(study: Study, whole: Comparison, agrees: bool) -> str:
    source = SOURCES[study.estimate.today.source] if study.estimate.today else ""
    verdict = "agrees with the log" if agrees else "does not agree with the log"
    return (
        f"The model {verdict}{' in every part, though it does overall' * (whole.agrees and not agrees)}. "
        f"With today's deployment, {source}, it has {whole.modelled.on_time:.1%} of calls reached "
        f"{within(study.config.standard)}; the log has {whole.logged.on_time:.1%}."
    )


def findings(
    study: Study, whole: Comparison, parts: Mapping[str, Sequence[Comparison]], impossible: str
) -> tuple[bool, tuple[str, ...]]:
    off = {kind: [part for part in own if not part.agrees] for kind, own in parts.items()}
    wide = [kind for kind, own in off.items() if sum(part.calls for part in own) > CALLS_OFF[kind] * whole.calls]
    agrees = whole.agrees and not wide and not impossible
    found = [impossible] if impossible else []
    if not whole.agrees:
        logged, modelled = (
            " and ".join("never" if m is None else f"{m:.1f}" for m in (each.median_minutes, each.p90_minutes))
            for each in (whole.logged, whole.modelled)
        )
        found.append(f"The median and 90th percentile are {modelled} minutes in the model, and {logged} in the log.")
    if abs(_gap(whole)) <= PART_GAP:  # a larger gap shows in every part, and naming them would say nothing
        phrases = {
            "shifts": "in these shifts",
            "districts": "in these districts",
            "by_load": "with so many other calls in progress",
        }
        found += [f"The model differs {phrases[kind]}: {_listed(own)}." for kind, own in off.items() if own]
    return agrees, (*found, *(() if agrees else _causes(study, whole, parts["by_load"], wide, bool(impossible))))


def _gap(part: Comparison) -> float:
    return part.modelled.on_time - part.logged.on_time


def _listed(parts: Sequence[Comparison]) -> str:
    worst = sorted(parts, key=lambda part: -abs(_gap(part)) * part.calls)
    named = [
        f"{part.name} ({part.modelled.on_time:.0%} against {part.logged.on_time:.0%} logged)" for part in worst[:3]
    ]
    return ", ".join(named) + f" and {len(worst) - 3} more" * (len(worst) > 3)


def _causes(
    study: Study, whole: Comparison, by_load: Sequence[Comparison], wide: Sequence[str], explained: bool
) -> list[str]:
    causes, delay, trips = [], study.config.standard.delay_minutes, study.estimate.trips
    if isinstance(delay, float) and np.isfinite(trips.delay).sum() >= SampleSizes.ENOUGH:
        logged = float(np.nanmedian(trips.delay))
        if abs(logged - delay) > 0.25:
            causes.append(
                f"the study assumes {delay:g} min until wheels roll, and the log's median is {logged:.1f}. "
                'Set [standard] delay_minutes = "measured"'
            )
    if not study.timing.calibrated:
        remedy = (
            "Set [roads] calibrate = true" if study.config.roads.calibrate is False else "The log cannot support a fit"
        )
        causes.append(f"drive times follow assumed speeds, with no scatter. {remedy}")
    if study.demand.jobs.timed.mean() < 0.5:
        causes.append(
            f"most calls have no time of clearing, and keep a unit for {study.config.service.default_minutes:g} "
            "minutes. Name that column in [calls.columns], or set [service] default_minutes"
        )
    trend = _gap(by_load[-1]) - _gap(by_load[0])
    if not causes and trend < -PART_GAP:
        causes.append(
            "the log suffers less from load than the model. Its arrival times may be those of a fire engine or another "
            "first responder, or the service has more units or move-ups than the model ([move_ups] today)"
        )
    elif not causes and trend > PART_GAP:
        causes.append(
            "the log suffers more from load than the model. Units may be fewer than listed, or busy with work that is "
            "not in the log"
        )
    if not causes and ("districts" in wide or "shifts" in wide):
        causes.append("some stations are staffed otherwise than in today.csv, or have a turnout_minutes of their own")
    if not causes and not explained:
        quicker = "the closest free unit is not always the one sent, or stations do not always answer"
        slower = "the log's arrival times are those of a fire engine or another first responder"
        causes.append(quicker if _gap(whole) > 0 else slower)
    return [f"A likely cause: {cause}." for cause in causes]
