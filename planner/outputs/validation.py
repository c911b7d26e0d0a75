"""Write the model beside the log."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from markupsafe import Markup

from planner.model.records import Post
from planner.model.validation import Validation
from planner.outputs.charts import line_chart, pair_chart
from planner.outputs.documents import write_json
from planner.outputs.folder import write_folder
from planner.outputs.pages import log_period, write_page
from planner.outputs.symbols import kind_symbols
from planner.outputs.tables import write_deployment
from planner.study import Study

SIDES = ("The log", "The model")
SHOWN_STANDARDS = 2.5  # the length of the axis of minutes


def save_validation(study: Study, result: Validation, out: str | PathLike[str]) -> Path:
    """Write validation.json, today.csv and the page to a folder, whole or not at all. Returns the page's path."""
    names = {post.id: post.name for post in study.posts}
    with write_folder(Path(out), "validate") as draft:
        write_json(draft / "validation.json", result)
        write_deployment(result.deployment, result.policy, study, draft / "today.csv")
        write_page(
            draft / "index.html",
            "validation.html",
            result=result,
            standard=study.config.standard,
            names=names,
            staffed=_staffed(study, result),
            symbols=kind_symbols(study),
            given=[name for name, kind in study.config.kinds.items() if kind.deployment],
            charts=_charts(study, result, names),
            period=log_period(study.calls),
        )
    return Path(out, "index.html")


def _staffed(study: Study, result: Validation) -> dict[str, list[Post]]:
    """By kind, the posts with units in any shift."""
    keys = {key for units in result.deployment.values() for key in units}
    return {kind: [p for p in study.posts if p.id in keys and p.unit_kind == kind] for kind in study.kinds.names}


def _charts(study: Study, result: Validation, names: Mapping[str, str]) -> dict[str, Markup]:
    shifts = [(part.name.replace("_", " "), part.logged.on_time, part.modelled.on_time) for part in result.shifts]
    districts = [
        (names[part.name] or part.name, part.logged.on_time, part.modelled.on_time) for part in result.districts
    ]
    dearest_first = sorted(result.when_away, key=lambda area: -area.logged)
    when_away = [(names[area.name] or area.name, area.logged, area.modelled) for area in dearest_first]
    return {
        "response": _response_chart(study, result) if result.within_minutes["logged"] else Markup(),
        "load": _load_chart(result),
        "shifts": pair_chart(shifts, SIDES, "On time"),
        "districts": pair_chart(districts, SIDES, "On time"),
        "when_away": pair_chart(when_away, SIDES, "Minutes longer", percent=False),
    }


def _response_chart(study: Study, result: Validation) -> Markup:
    standard = study.config.standard
    last = round(max(SHOWN_STANDARDS * standard.minutes, standard.backup_minutes))
    curves = [list(enumerate(result.within_minutes[side][: last + 1])) for side in ("logged", "modelled")]
    return line_chart(
        dict(zip(SIDES, curves, strict=True)),
        x_label="Minutes",
        y_label="Calls reached",
        y_percent=True,
        x_rule=(standard.minutes, f"Standard {standard.minutes:g} min"),
    )


def _load_chart(result: Validation) -> Markup:
    logged = list(enumerate(group.logged.on_time for group in result.by_load))
    modelled = list(enumerate(group.modelled.on_time for group in result.by_load))
    return line_chart(
        dict(zip(SIDES, (logged, modelled), strict=True)),
        x_label="Other calls in progress",
        y_label="On time",
        y_percent=True,
        x_names=[group.name for group in result.by_load],
    )
