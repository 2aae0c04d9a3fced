"""What the reader takes. Each limit is checked before the work that it guards against."""

from core.messages import Refusal

MEGABYTE = 1024 * 1024
MAX_FILE_BYTES = 20 * MEGABYTE
MAX_UNZIPPED_BYTES = 50 * MEGABYTE
MAX_ZIP_MEMBERS = 1_000
MAX_ROWS = 200_000
MAX_CELLS = 2_000_000


def check_file_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise Refusal("The file is larger than %(limit)s MB. Split it.", limit=MAX_FILE_BYTES // MEGABYTE)


def check_table_size(*, rows: int, cells: int) -> None:
    if rows > MAX_ROWS:
        raise Refusal("The table has more than %(limit)s rows. Split it.", limit=MAX_ROWS)
    if cells > MAX_CELLS:
        raise Refusal("The table has more than %(limit)s cells. Split it.", limit=MAX_CELLS)
