"""Choose the columns that give a call's steps as lengths of time, where the log lacks the times themselves."""

import re
from itertools import combinations

import numpy as np

from planner.inputs.calls import forms
from planner.inputs.calls.durations import STEPS, Durations, needs_dispatch, parse_durations, reached
from planner.inputs.calls.names import STAGE_NAMES
from planner.inputs.calls.picks import BY_FORM, BY_WORDS, SECTION, Picks
from planner.inputs.calls.wording import NO_STEP, stage_of, step_of, unit_of
from planner.inputs.columns import words
from planner.inputs.tables.table import Cells
from planner.inputs.values import filled_sample, is_blank

UNITS_SECTION = "[calls.measured_in]"
BY_SUM = "its being the sum of other columns"
BY_PARTS = "its being a little longer than another duration in every row"
USUAL_RESPONSE_MINUTES = (3, 20)  # narrower than a named column's, as nothing else speaks for it
MOST_DELAY_SECONDS = 300  # from a call until wheels roll, in the median
LEAST_UNNAMED_ROWS = 20
MOST_PARTS = 8  # columns among which sums are sought


def may_hold_durations(header: str, cells: Cells) -> bool:
    if re.search(f"{forms.PERSONAL}|{forms.PLACE}|{NO_STEP}", words(header)):
        return False
    sample = filled_sample(cells)
    durations = parse_durations(sample)
    return durations.readable > 0.8 * len(sample) and any(map(durations.units_for, STEPS.values()))


def add_durations(picks: Picks, units: dict[str, str | None]) -> None:
    """`units` are those that the configuration gives."""
    if any(STEPS[role].end not in picks.columns and picks.is_open(role) for role in STEPS):
        _by_words(picks)
    if "on_scene" not in _stages(picks) and picks.given["on_scene"] is None and picks.is_open("response_time"):
        _by_values(picks)
    for role in STEPS:
        if role in picks.columns:
            _choose_unit(picks, role, units[role])
    _tell_attendance_from_response(picks)
    _question_loose_steps(picks)


def minutes_of(picks: Picks, role: str, header: str) -> np.ndarray:
    """In the rows that `picks.clocks` looks at."""
    durations = _read(picks, header)
    unit = picks.units[role] if picks.columns.get(role) == header else _likeliest_unit(durations, role, header)
    return durations.in_seconds(unit) / 60


def _read(picks: Picks, header: str) -> Durations:
    cells = picks.table.cells[header].take(picks.clocks.rows)
    return parse_durations(cells)


def _steps(picks: Picks) -> set[str]:
    return set(STEPS) & set(picks.columns)


def _stages(picks: Picks) -> set[str]:
    """Those that the columns taken so far give."""
    stamped = set(STAGE_NAMES) & set(picks.columns)
    return reached(stamped | ({"dispatched"} if needs_dispatch(stamped, _steps(picks)) else set()), _steps(picks))


def _is_no_time_of_day(picks: Picks, header: str) -> bool:
    return header not in picks.clock_headers or not picks.clocks.together(picks.columns["received"], header)


def _by_words(picks: Picks) -> None:
    worded = [(role, header) for header in picks.free() if (role := step_of(header))]
    # The first unit's before the second's, and then the plainest name.
    worded.sort(key=lambda pair: (not re.search(" (first|1 st) ", words(pair[1])), len(words(pair[1]).split())))
    for role, header in worded:
        step, durations = STEPS[role], _read(picks, header)
        stamped = step.end in picks.columns and (step.start in picks.columns or role == "task_time")
        refused = picks.given[role] == "" or picks.given[step.end] == ""
        if stamped or refused or not _is_no_time_of_day(picks, header):
            continue
        filled = (~is_blank(picks.table.cells[header].take(picks.clocks.rows))).sum()
        if durations.readable <= 0.8 * filled or not durations.units_for(step):
            picks.pass_over(role, header, "In no unit is it as long as this step.")
        elif role in picks.columns:
            picks.pass_over(role, header, "Its name and its values fit too.")
        else:
            picks.take(role, header, BY_WORDS)


def _by_values(picks: Picks) -> None:
    """Without a name, only a sum or a column's form shows a response; bare numbers might be kilometres."""
    unnamed = [
        header
        for header in picks.free()
        if step_of(header) is None
        and may_hold_durations(header, picks.table.cells[header])
        and _is_no_time_of_day(picks, header)
    ]
    read = {header: _read(picks, header) for header in unnamed}
    fitting = {header: unit for header in unnamed if (unit := _unit_as_a_response(read[header], header))}
    sums = [header for header in fitting if _is_sum(header, read)]
    plain = [header for header in fitting if read[header].plainly_durations or unit_of(header)]
    in_seconds = [header for header in fitting if fitting[header] == "seconds"]
    if not fitting:
        return
    minutes = {header: read[header].usual_minutes(unit) for header, unit in fitting.items()}
    shown = ", ".join(f"{header!r} ({minutes[header]:.1f})" for header in fitting)
    question = f"The log has no time of arrival. Is one of these the response, with its usual minutes: {shown}?"
    if sums:
        picks.take("response_time", max(sums, key=minutes.__getitem__), BY_SUM)
    elif wholes := [header for header in fitting if _holds_all_others(header, fitting, read)]:
        picks.take("response_time", wholes[0], BY_PARTS)
    elif len(likely := plain or in_seconds) == 1:
        picks.take("response_time", likely[0], BY_FORM)
    if "response_time" in picks.columns:
        question += f" {picks.columns['response_time']!r} is taken for it."
    picks.questions["response_time"] = f'{question} Name it under {SECTION}, as response_time, or write "" for none.'
    for header in fitting:
        picks.pass_over("response_time", header, "It is as long as a response.")


def _unit_as_a_response(durations: Durations, header: str) -> str | None:
    """Responses bunch around their median and trail off above it. Codes and counts seldom do."""
    low, high = USUAL_RESPONSE_MINUTES
    unit = _likeliest_unit(durations, "response_time", header)
    if not low <= durations.usual_minutes(unit) <= high:
        return None
    if durations.plainly_durations or unit_of(header):
        return unit
    counts = durations.counts[durations.counts > 0]
    if len(counts) < LEAST_UNNAMED_ROWS or unit == "hours" or stage_of(header) == "":
        return None
    first, middle, last = np.quantile(counts, (0.1, 0.5, 0.9))
    rising = (np.diff(counts) >= 0).mean() > 0.9  # a row's number
    bunched = first > middle / 3 and 1.1 * middle < last < 3 * middle and len(np.unique(counts)) >= 8
    return unit if bunched and not rising else None


def _is_sum(header: str, read: dict[str, Durations]) -> bool:
    """Of two or three others, in the same unit, to within their rounding."""
    values = {other: durations.in_seconds("minutes") / 60 for other, durations in read.items()}
    total, others = values[header], [other for other in read if other != header][:MOST_PARTS]
    for parts in (*combinations(others, 2), *combinations(others, 3)):
        miss = abs(sum(values[part] for part in parts) - total)
        known = np.isfinite(miss)
        if known.sum() >= forms.LEAST_ROWS and (miss[known] <= 0.02 * total[known]).mean() > 0.9:
            return True
    return False


def _holds_all_others(header: str, units: dict[str, str], read: dict[str, Durations]) -> bool:
    """A response is its drive and a little more, so the two rise and fall together."""
    whole = read[header].in_seconds(units[header])

    def holds(other: str) -> bool:
        part = read[other].in_seconds(units[other])
        both = np.isfinite(whole) & np.isfinite(part)
        if both.sum() < LEAST_UNNAMED_ROWS or units[other] != units[header]:
            return False
        rest = (whole - part)[both]
        return bool(
            (rest >= 0).mean() > 0.98 and rest.std() < part[both].std() and np.median(rest) < MOST_DELAY_SECONDS
        )

    return len(units) > 1 and all(holds(other) for other in units if other != header)


def _likeliest_unit(durations: Durations, role: str, header: str) -> str:
    fitting, named = durations.units_for(STEPS[role]), unit_of(header)
    if durations.on_a_dial or not named:
        return fitting[0] if fitting else "minutes"
    return named if named in fitting or not fitting else fitting[0]


def _choose_unit(picks: Picks, role: str, given: str | None) -> None:
    header = picks.columns[role]
    durations = _read(picks, header)
    picks.units[role] = unit = given or _likeliest_unit(durations, role, header)
    minutes = durations.usual_minutes(unit)
    if not durations.readable:
        cause = f"column {header!r}, which {SECTION} {role} names, holds no lengths of time"
        raise picks.table.error(cause, 'Write them like 540, 9:00 or "9 min". Name a time of day as its own stage.')
    read_as = f"Read in {unit}, it" if np.isfinite(durations.counts).any() else "It"
    picks.add_evidence(role, f"{read_as} is usually {minutes:.1f} minutes.")
    named = None if durations.plainly_durations else unit_of(header)
    if not given and (named not in (None, unit) or not STEPS[role].fits(minutes)):
        picks.questions[role] = (
            f"In what unit is {header!r}? It is read in {unit}, which makes it usually {minutes:.1f} minutes"
            f"{f', though its name says {named}' if named not in (None, unit) else ''}. "
            f'Say so under {UNITS_SECTION}, as in {role} = "{unit}".'
        )


def _tell_attendance_from_response(picks: Picks) -> None:
    """Many services count a response from dispatch. Turnout and travel then add up to it."""
    parts = ("response_time", "turnout_time", "travel_time")
    if not set(parts) <= _steps(picks) or picks.given["response_time"] or not picks.is_open("attendance_time"):
        return
    response, turnout, travel = (minutes_of(picks, role, picks.columns[role]) for role in parts)
    miss = abs(turnout + travel - response)
    if np.isfinite(miss).any() and np.nanmedian(miss) < 0.05:
        header = picks.give_up("response_time", "It is turnout and travel together, and so starts at dispatch.")
        picks.take("attendance_time", header, BY_SUM)
        picks.units["attendance_time"] = picks.units.pop("response_time")
        picks.evidence["attendance_time"] = picks.evidence.pop("response_time")


def _question_loose_steps(picks: Picks) -> None:
    if "travel_time" in picks.columns and "on_scene" not in _stages(picks):
        picks.questions["travel_time"] = (
            f"When does {picks.columns['travel_time']!r} start? The log has no time en route, so it gives no arrival. "
            f"If it runs from dispatch, name it under {SECTION} as attendance_time; if from the call, as response_time."
        )
    later = [header for header in picks.passed_over.get("received", ()) if header != picks.columns["received"]]
    if "response_time" in picks.columns and later and not picks.given["received"]:
        picks.questions.setdefault(
            "received",
            f"Does {picks.columns['response_time']!r} run from {picks.columns['received']!r}, or from {later[0]!r}? "
            f"Name that column under {SECTION}, as received.",
        )
