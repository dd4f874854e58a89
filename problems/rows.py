"""One number of an answer, and how to find it among the others."""

from collections.abc import Iterable
from dataclasses import dataclass

from ..lifedata.errors import InputError
from .losses import Loss


@dataclass(frozen=True, kw_only=True)
class Row:
    """An `estimate` or `risk` under a loss, or the `lower` or `upper` end of the 95% interval.

    `value` is None where the expectation does not exist.
    """

    method: str
    target: str
    at: float | None
    loss: str | None
    quantity: str
    value: float | None
    note: str | None = None

    @property
    def subject(self) -> str:
        return self.target if self.at is None else f"{self.target}({self.at:g})"

    @property
    def label(self) -> str:
        method = None if self.method == "bayes" else self.method
        return " ".join(part for part in (method, self.subject, self.loss, self.quantity) if part)


def find[R: Row](rows: Iterable[R], target: str, loss: str | None, quantity: str, method: str, at: float | None) -> R:
    """The one row that matches. A loss's constant, and the mission time, may be left out if there is only one."""
    rows = list(rows)
    wanted = None if quantity in ("lower", "upper") else str(Loss.parse(loss or "squared"))
    found = [
        row
        for row in rows
        if (row.target, row.quantity, row.method) == (target, quantity, method)
        and wanted in (row.loss, row.loss and row.loss.partition(":")[0])
        and at in (None, row.at)
    ]
    if len(found) != 1:
        choices = "; ".join(dict.fromkeys(row.label for row in found or rows))
        raise InputError(f"{len(found)} rows match {method} {target} {wanted or ''} {quantity}. There are: {choices}.")
    return found[0]
