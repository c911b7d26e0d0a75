"""The answer in words that a chief can repeat."""

from collections.abc import Sequence

from planner.config.planning import StandardSettings
from planner.evaluation.contrast_words import changed_first_arrival, changed_requirements, changed_survivors, sentence
from planner.evaluation.intervals import Interval
from planner.evaluation.summary import within
from planner.model.comparison import Drift, Entry, FirstArrivals, RequirementChange
from planner.model.contrasts import outcome_of
from planner.model.validation import Agreement
from planner.model.verdict import shown_share
from planner.tuning.comparison import Audits, Controls

OF_THE_OTHER_LOG = "The other log: "  # before each warning on reading it
NO_CONTROLS = (
    "The logs cannot tell the change from a drift. That needs areas which keep their own units and are little "
    f"touched by the change, with {Controls.FEWEST_CALLS} timed calls between them in each log. There are none, so "
    "only the raw change is given, which has any drift in it."
)
CHANCE_ALONE = (
    "Intervals of a change allow for chance alone. Speeds and delays are as stated and not fitted, so the figures "
    "are only as good as those assumptions."
)


def summary(
    standard: StandardSettings,
    overall: Entry,
    areas: Sequence[Entry],
    agreement: Agreement,
    first_arrival: FirstArrivals | None,
    requirements: Sequence[RequirementChange],
) -> str:
    """It leads with what changes, which may not be the ambulances' share."""
    of_ambulances = [_overall_sentence(standard, overall, " by an ambulance" if first_arrival else "")]
    of_ambulances += _worst_area(standard, areas, "")
    clauses = [
        *changed_requirements((each.before, each.after) for each in requirements),
        *changed_first_arrival(first_arrival.overall if first_arrival else None),
        *changed_survivors(overall.survivors_change, overall.survivors_change_interval),
    ]
    others = list(map(sentence, clauses))
    if overall.outcome == "unclear" and first_arrival:
        sentences = [*others, *_worst_area(standard, first_arrival.areas, " in first arrivals"), *of_ambulances]
    else:
        sentences = [*of_ambulances, *others]
    if agreement.agrees is False:
        sentences.append("The model does not agree with the log, so treat these figures with care.")
    return " ".join(sentences)


def _worst_area(standard: StandardSettings, areas: Sequence[Entry], measure: str) -> list[str]:
    losers = [area for area in areas if area.outcome == "loses"]
    if not losers:
        return []
    worst = min(losers, key=lambda area: area.change)
    before, after = (shown_share(side.on_time, standard.share) for side in (worst.before, worst.after))
    return [f"The area of {worst.name} falls furthest{measure}, from {before} to {after}."]


def _overall_sentence(standard: StandardSettings, overall: Entry, by_whom: str) -> str:
    subject = f"The share of calls reached{by_whom} {within(standard)}"
    before, after = (shown_share(side.on_time, standard.share) for side in (overall.before, overall.after))
    if overall.change_interval == (0, 0):
        return f"{subject} is predicted to stay at {before}."
    if overall.outcome == "unclear":
        change = _points(overall.change, overall.change_interval)
        return f"{subject} shows no clear change, from {before} to {after}: {change}."
    verb, more = ("rise", "fewer") if overall.outcome == "gains" else ("fall", "more")
    least, most = sorted(abs(end) * 100 for end in overall.change_interval)
    late_calls = float(f"{abs(overall.more_late_calls_per_year):.2g}")  # more digits would be false precision
    return (
        f"{subject} is predicted to {verb} from {before} to {after}. That is {abs(overall.change) * 100:.1f} points "
        f"(95% interval {least:.1f} to {most:.1f}), or about {late_calls:,.0f} {more} late calls a year."
    )


def intervals(agreement: Agreement) -> str:
    return agreement.model_error.sentence if agreement.model_error else CHANCE_ALONE


def too_few_days(log: str, days: int) -> str:
    return (
        f"The logs cannot tell what the change did. {log} has times of arrival on {days} of its days in the compared "
        f"shifts, and an audit needs {Audits.FEWEST_DAYS}. Give a longer log, with a column for on_scene."
    )


def audit_summary(overall: Entry, drift: Drift, areas: Sequence[Entry]) -> str:
    return " ".join((*_outcome_sentences(overall), *_area_sentences(areas, drift), _drift_sentence(drift)))


def _outcome_sentences(overall: Entry) -> list[str]:
    if overall.logged is None or overall.logged_interval is None:
        return ["The logged change over all calls is withheld."]
    predicted = f"{overall.change * 100:+z.1f}"
    sentences = [
        f"In the logs, the change was worth {_points(overall.logged, overall.logged_interval)}, "
        f"against {predicted} predicted."
    ]
    if overall.logged_mean_minutes is not None and overall.mean_change_minutes is not None:
        sentences.append(
            f"The mean response moved by {overall.logged_mean_minutes * 60:+z.0f} seconds, "
            f"against {overall.mean_change_minutes * 60:+z.0f} predicted."
        )
    if not overall.logged_agrees:
        sentences.append("Prediction and outcome differ by more than their intervals allow.")
    elif outcome_of(overall.logged_interval) == "unclear":
        sentences.append("They agree within their intervals, but the logs would also fit no change in the share.")
    else:
        sentences.append("Prediction and outcome agree within their intervals.")
    return sentences


def _area_sentences(areas: Sequence[Entry], drift: Drift) -> list[str]:
    """The controls are left out: together they agree by construction."""
    judged = [area.logged_agrees for area in areas if area.logged_agrees is not None and area.name not in drift.areas]
    return [f"Outside the control areas, {sum(judged)} of {len(judged)} agree."] if judged else []


def _drift_sentence(drift: Drift) -> str:
    areas = "1 area" if len(drift.areas) == 1 else f"{len(drift.areas)} areas"
    text = (
        f"A drift of {drift.mean_minutes * 60:+z.0f} seconds ({drift.change * 100:+z.1f} points) was taken out, "
        f"as measured in {areas} that the change"
    )
    if drift.untouched:
        return f"{text} did not touch."
    return (
        f"{text} touched least. Too few were untouched, so the {drift.predicted_change * 100:+z.1f} points predicted "
        "there are allowed for, and that much of the outcome rests on the model."
    )


def _points(change: float, interval: Interval) -> str:
    low, high = interval
    return f"{change * 100:+z.1f} points (95% interval {low * 100:+z.1f} to {high * 100:+z.1f})"
