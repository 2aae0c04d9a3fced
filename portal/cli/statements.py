"""`vorlauf read statement`: what an import would understand, before it looks for the customers."""

import argparse
from dataclasses import asdict

from core.parsing import DecimalMark
from payments.statements.files import read_statements
from payments.statements.statement import Statement, Transaction
from portal.cli.io import print_json, print_text


def show_statements(data: bytes, *, decimal_mark: DecimalMark | None, arguments: argparse.Namespace) -> None:
    statements = read_statements(data, decimal_mark=decimal_mark)
    if not arguments.json:
        print_text("\n\n".join(map(_as_text, statements)))
        return
    entries = [
        {**asdict(one), "text": one.text or one.posting_text, "currency": statement.currency}
        for statement in statements
        for one in statement.transactions
    ]
    warnings = [str(finding) for statement in statements for finding in statement.findings()]
    print_json({"entries": entries, "statements": list(map(_summary, statements)), "warnings": warnings})


def _summary(statement: Statement) -> dict[str, object]:
    return {
        "format": statement.format,
        "account": statement.account,
        "currency": statement.currency,
        "bookings": str(len(statement.bookings)),
        "pending": str(statement.pending),
        "sum": statement.total,
        "opening": statement.opening,
        "closing": statement.closing,
        "balanced": statement.is_balanced,
    }


def _as_text(statement: Statement) -> str:
    lines = [f"{statement.format}, account {statement.account}, {statement.currency}"]
    lines += map(_as_line, statement.transactions)
    lines.append(f"{'Sum':10}{statement.total:>16,f}  bookings: {len(statement.bookings)}")
    if statement.pending:
        lines.append(f"Skipped, as not booked yet: {statement.pending}")
    return "\n".join([*lines, *(f"Warning: {finding}" for finding in statement.findings())])


def _as_line(one: Transaction) -> str:
    returned = f"returned {one.return_reason}".strip() if one.is_return else ""
    parts = (returned, one.name, one.iban, one.text or one.posting_text, one.mandate_id and f"mandate {one.mandate_id}")
    described = "".join(letter for letter in " | ".join(filter(None, parts)) if letter.isprintable())
    return f"{one.date}{one.amount:>16,f}  {described}".rstrip()
