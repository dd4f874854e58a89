"""Which rows below the header are records. Every row left out is named in a note."""

import math
import re
from collections import defaultdict

from . import limits
from .account import Account, quote
from .cells import Column, Grid, Row, Table, is_value
from .numbers import readings
from .vocabulary import SUMMARIES, TOTALS, plain

_SUMMARY_WORD = re.compile(rf"\b(?:{'|'.join(sorted(TOTALS | SUMMARIES))})\b", re.IGNORECASE)
_FOOTNOTE = re.compile(r"(?:sources?|notes?|quelle|legend|exported|generated)\b|end of |\(\d+ rows?|[*©] ?\D", re.I)
_MOST_SUMMARIES = 200  # each is checked against the rows above it


def is_rule(row: Row) -> bool:
    """Whether a row is a drawn line or a code fence."""
    return bool(re.fullmatch(r"[-=_+:| ]*[-=_]{3}[-=_+:| ]*|```\w*", "".join(row)[:500]))


def tabulate(grid: Grid, names: Row, account: Account) -> Table:
    """The records among the rows of a grid, as columns under these names."""
    width = len(names)
    limits.check_shape(len(grid.rows), width, account)
    numeric = _numeric_columns(grid.rows, width)
    key = numeric[0] if numeric else 0
    end = _end(grid.rows)
    skipped: dict[str, list[int]] = defaultdict(list)
    rows: list[Row] = []
    numbers: list[int] = []
    since = summaries = 0
    for index, (row, number) in enumerate(zip(grid.rows[:end], grid.numbers, strict=False)):
        ordinary = len(row) == width and row[key][:1].isdigit() and row[0]
        if not ordinary or (key and _SUMMARY_WORD.search(row[0])):
            if why := _reason_to_skip(row, names):
                skipped[why].append(number)
                continue
            label = _summary_label(row)
            if label and summaries < _MOST_SUMMARIES and _is_summary(row, label, numeric, rows, since):
                skipped[f"{quote(label)} sums up other rows"].append(number)
                since, summaries = len(rows), summaries + 1
                continue
            if label and TOTALS & set(plain(label).split()) and (index == end - 1 or plain(label) in TOTALS):
                raise account.error(
                    f"{quote(label)} looks like a total, but the rows above don't add up to it. "
                    "Remove the row, or rename it if it is a record.",
                    number,
                )
            row = _fitted(row, width, grid, number, account)
        rows.append(row)
        numbers.append(number)
    for row, number in zip(grid.rows[end:], grid.numbers[end:], strict=True):
        if any(row) and not is_rule(row):
            skipped[f"text below the table, {quote(' '.join(filter(None, row)))}"].append(number)
    if not rows:
        raise account.error("there is no record below the header. Give a table with one record a row.")
    for why, where in list(skipped.items())[:9]:
        account.skipped(where, why)
    account.skipped(sorted(n for where in list(skipped.values())[9:] for n in where), "more that hold no record")
    columns = [Column(n + 1, name, [row[n] for row in rows]) for n, name in enumerate(names)]
    return Table([column for column in columns if column.name or any(column.cells)], numbers, grid.separator)


def _numeric_columns(rows: list[Row], width: int) -> list[int]:
    sample = [row for row in rows[:100] if any(row)]
    return [n for n in range(width) if 2 * sum(n < len(row) and is_value(row[n]) for row in sample) >= len(sample)]


def _end(rows: list[Row]) -> int:
    """The index past the last row that is not blank or a footnote."""
    end = len(rows)
    for index in reversed(range(len(rows))):
        cells = list(filter(None, rows[index]))
        if not cells or is_rule(rows[index]):
            end -= end == index + 1
        elif _FOOTNOTE.match(cells[0]) and (len(cells) == 1 or cells[0].endswith(":")):
            end = index
        elif any(map(is_value, cells)) or re.search(r"\d", cells[0][:12]) or len(" ".join(cells).split()) < 3:
            break
        elif index and not any(rows[index - 1]):
            end = index  # sentences that an empty row sets apart
    return end


def _reason_to_skip(row: Row, names: Row) -> str | None:
    if not any(row):
        return "empty"
    if is_rule(row):
        return "a drawn line"
    if any(names) and [plain(cell) for cell in row if cell] == [plain(name) for name in names if name]:
        return "the header again"
    if row[0].partition(" ")[0] == "#" and (len(row) != len(names) or not any(map(is_value, row))):
        return "a comment"
    return None


def _summary_label(row: Row) -> str | None:
    label = next(filter(None, row))
    found = plain(label[:100]).split()
    return label if found and (TOTALS & {found[0], found[-1]} or " ".join(found) in SUMMARIES) else None


def _is_summary(row: Row, label: str, numeric: list[int], above: list[Row], since: int) -> bool:
    """Whether a row with a label such as "Total" is no record: the label stands in for a number, or the sums hold."""
    if row.index(label) in numeric and not any(map(is_value, label.split())):
        return True
    if row.index(label) in numeric:
        return label.split()[0].endswith(":") or plain(label.split()[0]) in TOTALS
    stated = {n: values for n in numeric if n < len(row) and (values := readings(row[n]))}
    agreeing = [
        [n for n, values in stated.items() if _adds_up(values, [earlier[n] for earlier in block], label)]
        for block in (above[since:], above)
        if len(block) > 1 or (block and TOTALS & set(plain(label).split()))
    ]
    # A sum of zeros, or one column among several, could agree by chance.
    return any(
        len(columns) >= min(2, len(stated)) and any(any(stated[n]) for n in columns) for columns in agreeing
    ) or (plain(label) in TOTALS and any(max(stated[n]) > 1 for columns in agreeing for n in columns))


def _adds_up(stated: list[float], cells: list[str], label: str) -> bool:
    values = [found for cell in cells if (found := readings(cell))]
    sums = [sum(found[which] for found in values) for which in (0, -1)]
    if plain(label) in ("mean", "average", "avg", "mittelwert"):
        sums = [total / len(cells) for total in sums]
    return any(math.isclose(value, total, rel_tol=5e-3) for value in stated for total in sums)


def _fitted(row: Row, width: int, grid: Grid, number: int, account: Account) -> Row:
    if any(row[width:]) or (grid.aligned and len(row) < width):
        advice = 'Put a value that holds a comma in quotes ("1,234").' if grid.separator == "," else ""
        raise account.error(
            f"this row has {len(row)} cell{'s' * (len(row) != 1)} and the table has {width} "
            f"column{'s' * (width != 1)}. {advice or 'Give every row one value for each column.'}",
            number,
        )
    return row[:width] + ("",) * (width - len(row))
