"""Replay two deployments on the same calls and draws. Neither is ever rearranged."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple, TypeVar

import numpy as np

from planner.arrays import Ints
from planner.errors import InputError
from planner.evaluation.basis import Basis, basis_of, given_basis
from planner.evaluation.contrasts import Replay, timed_by, with_the_roads_of
from planner.evaluation.deployments import Deployed, deploy, fitted_to, further_posts, staffing_in_full
from planner.evaluation.figures import requirements_of, whole_verdict
from planner.evaluation.judge import Judge, all_responses
from planner.evaluation.notes import scoring_notes
from planner.evaluation.responses import Responses
from planner.evaluation.sampler import Sampler
from planner.inputs.limits import MAX_UNITS
from planner.model.comparison import PostUnits, Side
from planner.model.plan import Plan, Staffing
from planner.model.records import Note, Post
from planner.model.saved_scenario import Adjustments, SavedScenario
from planner.model.verdict import RequirementResult
from planner.parallel import Recent
from planner.replay.kinds import Clock
from planner.simulation.state import NOBODY
from planner.study import Study

Answer = TypeVar("Answer")
KEPT_STUDIES = 3  # both sides', and the one before the last change; each holds its own drive times
KEPT_REPLAYS = 8


class Given(NamedTuple):
    """A deployment, and what the outputs call it."""

    name: str
    plan: Plan | Staffing


@dataclass(frozen=True, eq=False, kw_only=True)
class ReplayedSide(Replay):
    """Its study is under its deployment."""

    side: Side
    memo: dict[Hashable, Any]  # shared by every comparison that has this replay

    @cached_property
    def responses(self) -> Responses:
        return all_responses(self.replays)

    @property
    def requirements(self) -> tuple[RequirementResult, ...]:
        return self.once("requirements", lambda: requirements_of(self.study, self.orders, self.replays))

    def judged(self) -> Side:
        verdict, part = self.once("verdict", lambda: whole_verdict(self.study, self.replays, self.requirements))
        interval = self.once("interval", self.responses.interval)
        return replace(self.side, on_time_interval=interval, verdict=verdict, verdict_part=part)

    def once(self, question: Hashable, answer: Callable[[], Answer]) -> Answer:
        """For what depends on this side alone. The other has a say only in which calls have a road."""
        on_each_clock = (responses for replay in self.replays.values() for responses in replay.by_clock.values())
        key = question, np.packbits(np.concatenate([responses.has_road for responses in on_each_clock])).tobytes()
        if key not in self.memo:
            self.memo[key] = answer()
        return self.memo[key]


class Sides(NamedTuple):
    """Their responses have the same calls in the same order, and number the posts alike."""

    before: ReplayedSide
    after: ReplayedSide
    shifts: list[int]  # that are compared
    posts: tuple[PostUnits, ...]
    notes: tuple[Note, ...]
    clock: Clock  # of their responses

    def timed_by(self, clock: Clock) -> "Sides":
        before, after = (replace(side, replays=timed_by(side.replays, clock)) for side in (self.before, self.after))
        return self._replace(before=before, after=after, clock=clock)


class SideReplayer:
    """It keeps its latest studies and replays, so that a series of small changes is answered quickly."""

    def __init__(self, study: Study) -> None:
        self.study = study
        _ = study.places, study.zoning  # worked out once, and passed on to each side's study
        self._with_posts: Recent[Study] = Recent(KEPT_STUDIES)
        self._samplers: Recent[Sampler] = Recent(KEPT_STUDIES)
        self._replays: Recent[tuple[Replay, dict[Hashable, Any]]] = Recent(KEPT_REPLAYS)

    def sides(self, before: Given, after: Given) -> Sides:
        """In the shifts that both have. Each is replayed in a study of its own, just as `simulate` would replay it."""
        study = self.study
        deployed_before = self._deployed(before, "before")
        deployed_after = self._deployed(after, "after")
        shifts = [shift for shift in deployed_before.orders if shift in deployed_after.orders]
        if not shifts:
            remedy = "Give both their units for the same shifts."
            raise InputError("the two deployments have no shift in common", remedy)
        basis = given_basis(study, shifts)
        first = self._replayed(before, deployed_before, basis)
        second = self._replayed(after, deployed_after, basis)
        notes = (
            *_left_out_notes(study, shifts),
            *_side_notes("Before", before, deployed_before, shifts),
            *_side_notes("After", after, deployed_after, shifts),
            *scoring_notes(study, basis, optimism=0, margin=0),
        )
        paired = _paired(first, second), _paired(second, first, renumber=True)
        return Sides(*paired, shifts, _posts(first, second), notes, study.kinds.ambulances)

    def _deployed(self, given: Given, where: str) -> Deployed:
        try:
            if not isinstance(given.plan, Plan):
                _check_mapping(given.plan)
            posts = _places(further_posts(self.study, given.plan))
            fitted = self._with_posts.get(posts, lambda: fitted_to(self.study, given.plan))
            return deploy(self.study, given.plan, fitted=fitted)
        except InputError as error:
            raise InputError(error.cause, error.remedy, where=where) from None

    def _replayed(self, given: Given, deployed: Deployed, basis: Basis) -> ReplayedSide:
        """A shift that only this side has is dropped, or the units that it leaves busy would pass for a change."""
        study = deployed.study
        orders = {shift: deployed.orders[shift] for shift in basis.sources}
        adjustments = given.plan.adjustments if isinstance(given.plan, SavedScenario) else Adjustments()
        conditions = _places(study.posts), study.policy, adjustments

        def replay() -> tuple[Replay, dict[Hashable, Any]]:
            judge = Judge(self._samplers.get(conditions, lambda: Sampler(study)), basis, study.closed)
            return Replay(study=judge.study, orders=orders, replays=judge.replay(orders, each_kind=True)), {}

        units = tuple((shift, order.tobytes()) for shift, order in orders.items())
        replayed, memo = self._replays.get((conditions, units, tuple(study.closed.items())), replay)
        side = Side(
            name=given.name,
            deployment=staffing_in_full(study, orders),
            unit_hours_per_week=study.unit_hours(orders),
            cost_per_week=study.cost(orders),
            policy=study.policy.name,
            slack=study.policy.slack,
            closed=dict(study.closed),
            fitted=basis_of(study, given.plan, orders).fitted,
            adjustments=adjustments or None,
        )
        return ReplayedSide(side=side, memo=memo, **vars(replayed))


def _places(posts: Sequence[Post]) -> Hashable:
    return tuple((post.id, post.name, post.kind, post.lon, post.lat) for post in posts)


def _check_mapping(staffing: object) -> None:
    """A mapping comes straight from a caller, and no reader has checked it."""
    remedy = 'Give a mapping of shift to post id to units, such as {"day": {"14": 2}}.'
    if not isinstance(staffing, Mapping) or not all(isinstance(posts, Mapping) for posts in staffing.values()):
        raise InputError("this is not a deployment", remedy)
    for shift, posts in staffing.items():
        if not_text := [name for name in (shift, *posts) if not isinstance(name, str)]:
            raise InputError(f"the name {not_text[0]!r} is not text", remedy)
        for post_id, units in posts.items():
            is_number = isinstance(units, Real) and not isinstance(units, bool)
            if not is_number or units not in range(MAX_UNITS + 1):
                cause = f"post {post_id!r} has {units!r} units in shift {shift!r}"
                raise InputError(cause, f"Give a whole number from 0 to {MAX_UNITS:,}.")


def _identity(post: Post) -> Hashable:
    """Two plans may give one id to different added posts, or different ids to one corner."""
    return post.id if post.kind == "station" else (post.lon, post.lat, post.unit_kind)


def _paired(side: ReplayedSide, other: ReplayedSide, *, renumber: bool = False) -> ReplayedSide:
    """With a road to every call that has one on either side, and if asked with the other's numbers for its posts."""
    numbers = np.arange(len(side.study.posts))
    if renumber:
        known = {_identity(post): number for number, post in enumerate(other.study.posts)}
        unused = numbers + len(other.study.posts)
        numbers = np.array(
            [known.get(_identity(post), new) for post, new in zip(side.study.posts, unused, strict=True)]
        )
    replays = {}
    for shift, replay in side.replays.items():
        by_clock = {
            clock: _renumbered(with_the_roads_of(responses, other.replays[shift].by_clock[clock]), numbers)
            for clock, responses in replay.by_clock.items()
        }
        replays[shift] = replace(replay, responses=by_clock[side.study.kinds.ambulances], by_clock=by_clock)
    return replace(side, replays=replays)


def _renumbered(responses: Responses, numbers: Ints) -> Responses:
    answered = responses.post != NOBODY
    post = responses.post.copy()
    post[answered] = numbers[post[answered]]
    return replace(responses, post=post)


def _posts(before: ReplayedSide, after: ReplayedSide) -> tuple[PostUnits, ...]:
    """Those that either side staffs."""
    units_before = _units_by_post(before)
    units_after = _units_by_post(after)
    posts = {_identity(post): post for post in (*before.study.posts, *after.study.posts)}
    return tuple(
        PostUnits(
            post_id=post.site_id,
            unit_kind=post.unit_kind or None,
            name=post.name,
            kind=post.kind,
            lon=post.lon,
            lat=post.lat,
            before=units_before.get(identity, {}),
            after=units_after.get(identity, {}),
            changed=units_before.get(identity) != units_after.get(identity),
        )
        for identity, post in posts.items()
        if identity in units_before or identity in units_after
    )


def _units_by_post(side: ReplayedSide) -> dict[Hashable, dict[str, int]]:
    units: dict[Hashable, dict[str, int]] = {}
    for shift, order in side.orders.items():
        name = side.study.shifts[shift].name
        for post in order.tolist():
            by_shift = units.setdefault(_identity(side.study.posts[post]), {})
            by_shift[name] = by_shift.get(name, 0) + 1
    return units


def _left_out_notes(study: Study, compared: Sequence[int]) -> list[Note]:
    left_out = [shift.name for index, shift in enumerate(study.shifts) if index not in compared]
    if not left_out:
        return []
    text = (
        f"Only the shifts that both deployments have are compared. No figure has the calls or hours of "
        f"{', '.join(left_out)}. For a shift without units, give a post 0."
    )
    return [Note("warning", text)]


def _side_notes(label: str, given: Given, deployed: Deployed, shifts: Sequence[int]) -> list[Note]:
    notes = [replace(note, text=f"{label}: {note.text}") for note in deployed.warnings]
    own_basis = basis_of(deployed.study, given.plan, shifts)
    if own_basis.fitted:
        points = max(round(100 * max(own_basis.optimism.values()), 2), 0.01)
        text = (
            f"{label}: the plan was fitted to these calls, which flatters it, by up to "
            f"{points:.2f} points in a shift as measured when it was made. "
            "Nothing is taken off either side here, so its share may differ from the one in its report."
        )
        notes.append(Note("warning", text))
    return notes
