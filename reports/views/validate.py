from collections.abc import Iterator
from typing import Any

from rich.console import RenderableType

from ...validation.results import Validation
from ..cases import case_document, case_terminal, tally
from ..text import STYLES, number, plain, table
from . import Writer


def document(result: Validation) -> dict[str, Any]:
    return {"tolerance": result.tolerance, "witness": result.witness, "cases": [*map(case_document, result.cases)]}


def terminal(result: Validation) -> Iterator[RenderableType]:
    for case in result.cases:
        yield from case_terminal(case)
    if len(result.cases) > 1:
        yield plain("")
        yield table(
            ["case", "checks", "coarsest resolution", "verdict"],
            ([c.name, tally(row.verdict for row in c.rows), number(c.resolution, 2), c.verdict] for c in result.cases),
        )
    summary = f"\nVerdict: {result.verdict} ({len(result.rows)} checks: {tally(row.verdict for row in result.rows)})"
    yield plain(summary, STYLES.get(result.verdict, ""))


def page(result: Validation) -> dict[str, Any]:
    from ..case_pages import page_parts  # Matplotlib is slow to import

    return page_parts(result.cases)


def files(result: Validation) -> dict[str, Writer]:
    from ..case_pages import traces

    return traces(result.cases)
