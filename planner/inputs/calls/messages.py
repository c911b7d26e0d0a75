"""What the analyst should hear about the rows that were set aside or could not be located."""

from planner.errors import InputError
from planner.inputs.calls.ledger import SET_ASIDE, UNLOCATED, Ledger
from planner.inputs.positions import FAR_KM
from planner.model.records import Note

ROWS = {
    "malformed": "more cells than the header, perhaps from a separator without quotes",
    "no_kind": "a unit that no kind's log lists",
    "no_time": "no time received",
    "bad_time": "a time received that cannot be read",
    "duplicate": "the same call, unit and times as another row",
}
CALLS = {
    "no_position": "with no position",
    "zero_position": "at 0,0",
    "bad_position": "with a position that cannot be read",
    "far_from_roads": f"more than {FAR_KM} km from any road",
    "default_point": "on a geocoder's default point",
    "not_geocoded": "with an address that found no sure match",
}
TIMES = {
    "time_unreadable": "a time that cannot be read is left blank",
    "time_out_of_order": "a time that is out of order is left blank",
    "time_too_late": "a dispatch or an arrival is too long after the call to be true, and is left blank",
    "time_repaired": "a time after midnight had kept the call's date, and is moved to the next day",
    "received_from_dispatch": "the time received is missing, so a later one stands in and no response is measured",
    "stamped_at_once": "times that were stamped all at once measure no response, and are left blank",
}
REMEDIES = {
    "malformed": "Put quotes around cells that hold the separator.",
    "no_time": "Name the right column under [calls.columns], as received.",
    "bad_time": "Check [calls.columns] received, or write times like 2024-03-01 14:05.",
    "no_position": "Name the columns of the positions under [calls.columns]. To geocode addresses, use "
    "centrelines with address ranges, or set [calls] address_points.",
    "far_from_roads": "Check that the roads are of the same place, and check [calls] crs.",
    "not_geocoded": "Check that the roads or [calls] address_points are of the same place.",
}


def ledger_notes(ledger: Ledger, calls: int) -> list[Note]:
    counts, notes = ledger.counts(), []
    for reason, fault in ROWS.items():
        if counts[reason]:
            text = f"Set aside {_count(counts[reason], 'row')} with {fault}"
            notes.append(Note("warning", f"{text}; the first is {ledger.where(reason)}."))
    for reason, fault in TIMES.items():
        if counts[reason]:
            text = f"In {_count(counts[reason], 'row')}, {fault}"
            text += f"; the first is {ledger.where(reason)}."
            notes.append(Note("warning" if counts[reason] > 0.02 * calls else "read", text))
    if unlocated := sum(counts[reason] for reason in UNLOCATED):
        why = ", ".join(f"{counts[reason]:,} {CALLS[reason]}" for reason in UNLOCATED if counts[reason])
        text = f"{_count(unlocated, 'call')} ({unlocated / calls:.1%}) could not be located: {why}."
        notes.append(Note("warning", f"{text} Unlocated calls still count towards demand."))
    return notes


def nothing_left(ledger: Ledger, *, located: bool) -> InputError:
    """Why there is no call to plan for, or with `located`, none with a position."""
    counts = ledger.counts()
    reasons = UNLOCATED if located else [reason for reason in SET_ASIDE if reason != "filtered"]
    reason = max(reasons, key=counts.__getitem__)
    if located:
        cause = f"no call can be located: {counts[reason]:,} are calls {CALLS[reason]}"
    else:
        cause = (
            f"no row is a usable call: {counts[reason]:,} have {ROWS.get(reason, 'been cancelled, or are no demand')}"
        )
    return ledger.table.error(cause, REMEDIES.get(reason, "Check the export, and [calls.columns]."))


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
