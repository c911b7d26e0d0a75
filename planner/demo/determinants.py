"""The dispatch codes of the synthetic town. The figures are made up, and describe no real service."""

from typing import NamedTuple


class Determinant(NamedTuple):
    code: str  # in the style of MPDS: protocol, level, number
    weight: float  # its relative number of calls
    acuity: float  # the chance that the patient needs a time-critical intervention

    @property
    def priority(self) -> int:
        """As the town dispatches it today: by level alone, 1 the most urgent."""
        return {"E": 1, "D": 1, "C": 2, "B": 2, "A": 3}[self.code[2]]

    @property
    def interfacility(self) -> bool:
        return self.code[:2] in ("33", "37")


DETERMINANTS = tuple(
    Determinant(*row)
    for row in (
        ("01A01", 26, 0.004), ("01C01", 10, 0.015), ("02A01", 5, 0.02), ("02D01", 4, 0.3),
        ("04B01", 24, 0.006), ("05A01", 18, 0.001), ("06C01", 32, 0.13), ("06D01", 20, 0.34),
        ("06D02", 52, 0.24), ("06E01", 5, 0.55), ("09B01", 4, 0.05), ("09D01", 3, 0.6),
        ("09E01", 13, 0.82), ("10C01", 30, 0.04), ("10D02", 28, 0.08), ("10D04", 22, 0.07),
        ("11D01", 4, 0.15), ("12A01", 14, 0.02), ("12D02", 20, 0.2), ("13C01", 16, 0.05),
        ("17A02", 62, 0.002), ("17B01", 70, 0.008), ("17D04", 20, 0.05), ("18A01", 8, 0.001),
        ("19C02", 16, 0.05), ("21A01", 12, 0.003), ("21D03", 12, 0.05), ("23C01", 20, 0.07),
        ("23D01", 12, 0.32), ("25A01", 36, 0.002), ("26A01", 84, 0.003), ("26C01", 44, 0.025),
        ("26D01", 22, 0.07), ("27D03", 1, 0.5), ("28C01", 24, 0.26), ("29B01", 38, 0.015),
        ("29D02", 12, 0.16), ("30A01", 22, 0.002), ("31A01", 20, 0.008), ("31D02", 30, 0.27),
        ("32B03", 30, 0.01), ("33A01", 32, 0.004), ("33C02", 16, 0.06), ("37B01", 10, 0.02),
    )
)  # fmt: skip
