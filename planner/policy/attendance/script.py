"""Put a log's events in the order in which they take effect, and gather what it says of each call."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from planner.inputs.policy.records import Event, Service
from planner.policy.attendance.state import Agency, Call, Need

SERVICES: tuple[Service, ...] = ("BLS", "QRS")
SAME_CALL_SECONDS = 24 * 3600  # an id that is dispatched again later than this belongs to a new call
# Logs are often in whole minutes, so these settle ties, and in the agency's favour: an answer in the
# last minute is in time, and a notice in the minute of a dispatch came before it.
ANSWER, CLEAR, RESET, DEADLINE, NOTICE, DISPATCH, QUICK_ANSWER, QUICK_CLEAR = range(8)
_TURNS = {"acknowledge": ANSWER, "recall": ANSWER, "clear": CLEAR, "dispatch": DISPATCH, "call": DISPATCH}


@dataclass(frozen=True)
class Script:
    steps: tuple[tuple[int, Event], ...]  # each event's turn within its second; `call` is the call's key
    calls: Mapping[str, Call]


def make_script(events: Sequence[Event], agencies: Mapping[str, Agency]) -> Script:
    starts: dict[str, tuple[float, str]] = {}
    rows: dict[str, list[Event]] = {}
    ids: dict[str, str] = {}
    keyed = []
    for event in sorted(events, key=lambda event: (event.second, event.kind not in ("call", "dispatch"))):
        start, key = starts.get(event.call, (float("-inf"), event.call))
        if event.kind in ("call", "dispatch") and event.second - start > SAME_CALL_SECONDS:
            key = f"{event.call}\n{len(ids)}"
            starts[event.call], ids[key] = (event.second, key), event.call
        elif event.kind == "committed" and event.second - start > SAME_CALL_SECONDS:
            key = event.call
            starts.pop(event.call, None)
        keyed.append(replace(event, call=key))
        rows.setdefault(key, []).append(keyed[-1])
    calls = {key: _call(key, name, rows[key], agencies) for key, name in ids.items()}

    begun = {(e.call, e.agency, e.second) for e in keyed if e.kind in ("dispatch", "committed")}
    steps = []
    for event in keyed:
        turn = _TURNS.get(event.kind, NOTICE)
        opening = event.call in calls and event.second == calls[event.call].opened
        if turn in (ANSWER, CLEAR) and (opening or (event.call, event.agency, event.second) in begun):
            turn += QUICK_ANSWER
        steps.append((turn, event))
    return Script(tuple(steps), calls)


def _call(key: str, name: str, events: list[Event], agencies: Mapping[str, Agency]) -> Call:
    dispatches = [event for event in events if event.kind == "dispatch"]
    stated = next((event.closest for event in events if event.closest), ())
    order = [agencies[name] for name in stated or dict.fromkeys(event.agency for event in dispatches)]
    services: set[Service] = {s for event in events if event.kind == "call" for s in event.services}
    services |= {agencies[event.agency].service for event in dispatches}
    needs = {
        service: Need(service, tuple(agency for agency in order if agency.service == service))
        for service in SERVICES
        if service in (services or {"BLS"})
    }
    return Call(key, name, (dispatches or events)[0], tuple(order), bool(stated), needs)
