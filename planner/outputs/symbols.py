"""How each kind of unit is drawn, on every map and in every legend."""

from typing import NamedTuple

from planner.study import Study


class Symbol(NamedTuple):
    path: str  # SVG, within 8 of the origin
    colour: str  # dark enough for white figures


# The shape alone tells them apart, for readers who cannot tell colours and for grey print.
SYMBOLS = (
    Symbol("M-6.3 0a6.3 6.3 0 1 0 12.6 0a6.3 6.3 0 1 0-12.6 0Z", "#0d3557"),  # circle
    Symbol("M-5.6-5.6H5.6V5.6H-5.6Z", "#007a5a"),  # square
    Symbol("M0-7.5L7.5 0L0 7.5L-7.5 0Z", "#b3173f"),  # diamond
    Symbol("M0-8L7.5 5H-7.5Z", "#6a45a0"),  # triangle
    Symbol("M-7 0L-3.5-6H3.5L7 0L3.5 6H-3.5Z", "#7a5a00"),  # hexagon
    Symbol("M0 8L7.5-5H-7.5Z", "#0072b2"),  # triangle, point down
    Symbol("M-3.4-7H3.4V-3.4H7V3.4H3.4V7H-3.4V3.4H-7V-3.4H-3.4Z", "#b04500"),  # cross
    Symbol("M-6-6H6V2L0 7.5L-6 2Z", "#55626e"),  # shield
)


def kind_symbols(study: Study) -> dict[str, Symbol]:
    """By name, in the order of [kinds]; empty without it."""
    return dict(zip(study.config.kinds, SYMBOLS, strict=False))
