"""Firefighter first response, with its Pareto and ROC charts."""

from planner.outputs.charts import line_chart
from planner.outputs.pages import number, percent, signed
from planner.outputs.policy.report import (
    Chart,
    Column,
    Report,
    Sheet,
    decimals,
    join_sheets,
    rows_of,
    share_column,
)
from planner.policy.triage.codes import dashed
from planner.policy.triage.first_response import FirstResponse

CUT = (
    Column("hot_determinants", "Hot codes", number),
    Column("hot_responses", "Hot runs", number),
    Column("share_of_calls", "Of the sample", percent),
    Column("opportunities", "Opportunities", decimals(1)),
)
POLICY = (
    Column("policy", "Policy"),
    Column("hot_determinants", "Hot codes", number),
    Column("hot_responses", "Hot runs", number),
    Column("warranted", "Warranted", number),
    Column("opportunities", "Opportunities", decimals(1)),
    share_column("sensitivity", "Sensitivity"),
    share_column("specificity", "Specificity"),
    share_column("ppv", "Predictive value"),
)
CODES = (
    Column("determinant", "Code"),
    Column("response", "Response"),
    Column("rank", "Rank", number),
    Column("incidents", "Calls", number),
    Column("warranted", "Warranted", number),
    Column("warranted_rate", "Rate", lambda rate: percent(rate, 2)),
    Column("cumulative_responses", "Runs so far", number),
    Column("true_positive_rate", "Warranted so far", percent),
    Column("false_positive_rate"),
    Column("present_responses"),
    Column("left_out", "Not ranked"),
    Column("dashed"),
)
STATIONS = (
    Column("station", "Station"),
    Column("name", "Name"),
    Column("hot_runs", "Hot", number),
    Column("cold_runs", "Cold", number),
    Column("present_runs", "At present", number),
    Column("added_runs", "Added", signed),
    Column("first_on_scene", "First on scene", percent),
)


def first_response_report(result: FirstResponse) -> Report:
    policies = {"proposed": result.proposed, "present": result.present}
    compared = [{"policy": name, **vars(policy)} for name, policy in policies.items() if policy]
    codes = [{**vars(row), "dashed": dashed(row.determinant)} for row in result.determinants]
    rate, ratio = Column("first_on_scene", "First on scene", percent), Column("risk_benefit", "Ratio", decimals(2))
    sheets = [
        Sheet("policies", "Hot response, with 95% intervals", POLICY, compared),
        Sheet("by-first-on-scene", "The optimum at other rates", (rate, *CUT), rows_of(result.by_first_on_scene)),
        Sheet(
            "by-risk-benefit",
            "The optimum at other ratios of risk to benefit",
            (ratio, *CUT),
            rows_of(result.by_risk_benefit),
        ),
        Sheet("determinants", "Dispatch codes", CODES, codes, max(40, len(result.hot_determinants) + 5)),
        *join_sheets(result.joined),
    ]
    if result.fire:
        sheets.insert(1, Sheet("fire-stations", "Fire stations' runs a year", STATIONS, rows_of(result.fire.stations)))
    title, charts = "Firefighter first response", (_pareto(result), _roc(result))
    return Report(
        "first-response", title, _answer(result), sheets, result.notes, result, charts, proposal=result.proposal
    )


def _answer(result: FirstResponse) -> list[str]:
    hot, calls = result.hot_responses, result.incidents
    cut = "the optimum" if result.top is None else f"the top {result.top}"
    lines = [
        f"Hot response to {len(result.hot_determinants):,} dispatch codes takes {hot:,} runs, {hot / calls:.1%} of "
        f"the sample, and gives {result.opportunities:,.1f} opportunities to act before the ambulance.",
        f"{result.cold_responses:,} calls get a cold response, and {result.no_responses:,} none. The cut is {cut}, at "
        f"{result.first_on_scene:.1%} first on scene and a ratio of risk to benefit of {result.risk_benefit:g}.",
    ]
    if present := result.present:
        change = f" ({hot / present.hot_responses - 1:+z.1%})" if present.hot_responses else ""
        lines.append(
            f"Against present practice, hot runs change by {hot - present.hot_responses:+,}{change}, "
            f"and opportunities by {result.opportunities - present.opportunities:+z,.1f}."
        )
    if result.fire:
        rate = result.fire.first_on_scene
        lines.append(
            f"The replay puts first on scene at {rate.value:.1%} (95% interval {rate.low:.1%}–{rate.high:.1%})."
        )
    if result.incidents_left_out:
        lines.append(
            f"Outside these figures are {result.incidents_left_out:,} calls, {result.warranted_left_out:,} of them "
            f"warranted, whose codes have under {result.min_sample} calls or none warranted."
        )
    if outside := sum(row.present_responses or 0 for row in result.determinants if row.left_out):
        lines[-1] += f" At present those codes get a further {outside:,} hot runs."
    if result.auc is not None:
        lines.append(f"The area under the ranking's ROC curve is {result.auc:.3f}.")
    return lines


def _pareto(result: FirstResponse) -> Chart:
    ranked = [row for row in result.determinants if row.rank]
    top = len(result.hot_determinants)
    series = {
        "Warranted calls reached": [(0, 0), *((row.rank or 0, row.true_positive_rate or 0) for row in ranked)],
        "Calls answered": [(0, 0), *((r.rank or 0, (r.cumulative_responses or 0) / result.incidents) for r in ranked)],
        "The code's warranted rate": [(row.rank or 0, row.warranted_rate or 0) for row in ranked],
    }
    marks = {name: line[top] for name, line in list(series.items())[:2]}
    svg = line_chart(series, x_label="Codes, in rank order", y_label="Share", y_percent=True, marks=marks)
    return Chart(
        "Pareto chart", "What each further code adds, from the most often warranted. The dots are the cut.", svg
    )


def _roc(result: FirstResponse) -> Chart:
    curve = [
        (0.0, 0.0),
        *((r.false_positive_rate or 0, r.true_positive_rate or 0) for r in result.determinants if r.rank),
    ]
    first = [(x, y * result.first_on_scene) for x, y in curve]
    cut, slope = first[len(result.hot_determinants)], result.risk_benefit
    level = cut[1] - slope * cut[0]
    ends = (max(-level / slope, 0), min((1 - level) / slope, 1)) if slope else (0, 1)
    series = {"Arriving first": first, "Dispatched": curve, "Equal trade-off": [(x, level + slope * x) for x in ends]}
    svg = line_chart(
        {name: [(x, min(max(y, 0), 1)) for x, y in line] for name, line in series.items()},
        x_label="Unwarranted calls answered (1 − specificity)",
        y_label="Warranted calls reached (sensitivity)",
        x_percent=True,
        y_percent=True,
        marks={"Arriving first": cut},
    )
    return Chart("ROC curve", "The dot is the cut. The straight line's slope is the ratio of risk to benefit.", svg)
