"""`planner demo`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.cli.common import (
    JsonOption,
    maps_folder,
    open_study,
    paragraph,
    print_json,
    print_warnings,
    say,
)
from planner.cli.notes import NotesOption, print_count_of_notes, print_notes
from planner.cli.progress import showing_progress
from planner.cli.tables import print_plan_answer, print_plan_details
from planner.errors import InputError
from planner.progress import Progress

if TYPE_CHECKING:
    from planner.model.plan import Plan
    from planner.model.validation import Validation
    from planner.placement.rota.results import Crews
    from planner.study import Study


def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to write it.")] = Path("demo"),
    notes: NotesOption = False,
    as_json: JsonOption = False,
) -> None:
    """Write the study of a synthetic town into DIR, check its model, plan it and crew it. It needs no network."""
    with showing_progress() as progress:
        progress(f"Writing a synthetic town into {folder.resolve()}")
        study, plan, crews, page = _run(folder, progress)
    print_warnings(note for note in plan.notes if note not in study.notes)
    if notes:
        print_notes(plan.notes, err=as_json)
    if as_json:
        from planner.outputs.documents import to_json

        print_json(to_json(plan))
        return
    print_plan_details(plan)
    if crews:
        paragraph(f"Crews can work the plan in {crews.full.paid_hours:,.0f} paid hours a week.")
    if not notes:
        print_count_of_notes(plan.notes)
    print_plan_answer(plan)
    say(f"\nOpen {page}")


def _run(folder: Path, progress: Progress) -> "tuple[Study, Plan, Crews | None, Path]":
    from planner.simulation.ahead import compiling_ahead

    # The town's log comes from the replay, so all else that can be done first is done while that compiles.
    with compiling_ahead():
        from planner.demo import changed_files, write_demo
        from planner.evaluation.validation import validate
        from planner.outputs.crews import save_crews
        from planner.outputs.save import save_plan
        from planner.outputs.validation import save_validation
        from planner.parallel import meanwhile
        from planner.placement.planning import make_plan
        from planner.placement.rota import plan_crews

        config = write_demo(folder)
    for path in changed_files(folder):
        say(f"Kept {path}, which you have changed. Delete it to get the demo's own back.", err=True)
    out, crews = maps_folder(config), None
    study = open_study(config, progress)
    plan = make_plan(study, compare_policies=False, progress=progress)  # three more plans can wait for `planner plan`

    def check_and_prepare_maps() -> "Validation | None":
        _ = study.shown, study.land
        return validate(study) if plan.agreement and plan.agreement.agrees is not None else None

    # The user may have changed the study so that these two cannot be made; its plan still stands.
    with meanwhile(check_and_prepare_maps, None) as wait_for_check:
        try:
            crews = plan_crews(study, plan, progress=progress)
        except InputError as error:
            say(f"Warning: no crews are scheduled. {error}", err=True)
        checked = wait_for_check()
    if checked:
        save_validation(study, checked, out / "validate")
    if crews:
        save_crews(study, crews, out / "crews")
    # Last, since the report links to the pages that it finds beside it.
    return study, plan, crews, save_plan(study, plan, out, progress=progress)
