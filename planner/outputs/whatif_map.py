"""The what-if map. The page gets drive times and deployments, and paints the chosen scenario itself."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from planner.model.plan import Staffing
from planner.model.records import Note
from planner.model.verdict import RequirementResult, shown_share
from planner.model.withheld import is_withheld
from planner.network.land import as_multipolygon, make_land
from planner.outputs.basemap import make_basemap, pack_rings
from planner.outputs.drive_grid import COARSENESS, drive_grid
from planner.outputs.pages import log_period, requirement_figure, response_minutes, signed, write_page
from planner.outputs.shapes import service_area
from planner.outputs.tables import ANSWERS
from planner.outputs.zones import zone_verdicts
from planner.scenarios.ranking import ranks_in_words
from planner.scenarios.results import Answer, Figures, WhatIf
from planner.scenarios.summary import decimals_of_points
from planner.study import Study

SHOWN_SCENARIOS = 250  # the worst; beyond them, only each post's own worst
SHOWN_ROWS = 5
PAGE_BYTES = 4_400_000  # of data; the page stays under 5 MB


def write_whatif_map(before: Study, after: Study, result: WhatIf, warnings: Sequence[Note], path: Path) -> None:
    """`warnings` are those that bear on the answers themselves."""
    before = before.with_posts(after.posts[len(before.posts) :])
    scenarios, seen = [], set[str]()
    for rank, scenario in enumerate(result.scenarios, 1):
        if rank <= SHOWN_SCENARIOS or not seen.issuperset(scenario.closed):
            scenarios.append((rank, scenario))
            seen.update(scenario.closed)
    baseline = result.baseline
    answers = [baseline, *(getattr(scenario, name) for _, scenario in scenarios for name in ANSWERS)]
    answers += filter(None, (result.today, *(scenario.today for _, scenario in scenarios)))
    seen.update(post for answer in answers for posts in answer.deployment.values() for post in posts)
    shown = [i for i, post in enumerate(after.posts) if post.id in seen or post.kind != "corner"]
    posts = [after.posts[i] for i in shown]
    place = {post.id: i for i, post in enumerate(posts)}
    shifts = [before.shift_index(name) for name in baseline.shifts]
    land = make_land(before.network, coarseness=COARSENESS)
    closed_roads = as_multipolygon(result.scenarios[0].scenario.close_roads if result.scenarios else None)
    data: dict[str, Any] = {
        "posts": [{"id": post.id, "name": post.name, "at": [post.lat, post.lon]} for post in posts],
        "shifts": [_shift(before, after, shift, place) for shift in shifts],
        "baselineName": result.baseline_name,
        "baseline": _answer(before, baseline, baseline, {}, place),
        "today": _answer(before, result.today, baseline, {}, place) if result.today else None,
        "withholds": any(_withholds(answer) for answer in answers),
        "judgesShifts": before.config.judges_shifts,
        "requirements": [(each.label if _key(each) else "Workload", each.goal) for each in baseline.requirements],
        "scenarios": [
            {
                "rank": rank,
                "ranks": ranks_in_words(scenario),
                "label": scenario.label,
                "summary": scenario.summary,
                "closed": [place[post] for post in scenario.closed],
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
    basemap = make_basemap(before, service_area(before, land))
    room = PAGE_BYTES - len(basemap.data) - len(json.dumps(data, separators=(",", ":")))
    data["grid"] = drive_grid(before, after, land, np.array(shown), room)
    write_page(
        path, "whatif-map.html", result=result, shown=len(scenarios), data=data, period=log_period(before.calls),
        standard=before.config.standard, hospitals=before.hospitals,
        basemap=basemap, warnings=warnings,
    )  # fmt: skip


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
        for old, new in zip(before.posts, after.posts, strict=True)
        if new.id in place and new.response_rate_by_shift.get(name) == 0 != old.response_rate_by_shift.get(name)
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
        "load": [(place[post.post_id], signed(post.more_calls_per_year)) for post in answer.load[:SHOWN_ROWS]],
    }


def _figures(figures: Figures, share: float) -> tuple[object, ...]:
    """In the order in which whatif-map.js names them. Only the whole week needs the last."""
    decimals = decimals_of_points(figures)
    interval = " to ".join(signed(100 * end, decimals) for end in figures.change_interval)
    return (
        shown_share(figures.on_time, share), figures.verdict, signed(100 * figures.change, decimals), interval,
        signed(figures.more_late_calls_per_year), signed(figures.more_unit_hours_per_week),
        response_minutes(figures, "p90_minutes", " min"), *_mean(figures), round(float(figures.change), 5),
        figures.verdict_part,
    )  # fmt: skip


def _mean(figures: Figures) -> tuple[str, str, str]:
    """The mean response; and its change and that one's interval, in seconds."""
    if is_withheld(figures, "mean_minutes"):
        return "withheld", "withheld", ""
    mean = "–" if figures.mean_minutes is None else f"{figures.mean_minutes:.2f} min"
    if figures.mean_change_minutes is None or figures.mean_change_interval is None:
        return mean, "–", ""
    interval = " to ".join(signed(60 * end, 1) for end in figures.mean_change_interval)
    return mean, signed(60 * figures.mean_change_minutes, 1), interval


def _withholds(answer: Answer) -> bool:
    parts: list[Figures | RequirementResult] = [answer, *answer.shifts.values(), *answer.requirements]
    return any(part.withheld for part in parts)


def _key(result: RequirementResult) -> tuple[str, ...]:
    """A workload's name says in which shift it peaks, and so may differ between answers."""
    return () if result.measure == "busy_fraction" else (result.name, result.zone, result.goal)
