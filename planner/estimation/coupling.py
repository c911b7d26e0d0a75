"""How a call's delay and its luck on the road vary together.

A crew that presses "en route" late lengthens the delay and shortens the trip. Drawn independently, the two stages
would then give responses that scatter more than the real ones do.
"""

from dataclasses import replace

import numpy as np

from planner.arrays import Floats, Ints
from planner.demand.measure import Demand
from planner.estimation.origins import Origins
from planner.estimation.stats import capped, mean_of_label
from planner.estimation.trips import STAMP_VARIANCE, Trips
from planner.replay.timing import DELAY_DRAW, DRAWS_PER_CALL, QUANTILES, Timing, travel_minutes
from planner.tuning.estimation import Coupling, SampleSizes


def fit_coupling(timing: Timing, trips: Trips, origins: Origins, demand: Demand) -> Timing:
    """The timing with the coupling at which delay and travel have the covariance that they have in the log.

    The covariance is taken to be proportional to the coupling, which is only roughly so. Hence
    coupling = logged covariance / the covariance of the same trips, simulated with a coupling of 1.
    """
    call = np.flatnonzero(np.isfinite(trips.travel + trips.delay + origins.road))
    if len(call) < SampleSizes.ENOUGH:
        return timing
    group = timing.group_of(trips.priority[call])
    shift = trips.shift[call]
    stratum = shift * len(timing.groups) + group

    # Random draws, from a fixed seed: the fit does not depend on the study's.
    draws = np.random.default_rng(0).integers(len(QUANTILES), size=(len(call), DRAWS_PER_CALL))
    curves = replace(timing, coupling=1.0).drawn_curves(group, timing.factor(shift, demand.node[call]), draws)
    drawn_delay = timing.delay[shift, group, draws[:, DELAY_DRAW]]
    drawn_travel = travel_minutes(origins.road[call], curves)
    fully_coupled = _covariance(drawn_delay, drawn_travel, stratum)

    logged = _covariance(trips.delay[call], trips.travel[call], stratum)
    if demand.calls.whole_minutes:
        logged += STAMP_VARIANCE  # rounding the stamp between the stages lengthens one as it shortens the other
    if fully_coupled > 1e-6:  # or else one of the stages does not vary
        return replace(timing, coupling=float(np.clip(logged / fully_coupled, -Coupling.STRONGEST, Coupling.STRONGEST)))
    return replace(timing, coupling=0.0)


def _covariance(delay: Floats, travel: Floats, stratum: Ints) -> float:
    """Within strata, since the timing already holds the differences between shifts and priorities."""
    capped_delay = capped(delay, Coupling.CAP_QUANTILE)
    capped_travel = capped(travel, Coupling.CAP_QUANTILE)
    return float(np.mean(capped_delay * (capped_travel - mean_of_label(capped_travel, stratum))))
