"""The line on a report's first page that leads to `planner levers`, and has its result once there is one."""

import json
import re
from contextlib import suppress
from pathlib import Path

from markupsafe import Markup

from planner.levers.results import Step
from planner.model.plan import Plan
from planner.outputs.folder import amend, written
from planner.scenarios.provenance import digest_of_inputs
from planner.study import Study

FOLDER = "levers"
_MARKED = Markup("<!-- levers {inputs} -->{line}<!-- /levers -->")
_HOW = Markup(
    "<b>What would it take?</b> <code>planner levers</code> shows, step by step, how far move-ups, street corners, "
    "a shorter delay and more units would go."
)
_RESULT = Markup('<b>What it would take.</b> {in_brief} <a href="{folder}/index.html">See the steps.</a>')


def pointer(study: Study, plan: Plan, out: Path) -> Markup | None:
    """For a report in `out`. None where the target is met."""
    if plan.met:
        return None
    inputs, line = digest_of_inputs(study), _HOW
    with suppress(OSError, ValueError, KeyError, TypeError):
        saved = json.loads((out / FOLDER / "levers.json").read_bytes())
        if saved["inputs"] == inputs and "index.html" in written(out / FOLDER, "levers"):
            line = _RESULT.format(in_brief=saved["in_brief"], folder=FOLDER)
    return _MARKED.format(inputs=inputs, line=line)


def pointer_from_a_step(step: Step) -> Markup:
    line = Markup('This is the step <b>{title}</b> of <a href="../index.html">what it would take</a>.')
    caution = " <b>It assumes a shorter delay, which is an aim, and no forecast.</b>" if step.basis == "aim" else ""
    return line.format(title=step.title) + Markup(caution)


def update_report(out: Path, inputs: str, in_brief: str) -> None:
    """A report of other inputs loses its result, since the page that it leads to has been replaced."""

    def current(marked: re.Match[str]) -> str:
        line = _RESULT.format(in_brief=in_brief, folder=FOLDER) if marked[1] == inputs else _HOW
        return _MARKED.format(inputs=marked[1], line=line)

    amend(out, "index.html", lambda page: re.sub(r"(?s)<!-- levers (\w+) -->.*?<!-- /levers -->", current, page))
