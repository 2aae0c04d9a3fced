"""What the earlier books left: opening balances, last year's use, and the last bills for the trial run."""

from collections import defaultdict
from decimal import Decimal

from billing.calculation.planning import year_to
from billing.models import Bill, Entry
from billing.services.ledger import settle_accounts
from contracts.models import EarlierUse
from core.bulk import insert_rows, new_row
from core.i18n import in_german
from core.messages import Message
from portal.models import OldBill
from portal.movein.takeover.batch import Batch, assign

TAKEN_OVER = Message("Taken over from the earlier books")


def take_old_bills(batch: Batch) -> None:
    """The use serves the first bills' comparison. With the bill's total, it also serves the trial run."""
    uses = {use.contract_id: use for use in EarlierUse.objects.all()}
    bills = {bill.use_id: bill for bill in OldBill.objects.all()}
    new_uses, new_bills = [], []
    for line, contract in batch.each_contract():
        if line["last_use"] is None or not line["billed_to"]:
            continue
        first_day = max(contract.start_date, line["last_from"] or year_to(line["billed_to"]).start)
        if first_day > line["billed_to"]:
            continue
        used = {"start_date": first_day, "end_date": line["billed_to"], "kwh": line["last_use"]}
        billed = {} if line["last_total"] is None else {"peak_kw": line["last_peak"], "gross": line["last_total"]}
        if contract.pk not in uses:
            new_uses.append(new_row(EarlierUse, contract_id=contract.pk, **used))
        use = uses.get(contract.pk) or new_uses[-1]
        if changes := assign(use, used):
            use.save(update_fields=changes)
        if use.pk not in bills:
            new_bills += [(use, billed)] if billed else []
        elif assign(bills[use.pk], billed) or changes:
            untried = {"result": OldBill.Result.UNTRIED, "calculated": None, "problem": None}
            OldBill.objects.filter(use=use).update(**billed, **untried)
            batch.changed["old_bills"] += 1
    insert_rows(new_uses)
    insert_rows(new_row(OldBill, use_id=use.pk, **billed) for use, billed in new_bills)
    batch.new["old_bills"] = len(new_bills)


def take_balances(batch: Batch) -> None:
    """A balance that was booked is never booked again. After its reversal, only another amount is."""
    standing: dict[tuple[int, int | None], Decimal] = {}
    reversed_amounts = set()
    openings = Entry.objects.filter(kind=Entry.Kind.OPENING)
    for customer, own, amount, reversal in openings.values_list("customer", "contract", "amount", "reversal"):
        if reversal:
            reversed_amounts.add((own, amount))
        else:
            standing[customer, own] = amount
    billed, text = set(Bill.objects.values_list("customer_id", flat=True)), in_german(TAKEN_OVER)
    entries, amounts = [], defaultdict[int, set[Decimal]](set)
    for line, contract in batch.each_contract():
        key, customer, amount = "credit" if line["credit"] else "balance", contract.customer_id, line["balance"]
        booked = standing.get((customer, contract.pk), standing.get((customer, None)))
        if amount is None or amount == (booked or 0):
            continue
        if booked is not None:
            again = Message("%(amount)s € has been booked, and stays. Reverse it to take another.", amount=booked)
            line.note(key, again)
        elif (contract.pk, amount) in reversed_amounts:
            line.note(key, Message("This balance has been booked and reversed, and is not booked again."))
        elif amount < 0 and customer in billed:
            line.problem(key, Message("An opening credit can only be booked before the customer's first bill."))
        else:
            if amount in amounts[customer]:
                line.note(key, Message("Another contract of this customer has the same balance. Both are booked."))
            amounts[customer].add(amount)
            entries.append(
                new_row(
                    Entry,
                    customer_id=customer,
                    contract_id=contract.pk,
                    kind=Entry.Kind.OPENING,
                    date=batch.choices.paid_to,
                    due_date=batch.choices.paid_to,
                    amount=amount,
                    text=text,
                    booked_by_id=batch.by_id,
                )
            )
            batch.sums["owed" if amount > 0 else "credit"] += abs(amount)
    batch.new["balances"] = len(entries)
    if not batch.is_dry:
        insert_rows(entries)
        settle_accounts(amounts, day=batch.today)
