"""Before every unit is counted as failed: does anything in the table say otherwise?"""

from . import vocabulary as known
from .cells import DATE, Column, is_value
from .choice import Choice
from .status import codes, is_coded
from .vocabulary import words

_WITHDRAWN = {"censored", "censoring", "suspended", "suspension", "suspensions", "runout"}
_ALL_FAILED = "If every unit failed, add --status none."


def check_all_failed(choice: Choice) -> None:
    """Ask, unless lifetimes without a status can only be failures."""
    account = choice.account
    for column in choice.table.columns:
        if _WITHDRAWN & set(words(column.name)) and known.names_time(column.name):
            raise account.error(
                f"{column} seems to hold the times of units still running. "
                f"Put all times in one column, with a status beside each. {_ALL_FAILED}"
            )
    for column in possible_statuses(choice):
        raise account.error(
            f"{column} holds {column.contents}, and may tell failed from still running. If so, add "
            f"--status {column.option} and --failed with the value that means failed. {_ALL_FAILED}"
        )
    for column in choice.free(_may_count_failures):
        raise account.error(
            f"{column} may count failures. If so, add --failures {column.option} with --exposure or --units. "
            f"{_ALL_FAILED}"
        )
    count = choice.columns.get("count")
    if count and "count" not in choice.given and known.names_units(count.name):
        raise account.error(
            f"{count} counts units, and no column says which of them failed. "
            f"Name one with --failures or --status. {_ALL_FAILED}"
        )


def possible_statuses(choice: Choice) -> list[Column]:
    """The free columns that might tell failed from running, though neither header nor words prove it."""
    return choice.free(_may_be_status)


def _is_explained(column: Column) -> bool:
    """Whether a column is plainly something else: remarks, groups, names or row numbers."""
    described = known.DESCRIPTIVE & set(words(column.name))
    return (
        bool(described) or known.names_group(column.name) or known.names_identifier(column.name) or column.counts_rows
    )


def _may_be_status(column: Column) -> bool:
    found, gaps = codes(column), "" in column.distinct
    said = known.FAILED_WORDS | known.RUNNING_WORDS
    if any(len(word) > 1 and word in said for value in found for word in (value, *value.split())):
        return True
    if known.hints_at_status(column.name) and any(column.cells):
        return gaps or bool(found and not column.numeric) or not known.names_time(column.name)
    if _is_explained(column):
        return False
    if is_coded(column) or ("f" in found and len(found) <= 4) or (len(found) == 1 and gaps):
        return True
    textual = not any(is_value(cell) or DATE.fullmatch(cell) for cell in column.distinct[:3])
    return textual and (len(found) == 2 or (len(found) == 3 and not column.unique))


def _may_count_failures(column: Column) -> bool:
    small = all(cell.isdigit() and len(cell) < 4 for cell in column.distinct)
    return small and "0" in column.distinct and not _is_explained(column) and not known.names_time(column.name)
