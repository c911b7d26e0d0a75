"""Choose the columns of a call's times. Names propose, and the order of the times in each row decides."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pyarrow.compute as pc

from planner.inputs.calls import forms
from planner.inputs.calls.clocks import SAMPLE_ROWS
from planner.inputs.calls.names import DATE_NAMES, STAGE_NAMES
from planner.inputs.calls.picks import BY_FORM, BY_ORDER, BY_WORDS, SECTION, Picks
from planner.inputs.calls.sequence import LATEST_ARRIVAL_MINUTES, guess_stages, in_order, is_arrival
from planner.inputs.calls.split_dates import JOIN
from planner.inputs.calls.wording import stage_of
from planner.inputs.columns import how_to_name, refuse_twin, words
from planner.inputs.tables.table import Table, matches, plain
from planner.inputs.times.stamps import Stamps, scan
from planner.inputs.values import filled_sample

*CALL_NAMES, BARE_TIME = STAGE_NAMES["received"]
LONGEST_LEAD_MINUTES = 15  # a time that is usually earlier still may be the onset, or a booking
BEFORE_ARRIVAL = ("dispatched", "en_route")
MOSTLY = 0.5
NEARLY_ALL = 0.95


def add_stages(picks: Picks) -> None:
    for role in _known(picks):
        picks.columns |= _with_dates(picks.table, role, picks.columns[role])
    _by_names(picks)
    _by_words(picks)
    if picks.is_open("received"):
        # A bare "Time" is the call's, if no other time could be.
        plainly = [header for header in picks.named([BARE_TIME]) if len(plain(header)) > 2]
        if set(_unnamed(picks)) <= set(plainly):
            _take_first(picks, "received", plainly)
    if "received" in picks.columns:
        _give_up_durations(picks)
        _prefer_an_earlier_call(picks)
        _prefer_an_arrival_after_a_drive(picks)
    by_order = picks.is_open("received")
    _by_order(picks)
    _last_resorts(picks)
    if by_order:
        _give_up_durations(picks)
        _prefer_an_earlier_call(picks)
    _question_stages_out_of_order(picks)
    _add_date(picks)


def twins(name: str) -> set[str]:
    """For "alarmdate", "alarmtime", and the other way round."""
    swaps = (("date", "time"), ("time", "date"), ("dt", "tm"), ("tm", "dt"))
    return {name.replace(old, new) for old, new in swaps if old in name}


def _known(picks: Picks) -> dict[str, str]:
    return {role: picks.columns[role] for role in STAGE_NAMES if role in picks.columns}


def _open(picks: Picks) -> list[str]:
    return [role for role in STAGE_NAMES if picks.is_open(role)]


def _unnamed(picks: Picks) -> list[str]:
    return [header for header in picks.free(picks.clock_headers) if stage_of(header) is None]


def _take_first(picks: Picks, role: str, headers: Sequence[str], guessed_from: str = "") -> None:
    for header in headers:
        pair = _with_dates(picks.table, role, header)
        if _holds_times(picks.table, pair[role]):
            refuse_twin(picks.table, pair[role])
            picks.take(role, pair[role], guessed_from)
            picks.columns |= pair
            return


# What the headers say


def _by_names(picks: Picks) -> None:
    """The later stages have the more telling names, so they choose first."""
    for role in reversed(_open(picks)):
        _take_first(picks, role, picks.named(CALL_NAMES if role == "received" else STAGE_NAMES[role]))


def _by_words(picks: Picks) -> None:
    for role in _open(picks):
        worded = [header for header in picks.free(picks.clock_headers) if stage_of(header) == role]
        worded.sort(key=lambda header: ("receiv" not in plain(header), len(words(header).split())))
        _take_first(picks, role, worded, BY_WORDS)


# What the values say


def _give_up_durations(picks: Picks) -> None:
    """07:20 is a time of day only if it follows the call's."""
    received = picks.columns["received"]
    for role, header in _known(picks).items():
        undated = not picks.clocks.stamps(header).has_dates and f"{role} date" not in picks.columns
        if header == received or picks.given[role] or not undated or not len(picks.clocks.minutes(received, header)):
            continue
        if not picks.clocks.together(received, header):
            picks.give_up(role, "Its values do not follow the time of the call.")


def _earlier_times(picks: Picks) -> list[str]:
    """The columns of the same call that mostly come before the time received, the earliest first."""
    clocks, received = picks.clocks, picks.columns["received"]
    options = [header for header in picks.free(picks.clock_headers) if stage_of(header) != ""]
    order = in_order(clocks, [received], options)

    def leads(header: str) -> bool:
        minutes = clocks.minutes(header, received)
        return bool((minutes > 0).mean() >= 0.1 and (minutes > 0).sum() >= 4 * (minutes < 0).sum())

    return [header for header in order if header != received and leads(header)]


def _prefer_an_earlier_call(picks: Picks) -> None:
    """The clock starts with the first record of the call, whatever that is named."""
    clocks, named = picks.clocks, picks.columns["received"]
    earlier = _earlier_times(picks)
    leads = {header: clocks.usual(header, named) for header in earlier}
    for header in earlier:
        picks.pass_over("received", header, f"It is usually {leads[header]:.1f} minutes earlier.")
    if picks.given["received"]:
        _fill_gaps_from(picks, [h for h in picks.free(picks.clock_headers) if stage_of(h) == "received"])
        return
    if not earlier:
        return
    sure = [
        header
        for header in earlier
        if leads[header] <= LONGEST_LEAD_MINUTES
        and clocks.filled(header) >= MOSTLY * clocks.filled(named)
        and stage_of(header) in ("received", None)
    ]
    if sure:
        picks.give_up("received", f"It is usually {leads[sure[0]]:.1f} minutes later.")
        _take_first(picks, "received", sure[:1], BY_ORDER)
        _fill_gaps_from(picks, [named])
    chosen = picks.columns["received"]
    if chosen != earlier[0] or stage_of(chosen) != "received":
        shown = ", ".join(f"{header!r} {leads[header]:.1f}" for header in earlier)
        picks.questions["received"] = (
            f"Which column is the time of the call? {named!r} is not the first: the usual minutes before it are "
            f"{shown}. Responses are measured from {chosen!r}. Name the right one under {SECTION}, as received."
        )


def _fill_gaps_from(picks: Picks, later: Sequence[str]) -> None:
    """The first time is often kept for telephone calls alone."""
    clocks, received = picks.clocks, picks.columns["received"]
    for header in later:
        fuller = clocks.filled(received) < NEARLY_ALL * clocks.filled(header)
        alike = clocks.stamps(header).has_dates == clocks.stamps(received).has_dates
        if fuller and alike and 0 <= clocks.usual(received, header) <= LONGEST_LEAD_MINUTES:
            picks.later_received = header
            return


def _prefer_an_arrival_after_a_drive(picks: Picks) -> None:
    """A column named Arrival may be the hospital's."""
    clocks, received, named = picks.clocks, picks.columns["received"], picks.columns.get("on_scene")
    if not named or picks.given["on_scene"] or not clocks.usual(received, named) > 1.5 * LATEST_ARRIVAL_MINUTES:
        return
    options = [header for header in picks.free(picks.clock_headers) if stage_of(header) in ("on_scene", None)]
    order = in_order(clocks, list(dict.fromkeys(_known(picks).values())), options)
    arrivals = [header for header in order if header in options and is_arrival(clocks, order, received, header)]
    if arrivals:
        late, early = clocks.usual(received, named), clocks.usual(received, arrivals[0])
        picks.give_up("on_scene", f"It is usually {late:.1f} minutes after the call.")
        _take_first(picks, "on_scene", arrivals, BY_ORDER)
        picks.questions["on_scene"] = (
            f"Which column is the arrival on scene? {named!r} is usually {late:.1f} minutes after the call, so "
            f"{arrivals[0]!r} ({early:.1f}) is taken. Name the right one under {SECTION}, as on_scene."
        )


def _by_order(picks: Picks) -> None:
    # A later name for the call, such as Alarm, may be the dispatch; Created or Entered is not.
    alarms = [header for header in picks.passed_over.get("received", ()) if re.search("al(ar)?m", plain(header))]
    earlier_or_later = [header for header in picks.free(alarms) if header != picks.later_received]
    free = list(dict.fromkeys([*_unnamed(picks), *earlier_or_later]))
    if not (free and _open(picks)):
        return
    order = guess_stages(picks.clocks, _known(picks), free, _open(picks))
    for role, header in order.columns.items():
        _take_first(picks, role, [header], BY_ORDER)
    # A known arrival parts the question in two.
    early = [role for role in order.open_roles if role in BEFORE_ARRIVAL or "on_scene" not in picks.columns]
    for roles in (early, [role for role in order.open_roles if role not in early]):
        headers = [header for header in order.unsure if any(header in order.open_roles[role] for role in roles)]
        shown = ", ".join(f"{header!r} ({order.unsure[header]:.1f})" for header in headers)
        for role in roles:
            picks.questions[role] = (
                f"Which of these columns is {' or '.join(roles)}? In order, with their usual minutes after the "
                f'call: {shown}. Name each under {SECTION}, or write "" where the log has none.'
            )
            for header in order.open_roles[role]:
                picks.pass_over(role, header, "It fits the order of the times, and so do others.")


def _last_resorts(picks: Picks) -> None:
    if picks.is_open("received"):
        _take_first(picks, "received", picks.named([BARE_TIME]))
    if picks.is_open("received"):
        dispatch = {role: header for role, header in picks.columns.items() if "dispatched" in role}
        picks.columns |= {role.replace("dispatched", "received"): header for role, header in dispatch.items()}
    if picks.is_open("received"):
        # Dates alone are refused later, for what they are.
        dated = [header for header in picks.named(STAGE_NAMES["received"]) if _sample(picks.table, header).has_dates]
        if dated:
            picks.take("received", dated[0])
    if "received" not in picks.columns:
        cause = "has no column with the date and time at which each call was received"
        raise picks.table.error(cause, how_to_name(picks.table, "received", SECTION))


def _question_stages_out_of_order(picks: Picks) -> None:
    for (role, header), (next_role, next_header) in pairwise(list(_known(picks).items())[1:]):
        minutes = picks.clocks.minutes(header, next_header)
        if len(minutes) >= forms.LEAST_ROWS and (minutes < 0).mean() > MOSTLY:
            picks.questions[role] = picks.questions[next_role] = (
                f"Is {header!r} really {role}, and {next_header!r} {next_role}? In {(minutes < 0).mean():.0%} of "
                f"the rows they come in the other order, and one is left blank. Correct them under {SECTION}."
            )


# Dates


def _add_date(picks: Picks) -> None:
    table, columns = picks.table, picks.columns
    if "date" in columns:
        columns["received date"] = columns.pop("date")
    stamps = _sample(table, columns["received"])
    if "received date" in columns or not stamps.has_clocks or stamps.has_dates:
        return
    dates = [header for header in picks.named(DATE_NAMES) if _sample(table, header).has_dates]
    if dates:
        picks.take("received date", dates[0])
    elif dates := _dates_by_form(picks):
        picks.take("received date", dates[0], BY_FORM)
    else:
        cause = f"column {columns['received']!r} has times of day, and no column of dates was recognised"
        raise table.error(cause, how_to_name(table, "date", SECTION))
    for header in dates[1:]:
        picks.pass_over("received date", header, "It holds dates too.")


def _dates_by_form(picks: Picks) -> list[str]:
    cells = picks.table.cells
    others = [header for header in picks.free() if stage_of(header) != ""]
    written = [header for header in others if matches(filled_sample(cells[header]), r"\D|^\d{8}$").all()]
    dates = [header for header in written if forms.holds_dates(cells[header])]

    def unlikeliness(header: str) -> tuple[bool, bool]:
        return stage_of(header) != "received" and JOIN not in header, stage_of(header) is not None

    return sorted(dates, key=unlikeliness)


def _with_dates(table: Table, role: str, header: str) -> dict[str, str]:
    """Pair "Alarm Time" with "Alarm Date", whichever of them `header` is."""
    for twin in (twin for twin in table.cells if plain(twin) in twins(plain(header))):
        one, other = _sample(table, header), _sample(table, twin)
        if one.has_dates and not one.has_clocks and other.has_clocks:
            return {role: twin} if other.has_dates else {role: twin, f"{role} date": header}
        if other.has_dates and one.has_clocks and not one.has_dates:
            return {role: header, f"{role} date": twin}
    return {role: header}


def _holds_times(table: Table, header: str) -> bool:
    stamps = _sample(table, header)
    if not stamps.has_clocks or stamps.readable.mean() < 0.3:
        return False
    return stamps.has_dates or bool(np.any(stamps.clock > 60))  # "Dispatched" may be a flag


def _sample(table: Table, header: str) -> Stamps:
    filled = table.cells[header].filter(pc.not_equal(table.cells[header], ""))
    sample = filled.take(list(range(0, len(filled), len(filled) // SAMPLE_ROWS + 1))) if len(filled) else filled
    stamps = scan(sample)
    return scan(sample.filter(~stamps.blank)) if stamps.blank.any() else stamps
