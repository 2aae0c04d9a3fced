"""Some customers pay by direct debit: one collection is through, with a return, and the next one is waiting."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from functools import partial

from stdnum import iban

from billing.calculation.charges import TypedLine
from billing.services.charges import charge_free_text
from contracts.models import Contract, Mandate
from core.queries import the_utility
from core.services.settings import save_utility
from core.vat import VatClass
from payments.models import PaymentFile
from payments.services.sepa_booked import confirm_batch
from payments.services.sepa_files import collect, mark_sent
from payments.services.sepa_notices import add_mandate
from payments.services.sepa_returns import return_debit
from portal.demo import accounts, networks, roster
from portal.demo.dunning import post_letters
from portal.demo.story import Demo, Event

_CREDITOR_ID = "DE98ZZZ09999999999"
"""The Bundesbank keeps it for tests."""
_QUARTERLY_MONTHS = (2, 5, 8, 11)
_SERVICED = timedelta(days=17)
"""A bill of that age falls due within the coming week."""


def set_up(demo: Demo) -> None:
    utility = the_utility()
    utility.bic, utility.creditor_id = "MUSTDEM0XXX", _CREDITOR_ID
    save_utility(utility, by=None)


def events(demo: Demo) -> Iterator[Event]:
    if demo.is_new:
        month = next(day for day in map(demo.months_ago, range(2, 5)) if day.month in _QUARTERLY_MONTHS)
        yield Event(month.replace(day=8), partial(_collect, month.replace(day=8), demo))
        yield Event(month.replace(day=21), partial(_come_back, month.replace(day=21), demo))
        yield Event(demo.today - _SERVICED, partial(_bill_a_service, demo.today - _SERVICED, demo))


def _collect(day: date, demo: Demo) -> None:
    accounts.collect(day, demo)
    houses = Contract.objects.filter(
        supply_point__network__slug=networks.HILLSIDE,
        supply_point__category=roster.Category.HOUSE,
        instalments=Contract.Instalments.FOUR,
    )
    for contract in houses.select_related("customer").order_by("pk"):
        account = f"{contract.customer.number:0>18}"
        mandate = Mandate(
            customer=contract.customer,
            iban=f"DE{iban.calc_check_digits(f'DE00{account}')}{account}",
            signed_date=day - timedelta(days=30),
        )
        add_mandate(mandate, is_taken_over=True, today=day, by=demo.operator)
    mark_sent(collect(until=day.replace(day=20), today=day, by=demo.operator), today=day, by=demo.operator)


def _come_back(day: date, demo: Demo) -> None:
    batch = PaymentFile.objects.get().batches.get()
    confirm_batch(batch, day=batch.date, by=demo.operator)
    debit = batch.debits.latest("pk")
    return_debit(debit, day=day, reason_code="AC04", bank_cost=Decimal("3.00"), today=day, by=demo.operator)


def _bill_a_service(day: date, demo: Demo) -> None:
    line = TypedLine(label="Wartung der Übergabestation", price=Decimal(89), vat_class=VatClass.STANDARD)
    for mandate in Mandate.objects.filter(state=Mandate.State.ACTIVE).order_by("pk")[:2]:
        bill = charge_free_text(mandate.customer, lines=[line], day=day, today=day, by=demo.operator).bill
        assert bill
        post_letters([bill.letter.pk], demo)
