"""Decide what a log lets us measure, and measure it: today's deployment, the delays and the travel times."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.errors import InputError
from planner.estimation.delays import calm_calls, quantile_table
from planner.estimation.fleet_fit import fit_deployment
from planner.estimation.origins import LogReplay, replayed_origins, traced_origins
from planner.estimation.stations import Homes, count_units, find_homes
from planner.estimation.travel import Origins, fit_coupling, fit_travel
from planner.estimation.trips import ENOUGH, Trips, find_trips, logged_minutes
from planner.model.plan import Staffing
from planner.model.records import Note
from planner.replay.service import ServiceModel
from planner.replay.timing import Timing, fixed_timing

DEFAULT_DELAY_MINUTES = 1.0
FEWEST = 30  # trips or delays, when the configuration insists on measuring
CORRECT = "Correct today.csv, and name it under [posts] deployment."
MOST_GROUPS = 12
WEAKEST_LINK = 0.05  # the least rank correlation of distance and travel time that supports a fit


@dataclass(frozen=True, eq=False)
class Today:
    """The deployment under which the log was made."""

    units: Ints  # shifts by stations
    source: Literal["given", "units", "fitted"]
    note: Note


class Estimate:
    """Each part is worked out when first needed. It sees the stations alone, so street corners change nothing."""

    def __init__(self, model: ServiceModel, given: Staffing | None = None) -> None:
        self.model, self._given = model, given

    @cached_property
    def trips(self) -> Trips:
        return find_trips(self.model.demand, self.model.config.standard.clock)

    @cached_property
    def homes(self) -> Homes:
        return find_homes(self.model, self.trips)

    @cached_property
    def _log(self) -> LogReplay:
        return LogReplay(self.model)

    @property
    def _has_units(self) -> bool:
        named = self.homes.known & (self.model.demand.jobs.unit != "")
        return self.homes.role == "origin" and named.mean() >= 0.5 and self.model.config.move_ups.today == "none"

    @cached_property
    def known_today(self) -> Today | None:
        """As given or as counted from the units, and never a guess."""
        model = self.model
        if self._given is not None:
            ids = [post.id for post in model.posts]
            units = np.array([[self._given[shift.name].get(each, 0) for each in ids] for shift in model.shifts])
            return Today(units, "given", Note("read", "Today's deployment is as [posts] deployment gives it."))
        countable = self._has_units and model.demand.jobs.timed.mean() >= 0.5  # or no unit is ever seen to be out
        if countable and (units := count_units(model, self.homes)).any(axis=1).all():
            text = f"Today's deployment is counted from the log's units and their stations. {CORRECT}"
            return Today(units, "units", Note("measured", text))
        return None

    @cached_property
    def today(self) -> Today | None:
        """None where nothing is given, and the log has neither units at stations nor arrival times."""
        model = self.model
        if self.known_today:
            return self.known_today
        if np.isfinite(logged_minutes(model.calls, "received")[model.demand.scored]).sum() < FEWEST:
            return None
        text = f"Today's deployment is a guess, fitted so that its replay matches the log. {CORRECT}"
        return Today(fit_deployment(self._log, self.homes), "fitted", Note("assumed", text))

    def origins(self, other: ServiceModel | None = None) -> Origins:
        """Of the log's trips, or of another log's under the same deployment."""
        if other is None:
            return self._origins
        again = Estimate(other)
        again.__dict__["today"] = self.today
        return again._origins

    @cached_property
    def _origins(self) -> Origins:
        if self._has_units:
            return traced_origins(self._log, self.homes)
        if self.today is None:
            unknown = np.full(len(self.model.calls), np.nan)
            return Origins(unknown, unknown, sure=False)
        return replayed_origins(self._log, self.today.units)

    def timing(self, fitted_on: Bools | None = None, *, travel: bool | None = None) -> Timing:
        """Measured where the study asks or the log allows, and else assumed. Its notes say which."""
        model, config = self.model, self.model.config
        trips = self.trips if fitted_on is None else self.trips.only(fitted_on)
        travel = config.roads.calibrate if travel is None else travel
        obstacle = None if travel is False else self._obstacle(insist=bool(travel))
        fits = travel is not False and obstacle is None
        timing, delay_note = self._delays(_grouped(trips, fits, len(model.shifts)), trips)
        if not fits:
            stated = Note("assumed", "Drive times follow the roads' speeds, with no scatter.")
            doubts = [note for note in self.homes.notes if note.kind == "warning"] if obstacle else []
            return replace(timing, notes=(delay_note, *doubts, obstacle or stated))
        origins = self.origins()
        timing = fit_travel(timing, trips, origins, model.demand, model.road_minutes.argmin(axis=1))
        if not isinstance(config.standard.delay_minutes, float):
            timing = fit_coupling(timing, trips.only(self._calm), origins, model.demand)
        return replace(timing, notes=(delay_note, *self.homes.notes, self._travel_note(timing)))

    def _obstacle(self, insist: bool) -> Note | None:
        """Why no travel time can be fitted, if so."""
        model, travel = self.model, self.trips.travel
        timed, needed = np.isfinite(travel), FEWEST if insist else ENOUGH
        if insist and timed.sum() < needed:
            remedy = "Set [calls.columns] en_route and on_scene, or [roads] calibrate = false."
            cause = f"only {timed.sum()} trips can be timed, and calibration needs {needed}"
            raise InputError(cause, remedy, file=model.config.calls.path[0])
        why = (
            f"it has {timed.sum():,} trips with times of dispatch or en route and of arrival, and a fit needs {needed}"
        )
        if timed.sum() >= needed:
            distance = self.origins().distance
            timed &= np.isfinite(distance)
            if timed.sum() >= FEWEST and _rank_correlation(distance[timed], travel[timed]) >= WEAKEST_LINK:
                return None
            why = "its trips take no longer far from a station than near one (are the positions and times right?)"
        text = f"The log cannot support a fit of travel times: {why}. They follow the roads' assumed speeds, which "
        return Note("warning", text + "may be far from the truth. Set [roads] calibrate = false to accept that.")

    @cached_property
    def _calm(self) -> Bools:
        """Calls that did not wait, and that no post with a turnout of its own is likely to have answered."""
        model, demand = self.model, self.model.demand
        calm, own = calm_calls(demand), np.array([post.turnout_minutes is not None for post in model.posts])
        if own.any():
            nearest = model.nearest(demand.node, model.stations)[0]
            usual = calm & ~own[np.where(self.homes.known[: len(calm)], self.homes.post[: len(calm)], nearest)]
            calm = usual if np.isfinite(self.trips.delay[usual]).sum() >= ENOUGH else calm
        return calm

    def _delays(self, timing: Timing, trips: Trips) -> tuple[Timing, Note]:
        model, standard = self.model, self.model.config.standard
        count = int(np.isfinite(trips.delay).sum())

        def table(minutes: Floats) -> Floats:
            calm = np.where(self._calm, minutes, np.nan)
            calm = calm if np.isfinite(calm).sum() >= FEWEST else minutes
            return quantile_table(calm, model.demand, timing.group_of(trips.priority), len(timing.groups))

        def stated(minutes: float, why: str) -> tuple[Timing, Note]:
            delay = np.full(timing.delay.shape, minutes)
            apart = standard.clock == "en_route" and np.isfinite(trips.turnout).sum() >= FEWEST
            return replace(timing, delay=delay, turnout=table(trips.turnout) if apart else delay), Note("assumed", why)

        if isinstance(given := standard.delay_minutes, float):
            return stated(given, f"The delay until wheels roll is {given:g} min, as configured.")
        if standard.clock == "en_route":
            return stated(0.0, "The clock starts when wheels roll, so there is no delay.")
        if count < FEWEST and given:
            remedy = "Set [calls.columns] en_route, or give [standard] delay_minutes as a number."
            cause = f"only {count} calls have a delay, and measuring it needs {FEWEST}"
            raise InputError(cause, remedy, file=model.config.calls.path[0])
        if count < ENOUGH and not given:
            text = f"The delay until wheels roll is {DEFAULT_DELAY_MINUTES:g} min; the log cannot measure it."
            return stated(DEFAULT_DELAY_MINUTES, text)
        delay = table(trips.delay)
        turnout = np.minimum(table(trips.turnout), delay) if np.isfinite(trips.turnout).sum() >= FEWEST else delay
        timing = replace(timing, delay=delay, turnout=turnout)
        usual, turning = timing.typical_delay(-1), timing.typical_turnout(-1)
        text = f"The delay from {standard.clock} to wheels rolling has a median of {usual:.1f} min"
        text += f" ({usual - turning:.1f} of call handling and {turning:.1f} of turnout)" * (usual > turning)
        return timing, Note("measured", f"{text}, on the calls that came while units were free.")

    def _travel_note(self, timing: Timing) -> Note:
        by = {
            "priority": len(timing.groups) > 2,
            "shift": np.ptp(timing.shift_factor) > 0,
            "sub-region": timing.node_factor is not None,
        }
        apart, origins = ", ".join(name for name, used in by.items() if used), self.origins()
        text = f"Travel times and their scatter are fitted to {np.isfinite(self.trips.travel + origins.road).sum():,} "
        how = "each unit's station and previous job" if origins.sure else "replaying the log against today's deployment"
        return Note("measured", f"{text}logged trips{f', by {apart}' if apart else ''}. Their origins come from {how}.")


def _grouped(trips: Trips, travel: bool, shifts: int) -> Timing:
    """The stated speeds, with a group for each priority that has enough trips."""
    names, counts = np.unique(trips.priority[np.isfinite(trips.travel if travel else trips.delay)], return_counts=True)
    common = [i for i in np.argsort(-counts, kind="stable")[:MOST_GROUPS] if counts[i] >= ENOUGH and names[i]]
    groups, plain = ("", *sorted(names[common].tolist())), fixed_timing(0, shifts)
    timing = replace(
        plain,
        groups=groups,
        delay=plain.delay.repeat(len(groups), axis=1),
        **{name: getattr(plain, name).repeat(len(groups), axis=0) for name in ("curves", "scatter", "extra")},
    )
    return replace(timing, mix=np.bincount(timing.group_of(trips.priority), minlength=len(groups)) / len(trips.shift))


def _rank_correlation(first: Floats, second: Floats) -> float:
    a, b = (np.searchsorted(np.sort(values), values) for values in (first, second))
    return float(np.mean((a - a.mean()) * (b - b.mean())) / max(a.std() * b.std(), 1e-9))
