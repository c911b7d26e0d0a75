"""What `planner whatif` prints after a search for sites."""

from typing import TYPE_CHECKING

from planner.cli.common import paragraph, print_table

if TYPE_CHECKING:
    from planner.scenarios.sites.results import FoundSites, Site


def print_sites(found: "FoundSites") -> None:
    from planner.outputs.pages import signed
    from planner.scenarios.sites.words import (
        STAFFING_WORDS,
        answer_and_caveats,
        others_in_words,
        points,
        unbuilt_in_words,
    )

    if found.chosen:
        rows = [
            (site.id, _position(site), f"{site.unit_hours_per_week:,.0f}", points(site.adds)) for site in found.chosen
        ]
        print_table(("Site", "Longitude,latitude", "Unit-h/wk", "Adds, points"), rows, title="The best sites")
        rows = [
            (
                STAFFING_WORDS[way.units] + (" (as above)" if way.is_reported else ""),
                signed(way.more_unit_hours_per_week),
                points(way.gain),
                points(way.gain_without_building),
            )
            for way in found.staffing
        ]
        print_table(("Staffed by", "Unit-h/wk", "Points", unbuilt_in_words(found)), rows)
    if found.alternatives:
        others = [
            (
                site.id,
                _position(site),
                site.instead_of or found.relocated or "",
                f"{site.metres_away / 1000:.1f}",
                points(site.gain),
            )
            for site in found.alternatives
        ]
        headers = ("Site", "Longitude,latitude", "Instead of", "Km away", "Points")
        print_table(headers, others, title=others_in_words(found))
    for text in answer_and_caveats(found)[1]:
        paragraph(text)


def _position(site: "Site") -> str:
    """As `--add-post` takes it."""
    return f"{site.lon:.6f},{site.lat:.6f}"
