"""Whole commands on large synthetic cities."""

from pathlib import Path

from benchmarks.city import write_city
from benchmarks.commands import cold_plan, compile_for_kinds, plan_in_words, policies_in_words
from benchmarks.measure import Cost, command, empty_cache
from benchmarks.release import against, both
from planner.config.planning import DEFAULT_HOURS

USUAL_CALLS, USUAL_NODES, POSTS = 33_000, 50_000, 25
KINDS = """
[shifts.hours]
day = "07:00-19:00"
night = "19:00-07:00"
[kinds.als]
cost = 1.4
[kinds.bls]
[[responses]]
priorities = ["1"]
send = ["als"]
[[responses]]
send = [["bls", "als"]]
prefer_minutes = 4
[[requirements]]
name = "Paramedics"
priorities = ["1"]
by = ["als"]
minutes = 8
share = 0.9
[[requirements]]
name = "Other calls"
priorities = ["2"]
minutes = 12
share = 0.9
"""


def _city(folder: Path, calls: int, nodes: int = USUAL_NODES, **options: object) -> Path:
    return write_city(folder, calls=calls, nodes=nodes, posts=POSTS, kilometres=22, **options)


def _growth(cost: Cost, usual: Cost) -> str:
    return f"{cost.seconds / usual.seconds:.1f} and {cost.gigabytes / usual.gigabytes:.1f} times"


def scaling(scratch: Path) -> str:
    sizes = {
        "usual": (USUAL_CALLS, USUAL_NODES),
        "ten times the calls": (10 * USUAL_CALLS, USUAL_NODES),
        "ten times the roads": (USUAL_CALLS, 10 * USUAL_NODES),
    }
    costs = {}
    for name, size in sizes.items():
        config = _city(scratch / name, *size)
        costs[name] = [cold_plan(config, scratch / name / str(side), folder) for side, folder in enumerate(both())]
    usual, _ = costs["usual"]
    return "; ".join(f"{name} {against(*pair)} ({_growth(pair[0], usual)})" for name, pair in costs.items())


def scaling_kinds(scratch: Path) -> str:
    costs = []
    for factor in (1, 10):
        config = _city(scratch / str(factor), factor * USUAL_CALLS, urgent_share=0.4, more=KINDS)
        if not costs:
            compile_for_kinds(config, scratch)
        costs.append(cold_plan(config, config.parent / "maps"))
    usual, tenfold = costs
    return f"usual {usual}; ten times the calls {tenfold} ({_growth(tenfold, usual)})"


def scaling_compare(scratch: Path) -> str:
    """Every post has units enough, and the proposal closes one."""
    both()
    costs = []
    for factor, units in ((1, 1), (10, 4)):
        config = _city(scratch / str(factor), factor * USUAL_CALLS)
        before, after = config.with_name("before.csv"), config.with_name("after.csv")
        for table, posts in ((before, POSTS), (after, POSTS - 1)):
            rows = [f"{shift},S{post},{units}\n" for shift in DEFAULT_HOURS for post in range(posts)]
            table.write_text("shift,post_id,units\n" + "".join(rows), encoding="utf-8")
        empty_cache()
        costs.append(command("planner", "compare", config, "--before", before, "--after", after))
    usual, tenfold = costs
    return f"usual {usual}; ten times the calls {tenfold} ({_growth(tenfold, usual)})"


def _metropolis(scratch: Path) -> Path:
    return write_city(scratch, calls=1_000_000, nodes=500_000, posts=300, kilometres=70, by_weekday=True)


def metropolis(scratch: Path) -> str:
    config, (today, release) = _metropolis(scratch), both()
    ours, theirs = cold_plan(config, scratch / "ours", today), cold_plan(config, scratch / "theirs", release)
    return (
        f"{against(ours, theirs)}; {plan_in_words(scratch / 'ours')}; the release {plan_in_words(scratch / 'theirs')}"
    )


def moving_metropolis(scratch: Path) -> str:
    """The release has no `nearby`, so it plans one policy fewer."""
    config, costs = _metropolis(scratch), []
    standing = config.read_text(encoding="utf-8")
    for policy, folder in zip(("nearby", "full"), both(), strict=True):
        config.write_text(f'{standing}[move_ups]\npolicy = "{policy}"\n', encoding="utf-8")
        costs.append(cold_plan(config, scratch / policy, folder))
    ours, theirs = scratch / "nearby", scratch / "full"
    return (
        f"{against(*costs)}; {plan_in_words(ours)}; {policies_in_words(ours)}; the release {policies_in_words(theirs)}"
    )
