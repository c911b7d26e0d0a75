"""`planner levers`."""

from typing import TYPE_CHECKING

from planner.cli.common import (
    DEFAULT_CONFIG,
    ConfigArgument,
    JsonOption,
    OutOption,
    WorkersOption,
    maps_folder,
    open_study,
    paragraph,
    print_json,
    print_records,
    say,
    wrapped,
)
from planner.cli.progress import showing_progress

if TYPE_CHECKING:
    from planner.levers.results import Levers, Step
    from planner.study import Study


def levers(
    config: ConfigArgument = DEFAULT_CONFIG,
    out: OutOption = None,
    workers: WorkersOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show what it would take to reach the target, step by step. After Ctrl-C, it resumes where it was."""
    from planner.levers.ladder import plan_levers
    from planner.loading.sweeps import SavedSteps
    from planner.outputs.documents import to_json
    from planner.outputs.levers import save_levers
    from planner.outputs.levers_pointer import FOLDER

    with showing_progress() as progress:
        study = open_study(config, progress)
        result = plan_levers(study, workers=workers, finished=SavedSteps(study, progress), progress=progress)
        page = save_levers(study, result, out or maps_folder(config) / FOLDER, progress=progress)
    if as_json:
        print_json(to_json(result))
        return
    _print_steps(study, result)
    say(f"\nOpen {page}")


def _print_steps(study: "Study", result: "Levers") -> None:
    from planner.levers.wording import TITLES

    print_records([_columns(study, step) for step in result.steps], title=result.study)
    remarks = ["* It assumes a shorter delay, which is an aim, and no forecast."] if result.delay else []
    remarks += [f"Left out: {TITLES[lever].lower()}. {why}" for lever, why in result.left_out.items()]
    if remarks:
        say("\n".join(["", *map(wrapped, remarks)]))
    paragraph(result.summary)


def _columns(study: "Study", step: "Step") -> dict[str, str]:
    from planner.model.verdict import VERDICT_WORDS, shown_share
    from planner.outputs.contrasts import points_cell

    def points(gain: float | None) -> str:
        return "" if gain is None else points_cell(gain)

    return {
        "Step": step.title + " *" * (step.basis == "aim"),
        "On time": shown_share(step.on_time, study.config.standard.share),
        "Gain": points(step.gain),
        "Alone": points(None if step.lever == "posts" else step.alone),
        "Unit-h/wk": f"{step.unit_hours_per_week:,.0f}",
        **({"Cost/wk": f"{step.cost_per_week:,.0f}"} if study.kinds.are_named else {}),
        "Moves/wk": f"{step.moves_per_week:,.0f}",
        "Km/wk": f"{step.km_per_week:,.0f}",
        "Verdict": VERDICT_WORDS[step.verdict],
    }
