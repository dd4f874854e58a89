"""One reader for every command."""

import csv
from pathlib import Path
from typing import Any

from ..records import Counts, Inspections, Lifetimes, Origin, Records


def read(source: Any, **options: Any) -> Records:
    """Read a clean CSV whose header holds the column names of one kind of records."""
    with Path(source).open(newline="") as file:
        rows = list(csv.DictReader(file))
    columns: dict[str, Any] = {name: [row[name] for row in rows] for name in rows[0]}
    kind = Counts if "exposure" in columns else Inspections if "units" in columns else Lifetimes
    return kind(**columns, origin=Origin(str(source)))
