"""The steps in plain words."""

from collections.abc import Sequence
from itertools import chain
from typing import Literal

from planner.evaluation.contrast_words import listed
from planner.evaluation.summary import minutes_seconds, target, within
from planner.levers.promises import OVER_THE_WEEK
from planner.levers.results import DelayAim, Lever, Step
from planner.levers.stages import Stage, keeps_limits
from planner.model.records import Note
from planner.model.validation import Agreement
from planner.model.verdict import shown_share
from planner.study import Study
from planner.tuning.levers import Aims, Listing

TITLES: dict[Lever, str] = {
    "today": "Today",
    "posts": "Better posts and times",
    "move_ups": "Move-ups",
    "corners": "Street corners",
    "delay": "A shorter delay",
    "stations": "New stations",
    "hours": "More unit-hours",
}
NAMED_CORNERS = 3


def change(
    lever: Lever,
    study: Study,
    stage: Stage,
    before: Step | None,
    goal: Literal["service", "savings"],
    aim: DelayAim | None,
) -> str:
    """What is done differently from the step before."""
    if lever == "today":
        return f"The units stand where they do now. {study.todays_policy.words.in_brief}"
    if lever == "posts":
        return _posts_change(study, stage, before, goal)
    if lever == "move_ups":
        return "As units get busy, dispatch moves the free ones to the posts that matter most, by a compliance table."
    if lever == "corners":
        return _corners_change(stage)
    if lever == "delay":
        assert aim is not None
        return _delay_change(aim, study.config.standard.clock)
    if lever == "stations":
        names = [name for name in stage.study.config.posts.added if name not in study.config.posts.added]
        return f"{_count(len(names), 'new station')} may hold units: {'; '.join(names)}."
    assert before is not None
    more = stage.plan.unit_hours_per_week - before.unit_hours_per_week
    until = "until the target is met" if stage.plan.met else "for as long as one more still pays"
    return f"Units are added {until}: {more:+z,.0f} unit-hours a week, or {more / 168:+z.1f} around the clock."


def _posts_change(study: Study, stage: Stage, today: Step | None, goal: str) -> str:
    if today is None:
        return "The study's own plan. Today's deployment is not known, so the other steps start from this one."
    sentences = [_posts_spending(study, stage, today, goal)]
    if own := _own_levers(study):
        sentences.append(f"It also has the {' and '.join(own)} that the study already plans with.")
    if study.policy.keeps_posts and not study.todays_policy.keeps_posts:
        sentences.append("Like the study, it is planned without today's move-ups.")
    if not keeps_limits(study, today.plan):
        sentences.append("It keeps to the posts' min_units and max_units, which today's deployment does not.")
    return " ".join(sentences)


def _posts_spending(study: Study, stage: Stage, today: Step, goal: str) -> str:
    has_kinds = study.kinds.are_named
    if goal == "savings" and not stage.plan.met:
        return "Units go to the best stations and times, for as long as one more still pays."
    if goal == "savings":
        least = "The least cost that meets" if has_kinds else "The fewest unit-hours that meet"
        return f"{least} the target, at the best stations and times."
    if stage.cost > today.cost_per_week + 1e-6:
        return "No plan costs as little as today's units. This is the cheapest, at the best stations."
    spent = "budget goes to the best kinds of unit," if has_kinds else "unit-hours go to the best"
    return f"Today's {spent} stations and times of day."


def _is_same_cost(cost: float, step: Step) -> bool:
    return (1 - Listing.UNSPENT) * step.cost_per_week <= cost <= step.cost_per_week + 1e-6


def _own_levers(study: Study) -> list[str]:
    """Those that `posts` has, since the study does, and today does not."""
    moves_up = study.policy != study.todays_policy and not study.policy.keeps_posts
    return ["move-ups"] * moves_up + ["street corners"] * study.config.posts.street_corners


def _corners_change(stage: Stage) -> str:
    hours: dict[str, float] = {}
    for shift in stage.plan.shifts:
        for post in (post for post in shift.posts if post.kind == "corner"):
            hours[post.name] = hours.get(post.name, 0) + post.units * shift.hours_per_week
    if not hours:
        return "Units may also wait at street corners, but none does better than the stations."
    most_used = sorted(hours, key=lambda name: -hours[name])[:NAMED_CORNERS]
    share = sum(hours.values()) / stage.plan.unit_hours_per_week
    return (
        f"Units also wait at {_count(len(hours), 'street corner')}, for {share:.0%} of the unit-hours. "
        f"The most used: {'; '.join(most_used)}."
    )


def _delay_change(aim: DelayAim, clock: str) -> str:
    text = f"Wheels roll {minutes_seconds(aim.minutes)} after {'the call' if clock == 'received' else 'dispatch'}"
    if aim.handling_minutes is not None and aim.turnout_minutes is not None:
        text += f": {minutes_seconds(aim.handling_minutes)} of call handling and "
        text += f"{minutes_seconds(aim.turnout_minutes)} of turnout"
    if aim.overall is None:
        return f"{text}."
    logged = f"The log's median is {minutes_seconds(aim.overall.delay_minutes)}"
    return f"{text}. {logged}, and {aim.overall.within_aim:.0%} of its calls are as quick as the aim."


def assumes(lever: Lever, study: Study, stage: Stage) -> tuple[str, ...]:
    """What the log cannot vouch for."""
    if lever == "today":
        is_guess = study.todays_units is not None and study.todays_units.source == "fitted"
        return ("Today's deployment is an estimate, fitted to the log.",) if is_guess else ()
    if lever == "move_ups":
        return ("Dispatch follows the table at once, every time, and crews stay free while they move.",)
    if lever == "corners":
        return ("A unit can park at each corner, and gets going as quickly as from a station.",)
    if lever == "stations":
        return ("A plot can be had at each site. The cost of building is not counted.",)
    if lever == "hours":
        return ("There are crews and vehicles for them, and room at the posts.",)
    if lever != "delay":
        return ()
    texts = ["Every call has that delay, at every hour. It is an aim, and no forecast."]
    if study.timing.coupling < Aims.LATE_PRESSES:
        texts.append(
            "In the log, long delays go with short drives, as when crews press “en route” late. "
            "That part of the delay is really driving, and cannot be saved."
        )
    if any(post.turnout_minutes is not None for post in study.posts):
        texts.append("Posts with a turnout_minutes of their own keep it.")
    if study.kinds.are_named:
        texts.append("Every kind of unit has it.")
    return tuple(texts)


def aim_warning(study: Study) -> Note:
    """For the step's own plan, which may be handed on alone."""
    minutes = study.config.standard.delay_minutes
    return Note("warning", f"This plan assumes a delay of {minutes:g} min, which is an aim, and no forecast.")


def in_brief(study: Study, steps: Sequence[Step], goal: Literal["service", "savings"]) -> str:
    return " ".join((_savings if goal == "savings" else _service)(study, steps))


def summary(study: Study, steps: Sequence[Step], goal: Literal["service", "savings"], checked: Agreement) -> str:
    sentences = [_start(study, steps[0]), in_brief(study, steps, goal)]
    if all(step.verdict != "met" for step in steps) and steps[-1].promises:
        sentences.append(_promise(study, steps[-1]))
    if checked.agrees is False:
        sentences.append("The model does not agree with the log, so these figures are no forecast.")
    return " ".join(sentences)


def _start(study: Study, first: Step) -> str:
    standard = study.config.standard
    who = "Today, the model reaches" if first.lever == "today" else "The study's plan reaches"
    goal = f"the target of {target(standard)}" if study.config.judges_shifts else "the contract"
    if study.config.judges_shifts and study.config.requirements:
        goal = "its targets" if first.verdict == "met" else f"its targets (worst: {first.verdict_part})"
    outcome = {"met": "and meets", "close": "and may or may not meet", "missed": "and misses"}[first.verdict]
    return f"{who} {_share(study, first)} of calls {within(standard)}, {outcome} {goal}."


def _savings(study: Study, steps: Sequence[Step]) -> list[str]:
    """Of the cheapest steps that meet it."""
    first = steps[0]
    cheaper = [step for step in steps if step.verdict == "met" and step.cost_per_week < first.cost_per_week]
    cheaper.sort(key=lambda step: step.cost_per_week)
    on_the_log = next((step for step in cheaper if step.basis == "log"), None)
    if on_the_log is None:
        sentences = ["On today's times, no lever meets the target for less."]
    else:
        means = _means(steps, on_the_log)
        sentences = [
            f"With {means}, {_cost(study, on_the_log)} would meet the target, in place of {first.cost_per_week:,.0f}."
        ]
        if on_the_log.on_time < first.on_time - Listing.GIVEN_UP:
            was, now = _share(study, first), _share(study, on_the_log)
            sentences.append(f"The share on time would fall from {was} to {now}.")
    if cheaper and cheaper[0].basis == "aim":
        sentences.append(f"If the delay were shortened too, which is an aim, {_cost(study, cheaper[0])} would do.")
    return sentences


def _service(study: Study, steps: Sequence[Step]) -> list[str]:
    """It keeps apart what today's times and cost allow, and what takes more."""
    met = next((step for step in steps if step.verdict == "met"), None)
    steps = steps[: steps.index(met) + 1] if met else steps
    levers = [step for step in steps if step.lever != "today"]
    as_today = [step for step in levers if step.basis == "log" and step.lever != "hours"]
    further = levers[len(as_today) :]
    cost = "At today's cost" if steps[0].lever == "today" else "At the same cost"
    if not _is_same_cost(as_today[-1].cost_per_week, steps[0]):
        cost = f"For {_cost(study, as_today[-1])}, in place of {steps[0].cost_per_week:,.0f}"
    text = f"{cost}, {_listed(as_today)} would reach {_share(study, as_today[-1])} on time"
    if further:
        text += f". With {_listed(further)} as well, it would be {_share(study, further[-1])}"
        text += f", for {_cost(study, further[-1])}" if further[-1].lever == "hours" else ""
    outcome = {"met": "meets the target", "close": "is too close to call", "missed": "still misses the target"}
    caution = ["The shorter delay is an aim, and no forecast."] if steps[-1].basis == "aim" else []
    return [f"{text}, which {outcome[steps[-1].verdict]}.", *caution]


def _promise(study: Study, last: Step) -> str:
    promise = last.promises[0]
    standards = f"{promise.share:.0%} in {minutes_seconds(promise.target_minutes)}"
    if promise.name == OVER_THE_WEEK and study.config.standard.priorities:
        standards = f"{promise.share:.0%} {within(study.config.standard)}"
    if promise.minutes is not None:
        standards = f"{promise.target_share * 100:g}% in {minutes_seconds(promise.minutes)}, or {standards}"
    of_what = "over the week" if promise.name == OVER_THE_WEEK else f"for {promise.name}"
    return f"The last step could promise {standards}, {of_what}."


def _means(steps: Sequence[Step], last: Step) -> str:
    """The levers up to that step."""
    return _listed([step for step in steps[: steps.index(last) + 1] if step.lever != "today"])


def _listed(steps: Sequence[Step]) -> str:
    by_step = (
        ["better posts", *_own_levers(step.study)] if step.lever == "posts" else [step.title.lower()] for step in steps
    )
    return listed(list(chain(*by_step)))


def _share(study: Study, step: Step) -> str:
    return shown_share(step.on_time, study.config.standard.share)


def _cost(study: Study, step: Step) -> str:
    if study.kinds.are_named:
        return f"a cost of {step.cost_per_week:,.0f} a week"
    return f"{step.unit_hours_per_week:,.0f} unit-hours a week"


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"
