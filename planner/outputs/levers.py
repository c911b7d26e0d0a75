"""Write the steps to the target: a page, levers.json, and a folder for each step."""

import tomllib
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from planner.config import Config
from planner.evaluation.survival import CAVEAT
from planner.inputs.config_file import validate
from planner.levers import wording
from planner.levers.results import Levers, Step
from planner.loading.study import recorded_settings
from planner.outputs.config_text import config_text
from planner.outputs.documents import write_json
from planner.outputs.folder import write_folder
from planner.outputs.levers_chart import steps_chart
from planner.outputs.levers_pointer import FOLDER, pointer_from_a_step, update_report
from planner.outputs.pages import log_period, write_page
from planner.outputs.save import write_plan_files
from planner.outputs.sheets import write_csv
from planner.parallel import on_threads
from planner.progress import Progress, silent
from planner.study import Study

CONFIG = "config.toml"
STEPS_AT_ONCE = 2  # much of the drawing holds the GIL, so more would only take memory
COLUMNS = (
    "lever", "basis", "on_time", "verdict", "gain", "alone", "unit_hours_per_week", "cost_per_week", "moves_per_week",
    "km_per_week", "late_calls_per_year", "folder",
)  # fmt: skip


def save_levers(study: Study, levers: Levers, out: str | PathLike[str], *, progress: Progress = silent) -> Path:
    """Write the page, and each step's configuration, maps and CAD files, whole or not at all. Returns the page.

    If `out` is the folder `levers` beside the report of this study's plan, that report's first page gets the result.
    """
    out = Path(out)
    with write_folder(out, "levers") as draft:
        progress("Drawing the maps")
        drawn = on_threads(
            lambda step: _write_step(step, draft / step.folder, out / step.folder), levers.steps, STEPS_AT_ONCE
        )
        for number, (step, _) in enumerate(drawn, 1):
            progress(f"Drew the maps of {step.title.lower()} ({number} of {len(levers.steps)})")
        _write_table(levers.steps, draft / "levers.csv")
        write_page(
            draft / "index.html",
            "levers.html",
            period=log_period(study.calls),
            levers=levers,
            standard=study.config.standard,
            judges_shifts=study.config.judges_shifts,
            has_kinds=study.kinds.are_named,
            is_calibrated=study.timing.calibrated,
            names={post.id: post.name for post in study.posts},
            chart=steps_chart(study, levers),
            titles=wording.TITLES,
            survival_caveat=CAVEAT,
        )
        write_json(draft / "levers.json", levers)
    if out.name == FOLDER:
        update_report(out.parent, levers.inputs, levers.in_brief)
    return out / "index.html"


def _write_step(step: Step, draft: Path, home: Path) -> None:
    """`home` is where the folder will be, and so where its paths start from."""
    draft.mkdir()
    heading = f"The step `{step.lever}` of `planner levers`. Its plan is plan.json, which `planner simulate` replays."
    text = config_text(step.study.config, home, heading=heading, without=["levers"])
    (draft / CONFIG).write_text(text, encoding="utf-8", newline="\n")
    # The plan records its settings as they will be read, or every command would warn that they had changed.
    settings = recorded_settings(validate(Config, tomllib.loads(text), home / CONFIG), home)
    plan = replace(step.plan, settings=settings)
    write_plan_files(step.study, plan, draft, companions=(), levers=pointer_from_a_step(step))


def _write_table(steps: Sequence[Step], path: Path) -> None:
    def cell(value: object) -> object:
        return round(value, 4) if isinstance(value, float) else value

    write_csv(path, COLUMNS, ([cell(getattr(step, name)) for name in COLUMNS] for step in steps))
