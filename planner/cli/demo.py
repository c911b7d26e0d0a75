"""`planner demo`."""

from pathlib import Path
from typing import Annotated

import typer

from planner.cli.common import (
    JsonOption,
    maps_folder,
    open_study,
    paragraph,
    print_json,
    print_warnings,
    say,
    showing_progress,
)
from planner.cli.notes import NotesOption, print_count_of_notes, print_notes
from planner.cli.tables import print_plan_answer, print_plan_details
from planner.errors import InputError


def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to write it.")] = Path("demo"),
    notes: NotesOption = False,
    as_json: JsonOption = False,
) -> None:
    """Write the study of a synthetic town into DIR, check its model, plan it and crew it. It needs no network."""
    from planner.demo import changed_files, write_demo
    from planner.evaluation.validation import validate
    from planner.outputs.crews import save_crews
    from planner.outputs.documents import to_json
    from planner.outputs.save import save_plan
    from planner.outputs.validation import save_validation
    from planner.placement.planning import make_plan
    from planner.placement.rota import plan_crews

    say(f"Writing a synthetic town into {folder.resolve()}", err=True)
    config = write_demo(folder)
    for path in changed_files(folder):
        say(f"Kept {path}, which you have changed. Delete it to get the demo's own back.", err=True)
    out, checked, crews = maps_folder(config), None, None
    with showing_progress() as progress:
        study = open_study(config, progress)
        plan = make_plan(study, progress=progress)
        # The user may have changed the study so that these two cannot be made; its plan still stands.
        if plan.agreement and plan.agreement.agrees is not None:
            checked = validate(study)
        try:
            crews = plan_crews(study, plan, progress=progress)
        except InputError as error:
            say(f"Warning: no crews are scheduled. {error}", err=True)
        # The report links to the pages that it finds beside it.
        if checked:
            save_validation(study, checked, out / "validate")
        if crews:
            save_crews(study, crews, out / "crews")
        page = save_plan(study, plan, out, progress=progress)
    print_warnings(note for note in plan.notes if note not in study.notes)
    if notes:
        print_notes(plan.notes, err=as_json)
    if as_json:
        print_json(to_json(plan))
        return
    print_plan_details(plan)
    if crews:
        paragraph(f"Crews can work the plan in {crews.full.paid_hours:,.0f} paid hours a week.")
    if not notes:
        print_count_of_notes(plan.notes)
    print_plan_answer(plan)
    say(f"\nOpen {page}")
