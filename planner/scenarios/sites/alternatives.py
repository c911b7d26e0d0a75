"""Sites that are nearly as good as the chosen ones, since the best plot is seldom for sale."""

from typing import NamedTuple

from planner.scenarios.sites.search import SiteSearch, in_turn
from planner.scenarios.sites.trials import Trial
from planner.tuning.sites import OtherSites, SiteSearches


class Alternative(NamedTuple):
    site: int
    instead_of: int
    trial: Trial  # with the other chosen sites


def alternatives(search: SiteSearch, best: Trial) -> list[Alternative]:
    """Well apart from the sites of `best` and from each other, the best first."""
    if not best.staffed:
        return []
    proposed = _proposed(search, best)
    trials = search.trials.of_each({*best.sites, site} - {old} for site, old in proposed)
    tried = [Alternative(site, old, trial) for (site, old), trial in zip(proposed, trials, strict=True)]
    good = [each for each in tried if _is_nearly_as_good(search, best, each)]
    return sorted(good, key=lambda each: -each.trial.merit)


def _proposed(search: SiteSearch, best: Trial) -> list[tuple[int, int]]:
    """Pairs of a site and the chosen one that it stands in for. The chosen ones take turns."""
    screening = search.screening(best, nearby=False)
    by_place = []
    for place, old in enumerate(best.staffed):
        merits = dict(screening.ranked(place, best.staffed))
        others = set(best.staffed) - {old}
        for trial in search.tried:  # a trial knows better than a screening
            if len(new := set(trial.sites) - others) == 1 and others < set(trial.sites):
                merits[new.pop()] = trial.merit
        by_place.append([(site, old) for site in sorted(merits, key=lambda site: -merits[site])])
    instead_of: dict[int, int] = {}
    for site, old in in_turn(by_place):
        instead_of.setdefault(site, old)
    most = max(search.trials.in_proportion(*OtherSites.LISTED), len(best.sites))
    sites = search.candidates.well_apart(instead_of, most, beside=sorted({*best.sites, *search.start.sites}))
    return [(site, instead_of[site]) for site in sites]


def _is_nearly_as_good(search: SiteSearch, best: Trial, other: Alternative) -> bool:
    if other.site not in other.trial.staffed:
        return False
    if best is search.start:  # a station stays, and these are where it would lose least
        return True
    if not search.is_contender(other.trial):
        return False
    without = search.without(best, other.instead_of).merit
    adds, best_adds = other.trial.merit - without, best.merit - without
    is_near = adds >= OtherSites.KEPT_SHARE * best_adds or best_adds - adds <= OtherSites.NEAR_GAIN
    return is_near and adds >= SiteSearches.LEAST_GAIN
