"""Join calls to their patients' records, and count outcomes by dispatch code."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from planner.arrays import Bools, Ints, Texts
from planner.config.policy import Grouping, TriageSettings
from planner.errors import InputError
from planner.inputs.policy.determinants import PRESENT, Method
from planner.inputs.policy.records import UNKNOWN, Determinants, Interviews, Rows
from planner.model.records import Note
from planner.policy.triage.codes import CodeTable, among, code_key, standard_code


def count_outcomes(calls: Rows, patients: Rows, settings: TriageSettings | None = None) -> Determinants:
    """A call has an outcome if any of its patients has it. `joined` accounts for every row of both."""
    keep_unmatched = (settings or TriageSettings()).keep_unmatched
    ids, call_of_row = _number(calls.id)
    codes = np.full(len(ids), "", object)
    conflicts = set()
    for call, code in zip(call_of_row.tolist(), () if calls.code is None else calls.code, strict=True):
        if call >= 0 and code:
            codes[call] = codes[call] or code
            if code != codes[call] and code_key(code) != code_key(codes[call]):
                conflicts.add(call)
    call_of_patient = _find(ids, patients.id)
    records = np.bincount(call_of_patient[call_of_patient >= 0], minlength=len(ids))
    coded = codes != ""
    used = coded & ((records > 0) | keep_unmatched)
    if not (coded & (records > 0)).any():
        remedy = "Name the columns under [triage.columns], as id, code and record_id."
        raise InputError("no call with a dispatch code has the id of a patient record", remedy)

    facts = _any(calls.facts, call_of_row, len(ids)) | _any(patients.facts, call_of_patient, len(ids))
    if "first_response" in facts and "warranted" in facts:
        facts["first_response_warranted"] = facts["first_response"] & facts["warranted"]
    counts = {name: fact[used].astype(np.int64) for name, fact in ({"incidents": used} | facts).items()}
    joined = {
        "call_rows": len(calls.id),
        "call_rows_without_id": int((call_of_row < 0).sum()),
        "further_rows_of_a_call": int((call_of_row >= 0).sum()) - len(ids),
        "calls": len(ids),
        "calls_without_code": int((~coded).sum()),
        "calls_without_record": int((coded & (records == 0)).sum()),
        "calls_joined": int((coded & (records > 0)).sum()),
        "calls_with_several_records": int((coded & (records > 1)).sum()),
        "records": len(patients.id),
        "records_without_id": int((patients.id == "").sum()),
        "records_without_call": int(((call_of_patient < 0) & (patients.id != "")).sum()),
        "records_of_uncoded_calls": int(records[~coded].sum()),
        "records_joined": int(records[coded].sum()),
    }
    notes = [*calls.notes, *patients.notes, _join_note(joined, keep_unmatched)]
    if conflicts:
        text = f"{len(conflicts):,} ids have rows with different codes, and take the first."
        notes.append(Note("warning", f"{text} If ids start again each year, join one year at a time."))
    return Determinants(codes[used], counts, joined, tuple(notes))


def _join_note(joined: Mapping[str, int], keep_unmatched: bool) -> Note:
    lost = joined["records"] - joined["records_joined"]
    fate = "count as calls with no patient" if keep_unmatched else "are left out"
    text = (
        f"{joined['calls_joined']:,} of {joined['calls']:,} calls have a code and a patient record. "
        f"{joined['calls_without_record']:,} have no record, and {fate}; "
        f"{joined['calls_without_code']:,} have no code. "
        f"{lost:,} of {joined['records']:,} records did not join."
    )
    poor = joined["calls_joined"] < 0.8 * joined["calls"] or lost > 0.2 * joined["records"]
    return Note("warning" if poor else "read", text)


def with_outcomes(interviews: Interviews, outcomes: Rows) -> Interviews:
    """Give each interview the worst outcome among the patients of its incident."""
    ids, call_of_row = _number(interviews.id)
    call_of_patient = _find(ids, outcomes.id)
    if not (call_of_patient >= 0).any():
        raise InputError("no outcome has the id of an interview", "Give both files the same column of ids.")
    # The facts are steps of severity, so the number that hold is the worst one.
    worst = UNKNOWN + np.sum(list(_any(outcomes.facts, call_of_patient, len(ids)).values()), axis=0)
    lost = int((call_of_patient < 0).sum())
    note = Note("warning" if lost else "read", f"{lost:,} of {len(outcomes.id):,} outcomes have no interview.")
    outcome = np.where(call_of_row >= 0, worst[call_of_row], UNKNOWN)
    return replace(interviews, outcome=outcome, notes=(*interviews.notes, *outcomes.notes, note))


def grouped(table: Determinants, group_by: Grouping) -> Determinants:
    """One row for each code, however it was written, or for each level or protocol."""
    rows: dict[str, int] = {}
    names: dict[int, str] = {}
    row_of = {}
    for code in dict.fromkeys(table.code):
        name = standard_code(code, group_by)
        row_of[code] = rows.setdefault(code_key(name), len(rows))
        names.setdefault(row_of[code], name)
    row = np.array([row_of[code] for code in table.code], np.int64)
    counts = {name: np.bincount(row, count).astype(np.int64) for name, count in table.counts.items()}
    notes = table.notes
    if table.joined is None and len(rows) < len(row):
        text = f"Rows of the same code or group were added up: {len(row):,} became {len(rows):,}."
        notes = (*notes, Note("read", text))
    return Determinants(np.array(list(names.values()), object), counts, table.joined, notes)


def present_practice(table: Determinants, listed: Sequence[str] | None, method: Method) -> Determinants:
    """With the codes that the settings list as today's hot runs, in place of any that the file gave."""
    if listed is None:
        return table
    hot = among(table.code, listed)
    counts = {**table.counts, PRESENT[method]: table.counts["incidents"] * hot}
    if method == "first_response":
        counts["first_response_warranted"] = table.counts["warranted"] * hot
    notes = table.notes
    if unused := CodeTable(dict.fromkeys(listed)).unused(set(table.code)):
        text = f"[triage.{method}] present names codes that the table lacks: {some_of(unused)}."
        notes = (*notes, Note("warning", text))
    return replace(table, counts=counts, notes=notes)


def some_of(names: Sequence[str]) -> str:
    """A list short enough for a note."""
    return ", ".join(names[:12]) + (f" and {len(names) - 12:,} more" if len(names) > 12 else "")


def _number(ids: Texts) -> tuple[list[str], Ints]:
    """The different ids, and each row's place among them; -1 where it has none."""
    places: dict[str, int] = {}
    rows = [places.setdefault(name.casefold(), len(places)) if name else -1 for name in ids]
    return list(places), np.array(rows, np.int64)


def _find(known: list[str], ids: Texts) -> Ints:
    """The place of each id, or -1. Lost leading zeros and punctuation are forgiven where only one id fits."""
    exact = {name: place for place, name in enumerate(known)}
    found = np.array([exact.get(name.casefold(), -1) for name in ids], np.int64)
    if len(rest := np.flatnonzero((found < 0) & (ids != ""))):
        forms = [_loosely(name) for name in known]
        times = Counter(forms)
        loose = {form: place for place, form in enumerate(forms) if times[form] == 1}
        found[rest] = [loose.get(_loosely(name), -1) for name in ids[rest]]
    return found


def _loosely(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold()).lstrip("0")


def _any(facts: Mapping[str, Bools], call: Ints, calls: int) -> dict[str, Bools]:
    return {name: np.bincount(call[fact & (call >= 0)], minlength=calls) > 0 for name, fact in facts.items()}
