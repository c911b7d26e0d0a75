"""Decide what a log lets us measure: today's deployment, the delays and the travel times.

The fits themselves are in the other modules. What cannot be measured is assumed, and a note says so.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.demand.measure import Demand
from planner.errors import InputError
from planner.estimation.coupling import fit_coupling
from planner.estimation.delays import calm_calls, fit_delays, quantile_table
from planner.estimation.detours import habits_from_detours
from planner.estimation.fleet_fit import first_guess, fit_deployment
from planner.estimation.habits import fit_habits
from planner.estimation.origins import LogReplay, Origins, column_origins, replayed_origins, traced_origins
from planner.estimation.station_speeds import station_notes, station_turnouts
from planner.estimation.stations import Homes, find_homes
from planner.estimation.stats import count_known, rank_correlation
from planner.estimation.travel import fit_travel, travel_note
from planner.estimation.trips import Trips, find_trips, logged_minutes
from planner.estimation.unit_counts import count_units, has_busy_times
from planner.keeping import Keeper, afresh
from planner.model.plan import Staffing
from planner.model.records import Note
from planner.replay.habits import Habits
from planner.replay.service import ServiceModel
from planner.replay.timing import Timing, fixed_timing
from planner.tuning.estimation import Delays, HabitFit, HomeStations, PriorityGroups, SampleSizes, TravelCurve

HOW_TO_CORRECT = "Correct today.csv, and name it under [posts] deployment."


@dataclass(frozen=True, eq=False)
class Today:
    """The deployment under which the log was made."""

    units: Ints  # shifts by stations
    source: Literal["given", "units", "fitted"]
    note: Note


class _StatedDelay(NamedTuple):
    minutes: float
    why: str


class Estimate:
    """Each part is worked out when first needed. It sees the stations alone, so street corners change nothing."""

    def __init__(self, model: ServiceModel, given: Staffing | None = None, keep: Keeper = afresh) -> None:
        """`given` is today's deployment, if the study states it. `keep` is for what is fitted to this model."""
        self._keep = keep
        self.model = model
        self.given = given

    def reuse(self, other: "Estimate") -> None:
        """Take what was fitted for the same study under another delay, and does not depend on that."""
        if not self.model.starts.has_turnout.any():  # or else the delay decides which unit went
            fitted = vars(other).keys() & {"trips", "homes", "today", "_log", "_habits", "_own_origins"}
            vars(self).update({name: vars(other)[name] for name in fitted})

    @cached_property
    def trips(self) -> Trips:
        return find_trips(self.model.demand, self.model.config.standard.clock)

    @cached_property
    def homes(self) -> Homes:
        return find_homes(self.model, self.trips)

    @cached_property
    def known_today(self) -> Today | None:
        """As given or as counted from the units, and never a guess."""
        if self.given is None:
            return self._counted_today()
        model = self.model
        units = np.array([[self.given[shift.name].get(post.id, 0) for post in model.posts] for shift in model.shifts])
        return Today(units, "given", Note("read", "Today's deployment is as [posts] deployment gives it."))

    @cached_property
    def today(self) -> Today | None:
        """None where nothing is given, and the log has neither units at stations nor arrival times."""
        if self.known_today is not None:
            return self.known_today
        if self.names_origins:
            text = f"Today's deployment is a guess, from how often stations had two calls at once. {HOW_TO_CORRECT}"
            return Today(first_guess(self.model, self.homes), "fitted", Note("assumed", text))
        responses = logged_minutes(self.model.calls, "received")[self.model.demand.scored]
        if count_known(responses) < SampleSizes.FEWEST:
            return None
        text = f"Today's deployment is a guess, fitted so that its replay matches the log. {HOW_TO_CORRECT}"
        units = self._keep("deployment", lambda: fit_deployment(self._log, self.homes))
        return Today(units, "fitted", Note("assumed", text))

    @property
    def names_origins(self) -> bool:
        """Whether the log says which station most units came from. Units that move up have none of their own."""
        return self.homes.role == "origin" and _are_mostly_known(self.homes) and self.model.todays_policy.keeps_posts

    @cached_property
    def fitted(self) -> ServiceModel:
        """The service as the log shows it. At stated speeds, no habit is estimated either."""
        timing = self._keep("timing", self.timing)
        return replace(self.model, timing=timing, habits=self._habits if timing.calibrated else self.model.habits)

    def stations_that_came(self, demand: Demand) -> Ints | None:
        """By call of this log or another: the post that answered, or -1. None where the log names no origin."""
        is_own = demand.calls is self.model.calls
        subject = self if is_own else Estimate(replace(self.model, demand=demand))
        homes = subject.homes
        if not subject.names_origins and not (homes.column == "origin" and _are_mostly_known(homes)):
            return None
        return np.where(homes.known, homes.post, -1)[: len(demand.calls)]

    def origins(self, other: ServiceModel | None = None) -> Origins:
        """Of the log's trips, or of another log's under the same deployment."""
        return self._own_origins if other is None else self._origins_in(Estimate(other))

    def timing(self, fitted_on: Bools | None = None, *, travel: bool | None = None) -> Timing:
        """Measured where the study asks or the log allows, and else assumed. Its notes say which.

        `fitted_on` keeps only some calls for the fits. `travel` overrides `[roads] calibrate`, where True insists on
        a fit of travel times, False forbids one, and None fits them if the log allows.
        """
        trips = self.trips if fitted_on is None else self.trips.only(fitted_on)
        calibrate = self.model.config.roads.calibrate if travel is None else travel
        if calibrate is False:
            note = Note("assumed", "Drive times follow the roads' speeds, with no scatter.")
            return self._at_stated_speeds(trips, note)
        obstacle = self._obstacle_to_travel_fit(insist=calibrate is True)
        if obstacle is None:
            return self._with_fitted_travel(trips)
        text = (
            f"The log cannot support a fit of travel times: {obstacle}. They follow the roads' assumed speeds, which "
            "may be far from the truth. Set [roads] calibrate = false to accept that."
        )
        station_warnings = [note for note in self.homes.notes if note.kind == "warning"]
        return self._at_stated_speeds(trips, *station_warnings, Note("warning", text))

    # Today's deployment, and where units set out from.

    @cached_property
    def _log(self) -> LogReplay:
        model = self.model
        if model.starts.has_turnout.any():  # dispatch sets a post's own turnout against the usual one
            model = replace(model, timing=self._with_delays(fixed_timing(0, len(model.shifts)), self.trips))
        return LogReplay(model)

    @property
    def _units_can_be_traced(self) -> bool:
        """Whether enough jobs name a unit and the station that it comes from and returns to."""
        traceable = self.homes.known & (self.model.demand.jobs.unit != "")
        return self.names_origins and traceable.mean() >= HomeStations.NAMED_SHARE

    def _counted_today(self) -> Today | None:
        if not self.names_origins or not has_busy_times(self.model.demand):
            return None
        units = count_units(self.model, self.homes)
        every_shift_is_staffed = units.any(axis=1).all()
        if not every_shift_is_staffed:
            return None
        text = f"Today's deployment is counted from the units that each station had out. {HOW_TO_CORRECT}"
        return Today(units, "units", Note("measured", text))

    @cached_property
    def _own_origins(self) -> Origins:
        return self._origins_in(self)

    def _origins_in(self, subject: "Estimate") -> Origins:
        """Of the subject's log: traced from its units or its stations, or else replayed under today's deployment."""
        if subject._units_can_be_traced:
            return traced_origins(subject._log, subject.homes)
        if subject.names_origins:
            origins = column_origins(subject.model, subject.homes)
            if count_known(origins.road + subject.trips.travel) >= SampleSizes.ENOUGH:
                return origins
        if self.today is None:
            unknown = np.full(len(subject.model.calls), np.nan)
            return Origins(road=unknown, distance=unknown, station=np.full(len(unknown), -1), sure=False)
        return replayed_origins(subject._log, self.today.units, self._habits)

    @cached_property
    def _habits(self) -> Habits:
        """From the stations that came; or else, under a deployment that was given, from the travel times."""
        config = self.model.config
        has_trips = count_known(self.trips.travel) >= SampleSizes.FEWEST
        if config.roads.calibrate is False or not has_trips or self.today is None:
            return self.model.habits
        units = self.today.units
        if self.names_origins:
            return fit_habits(self._log.latest(HabitFit.MOST_CALLS), self.homes, units, self._keep)
        is_open_question = config.service.unavailable_share is None and self.model.todays_policy.keeps_posts
        if is_open_question and self.today.source == "given":
            return self._keep(
                "detours", lambda: habits_from_detours(self._log.latest(HabitFit.MOST_CALLS), self.trips, units)
            )
        return self.model.habits

    # Travel times.

    def _obstacle_to_travel_fit(self, insist: bool) -> str | None:
        """Why no travel time can be fitted, if so. Too few trips are an error where the study insists."""
        travel = self.trips.travel
        timed = count_known(travel)
        needed = SampleSizes.FEWEST if insist else SampleSizes.ENOUGH
        if timed < needed and insist:
            remedy = "Set [calls.columns] en_route and on_scene, or [roads] calibrate = false."
            cause = f"only {timed} trips can be timed, and calibration needs {needed}"
            raise InputError(cause, remedy, file=self.model.config.calls.path[0])
        if timed < needed:
            return f"it has {timed:,} trips with times of dispatch or en route and of arrival, and a fit needs {needed}"
        if not _grows_with_distance(travel, self.origins().distance):
            return "its trips take no longer far from a station than near one (are the positions and times right?)"
        return None

    def _at_stated_speeds(self, trips: Trips, *notes: Note) -> Timing:
        timing = self._with_delays(_grouped_timing(trips, trips.delay, len(self.model.shifts)), trips)
        return replace(timing, notes=(*timing.notes, *notes))

    def _with_fitted_travel(self, trips: Trips) -> Timing:
        model = self.model
        origins = self.origins()
        timing = _grouped_timing(trips, trips.travel, len(model.shifts))
        if self._stated_delay(trips) is None:
            slower, trips = station_turnouts(model, trips, origins)
            timing = replace(timing, slower_turnout=slower if slower.any() else None)
        timing = self._with_delays(timing, trips)
        nearest_post = model.road_minutes.argmin(axis=1)
        timing = fit_travel(timing, trips, origins, model.demand, region=nearest_post, posts=len(model.posts))
        delay_is_configured = isinstance(model.config.standard.delay_minutes, float)
        if not delay_is_configured:
            timing = fit_coupling(timing, trips.only(self.calm), origins, model.demand)
        notes = (*self.homes.notes, travel_note(timing, self.trips, origins), *station_notes(model, timing))
        return replace(timing, notes=(*timing.notes, *notes))

    # Delays.

    @cached_property
    def calm(self) -> Bools:
        return calm_calls(self.model, self.trips, self.homes)

    def _with_delays(self, timing: Timing, trips: Trips) -> Timing:
        """The timing with its delay and turnout, and a note of where they come from."""
        stated = self._stated_delay(trips)
        if stated is None:
            return fit_delays(timing, trips, self.calm, self.model)
        delay = np.full(timing.delay.shape, stated.minutes)
        turnout = delay
        # A turnout that comes before the clock starts is no part of the delay, but it still keeps the unit busy.
        if self.model.config.standard.clock == "en_route" and count_known(trips.turnout) >= SampleSizes.FEWEST:
            turnout = quantile_table(trips.turnout, trips.priority, self.calm, timing, self.model.demand)
        return replace(timing, delay=delay, turnout=turnout, notes=(*timing.notes, Note("assumed", stated.why)))

    def _stated_delay(self, trips: Trips) -> _StatedDelay | None:
        """The one delay of every call; None where delays are to be measured."""
        config = self.model.config
        setting = config.standard.delay_minutes
        if isinstance(setting, float):
            return _StatedDelay(setting, f"The delay until wheels roll is {setting:g} min, as configured.")
        if config.standard.clock == "en_route":
            return _StatedDelay(0.0, "The clock starts when wheels roll, so there is no delay.")
        logged = count_known(trips.delay)
        insist = setting == "measured"
        if insist and logged < SampleSizes.FEWEST:
            remedy = "Set [calls.columns] en_route, or give [standard] delay_minutes as a number."
            cause = f"only {logged} calls have a delay, and measuring it needs {SampleSizes.FEWEST}"
            raise InputError(cause, remedy, file=config.calls.path[0])
        if not insist and logged < SampleSizes.ENOUGH:
            why = f"The delay until wheels roll is {Delays.DEFAULT_MINUTES:g} min; the log cannot measure it."
            return _StatedDelay(Delays.DEFAULT_MINUTES, why)
        return None


def _are_mostly_known(homes: Homes) -> bool:
    return bool(homes.known.mean() >= HomeStations.NAMED_SHARE)


def _grows_with_distance(travel: Floats, distance: Floats) -> bool:
    known = np.isfinite(travel) & np.isfinite(distance)
    if known.sum() < SampleSizes.FEWEST:
        return False
    return rank_correlation(distance[known], travel[known]) >= TravelCurve.WEAKEST_LINK


def _grouped_timing(trips: Trips, stage: Floats, shifts: int) -> Timing:
    """The stated speeds and no delay, with a group for each priority that has enough known minutes in `stage`."""
    names, counts = np.unique(trips.priority[np.isfinite(stage)], return_counts=True)
    commonest = np.argsort(-counts, kind="stable")[: PriorityGroups.MOST]
    apart = [str(names[index]) for index in commonest if counts[index] >= SampleSizes.ENOUGH and names[index] != ""]
    timing = fixed_timing(0, shifts, groups=("", *sorted(apart)))
    group = timing.group_of(trips.priority)
    return replace(timing, mix=np.bincount(group, minlength=len(timing.groups)) / len(group))
