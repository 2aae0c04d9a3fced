"""Looking up the numbers, IBANs and names of transactions, for any number of them at once."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from django.db.models import Func, Q, QuerySet, TextField, Value
from django.db.models.functions import Upper
from django.db.models.lookups import In

from billing.models import Entry, InstalmentPlan
from contracts.models import Contract, Customer, Mandate
from core.values import replace
from payments.models import Posting, Refund
from payments.statements.clues import Clues, Directory, Target, mentioned_in
from payments.statements.names import words
from payments.statements.references import Kind, bill_key, number_key, plan_key
from payments.statements.statement import Transaction

_MANY = 1_000
"""For more numbers or names than this, it is quicker to load them all."""
_FEW_DEBTS = 3


def find_clues(transactions: Sequence[Transaction]) -> list[Clues]:
    if not transactions:
        return []
    mentioned = [mentioned_in(transaction) for transaction in transactions]
    numbers = list(_numbers({mention.key for mentions in mentioned for mention in mentions}))
    purged = set(Customer.objects.filter(purged_date__isnull=False).order_by().values_list("pk", flat=True))
    directory = Directory(
        numbers=[(key, target) for key, target in numbers if target.customer_id not in purged],
        ibans=_ibans({transaction.iban for transaction in transactions} - {""}),
        names=_names({word for transaction in transactions for word in words(transaction.name)}),
    )
    return [directory.clues(*pair) for pair in zip(transactions, mentioned, strict=True)]


def with_amount_clues(transactions: Sequence[Transaction], clues: Sequence[Clues]) -> list[Clues]:
    """Adds who owes just that amount, if few do. It is only ever a suggestion."""
    owed = Entry.objects.filter(open_amount__in={one.amount for one in transactions if one.amount > 0})
    debtors = defaultdict(set)
    for amount, customer in owed.exclude(open_amount=0).order_by().values_list("open_amount", "customer_id"):
        debtors[amount].add(customer)
    return [
        replace(found, by_amount=sorted(debtors[one.amount])) if len(debtors[one.amount]) <= _FEW_DEBTS else found
        for one, found in zip(transactions, clues, strict=True)
    ]


def _numbers(keys: Collection[str]) -> Iterator[tuple[str, Target]]:
    for key, number in _numbered(Customer.objects.all(), "number", keys).values_list("pk", "number"):
        yield number_key(number), Target(Kind.CUSTOMER, number, key)
    for key, number, customer in _numbered(Contract.objects.all(), "number", keys).values_list(
        "pk", "number", "customer"
    ):
        yield number_key(number), Target(Kind.CONTRACT, number, customer, key)
    for number, *owners in _numbered(Mandate.objects.all(), "reference", keys).values_list(
        "reference", "customer", "contract"
    ):
        yield number_key(number), Target(Kind.MANDATE, number, *owners)
    serials = defaultdict(list)
    for series, _, serial in (key.partition("-") for key in keys if "-" in key):
        serials[series].append(int(serial))
    plans = InstalmentPlan.objects.filter(pk__in=serials.pop("AP", []))
    for key, customer, contract in plans.values_list("pk", "contract__customer", "contract"):
        yield plan_key(key), Target(Kind.PLAN, InstalmentPlan(pk=key).number, customer, contract)
    named = [Q(bill__year=int(year), bill__serial__in=numbers) for year, numbers in serials.items()]
    bills = Entry.objects.filter(Q(pk=None) if not named else Q(*named, _connector=Q.OR), kind=Entry.Kind.BILL)
    for year, place, number, customer, of_contract, key, amount in bills.values_list(
        "bill__year", "bill__serial", "bill__number", "customer", "contract", "pk", "amount"
    ):
        yield bill_key(year, place), Target(Kind.BILL, number, customer, of_contract, key, amount)


def _numbered(records: QuerySet, column: str, keys: Collection[str]) -> QuerySet:
    if len(keys) > _MANY:
        return records.order_by()
    bare = Func(Upper(column), Value("[^A-Z0-9]"), Value(""), Value("g"), function="regexp_replace")
    key = Func(bare, Value("0"), function="ltrim", output_field=TextField())
    return records.order_by().filter(In(key, list(keys)))


def _ibans(ibans: Collection[str]) -> Iterator[tuple[str, int]]:
    for model in (Mandate, Refund):
        yield from model.objects.filter(iban__in=ibans).order_by().values_list("iban", "customer").distinct()
    earlier = Posting.objects.filter(assignment__undone_at=None, assignment__transaction__iban__in=ibans)
    standing = earlier.filter(entry__reversal=None, entry__customer__purged_date=None).order_by()
    yield from standing.values_list("assignment__transaction__iban", "entry__customer").distinct()


def _names(parts: Collection[str]) -> Iterator[tuple[str, int]]:
    if parts:
        found = Q() if len(parts) > _MANY else Q(search_text__regex="|".join(parts))
        yield from Customer.objects.filter(found, purged_date=None).order_by().values_list("name", "pk")
