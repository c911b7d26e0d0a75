"""Whether plans keep their promises: synthetic logs, short and long, each judged on fresh calls from its source."""

from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.city import lonlat, write_city
from planner import Scenario, load_study, make_plan, simulate, what_if

KILOMETRES, POSTS, CALLS_A_DAY = 13, 12, 70
DAYS, REPEATS, FRESH_DAYS = (8, 30, 90, 365), 3, 4 * 365
SHIFTS = '[shifts.hours]\nday = "07:00-19:00"\nnight = "19:00-07:00"\n[standard]\nminutes = 7\nshare = 0.92\n'


def _write_log(path: Path, days: int, season: float, random: np.random.Generator) -> None:
    """Towns, farms and care homes, with seasons, busier days and a daily rhythm. `season` is its start, in years."""
    town, width = np.random.default_rng(0), KILOMETRES * 1000
    centres, homes = town.uniform(0.15, 0.85, (6, 2)) * width, town.uniform(0.05, 0.95, (40, 2)) * width
    day = int(season * 365) + np.arange(days)
    rate = CALLS_A_DAY * (1 + 0.12 * np.sin(2 * np.pi * day / 365)) * random.gamma(150, 1 / 150, days)
    day = np.repeat(day, random.poisson(rate))
    count, kind = len(day), random.random((len(day), 1))
    xy = np.where(
        kind < 0.7, random.choice(centres, count) + random.normal(0, 900, (count, 2)), random.choice(homes, count)
    )
    xy = np.where(kind > 0.82, random.uniform(0, width, (count, 2)), xy).clip(0, width)
    seconds = np.sort(day * 86400 + (random.vonmises(0, 0.5, count) * 12 / np.pi + 14) % 24 * 3600)
    received = np.datetime64("2021-01-01") + seconds.astype("timedelta64[s]")
    cleared = received + random.gamma(5, 660, count).astype("timedelta64[s]")
    log = {"id": np.arange(count), "received": received, "dispatched": received, "cleared": cleared, **lonlat(xy)}
    pd.DataFrame(log).to_csv(path, index=False)


def _holds(interval: tuple[float, float], truth: float) -> bool:
    return interval[0] <= truth <= interval[1]


def promises(scratch: Path) -> str:
    rows = []
    for nth, (policy, volunteers) in enumerate(product(("none", "full"), (False, True))):
        more = f'{SHIFTS}[move_ups]\npolicy = "{policy}"\n'
        config = write_city(scratch, calls=10, nodes=3_600, posts=POSTS, kilometres=KILOMETRES, more=more)
        rates = np.where(volunteers & (np.arange(POSTS) % 4 == 0), 0.9, 1)
        pd.read_csv(scratch / "posts.csv").assign(response_rate=rates).to_csv(scratch / "posts.csv", index=False)
        _write_log(scratch / "calls.csv", FRESH_DAYS, 0, np.random.default_rng(1))
        fresh = load_study(config)
        for days, repeat in product(DAYS, range(REPEATS)):
            season = (repeat + (0, 2, 3, 1)[nth] / 4) / REPEATS  # evenly round the year
            _write_log(scratch / "calls.csv", days, season, np.random.default_rng([days, repeat, nth]))
            study = load_study(config)
            plan = make_plan(study, compare_policies=False)
            truth = simulate(fresh, plan, source="logged")
            closure = [Scenario(close=(plan.shifts[0].posting_order[len(plan.shifts[0].posting_order) // 2],))]
            lost = what_if(study, plan, closure).scenarios[0].lost
            without = tuple(
                replace(shift, posts=tuple(post for post in shift.posts if post.post_id not in closure[0].close))
                for shift in plan.shifts
            )
            change = simulate(fresh, replace(plan, shifts=without), source="logged").on_time - truth.on_time
            shifts = [_holds(a.on_time_interval, b.on_time) for a, b in zip(plan.shifts, truth.shifts, strict=True)]
            rows.append(
                {
                    "days": days,
                    "volunteers": volunteers,
                    "promise": plan.on_time,
                    "gap": 100 * (plan.on_time - truth.on_time),
                    "optimism": 100 * np.mean([shift.optimism for shift in plan.shifts]),
                    "plans": _holds(plan.on_time_interval, truth.on_time),
                    "shifts": np.mean(shifts),
                    "changes": _holds(lost.change_interval, change),
                }
            )
    table = pd.DataFrame(rows)
    parts = [
        table.groupby(key).mean().drop(columns=other) for key, other in (("days", "volunteers"), ("volunteers", "days"))
    ]
    return (
        f"over {len(table)} logs the promise is {table.gap.mean():+.2f} points from the outcome (standard error "
        f"{table.gap.sem():.2f}); intervals hold it for {table.plans.mean():.0%} of plans, "
        f"{table.shifts.mean():.0%} of shifts and {table.changes.mean():.0%} of changes\n"
        + "\n".join(part.round(3).to_string() for part in parts)
    )
