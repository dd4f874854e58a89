"""The columns of a table while roles are handed out: those the options name, and those still free."""

from collections.abc import Callable, Mapping

from ..errors import InputError
from .account import Account, listing, quote
from .cells import Column, Table
from .vocabulary import plain

_OPTIONAL = ("status", "count", "group")


class Choice:
    """Roles, named as their options are, and the column that each has got."""

    def __init__(self, table: Table, options: Mapping[str, str | int], account: Account) -> None:
        self.table, self.account = table, account
        self.columns: dict[str, Column] = {}
        self.given = set(options)
        for role, wanted in options.items():
            column = self._find(role, wanted)
            for other, taken in self.columns.items():
                if taken is column:
                    raise account.error(f"--{other} and --{role} both name {column}. Give each its own.")
            if column:
                self.columns[role] = column

    def free(self, test: Callable[[Column], object] = bool) -> list[Column]:
        """The columns without a role that pass a test."""
        return [column for column in self.table.columns if column not in self.columns.values() and test(column)]

    def candidates(self, role: str, named: Callable[[str], bool]) -> list[Column]:
        """The column given for a role, or else the free columns of numbers whose header fits it."""
        if role in self.columns:
            return [self.columns[role]]
        return self.free(lambda column: named(column.name) and (column.numeric or plain(column.name) == role))

    def take(self, role: str, candidates: list[Column]) -> None:
        """Give a role to the only candidate, or the only one named after the role; otherwise ask."""
        exact = [column for column in candidates if plain(column.name) == role]
        if len(exact or candidates) != 1:
            raise self.which(role, exact or candidates)
        self.columns[role] = (exact or candidates)[0]

    def which(self, role: str, candidates: list[Column]) -> InputError:
        """The error that asks for the column of a role."""
        if not candidates:
            return self.account.error(f"I find no column for {role} among {self.overview}. Name it with --{role}.")
        same = len({column.option for column in candidates}) < len(candidates)
        options = listing((f"--{role} {column.position if same else column.option}" for column in candidates), "or")
        pair = self.table.separator == "," and [column.name for column in self.table.columns] == ["", ""]
        comma = ' If the comma is a decimal mark, add --decimal ",".' * pair
        return self.account.error(
            f"I can't tell which column holds the {role}, of {self.overview}. Add {options}.{comma}"
        )

    @property
    def overview(self) -> str:
        return listing(
            (f"{c.position} {quote(c.name) if c.name else f'(from {quote(c.cells[0])})'}" for c in self.table.columns),
            most=12,
        )

    def _find(self, role: str, wanted: str | int) -> Column | None:
        text, columns = str(wanted).strip(), self.table.columns
        found = (
            [column for column in columns if str(column.position) == text]
            or [column for column in columns if column.name == text and isinstance(wanted, str)]
            or [column for column in columns if plain(text) and plain(column.name) == plain(text) and text[0] != "-"]
        )
        if len(found) > 1:
            raise self.which(role, found)
        if not found and not (role in _OPTIONAL and text.casefold() == "none"):
            raise self.account.error(
                f"there is no column {quote(text)}. Give --{role} a name or a number from {self.overview}."
            )
        return found[0] if found else None
