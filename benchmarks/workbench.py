"""How soon `planner open` answers an edit, from the request to the last byte."""

import json
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from typing import Any
from urllib.parse import urljoin
from urllib.request import ProxyHandler, Request, build_opener

from benchmarks.measure import LONDON, raw_virginia_beach

EDITS = 15
NEW_POSTS = 5


def edits(scratch: Path) -> str:
    studies = {"Virginia Beach": raw_virginia_beach(scratch), "London": LONDON / "study.toml"}
    return "; ".join(f"{name}: {_medians(config)}" for name, config in studies.items())


def _medians(config: Path) -> str:
    command = [sys.executable, "-m", "planner", "open", str(config), "--no-browser", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as server:
        assert server.stdout is not None
        try:
            return _timed(**json.loads(server.stdout.readline()))
        finally:
            server.terminate()


def _timed(url: str, token: str) -> str:
    def call(route: str, body: object = None) -> Any:
        data = None if body is None else json.dumps(body).encode()
        request = Request(urljoin(url, f"/api/{route}"), data, {"Authorization": f"Bearer {token}"})
        with build_opener(ProxyHandler({})).open(request) as answer:
            return json.load(answer)

    job = call("study", {})
    while job["state"] == "running":
        time.sleep(0.2)
        job = call(f"jobs/{job['id']}")
    stamp, posts = job["result"]["stamp"], job["result"]["posts"]
    scenario = call("start", {"stamp": stamp, "source": "today"})["scenario"]

    def seconds_with_a_unit_at(post_id: str) -> float:
        for units in scenario["units"].values():
            units[post_id] = units.get(post_id, 0) + 1
        start = time.perf_counter()
        call("evaluate", {"stamp": stamp, "before": "today", "scenario": scenario})
        return time.perf_counter() - start

    of_units = [seconds_with_a_unit_at(post["id"]) for post in posts[:EDITS]]
    of_posts = []
    for number, post in enumerate(posts[:NEW_POSTS]):
        scenario["posts"][f"New {number}"] = {"lon": post["lon"] - 0.005, "lat": post["lat"]}
        of_posts.append(seconds_with_a_unit_at(f"New {number}"))
    return f"an edit of units {median(of_units):.2f} s, a new post {median(of_posts):.2f} s"
