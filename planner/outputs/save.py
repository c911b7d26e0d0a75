"""Write everything that belongs to a plan."""

from os import PathLike
from pathlib import Path

import shapely

from planner.model.plan import Plan
from planner.outputs.documents import write_json
from planner.outputs.folder import write_folder
from planner.outputs.geojson import write_geojson
from planner.outputs.layers import plan_layers
from planner.outputs.names import file_stems
from planner.outputs.rasters import write_geotiff
from planner.outputs.report import write_report
from planner.outputs.shapes import draw_shapes
from planner.outputs.sheets import write_csv
from planner.outputs.shift_map import write_shift_maps
from planner.outputs.tables import write_posting_order, write_set_aside
from planner.progress import Progress, silent
from planner.study import Study


def save_plan(study: Study, plan: Plan, out: str | PathLike[str], *, progress: Progress = silent) -> Path:
    """Write the report, maps, CAD files and plan.json to a folder, whole or not at all.

    Returns the path of the report.
    """
    study = study.including(plan)
    stems = file_stems(shift.name for shift in study.shifts)
    with write_folder(Path(out), "plan") as draft:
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
        write_set_aside(study.log, draft / "set-aside.csv")
        (draft / "density").mkdir()
        for shift in plan.shifts:
            density = study.density(study.shift_index(shift.name))
            write_geotiff(draft / "density" / f"{stems[shift.name]}.tif", study.demand.sites.grid, density)
        progress("Drawing the maps and the report")
        write_shift_maps(study, plan, shapes, stems, draft)
        write_report(study, plan, stems, draft / "index.html")
        write_json(draft / "plan.json", plan)
    return Path(out, "index.html")
