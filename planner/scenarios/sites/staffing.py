"""The chosen sites with units moved from elsewhere, and with further ones; and what each gains without building."""

from dataclasses import replace

from planner.parallel import on_threads
from planner.scenarios.scenario import Scenario
from planner.scenarios.sites.results import SiteStaffing
from planner.scenarios.sites.search import SiteSearch
from planner.scenarios.sites.trials import Trial, Trials


def ways_to_staff(search: SiteSearch, best: Trial, reported_gain: float) -> tuple[SiteStaffing, ...]:
    """The scenario's own way, and the other one. With moved units comes first."""
    own = search.trials
    ways = [own]
    if (other := _other_way(own.scenario, len(best.sites))) is not None:
        ways.append(replace(own, scenario=other, done={}))

    def staffed(trials: Trials) -> SiteStaffing:
        trial, start = trials.of_each([best.sites, search.start.sites])
        same_units = SiteSearch(trials, start.sites).unmoved(trial) if start.sites else trials.without_building(trial)
        return SiteStaffing(
            units="further" if _adds_units(trials.scenario) else "moved",
            is_reported=trials is own,
            more_unit_hours_per_week=trial.unit_hours - own.baseline.answer.unit_hours_per_week,
            gain=reported_gain if trials is own else trials.gain(trial.outcome),
            gain_without_building=max(trials.gain(start.outcome), trials.gain(same_units)),
        )

    found = [staffing for _, staffing in on_threads(staffed, ways, own.workers)]
    return tuple(sorted(found, key=lambda staffing: staffing.units == "further"))


def _adds_units(scenario: Scenario) -> bool:
    return any(units > 0 for units in scenario.added_by_kind.values())


def _other_way(scenario: Scenario, sites: int) -> Scenario | None:
    """Without the scenario's further units; or with one for each site in every shift. None if it removes some."""
    if any(units < 0 for units in scenario.added_by_kind.values()):
        return None
    return replace(scenario, add_units=0 if scenario.add_units else sites)
