"""Importing a bank statement, and booking what is certain."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date
from typing import Any

from django.utils import timezone

from billing.services.ledger import lock_accounts
from core.bulk import insert_rows, without_garbage_collection
from core.messages import Refusal, to_json
from core.models import User
from core.roles import Role, service
from core.services.documents import Upload, store_document
from payments.models import Assignment, BankTransaction, StatementFile
from payments.models.statements import REPORTED
from payments.queries.statement_books import customers_concerned, load_books
from payments.queries.statement_clues import find_clues
from payments.queries.statements import ImportPlan, plan_import
from payments.services.statement_booking import Decided, carry_out, lock_statements
from payments.statements.clues import Clues
from payments.statements.duplicates import Sighting, Verdict
from payments.statements.matching import match_all
from payments.statements.statement import Transaction


@service(Role.OPERATOR)
def import_statement(
    upload: Upload, *, vouched_for: Collection[str] = (), today: date, by: User | None
) -> StatementFile | None:
    """None if it holds nothing new. `vouched_for` are accounts that the operator says are the utility's too."""
    lock_statements()
    with without_garbage_collection():
        plan = plan_import(upload.content, today=today)
        if not plan.new:
            return None
        if strange := [account for account in plan.strange_accounts if account not in vouched_for]:
            raise Refusal("Confirm that this account is the utility's: %(names)s.", names=strange)
        file = _store_file(upload, plan, by=by)
        rows = _store_transactions(file, plan)
        _replace_batches(plan, by=by)
        sure = [(row, one) for row, one in zip(rows, plan.transactions, strict=True) if not row.may_be_known]
        _book_what_is_certain(sure, today=today, by=by)
    return file


def _store_file(upload: Upload, plan: ImportPlan, *, by: User | None) -> StatementFile:
    document = store_document(name=upload.name, content=upload.content, content_type="application/octet-stream")
    days = [one.sighting.booking.line.date for one in plan.bookings]
    return StatementFile.objects.create(
        name=document.name,
        document=document,
        accounts=plan.accounts,
        first_date=min(days),
        last_date=max(days),
        new=len(plan.transactions),
        known=plan.known,
        pending=plan.pending,
        is_balanced=plan.is_balanced,
        findings=to_json(plan.findings),
        imported_by=by,
    )


def _store_transactions(file: StatementFile, plan: ImportPlan) -> list[BankTransaction]:
    return insert_rows(
        BankTransaction(
            file_id=file.pk,
            booking=number,
            **_seen_in(seen),
            may_be_known=verdict is Verdict.DOUBTFUL,
            is_waiting=True,
            **{name: getattr(transaction, name) for name in REPORTED},
        )
        for number, (seen, verdict) in enumerate((one.sighting, one.verdict) for one in plan.new)
        for transaction in seen.booking.transactions
    )


def _seen_in(seen: Sighting) -> dict[str, Any]:
    batch_amount = seen.booking.line.amount if seen.booking.details else None
    return {name: getattr(seen, name) for name in ("format", "account", "opening", "closing")} | {
        "batch_amount": batch_amount
    }


def _replace_batches(plan: ImportPlan, *, by: User | None) -> None:
    keys = [plan.stored[one.twin] for one in plan.new if one.verdict is Verdict.DETAILS and one.twin in plan.stored]
    Assignment.objects.filter(transaction__in=keys, undone_at=None).update(undone_at=timezone.now(), undone_by=by)
    insert_rows(Assignment(transaction_id=key, outcome=Assignment.Outcome.SPLIT, grounds=[]) for key in keys)
    BankTransaction.objects.filter(pk__in=keys).update(is_waiting=False)


def _book_what_is_certain(rows: Sequence[tuple[BankTransaction, Transaction]], *, today: date, by: User | None) -> None:
    """Day by day, so that a transfer finds the items that a return has opened again."""
    if not (transactions := [transaction for _, transaction in rows]):
        return
    clues = find_clues(transactions)
    lock_accounts(customers_concerned(transactions, clues))
    days: dict[date, list[tuple[BankTransaction, Transaction, Clues]]] = defaultdict(list)
    for (row, transaction), found in zip(rows, clues, strict=True):
        days[row.date].append((row, transaction, found))
    for day, lines in sorted(days.items()):
        books = load_books([one for _, one, _ in lines], [found for *_, found in lines])
        matches = match_all([(one, found) for _, one, found in lines], books)
        decisions = [
            Decided(row, match.suggestions[0].action, match.suggestions[0].grounds or [match.suggestions[0].title])
            for (row, *_), match in zip(lines, matches, strict=True)
            if match.is_certain
        ]
        carry_out(decisions, day=day, today=today, is_certain=True, by=by)
