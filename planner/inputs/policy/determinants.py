"""Tables by dispatch code, and the call logs and patient records that they are counted from."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Literal, TypeAlias

import numpy as np

from planner.arrays import Bools, Ints, Texts
from planner.config.policy import TriageSettings
from planner.inputs.calls.names import LABEL_NAMES
from planner.inputs.columns import describe, find_column, match_columns
from planner.inputs.policy.choices import YES_NO, File, each, read_rows, read_words, split_list
from planner.inputs.policy.records import Determinants, Rows
from planner.inputs.tables.table import Table, matches, plain, texts
from planner.inputs.values import as_labels, is_blank, read_numbers, read_yes_no, refuse
from planner.model.records import Note

Method: TypeAlias = Literal["first_response", "priorities"]
SECTION = "[triage.columns]"
MOST_CALLS = 10**12
NAMES = {
    "determinant": LABEL_NAMES["code"],
    "incidents": ("(total|number of|n)?(incidents|calls)",),
    "warranted": ("(ffr|first response)?warranted(calls|incidents)?",),
    "transported": ("transports",),
    "critical": ("(time)?critical(calls|interventions)?",),
    "field_deaths": ("(field)?deaths?",),
    "first_response": ("present(response|practice)?|current(response|practice)?",),
    "first_response_warranted": (),
    "lights_and_siren": ("lights(and)?sirens?",),
}
OUTCOMES = {"first_response": ("warranted",), "priorities": ("transported", "critical", "field_deaths")}
PRESENT = {"first_response": "first_response", "priorities": "lights_and_siren"}  # today's hot runs
HOT = {"yes": f"hot|{YES_NO['yes']}", "no": f"cold|none|{YES_NO['no']}"}
RECORD_NAMES = {
    "record_id": LABEL_NAMES["id"],
    "interventions": ("(critical)?(interventions?|procedures?|treatments?)(performed|given)?",),
    "transported": ("(was|patient)?transport(ed)?",),
    "field_death": ("(field|scene)?deaths?|died(on|at)?(scene)?|dead(on|at)scene",),
}


def read_determinants(path: File, method: Method) -> Determinants:
    """A table with a row for each dispatch code, and the counts that the method needs."""
    table = read_rows(path)
    columns = match_columns(table, NAMES)
    if missing := [role for role in ("determinant", "incidents", *OUTCOMES[method]) if role not in columns]:
        remedy = f"Give the headers determinant, incidents, {', '.join(OUTCOMES[method])}; "
        raise table.error(f"has no column for {missing[0]}", f"{remedy}or, for a call log, add --records.")
    notes = list(table.notes)
    totals = matches(table.cells[columns["determinant"]], r"^(grand )?totals?:?$|^sum$")
    if totals.any():
        notes.append(Note("assumed", f"Row {table.rows[totals][0]} is a total, and is left out."))
        table = table.take(np.flatnonzero(~totals))
    codes, code_notes = read_codes(table, columns["determinant"])
    refuse(table, columns["determinant"], codes == "", "is empty", "Fill it in, or remove the row.")

    counts = {"incidents": _count(table, columns["incidents"])}

    def add(role: str, within: str = "incidents") -> None:
        counts[role] = _count(table, columns[role])
        remedy = "Count calls, so that a call with several patients counts once."
        refuse(table, columns[role], counts[role] > counts[within], f"is above {columns[within]}", remedy)

    for role in OUTCOMES[method]:
        add(role)
    if not counts["incidents"].any():
        raise table.error("counts no incidents", "Check the export.")
    if (present := PRESENT[method]) in columns and not is_blank(table.cells[columns[present]]).all():
        cells = table.cells[columns[present]]
        if (matches(cells, r"^\D+$|^[01]$") | is_blank(cells)).all():
            hot = read_words(table, columns[present], HOT) == "yes"
            counts[present] = counts["incidents"] * hot
            if method == "first_response":
                counts["first_response_warranted"] = counts["warranted"] * hot
        else:
            add(present)
            if method == "first_response":
                columns |= match_columns(table, NAMES, required=["first_response_warranted"])
                add("first_response_warranted", "warranted")
                unwarranted = counts[present] - counts["first_response_warranted"]
                wrong = (unwarranted < 0) | (unwarranted > counts["incidents"] - counts["warranted"])
                refuse(table, columns[present], wrong, "does not fit the row's other counts", "Correct them.")
    return Determinants(codes, counts, notes=(*notes, *code_notes))


def _count(table: Table, header: str) -> Ints:
    return read_numbers(table, header, whole=True, minimum=0, maximum=MOST_CALLS, required=True).astype(np.int64)


def read_codes(table: Table, header: str) -> tuple[Texts, list[Note]]:
    """Codes as written. A spreadsheet takes 9E1 for 90; our own tables keep a dashed copy against that."""
    cells = as_labels(table.cells[header])
    codes = each(cells, lambda code: re.sub(r"^'(?=[=+\-@])", "", code))
    scientific, round_number = matches(cells, r"^\d([.,]\d+)?e\+\d+$"), matches(cells, r"^[1-9]\d*0$")
    if dashed := find_column(table, "dashed"):
        mended = (scientific | round_number) & ~is_blank(table.cells[dashed])
        codes = np.where(mended, table.text(dashed), codes)
        scientific, round_number = scientific & ~mended, round_number & ~mended
    remedy = "Export it again with the column as text, or write such codes with dashes: 9-E-1."
    refuse(table, header, scientific, "is a code that a spreadsheet has turned into a number", remedy)
    if round_number.any() and matches(cells, r"^\d+\W?[a-d]\W?\d").mean() > 0.5:
        text = f"{round_number.sum():,} rows have a number such as {codes[round_number][0]} for a code"
        return codes, [Note("warning", f"{text}, which is what a spreadsheet makes of an Echo code. {remedy}")]
    return codes, []


def read_coded_calls(path: File, settings: TriageSettings | None = None) -> Rows:
    """A call log's ids and dispatch codes, and which calls had first response or lights and siren."""
    table = read_rows(path)
    given = (settings or TriageSettings()).columns.model_dump(include={"id", "code"})
    names = {role: LABEL_NAMES[role] for role in given} | {
        "first_response": (),
        "lights_and_siren": NAMES["lights_and_siren"],
    }
    names["code"] = ("determinant", *names["code"])
    columns = match_columns(table, names, required=given, given=given, section=SECTION)
    codes, notes = read_codes(table, columns["code"])
    facts = {role: read_words(table, columns[role], HOT) == "yes" for role in PRESENT.values() if role in columns}
    read = Note("read", f"Columns of the call log: {describe(columns)}.")
    return Rows(texts(as_labels(table.cells[columns["id"]])), facts, codes, (*table.notes, read, *notes))


def read_patients(path: File, method: Method, settings: TriageSettings | None = None) -> Rows:
    """Patient records, with the outcomes that the method counts. A call may have any number of rows."""
    settings = settings or TriageSettings()
    table = read_rows(path)
    flags = {"transported": "transported", "field_deaths": "field_death"} if method == "priorities" else {}
    triggers: Sequence[str] = getattr(settings, method).interventions
    ticked = [header for name in triggers if (header := find_column(table, name))]
    required = ["record_id", *flags.values(), *([] if ticked else ["interventions"])]
    given = settings.columns.model_dump(include=set(RECORD_NAMES))
    columns = match_columns(table, RECORD_NAMES, required=required, given=given, section=SECTION)
    facts = {fact: read_yes_no(table, columns[role]) == 1 for fact, role in flags.items()}
    triggered = np.zeros(len(table), bool)
    for header in ticked:
        triggered |= read_yes_no(table, header) == 1
    notes = [*table.notes, Note("read", f"Columns of the patient records: {describe(columns)}.")]
    if "interventions" in columns:
        listed, others = _listed(table, columns["interventions"], triggers)
        triggered |= listed
        # Free text is rare, and may name a patient, so only common entries are quoted.
        if common := [f"{name} ({count:,})" for name, count in Counter(others).most_common(15) if count >= 5]:
            notes.append(Note("read", f"The commonest interventions that do not count: {', '.join(common)}."))
    if not triggered.any():
        text = "No patient had an intervention that counts. List the records' own names for them"
        notes.append(Note("warning", f"{text} under [triage.{method}] interventions."))
    facts["warranted" if method == "first_response" else "critical"] = triggered
    return Rows(texts(as_labels(table.cells[columns["record_id"]])), facts, notes=tuple(notes))


def _listed(table: Table, header: str, triggers: Sequence[str]) -> tuple[Bools, Mapping[str, int]]:
    """The rows that list a trigger, whatever follows it in brackets, and a count of each other item."""
    wanted = {plain(name) for name in triggers}
    others: Counter[str] = Counter()
    found = {}
    for cell, rows in Counter(table.text(header)).items():
        items = split_list(cell)
        rest = [item for item in items if not {plain(item), plain(item.split("(")[0])} & wanted]
        others.update(dict.fromkeys(rest, rows))
        found[cell] = len(rest) < len(items)
    return each(table.cells[header], found.__getitem__).astype(bool), others
