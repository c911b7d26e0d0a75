"""Life-threat scores, their accuracy, and a refit."""

from collections.abc import Mapping
from typing import Any

from planner.outputs.pages import number, percent
from planner.outputs.policy.report import Column, Report, Sheet, decimals, rows_of, share_column
from planner.policy.triage.accuracy import Accuracy
from planner.policy.triage.life_threat import LifeThreat
from planner.policy.triage.refit import FOLDS, Refit

CALLERS = (
    Column("caller", "Caller"),
    Column("calls", "Calls", number),
    Column("threshold", "Threshold", percent),
    Column("a_plus", "A+", number),
)
CALLS = (
    Column("number", "Call"),
    Column("id", "Id"),
    Column("caller", "Caller"),
    Column("risk", "Risk", percent),
    Column("category", "Category"),
)
ACCURACY = (
    Column("caller", "Caller"),
    *map(Column, ("true_positives", "false_positives", "false_negatives", "true_negatives")),
    share_column("sensitivity", "Sensitivity"),
    share_column("specificity", "Specificity"),
    share_column("ppv", "PPV"),
    share_column("npv", "NPV"),
    Column("positive_likelihood_ratio", "LR+", decimals(1), estimate=True),
    Column("negative_likelihood_ratio", "LR−", decimals(2), estimate=True),
)
COEFFICIENTS = (
    Column("caller", "Caller"),
    Column("term", "Term"),
    Column("coefficient", "Coefficient", decimals(3)),
    Column("low", "Low", decimals(2)),
    Column("high", "High", decimals(2)),
    Column("published", "Published", decimals(3)),
    Column("calls", "Calls", number),
)


def life_threat_report(result: LifeThreat, refit: Refit | None = None) -> Report:
    flagged, scored = sum(row.a_plus for row in result.callers), sum(call.risk is not None for call in result.calls)
    answer = [f"{flagged:,} of {len(result.calls):,} calls are A+. {len(result.calls) - scored:,} get no score."]
    sheets = [Sheet("callers", "Callers", CALLERS, rows_of(result.callers))]
    if result.accuracy:
        answer.append(f"A+ {_finds(result.accuracy)}.")
        title = "Accuracy against death or arrest, with 95% intervals"
        sheets.append(Sheet("accuracy", title, ACCURACY, _by_caller(result.accuracy)))
    if refit and refit.refitted.accuracy:
        old, new = refit.published, refit.refitted
        answer.append(
            f"Refitted, and judged on calls left out of the fit, it {_finds(refit.refitted.accuracy)}. The area under "
            f"the ROC curve is {number(new.auc, 3)}, against {number(old.auc, 3)} as published; the Brier score "
            f"(lower is better) is {new.brier:.4f}, against {old.brier:.4f}."
        )
        title = f"Accuracy of the refit, by {FOLDS}-fold cross-validation"
        sheets.append(Sheet("accuracy-refitted", title, ACCURACY, _by_caller(refit.refitted.accuracy)))
        title = "Refitted coefficients, with 95% intervals"
        sheets.append(Sheet("coefficients", title, COEFFICIENTS, rows_of(refit.coefficients), 50))
    calls = [{"number": index, **vars(call)} for index, call in enumerate(result.calls, 1)]
    sheets.append(Sheet("scores", "Calls, in the order of the file", CALLS, calls, 20))
    notes = (*result.notes, *(refit.notes if refit else ()))
    name = "life-threat-refit" if refit else "life-threat"  # so that plain scoring never replaces a refit
    return Report(name, "Life-threat risk", answer, sheets, notes, {**vars(result), "refit": refit})


def _finds(accuracy: Mapping[str, Accuracy]) -> str:
    total = accuracy["all"]
    return (
        f"finds {total.true_positives:,} of {total.true_positives + total.false_negatives:,} deaths and arrests, "
        f"and flags {total.false_positives:,} other calls"
    )


def _by_caller(accuracy: Mapping[str, Accuracy]) -> list[dict[str, Any]]:
    return [{"caller": caller, **vars(figures)} for caller, figures in accuracy.items()]
