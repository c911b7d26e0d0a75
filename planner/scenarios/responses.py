"""A study under another file's [[responses]], and what the user should know of them."""

from dataclasses import replace

from planner.config.kinds import Response, checked_responses
from planner.errors import InputError
from planner.evaluation.clauses import clauses_of
from planner.model.records import Note
from planner.scenarios.scenario import Scenario
from planner.study import Study
from planner.tiers import kind_notes


def responses_of(study: Study, scenario: Scenario) -> tuple[Response, ...]:
    """Checked as a study's own are."""
    try:
        return checked_responses(scenario.responses, study.config.kinds)
    except ValueError as error:
        raise InputError(str(error), file=scenario.responses_file, where="[[responses]]") from None


def with_responses(study: Study, scenario: Scenario) -> Study:
    """Every clock keeps the calls that it had. Any warning is among the last notes."""
    if not (responses := responses_of(study, scenario)):
        return study
    config = study.config.model_copy(update={"responses": responses})
    recorded = {"responses": [response.model_dump(mode="json") for response in responses]}  # for a saved plan
    after = replace(
        study,
        config=config,
        settings={**study.settings, **recorded},
        conditions=replace(study.conditions, usual_admitted=study.admitted),
    )
    try:
        warnings = [note for note in kind_notes(after) if note.kind == "warning" and note not in study.notes]
    except InputError as error:
        raise InputError(error.cause, error.remedy, file=scenario.responses_file, where=error.where) from None
    return after.with_notes(*warnings, *_unsent(study, after))


def _unsent(before: Study, after: Study) -> list[Note]:
    """Sending nobody must not pass for a better service, so such a call stays on its clock, and is late."""
    if not before.kinds.are_named:
        return []
    ambulances = list(before.kinds.ambulances)
    had, has = (study.demand.scored & study.admitted[ambulances].any(axis=0) for study in (before, after))
    texts = []
    if dropped := int((had & ~has).sum()):
        texts.append(
            f"{dropped:,} logged calls no longer get an ambulance. They count as late in the share on time, whoever "
            "else comes, and there is no mean response."
        )
    if added := int((has & ~had).sum()):
        texts.append(
            f"{added:,} logged calls get an ambulance that had none. They keep it busy, and are not in its share on "
            "time, which is of the baseline's calls."
        )
    for clause in clauses_of(before):
        calls = clause.logged(before)
        if unsent := int((~after.admitted[list(clause.clock)][:, calls].any(axis=0)).sum()):
            label = f"{clause.requirement.name!r}{f' in {clause.zone}' if clause.zone else ''}"
            texts.append(
                f"{unsent:,} calls of the requirement {label} no longer get a unit that counts for it, and miss it."
            )
    return [Note("warning", text) for text in texts]
