"""The annual report of the no-response procedure, and its review of each call."""

from planner.outputs.pages import date_range, number, percent
from planner.outputs.policy.report import Column, Report, Sheet, decimals, rows_of
from planner.policy.attendance.report import Attendance

AGENCIES = (
    Column("agency", "Agency"),
    Column("year", "Year"),
    Column("service", "Service"),
    Column("dispatches", "Dispatches", number),
    Column("acknowledged", "Acknowledged", number),
    Column("no_responses", "No response", number),
    Column("exceptions", "Exceptions", number),
    *map(Column, ("recalled", "closer_answered", "committed")),
    Column("sent_unattended", "Sent unattended", number),
    Column("toned_only", "Only toned", number),
    Column("response_rate", "Response rate", percent),
    Column("hours_unattended", "Hours unattended", decimals(1)),
    Column("share_unattended"),
)
CALLS = (
    Column("call", "Call"),
    Column("time", "Time"),
    Column("service", "Service"),
    Column("should_send", "Should send"),
    Column("toned", "Only toned"),
    Column("toned_because"),
    Column("dispatched", "Dispatched"),
    Column("no_response", "No response"),
    Column("taken_by", "Taken by"),
    Column("minutes_to_answer", "Minutes", decimals(1)),
    *map(Column, ("older_minutes", "fallback", "followed")),
    Column("remark", "Remark"),
)


def attendance_report(result: Attendance) -> Report:
    dispatches, failed, excused = (
        sum(getattr(row, count) for row in result.agencies) for count in ("dispatches", "no_responses", "exceptions")
    )
    calls, departures, fallbacks = (
        len({(call.call, call.time) for call in chosen})
        for chosen in (
            result.calls,
            [call for call in result.calls if call.followed is False],
            [call for call in result.calls if call.fallback],
        )
    )
    answer = [
        f"Of {dispatches:,} dispatch{'es' * (dispatches != 1)}, "
        f"{failed:,} got no response and {excused:,} were excused.",
        f"The log runs from {result.start[:16]} to {result.end[:16]}. Of its {calls:,} call{'s' * (calls != 1)}, "
        f"{departures:,} departed from the procedure, and {fallbacks:,} found no attended agency free.",
    ]
    sheets = [Sheet("annual-report", "Annual report", AGENCIES, rows_of(result.agencies), len(result.agencies))]
    if both := result.comparison:
        answer.append(
            f"The log tells what the older procedure would have done in {both.calls:,} of {len(result.calls):,} "
            f"responses. As logged, {both.sooner:,} of those were answered sooner, and {both.later:,} later."
        )
        columns = (
            Column("procedure", "Procedure"),
            Column("mean_minutes", "Mean minutes", decimals(1)),
            Column("p90_minutes", "90th percentile", decimals(1)),
            Column("within_goal", f"Within {both.goal_minutes:g} minutes", percent),
        )
        rows = [{"procedure": "as logged", **vars(both.logged)}, {"procedure": "older", **vars(both.older)}]
        sheets.append(Sheet("comparison", "From dispatch to acknowledgement", columns, rows))
    sheets.append(Sheet("calls", "Calls", CALLS, rows_of(result.calls), 20))
    period = date_range(result.start, result.end)
    return Report("attendance", "Station attendance", answer, sheets, result.notes, result, period=period)
