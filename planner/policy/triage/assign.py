"""Set the priorities of a study's calls from their dispatch codes and interviews."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from planner.arrays import Texts
from planner.config import Config
from planner.errors import InputError
from planner.inputs.policy.interviews import logged_interviews
from planner.inputs.policy.records import Models
from planner.model.records import Calls, Note
from planner.policy.triage.codes import CodeTable
from planner.policy.triage.life_threat import a_plus, risks

WHERE = "[triage] priority_table"


def assign_priorities(
    calls: Calls, config: Config, table: Mapping[str, str] | None, models: Models | None = None
) -> tuple[Calls, tuple[Note, ...]]:
    """The very same calls come back if there is no table, and the log has no interviews."""
    interviews = logged_interviews(calls.id, calls.other)
    if table is None and interviews is None:
        return calls, ()
    priority, notes = (calls.priority, []) if table is None else _from_table(calls.code, config, table)
    if interviews is not None:
        flagged = a_plus(interviews, risks(interviews, models), config.triage.life_threat)
        top = _top_priority(config, table)
        priority = np.where(flagged, top, priority).astype(object)
        notes += interviews.notes
        text = f"{flagged.sum():,} calls are A+ by their interviews, and take priority {top!r}."
        if config.calls.priority_order:
            notes.append(Note("measured", text))
        else:
            notes.append(Note("warning", f"{text} Set [calls] priority_order to serve them first."))
    return replace(calls, priority=priority), tuple(notes)


def _from_table(codes: Texts, config: Config, table: Mapping[str, str]) -> tuple[Texts, list[Note]]:
    lookup, fallback = CodeTable(table, WHERE), config.triage.unlisted_priority
    found = {code: lookup.get(code) or "" for code in set(codes)}
    priority = np.array([found[code] for code in codes], object)
    unlisted = priority == ""
    if unlisted.all():
        remedy = "Name the log's column of dispatch codes under [calls.columns], as code."
        raise InputError("no call has a dispatch code that the table lists", remedy, where=WHERE)
    notes = [Note("read", f"{(~unlisted).sum():,} calls take their priority from {WHERE}.")]
    if unlisted.any():
        # The logged priority may be on another scale, so it cannot stand in.
        priority[unlisted] = fallback
        text = f"{unlisted.sum():,} calls have no code in that table, and take priority {fallback!r}"
        notes.append(Note("warning" if unlisted.mean() > 0.05 else "assumed", f"{text} (unlisted_priority)."))
    order = {name.casefold() for name in config.calls.priority_order}
    if order and (lacking := sorted(name for name in set(priority) if name.casefold() not in order)):
        text = f"[calls] priority_order lacks {', '.join(lacking)} of {WHERE}, so those calls are served last."
        notes.append(Note("warning", text))
    return priority, notes


def _top_priority(config: Config, table: Mapping[str, str] | None) -> str:
    if config.calls.priority_order:
        return config.calls.priority_order[0]
    if table and "1" in table.values():
        return "1"
    own = config.standard.priorities
    stricter = [name for name in own if own[name] <= config.standard.minutes]
    return min(stricter, key=own.__getitem__, default="A+")
