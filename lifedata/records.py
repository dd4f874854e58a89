"""The three kinds of life data, checked when they are made."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError

type Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Origin:
    """Where records came from and how they were read, in sentences for the user."""

    source: str = "data"
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Totals:
    """What a set of records adds up to. Counts have no number of units."""

    kind: str
    units: int | None
    failures: int
    exposure: float

    def __str__(self) -> str:
        units = "" if self.units is None else f"{self.units:,} unit{'s' * (self.units != 1)}, "
        failures = f"{self.failures:,} failure{'s' * (self.failures != 1)}"
        return f"{self.kind}: {units}{failures}, exposure {self.exposure:,.10g}"


class RowError(InputError):
    """A bad value in one record. A reader catches it to name the row of the file instead."""

    def __init__(self, index: int, cause: str) -> None:
        super().__init__(f"record {index + 1}: {cause}")
        self.index, self.cause = index, cause


class Lifetimes:
    """Right-censored lifetimes.

    Parameters
    ----------
    time : age at failure, or at the last sighting of a unit still running
    event : 1 failed, 0 still running; all failed if left out
    count : how many units each record stands for; one if left out
    group : a label for each record
    """

    kind: ClassVar[str] = "lifetimes"

    def __init__(
        self,
        time: ArrayLike,
        event: ArrayLike | None = None,
        count: ArrayLike | None = None,
        group: ArrayLike | None = None,
        *,
        origin: Origin | None = None,
    ) -> None:
        self.time = _column("time", time)
        size = len(self.time)
        self.event = _column("event", np.ones(size) if event is None else event, size, whole=True)
        self.count = _column("count", np.ones(size) if count is None else count, size, whole=True)
        self.group = _labels(group, size)
        self.origin = origin or Origin()
        _require(self.event <= 1, self.event, "event is {}; write 1 for failed and 0 for still running.")
        if not self.count.any():
            raise InputError("every count is 0, so there are no units. Check the count column.")

    @property
    def totals(self) -> Totals:
        failures = int(self.event @ self.count)
        return Totals(self.kind, int(self.count.sum()), failures, math.fsum(self.time * self.count))

    def __repr__(self) -> str:
        return f"<{self.totals}>"


class Counts:
    """Poisson counts: `failures` seen over `exposure`, with an optional `group` label for each record."""

    kind: ClassVar[str] = "counts"

    def __init__(
        self, failures: ArrayLike, exposure: ArrayLike, group: ArrayLike | None = None, *, origin: Origin | None = None
    ) -> None:
        self.failures = _column("failures", failures, whole=True)
        self.exposure = _column("exposure", exposure, len(self.failures))
        self.group = _labels(group, len(self.failures))
        self.origin = origin or Origin()
        possible = (self.exposure > 0) | (self.failures == 0)
        _require(possible, self.failures, "failures is {} but exposure is 0; give the time in which they occurred.")

    @property
    def totals(self) -> Totals:
        return Totals(self.kind, None, int(self.failures.sum()), math.fsum(self.exposure))

    def __repr__(self) -> str:
        return f"<{self.totals}>"


class Inspections:
    """Batches looked at once: of `units` inspected at `time`, `failures` had failed.

    The total exposure is the time known to have been survived, Σ (units − failures) · time.
    """

    kind: ClassVar[str] = "inspections"

    def __init__(
        self,
        time: ArrayLike,
        units: ArrayLike,
        failures: ArrayLike,
        group: ArrayLike | None = None,
        *,
        origin: Origin | None = None,
    ) -> None:
        self.time = _column("time", time)
        self.units = _column("units", units, len(self.time), whole=True)
        self.failures = _column("failures", failures, len(self.time), whole=True)
        self.group = _labels(group, len(self.time))
        self.origin = origin or Origin()
        too_many = "failures is {}, more than the units inspected; check that the two columns aren't swapped."
        _require(self.failures <= self.units, self.failures, too_many)
        at_once = "failures is {} at time 0, which no lifetime model allows; correct the time or remove the row."
        _require((self.time > 0) | (self.failures == 0), self.failures, at_once)

    @property
    def totals(self) -> Totals:
        survived = math.fsum((self.units - self.failures) * self.time)
        return Totals(self.kind, int(self.units.sum()), int(self.failures.sum()), survived)

    def __repr__(self) -> str:
        return f"<{self.totals}>"


type Records = Lifetimes | Counts | Inspections

LARGEST_VALUE = 1e100  # sums and squares of the data must stay inside float64


def _column(name: str, values: ArrayLike, size: int | None = None, *, whole: bool = False) -> Floats:
    try:
        column = np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must hold numbers only.") from None
    if column.ndim != 1 or not column.size:
        raise InputError(f"{name} must be a flat list of at least one number.")
    if size is not None and len(column) != size:
        raise InputError(f"{name} has {len(column)} values for {size} records; give one for each.")
    _require(~np.isnan(column), column, f"{name} is missing; fill it in or remove the record.")
    _require(column >= 0, column, f"{name} is {{}}; it can't be negative. Correct or remove the record.")
    _require(column <= LARGEST_VALUE, column, f"{name} is {{}}; the limit is {LARGEST_VALUE:g}. Use a larger unit.")
    if whole:
        _require(column == np.floor(column), column, f"{name} is {{}}; it must be a whole number.")
    column.flags.writeable = False
    return column


def _labels(group: ArrayLike | None, size: int) -> NDArray[np.object_] | None:
    if group is None:
        return None
    labels = np.array([str(label) for label in np.array(group, dtype=object, ndmin=1)], dtype=object)
    if len(labels) != size:
        raise InputError(f"group has {len(labels)} labels for {size} records; give one for each.")
    return labels


def _require(holds: NDArray[np.bool_], values: Floats, cause: str) -> None:
    if not holds.all():
        index = int(np.argmin(holds))
        raise RowError(index, cause.format(f"{values[index]:g}"))
