"""The bills of an order, and its subsidy."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from billing.calculation.statement import Advance, Inputs, Purpose, Statement, Work
from billing.drafts import Draft
from billing.models import Bill, Entry
from billing.services.issuing import store_bills
from billing.services.ledger import reverse, settle_accounts, settle_named
from billing.services.payments import check_amount
from connections.calculation.costs import flat_line
from connections.calculation.states import Step
from connections.models import Order, OrderBill
from connections.queries.invoices import Invoice, having
from connections.queries.orders import Dossier, dossier_of
from connections.services.costings import reserve_credit
from connections.services.steps import open_for, write
from core.messages import Message, Refusal
from core.models import User
from core.money import ZERO, cents, split
from core.periods import Period
from core.queries import vat_table
from core.roles import Role, service
from core.values import replace
from tariffs.pricing.lines import Line, total


@service(Role.OPERATOR)
def bill_advance(order: Order, *, gross: Decimal, today: date, by: User | None) -> Bill:
    """On the connection cost. The contribution has a bill of its own."""
    dossier = _open_in_advance(order)
    assert dossier.basis
    assert dossier.quote
    check_amount(gross)
    costs = dossier.basis.costs
    advanced = sum((one.gross for one in having(dossier.invoices, Purpose.ADVANCE)), ZERO)
    if gross > (left := costs.cost.gross - dossier.contribution - advanced):
        raise Refusal("Only %(amount)s € of the connection cost is left to bill in advance.", amount=max(left, ZERO))
    label = f"Abschlag auf die Hausanschlusskosten laut Angebot {dossier.quote.number}"
    line = flat_line(label, cents(gross), like=costs.connection[0], is_gross=True, day=today, vat=vat_table())
    return issue(dossier, [line], Work(purpose=Purpose.ADVANCE), period=Period(today, today), today=today, by=by)


@service(Role.OPERATOR)
def bill_contribution(order: Order, *, today: date, by: User | None) -> Bill:
    dossier = _open_in_advance(order)
    assert dossier.basis
    if billed := having(dossier.invoices, Purpose.CONTRIBUTION):
        raise Refusal("The network contribution has been billed with bill %(number)s.", number=billed[0].number)
    if not dossier.contribution:
        raise Refusal("This order has no network contribution.")
    lines = dossier.basis.costs.contribution
    work = Work(purpose=Purpose.CONTRIBUTION, contribution_lines=len(lines))
    return issue(dossier, lines, work, period=Period(today, today), today=today, by=by)


@service(Role.OPERATOR)
def bill_finally(order: Order, *, today: date, by: User | None) -> Bill:
    """All of the measured work, less what was received in advance with its VAT (UStG § 14(5))."""
    dossier = open_for(Step.BILL_FINALLY, order)
    _check_no_final(dossier)
    order, built = dossier.order, dossier.measurement
    assert built
    assert built.completed_date
    if dossier.pending:
        raise Refusal("A newer measurement is still a draft. Confirm it first.")
    earlier = having(dossier.invoices, Purpose.CONTRIBUTION, Purpose.ADVANCE)
    builds_on = [one.number for one in earlier]
    if credit := built.job.credit:
        assert order.parent
        now = reserve_credit(dossier_of(order.parent))
        if replace(now, bill_number=credit.bill_number) != credit:
            raise Refusal("The bill for the reserve connection has changed since the quote, which credits it.")
        builds_on.append(now.bill_number)
    work = Work(purpose=Purpose.FINAL, contribution_lines=built.costs.contribution_lines, builds_on=tuple(builds_on))
    period = Period(min(order.construction_date or date.max, built.completed_date), built.completed_date)
    return issue(dossier, built.costs.cost.lines, work, period=period, settles=earlier, today=today, by=by)


@service(Role.OPERATOR)
def bill_abandoned(order: Order, *, label: str, net: Decimal, day: date, today: date, by: User | None) -> Bill:
    """For work that was done before the order was cancelled."""
    dossier = open_for(Step.BILL_ABANDONED, order)
    order, basis = dossier.order, dossier.basis
    if not (order.accepted_date and basis):
        raise Refusal("The quote was never accepted, so there is nothing to bill.")
    if dossier.invoices:
        raise Refusal(
            "The work has been billed with bill %(number)s. Cancel that first.", number=dossier.invoices[0].number
        )
    check_amount(net)
    if net > basis.costs.cost.net:
        raise Refusal("The whole order came to only %(amount)s € net.", amount=basis.costs.cost.net)
    if not order.accepted_date <= day <= today:
        raise Refusal("Give a day from %(start)s, when the quote was accepted, up to today.", start=order.accepted_date)
    line = flat_line(label, cents(net), like=basis.costs.cost.lines[-1], is_gross=False, day=day, vat=vat_table())
    return issue(dossier, [line], Work(purpose=Purpose.ABANDONED), period=Period(day, day), today=today, by=by)


def issue(
    dossier: Dossier,
    lines: Sequence[Line],
    work: Work,
    *,
    period: Period,
    settles: Sequence[Invoice] = (),
    extension: int = 0,
    today: date,
    by: User | None,
) -> Bill:
    order, priced = dossier.order, total(lines)
    assert order.customer
    assert dossier.quote
    unpaid = {one.entry_id: one.open for one in settles if one.open}
    statement = Statement(
        lines=priced.lines,
        vat_sums=priced.vat_sums,
        advances=tuple(advance for one in settles for advance in _received_on(one)),
        replaced=sum(unpaid.values(), ZERO),
        note=f"Auftrag {order.number}",
    )
    subsidy = order.subsidy_entry
    if subsidy:
        work = replace(work, subsidy=max(min(-subsidy.open_amount, statement.amount_due), ZERO))
    draft = Draft(
        kind=Bill.Kind.CONNECTION,
        customer=order.customer,
        period=period,
        statement=replace(statement, work=work),
        inputs=Inputs(given_lines=tuple(lines), version_ids=(dossier.quote.sheet_version_id,)),
        place=order.site,
        unpaid=unpaid,
    )
    (bill,) = store_bills([draft], today=today, by=by)
    OrderBill.objects.create(order=order, bill=bill, purpose=work.purpose.value, extension=extension)
    if subsidy:
        settle_named([subsidy.pk], [bill.entries.get(kind=Entry.Kind.BILL).pk], day=today)
    settle_accounts([order.customer.pk], day=today)
    return bill


def _received_on(invoice: Invoice) -> list[Advance]:
    """A bill that was paid in full is deducted as it was printed. A part payment is shared between its rates."""
    sums = [part for part in Bill.objects.get(pk=invoice.bill_id).statement.vat_sums if part.gross]
    advances = []
    for part, gross in zip(sums, split(invoice.received, [part.gross for part in sums], places=2), strict=True):
        advance = Advance.of_gross(gross, percent=part.percent, entry_id=invoice.entry_id, day=invoice.issue_date)
        if gross == part.gross:
            advance = replace(advance, net=part.net, vat=part.vat)
        if gross:
            advances.append(replace(advance, reference=invoice.number))
    return advances


def _open_in_advance(order: Order) -> Dossier:
    dossier = open_for(Step.BILL_IN_ADVANCE, order)
    _check_no_final(dossier)
    return dossier


def _check_no_final(dossier: Dossier) -> None:
    if dossier.final:
        raise Refusal("The final bill has been issued, as bill %(number)s.", number=dossier.final.number)


@service(Role.OPERATOR)
def apply_for_subsidy(order: Order, *, reference: str, by: User | None) -> None:
    order = _open_subsidy(order).order
    if order.subsidy_granted:
        raise Refusal("The subsidy has already been granted.")
    order.subsidy, order.subsidy_reference = Order.Subsidy.APPLIED, reference.strip()
    order.save()


@service(Role.OPERATOR)
def decide_subsidy(order: Order, *, granted: Decimal, today: date, by: User | None) -> None:
    """Zero for a refusal. A later decision takes the place of an earlier one."""
    dossier = _open_subsidy(order)
    order, expected = dossier.order, dossier.expected_subsidy
    assert order.customer_id
    if order.subsidy == Order.Subsidy.EXPECTED:
        raise Refusal("Record first that the subsidy has been applied for.")
    if not 0 <= granted <= expected or granted != cents(granted):
        raise Refusal("Give an amount from 0 to the expected %(amount)s €, in whole cents.", amount=expected)
    if order.subsidy != Order.Subsidy.APPLIED and granted == order.subsidy_granted:
        raise Refusal("This decision has already been recorded.")
    granted = cents(granted)
    take_subsidy_back(order, today=today, by=by)
    order.subsidy, order.subsidy_granted = Order.Subsidy.REFUSED, granted
    news = Message("The subsidy has not been granted. We can therefore not deduct it from your bill.")
    if granted:
        order.subsidy = Order.Subsidy.GRANTED if granted == expected else Order.Subsidy.CUT
        order.subsidy_entry = Entry.objects.create(
            customer_id=order.customer_id,
            kind=Entry.Kind.SUBSIDY,
            date=today,
            due_date=today,
            amount=-granted,
            text=f"Auftrag {order.number} {order.subsidy_reference}".strip(),
            booked_by=by,
        )
        settle_named([order.subsidy_entry.pk], [one.entry_id for one in reversed(dossier.invoices)], day=today)
        news = Message(
            "Of the expected subsidy of %(expected)s €, %(amount)s € has been granted. "
            "We have credited it to your account, where it lowers what you have to pay.",
            expected=expected,
            amount=granted,
        )
    order.save()
    settle_accounts([order.customer_id], day=today)
    left = Message("%(amount)s € is now open on the bills for this order.", amount=dossier_of(order).open_amount)
    title = Message("Subsidy for order %(number)s", number=order.number)
    write(order, title, news, *([left] if dossier.invoices else []), today=today)


def take_subsidy_back(order: Order, *, today: date, by: User | None) -> None:
    if order.subsidy_entry:
        reverse(order.subsidy_entry, day=today, text=f"Auftrag {order.number}", by=by)
    order.subsidy_entry, order.subsidy_granted = None, ZERO


def _open_subsidy(order: Order) -> Dossier:
    dossier = open_for(Step.SUBSIDY, order)
    if not dossier.expected_subsidy:
        raise Refusal("The quote for this order expects no subsidy.")
    return dossier
