"""The what-if map. The page gets drive times and deployments, and paints the chosen scenario itself."""

import json
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from planner.evaluation.survival import CAVEAT
from planner.model.plan import Staffing
from planner.model.records import Note, Post, stand_id
from planner.model.verdict import RequirementResult, shown_share
from planner.network.land import as_multipolygon, shared_land
from planner.outputs.basemap import make_basemap, pack_rings
from planner.outputs.contrasts import KIND_NOTE, change_cells, kind_cells, mean_cells, seconds_cells, survivor_cells
from planner.outputs.drive_grid import COARSENESS, drive_grid
from planner.outputs.pages import log_period, percent, requirement_figure, response_minutes, signed, write_page
from planner.outputs.ranking import ANSWERS
from planner.outputs.shapes import service_area
from planner.outputs.symbols import kind_symbols
from planner.outputs.whatif_sites import gain_bands, page_data
from planner.outputs.zones import zone_verdicts
from planner.scenarios.deadlines import DEADLINES_NOTE
from planner.scenarios.ranking import ranks_in_words
from planner.scenarios.results import Answer, Figures, ScenarioResult, WhatIf
from planner.scenarios.sites import words as site_words
from planner.study import Study

SHOWN_SCENARIOS = 250  # the worst; beyond them, only each post's own worst
SHOWN_ROWS = 5
PAGE_BYTES = 4_400_000  # of data; the page stays under 5 MB


def prepare_map(study: Study) -> None:
    """Work out what no scenario changes, which need not wait for the answers."""
    _ = shared_land(study.network, COARSENESS), study.shown


def write_whatif_map(before: Study, after: Study, result: WhatIf, warnings: Sequence[Note], path: Path) -> None:
    """`warnings` are those that bear on the answers themselves."""
    before = before.with_posts([post for post in after.posts[len(before.posts) :] if not post.unit_kind])
    scenarios, closed = [], set[str]()
    for rank, scenario in enumerate(result.scenarios, 1):
        if rank <= SHOWN_SCENARIOS or not closed.issuperset(scenario.closed):
            scenarios.append((rank, scenario))
            closed.update(scenario.closed)
    baseline = result.baseline
    answers = [baseline, *(getattr(scenario, name) for _, scenario in scenarios for name in ANSWERS)]
    answers += filter(None, (result.today, *(scenario.today for _, scenario in scenarios)))
    staffed = {key for answer in answers for posts in answer.deployment.values() for key in posts}
    shown = _shown_posts(after, staffed, closed)
    posts = [after.posts[i] for i in shown]
    # A post that is drawn as its stands goes by the first of them.
    place = {post.site_id: i for i, post in reversed(list(enumerate(posts)))} | {p.id: i for i, p in enumerate(posts)}
    shifts = [before.shift_index(name) for name in baseline.shifts]
    land = shared_land(before.network, COARSENESS)
    closed_roads = as_multipolygon(result.scenarios[0].scenario.close_roads if result.scenarios else None)
    data: dict[str, Any] = {
        "posts": [_post(post) for post in posts],
        "shifts": [_shift(before, after, shift, place) for shift in shifts],
        "baselineName": result.baseline_name,
        "baseline": _answer(before, baseline, baseline, {}, place),
        "today": _answer(before, result.today, baseline, {}, place) if result.today else None,
        "withholds": any(_withholds(answer) for answer in answers),
        "views": _views(before),
        "judgesShifts": before.config.judges_shifts,
        "requirements": [(each.label if _key(each) else "Workload", each.goal) for each in baseline.requirements],
        "scenarios": [
            {
                "rank": rank,
                "ranks": ranks_in_words(scenario),
                "label": scenario.label,
                "summary": scenario.summary,
                "closed": _closed(scenario, posts),
                "view": _first_view(before, scenario.lost),
                "closedShifts": scenario.closed_shifts,
                "closedHospitals": scenario.changes.get("close_hospitals", ()),
                "today": _answer(before, scenario.today, baseline, result.today.deployment, place)
                if scenario.today and result.today
                else None,
            }
            | {n: _answer(before, getattr(scenario, n), baseline, baseline.deployment, place) for n in ANSWERS}
            for rank, scenario in scenarios
        ],
        "closedRoads": pack_rings(closed_roads),
    }
    bands = gain_bands(before.network, result.sites.gain_map) if result.sites else None
    if result.sites and bands:
        data["sites"] = page_data(result.sites, bands)
    basemap = make_basemap(before, service_area(before, land))
    room = PAGE_BYTES - len(basemap.data) - len(json.dumps(data, separators=(",", ":")))
    data["grid"] = drive_grid(before, after, land, np.array(shown), room, bands.of_node if bands else None)
    write_page(
        path, "whatif-map.html", result=result, shown=len(scenarios), data=data, period=log_period(before.calls),
        standard=before.config.standard, hospitals=before.hospitals,
        basemap=basemap, warnings=warnings, symbols=kind_symbols(before), kind_note=KIND_NOTE,
        deadlines_note=DEADLINES_NOTE, gain_key=bands.key if bands else (), site_words=site_words,
        caveat=CAVEAT if before.config.survival else "",
    )  # fmt: skip


def _shown_posts(study: Study, staffed: Collection[str], closed: Collection[str]) -> list[int]:
    """Each that some answer staffs, and every other station. With kinds, the first are stands."""
    with_units = {study.split_id(key)[0] for key in staffed}

    def is_empty_station(post: Post) -> bool:
        return not post.unit_kind and post.id not in with_units and (post.kind != "corner" or post.id in closed)

    return [index for index, post in enumerate(study.posts) if post.id in staffed or is_empty_station(post)]


def _post(post: Post) -> dict[str, object]:
    kind = {"unitKind": post.unit_kind} if post.unit_kind else {}
    return {"id": post.site_id, "name": post.name, "at": [post.lat, post.lon], **kind}


def _closed(scenario: ScenarioResult, posts: Sequence[Post]) -> list[int]:
    kinds = scenario.closed_kinds or {}
    return [
        index
        for index, post in enumerate(posts)
        if post.site_id in scenario.closed and post.unit_kind in ("", *kinds.get(post.site_id, ()))
    ]


def _views(study: Study) -> list[tuple[str, list[str]]]:
    """Whose drive times the map may paint: a name, and the kinds."""
    kinds = study.kinds
    if not kinds.are_named:
        return []
    views = {kinds.ambulances: "ambulances"}
    views.setdefault(kinds.every, "any kind")
    for kind, name in enumerate(kinds.names):
        views.setdefault((kind,), name)
    return [(name, [kinds.names[kind] for kind in clock]) for clock, name in views.items()]


def _first_view(study: Study, lost: Answer) -> int:
    """The ambulances; or a first responder that changes, where the scenario leaves the ambulances as they were."""
    responders = [kind for kind in lost.kinds if not kind.after.transports]
    changed = [kind.name for kind in responders if kind.first_arrival is None or not kind.first_arrival.is_unchanged]
    if lost.change_interval != (0, 0) or not changed:
        return 0
    return [kinds for _, kinds in _views(study)].index(changed[:1])


def _shift(before: Study, after: Study, shift: int, place: Mapping[str, int]) -> dict[str, Any]:
    """With the drives that the standard and the backup standard allow, before the shift's factor."""
    standard, factor = before.config.standard, float(before.timing.shift_factor[shift])
    limits = {
        name: [(m - study.timing.typical_delay(shift)) / factor for m in (standard.minutes, standard.backup_minutes)]
        for name, study in (("before", before), ("after", after))
    }
    name = before.shifts[shift].name
    silent = [
        place[new.id]
        for index, (old, new) in enumerate(zip(before.posts, after.posts, strict=True))
        if new.id in place
        and before.holds_units[index]
        and new.response_rate_by_shift.get(name) == 0 != old.response_rate_by_shift.get(name)
    ]
    return {"name": name, "factor": factor, "unattended": silent} | limits


def _answer(
    study: Study, answer: Answer, baseline: Answer, start: Staffing, place: Mapping[str, int]
) -> dict[str, Any]:
    """Figures in words; and for each shift, the posts whose units differ from those in `start`."""
    units, share = [], study.config.standard.share
    for shift in baseline.shifts:
        old, new = start.get(shift, {}), answer.deployment.get(shift, {})
        units.append({place[p]: int(new.get(p, 0)) for p in {**old, **new} if old.get(p) != new.get(p)})
    districts = [
        (
            place[d.post_id],
            shown_share(d.on_time_before, share),
            shown_share(d.on_time_after, share),
            signed(d.more_late_calls_per_year),
        )
        for d in answer.districts[:SHOWN_ROWS]
    ]
    own = {_key(each): each for each in answer.requirements}
    requirements = (own.get(_key(each)) for each in baseline.requirements)
    return {
        "all": _figures(answer, share),
        "shifts": [_figures(answer.shifts.get(name, same), share)[:-1] for name, same in baseline.shifts.items()],
        "units": units,
        "outOfReach": study.config.judges_shifts and any(each.ceiling < share for each in answer.shifts.values()),
        "requirements": [(requirement_figure(each), each.verdict) if each else None for each in requirements],
        "zones": zone_verdicts(study.zones, answer.requirements),
        "districts": districts,
        "load": [
            (place[stand_id(post.post_id, post.unit_kind or "")], signed(post.more_calls_per_year))
            for post in answer.load[:SHOWN_ROWS]
        ],
        **(_survivors(answer, baseline) if study.config.survival else {}),
        **_by_kind(answer),
    }


def _survivors(answer: Answer, baseline: Answer) -> dict[str, object]:
    """For all shifts, and then for each."""
    parts = [answer, *(answer.shifts.get(name, same) for name, same in baseline.shifts.items())]
    cells = [survivor_cells(p.survivors_per_year, p.survivors_change, p.survivors_change_interval) for p in parts]
    return {"survivors": cells}


def _by_kind(answer: Answer) -> dict[str, object]:
    """Over the whole week. Nothing without [kinds]."""
    if answer.deadlines is None:
        return {}
    first = answer.first_arrival
    return {
        "kinds": [(kind.name, *kind_cells(kind)) for kind in answer.kinds],
        "cost": signed(answer.more_cost_per_week),
        "missed": signed(answer.deadlines.more_missed_per_year),
        "first": (percent(first.after.on_time), *seconds_cells(first)) if first else None,
        "sparesAmbulances": answer.change_interval == (0, 0),
    }


def _figures(figures: Figures, share: float) -> tuple[object, ...]:
    """In the order in which whatif-map.js names them. Only the whole week needs the last."""
    return (
        shown_share(figures.on_time, share),
        figures.verdict,
        *change_cells(figures),
        signed(figures.more_late_calls_per_year),
        signed(figures.more_unit_hours_per_week),
        response_minutes(figures, "p90_minutes", " min"),
        *mean_cells(figures, " min"),
        round(float(figures.change), 5),
        figures.verdict_part,
    )


def _withholds(answer: Answer) -> bool:
    parts: list[Figures | RequirementResult] = [answer, *answer.shifts.values(), *answer.requirements]
    arrivals = [answer.first_arrival, *(kind.first_arrival for kind in answer.kinds)]
    return (
        any(part.withheld for part in parts)
        or any(figures.survivors_withheld for figures in (answer, *answer.shifts.values()))
        or any(arrival.after.withheld for arrival in arrivals if arrival)
    )


def _key(result: RequirementResult) -> tuple[str, ...]:
    """A workload's name says in which shift it peaks, and so may differ between answers."""
    return () if result.measure == "busy_fraction" else (result.name, result.zone, result.goal)
