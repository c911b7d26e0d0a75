"""What a search for sites found, in words."""

from planner.evaluation.contrast_words import listed
from planner.scenarios.results import WhatIf
from planner.scenarios.sites.results import FoundSites, SiteStaffing
from planner.tuning.placement import Answers

STAFFING_WORDS = {"moved": "Units moved from other posts", "further": "Further units"}


def points(gain: float) -> str:
    return f"{100 * gain:+z.2f}"


def measure_in_words(found: FoundSites) -> str:
    return "the share of deadlines met" if found.measure == "deadlines" else "the share on time"


def label_without_sites(found: FoundSites) -> str:
    return f"Keep {found.relocated} where it is" if found.relocated else "Add no station"


def title_in_words(found: FoundSites) -> str:
    if found.relocated:
        return f"The best site for {found.relocated}"
    return "The best site for a new station" if found.asked == 1 else f"The best sites for {found.asked} new stations"


def unbuilt_in_words(found: FoundSites) -> str:
    """A heading for `gain_without_building`."""
    return "Where it is" if found.relocated else "At existing posts"


def others_in_words(found: FoundSites) -> str:
    """A heading for the alternatives."""
    return "Sites nearly as good" if found.chosen else "The best sites if it must move"


def in_words(found: FoundSites, result: WhatIf) -> tuple[str, ...]:
    if not found.chosen:
        return (_none_found(found), *_requirements(result))
    (own,) = (way for way in found.staffing if way.is_reported)
    lead = f"{_chosen(found, result)} {_due_to_building(found, own)}"
    return lead, _units(found, own), _trust(found), *_requirements(result)


def answer_and_caveats(found: FoundSites) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The two parts of `in_words`."""
    answering = 2 if found.chosen else 1
    return found.summary[:answering], found.summary[answering:]


def map_in_words(found: FoundSites) -> str:
    mapped = found.gain_map
    what = f"moving {found.relocated} there, with its units," if found.relocated else "one new station there"
    text = f"The map is a quick model's estimate of what {what} would add to {measure_in_words(found)}."
    if not found.relocated:
        text += " Where it is blank, a unit would do about as well at an existing post, or better."
    if not mapped.checks:
        return f"{text} No site could be replayed to check it."
    sites = "one replayed site" if mapped.checks == 1 else f"{mapped.checks} replayed sites"
    return (
        f"{text} It is scaled to {sites}, which it misses by about {100 * mapped.error:.2f} points. It is blurred, so "
        "that it shows no home; replay a plot with --add-post before relying on it."
    )


def _none_found(found: FoundSites) -> str:
    among = f"of {found.candidates:,} possible sites"
    if found.relocated:
        text = f"{found.relocated} is best where it is: {among}, none was found to do better."
        if any(site.gain > 0 for site in found.alternatives):
            text += " A gain that is listed is too small to move for, or comes of moves of units that need no new site."
        return text
    if not found.candidates:
        return "No junction may be suggested: all are too near a lone home, or ruled out. Give sites with --candidates."
    return (
        f"No new station is proposed: {among}, none was found where a unit does better than at an existing post. "
        "A site may still pay with further units; --add-units gives the search some."
    )


def _chosen(found: FoundSites, result: WhatIf) -> str:
    # A junction's name has an "&" of its own, so those of several would run together.
    names = listed([f'"{site.id}"' if len(found.chosen) > 1 else site.id for site in found.chosen])
    if found.relocated:
        where = f"The best site found for {found.relocated} is {names}."
    else:
        where = f"The best site found is {names}." if len(found.chosen) == 1 else f"The best sites found are {names}."
    if len(found.chosen) < found.asked:
        where += f" No further one of the {found.asked} asked for was found to add anything."
    moved = result.scenarios[0].moved
    low, high = moved.deadlines.change_interval if moved.deadlines else moved.change_interval
    doubt = " That cannot be told from no change." if low <= 0 <= high else ""
    return (
        f"{where} Against {result.baseline_name}, {measure_in_words(found)} changes by {points(found.gain)} points "
        f"(95% interval {points(low)} to {points(high)}).{doubt}"
    )


def _units(found: FoundSites, own: SiteStaffing) -> str:
    hours = sum(site.unit_hours_per_week for site in found.chosen)
    has = "The site has" if len(found.chosen) == 1 else "The sites have"
    more = own.more_unit_hours_per_week
    fleet = f"the fleet has {more:,.0f} more" if more > 0 else "no unit is added"
    sentences = [f"{has} {hours:,.0f} unit-hours a week, and {fleet}."]
    if found.taken_from:
        donors = [f"{post_id} ({fewer:,.0f})" for post_id, fewer in found.taken_from.items()]
        sentences.append(f"Unit-hours leave {listed(donors, most=Answers.LISTED)}.")
    return " ".join(sentences)


def _due_to_building(found: FoundSites, own: SiteStaffing) -> str:
    where, what = ("its present place", "the move") if found.relocated else ("existing posts", "building")
    unbuilt = f"At {where} the same units give {points(own.gain_without_building)} points"
    if own.gain <= own.gain_without_building:
        return f"{unbuilt}, so this gain needs no new station."
    return f"{unbuilt}, so {what} itself adds {points(own.gain - own.gain_without_building)}."


def _trust(found: FoundSites) -> str:
    luck = f"about {100 * found.optimism:.2f}" if found.optimism >= 5e-5 else "under 0.01"
    return (
        f"Of {found.candidates:,} possible sites, {found.trials:,} choices were replayed in full. The best was chosen "
        f"on the calls that also judge it, which flatters its gain by {luck} points. A new station is taken to turn "
        "out as quickly as a usual one, and always to answer."
    )


def _requirements(result: WhatIf) -> list[str]:
    moved = result.scenarios[0].moved
    if all(each.met for each in (*result.baseline.requirements, *moved.requirements)):
        return []
    return ["Each point by which a requirement is missed counted against a site, so a larger gain may be passed over."]
