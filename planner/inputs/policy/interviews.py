"""Callers' answers, the outcomes of their calls, and the coefficients that score them."""

import re
from collections.abc import Mapping
from functools import partial

import numpy as np

from planner.arrays import Bools, Ints, Texts
from planner.inputs.calls.names import LABEL_NAMES
from planner.inputs.columns import match_columns
from planner.inputs.policy.choices import YES_NO, File, each, read_rows, read_words, refuse_unread, word_for
from planner.inputs.policy.records import (
    DEATH_OR_ARREST,
    LESSER,
    LIFE_THREATENING,
    SCORED_CALLERS,
    TERM_NAMES,
    UNCONFIRMED,
    UNKNOWN,
    Interviews,
    Models,
    Rows,
)
from planner.inputs.tables.table import Table, texts
from planner.inputs.values import as_labels, read_numbers, refuse
from planner.model.records import Note

UNSURE = {UNCONFIRMED: "unknown|unk|unsure|notknown|notconfirmed"}
WORDS = {
    "caller": {
        "family": "familymembers?|relative",
        "nursing home": "(nursing|care)home(staff)?",
        "third party": "3rdparty|bystander|passerby",
        "patient": "self|(first|1st)party",
        "messenger": "(fourth|4th)party",
        "hospital": "hospitaltransfer|interfacility|transfer",
    },
    "consciousness": {"clear": "alert", "not clear": "unclear|notalert", "unconscious": "unconsciousness"},
    "breathing": {
        "normal": "breathingnormally",
        "abnormal": "(abnormal)?dys?pno?ea",
        "apnea": "apno?e(a|ic)|notbreathing",
    },
    "walking": {"as usual": "normal", "with support": "walks?withsupport", "unable": "unabletowalk"},
    "lying_down": YES_NO,
    "cyanosis": YES_NO,
    "sweating": YES_NO,
    "panic": YES_NO,
}
NAMES = {
    "caller": ("caller type|type of caller",),
    "age": ("(patient)?age(in)?(years)?",),
    "consciousness": ("consciousness level|level of consciousness",),
    "breathing": ("breathing status",),
    "walking": ("walking ability",),
    "lying_down": ("lying",),
    "cyanosis": ("cyanotic",),
    "sweating": (),
    "panic": ("caller(is)?(in)?a?panic",),
}
NEEDED = ("caller", "age", "consciousness", "breathing", "walking")
OUTCOMES = {
    "death": "dead|died|deceased",
    "arrest": "cardiacarrest|cpa",
    "life-threatening": "lifethreat",
    "serious": "severe",
    "moderate": "admitted",
    "mild": "minor",
    "not transported": "refused|refusal|falsecall",
    "other": "survived|alive",
    **YES_NO,
    **UNSURE,
}
SEVERITY = dict.fromkeys(("death", "arrest", "yes"), DEATH_OR_ARREST)
SEVERITY |= {"life-threatening": LIFE_THREATENING, UNCONFIRMED: UNKNOWN, "": UNKNOWN}
OUTCOME_NAMES = {"id": LABEL_NAMES["id"], "outcome": ("patient outcome", "death or arrest")}
IN_A_YEAR = {"y": 1, "m": 12, "w": 52, "d": 365}
OLDEST_YEARS = 130


def read_interviews(path: File) -> Interviews:
    """A row for each call, with its outcome if the file has that column."""
    table = read_rows(path)
    columns = match_columns(table, NAMES | OUTCOME_NAMES, required=NEEDED)
    answers = {}
    for question in (question for question in NAMES if question in columns):
        answers[question] = each(table.cells[columns[question]], partial(_answer, question))
        remedy = f"Write {', '.join(WORDS.get(question, [f'years from 0 to {OLDEST_YEARS}']))}, or leave it empty."
        refuse_unread(table, columns[question], answers[question], remedy)
    ids = texts(as_labels(table.cells[columns["id"]])) if "id" in columns else np.full(len(table), "", object)
    outcome = _severity(table, columns["outcome"]) if "outcome" in columns else None
    answers, notes = _complete(answers)
    return Interviews(ids, answers, outcome, (*table.notes, *notes))


def logged_interviews(ids: Texts, columns: Mapping[str, Texts]) -> Interviews | None:
    """The interviews in a call log, if it has them. A call with an unreadable answer gets no caller."""
    if not set(NEEDED) <= set(columns):
        return None
    answers = {}
    unread: Bools = np.zeros(len(ids), bool)
    for question in (question for question in NAMES if question in columns):
        meant = {cell: _answer(question, cell) for cell in set(columns[question])}
        answers[question] = np.array([meant[cell] or "" for cell in columns[question]], object)
        unread |= answers[question] == ""
    answers["caller"][unread] = UNCONFIRMED
    answers, notes = _complete(answers)
    if unread.any():
        text = f"{unread.sum():,} calls have an interview answer that is not understood, and get no score."
        notes.append(Note("warning", f"{text} `planner triage life-threat` on the log names the first."))
    return Interviews(ids, answers, notes=tuple(notes))


def _answer(question: str, cell: str) -> str | None:
    word = word_for(cell, {**WORDS.get(question, {}), **UNSURE})
    if word is not None or question != "age":
        return UNCONFIRMED if word == "" else word
    units = r"y|yo|y/o|yrs?|years?( old)?|mos?|months?|wks?|weeks?|days?"
    found = re.fullmatch(rf"(\d+(?:[.,]\d+)?(?:e\+\d\d?)?)\+? ?({units})?", cell.casefold())
    if not found or (years := float(found[1].replace(",", ".")) / IN_A_YEAR[(found[2] or "y")[0]]) > OLDEST_YEARS:
        return None
    return "0-39" if years < 40 else "40-69" if years < 70 else "70+"


def _complete(answers: dict[str, Texts]) -> tuple[dict[str, Texts], list[Note]]:
    missing = [question for question in NAMES if question not in answers]
    empty = [name for name in answers if len(answers[name]) >= 30 and (answers[name] == UNCONFIRMED).all()]
    text = f"The interviews have no answers for {', '.join(missing + empty)}, which all count as unconfirmed."
    blank = np.full(len(answers["caller"]), UNCONFIRMED, object)
    return answers | dict.fromkeys(missing, blank), [Note("warning", text)] if missing or empty else []


def _severity(table: Table, header: str) -> Ints:
    return np.array([SEVERITY.get(word, LESSER) for word in read_words(table, header, OUTCOMES)])


def read_outcomes(path: File) -> Rows:
    """A row for each patient, with the incident's id and the outcome."""
    table = read_rows(path)
    columns = match_columns(table, OUTCOME_NAMES, required=OUTCOME_NAMES)
    severity = _severity(table, columns["outcome"])
    facts = {
        "known": severity > UNKNOWN,
        "life_threatening": severity >= LIFE_THREATENING,
        "death_or_arrest": severity == DEATH_OR_ARREST,
    }
    return Rows(texts(as_labels(table.cells[columns["id"]])), facts, notes=table.notes)


def read_models(path: File) -> Models:
    """A table of caller, term and coefficient, as a refit writes it."""
    table = read_rows(path)
    names = {"caller": (), "term": (), "coefficient": ()}
    columns = match_columns(table, names, required=names)
    callers = read_words(table, columns["caller"], {name: WORDS["caller"][name] for name in SCORED_CALLERS})
    terms = read_words(table, columns["term"], {name: re.escape(name) for name in TERM_NAMES})
    for role, words in (("caller", callers), ("term", terms)):
        refuse(table, columns[role], words == "", "is empty", "Fill it in, or remove the row.")
    values = read_numbers(table, columns["coefficient"], minimum=-100, maximum=100, required=True)
    models: dict[str, dict[str, float]] = {}
    for index, (caller, term, value) in enumerate(zip(callers, terms, values.tolist(), strict=True)):
        if term in models.setdefault(caller, {}):
            raise table.error(f"{term!r} is listed twice for {caller}", "Keep one row.", index=index)
        models[caller][term] = value
    for caller, model in models.items():
        if "constant" not in model:
            raise table.error(f"has no constant for {caller}", "Add a row whose term is constant.")
    return models
