"""The three kinds of records in one form: at each time in each group, so many units and so many failures."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...lifedata.errors import InputError
from ...lifedata.records import Counts, Floats, Inspections, Lifetimes, Records


@dataclass(frozen=True, eq=False)
class Tally:
    """Rows sorted by group and then time. Those that say nothing (no units, or unfailed at time 0) are left out.

    A group of counts is one unit that fails any number of times in its whole exposure.
    """

    kind: str
    grouped: bool
    labels: tuple[str, ...]  # in the order in which the records first name them
    group: NDArray[np.int64]
    time: Floats
    units: Floats
    failures: Floats

    @property
    def inspected(self) -> bool:
        """Whether failures are known only to have come before their row's time."""
        return self.kind == Inspections.kind

    @cached_property
    def log_time(self) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(self.time)

    def by_group(self, values: Floats) -> Floats:
        return np.bincount(self.group, values, len(self.labels)).astype(float)

    @cached_property
    def group_failures(self) -> Floats:
        return self.by_group(self.failures)

    @cached_property
    def group_time(self) -> Floats:
        """The sum of the ages at which each group's units failed or were last seen."""
        return self.by_group(self.units * self.time)

    @cached_property
    def latest(self) -> Floats:
        """Each group's greatest time."""
        latest = np.zeros(len(self.labels))
        np.maximum.at(latest, self.group, self.time)
        return latest

    @cached_property
    def horizon(self) -> Floats:
        """The age up to which each group's failures measure its hazard: a batch that all failed sets no upper limit."""
        if not self.inspected:
            return self.latest
        horizon, surviving = self.latest.copy(), self.failures < self.units
        np.minimum.at(horizon, self.group, self.time)
        np.maximum.at(horizon, self.group[surviving], self.time[surviving])
        return horizon

    def rows(self, groups: range) -> range:
        return range(*np.searchsorted(self.group, [groups.start, groups.stop]))

    @property
    def time_scale(self) -> float:
        """Roughly the time to a failure. A geometric mean, as the longest of Lomax lifetimes swamps their sum."""
        timed = self.time > 0
        units, failures = self.units[timed], max(self.failures.sum(), 1)
        if self.kind == Counts.kind:
            return float(self.time.sum() / failures)
        return float(np.exp(np.average(self.log_time[timed], weights=units)) * units.sum() / failures)


def tally(records: Records) -> Tally:
    """Counts without labels are a group to a row; lifetimes and inspections without labels are one population."""
    match records:
        case Lifetimes():
            time, units, failures = records.time, records.count, records.count * records.event
        case Inspections():
            time, units, failures = records.time, records.units, records.failures
        case Counts():
            time, units, failures = records.exposure, np.ones_like(records.exposure), records.failures
    counted = isinstance(records, Counts)
    unlabelled = np.arange(1, len(time) + 1) if counted else np.full(len(time), "all")
    names = unlabelled if records.group is None else records.group
    index: dict[str, int] = {}
    group = [index.setdefault(str(name), len(index)) for name in names]
    rows = pd.DataFrame({"group": group, "time": time, "units": units, "failures": failures})
    merged = pd.DataFrame(rows.groupby(["group"] if counted else ["group", "time"], as_index=False).sum())
    group, time, units, failures = (np.array(merged[name]) for name in ("group", "time", "units", "failures"))
    units = np.ones_like(units) if counted else units
    if not (units * time).any():
        raise InputError(f"{records.origin.source}: no unit has run for any time. Check the time or exposure column.")
    keep = (units > 0) & ((time > 0) | (failures > 0))
    grouped = counted or records.group is not None
    return Tally(records.kind, grouped, tuple(index), group[keep], time[keep], units[keep], failures[keep])
