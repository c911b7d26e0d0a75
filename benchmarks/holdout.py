"""How plans made from part of Virginia Beach's log fare on the rest of it."""

import json
from pathlib import Path

import pandas as pd

from benchmarks.measure import FIXED, VIRGINIA_BEACH
from planner import load_study, make_plan, simulate, with_calls

FIRST_DAYS = ("2017-01-02", "2017-02-06", "2017-03-06", "2017-04-10", "2017-05-01")


def short_logs(scratch: Path) -> str:
    log = pd.read_csv(VIRGINIA_BEACH / "calls.csv", dtype=str)
    received, text = pd.to_datetime(log["CallDateandTime"]), FIXED.read_text(encoding="utf-8")
    for name in ("roads.zip", "stations.csv"):
        text = text.replace(f'"{name}"', json.dumps(str((VIRGINIA_BEACH / name).resolve())))
    (scratch / "study.toml").write_text(text.replace("[calls]", "[calls]\nday_first = false"), encoding="utf-8")
    lines = []
    for days in (8, 30, 90):
        scores, held = [], 0
        for first in map(pd.Timestamp, FIRST_DAYS):
            used = received.between(first, first + pd.Timedelta(days=days), inclusive="left")
            log[used].to_csv(scratch / "calls.csv", index=False)
            log[~used].to_csv(scratch / "rest.csv", index=False)
            study = load_study(scratch / "study.toml")
            plan = make_plan(study)
            scores.append(simulate(with_calls(study, scratch / "rest.csv"), plan).on_time)
            held += plan.on_time_interval[0] <= scores[-1] <= plan.on_time_interval[1]
        spread = f"{min(scores):.1%} to {max(scores):.1%}, mean {sum(scores) / len(scores):.1%}"
        lines.append(f"from {days} days {spread}, {held} of {len(scores)} within the plan's interval")
    return "; ".join(lines)
