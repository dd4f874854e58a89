"""How much the reader accepts. Each limit is checked before the work that it bounds."""

from .account import Account

BYTES = 200_000_000
UNPACKED_BYTES = 500_000_000
ROWS = 5_000_000
COLUMNS = 2_000
CELLS = 30_000_000


def check_bytes(size: int, account: Account) -> None:
    if size > BYTES:
        raise account.error(f"the file is over the limit of {BYTES:,} bytes. Remove the columns that aren't needed.")


def check_unpacked(size: int, account: Account) -> None:
    if size > UNPACKED_BYTES:
        raise account.error(
            f"the workbook unpacks to {size:,} bytes, over the limit of {UNPACKED_BYTES:,}. Save the sheet as CSV."
        )


def check_shape(rows: int, columns: int, account: Account) -> None:
    if rows > ROWS:
        raise account.error(f"{rows:,} rows are over the limit of {ROWS:,}. Merge equal rows, with a count column.")
    for what, size, limit in ("columns", columns, COLUMNS), ("cells", rows * columns, CELLS):
        if size > limit:
            raise account.error(
                f"{size:,} {what} are over the limit of {limit:,}. "
                "Keep one record a row, and remove stray cells and columns that aren't needed."
            )
