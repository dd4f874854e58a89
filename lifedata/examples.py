"""Published data sets, each with its citation."""

import numpy as np

from .errors import unknown
from .records import Counts, Inspections, Lifetimes, Origin, Records

# fmt: off
_FLUID = [0.19, 0.78, 0.96, 1.31, 2.78, 3.16, 4.15, 4.67, 4.85, 6.50, 7.35, 8.01, 8.27, 12.06, 31.75, 32.52, 33.91,
          36.71, 72.89]
_AIRCRAFT_12 = [3, 5, 7, 18, 43, 85, 91, 98, 100, 130, 230, 487]
_AIRCRAFT_24 = [3, 5, 5, 13, 14, 15, 22, 22, 23, 30, 36, 39, 44, 46, 50, 72, 79, 88, 97, 102, 139, 188, 197, 210]
# fmt: on
_FLUID_SOURCE = "Minutes to breakdown of an insulating fluid at 34 kV (Nelson)"


def _cited(name: str, citation: str) -> Origin:
    return Origin(name, (citation,))


EXAMPLES: dict[str, Records] = {
    records.origin.source: records
    for records in [
        Lifetimes(_FLUID, origin=_cited("fluid", f"{_FLUID_SOURCE}.")),
        Lifetimes(
            np.minimum(_FLUID, _FLUID[9]),
            event=np.arange(len(_FLUID)) < 10,
            origin=_cited("fluid-type-2", f"{_FLUID_SOURCE}. We stopped the test at the tenth failure (type II)."),
        ),
        Lifetimes(
            _AIRCRAFT_12,
            origin=_cited("aircraft-12", "Hours between 12 air-conditioning failures of one aircraft (Proschan 1963)."),
        ),
        Lifetimes(
            _AIRCRAFT_24,
            origin=_cited("aircraft-24", "Hours between 24 air-conditioning failures of one aircraft (Proschan 1963)."),
        ),
        Inspections(
            time=2600,
            units=39,
            failures=9,
            origin=_cited("turbine", "Turbine wheels inspected for cracks at 2,600 hours (Meeker & Escobar 1998)."),
        ),
        Inspections(
            time=[480, 680, 880, 1080, 1280, 1480, 1680],
            units=[3, 3, 5, 5, 8, 8, 8],
            failures=[0, 0, 0, 1, 0, 2, 1],
            origin=_cited("electronics", "Electronic products, in hours (Han 2006, table 5)."),
        ),
        Counts(
            failures=[5, 1, 5, 14, 3, 19, 1, 1, 4, 22],
            exposure=[94.3, 15.7, 62.9, 126, 5.24, 31.4, 1.05, 1.05, 2.1, 10.5],
            group=np.arange(1, 11),
            origin=_cited("pumps", "Failures of ten pumps, in thousands of hours (Gaver & O'Muircheartaigh 1987)."),
        ),
    ]
}


def example(name: str) -> Records:
    """A bundled data set: fluid, fluid-type-2, aircraft-12, aircraft-24, turbine, electronics or pumps."""
    if name not in EXAMPLES:
        raise unknown("example", name, EXAMPLES)
    return EXAMPLES[name]
