"""Tuning values for `planner.privacy`. Larger ones hide more, and make the maps coarser.

docs/privacy.md promises these figures to users, so change it with them.
"""


class Crowds:
    """When calls come from enough different homes to be shown."""

    FEWEST = 5  # places or spots that may be shown, or spoken of, together
    PLACE_METRES = 100  # calls this near a place's centre may all be one home's
    SPOT_METRES = 250  # places this near a spot's centre may still be, where a phone gave the positions
    NEIGHBOURHOOD_METRES = 1_000  # a place without a crowd of spots within this is lone
    POST_CLEARANCE_METRES = 500  # between a lone place and any street corner or suggested post
    POOLING_METRES = 20  # positions are first pooled on squares this wide; wider is quicker and rougher


class Subtraction:
    """Keeping a withheld figure from being worked out from the others."""

    MOST_WORK = 50_000  # atoms looked at in one search, after which a group is withheld unproved; less withholds more
    MOSTLY_BORROWED = 0.5  # of a thin shift's drawn calls, for the whole log's spots to count as its own


class ShownSquares:
    """The squares in which calls are added up for maps and rasters."""

    SMALLEST_METRES = 500  # each further size is twice the last
    BUSY_PLACE_METRES = 2_000  # from this size on, a place may stand out from the rest of its square
    LONE_PLACE_METRES = 4_000  # the smallest square for a lone place
    STREET_STEP_METRES = 100  # the most between the points that stand for a street; less is smoother and slower
