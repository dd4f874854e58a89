from collections.abc import Iterator
from typing import Any

from rich.console import RenderableType

from ...analytic.estimation import Estimates
from ..cases import settings_text, value_text
from ..text import data_document, plain, reading, table
from . import Writer


def document(result: Estimates) -> dict[str, Any]:
    return {
        "cases": [
            {
                "name": case.problem.name,
                "family": case.problem.family.name,
                "settings": case.problem.settings,
                "data": data_document(case.problem.records),
                "notes": case.problem.remarks,
                "rows": case.rows,
            }
            for case in result.cases
        ]
    }


def terminal(result: Estimates) -> Iterator[RenderableType]:
    for case in result.cases:
        yield plain(f"\n{case.problem.name}  {settings_text(case.problem.settings)}", "bold")
        yield from reading(case.problem.records)
        yield from (plain(f"  {remark}", "dim") for remark in case.problem.remarks)
        # Rows come in pairs: an estimate and its risk, or an interval's two ends.
        pairs = list(zip(case.rows[::2], case.rows[1::2], strict=True))
        yield table(
            ["method", "target", "loss", "estimate", "risk"],
            ([a.method, a.subject, a.loss, value_text(a.value), value_text(b.value)] for a, b in pairs if a.loss),
        )
        for lower, upper in pairs:
            if lower.loss is None:
                yield plain(f"95% interval of {lower.subject}: {value_text(lower.value)} to {value_text(upper.value)}")


def page(result: Estimates) -> dict[str, Any]:
    return {"settings_text": settings_text, "value_text": value_text}


def files(result: Estimates) -> dict[str, Writer]:
    return {}
