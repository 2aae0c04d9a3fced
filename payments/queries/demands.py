"""The reminders that are due today, with their fees and interest. Proposal, preview and release all come here."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Max, QuerySet

from billing.calculation.charges import fees_of
from billing.calculation.due_dates import PaymentTerms
from billing.models import Bill, Entry
from billing.queries.letters import LEAST_DAYS_TO_PAY
from contracts.models import Contract, Customer
from contracts.queries.terms import load_terms
from contracts.rules.cost import terms_on
from core.messages import Message, Refusal
from core.money import ZERO
from core.queries import base_rates, the_utility, vat_table
from core.values import replace
from payments.dunning.demand import Claim, Demand
from payments.dunning.interruption import State
from payments.dunning.levels import Level, level_due
from payments.interest import FLAT_SUM, default_interest, margin_for
from payments.models import DunningLevel, DunningSettings, Interruption, RemindedDebt, Reminder
from payments.queries.arrears import Arrears, load_arrears, load_principals
from payments.queries.sepa_items import name_of
from tariffs.models import SheetVersion
from tariffs.pricing.figures import Figures
from tariffs.pricing.one_off import price_once, sheet_in_force
from tariffs.pricing.sheet import Purpose, Sheet
from tariffs.queries.sheets import versions_in_force

_BEAR_INTEREST = (Entry.Kind.BILL, Entry.Kind.INSTALMENT, Entry.Kind.OPENING)
"""Payment for a supply. Never interest (BGB § 289), and never costs."""

Key = tuple[int, int | None]
"""Customer and contract."""


@dataclass(frozen=True)
class DueReminder:
    customer: Customer
    contract: Contract | None
    demand: Demand
    problem: Message | None = None
    """Why the demand lacks its fee and interest."""


def proposals() -> QuerySet[Reminder]:
    return Reminder.objects.filter(letter=None)


def key_of(reminder: Reminder) -> Key:
    return reminder.customer_id, reminder.contract_id


def due_reminders(customer_ids: Iterable[int], *, today: date, with_charges: bool = True) -> dict[Key, DueReminder]:
    settings, levels = DunningSettings.current(), [row.level for row in DunningLevel.objects.all()]
    due = [
        (arrears, level)
        for arrears in load_arrears(customer_ids, today=today)
        if (level := level_due(list(arrears.items.values()), levels, minimum=settings.minimum, today=today))
    ]
    pricer, found = _Pricer([arrears for arrears, _ in due], settings, today), {}
    for arrears, level in due:
        demand, problem = pricer.bare(arrears, level), None
        try:
            demand = pricer.with_charges(arrears, demand) if with_charges else demand
        except Refusal as refusal:
            problem = refusal.message
        key = (arrears.customer.pk, arrears.contract.pk if arrears.contract else None)
        found[key] = DueReminder(arrears.customer, arrears.contract, demand, problem)
    return found


def _tariffs_of_connections(entries: Sequence[Entry]) -> dict[int, int]:
    """By entry. A bill for a house connection has no contract, but records the sheet of its quote."""
    loose = [entry for entry in entries if entry.kind == Entry.Kind.BILL and not entry.contract_id]
    bills = Bill.objects.filter(entries__in=loose, kind=Bill.Kind.CONNECTION).only("inputs_document")
    versions = {bill.pk: key for bill in bills for key in bill.inputs.version_ids}
    tariffs = dict(SheetVersion.objects.filter(pk__in=versions.values()).values_list("pk", "tariff"))
    return {entry.pk: tariffs[versions[entry.bill_id]] for entry in loose if entry.bill_id in versions}


class _Pricer:
    def __init__(self, all_arrears: Sequence[Arrears], settings: DunningSettings, today: date) -> None:
        self.settings, self.today = settings, today
        self.utility, self.rates, self.vat = the_utility(), base_rates(), vat_table()
        entries = [entry for arrears in all_arrears for entry in arrears.items]
        contracts = [arrears.contract.pk for arrears in all_arrears if arrears.contract]
        self.terms, self.principals = load_terms(contracts), load_principals(entries)
        self.ordered_under = _tariffs_of_connections(entries)
        supplied_under = {int(one.tariff) for terms in self.terms.values() for one in terms}
        self.versions = versions_in_force({*supplied_under, *self.ordered_under.values()})
        earlier = RemindedDebt.objects.filter(debt__in=entries)
        self.charged_to = dict(earlier.values_list("debt_id").annotate(Max("interest_end_date")))
        self.with_flat_sum = set(earlier.filter(has_flat_sum=True).values_list("debt_id", flat=True))
        interrupted = Interruption.objects.filter(contract__in=contracts, state=State.INTERRUPTED)
        self.interrupted = set(interrupted.values_list("contract_id", flat=True))

    def bare(self, arrears: Arrears, level: Level) -> Demand:
        claims = tuple(
            Claim(
                entry_id=entry.pk,
                name=name_of(entry),
                due=item.due,
                amount=entry.amount,
                open=item.open,
                is_principal=item.is_principal,
            )
            for entry, item in arrears.items.items()
        )
        threatens = level.threatens and any(one.is_principal for one in claims) and self._is_supplied(arrears.contract)
        days = max(self.settings.days_to_pay, LEAST_DAYS_TO_PAY if threatens else 0)
        terms = PaymentTerms(payment_days=days, postal_days=self.utility.postal_days, state=self.utility.state)
        return Demand(level=level, claims=claims, threatens=threatens, pay_by=terms.due_date(self.today))

    def with_charges(self, arrears: Arrears, demand: Demand) -> Demand:
        claims = tuple(
            self._charged(claim, arrears, demand.level) if entry.kind in _BEAR_INTEREST else claim
            for entry, claim in zip(arrears.items, demand.claims, strict=True)
        )
        # The flat sum is set off against the costs of recovery (BGB § 288(5)).
        is_covered = any(claim.flat_sum or claim.entry_id in self.with_flat_sum for claim in claims)
        has_fee = demand.level.charges_fee and not is_covered and any(claim.is_principal for claim in claims)
        return replace(demand, claims=claims, fee=self._fee(arrears) if has_fee else ZERO)

    def _charged(self, claim: Claim, arrears: Arrears, level: Level) -> Claim:
        is_consumer = arrears.customer.kind == Customer.Kind.CONSUMER
        owes_flat_sum = not is_consumer and claim.entry_id not in self.with_flat_sum
        if level.charges_fee and self.settings.charges_flat_sum and owes_flat_sum:
            claim = replace(claim, flat_sum=FLAT_SUM)
        if not level.charges_interest:
            return claim
        interest = default_interest(
            self.principals[claim.entry_id],
            due=claim.due,
            until=self.today,
            charged_to=self.charged_to.get(claim.entry_id),
            margin=margin_for(self._sheet(arrears.contract, claim.entry_id, claim.due), is_consumer=is_consumer),
            rates=self.rates,
        )
        return replace(claim, interest=interest) if interest.amount else claim

    def _is_supplied(self, contract: Contract | None) -> bool:
        if contract is None or contract.pk in self.interrupted:
            return False
        return (contract.end_date or self.today) >= self.today

    def _sheet(self, contract: Contract | None, entry_id: int, day: date) -> Sheet | None:
        tariff = int(terms_on(self.terms[contract.pk], day).tariff) if contract else self.ordered_under.get(entry_id)
        versions = self.versions[tariff] if tariff else []
        return next((version.sheet for version in reversed(versions) if version.valid_from <= day), None)

    def _fee(self, arrears: Arrears) -> Decimal:
        """Of several connection bills, the oldest one's sheet counts."""
        contract = arrears.contract
        sheet = next(filter(None, (self._sheet(contract, entry.pk, self.today) for entry in arrears.items)), None)
        fee = next((fee for fee in fees_of(sheet) if fee.key == Purpose.REMINDER), None) if sheet else None
        if not (sheet and fee):
            return ZERO
        figures = Figures(sheet_in_force([sheet], self.today), None, {})
        if contract:
            terms = terms_on(self.terms[contract.pk], self.today)
            figures = replace(figures, capacity_kw=terms.capacity_kw, options=terms.options)
        priced = price_once(fee.components, figures, day=self.today, vat=self.vat)
        if priced.gross != priced.net:
            raise Refusal(
                "The reminder fee of the price sheet “%(name)s” carries VAT, but damages carry none. "
                "Correct it in a new version.",
                name=sheet.name,
            )
        return priced.gross
