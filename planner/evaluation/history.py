"""Response times as the log has them, to set beside a plan's."""

import numpy as np

from planner.arrays import Bools, Floats
from planner.estimation.trips import TRAVEL_SEQUENCE, clock_start, logged_minutes, spread
from planner.evaluation.disclosure import ALL_CALLS, Group, shown_observed, withheld_in_log
from planner.model.kinds import calls_with
from planner.model.plan import REPORTED_MINUTES, History, Observed
from planner.replay.kinds import Clock
from planner.simulation.state import TOLERANCE
from planner.study import Study
from planner.tuning.evaluation import Cautions


def exact_minutes(study: Study, clock: Clock | None = None) -> Floats:
    """Each scored call's logged response, with whole minutes spread over their minute; NaN where there is none.

    It is that of the first ambulance, or of the first unit that the log shows to be of one of those kinds.
    """
    minutes = logged_minutes(study.calls, study.config.standard.clock)
    if study.calls.rows is not None and clock not in (None, study.kinds.ambulances):
        names = [study.kinds.names[kind] for kind in clock or ()]
        names += [""] if set(study.kinds.ambulances) <= set(clock or ()) else []
        some = calls_with(study.calls, np.isin(study.calls.rows.kind, names))
        minutes = np.full(len(study.calls), np.nan)
        minutes[some.numbers] = logged_minutes(some.calls, study.config.standard.clock)
        if not _shows_every_kind(study, clock or ()):
            minutes[:] = np.nan
    minutes = minutes + spread(study.calls, TRAVEL_SEQUENCE)
    return np.where(study.demand.scored, np.maximum(minutes, 0), np.nan)


def _shows_every_kind(study: Study, clock: Clock) -> bool:
    """A log of ambulances alone cannot say when the first of an ambulance and an engine came."""
    logged = set() if study.calls.rows is None else set(study.calls.rows.kind)
    has_all_ambulances = "" in logged and set(study.kinds.ambulances) <= set(clock)
    unseen = [kind for kind in clock if study.kinds.names[kind] not in logged]
    return all(has_all_ambulances and study.kinds.transports[kind] for kind in unseen)


def share_within(minutes: Floats, limit: Floats | float) -> float:
    return float(np.mean(minutes <= limit + TOLERANCE))


def shares_by_minute(minutes: Floats) -> tuple[float, ...]:
    """The share within each of `REPORTED_MINUTES`."""
    return tuple(share_within(minutes, limit) for limit in REPORTED_MINUTES)


def history(study: Study) -> History | None:
    """None where the log has no arrival times."""
    minutes = logged_minutes(study.calls, study.config.standard.clock)
    timed = np.isfinite(minutes) & study.demand.scored
    if not timed.any():
        return None
    limit = study.urgency.limit_minutes
    withheld = withheld_in_log(study)
    overall = shown_observed(_observed(minutes[timed], limit[timed]), withheld.get(ALL_CALLS))
    shifts = {}
    for index, shift in enumerate(study.shifts):
        in_shift = timed & (study.demand.shift == index)
        if in_shift.any():
            observed = _observed(minutes[in_shift], limit[in_shift])
            shifts[shift.name] = shown_observed(observed, withheld.get(Group.of_shift(index)))
    return History(overall=overall, shifts=shifts, caveats=_caveats(study, timed))


def _observed(minutes: Floats, limit: Floats) -> Observed:
    return Observed(
        calls=len(minutes),
        within_standard=share_within(minutes, limit),
        mean_minutes=float(minutes.mean()),
        median_minutes=float(np.median(minutes)),
        p90_minutes=float(np.quantile(minutes, 0.9)),
        within_minutes=shares_by_minute(minutes),
    )


def _caveats(study: Study, timed: Bools) -> tuple[str, ...]:
    """Where the log's figures and a plan's are not like for like. `timed` are the calls behind the log's."""
    standard = study.config.standard
    caveats = []
    if study.calls.whole_minutes:
        on_exact_clock = np.mean(exact_minutes(study)[timed] <= study.urgency.limit_minutes[timed])
        caveats.append(
            f"The log keeps whole minutes, so a logged {standard.minutes:g} may be up to a minute longer. "
            f"On an exact clock like the plan's, about {on_exact_clock:.0%} were within the standard."
        )
    if isinstance(standard.delay_minutes, float):  # stated, and not measured
        logged_delay = _median_delay(study)
        if logged_delay is not None and abs(logged_delay - standard.delay_minutes) > Cautions.DELAY_GAP_MINUTES:
            caveats.append(
                f"The plan assumes {standard.delay_minutes:g} min until wheels roll; the log's median is "
                f"{logged_delay:.1f} min. Moving units does not close that gap."
            )
    if not study.timing.calibrated:
        caveats.append("The plan's drive times come from assumed speeds; the observed ones are real trips.")
    if untimed := int((study.timed_calls() & ~timed).sum()):
        caveats.append(f"{untimed:,} located calls have no arrival time, and are not in the observed figures.")
    return tuple(caveats)


def logged_delays(study: Study) -> Floats:
    """By call: the minutes from the start of the standard's clock until wheels rolled, as logged; or NaN."""
    return study.calls.en_route_after - clock_start(study.calls, study.config.standard.clock)


def _median_delay(study: Study) -> float | None:
    delay = logged_delays(study)
    known = delay[delay >= 0]
    return float(np.median(known)) if len(known) else None
