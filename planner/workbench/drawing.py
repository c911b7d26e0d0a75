"""What a page needs of a study, to draw it and to offer its choices. It is only what the maps already show."""

from typing import Any

import numpy as np

from planner.evaluation.summary import target, within
from planner.evaluation.survival import CAVEAT
from planner.model.saved_scenario import ADJUSTMENT_RANGES
from planner.network.districts import districts
from planner.outputs.basemap import map_data, pack_rings
from planner.outputs.pages import log_period
from planner.outputs.rasters import class_breaks, overlay
from planner.outputs.shapes import service_area
from planner.outputs.shift_map import DENSITY_COLOURS
from planner.simulation.policies import POLICIES
from planner.study import Study
from planner.workbench.bench import OpenStudy


def study_for_page(opened: OpenStudy) -> dict[str, Any]:
    study = opened.study
    area = service_area(study, study.land)
    areas = districts(study.land, area, study.road_minutes, np.flatnonzero(study.stations))
    return {
        "stamp": opened.stamp,
        "name": study.config.study.name,
        "period": log_period(study.calls),
        "within": within(study.config.standard),
        "target": target(study.config.standard) if study.config.judges_shifts else None,
        "agreement": opened.agreement,
        "today_is_estimated": study.todays_units is not None and study.todays_units.source == "fitted",
        "warnings": [note.text for note in study.notes if note.kind == "warning"],
        "shifts": study.shifts,
        "kinds": [{"name": name, "given": not planned} for name, planned in _kinds(study)],
        "posts": [
            {"id": post.id, "name": post.name, "kind": post.kind, "lon": post.lon, "lat": post.lat}
            for post in study.posts
            if not post.unit_kind
        ],
        "policies": [{"name": name, "title": study.policy_named(name).words.title} for name in POLICIES],
        "ranges": ADJUSTMENT_RANGES,
        "survival_caveat": CAVEAT,
        "base": map_data(study, area),
        "areas": {study.posts[each.post].id: pack_rings(each.shape) for each in areas},
        "density": _density(study),
    }


def _kinds(study: Study) -> list[tuple[str, bool]]:
    """Without [kinds], the one kind has no name."""
    return list(zip(study.kinds.names, study.kinds.planned.tolist(), strict=True))


def _density(study: Study) -> dict[str, Any]:
    """Of the busiest shift, masked as on the posting maps."""
    density = study.density(max(range(len(study.shifts)), key=study.calls_per_hour))
    return overlay(study.shown.grid, density, class_breaks(density, len(DENSITY_COLOURS)), DENSITY_COLOURS)
