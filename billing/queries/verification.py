"""Holding what is stored against itself. Each check yields a sentence for every fault that it finds."""

from collections.abc import Iterator, Sequence

from django.db import connection
from django.db.models import Count, F, Max, Min, Q
from msgspec import ValidationError

from billing.calculation.consumption import price_inputs
from billing.calculation.statement import CALCULATION_VERSION
from billing.models import Bill, BilledPeriod, Entry, Letter, NumberSeries
from billing.queries.cases import load_heat_lines
from core.bulk import batches
from core.messages import Message, Refusal
from core.money import ZERO
from core.values import sha256_of
from tariffs.models import SheetVersion
from tariffs.queries.sheets import catalogue_of

BATCH_SIZE = 500


def faults() -> Iterator[Message]:
    for check in (bill_faults, purge_faults, number_faults, claim_faults, account_faults, document_faults):
        yield from check()


def bill_faults() -> Iterator[Message]:
    """Bills of the current calculation are recomputed; older ones have their sums and hashes checked."""
    ids = Bill.objects.order_by("pk").values_list("pk", flat=True)
    for batch in batches(ids, BATCH_SIZE):
        intact = []
        for bill in Bill.objects.filter(pk__in=batch).select_related("personal", "purged", "cancels").order_by("pk"):
            if fault := stored_fault(bill):
                yield Message("Bill %(number)s: %(cause)s", number=bill.number, cause=fault)
            elif bill.calculation_version == CALCULATION_VERSION and not bill.cancels:
                intact.append(bill)
        yield from _recomputed_faults(intact)


def stored_fault(bill: Bill) -> Message | None:
    """A purged bill is held against its mark. Without one, a missing recipient is a fault."""
    personal, mark = getattr(bill, "personal", None), getattr(bill, "purged", None)
    if (mark or bill).sha256 != bill.content_hash():
        return Message("It is not as it was issued.")
    if personal is None or (personal.document if mark else sha256_of(personal.document) != bill.recipient_sha256):
        return Message("Its recipient is not as it was issued.")
    try:
        statement = bill.statement
        mirror = bill.cancels.statement.mirrored(note=statement.note) if bill.cancels else statement
    except ValidationError:
        return Message("It cannot be read.")
    stored = (bill.kwh, bill.net, bill.vat, bill.deducted, bill.net, bill.number)
    lines, number = sum((line.net for line in statement.lines), ZERO), f"{bill.year}-{bill.serial:05}"
    if stored != (statement.kwh, statement.net, statement.vat, statement.deducted, lines, number):
        return Message("Its number or its totals do not match its content.")
    if (mirror.lines, mirror.vat_sums, mirror.advances) != (statement.lines, statement.vat_sums, statement.advances):
        return Message("It does not mirror the bill that it cancels.")
    return None


def _recomputed_faults(bills: Sequence[Bill]) -> Iterator[Message]:
    versions = SheetVersion.objects.filter(pk__in={key for bill in bills for key in bill.inputs.version_ids})
    catalogue = catalogue_of(versions)
    settlings = [bill.inputs.settling for bill in bills if bill.inputs.settling]
    heat_lines = load_heat_lines({key for settling in settlings for key in settling.earlier_bill_ids})
    for bill in bills:
        tariffs = {
            tariff: [sheet for sheet in sheets if catalogue.version_id(sheet) in bill.inputs.version_ids]
            for tariff, sheets in catalogue.tariffs.items()
        }
        try:
            priced = price_inputs(bill.inputs, tariffs, heat_lines)
        except (Refusal, LookupError):
            yield Message("Bill %(number)s cannot be recomputed from what it stores.", number=bill.number)
            continue
        amounts = [[line.net for line in one.lines] for one in (priced, bill.statement)]
        if amounts[0] != amounts[1] or priced.vat_sums != bill.statement.vat_sums:
            yield Message(
                "Bill %(number)s charges %(billed)s €, but its inputs give %(now)s €.",
                number=bill.number,
                billed=bill.gross,
                now=priced.gross,
            )


def purge_faults() -> Iterator[Message]:
    """A customer is purged whole: with every bill and every letter's PDF, and nobody else's."""
    marked, purged = Q(purged__isnull=False), Q(customer__purged_date__isnull=False)
    for number in Bill.objects.filter(marked ^ purged).values_list("number", flat=True):
        yield Message("Bill %(number)s and its customer have not been erased together.", number=number)
    erased = Q(document__purged_date__isnull=False)
    for key in Letter.objects.filter(erased ^ purged, document__isnull=False).values_list("pk", flat=True):
        yield Message("Letter %(number)s and its customer have not been erased together.", number=str(key))


def number_faults() -> Iterator[Message]:
    years = Bill.objects.order_by().values_list("year").annotate(Min("serial"), Max("serial"), Count("pk"))
    found = {year: (first, last, count) for year, first, last, count in years}
    expected = {
        series.year: (series.first, series.last, series.last - series.first + 1)
        for series in NumberSeries.objects.filter(last__gte=F("first"))
    }
    for year in sorted(found.keys() | expected.keys()):
        if found.get(year) != expected.get(year):
            yield Message("The bill numbers of %(year)s have a gap.", year=str(year))


def claim_faults() -> Iterator[Message]:
    standing = Bill.objects.filter(kind=Bill.Kind.CONSUMPTION, cancellation=None)
    matching = BilledPeriod.objects.filter(
        bill__in=standing, contract=F("bill__contract"), start_date=F("bill__start_date"), end_date=F("bill__end_date")
    )
    wrong = Bill.objects.filter(Q(pk__in=standing) | Q(claim__isnull=False)).exclude(pk__in=matching.values("bill"))
    for number in wrong.values_list("number", flat=True):
        yield Message("Bill %(number)s does not hold exactly the days that it covers.", number=number)


def account_faults() -> Iterator[Message]:
    booked = Entry.objects.filter(
        kind__in=[Entry.Kind.BILL, Entry.Kind.CANCELLATION], amount=F("bill__amount_due"), customer=F("bill__customer")
    )
    for number in Bill.objects.exclude(pk__in=booked.values("bill")).values_list("number", flat=True):
        yield Message("Bill %(number)s is not booked with its amount.", number=number)
    with connection.cursor() as cursor:
        cursor.execute(
            """
            SELECT DISTINCT customer.number
            FROM billing_entry entry
            JOIN contracts_customer customer ON customer.id = entry.customer_id
            LEFT JOIN billing_entry reversed ON reversed.id = entry.reverses_id
            LEFT JOIN (
                SELECT id, sum(amount) AS amount FROM (
                    SELECT debit_id AS id, amount FROM billing_allocation
                    UNION ALL SELECT credit_id, -amount FROM billing_allocation
                ) sides GROUP BY id
            ) allocated ON allocated.id = entry.id
            WHERE entry.open_amount <> entry.amount - COALESCE(allocated.amount, 0) OR reversed.amount <> -entry.amount
            """
        )
        for (number,) in cursor.fetchall():
            yield Message("The account of customer %(number)s does not add up.", number=number)


def document_faults() -> Iterator[Message]:
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT name FROM core_document WHERE purged_date IS NULL AND sha256 <> encode(sha256(content), 'hex')"
        )
        for (name,) in cursor.fetchall():
            yield Message("The file “%(name)s” is not as it was stored.", name=name)
