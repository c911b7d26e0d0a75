"""Write everything that belongs to a plan."""

from collections.abc import Collection
from itertools import chain, count
from os import PathLike
from pathlib import Path

import shapely
from markupsafe import Markup

from planner.evaluation.accreditation import logged_percentiles
from planner.model.plan import Plan
from planner.outputs.companions import companions
from planner.outputs.compliance import reach_by_level, write_compliance_page, write_compliance_table
from planner.outputs.documents import write_json
from planner.outputs.folder import write_folder, written
from planner.outputs.geojson import write_geojson
from planner.outputs.layers import plan_layers
from planner.outputs.levers_pointer import pointer
from planner.outputs.names import file_stems
from planner.outputs.rasters import write_geotiff
from planner.outputs.report import write_report
from planner.outputs.shapes import draw_shapes
from planner.outputs.sheets import write_csv
from planner.outputs.shift_map import write_shift_maps
from planner.outputs.tables import write_deployment, write_percentiles, write_posting_order, write_set_aside
from planner.progress import Progress, silent
from planner.study import Study


def save_plan(study: Study, plan: Plan, out: str | PathLike[str], *, progress: Progress = silent) -> Path:
    """Write the report, maps, CAD files and plan.json to a folder, whole or not at all.

    Returns the path of the report. A plan for only some shifts never displaces one with other shifts: it goes into a
    folder of its own inside `out`, such as `only-night`.
    """
    out = _folder_for(study, plan, Path(out))
    with write_folder(out, "plan") as draft:
        beside = companions(plan, out)
        write_plan_files(study, plan, draft, companions=beside, levers=pointer(study, plan, out), progress=progress)
    return out / "index.html"


def write_plan_files(
    study: Study,
    plan: Plan,
    draft: Path,
    *,
    companions: Collection[str],
    levers: Markup | None,
    progress: Progress = silent,
) -> None:
    """`companions` and `levers` are for the report."""
    study = study.including(plan)
    stems = file_stems(shift.name for shift in study.shifts)
    progress("Drawing isochrones and districts")
    shapes = draw_shapes(study, plan)
    progress("Writing the files for CAD")
    layers = plan_layers(study, plan, shapes)
    for name, layer in layers.items():
        write_geojson(draft / f"{name}.geojson", layer)
    posts = layers["posts"]
    rows = zip(posts.rows, shapely.get_coordinates(posts.shapes).tolist(), strict=True)
    write_csv(draft / "posts.csv", [*posts.fields, "lon", "lat"], ((*row, *at) for row, at in rows))
    write_posting_order(plan, draft / "posting-order.csv")
    write_compliance_table(plan, draft / "compliance-table.csv")
    if percentiles := logged_percentiles(study):
        write_percentiles(percentiles, draft / "accreditation.csv")
    if plan.today:
        write_deployment(plan.today.deployment, plan.today.policy, study, draft / "today.csv")
    write_set_aside(study.log, draft / "set-aside.csv")
    (draft / "density").mkdir()
    for shift in plan.shifts:
        density = study.density(study.shift_index(shift.name))
        write_geotiff(draft / "density" / f"{stems[shift.name]}.tif", study.demand.sites.grid, density)
    progress("Drawing the maps and the report")
    reach = reach_by_level(study, plan)
    write_shift_maps(study, plan, shapes, reach, stems, draft)
    write_compliance_page(study, plan, reach, stems, draft / "compliance.html")
    write_report(study, plan, shapes, percentiles, stems, companions, levers, draft / "index.html")
    write_json(draft / "plan.json", plan)


def _folder_for(study: Study, plan: Plan, out: Path) -> Path:
    """Calls and units carry over between shifts, so two runs' shifts cannot be spliced into one true plan."""
    planned = [shift.name for shift in plan.shifts]
    if len(planned) == len(study.shifts):
        return out
    stems = file_stems(shift.name for shift in study.shifts)
    pages = {"index.html", "compliance.html", *(f"{stems[name]}.html" for name in planned)}
    groups = (name for name, shifts in study.config.shifts.meanings.items() if set(shifts) == set(planned))
    name = next(groups, "-".join(planned))
    stem = file_stems([f"only-{name}"]).popitem()[1]
    choices = (out / (stem + (f"-{number}" if number > 1 else "")) for number in count(1))
    return next(
        folder
        for folder in chain([out], choices)
        if pages.issuperset(file for file in written(folder, "plan") if file.endswith(".html"))
    )
