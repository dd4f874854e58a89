"""One reader for every command.

A source becomes rows (`files` with `delimited` or `workbook`; `memory`), the rows a table (`layout`, `body`), and
the table records (`roles`, `status`, `numbers`). `vocabulary` holds every word that is recognised.
"""

from .reader import read

__all__ = ["read"]
