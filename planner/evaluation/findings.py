"""Whether the model agrees with the log; and if not, where, and the likely cause."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planner.evaluation.summary import within
from planner.evaluation.who_came import WhoCame
from planner.model.validation import Comparison, ResponseTimes
from planner.replay.service import Orders
from planner.study import Study
from planner.tuning.estimation import SampleSizes
from planner.tuning.evaluation import Agreeing, Cautions, Naming

SOURCES = {"given": "as given", "units": "as counted from the log's units", "fitted": "which is fitted to the log"}
FRACTIONS = {1 / 2: "half", 1 / 3: "a third", 1 / 4: "a quarter", 1 / 5: "a fifth", 1 / 10: "a tenth"}


class Parts(NamedTuple):
    """Three ways to divide the same calls."""

    shifts: tuple[Comparison, ...]
    districts: tuple[Comparison, ...]
    by_load: tuple[Comparison, ...]  # the calmest first
    unlisted_districts: tuple[Comparison, ...]  # crowds that are withheld to hide another: they count, unnamed


class Findings(NamedTuple):
    agrees: bool
    sentences: tuple[str, ...]  # where it does not, and the likely causes


def rule() -> str:
    """What `is_close` and `findings` ask, in words."""
    p90_gap = "1 minute" if Agreeing.P90_GAP_MINUTES == 1 else f"{Agreeing.P90_GAP_MINUTES:g} minutes"
    return (
        f"The model agrees if its share on time is within {Agreeing.WHOLE_GAP * 100:g} points of the log's, "
        f"its median within {Agreeing.MEDIAN_GAP_MINUTES:g} minutes and "
        f"its 90th percentile within {p90_gap} or {_fraction(1 / Agreeing.P90_GAP_DIVISOR)}; "
        f"if the shifts, or the load groups, that are over {Agreeing.PART_GAP * 100:g} points off "
        f"hold at most {_fraction(Agreeing.CALLS_OFF)} of the calls, "
        f"and such districts {_fraction(Agreeing.CALLS_OFF_IN_DISTRICTS)}; "
        "and if the deployment has the units that the log shows out at once. Where the log names who came, "
        f"the share from the nearest station must be within {Agreeing.FIRST_DUE_GAP * 100:g} points too, and the time "
        f"lost when another answers within {_fraction(Agreeing.AWAY_RATIO)} or {Agreeing.AWAY_GAP_MINUTES:g} minutes; "
        f"areas where that is off by over {_fraction(Agreeing.AREA_AWAY_RATIO)} and {Agreeing.AREA_AWAY_GAP_MINUTES:g} "
        f"minutes may hold {_fraction(Agreeing.CALLS_OFF_IN_DISTRICTS)} of such calls. "
        "Each gap is allowed what chance may add."
    )


def _fraction(share: float) -> str:
    return FRACTIONS.get(share, f"{share:.0%}")


def is_close(logged: ResponseTimes, modelled: ResponseTimes, calls: int, whole: bool) -> bool:
    """A part need only have about the log's share on time; the `whole` must have its minutes too.

    Each figure may be off by sqrt(gap^2 + chance^2), where chance is a multiple of its standard error.
    """
    call_variance = max(modelled.on_time * (1 - modelled.on_time), Agreeing.LEAST_VARIANCE)
    chance = Agreeing.CHANCE_ERRORS * np.sqrt(call_variance / calls)
    gap = Agreeing.WHOLE_GAP if whole else Agreeing.PART_GAP
    if abs(logged.on_time - modelled.on_time) > np.hypot(gap, chance):
        return False
    return not whole or _has_close_minutes(logged, modelled, calls)


def _has_close_minutes(logged: ResponseTimes, modelled: ResponseTimes, calls: int) -> bool:
    if modelled.median_minutes is None or modelled.p90_minutes is None:
        return False
    median = logged.median_minutes or 0
    p90 = logged.p90_minutes or 0
    # For a normal distribution, the median's standard error is about (p90 - median) / sqrt(calls).
    median_chance = Agreeing.CHANCE_ERRORS * (p90 - median) / np.sqrt(calls)
    p90_chance = Agreeing.P90_ERROR_RATIO * median_chance
    p90_gap = max(Agreeing.P90_GAP_MINUTES, p90 / Agreeing.P90_GAP_DIVISOR)
    median_is_close = abs(modelled.median_minutes - median) <= np.hypot(Agreeing.MEDIAN_GAP_MINUTES, median_chance)
    p90_is_close = abs(modelled.p90_minutes - p90) <= np.hypot(p90_gap, p90_chance)
    return bool(median_is_close and p90_is_close)


def beyond_fleet(study: Study, orders: Orders) -> str:
    """Why the deployment cannot have produced the log; empty if it can."""
    demand = study.demand
    fleets = np.array([len(orders[shift]) for shift in range(len(study.shifts))])
    too_many_out = (demand.shift >= 0) & (demand.units_out > fleets[demand.shift])
    if too_many_out.mean() <= Agreeing.TOO_MANY_OUT:
        return ""
    worst = int(np.bincount(demand.shift[too_many_out]).argmax())
    return (
        f"This deployment cannot have produced the log: {too_many_out.mean():.1%} of calls got a unit while all of its "
        f"units were already out. In {study.shifts[worst].name} it has {fleets[worst]}, and the log shows up to "
        f"{demand.units_out[demand.shift == worst].max()} out at once. "
        "Correct it, or keep other agencies' units out of the log."
    )


def summary(study: Study, whole: Comparison, agrees: bool, who_came: WhoCame | None, *, is_a_check: bool) -> str:
    if agrees and not is_a_check:
        verdict = "agrees with the log, but that is no check of it"
    elif agrees:
        verdict = "agrees with the log"
    elif whole.agrees:
        verdict = "does not agree with the log in every part, though it does overall"
    else:
        verdict = "does not agree with the log"
    source = SOURCES[study.estimate.today.source] if study.estimate.today else ""
    return (
        f"The model {verdict}. With today's deployment, {source}, it has {whole.modelled.on_time:.1%} of calls reached "
        f"{within(study.config.standard)}; the log has {whole.logged.on_time:.1%}. {_who_came_sentence(who_came)}"
    )


def _who_came_sentence(who_came: WhoCame | None) -> str:
    if who_came is None:
        return "The log names no station of origin, so what a closure costs could not be checked."
    first_due, away = who_came.first_due, who_came.overall
    text = f"The nearest station answers {first_due.modelled:.0%} of calls ({first_due.logged:.0%} logged)"
    if away is None:
        return f"{text}. Others answered too few for the cost of a closure to be checked."
    return f"{text}, and another takes {away.modelled:.1f} minutes longer ({away.logged:.1f} logged)."


def findings(study: Study, whole: Comparison, parts: Parts, impossible: str, who_came: WhoCame | None) -> Findings:
    """`impossible` is from `beyond_fleet`."""
    shifts_differ = _calls_off(parts.shifts) > Agreeing.CALLS_OFF * whole.calls
    all_districts = (*parts.districts, *parts.unlisted_districts)
    districts_differ = _calls_off(all_districts) > Agreeing.CALLS_OFF_IN_DISTRICTS * whole.calls
    loads_differ = _calls_off(parts.by_load) > Agreeing.CALLS_OFF * whole.calls
    origins_differ = who_came is not None and not who_came.agrees
    agrees = whole.agrees and not (shifts_differ or districts_differ or loads_differ or origins_differ or impossible)

    sentences = [impossible] if impossible else []
    if not whole.agrees and not whole.logged.withheld:
        sentences.append(
            f"The median and 90th percentile are {_minutes(whole.modelled)} minutes in the model, "
            f"and {_minutes(whole.logged)} in the log."
        )
    if abs(_gap(whole)) <= Agreeing.PART_GAP:  # a larger gap shows in every part, and naming them would say nothing
        sentences += _differences(parts.shifts, "in these shifts")
        sentences += _differences(parts.districts, "in these districts")
        sentences += _differences(parts.by_load, "with so many other calls in progress")
    if who_came is not None:
        sentences += _origin_differences(who_came)
    if not agrees:
        # Each kind of cause is offered only for want of a likelier one.
        causes = _assumed_causes(study) or _origin_causes(who_came) or _load_causes(parts.by_load)
        if not causes and (districts_differ or shifts_differ):
            causes = ["some stations are staffed otherwise than in today.csv, or have a turnout_minutes of their own"]
        if not causes and not impossible:
            causes = [_last_cause(whole)]
        sentences += [f"A likely cause: {cause}." for cause in causes]
    return Findings(agrees, tuple(sentences))


def _calls_off(parts: Sequence[Comparison]) -> int:
    return sum(part.calls for part in parts if not part.agrees)


def _gap(part: Comparison) -> float:
    """In the share on time; above zero where the model does better than the log."""
    return part.modelled.on_time - part.logged.on_time


def _minutes(times: ResponseTimes) -> str:
    both = (times.median_minutes, times.p90_minutes)
    return " and ".join("never" if minutes is None else f"{minutes:.1f}" for minutes in both)


def _differences(parts: Sequence[Comparison], where: str) -> list[str]:
    """A sentence on the parts that differ, if any do. It names those that are off by the most calls."""
    differing = sorted((part for part in parts if not part.agrees), key=lambda part: -abs(_gap(part)) * part.calls)
    if not differing:
        return []
    listed = [
        f"{part.name} ({part.modelled.on_time:.0%} against {part.logged.on_time:.0%} logged)" for part in differing
    ]
    return [f"The model differs {where}: {_first_few(listed)}."]


def _first_few(names: Sequence[str]) -> str:
    unnamed = len(names) - Naming.DIFFERING_PARTS
    return ", ".join(names[: Naming.DIFFERING_PARTS]) + (f" and {unnamed} more" if unnamed > 0 else "")


def _origin_differences(who_came: WhoCame) -> list[str]:
    sentences = []
    first_due, away = who_came.first_due, who_came.overall
    if not first_due.agrees:
        oftener = "more" if first_due.modelled > first_due.logged else "less"
        sentences.append(f"The model sends the nearest station {oftener} often than the service does.")
    if away is not None and not away.agrees:
        judged = "underrate" if away.modelled < away.logged else "overrate"
        sentences.append(f"The model would {judged} a closure: it misses the time that is lost when a station is out.")
    differing = [area for area in who_came.by_station if not area.agrees]
    if differing:
        differing.sort(key=lambda area: -abs(area.modelled - area.logged) * area.calls)
        listed = [f"{area.name} ({area.modelled:.1f} min against {area.logged:.1f} logged)" for area in differing]
        sentences.append(f"Take care with closing these, whose absence the model misjudges: {_first_few(listed)}.")
    return sentences


def _origin_causes(who_came: WhoCame | None) -> list[str]:
    if who_came is None or who_came.agrees:
        return []
    if who_came.first_due.agrees:
        return ["the roads between the stations' areas, or the stations' positions, are not as the files have them"]
    if who_came.first_due.modelled > who_came.first_due.logged:
        return ["stations have fewer units than listed, or dispatch follows a rule that the model lacks"]
    return ["stations have more units than listed, or are covered by move-ups ([move_ups] today)"]


def _assumed_causes(study: Study) -> list[str]:
    """What the study assumes, where it might have measured."""
    causes = []
    stated_delay = study.config.standard.delay_minutes
    delays = study.estimate.trips.delay
    if isinstance(stated_delay, float) and np.isfinite(delays).sum() >= SampleSizes.ENOUGH:
        logged_delay = float(np.nanmedian(delays))
        if abs(logged_delay - stated_delay) > Cautions.DELAY_GAP_MINUTES:
            causes.append(
                f"the study assumes {stated_delay:g} min until wheels roll, and the log's median is "
                f'{logged_delay:.1f}. Set [standard] delay_minutes = "measured"'
            )
    if not study.timing.calibrated:
        is_turned_off = study.config.roads.calibrate is False
        remedy = "Set [roads] calibrate = true" if is_turned_off else "The log cannot support a fit"
        causes.append(f"drive times follow assumed speeds, with no scatter. {remedy}")
    if study.demand.jobs.timed.mean() < Cautions.FEW_CLEARED:
        causes.append(
            f"most calls have no time of clearing, and keep a unit for {study.config.service.default_minutes:g} "
            "minutes. Name that column in [calls.columns], or set [service] default_minutes"
        )
    return causes


def _load_causes(by_load: Sequence[Comparison]) -> list[str]:
    """From how the gap changes between the calmest calls and the busiest."""
    trend = _gap(by_load[-1]) - _gap(by_load[0])
    if trend < -Agreeing.PART_GAP:
        cause = (
            "the log suffers less from load than the model. Its arrival times may be those of a fire engine or another "
            "first responder, or the service has more units or move-ups than the model ([move_ups] today)"
        )
        return [cause]
    if trend > Agreeing.PART_GAP:
        cause = (
            "the log suffers more from load than the model. Units may be fewer than listed, or busy with work that is "
            "not in the log"
        )
        return [cause]
    return []


def _last_cause(whole: Comparison) -> str:
    if _gap(whole) > 0:
        return "the closest free unit is not always the one sent, or stations do not always answer"
    return "the log's arrival times are those of a fire engine or another first responder"
