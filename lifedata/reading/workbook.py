"""From an xlsx workbook to the table on one of its sheets."""

import io
import re
import zipfile
import zlib
from typing import IO, Any

from ..errors import InputError
from . import limits
from .account import Account, listing, quote
from .cells import Grid, Table, as_cell, is_value
from .layout import find_table
from .vocabulary import is_known

_DAMAGED = "this is not an xlsx workbook, or it is damaged. Save it again as xlsx or CSV."
_FILLED_CELL = re.compile(rb' r="([A-Z]+)(\d+)"[^<>/]*>')
_ERROR_CELL = b' t="e"'


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def read_sheet(content: bytes, sheet: str | int | None, account: Account) -> Table:
    """The table on the sheet asked for, or on the only sheet that holds one."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    content = _prepared(content, account)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if sheet is None:
            shown = SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible
            names = [entry.name for entry in book.sheets_metadata if (entry.typ, entry.visible) == shown]
        else:
            names = [_named(book.sheet_names, str(sheet).strip(), account)]
        name, grid = _choose(book, names, account)
    except CalamineError:
        raise account.error(_DAMAGED) from None
    others = [quote(other) for other in book.sheet_names if other != name]
    account.notes.append(f"Format: xlsx, sheet {quote(name)}." + f" Not read: {listing(others)}." * bool(others))
    account.sheet = name if others else None
    return find_table(grid, account)


def _prepared(content: bytes, account: Account) -> bytes:
    """The workbook, once it is known to be within the limits. A sheet is laid out in memory only after this."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            limits.check_unpacked(sum(entry.file_size for entry in archive.infolist()), account)
            if "xl/workbook.xml" not in archive.namelist():
                raise account.error(_DAMAGED)
            has_errors = False
            for name in archive.namelist():
                if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                    with archive.open(name) as stream:
                        has_errors |= _inspect_sheet(stream, account)
            return _with_errors_as_text(archive) if has_errors else content
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, UnicodeError):
        raise account.error(_DAMAGED) from None


def _with_errors_as_text(archive: zipfile.ZipFile) -> bytes:
    """calamine returns #DIV/0! as an empty cell, which in a single column would pass for an empty row."""
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as changed:
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name)
            changed.writestr(name, part.replace(_ERROR_CELL, b' t="str"') if "worksheets/" in name else part)
    return copy.getvalue()


def _inspect_sheet(stream: IO[bytes], account: Account) -> bool:
    """Enforce the limits on a sheet, and tell whether any cell holds an error."""
    # One stray cell far from the rest costs as much memory as the whole rectangle that reaches it.
    height = width = 0
    has_errors, carried = False, b""
    while block := stream.read(1 << 20):
        block, carried = carried + block, block[-200:]
        has_errors |= _ERROR_CELL in block
        if cells := _FILLED_CELL.findall(block):
            height = max(height, int(cells[-1][1][:12]))
            for letters in {letters[:6] for letters, _ in cells}:
                width = max(width, sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1])))
            limits.check_shape(height, width, account)
    return has_errors


def _named(names: list[str], wanted: str, account: Account) -> str:
    for name in names:
        if name.strip().casefold() == wanted.casefold():
            return name
    if wanted.isdecimal() and len(wanted) < 9 and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    raise account.error(f"there is no sheet {quote(wanted)}. Give --sheet one of {listing(map(quote, names), 'or')}.")


def _grid(book: Any, name: str, height: int | None = None) -> Grid:
    values = book.get_sheet_by_name(name).to_python(skip_empty_area=False, nrows=height)
    return Grid([tuple(map(as_cell, row)) for row in values], range(1, len(values) + 1))


def _choose(book: Any, names: list[str], account: Account) -> tuple[str, Grid]:
    if len(names) > 1:
        promise = {name: _promise(_grid(book, name, 200)) for name in names}
        best = max(promise.values())
        names = [name for name in names if best and promise[name] == best]
    if not names:
        raise account.error("no visible sheet holds a table of numbers. Check the file, or name a sheet with --sheet.")
    if len(names) > 1:
        raise account.error(f"sheets {listing(map(quote, names))} all hold data. Choose one with --sheet.")
    return names[0], _grid(book, names[0])


def _promise(grid: Grid) -> int:
    """0 for a sheet without numbers, 1 for notes with a few, 2 for what may be the data."""
    with_numbers = [row for row in grid.rows if any(map(is_value, row))]
    if not with_numbers:
        return 0
    try:
        columns = find_table(grid, Account("")).columns
    except InputError:
        columns = []
    starts_with_number = any(is_value(next(filter(None, row))) for row in with_numbers)
    named = any(is_known(column.name) for column in columns)
    return 2 if named or len(with_numbers) > 5 or (starts_with_number and len(with_numbers) > 1) else 1
