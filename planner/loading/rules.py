"""Say which rules a study's units follow, and check the settings that depend on its log."""

import numpy as np

from planner.errors import InputError, suggest
from planner.model.records import Note
from planner.study import Study, policy_note

FEW_CALLS = 200


def rule_notes(study: Study) -> list[Note]:
    config, back = study.config, study.config.service.return_minutes
    after = f"{back:g} min after it clears" if back else "when it clears"
    cycle = (
        "from wherever it is, and is free as it drives to a post"
        if study.drives
        else f"and is back at its post {after}"
    )
    notes = [
        Note("assumed", f"The closest free unit goes, {cycle}."),
        policy_note(study.policy),
    ]
    notes += _transport_notes(study) if study.drives else []
    if (located := int(study.demand.scored.sum())) < FEW_CALLS:
        text = (
            f"With only {located} located calls, every figure is rough, and a verdict says little. Read the intervals."
        )
        notes.append(Note("warning", text))
    present = study.demand.priorities[0].tolist()
    for where, named in (
        ("[standard.priorities]", config.standard.priorities),
        ("[calls] priority_order", config.calls.priority_order),
    ):
        absent = [name for name in named if name.casefold() not in {each.casefold() for each in present}]
        if absent and len(absent) == len(named):
            remedy = suggest(absent[0], filter(None, present)) or "Name the log's column in [calls.columns] priority."
            raise InputError("no call has any of these priorities", remedy, where=where)
        if absent:
            notes.append(Note("warning", f"{where} names priorities that no call has: {', '.join(absent)}."))
    if (study.response_rate < 1).any():
        text = f"Some posts may not answer: each failure costs {config.attendance.acknowledge_minutes:g} min, "
        notes.append(Note("assumed", text + f"under the {config.attendance.procedure} procedure."))
    if own := [post.id for post in study.posts if post.turnout_minutes is not None and not post.unit_kind]:
        usual = study.timing.typical_turnout(-1)
        text = f"{len(own)} posts have a turnout of their own, in place of the service's {usual:.1f} min."
        notes.append(Note("assumed", text))
    return notes


def _transport_notes(study: Study) -> list[Note]:
    if not study.hospitals:
        return [Note("assumed", "With no [hospitals], every unit clears at the scene.")]
    calls, notes = study.calls, []
    if (known := np.isfinite(calls.transported)).any():
        text = (
            f"{calls.transported[known].mean():.0%} of calls end in a transport, and their units clear at the hospital."
        )
        notes.append(Note("measured", text))
    if (untold := ~known & study.admitted[list(study.kinds.ambulances)].any(axis=0)).any():
        text = f"Of the {untold.sum():,} calls where the log cannot tell, {study.transport_share:.0%} are taken to end "
        notes.append(Note("assumed", text + "at the nearest hospital; see [service] transport_share."))
    if unknown := int(((calls.destination != "") & (calls.transported == 1) & ~study.destination.known).sum()):
        text = f"{unknown:,} transports name a destination that is no id or name in the hospitals' file, "
        notes.append(Note("warning", text + "and are taken to the nearest hospital."))
    return notes
