"""`planner calibrate`."""

from typing import TYPE_CHECKING

from planner.cli.common import (
    DEFAULT_CONFIG,
    CallsOption,
    ConfigArgument,
    JsonOption,
    open_study,
    paragraph,
    print_json,
    print_table,
    print_warnings,
)
from planner.cli.notes import print_notes
from planner.cli.progress import showing_progress
from planner.cli.tables import minutes, print_history

if TYPE_CHECKING:
    from planner.evaluation.calibration import Calibration


def calibrate(config: ConfigArgument = DEFAULT_CONFIG, calls: CallsOption = None, as_json: JsonOption = False) -> None:
    """Fit delays and travel times, and report the error on calls left out of the fit, or on --calls."""
    from planner.evaluation import calibration
    from planner.loading.study import with_calls
    from planner.outputs.documents import to_json

    with showing_progress() as progress:
        study = open_study(config, progress)
        progress("Checking the fit")
        result = calibration.calibrate(study, against=with_calls(study, *calls) if calls else None)
    print_warnings(note for note in result.notes if note not in study.notes)
    if as_json:
        print_json(to_json(result))
    else:
        _print(result)


def _print(result: "Calibration") -> None:
    if result.history:
        print_history(result.history)
    if curves := result.travel_minutes:
        rows = [(name, *map(minutes, curve.values())) for name, curve in curves.items()]
        print_table(("Priority", *curves["all"]), rows, title="Median travel minutes, by minutes at the roads' speeds")
    rows = [
        (name, *map(minutes, delay), f"{result.shift_factors[name]:.2f}")
        for name, delay in result.delay_minutes.items()
    ]
    print_table(("Shift", "Delay: 10th", "Median", "90th", "Travel factor"), rows)
    if result.region_factors:
        print_table(("Sub-region", "Travel factor"), [(name, f"{f:.2f}") for name, f in result.region_factors.items()])
    if result.station_minutes:
        rows = [
            (name, f"{added['turnout']:+z.2f}", f"{added['travel']:+z.2f}")
            for name, added in result.station_minutes.items()
        ]
        print_table(("Station", "Turnout", "Travel"), rows, title="Minutes more than the usual")
    print_notes(result.notes)
    if fit := result.accuracy:
        text = (
            f"On {fit.trips:,} trips of 1 to 30 minutes that it did not see, the fit misses by {fit.error_minutes:.2f} "
            f"minutes on average. A constant misses by {fit.constant_error_minutes:.2f}, and the roads' speeds by "
            f"{fit.road_error_minutes:.2f}."
        )
        if fit.observed_within_standard is not None:
            text += (
                f" It predicts {fit.predicted_within_standard:.1%} of those calls within the standard, rounded as the "
                f"log rounds; {fit.observed_within_standard:.1%} were."
            )
        paragraph(text)
