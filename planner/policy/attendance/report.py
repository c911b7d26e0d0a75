"""Run a log through the procedure: who should have gone to each call, and each agency's year."""

import re
from collections import Counter
from dataclasses import dataclass

from planner.config.policy import PolicyConfig
from planner.inputs.policy.records import EventLog
from planner.model.records import Note
from planner.policy.attendance.machine import Machine
from planner.policy.attendance.older import Comparison, compare, minutes_to_answer, older_minutes
from planner.policy.attendance.state import Call, Need
from planner.policy.triage.outcomes import some_of

EXCEPTIONS = ("recalled", "closer answered", "committed")


@dataclass(frozen=True)
class CallReview:
    """One level of care at one call. Minutes run from its first dispatch to its first acknowledgement."""

    call: str
    time: str
    service: str
    should_send: tuple[str, ...]  # in turn
    toned: str | None  # the closest agency, where it was not the one to send
    toned_because: str | None
    dispatched: tuple[str, ...]
    no_response: tuple[str, ...]
    taken_by: str | None
    minutes_to_answer: float | None
    older_minutes: float | None
    fallback: bool  # nobody attended was free
    followed: bool | None  # the dispatches were the procedure's; None where that cannot be told
    remark: str


@dataclass(frozen=True)
class AgencyYear:
    """Dispatches are the sum of acknowledged, no-responses, exceptions and those sent while unattended."""

    year: int
    agency: str
    service: str
    dispatches: int
    acknowledged: int
    no_responses: int
    exceptions: int
    recalled: int
    closer_answered: int
    committed: int
    sent_unattended: int
    toned_only: int
    response_rate: float | None  # of the dispatches that it was bound to answer, or did
    hours_unattended: float
    share_unattended: float | None


@dataclass(frozen=True)
class Attendance:
    start: str
    end: str
    agencies: tuple[AgencyYear, ...]
    comparison: Comparison | None
    calls: tuple[CallReview, ...]
    notes: tuple[Note, ...]


def review_attendance(log: EventLog, config: PolicyConfig | None = None) -> Attendance:
    """The log is taken to be complete: a dispatch that it leaves unanswered is a no-response."""
    machine = Machine(log, config or PolicyConfig())
    machine.run()
    calls = tuple(_review(machine, call, need) for call in machine.calls.values() for need in call.needs.values())
    told = [(c.minutes_to_answer or 0, c.older_minutes) for c in calls if c.older_minutes is not None]
    comparison = compare(told, len(calls), machine.settings.acknowledge_minutes)
    start, end = map(machine.clock.text, (machine.clock.start, machine.clock.end))
    return Attendance(start, end, _annual(machine), comparison, calls, (*log.notes, *_notes(machine)))


def _review(machine: Machine, call: Call, need: Need) -> CallReview:
    sent = [dispatch.agency for dispatch in need.dispatches]
    remarks = []
    if missed := [agency.name for agency in need.should_send if agency not in sent and not call.closed]:
        remarks.append(f"not dispatched: {', '.join(missed)}")
    unasked = [d for d in need.dispatches if not d.by_the_book]
    if wrong := [d for d in unasked if not need.next_unknown or d.outcome in ("committed", "unattended")]:
        remarks.append(f"out of turn: {', '.join(dispatch.agency.name for dispatch in wrong)}")
    followed = False if remarks else None if need.next_unknown or not call.order_stated else True
    if need.next_unknown:
        remarks.append("the next closest attended agency is not known")
    return CallReview(
        call=call.id,
        time=machine.clock.text(call.opened),
        service=need.service,
        should_send=tuple(agency.name for agency in need.should_send),
        toned=need.toned.name if need.toned else None,
        toned_because=need.status_at_start[need.toned.name] if need.toned else None,
        dispatched=tuple(agency.name for agency in sent),
        no_response=tuple(d.agency.name for d in need.dispatches if d.outcome == "no response"),
        taken_by=need.taken.agency.name if need.taken else None,
        minutes_to_answer=minutes_to_answer(call, need),
        older_minutes=older_minutes(call, need, machine.settings.acknowledge_minutes),
        fallback=bool(need.fallback_sent),
        followed=None if machine.dispatches_itself else followed,
        remark="; ".join(remarks),
    )


def _annual(machine: Machine) -> tuple[AgencyYear, ...]:
    tally: Counter[tuple[int, str, str]] = Counter()
    years = machine.clock.years()
    for call in machine.calls.values():
        year = machine.clock.local(call.opened).year
        for need in call.needs.values():
            tally.update((year, dispatch.agency.name, dispatch.outcome) for dispatch in need.dispatches)
            if need.toned and all(dispatch.agency is not need.toned for dispatch in need.dispatches):
                tally[year, need.toned.name, "toned"] += 1
    rows = []
    for year, (start, end) in years.items():
        for name in sorted(machine.agencies, key=lambda name: re.sub(r"\d+", lambda n: n[0].zfill(12), name)):
            agency = machine.agencies[name]
            answered, failed, unattended, toned, recalled, closer, committed = (
                tally[year, name, outcome]
                for outcome in ("acknowledged", "no response", "unattended", "toned", *EXCEPTIONS)
            )
            excused = recalled + closer + committed
            seconds = sum(max(min(until, end) - max(since, start), 0) for since, until in agency.spells)
            rows.append(
                AgencyYear(
                    year, name, agency.service, answered + failed + excused + unattended, answered, failed,
                    excused, recalled, closer, committed, unattended, toned,
                    answered / (answered + failed) if answered + failed else None,
                    seconds / 3600, seconds / (end - start) if end > start else None,
                )
            )  # fmt: skip
    return tuple(rows)


def _notes(machine: Machine) -> list[Note]:
    notes = []
    if machine.dispatches_itself and machine.calls:
        text = "The log has no dispatches, so each call is taken to have been dispatched by the procedure."
        notes.append(Note("warning", text))
    if unordered := sum(not call.order_stated for call in machine.calls.values()):
        text = f"{unordered:,} calls do not list the closest agencies, so the order of dispatch stands in."
        notes.append(Note("warning", f"{text} Add a column named closest, or lon and lat with a study."))
    if machine.refused:
        text = f"Notices of attendance lack the crew or the {machine.settings.min_hours:g} hours, and change nothing"
        notes.append(Note("warning", f"{text}: row {some_of([str(row) for row in machine.refused])}."))
    if machine.stray:
        text = "Answers or recalls match no earlier call that needs the agency, and are left out"
        notes.append(Note("warning", f"{text}: row {some_of([str(row) for row in machine.stray])}."))
    if machine.uncleared:
        text = f"{machine.uncleared:,} jobs have no clear event, and last {machine.busy_seconds / 60:g} minutes."
        notes.append(Note("assumed", text))
    return notes
