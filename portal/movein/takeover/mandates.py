"""Mandates keep their reference and date, so that no customer has to sign again."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from django.core.exceptions import ValidationError

from billing.models import InstalmentPlan, PreNotification
from contracts.models import Contract, Mandate
from contracts.models.mandates import check_bic
from contracts.queries.mandates import Mandates, creditor_id
from contracts.services.mandates import record_mandate
from core.bulk import insert_rows, new_row
from core.i18n import in_german
from core.messages import Message, Refusal
from core.queries import the_utility
from portal.movein.spreadsheet.lines import Line, share
from portal.movein.spreadsheet.reading import grouped
from portal.movein.takeover.batch import Batch, assign, given
from portal.movein.takeover.old_books import TAKEN_OVER
from portal.movein.takeover.values import MANDATE


def take_mandates(batch: Batch) -> None:
    lines = [line for line, _ in batch.each_contract() if line["reference"]]
    if not lines:
        return
    try:
        creditor = creditor_id()
    except Refusal as refusal:
        # The rest is still checked, so that one dry run names every problem.
        creditor = ""
        lines[0].problem("reference", refusal.message)
    taker = _Taker(batch, creditor)
    for group in grouped(lines, lambda line: line["reference"].upper()):
        share(group, [key for key in MANDATE if key != "reference"])
        with group[0].checking("reference"):
            taker.take(group)
    if creditor:
        insert_rows(taker.new)
        _mark_as_announced([batch.contracts[line] for line in lines], batch)


class _Taker:
    def __init__(self, batch: Batch, creditor: str) -> None:
        self.batch, self.creditor, self.creditor_name = batch, creditor, the_utility().name
        self.known = {one.reference.upper(): one for one in Mandate.objects.all()}
        self.standing = {(one.customer_id, one.contract_id) for one in self.known.values() if one.state != "ended"}
        self.contracts = Counter(Contract.objects.values_list("customer_id", flat=True))
        self.references: dict[int, set[str]] = defaultdict(set)
        for line, contract in batch.each_contract():
            self.references[contract.customer_id].add((line["reference"] or "").upper())
        self.new: list[Mandate] = []

    def take(self, group: Sequence[Line]) -> None:
        line, customer = group[0], self.batch.customers[group[0]]
        if other := next((one for one in group if self.batch.customers[one] is not customer), None):
            raise Refusal("%(place)s has this reference for another customer.", place=other.row.place)
        if known := self.known.get(line["reference"].upper()):
            self._update(known, line)
            return
        is_for_all = len(self.references[customer.pk]) == 1 and len(group) == self.contracts[customer.pk]
        if len(group) > 1 and not is_for_all:
            raise Refusal("A mandate is for one contract or for all of a customer's, and this one is for some.")
        contract = self.batch.contracts[line]
        mandate = new_row(
            Mandate,
            customer_id=customer.pk,
            contract_id=None if is_for_all and (customer.pk, contract.pk) not in self.standing else contract.pk,
            creditor_id=self.creditor,
            creditor_name=self.creditor_name,
            street=customer.street,
            postcode=customer.postcode,
            town=customer.town,
            country=customer.country,
            **{"holder": customer.name} | given(line, MANDATE),
        )
        try:
            check_bic(mandate.iban, mandate.bic)
        except ValidationError as error:
            line.problem("bic", Message("%(name)s", name=" ".join(error.messages)))
        if mandate.last_day < self.batch.today:
            text = Message("A mandate lapses after 36 months without a debit. Give the day of its last debit.")
            line.problem("last_debit", text)
        if line.is_faulty:
            return
        if (customer.pk, mandate.contract_id) in self.standing:
            record_mandate(mandate, today=self.batch.today, by=self.batch.by)
            line.note("reference", Message("It takes the place of the mandate that is in use."))
        else:
            self.new.append(mandate)
        self.batch.new["mandates"] += 1

    def _update(self, mandate: Mandate, line: Line) -> None:
        signed = (self.batch.customers[line].pk, line["iban"], line["mandate_date"])
        if (mandate.customer_id, mandate.iban, mandate.signed_date) != signed:
            raise Refusal(
                "A mandate with this reference has another customer, account or date. What was signed never changes."
            )
        values = given(line, {"holder": "holder", "bic": "bic", "last_debit": "earlier_use_date"})
        if names := assign(mandate, values):
            mandate.save(update_fields=names)
            self.batch.changed["mandates"] += 1


def _mark_as_announced(contracts: Sequence[Contract], batch: Batch) -> None:
    """The instalments were collected under these mandates before, so they need no new pre-notification."""
    customers = {contract.pk: contract.customer_id for contract in contracts}
    mandates = Mandates(set(customers.values()))
    plans = InstalmentPlan.objects.filter(
        contract__among=customers, document__reason=in_german(TAKEN_OVER), pre_notifications=None
    )
    insert_rows(
        new_row(PreNotification, mandate_id=mandate.pk, plan_id=plan, date=batch.today, first_date=batch.today)
        for plan, contract in plans.values_list("pk", "contract_id")
        if (mandate := mandates.usable(customers[contract], contract, day=batch.today))
    )
