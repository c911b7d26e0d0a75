"""Compare two deployments. It touches no file; `loading/comparison.py` opens what users name."""

from collections.abc import Mapping

from planner.comparison import wording
from planner.comparison.audit import audit, shows_first_responders
from planner.comparison.prediction import predict, with_survivors
from planner.comparison.requirements import requirement_changes
from planner.comparison.sides import Given, SideReplayer, Sides
from planner.evaluation import validation
from planner.evaluation.contrasts import by_kind
from planner.evaluation.disclosure import ALL_CALLS, Group
from planner.model.comparison import DeploymentComparison, Entry, FirstArrivals
from planner.model.records import Note
from planner.model.validation import Agreement, ModelError
from planner.progress import Progress, silent
from planner.study import Study, policy_note


def compare_deployments(
    study: Study,
    before: Given,
    after: Given,
    *,
    since: Study | None = None,
    agreement: Agreement | None = None,
    replayer: SideReplayer | None = None,
    progress: Progress = silent,
) -> DeploymentComparison:
    """`since` is the study with a log that was made under `after`.

    The study's `agreement`, and a `replayer` of it that has served before, only save time.
    """
    progress("Replaying both deployments")
    sides = (replayer or SideReplayer(study)).sides(before, after)
    if agreement is None:
        progress("Checking the model against the log")
        agreement = validation.agreement(study)
    error = agreement.model_error
    prediction = with_survivors(study, sides, predict(study, sides, error), error)
    audited = None
    if since is not None:
        progress("Comparing the two logs")
        audited = audit(study, since, sides, prediction, error)

    entries = audited.entries if audited else prediction.entries
    overall = entries[ALL_CALLS]
    areas = _areas(entries)
    first_arrival = _first_arrivals(study, since, sides, error) if study.kinds.first_responders else None
    requirements = requirement_changes(study, sides, error)
    notes = (*_study_notes(study), *sides.notes, *(audited.notes if audited else ()))
    return DeploymentComparison(
        study=study.config.study.name,
        summary=wording.summary(study.config.standard, overall, areas, agreement, first_arrival, requirements),
        before=sides.before.judged(),
        after=sides.after.judged(),
        overall=overall,
        shifts=_of_kind(entries, "shift"),
        areas=areas,
        zones=_of_kind(entries, "zone"),
        areas_left_out=tuple(study.posts[station].id for station in sorted(prediction.areas_left_out)),
        posts=sides.posts,
        audit=audited.audit if audited else None,
        agreement=agreement,
        intervals=wording.intervals(agreement),
        notes=tuple(dict.fromkeys(notes)),
        kinds=by_kind(sides.before, sides.after, error).kinds,
        requirements=requirements,
        first_arrival=first_arrival,
    )


def _first_arrivals(study: Study, since: Study | None, sides: Sides, error: ModelError | None) -> FirstArrivals:
    sides = sides.timed_by(study.kinds.every)
    prediction = predict(study, sides, error)
    audited = None
    if since is not None and shows_first_responders(study, since):
        audited = audit(study, since, sides, prediction, error)
    entries = audited.entries if audited else prediction.entries
    return FirstArrivals(
        overall=entries[ALL_CALLS],
        shifts=_of_kind(entries, "shift"),
        areas=_areas(entries),
        zones=_of_kind(entries, "zone"),
        audit=audited.audit if audited else None,
    )


def _areas(entries: Mapping[Group, Entry]) -> tuple[Entry, ...]:
    return tuple(sorted(_of_kind(entries, "area"), key=lambda area: -area.more_late_calls_per_year))


def _of_kind(entries: Mapping[Group, Entry], kind: str) -> tuple[Entry, ...]:
    return tuple(entry for group, entry in entries.items() if group.kind == kind)


def _study_notes(study: Study) -> list[Note]:
    """Without the one on its move-up policy, which neither side need follow."""
    notes = [note for note in study.notes if note != policy_note(study.policy)]
    if (today := study.todays_units) is not None:
        notes.append(today.note)
    return notes
