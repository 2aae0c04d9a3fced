"""From bytes to statements. The format is recognised by content."""

import re
from contextlib import suppress

from core.messages import Refusal
from core.parsing import DecimalMark, decode_text
from core.tables import read_tables, unzip
from core.tables.archive import is_zip
from core.tables.limits import check_file_size
from core.tables.workbook import is_workbook
from payments.statements.camt import MAX_TAGS, read_camt
from payments.statements.exports import read_export
from payments.statements.statement import Statement
from payments.statements.swift import read_mt940

MAX_TRANSACTIONS = 50_000

_PDF = b"%PDF"
_DECLARED_CODE_PAGE = re.compile(
    rb"""<\?xml[^>]{0,40}encoding=["']((?:iso|windows|cp|gb|shift|euc)[\w-]{0,20})["']""", re.IGNORECASE
)
_MT940 = re.compile(r"^:20:.*\n(?:.*\n){0,6}?:25:", re.MULTILINE)


def read_statements(data: bytes, *, decimal_mark: DecimalMark | None = None) -> list[Statement]:
    check_file_size(len(data))
    members = unzip(data) if is_zip(data) else {}
    if not members or is_workbook(members):
        members = {"": data}
    else:
        # Banks put the printed statement beside the data.
        members = {name: content for name, content in members.items() if not content.startswith(_PDF)}
    _check_size(list(members.values()))
    statements = []
    for name, content in sorted(members.items()):
        try:
            if name and is_zip(content):
                raise Refusal("A zip file within a zip file is not read. Unpack it first.")
            statements += _read(content, decimal_mark=decimal_mark)
        except Refusal as refusal:
            if not name:
                raise
            raise Refusal("%(place)s: %(problem)s", place=name[-80:], problem=refusal.message) from refusal
    if not statements:
        raise _no_statement()
    if sum(len(statement.transactions) for statement in statements) > MAX_TRANSACTIONS:
        raise _too_many()
    return statements


def _check_size(contents: list[bytes]) -> None:
    """Before any of them is parsed."""
    contents = [content for content in contents if not is_zip(content)]
    if sum(content.count(b"<") for content in contents) > MAX_TAGS:
        raise Refusal("The file has more than %(limit)s XML tags. Download a shorter period.", limit=MAX_TAGS)
    for mark in (b":20:", b":61:"):
        if sum(content.count(b"\n" + mark) + content.count(b"@@" + mark) for content in contents) > MAX_TRANSACTIONS:
            raise _too_many()


def _read(data: bytes, *, decimal_mark: DecimalMark | None) -> list[Statement]:
    if data.startswith(_PDF):
        raise _no_statement()
    if not is_zip(data) and not data.startswith(b"\xd0\xcf\x11\xe0"):
        text = _decoded(data).lstrip("\ufeff").rstrip("\x1a")
        if text.lstrip().startswith("<"):
            return read_camt(text)
        # Older banking programs write @@ for the end of a line.
        lines = re.sub(r"\r*\n|\r|@@" if "@@:25:" in text else r"\r*\n|\r", "\n", text.lstrip())
        if _MT940.search(lines[:10_000]):
            return read_mt940(lines)
    tables = read_tables(data)
    if sum(len(table.rows) for table in tables) > MAX_TRANSACTIONS + len(tables):
        raise _too_many()
    if statements := [one for table in tables for one in read_export(table, decimal_mark=decimal_mark)]:
        return statements
    raise _no_statement()


def _decoded(data: bytes) -> str:
    """A file that was saved again as UTF-8 keeps its old declaration, so that counts only second."""
    if declared := _DECLARED_CODE_PAGE.match(data):
        for encoding in ("utf-8", declared[1].decode()):
            with suppress(UnicodeError, LookupError):
                return data.decode(encoding)
    return decode_text(data)


def _no_statement() -> Refusal:
    return Refusal(
        "This is no bank statement that Vorlauf can read. Download it as camt (XML), as MT940, or as the CSV export "
        "of a Sparkasse or Volksbank."
    )


def _too_many() -> Refusal:
    return Refusal("The file has more than %(limit)s transactions. Download a shorter period.", limit=MAX_TRANSACTIONS)
