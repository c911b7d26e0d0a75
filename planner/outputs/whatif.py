"""Write what scenarios cost: their figures, their ranking and their map."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

from planner.errors import InputError
from planner.evaluation.deployments import deploy
from planner.model.plan import Plan, Staffing
from planner.outputs.documents import write_json
from planner.outputs.folder import write_folder
from planner.outputs.geojson import write_geojson
from planner.outputs.layers import posts_layer
from planner.outputs.ranking import write_ranking
from planner.outputs.tables import write_posting_order
from planner.outputs.whatif_map import write_whatif_map
from planner.outputs.whatif_sites import write_sites
from planner.scenarios.conditions import changed_study
from planner.scenarios.results import WhatIf
from planner.scenarios.scenario import Scenario
from planner.scenarios.whatif import moved_plan
from planner.study import Study


def save_whatif(study: Study, plan: Plan | Staffing, result: WhatIf, out: str | PathLike[str]) -> Path:
    """Write whatif.json, ranking.csv and the map to a folder, whole or not at all. Returns the map's path.

    A single scenario's moved plan is also written, as plan.json, posts.geojson and posting-order.csv. A search for
    sites adds sites.csv, sites.geojson and site-gains.geojson.
    """
    study, _, warnings = deploy(study, plan)
    first, *others = [_on_the_map(each.scenario) for each in result.scenarios] or [Scenario()]
    if any(other != first for other in others):
        cause = "the scenarios differ in added posts, unattended posts, closed roads or delay, and a map shows one"
        raise InputError(cause, "Run and save them apart.")
    after = changed_study(study, first if others or not result.scenarios else result.scenarios[0].scenario)
    of_scenarios = dict.fromkeys(note for each in result.scenarios for note in each.notes)
    with write_folder(Path(out), "whatif") as draft:
        write_json(draft / "whatif.json", result)
        write_ranking(result, draft / "ranking.csv")
        write_whatif_map(study, after, result, [*warnings, *of_scenarios], draft / "index.html")
        if result.sites:
            write_sites(result.sites, draft)
        if len(result.scenarios) == 1:
            moved = replace(moved_plan(after, result.scenarios[0], plan), agreement=result.agreement)
            write_json(draft / "plan.json", moved)
            write_geojson(draft / "posts.geojson", posts_layer(moved))
            write_posting_order(moved, draft / "posting-order.csv")
    return Path(out, "index.html")


def _on_the_map(scenario: Scenario) -> Scenario:
    """Only what changes the drive times that the page paints from."""
    shifts = scenario.shifts if scenario.unattended else ()
    return Scenario(
        unattended=scenario.unattended,
        shifts=shifts,
        add_posts=scenario.add_posts,
        delay_minutes=scenario.delay_minutes,
        close_roads=scenario.close_roads,
    )
