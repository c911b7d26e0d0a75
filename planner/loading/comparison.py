"""Open the deployments and the log that a comparison names."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

from planner.comparison.compare import compare_deployments
from planner.comparison.sides import Given
from planner.loading.plans import TODAY, changes_since, load_deployment
from planner.loading.study import with_calls
from planner.model.comparison import DeploymentComparison
from planner.model.plan import Plan, Staffing
from planner.model.validation import Agreement
from planner.progress import Progress, silent
from planner.study import Study

File: TypeAlias = str | os.PathLike[str]
PLAN_FILE = "plan.json"


def compare(
    study: Study,
    before: Plan | Staffing | File,
    after: Plan | Staffing | File,
    *,
    calls: File | Sequence[File] | Study | None = None,
    agreement: Agreement | None = None,
    progress: Progress = silent,
) -> DeploymentComparison:
    """Replay two deployments on the study's calls, and say who gains and who loses.

    Each is "today", a table, a plan.json or its folder, a `Plan`, or a mapping of shift to post id to units.
    `calls` audits a change that was really made: it is a log made under `after`, as files or from `with_calls`, while
    the study's own was made under `before`. To compare many pairs on one study, pass the first result's `agreement`
    to the rest, which saves checking the model against the log each time.
    """
    first = _opened(study, before, "before")
    second = _opened(study, after, "after")
    if isinstance(calls, str | os.PathLike):
        calls = [calls]
    if calls is None or isinstance(calls, Study):
        since = calls
    else:
        progress("Reading the other log")
        since = with_calls(study, *calls) if calls else None
    result = compare_deployments(study, first, second, since=since, agreement=agreement, progress=progress)
    stale = [
        replace(note, text=f"{label}: {note.text}")
        for label, given in (("Before", first), ("After", second))
        for note in changes_since(study, given.plan)
    ]
    return replace(result, notes=(*result.notes, *stale))


def _opened(study: Study, given: Plan | Staffing | File, default_name: str) -> Given:
    if not isinstance(given, str | os.PathLike):
        return Given(default_name, given)
    path = Path(given)
    if os.fspath(given) != TODAY and path.is_dir():
        given = path = path / PLAN_FILE
    # Every saved plan has the same file name, so its folder tells it from the others.
    name = f"{path.absolute().parent.name}/{path.name}" if path.name == PLAN_FILE else path.name
    return Given(name, load_deployment(study, given))
