"""Which records failed. A code is trusted only where the header or the words settle it."""

import re

import numpy as np
from numpy.typing import NDArray

from .account import Account, listing, quote
from .cells import Column, Table
from .vocabulary import (
    FAILED_WORDS,
    FALSE,
    OTHER_CENSORING,
    RUNNING_WORDS,
    TRUE,
    is_missing,
    plain,
    status_sense,
)

MOST_CODES = 50  # a column with more different values is no status


def code(cell: str) -> str:
    """A status value without its spelling: "1.0" gives "1", and "Failed." gives "failed"."""
    if whole := re.fullmatch(r"\+?(-?\d{1,9})(?:[.,]0*)?", cell):
        return str(int(whole[1]))
    if re.fullmatch(r"-?\d*[.,]?\d+(?:[eE][-+]?\d+)?", cell):
        return f"{float(cell.replace(',', '.')):.15g}"
    return plain(cell) or cell


def codes(column: Column) -> set[str]:
    """The different values of a column, without the missing ones; empty if there are too many for a status."""
    if len(set(column.cells[:1000])) > MOST_CODES or len(column.distinct) > MOST_CODES:
        return set()
    return {code(cell) for cell in column.distinct if not is_missing(cell)}


def holds_status_words(column: Column) -> bool:
    """Whether the values say by themselves that this is the status. One letter alone does not."""
    found = codes(column)
    known = all(word in FAILED_WORDS | RUNNING_WORDS or OTHER_CENSORING.fullmatch(word) for word in found)
    telling = any(word.startswith(("fail", "cens", "susp")) for word in found)
    return known and (telling or bool(found & FAILED_WORDS and found & RUNNING_WORDS))


def is_coded(column: Column) -> bool:
    """Whether a column holds the small numbers or the truth values that a status is usually coded in."""
    found = codes(column)
    return bool(found) and (found <= {"-1", "0", "1", "2"} or found <= TRUE | FALSE)


def failing_codes(column: Column) -> set[str] | None:
    """The codes that mean failed, or None where that is not settled."""
    found, sense = codes(column), status_sense(column.name)
    if not found:
        return None
    if legend := re.findall(r"(\d)\s*[=:]\s*([^\W\d]+(?: [^\W\d]+)?)", column.name):
        meaning = {digit: plain(word) for digit, word in legend}
        failing = {digit for digit, word in meaning.items() if word in FAILED_WORDS}
        running = {digit for digit, word in meaning.items() if word in RUNNING_WORDS}
        if failing or running:
            rest = found - failing - running
            return None if len(rest) > 1 or (rest and failing and running) else failing or rest
        if not all(word in (TRUE if digit == "1" else FALSE) for digit, word in meaning.items()):
            return None
    if found == {"f"} and sense == "running":
        return found  # "failed" and "false" agree here
    if found == {"f"} and sense == "failed" and "event" not in plain(column.name):
        return None  # "failed", or "false"
    if found <= FAILED_WORDS | RUNNING_WORDS:
        return found & FAILED_WORDS
    if found <= {"0", "1"} and sense == "status":
        return {"1"}
    if found <= TRUE | FALSE | {"0", "1"} and sense in ("failed", "running"):
        return found & (TRUE | {"1"} if sense == "failed" else FALSE | {"0"})
    return None


def marks(column: Column, failing: set[str]) -> NDArray[np.bool_]:
    """For each record, whether its code is among the failing ones."""
    cells = {cell for cell in column.distinct if code(cell) in failing}
    return np.fromiter(map(cells.__contains__, column.cells), dtype=bool, count=len(column.cells))


def events(column: Column, failed: str | None, table: Table, account: Account) -> NDArray[np.bool_]:
    """For each record, whether it failed."""
    if len(column.distinct) > MOST_CODES:
        raise account.error(
            f"{column} holds {len(column.distinct):,} different values, too many for a status. "
            "Choose another with --status, or add --status none if every unit failed."
        )
    found = codes(column)
    # A column may tick the failures and leave the rest empty, but only --failed can say so.
    ticked = failed is not None and found == {code(failed)}
    for cell in column.distinct:
        if is_missing(cell) and not (ticked and not cell):
            cause = f"status is missing from {column}. Fill it in or remove the row."
            if not cell and len(found) == 1 and not found & RUNNING_WORDS and status_sense(column.name) != "running":
                cause += f" If an empty cell means still running, add --failed {_typed(column, min(found))}."
        elif OTHER_CENSORING.fullmatch(code(cell)) and code(cell) != code(failed or ""):
            cause = (
                f"{quote(cell)} in {column} marks left or interval censoring, and only right censoring is supported. "
                "Give such data as inspections (time, units, failures), or remove the row."
            )
        else:
            continue
        raise account.error(cause, table.numbers[column.cells.index(cell)])
    failing = _inferred(column, table, account) if failed is None else _given(column, failed, account)
    yes, no = (
        listing((quote(cell) for cell in column.distinct if (code(cell) in failing) == side), "or")
        for side in (True, False)
    )
    meanings = [f"{yes} means failed"] * bool(yes) + [f"{no} means still running"] * bool(no)
    account.notes.append(f"Status: {column}, where {' and '.join(meanings)}.")
    return marks(column, failing)


def _typed(column: Column, wanted: str) -> str:
    cell = next(cell for cell in column.distinct if code(cell) == wanted)
    return cell if re.fullmatch(r"[\w-]{1,40}", cell) else quote(cell)


def _inferred(column: Column, table: Table, account: Account) -> set[str]:
    found, failing = codes(column), failing_codes(column)
    if failing is None:
        odd = found - FAILED_WORDS - RUNNING_WORDS
        if len(odd) == 1 and len(found) > 2:
            index = next(n for n, cell in enumerate(column.cells) if code(cell) in odd)
            cause = f"I don't know the status {quote(column.cells[index])} in {column}. Correct it, or add --failed."
            raise account.error(cause, table.numbers[index])
        first, *others = (f"--failed {_typed(column, word)}" for word in sorted(found, reverse=True))
        raise account.error(
            f"{column} holds {column.contents}, and I can't tell which means failed. "
            f"Add {first} (or {listing(others, 'or', 4) or 'the value that would'}). "
            "If it is no status and every unit failed, add --status none."
        )
    if status_sense(column.name) == "status" and found <= {"0", "1"} and "=" not in column.name:
        account.warnings.append(
            f"In {column} I took 1 as failed and 0 as still running, as R and lifelines do. "
            "If 0 means failed, add --failed 0; --failed 1 confirms it."
        )
    return failing


def _given(column: Column, failed: str, account: Account) -> set[str]:
    found = codes(column)
    failing = {code(failed)} if code(failed) in found else {code(part.strip()) for part in failed.split(",")}
    for synonyms in TRUE | {"1"}, (FALSE - {"f"}) | {"0"}:
        if failing <= synonyms and not failing & found and found & synonyms:
            failing = found & synonyms
    if failing - found:
        # With no failure in the file the value can't occur; anything else is a slip of the keyboard.
        sides = [*found, *failing]
        by_code = len(found) == 1 and any(set(sides) <= kind for kind in ({"0", "1", "2"}, TRUE | FALSE))
        if not by_code and not (found <= RUNNING_WORDS and failing <= FAILED_WORDS):
            raise account.error(f"{column} holds {column.contents}, never {quote(failed)}. Give --failed one of those.")
    if failing <= FAILED_WORDS and (found - failing) & FAILED_WORDS:
        raise account.error(
            f"{column} holds {column.contents}, and more than one says failed. List them all, as in --failed A,B."
        )
    if len(found - failing) > 1 and not found - failing <= RUNNING_WORDS:
        rest = listing(quote(cell) for cell in column.distinct if code(cell) not in failing)
        account.warnings.append(
            f"In {column}, {rest} all count as still running. If several values mean failed, list them: --failed A,B."
        )
    return failing
