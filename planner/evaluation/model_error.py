"""How far to trust a change, from how far the model misses the log's own closures."""

import numpy as np

from planner.arrays import Floats
from planner.evaluation.intervals import variance_beyond_chance
from planner.evaluation.who_came import Area, WhoCame
from planner.model.validation import ModelError
from planner.study import Study
from planner.tuning.evaluation import ModelErrors


def model_error(study: Study, who_came: WhoCame | None) -> ModelError | None:
    """None at stated speeds: there the model is the user's own assumption, and its figures follow from that."""
    if not study.timing.calibrated:
        return None
    measured = None
    if who_came is not None and who_came.pooled is not None and len(who_came.areas) >= ModelErrors.FEWEST_AREAS:
        measured = _misses(who_came.areas, who_came.pooled)
    errors = np.array(ModelErrors.ASSUMED) if measured is None else np.hypot(measured, ModelErrors.LEAST)
    if not study.knows_today:
        errors *= ModelErrors.GUESSED_DEPLOYMENT
    common, by_area, answered_share = errors.tolist()
    return ModelError(
        common=common,
        by_area=by_area,
        answered_share=answered_share,
        source="assumed" if measured is None else "measured",
    )


def _misses(areas: tuple[Area, ...], pooled: Area) -> Floats | None:
    """In the order of `ModelError`. None where another station costs so little that no ratio can be taken."""
    usual = pooled.figures.modelled
    if usual**2 <= pooled.minutes_variance:
        return None
    ratio = pooled.figures.logged / usual
    # The common miss is known only so well, and the doubt in it is error too.
    common = np.sqrt((ratio - 1) ** 2 + pooled.minutes_variance / usual**2)

    logged = np.array([area.figures.logged for area in areas])
    modelled = np.array([area.figures.modelled for area in areas])
    in_minutes = variance_beyond_chance(logged - ratio * modelled, np.array([area.minutes_variance for area in areas]))
    share_misses = np.array([area.figures.logged_share - area.figures.modelled_share for area in areas])
    in_share = variance_beyond_chance(share_misses, np.array([area.share_variance for area in areas]))
    return np.array([common, np.sqrt(in_minutes / np.mean(modelled**2)), np.sqrt(in_share)])
