"""Write a comparison of two deployments: its figures, a table of them, and the page."""

from collections.abc import Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path

import numpy as np
from markupsafe import Markup

from planner.arrays import Floats
from planner.comparison.wording import OF_THE_OTHER_LOG
from planner.evaluation.survival import CAVEAT
from planner.model.comparison import DeploymentComparison, Entry, FirstArrivals
from planner.model.records import Note
from planner.outputs import contrasts
from planner.outputs.changes import post_change, worst_first
from planner.outputs.documents import write_json
from planner.outputs.folder import write_folder
from planner.outputs.overview import Overview, Shade
from planner.outputs.pages import date_range, log_period, write_page
from planner.outputs.shapes import service_area
from planner.outputs.sheets import write_csv
from planner.outputs.symbols import kind_symbols
from planner.study import Study

# ColorBrewer's oranges and blues, which readers with any common colour blindness tell apart. Losses are hatched too,
# for paper. Each is for a change of at least so much in the share on time.
LOSSES = {
    0.15: Shade("Loses 15 points or more", "#d94801", hatched=True),
    0.05: Shade("Loses 5 to 15", "#fd9a4d", hatched=True),
    0.0: Shade("Loses under 5", "#fee0c0", hatched=True),
}
GAINS = {
    0.15: Shade("Gains 15 points or more", "#3182bd"),
    0.05: Shade("Gains 5 to 15", "#85bcdb"),
    0.0: Shade("Gains under 5", "#d0e3f3"),
}
UNCLEAR = Shade("No clear change: the interval includes zero", "#ffffff")
NO_FIGURE = Shade("No calls, or withheld", "#c9cdd1")
KEY = (*LOSSES.values(), UNCLEAR, *reversed(GAINS.values()), NO_FIGURE)

CROWDED_AREAS = 30  # with more, a marker may be as large as its area
CLOSE_UP_AREAS = 6  # those that change most
CLOSE_UP_METRES = 2_500  # around their stations
LEAST_ZOOM = 2  # for a close-up to be worth its room


def save_comparison(study: Study, result: DeploymentComparison, out: str | PathLike[str]) -> Path:
    """Write compare.json, compare.csv and the page to a folder, whole or not at all. Returns the page's path."""
    names = {post.id: post.name for post in study.posts}
    with write_folder(Path(out), "compare") as draft:
        write_json(draft / "compare.json", result)
        rows = list(_rows(result))
        write_csv(draft / "compare.csv", list(rows[0]), (list(row.values()) for row in rows))
        write_page(
            draft / "index.html",
            "comparison.html",
            result=result,
            standard=study.config.standard,
            names=names,
            cautions=_cautions(study, result),
            maps=_maps(study, result),
            period=log_period(study.calls),
            other_period=date_range(*result.audit.period) if result.audit else "",
            cells=contrasts,
            symbols=kind_symbols(study),
            caveat=CAVEAT,
        )
    return Path(out, "index.html")


def _cautions(study: Study, result: DeploymentComparison) -> list[Note]:
    """The warnings on the comparison itself, which head the page. Those on reading the inputs are at its foot."""
    warnings = [note for note in result.notes if note.kind == "warning" and note not in study.notes]
    return [note for note in warnings if not note.text.startswith(OF_THE_OTHER_LOG)]


def _maps(study: Study, result: DeploymentComparison) -> dict[str, Markup]:
    """The whole service; and a close-up where the greatest changes lie so close that their markers would hide them."""
    hours = {shift.name: shift.hours_per_week for shift in study.shifts}
    changes = worst_first(post_change(units.post, units.before, units.after, hours) for units in result.posts)
    staffed = {units.post_id for units in result.posts}
    unstaffed = [
        post for post in study.posts if post.kind == "station" and not post.unit_kind and post.id not in staffed
    ]
    changes += [post_change(post, {}, {}, hours) for post in unstaffed]
    shades = _shades(study, result.areas)
    land = service_area(study, study.land)
    whole = Overview(study, land, changes)
    maps = {"whole": whole.shaded_map("comparison", shades, KEY)}
    if result.first_arrival:
        maps["first_arrival"] = whole.shaded_map("first-arrival", _shades(study, result.first_arrival.areas), KEY)
    frame = _around_greatest_changes(study, result)
    if frame is not None and len(result.areas) > CROWDED_AREAS:
        close_up = Overview(study, land, changes, frame=frame)
        if close_up.metres_across * LEAST_ZOOM <= whole.metres_across:
            maps["close_up"] = close_up.shaded_map("close-up", shades)
    return maps


def _around_greatest_changes(study: Study, result: DeploymentComparison) -> Floats | None:
    """Two corners, in metres. None if no area has a clear change."""
    clear = sorted((area for area in result.areas if area.outcome != "unclear"), key=lambda area: -abs(area.change))
    stations = [study.posts[study.post_index(area.name)] for area in clear[:CLOSE_UP_AREAS]]
    if not stations:
        return None
    xy = study.network.to_xy(*np.array([(station.lon, station.lat) for station in stations]).T)
    return np.array([xy.min(axis=0) - CLOSE_UP_METRES, xy.max(axis=0) + CLOSE_UP_METRES])


def _shades(study: Study, areas: Sequence[Entry]) -> dict[str, Shade]:
    return dict.fromkeys((post.id for post in study.posts), NO_FIGURE) | {area.name: _shade(area) for area in areas}


def _shade(area: Entry) -> Shade:
    if area.outcome == "unclear":
        return UNCLEAR
    shades = GAINS if area.outcome == "gains" else LOSSES
    return next(shade for least, shade in shades.items() if abs(area.change) >= least)


def _rows(result: DeploymentComparison) -> Iterator[dict[str, object]]:
    """Survivors and the clock have columns only in a study with them, and those come last."""
    clocks: dict[str, DeploymentComparison | FirstArrivals | None] = {
        "ambulance": result,
        "any kind": result.first_arrival,
    }
    for clock, timed in clocks.items():
        for entry, row in _entry_rows(timed) if timed else ():
            if result.counts_survivors:
                row |= {
                    "survivors_per_year_before": entry.before.survivors_per_year,
                    "survivors_per_year_after": entry.after.survivors_per_year,
                    **_with_interval("survivors_change", entry.survivors_change, entry.survivors_change_interval),
                }
            yield row | ({"first_unit": clock} if result.kinds else {})


def _entry_rows(result: DeploymentComparison | FirstArrivals) -> Iterator[tuple[Entry, dict[str, object]]]:
    """The logged columns are there without an audit too, so that a spreadsheet's references keep their places."""
    kinds: Mapping[str, Sequence[Entry]] = {
        "overall": [result.overall],
        "shift": result.shifts,
        "area": result.areas,
        "zone": result.zones,
    }
    for kind, entries in kinds.items():
        for entry in entries:
            row: dict[str, object] = {
                "kind": kind,
                "name": entry.name,
                "calls": entry.calls,
                "on_time_before": entry.before.on_time,
                "on_time_after": entry.after.on_time,
                **_with_interval("change", entry.change, entry.change_interval),
                "more_late_calls_per_year": entry.more_late_calls_per_year,
                "mean_minutes_before": entry.before.mean_minutes,
                "mean_minutes_after": entry.after.mean_minutes,
                **_with_interval("mean_change_minutes", entry.mean_change_minutes, entry.mean_change_interval),
                "p90_minutes_before": entry.before.p90_minutes,
                "p90_minutes_after": entry.after.p90_minutes,
                "withheld": entry.before.withheld,
                **_with_interval("logged", entry.logged, entry.logged_interval),
                **_with_interval("logged_mean_minutes", entry.logged_mean_minutes, entry.logged_mean_interval),
                "logged_raw": entry.logged_raw,
                "logged_raw_mean_minutes": entry.logged_raw_mean_minutes,
                "logged_agrees": entry.logged_agrees,
                "logged_withheld": entry.logged_withheld,
            }
            yield entry, row


def _with_interval(column: str, value: float | None, interval: tuple[float, float] | None) -> dict[str, float | None]:
    low, high = interval or (None, None)
    return {column: value, f"{column}_low": low, f"{column}_high": high}
