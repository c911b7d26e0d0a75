"""Write what scenarios cost: their figures, their ranking and their map."""

from os import PathLike
from pathlib import Path

from planner.outputs.documents import write_json
from planner.outputs.folder import write_folder
from planner.outputs.geojson import write_geojson
from planner.outputs.layers import posts_layer
from planner.outputs.tables import write_ranking
from planner.outputs.whatif_map import write_whatif_map
from planner.plan import Plan
from planner.scenarios.results import WhatIf
from planner.study import Study


def save_whatif(
    study: Study,
    result: WhatIf,
    out: str | PathLike[str],
    *,
    moved: Plan | None = None,
    after: Study | None = None,
) -> Path:
    """Write whatif.json, ranking.csv and the map to a folder, whole or not at all. Returns the map's path.

    `moved` is also written, as plan.json and posts.geojson. `after` is the study as the scenarios change
    it, where they add posts, close roads or change the delay.
    """
    with write_folder(Path(out), "whatif") as draft:
        write_json(draft / "whatif.json", result)
        write_ranking(result, draft / "ranking.csv")
        write_whatif_map(study, after or study, result, draft / "index.html")
        if moved:
            write_json(draft / "plan.json", moved)
            write_geojson(draft / "posts.geojson", posts_layer(moved))
    return Path(out, "index.html")
