"""Fit spells away and the error of dispatch's map, so that a replay passes stations over as often as the log does.

It is the method of simulated moments. The moments are the shares of `passes.Tally`, and three things move them:

    the rate of spells    passes at every margin; fitted for each period
    spells together       passes of a station that seemed to have two units
    the map's scatter     passes at narrow margins

A few Gauss-Newton steps find them, with slopes from replays that share their random numbers.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import lsq_linear

from planner.arrays import Floats, Ints
from planner.estimation.favoured import find_favoured
from planner.estimation.origins import LogReplay
from planner.estimation.passes import Offers, StationJobs, Tally
from planner.estimation.stations import Homes
from planner.keeping import Keeper, afresh
from planner.model.records import Note
from planner.replay.habits import Favoured, Habits
from planner.replay.service import ServiceModel
from planner.simulation.state import NOBODY
from planner.tuning.estimation import HabitFit

TOGETHER, SCATTER = -2, -1  # in a vector of parameters, after each period's rate


class Solved(NamedTuple):
    parameters: Floats
    rate_error: float  # the standard error of the periods' mean rate


def fit_habits(log: LogReplay, homes: Homes, units: Ints, keep: Keeper = afresh) -> Habits:
    """`homes` are origins, and `units` is today's, shifts by posts. Spells that the log's model states are kept."""
    model, stated = log.model, log.model.habits
    demand = model.demand
    call = log.call[homes.known[log.call] & (demand.shift[log.call] >= 0) & ~demand.jobs.at_scene[log.call]]
    if len(call) < HabitFit.FEWEST_CALLS:
        return stated
    jobs = StationJobs(homes.post[homes.known], demand.jobs.start[homes.known], demand.jobs.end[homes.known])
    origin = homes.post[call]
    on_our_map = Offers(model, units, call)
    always_answers = model.response_rate[demand.shift[call], on_our_map.due] == 1  # or else passes are expected
    can_tell = on_our_map.can_tell(origin, jobs) & always_answers
    idle = _idle_stations(on_our_map.due[can_tell], origin[can_tell])
    warnings = _idle_warnings(model, idle)
    is_kept = always_answers & ~np.isin(on_our_map.due, idle)  # or one wrong row would raise the rate of all
    voters = can_tell & is_kept
    favoured = find_favoured(model, call[voters], on_our_map.due[voters], origin[voters], units.sum(axis=0) > 0)

    # The favoured stations are found afresh in every run, as a map of them would show where calls came from.
    fitted = keep("habits", lambda: _fit_to_passes(log, homes, units, call[is_kept], jobs, favoured))
    if fitted is None:
        return replace(stated, notes=(*stated.notes, *warnings))
    return replace(fitted, favoured=favoured, notes=(*stated.notes, *warnings, *fitted.notes))


def _fit_to_passes(
    log: LogReplay, homes: Homes, units: Ints, call: Ints, jobs: StationJobs, favoured: Favoured | None
) -> Habits | None:
    """With the fit's own notes, and without the favoured stations. None if too few of those calls can tell."""
    model, stated = log.model, log.model.habits
    offers = Offers(model, units, call, favoured)
    logged = offers.tally(homes.post[call], jobs)
    if logged.offered.sum() < HabitFit.FEWEST_CALLS:
        return None
    fit = _Fit(log, homes, units, offers, logged, replace(stated, favoured=favoured))
    fits_spells = model.config.service.unavailable_share is None
    solved = fit.solve(fits_spells=fits_spells)
    mean_rate = float(solved.parameters[:TOGETHER] @ fit.share_of_period)
    if fits_spells and mean_rate < max(HabitFit.LEAST_RATE, HabitFit.SIGNIFICANCE * solved.rate_error):
        fits_spells = False
        solved = fit.solve(fits_spells=False)
    if solved.parameters[SCATTER] < HabitFit.LEAST_SCATTER:
        solved.parameters[SCATTER] = 0
    habits = fit.habits(solved.parameters, fits_spells=fits_spells)
    return replace(habits, favoured=None, notes=tuple(_notes(log, habits, logged, fits_spells)))


def _idle_stations(due: Ints, origin: Ints) -> Ints:
    """Those that were passed over for nearly all the calls at which they were due, and seemed to have a unit."""
    offered = np.bincount(due)
    taken = np.bincount(due, origin == due)
    return np.flatnonzero((offered >= HabitFit.CALLS_TO_BE_IDLE) & (taken < HabitFit.IDLE_SHARE * offered))


def _idle_warnings(model: ServiceModel, idle: Ints) -> list[Note]:
    if not len(idle):
        return []
    text = (
        f"Today's deployment staffs these stations, but they answered under {HabitFit.IDLE_SHARE:.0%} of the calls for "
        f"which they seemed free and nearest: {', '.join(model.posts[post].id for post in idle)}. Check their units "
        "and positions; the model takes them as given."
    )
    return [Note("warning", text)]


class _Fit:
    def __init__(self, log: LogReplay, homes: Homes, units: Ints, offers: Offers, logged: Tally, base: Habits) -> None:
        self._log = log
        self._units = units
        self._offers = offers
        self._logged = logged
        self._base = base
        self._is_in_log = homes.known[log.sample.stream.job]  # by entry: the log gives its job a station
        entry_of_call = np.empty(len(log.model.calls), np.int64)
        entry_of_call[log.call] = np.flatnonzero(log.sample.scored)
        self._entries = entry_of_call[offers.call]
        self._replays = int(np.clip(HabitFit.REPLAYED_CALLS // len(log.call), 1, HabitFit.MOST_REPLAYS))
        by_period = logged.offered.sum(axis=(1, 2))
        self.share_of_period = by_period / by_period.sum()

    def habits(self, parameters: Floats, *, fits_spells: bool) -> Habits:
        habits = replace(self._base, map_scatter=float(parameters[SCATTER]))
        if not fits_spells:
            return habits
        rates = parameters[:TOGETHER]
        by_period = np.append(rates, rates @ self.share_of_period)  # the hours in no shift get the mean
        spell_rate = by_period[self._log.model.demand.period]
        return replace(habits, spell_rate=spell_rate, together=float(parameters[TOGETHER]))

    def solve(self, *, fits_spells: bool) -> Solved:
        periods = len(self.share_of_period)
        kinds = [*[HabitFit.RATE] * periods, HabitFit.TOGETHER, HabitFit.SCATTER]
        bounds = [kind.lowest for kind in kinds], [kind.highest for kind in kinds]
        parameters = np.array([kind.first for kind in kinds])
        for _ in range(HabitFit.ITERATIONS):
            modelled = self._shares(parameters, fits_spells)
            slopes = self._slopes(parameters, modelled, fits_spells)
            # Near these parameters, shares = modelled + slopes @ (new - parameters).
            weight = 1 / self._standard_errors(modelled)
            target = self._logged.share.ravel() - modelled + slopes @ parameters
            prior = self._prior(periods)
            design = np.vstack([slopes * weight[:, None], prior])
            parameters = lsq_linear(design, np.append(target * weight, np.zeros(len(prior))), bounds).x
        mean_rate = np.append(self.share_of_period, [0, 0])
        return Solved(parameters, rate_error=float(np.sqrt(mean_rate @ np.linalg.pinv(design.T @ design) @ mean_rate)))

    def _slopes(self, parameters: Floats, modelled: Floats, fits_spells: bool) -> Floats:
        """Cells by parameters. A period's rate moves only its own cells, so one replay gives the slopes of all."""

        def slope(which: slice | int, step: float) -> Floats:
            changed = parameters.copy()
            changed[which] += step
            return (self._shares(changed, fits_spells) - modelled) / step

        slopes = np.zeros((len(modelled), len(parameters)))
        slopes[:, SCATTER] = slope(SCATTER, HabitFit.SCATTER.step)
        if fits_spells:
            period_of_cell = np.indices(self._logged.offered.shape)[0].ravel()
            slopes[np.arange(len(modelled)), period_of_cell] = slope(slice(TOGETHER), HabitFit.RATE.step)
            slopes[:, TOGETHER] = slope(TOGETHER, HabitFit.TOGETHER.step)
        return slopes

    def _prior(self, periods: int) -> Floats:
        """Rows that are to be near zero: each period's rate less the mean, and the chance of going together."""
        rows = np.zeros((periods + 1, periods + 2))
        rows[:periods, :periods] = (np.eye(periods) - self.share_of_period) / HabitFit.PERIOD_SPREAD
        rows[periods, TOGETHER] = 1 / HabitFit.TOGETHER_SPREAD
        return rows

    def _standard_errors(self, modelled: Floats) -> Floats:
        """Of the log's share less the replay's, by cell; infinite where the log has no call."""
        offered = self._logged.offered.ravel()
        share = np.clip((self._logged.share.ravel() + modelled) / 2, HabitFit.LEAST_SHARE, 1 - HabitFit.LEAST_SHARE)
        with np.errstate(divide="ignore"):
            return np.sqrt(share * (1 - share) / offered * (1 + 1 / self._replays) + HabitFit.MISFIT**2)

    def _shares(self, parameters: Floats, fits_spells: bool) -> Floats:
        """The replay's, by cell."""
        tallies = []
        for served in self._log.reruns(self._units, self.habits(parameters, fits_spells=fits_spells), self._replays):
            is_job = self._is_in_log & (served["post"] != NOBODY)
            sent = self._log.sample.stream.minute + served["wait"]
            jobs = StationJobs(served["post"][is_job], sent[is_job], served["cleared"][is_job])
            origin = np.where(served["post"] == NOBODY, -1, served["post"])[self._entries]
            tallies.append(self._offers.tally(origin, jobs))
        return Tally(*np.sum(tallies, axis=0)).share.ravel()


def _notes(log: LogReplay, habits: Habits, logged: Tally, has_fitted_spells: bool) -> list[Note]:
    passed_share = logged.passed.sum() / logged.offered.sum()
    passed = f"A station that seemed to have a unit was passed over for {passed_share:.0%} of its calls."
    notes = []
    if has_fitted_spells:
        shares = [habits.away_share(shift) for shift in range(len(log.model.shifts))]
        low, high = f"{min(shares):.0%}", f"{max(shares):.0%}"
        share = low if low == high else f"{low} to {high}, by shift,"
        text = f"Units are taken to be away, on work that the log does not show, for {share} of their time at a post."
        notes.append(Note("measured", f"{passed} {text}"))
    elif log.model.config.service.unavailable_share is None:
        notes.append(Note("measured", f"{passed} That shows no work beyond what is in the log."))
    ways = []
    if habits.favoured is not None:
        share = (habits.favoured.post[log.model.demand.node[log.call]] >= 0).mean()
        ways.append(f"{share:.0%} of calls lie where it usually sends another station")
    if habits.map_scatter:
        ways.append(f"its drive times differ from ours by about {habits.map_scatter:.0%}")
    if ways:
        notes.append(Note("measured", f"Dispatch does not always send our nearest: {', and '.join(ways)}."))
    return notes
