"""Choose a call log's columns: by their names, then by the words in them, and last by what they hold."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from planner.inputs.calls import forms
from planner.inputs.calls.names import DATE_NAMES, LABEL_NAMES, STAGE_NAMES
from planner.inputs.calls.selection import CANCELLED
from planner.inputs.calls.sequence import Guess, guess_stages
from planner.inputs.calls.split_dates import JOIN
from planner.inputs.calls.wording import label_of, stage_of
from planner.inputs.columns import candidates, how_to_name, refuse_twin, require_column, words
from planner.inputs.coordinates import POSITION_NAMES
from planner.inputs.position_columns import position_columns
from planner.inputs.tables.table import Table, matches, plain
from planner.inputs.times.stamps import Stamps, scan
from planner.inputs.values import filled_sample, is_blank, parse_yes_no

SECTION = "[calls.columns]"
SAMPLE_ROWS = 2000
NOT_THE_SCENE = r" (dest\w*|hosp\w*|facility|unit|vehicle|avl|home|residence|origin|from|station|caller|tower) "
BY_ORDER = "the order of the times in each row"
Given = Mapping[str, str | None]


@dataclass(frozen=True)
class Recognition:
    columns: dict[str, str]  # our name to the file's; a time of day with dates of its own also has "<stage> date"
    guessed: dict[str, str]  # the roles that no known name gave, and what gave them
    order: Guess


def recognise(table: Table, given: Given) -> Recognition:
    found = {
        role: require_column(table, name, f"{SECTION} {role}")
        for role, name in given.items()
        if name and role not in POSITION_NAMES
    }
    places = position_columns(table, given, SECTION, elsewhere=NOT_THE_SCENE)
    found |= places
    guessed = {
        role: "its header and values"
        for role, header in places.items()
        if not given[role] and not candidates([header], POSITION_NAMES[role])
    }
    order = _add_times(table, given, found, guessed)
    _add_date(table, found, guessed)
    _add_labels(table, given, found, guessed)
    if not {"lon", "location", "address"} & set(found):
        raise table.error("has no positions or addresses", how_to_name(table, "lon", SECTION, also="lat"))
    columns = {name: found[name] for role in given for name in (role, f"{role} date") if name in found}
    return Recognition(columns, guessed, order)


def unreadable_stages(table: Table, given: Given, found: Mapping[str, str]) -> list[str]:
    """Filled columns that are named like a time which planning needs, and were passed over for what they hold."""
    missing = [
        role for role in ("dispatched", "en_route", "on_scene", "cleared") if role not in found and given[role] is None
    ]
    named = (header for role in missing for header in _options(table, STAGE_NAMES[role], found))
    return [header for header in dict.fromkeys(named) if not is_blank(table.cells[header]).all()]


def twins(name: str) -> set[str]:
    """For "alarmdate", "alarmtime", and the other way round."""
    swaps = (("date", "time"), ("time", "date"), ("dt", "tm"), ("tm", "dt"))
    return {name.replace(old, new) for old, new in swaps if old in name}


def _free(table: Table, found: Mapping[str, str]) -> list[str]:
    return [header for header in table.cells if header not in found.values()]


def _options(table: Table, names: Sequence[str], found: Mapping[str, str]) -> list[str]:
    return candidates(_free(table, found), names)


def _add_labels(table: Table, given: Given, found: dict[str, str], guessed: dict[str, str]) -> None:
    for role, names in LABEL_NAMES.items():
        options = _options(table, names, found) if given[role] is None else []
        if header := next((header for header in options if _is_useful(table, role, header)), None):
            refuse_twin(table, header)
            found[role] = header
    for header in sorted(_free(table, found), key=len):
        meant = label_of(header)
        if meant and meant not in found and given[meant] is None and _is_label(table, meant, header):
            found[meant], guessed[meant] = header, "the words in its header"

    coded = "code" in found and forms.holds_determinants(table.cells[found["code"]])
    if given["code"] is None and not coded:
        for header in [h for h in _free(table, found) if forms.holds_determinants(table.cells[h])][:1]:
            found["code"], guessed["code"] = header, "the form of its values"
    if given["id"] is None and "id" not in found:
        facts = [found[role] for role in ("received", "received date", "lon", "location") if role in found]
        for header in _free(table, found):
            cells = table.cells[header]
            is_id = forms.may_be_ids(header, cells) and not forms.holds_clocks(header, cells)
            if is_id and forms.identifies_calls(table, header, facts):
                found["id"], guessed["id"] = header, "its one value for each call"
                break


def _is_useful(table: Table, role: str, header: str) -> bool:
    cells = table.cells[header]
    if role == "disposition" and not re.search("cancel|dispo", plain(header)):
        return bool(matches(cells, CANCELLED).any())
    if role == "transported":
        return bool(np.isfinite(parse_yes_no(cells)).sum() > (~is_blank(cells)).sum() / 2)
    return not (is_blank(cells[:100]).all() and is_blank(cells).all())


def _is_label(table: Table, role: str, header: str) -> bool:
    """Words can mislead, as in "Number of Call Takers" or "Priority Changed At", so the values must agree."""
    sample = filled_sample(table.cells[header])
    if not len(sample) or np.isfinite(parse_yes_no(sample)).all() or matches(sample, r"\d:\d\d").mean() > 0.5:
        return False
    different = len(pc.unique(sample))
    return {"id": 5 * different > len(sample) and " number of " not in words(header), "priority": different <= 30}.get(
        role, True
    )


def _add_times(table: Table, given: Given, found: dict[str, str], guessed: dict[str, str]) -> Guess:
    def missing() -> list[str]:
        return [role for role in STAGE_NAMES if role not in found and given[role] is None]

    def take(role: str, headers: Sequence[str]) -> bool:
        options = (_with_dates(table, role, header) for header in headers)
        if pair := next((pair for pair in options if _holds_times(table, pair[role])), None):
            refuse_twin(table, pair[role])
            found.update(pair)
        return pair is not None

    for role in [role for role in STAGE_NAMES if role in found]:
        found |= _with_dates(table, role, found[role])
    # The later stages have the more telling names, so they choose first. A bare "Time" waits until last.
    *received_names, bare = STAGE_NAMES["received"]
    for role in reversed(missing()):
        take(role, _options(table, received_names if role == "received" else STAGE_NAMES[role], found))
    clocks = [header for header in _free(table, found) if forms.holds_clocks(header, table.cells[header])]
    for role in missing():
        worded = [header for header in clocks if stage_of(header) == role and header not in found.values()]
        worded.sort(key=lambda header: ("receiv" not in plain(header), len(words(header).split())))
        if role == "received" and worded and "receiv" not in plain(worded[0]):
            # An alarm, an entry or a report may follow the call, so a column that comes earlier still is the call's.
            rivals = [header for header in clocks if stage_of(header) is None and header not in found.values()]
            first = guess_stages(table, {"dispatched": worded[0]}, [*worded[1:], *rivals], [role]).columns.get(role)
            if first and take(role, [first]):
                guessed[role] = BY_ORDER
                continue
        if take(role, worded):
            guessed[role] = "the words in its header"

    plainly = [header for header in _options(table, [bare], found) if len(plain(header)) > 2]
    unnamed = [header for header in clocks if header not in found.values() and stage_of(header) is None]
    if "received" in missing() and set(unnamed) <= set(plainly):
        take("received", plainly)
    known = {role: found[role] for role in STAGE_NAMES if role in found}
    unnamed = [header for header in unnamed if header not in found.values()]
    order = guess_stages(table, known, unnamed, missing()) if unnamed and missing() else Guess()
    for role, header in order.columns.items():
        found |= _with_dates(table, role, header)
        guessed[role] = BY_ORDER

    if "received" in missing():
        take("received", _options(table, [bare], found))
    if "received" in missing():
        found |= {role.replace("dispatched", "received"): found[role] for role in found if "dispatched" in role}
    if "received" in missing():
        # Dates alone are refused later, for what they are.
        dated = [h for h in _options(table, STAGE_NAMES["received"], found) if _sample(table, h).has_dates]
        if dated:
            found["received"] = dated[0]
    if "received" not in found:
        cause = "has no column with the date and time at which each call was received"
        raise table.error(cause, how_to_name(table, "received", SECTION))
    return order


def _add_date(table: Table, found: dict[str, str], guessed: dict[str, str]) -> None:
    if "date" in found:
        found["received date"] = found.pop("date")
    stamps = _sample(table, found["received"])
    if "received date" in found or not stamps.has_clocks or stamps.has_dates:
        return
    dates = [header for header in _options(table, DATE_NAMES, found) if _sample(table, header).has_dates]
    if not dates:
        others = [header for header in _free(table, found) if stage_of(header) != ""]
        written = [header for header in others if matches(filled_sample(table.cells[header]), r"\D|^\d{8}$").all()]
        dates = [header for header in written if forms.holds_dates(table.cells[header])]
        dates.sort(
            key=lambda header: (stage_of(header) != "received" and JOIN not in header, stage_of(header) is not None)
        )
        guessed["received date"] = "the form of its values"
    if not dates:
        cause = f"column {found['received']!r} has times of day, and no column of dates was recognised"
        raise table.error(cause, how_to_name(table, "date", SECTION))
    found["received date"] = dates[0]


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
    # "Response Time" and "Scene Time" are usually durations, and "Dispatched" may be a flag.
    duration = re.fullmatch("(unit)?(response|scene|transport)time", plain(header))
    return stamps.has_dates or bool(not duration and (stamps.clock > 60).any())


def _sample(table: Table, header: str) -> Stamps:
    filled = table.cells[header].filter(pc.not_equal(table.cells[header], ""))
    sample = filled.take(list(range(0, len(filled), len(filled) // SAMPLE_ROWS + 1))) if len(filled) else filled
    return scan(sample.filter(~scan(sample).blank))
