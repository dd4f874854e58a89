"""The account of a reading that the user gets back: notes, warnings, and errors that name the place."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from ..errors import InputError
from ..records import Origin


@dataclass
class Account:
    """What has been found out so far about one source."""

    source: str
    sheet: str | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def error(self, cause: str, row: int | None = None) -> InputError:
        sheet = "" if self.sheet is None else f", sheet {quote(self.sheet)}"
        return InputError(f"{self.source}{sheet}{'' if row is None else f', row {row}'}: {cause}")

    def skipped(self, rows: list[int], why: str) -> None:
        if rows:
            self.notes.append(f"Skipped row{'s' * (len(rows) > 1)} {listing(map(str, rows))}: {why}.")

    @property
    def origin(self) -> Origin:
        return Origin(self.source, tuple(self.notes), tuple(self.warnings))


def quote(text: str) -> str:
    """A cell or a name as a message shows it: short, on one line, and free of control characters."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text[:60])
    return f'"{shown}{"…" * (len(text) > 60)}"'


def listing(items: Iterable[str], last: str = "and", most: int = 8) -> str:
    """The items as "a, b and c", cut short if there are many."""
    shown = list(items)
    if len(shown) > most:
        shown = [*shown[: most - 1], f"{len(shown) - most + 1:,} more"]
    return f"{', '.join(shown[:-1])} {last} {shown[-1]}" if len(shown) > 1 else "".join(shown)
