"""The running plans, and the instalments received since the last bill, which Vorlauf's first bill deducts."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache

from billing.calculation.instalments import Plan, Schedule
from billing.calculation.parts import billing_year
from billing.models import Allocation, BilledPeriod, Entry, InstalmentPlan, TakenOverPayment
from billing.queries.plans import Planner, newest_plans
from billing.services.instalments import book_instalments_of
from contracts.models import Contract
from core.bulk import batches, insert_rows, new_row
from core.i18n import in_german
from core.messages import Message, Refusal
from core.money import ZERO
from core.periods import DAY, Period, month_of
from core.queries import the_utility
from core.values import replace
from core.working_days import next_working_day
from portal.movein.spreadsheet.advances import Advance, spread, vat_in, with_stated_vat
from portal.movein.spreadsheet.lines import Line
from portal.movein.takeover.batch import Batch, analyse
from portal.movein.takeover.old_books import TAKEN_OVER


def take_instalments(batch: Batch) -> None:
    concerned = [(line, one.pk) for line, one in batch.each_contract() if line["instalment"] or line["received"]]
    for part in batches(concerned):
        taker = _Taker(batch, [key for _, key in part])
        for line, key in part:
            contract = taker.planner.contracts[key]
            with line.checking("instalment"):
                taker.take_plan(line, contract)
            with line.checking("received"):
                taker.take_received(line, contract)
        taker.store()


class _Taker:
    def __init__(self, batch: Batch, ids: Sequence[int]) -> None:
        self.batch, self.paid_to, self.text = batch, batch.choices.paid_to, in_german(TAKEN_OVER)
        self.planner = Planner(ids, today=batch.today, earliest=batch.today)
        self.newest = newest_plans(ids)
        self.billed = set(BilledPeriod.objects.filter(contract__among=ids).values_list("contract_id", flat=True))
        entries = Entry.objects.filter(contract__among=ids).order_by()
        taken = entries.filter(taken_over__isnull=False, reversal=None)
        self.received = {key: -amount for key, amount in taken.values_list("contract_id", "amount")}
        self.booked: dict[int, list[Entry]] = defaultdict(list)
        for entry in entries.filter(kind=Entry.Kind.INSTALMENT).exclude(contract__among=self.received):
            self.booked[entry.contract_id or 0].append(entry)
        self.plans: list[InstalmentPlan] = []
        self.advances: dict[Contract, list[Advance]] = {}

    def take_plan(self, line: Line, contract: Contract) -> None:
        """The customer knows it already, so it has no notice."""
        if not line["instalment"] or (contract.end_date or date.max) <= self.paid_to:
            return
        if row := self.newest.get(contract.pk):
            if (row.amount, row.plan.schedule.per_year) == (line["instalment"], line["per_year"]):
                return
            if row.plan.reason != self.text:
                line.note("instalment", Message("The contract has a plan that was made in Vorlauf, which stays."))
                return
        first = max(self.paid_to + DAY, contract.first_day_to_bill)
        if contract.end_date and not self._days(line, contract, Period(first, max(first, contract.end_date))):
            return
        proposal = self.planner.agreed(contract, valid_from=first, per_year=line["per_year"], amount=line["instalment"])
        assert proposal.plan
        plan: Plan = replace(proposal.plan, reason=self.text)
        self.plans.append(
            InstalmentPlan.of(
                plan,
                contract_id=contract.pk,
                version_id=proposal.version_id,
                made_by_id=self.batch.by and self.batch.by.pk,
            )
        )
        if contract.instalments != line["per_year"]:
            Contract.objects.filter(pk=contract.pk).update(instalments=line["per_year"])
        (self.batch.changed if row else self.batch.new)["plans"] += 1

    def take_received(self, line: Line, contract: Contract) -> None:
        received, demands_arrears = line["received"], self.batch.choices.demands_arrears
        if contract.pk in self.received:
            if received not in (None, booked := self.received[contract.pk]):
                text = Message(
                    "%(amount)s € has been taken over, and stays. Book the rest as a payment.", amount=booked
                )
                line.note("received", text)
            return
        if contract.pk in self.billed:
            if received:
                line.note("received", Message("The contract has been billed in Vorlauf, so this is not booked."))
            return
        first, each = contract.first_day_to_bill, line["instalment"] or ZERO
        case = self.planner.cases[contract.pk]
        last = min(max(billing_year(case.terms, case.tariffs, first).end, self.paid_to), contract.end_date or date.max)
        days = self._days(line, contract, Period(first, max(first, last))) if each else []
        called_for = each * sum(day <= self.paid_to for day in days)
        if own := self.booked[contract.pk]:
            before = month_of(min(entry.supply_date or first for entry in own)).start
            days = [day for day in days if day < before]
            if received and first >= before:
                raise Refusal("This contract's instalments have been booked in Vorlauf. Enter their payments there.")
        advances = spread(
            received or ZERO,
            each=each,
            days=days or [first],
            paid_to=self.paid_to,
            demands_arrears=demands_arrears and bool(days),
            vat=case.vat,
        )
        with line.checking("received_rate" if line["received_vat"] is None else "received_vat"):
            if received:
                advances = with_stated_vat(
                    advances, percent=line["received_rate"], amount=line["received_vat"], vat=case.vat
                )
        if received is None and called_for:
            line.note("received", Message("No instalments are given as received, so the first bill deducts none."))
        elif (received or ZERO) < called_for:
            line.note("received", _shortfall(called_for - received, is_demanded=demands_arrears))
        if advances:
            self.advances[contract] = advances
            self.batch.new["advances"] += sum(bool(one.received) for one in advances)
            self.batch.sums["received"] += received
            self.batch.sums["vat"] += vat_in(advances)

    def store(self) -> None:
        insert_rows(self.plans)
        if not self.batch.is_dry:
            self._book_advances()
            analyse(Entry, Allocation, InstalmentPlan)
            book_instalments_of([row.contract_id for row in self.plans], today=self.batch.today)

    def _days(self, line: Line, contract: Contract, period: Period) -> list[date]:
        case = self.planner.cases[contract.pk]
        month = billing_year(case.terms, case.tariffs, period.start).start.month
        schedule = Schedule(
            valid_from=period.start, per_year=line["per_year"], due_day=self.planner.due_day, first_month=month
        )
        return list(_days_in(schedule, period))

    def _book_advances(self) -> None:
        state, debits, payments, pairs = the_utility().state, [], [], []
        days = {one.day for own in self.advances.values() for one in own}
        due = {day: next_working_day(day, state=state) for day in days}
        for contract, advances in self.advances.items():
            shared = {"customer_id": contract.customer_id, "contract_id": contract.pk, "booked_by_id": self.batch.by_id}
            total = sum((one.received for one in advances), ZERO)
            payment = new_row(
                Entry,
                kind=Entry.Kind.PAYMENT,
                date=self.paid_to,
                due_date=self.paid_to,
                amount=-total,
                open_amount=-total,
                text=self.text,
                **shared,
            )
            payments += [payment] if total else []
            for one in advances:
                debit = new_row(
                    Entry,
                    kind=Entry.Kind.INSTALMENT,
                    date=min(one.day, self.paid_to),
                    due_date=due[one.day],
                    amount=one.amount,
                    open_amount=one.amount,
                    supply_date=one.day,
                    vat_percent=one.percent,
                    **shared,
                )
                debits.append(debit)
                pairs += [(debit, payment, one.received)] if one.received else []
        insert_rows([*debits, *payments])
        analyse(Entry)
        insert_rows(new_row(TakenOverPayment, entry_id=payment.pk) for payment in payments)
        insert_rows(
            new_row(Allocation, debit_id=debit.pk, credit_id=payment.pk, amount=amount, date=self.paid_to)
            for debit, payment, amount in pairs
        )


@lru_cache(maxsize=256)
def _days_in(schedule: Schedule, period: Period) -> tuple[date, ...]:
    return tuple(schedule.days_in(period))


def _shortfall(amount: Decimal, *, is_demanded: bool) -> Message:
    if is_demanded:
        return Message("%(amount)s € less was received than the plan calls for. It is booked as owed.", amount=amount)
    return Message("%(amount)s € less was received than the plan calls for. The first bill settles it.", amount=amount)
