"""What the user has asked to be planned, checked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np

from planner.errors import InputError, suggest
from planner.model.plan import Method, Objective
from planner.placement.limits import least_fleet, most_units, post_bounds
from planner.study import Study


@dataclass(frozen=True)
class Brief:
    shifts: Sequence[int]
    fleets: Mapping[int, int]  # those that are fixed, by shift; they count any given units
    budget: float | None  # the cost of a week; without kinds, its unit-hours
    objective: Objective = "on_time"
    may_cost_more: bool = False  # than today, for a target that no fleet can reach

    @property
    def free_shifts(self) -> list[int]:
        return [shift for shift in self.shifts if shift not in self.fleets]


def make_brief(
    study: Study,
    method: Method,
    shifts: Sequence[str],
    units: int | Mapping[str, int] | None,
    budget: float | str | None,
    objective: Objective = "on_time",
) -> Brief:
    """From the arguments of `make_plan`."""
    if method not in get_args(Method):
        raise InputError(f"there is no method {method!r}", suggest(method, get_args(Method)))
    planned = sorted(map(study.shift_index, study.shifts_named(*shifts))) or list(range(len(study.shifts)))
    if budget is not None and method == "classic":
        raise InputError("the classic method takes no budget", "Use the default method.", where="--budget")
    if method == "classic" and study.kinds.are_named:
        raise InputError("the classic method knows one kind of unit", "Use the default method.", where="--method")
    _check_objective(study, objective, budget)
    fleets = _fleets(study, planned, units)
    if budget is not None and len(fleets) == len(planned):
        raise InputError("every shift's fleet is fixed, so none can spend it", "Leave out --units.", where="--budget")
    return Brief(planned, fleets, _budget(study, planned, budget), objective)


def _check_objective(study: Study, objective: Objective, budget: float | str | None) -> None:
    where = "--objective"
    if objective not in get_args(Objective):
        raise InputError(f"there is no objective {objective!r}", suggest(objective, get_args(Objective)), where=where)
    if objective == "survivors" and study.config.survival is None:
        raise InputError("the study has no [survival]", "Add it, with arrests_per_year.", where=where)
    if objective == "survivors" and budget is None:
        raise InputError("more units always save more lives", "Give a --budget to spend.", where=where)


def todays_cost(study: Study, shifts: Sequence[int]) -> float | None:
    if (today := study.todays_units) is None:
        return None
    posts = np.arange(today.units.shape[1])
    return study.cost({shift: np.repeat(posts, today.units[shift]) for shift in shifts})


def _fleets(study: Study, planned: Sequence[int], units: int | Mapping[str, int] | None) -> dict[int, int]:
    if units is None:
        return {}
    if isinstance(units, Mapping):
        fleets = {study.shift_index(name): size for given, size in units.items() for name in study.shifts_named(given)}
    else:
        fleets = dict.fromkeys(planned, units)
    for shift, fleet in fleets.items():
        name = study.shifts[shift].name
        if shift not in planned:
            raise InputError(f"{name} is given a fleet but is not planned", f"Add --shift {name}.", where="--units")
        bounds = post_bounds(study, shift)
        given = int(study.given_units(shift).sum())
        fewest, most = least_fleet(study, shift), most_units(bounds) - given
        if not fewest <= fleet <= most:
            cause = f"{name} cannot have {fleet} units: the posts hold from {fewest} to {most}"
            raise InputError(cause, "Change the fleet, or the posts' min_units and max_units.", where="--units")
        fleets[shift] += given
    return fleets


def _budget(study: Study, planned: Sequence[int], budget: float | str | None) -> float | None:
    if budget is None:
        return None
    if budget == "today":
        if (hours := todays_cost(study, planned)) is None:
            raise InputError("today's deployment is not known", "Give it under [posts] deployment.", where="--budget")
        return hours
    if isinstance(budget, str) or not 0 < budget < np.inf:
        raise InputError(f"{budget!r} is not a budget", "Give the unit-hours a week, or today.", where="--budget")
    return budget
