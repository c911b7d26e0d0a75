"""What a plan says of how it was judged."""

from planner.evaluation.basis import Basis
from planner.model.records import Note
from planner.replay.service import Orders
from planner.study import Study
from planner.tuning.evaluation import Cautions, Naming


def unplanned_notes(study: Study, orders: Orders) -> list[Note]:
    unplanned = [shift.name for index, shift in enumerate(study.shifts) if index not in orders]
    if not unplanned:
        return []
    if len(unplanned) <= Naming.UNPLANNED_SHIFTS:
        names = ", ".join(unplanned)
    else:
        names = f"{len(unplanned)} of the {len(study.shifts)} shifts"
    return [Note("warning", f"The plan leaves out {names}, whose calls and hours are in none of its figures.")]


def scoring_notes(study: Study, basis: Basis, *, optimism: float, margin: float) -> list[Note]:
    """`optimism` is what came off the week's share, and `margin` is how far under it the interval reaches."""
    notes = _drawn_notes(study, basis)
    if basis.fitted:
        text = (
            f"The plan is judged on the calls that it was fitted to, so {optimism * 100:.2f} "
            "points are taken off: the optimism found on days left out."
        )
        notes += [Note("measured", text), _margin_note(study, margin)]
    return notes


def _drawn_notes(study: Study, basis: Basis) -> list[Note]:
    drawn = [study.shifts[shift].name for shift, source in basis.sources.items() if source != "logged"]
    if not drawn:
        return []
    if len(drawn) == len(basis.sources):
        subject = "Every shift is"
    elif len(drawn) <= Naming.DRAWN_SHIFTS:
        subject = f"{', '.join(drawn)}:"
    else:
        subject = f"{len(drawn)} of the {len(basis.sources)} shifts are"
    if "copied" in basis.sources.values():
        origin = "at the places of logged ones, for want of calls"
    else:
        origin = "drawn from the density surface"
    text = f"{subject} judged on Poisson calls {origin}; the intervals reflect the real calls behind them."
    return [Note("assumed", text)]


def _margin_note(study: Study, margin: float) -> Note:
    days = study.demand.logged_time.hours / 24
    remedy = f"[standard] margin = {margin:g} would cover that."
    if days >= Cautions.SHORT_LOG_DAYS:
        return Note("measured", f"The true share may be {margin * 100:.1f} points lower; {remedy}")
    text = (
        f"A log of {days:.1f} days misses the seasons and the rarer places, so other weeks may fare "
        f"{margin * 100:.1f} points worse. Use a longer log; or {remedy}"
    )
    return Note("warning", text)
