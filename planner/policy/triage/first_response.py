"""Which dispatch codes warrant firefighters, and at what speed (Craig, Verbeek and Schwartz, 2010).

With P warranted and N unwarranted calls in the sample, a set of codes with TP and FP of them scores

    first_on_scene * TP / P  -  risk_benefit * FP / N

Each code adds its own term, which rises with its warranted rate. So the best set is the top of the
ranking, down to the last code whose term is above zero.
"""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from planner.arrays import Ints
from planner.config.policy import FirstResponseSettings, TriageSettings
from planner.errors import InputError
from planner.inputs.policy.records import Determinants
from planner.model.records import Note
from planner.policy.triage.accuracy import Estimate, area_under_curve, proportion
from planner.policy.triage.first_on_scene import FireCover
from planner.policy.triage.outcomes import grouped, present_practice, some_of
from planner.policy.triage.responses import NO_FLEET, Fleet, Proposal, with_first_response

USUAL_FIRST_ON_SCENE = 0.5
OTHER_RATES = (0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
OTHER_RATIOS = (1.5, 1.25, 1.0, 0.75, 0.5)


@dataclass(frozen=True)
class RankedCode:
    """The last four describe hot response down to this rank. Codes outside the sample have none."""

    determinant: str
    response: Literal["hot", "cold", "none"]
    incidents: int
    warranted: int
    warranted_rate: float | None
    present_responses: int | None
    left_out: str  # why it is outside the sample
    rank: int | None = None
    cumulative_responses: int | None = None
    true_positive_rate: float | None = None
    false_positive_rate: float | None = None


@dataclass(frozen=True)
class Policy:
    hot_determinants: int
    hot_responses: int
    warranted: int
    opportunities: float
    sensitivity: Estimate | None
    specificity: Estimate | None
    ppv: Estimate | None


@dataclass(frozen=True)
class Cut:
    """The optimum at other values of the parameters."""

    first_on_scene: float
    risk_benefit: float
    hot_determinants: int
    hot_responses: int
    share_of_calls: float
    opportunities: float


@dataclass(frozen=True)
class FirstResponse:
    """Counts are of the sample: the codes with enough calls and, by default, at least one warranted."""

    hot_determinants: tuple[str, ...]
    hot_responses: int
    opportunities: float
    sensitivity: float | None
    specificity: float | None
    ppv: float | None
    cold_responses: int
    no_responses: int
    incidents: int
    warranted: int
    incidents_left_out: int
    warranted_left_out: int
    auc: float | None
    first_on_scene: float
    risk_benefit: float
    cold_cutoff: float
    min_sample: int
    top: int | None
    proposed: Policy
    present: Policy | None
    by_first_on_scene: tuple[Cut, ...]
    by_risk_benefit: tuple[Cut, ...]
    determinants: tuple[RankedCode, ...]
    joined: dict[str, int] | None
    notes: tuple[Note, ...]
    proposal: Proposal
    fire: FireCover | None = None


@dataclass(frozen=True)
class _Ranking:
    calls: Ints
    warranted: Ints

    def optimum(self, first_on_scene: float, risk_benefit: float) -> int:
        unwarranted = self.calls - self.warranted
        benefit = first_on_scene * self.warranted / self.warranted.sum()
        risk = risk_benefit * unwarranted / max(unwarranted.sum(), 1)
        return int((benefit > risk * (1 + 1e-12)).sum())  # a code that only breaks even is not worth the risk

    def cut(self, first_on_scene: float, risk_benefit: float) -> Cut:
        top = self.optimum(first_on_scene, risk_benefit)
        hot, found = int(self.calls[:top].sum()), float(first_on_scene * self.warranted[:top].sum())
        return Cut(first_on_scene, risk_benefit, top, hot, hot / int(self.calls.sum()), found)

    def policy(self, hot: Ints, warranted: Ints, first_on_scene: float) -> Policy:
        """From each code's hot responses, and the warranted ones among them."""
        runs, right = int(hot.sum()), int(warranted.sum())
        positives, negatives = int(self.warranted.sum()), int((self.calls - self.warranted).sum())
        found = first_on_scene * right
        spared = proportion(negatives - (runs - right), negatives)
        codes = int((hot > 0).sum())
        return Policy(codes, runs, right, found, proportion(found, positives), spared, proportion(found, runs))


def plan_first_response(
    table: Determinants, settings: TriageSettings | None = None, fleet: Fleet = NO_FLEET
) -> FirstResponse:
    """Rank the codes by their warranted rate, and give each a hot, cold or no response."""
    settings = settings or TriageSettings()
    own = settings.first_response
    table = present_practice(table, own.present, "first_response")
    table = grouped(table, settings.group_by)
    calls, warranted = table.counts["incidents"], table.counts["warranted"]
    rate = warranted / np.maximum(calls, 1)
    never = (warranted == 0) & (not own.keep_never_warranted)
    left_out = np.select([calls < max(own.min_sample, 1), never], ["small sample", "none warranted"], "")
    order = np.lexsort((table.code.astype(str), -calls, -rate, left_out != ""))
    sample, rest = np.split(order, [(left_out == "").sum()])
    if not warranted[sample].any():
        cause = f"no dispatch code has {own.min_sample} calls and a warranted one among them"
        raise InputError(cause, "Check the interventions, lower --min-sample, or use --group-by level.")

    ranking = _Ranking(calls[sample], warranted[sample])
    first = USUAL_FIRST_ON_SCENE if own.first_on_scene is None else own.first_on_scene
    top = ranking.optimum(first, own.risk_benefit) if own.top is None else min(own.top, len(sample))
    hot = np.arange(len(sample)) < top
    cold = ~hot & (rate[sample] >= own.cold_cutoff)
    proposed = ranking.policy(ranking.calls * hot, ranking.warranted * hot, first)
    present, now = None, table.counts.get("first_response")
    if now is not None:
        present = ranking.policy(now[sample], table.counts["first_response_warranted"][sample], first)

    def row(index: int, response: Literal["hot", "cold", "none"], *curve: Any) -> RankedCode:
        share = float(rate[index]) if calls[index] else None
        counts = int(calls[index]), int(warranted[index]), share, None if now is None else int(now[index])
        return RankedCode(table.code[index], response, *counts, str(left_out[index]), *curve)

    unwarranted = ranking.calls - ranking.warranted
    curves = zip(
        range(1, len(sample) + 1),
        np.cumsum(ranking.calls).tolist(),
        (np.cumsum(ranking.warranted) / ranking.warranted.sum()).tolist(),
        (np.cumsum(unwarranted) / max(unwarranted.sum(), 1)).tolist(),
        strict=True,
    )
    rows = [row(sample[i], "hot" if hot[i] else "cold" if cold[i] else "none", *c) for i, c in enumerate(curves)]
    rows += [row(index, "none") for index in rest]
    decided = {row.determinant: None if row.left_out == "small sample" else row.response for row in rows}
    proposal = with_first_response(decided, fleet, settings)
    return FirstResponse(
        hot_determinants=tuple(table.code[sample[hot]]),
        hot_responses=proposed.hot_responses,
        opportunities=proposed.opportunities,
        sensitivity=_value(proposed.sensitivity),
        specificity=_value(proposed.specificity),
        ppv=_value(proposed.ppv),
        cold_responses=int(ranking.calls[cold].sum()),
        no_responses=int(ranking.calls[~hot & ~cold].sum()),
        incidents=int(ranking.calls.sum()),
        warranted=int(ranking.warranted.sum()),
        incidents_left_out=int(calls[rest].sum()),
        warranted_left_out=int(warranted[rest].sum()),
        auc=area_under_curve(rate[sample], ranking.warranted.astype(float), unwarranted.astype(float)),
        first_on_scene=first,
        risk_benefit=own.risk_benefit,
        cold_cutoff=own.cold_cutoff,
        min_sample=own.min_sample,
        top=own.top,
        proposed=proposed,
        present=present,
        by_first_on_scene=tuple(ranking.cut(f, own.risk_benefit) for f in sorted({*OTHER_RATES, first})),
        by_risk_benefit=tuple(ranking.cut(first, r) for r in sorted({*OTHER_RATIOS, own.risk_benefit})[::-1]),
        determinants=tuple(rows),
        joined=table.joined,
        notes=(*table.notes, *_cautions(rows, top, own), *proposal.notes),
        proposal=proposal,
    )


def _value(estimate: Estimate | None) -> float | None:
    return estimate.value if estimate else None


def _cautions(rows: list[RankedCode], top: int, settings: FirstResponseSettings) -> list[Note]:
    notes = []
    if settings.first_on_scene is None:
        notes.append(Note("assumed", "Firefighters arrive first on half their runs, as in Toronto."))
    if settings.top is not None and settings.top > top:
        notes.append(Note("warning", f"The top {settings.top} were asked for, but the sample has {top} codes."))
    never = sum(row.incidents for row in rows if row.left_out == "none warranted") / sum(r.incidents for r in rows)
    if never > 0.1:
        text = f"{never:.0%} of calls have codes that were never warranted. As in the paper, they are outside the "
        text += "sample, which lowers specificity and moves the cut. To count them, set [triage.first_response] "
        notes.append(Note("warning", f"{text}keep_never_warranted = true."))
    bar = rows[max(top - 1, 0)].warranted_rate or 0
    if grave := [
        row.determinant for row in rows if row.left_out and row.warranted and (row.warranted_rate or 0) >= bar
    ]:
        text = f"Too few calls to rank, though as often warranted as hot codes: {some_of(grave)}."
        notes.append(Note("warning", f"{text} They are shown with no response; decide them by judgement."))
    return notes
