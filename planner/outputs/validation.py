"""Write the model beside the log."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from markupsafe import Markup

from planner.model.validation import Validation
from planner.outputs.charts import line_chart, pair_chart
from planner.outputs.documents import write_json
from planner.outputs.folder import write_folder
from planner.outputs.pages import log_period, write_page
from planner.outputs.tables import write_deployment
from planner.study import Study


def save_validation(study: Study, result: Validation, out: str | PathLike[str]) -> Path:
    """Write validation.json, today.csv and the page to a folder, whole or not at all. Returns the page's path."""
    names = {post.id: post.name for post in study.posts}
    with write_folder(Path(out), "validate") as draft:
        write_json(draft / "validation.json", result)
        write_deployment(result.deployment, result.policy, study, draft / "today.csv")
        write_page(
            draft / "index.html", "validation.html", result=result, standard=study.config.standard, names=names,
            charts=_charts(study, result, names), period=log_period(study.calls),
        )  # fmt: skip
    return Path(out, "index.html")


def _charts(study: Study, result: Validation, names: Mapping[str, str]) -> dict[str, Markup]:
    standard, sides = study.config.standard, {"The log": "logged", "The model": "modelled"}
    last = round(max(2.5 * standard.minutes, standard.backup_minutes))
    curves = {name: list(enumerate(result.within_minutes[side][: last + 1])) for name, side in sides.items()}
    loads = {
        name: list(enumerate(getattr(group, side).on_time for group in result.by_load)) for name, side in sides.items()
    }
    shifts = [(each.name.replace("_", " "), each) for each in result.shifts]
    districts = [(names.get(each.name) or each.name, each) for each in result.districts]
    return {
        "response": line_chart(
            curves, x_label="Minutes", y_label="Calls reached", y_percent=True,
            x_rule=(standard.minutes, f"Standard {standard.minutes:g} min"),
        ) if result.within_minutes["logged"] else Markup(),
        "load": line_chart(
            loads, x_label="Other calls in progress", y_label="On time", y_percent=True,
            x_names=[group.name for group in result.by_load],
        ),
    } | {
        kind: pair_chart([(name, c.logged.on_time, c.modelled.on_time) for name, c in parts], list(sides), "On time")
        for kind, parts in (("shifts", shifts), ("districts", districts))
    }  # fmt: skip
