"""Times that were stamped all at once, as when a crew or a dispatcher enters a job after the fact."""

from collections.abc import Mapping

import numpy as np

from planner.arrays import Bools, Floats

AT_ONCE_SECONDS = 5
FEW = 0.05  # of the rows
STAGES = ("dispatched", "en_route", "on_scene", "cleared")


def stamped_at_once(stages: Mapping[str, Floats], in_use: Bools, own_received: Bools) -> dict[str, Bools]:
    """For each stage, the rows in which it measures nothing. `own_received` is false where dispatch stands in for it.

    A dispatch as the call comes in, or of a unit that is already rolling, is real. A drive of no time is not.
    """
    unknown = np.full(len(in_use), np.nan)
    received, (dispatched, en_route, on_scene, cleared) = stages["received"], (stages.get(r, unknown) for r in STAGES)
    to_the_minute = ~np.logical_or.reduce([times % 60 > 0 for times in stages.values()])

    def at_once(first: Floats, second: Floats) -> Bools:
        return ~to_the_minute & (second - first <= AT_ONCE_SECONDS)

    def piled(first: Floats, second: Floats) -> Bools:
        """In whole minutes a short step is often 0, but less often than it is 1, unless the zeros are false.

        A few are units that were flagged down, and whole minutes cannot tell those apart.
        """
        zero, one = ((to_the_minute & (second - first == step)) for step in (0, 60))
        false_zeros = (zero & in_use).sum() > max((one & in_use).sum(), 2, FEW * in_use.sum())
        return at_once(first, second) | (zero & false_zeros)

    unasked = piled(received, on_scene)
    undriven = unasked | piled(dispatched, on_scene)
    on_clearing = piled(on_scene, cleared)
    unprepared = own_received & at_once(received, en_route) & np.isfinite(dispatched)
    return {
        "dispatched": (unasked | unprepared) & np.isfinite(dispatched),
        "en_route": (undriven | unprepared | piled(en_route, on_scene) | piled(en_route, cleared))
        & np.isfinite(en_route),
        "on_scene": undriven | on_clearing,
        "cleared": undriven & on_clearing,
    }
