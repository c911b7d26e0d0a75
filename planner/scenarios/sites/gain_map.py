"""The gain from one station at every place.

It is drawn from the masked density, and at places that do not depend on the calls. On the calls themselves, a lone home
would be the centre of a ring; and so it would be of a gap, if the places near it were left out.
"""

import numpy as np
from scipy.spatial import cKDTree

from planner.arrays import Floats
from planner.network.corners import POST_DECIMALS
from planner.scenarios.sites.candidates import one_a_square
from planner.scenarios.sites.results import GainMap
from planner.scenarios.sites.search import SiteSearch
from planner.tuning.sites import GainMaps

GAIN_DECIMALS = 5


def gain_map(search: SiteSearch) -> GainMap:
    network = search.trials.baseline.study.network
    nodes = network.stops[one_a_square(network.xy[network.stops], GainMaps.PLACES)]
    modelled = search.quick_model(nodes, masked=True).gains()
    at_candidates = between(network.xy[nodes], modelled, search.candidates.xy)

    sites = _to_check(search, at_candidates)
    replayed = _replayed_gains(search, sites)
    guessed = at_candidates[sites]
    # Least squares through the origin: a station where the model sees no gain gets no unit.
    scale = float(np.clip(guessed @ replayed / (guessed @ guessed), *GainMaps.SCALE)) if guessed.any() else 1.0
    error = float(np.sqrt(np.mean((scale * guessed - replayed) ** 2))) if sites else 0.0

    lon, lat = network.to_lonlat(network.xy[nodes]).round(POST_DECIMALS).T.tolist()
    places = zip(lon, lat, (scale * modelled).round(GAIN_DECIMALS).tolist(), strict=True)
    return GainMap(places=tuple(places), scale=scale, checks=len(sites), error=error)


def between(known_xy: Floats, known: Floats, xy: Floats) -> Floats:
    """At each of `xy`, a mean of the nearest known values. Their weights fade to 0 at the next, so it has no steps."""
    if len(known) <= GainMaps.NEIGHBOURS or not len(xy):
        return known[cKDTree(known_xy).query(xy)[1]]
    metres, nearest = cKDTree(known_xy).query(xy, GainMaps.NEIGHBOURS + 1)
    weight = (1 - metres / (metres[:, -1:] + 1)) ** 2
    return np.asarray(np.average(known[nearest], weights=weight, axis=1))


def _replayed_gains(search: SiteSearch, sites: list[int]) -> Floats:
    """A station that moves takes all its units along, as in the model. A what-if would send them from a poor site."""
    trials, start = search.trials, search.start
    if not start.staffed:
        return np.array([each.outcome.figure - start.outcome.figure for each in trials.of_each([s] for s in sites)])
    (own,) = start.staffed
    judge = trials.replanner([own, *sites]).judge
    figures = [trials.outcome(judge, start.orders_in(judge.study, {own: site})).figure for site in (own, *sites)]
    return np.array(figures[1:]) - figures[0]


def _to_check(search: SiteSearch, guessed: Floats) -> list[int]:
    """Single sites that have been tried, and some more that the model thinks less of. All are well apart."""
    candidates = search.candidates
    tried = [trial.sites[0] for trial in search.tried if len(trial.sites) == 1]
    tried = candidates.well_apart(tried, len(tried))
    more = max(GainMaps.CHECKS) if search.start.staffed else search.trials.in_proportion(*GainMaps.CHECKS)
    best_first = np.argsort(-guessed, kind="stable").tolist()
    others = candidates.well_apart(best_first, more * GainMaps.CHECK_STEP, beside=[*tried, *search.start.sites])
    return tried + others[::-1][:: GainMaps.CHECK_STEP]
