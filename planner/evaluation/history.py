"""Response times as the log has them, to set beside a plan's."""

import numpy as np

from planner.arrays import Floats
from planner.estimation.trips import clock_start, logged_minutes, spread
from planner.model.plan import REPORTED_MINUTES, History, Observed
from planner.simulation.state import TOLERANCE
from planner.study import Study


def exact_minutes(study: Study) -> Floats:
    """Each scored call's logged response, with whole minutes spread over their minute; NaN where there is none."""
    minutes = np.maximum(logged_minutes(study.calls, study.config.standard.clock) + spread(study.calls, 1), 0)
    return np.where(study.demand.scored, minutes, np.nan)


def history(study: Study) -> History | None:
    """None where the log has no arrival times."""
    calls, standard = study.calls, study.config.standard
    minutes = logged_minutes(calls, standard.clock)
    known = np.isfinite(minutes) & study.demand.scored
    if not known.any():
        return None
    limit, shift = study.urgency.limit_minutes, study.demand.shift
    overall = _observed(minutes[known], limit[known])
    shifts = {
        each.name: _observed(minutes[own], limit[own])
        for index, each in enumerate(study.shifts)
        if (own := known & (shift == index)).any()
    }
    caveats = []
    if calls.whole_minutes:
        likely = np.mean(exact_minutes(study)[known] <= limit[known])
        caveats.append(
            f"The log keeps whole minutes, so a logged {standard.minutes:g} may be up to a minute longer. "
            f"On an exact clock like the plan's, about {likely:.0%} were within the standard."
        )
    if isinstance(standard.delay_minutes, float):
        delay = calls.en_route_after - clock_start(calls, standard.clock)
        if (delay >= 0).any() and abs((median := np.median(delay[delay >= 0])) - standard.delay_minutes) > 0.25:
            caveats.append(
                f"The plan assumes {standard.delay_minutes:g} min until wheels roll; the log's median is "
                f"{median:.1f} min. Moving units does not close that gap."
            )
    if not study.timing.calibrated:
        caveats.append("The plan's drive times come from assumed speeds; the observed ones are real trips.")
    if missing := int(study.demand.scored.sum() - known.sum()):
        caveats.append(f"{missing:,} located calls have no arrival time, and are not in the observed figures.")
    return History(overall=overall, shifts=shifts, caveats=tuple(caveats))


def _observed(minutes: Floats, limit: Floats) -> Observed:
    return Observed(
        calls=len(minutes),
        within_standard=float(np.mean(minutes <= limit + TOLERANCE)),
        mean_minutes=float(minutes.mean()),
        median_minutes=float(np.median(minutes)),
        p90_minutes=float(np.quantile(minutes, 0.9)),
        within_minutes=tuple(float(np.mean(minutes <= limit + TOLERANCE)) for limit in REPORTED_MINUTES),
    )
