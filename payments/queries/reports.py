"""The reports that PostgreSQL adds up."""

from bisect import bisect_left
from collections import defaultdict
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import connection
from django.db.models import Q, Sum
from django.db.models.functions import Trunc
from django.utils.translation import gettext as _

from billing.calculation.statement import Purpose, Work
from billing.models import Entry
from billing.queries.network_heat import heat_balance
from core.i18n import say
from core.messages import Refusal
from core.money import ZERO, product, round_half_up, shortest
from core.periods import DAY, Period, add_months
from payments.books.journal import Event
from payments.books.tables import Row, Table
from payments.models import JournalLine
from tariffs.models import Network

MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
_AGE_LIMITS = (0, 30, 60, 90)

# Today's open amounts, with every allocation undone that had not taken effect by the day. One statement gives
# the sums, which have a count, and the listed items, so that the two agree while payments are booked.
_OPEN_ITEMS = """
    WITH later_entries AS NOT MATERIALIZED (
        SELECT id FROM billing_entry WHERE date > %(day)s
    ), later AS (
        SELECT id, debit_id, credit_id, amount FROM billing_allocation WHERE date > %(day)s
        UNION SELECT id, debit_id, credit_id, amount FROM billing_allocation WHERE debit_id IN (TABLE later_entries)
        UNION SELECT id, debit_id, credit_id, amount FROM billing_allocation WHERE credit_id IN (TABLE later_entries)
    ), undone AS (
        SELECT part.id, sum(part.amount) AS amount
        FROM later, LATERAL (VALUES (debit_id, amount), (credit_id, -amount)) AS part (id, amount) GROUP BY 1
    ), item AS (
        SELECT id, kind, due_date, open_amount AS amount FROM billing_entry entry
        WHERE open_amount <> 0 AND date <= %(day)s AND NOT EXISTS (SELECT FROM undone WHERE undone.id = entry.id)
        UNION ALL
        SELECT id, kind, due_date, open_amount + undone.amount FROM undone JOIN billing_entry USING (id)
        WHERE open_amount + undone.amount <> 0 AND date <= %(day)s
    ), listed AS (
        SELECT * FROM item ORDER BY amount < 0, due_date, id LIMIT %(limit)s
    )
    SELECT kind, due_date, sum(amount), count(*), NULL, NULL, NULL FROM item GROUP BY kind, due_date, amount < 0
    UNION ALL (
        SELECT listed.kind, listed.due_date, listed.amount, NULL, customer.number, customer.name, bill.number
        FROM listed
        JOIN billing_entry entry USING (id)
        JOIN contracts_customer customer ON customer.id = entry.customer_id
        LEFT JOIN billing_bill bill ON bill.id = entry.bill_id
        ORDER BY listed.amount < 0, listed.due_date, listed.id
    )
"""
_SALES = """
    FROM billing_bill bill
    JOIN billing_bill sold ON sold.id = coalesce(bill.cancels_id, bill.id)
    LEFT JOIN contracts_contract contract ON contract.id = bill.contract_id
    LEFT JOIN contracts_supplypoint point ON point.id = contract.supply_point_id
    LEFT JOIN tariffs_network network ON network.id = point.network_id
    {lines}
    WHERE bill.issue_date BETWEEN %(start)s AND %(end)s
        AND CASE WHEN sold.kind = 'connection'
            THEN coalesce(sold.statement_document #>> '{{work,purpose}}', '') <> ALL(%(in_advance)s) ELSE true END
"""
_BY_NETWORK = f"""
    SELECT network.name, sum(bill.kwh), sum(bill.net), sum(bill.vat), sum(bill.gross)
    {_SALES.format(lines="")} GROUP BY 1 ORDER BY 1
"""
_LINES = """
    CROSS JOIN jsonb_to_recordset(bill.statement_document -> 'lines') AS line (
        component text, label text, quantity numeric, quantity_unit text, net numeric,
        is_shortfall boolean, is_discount boolean
    )
"""
_BY_COMPONENT = f"""
    SELECT network.name,
        CASE line.component WHEN 'free_text' THEN %(free_text)s WHEN 'goodwill' THEN %(goodwill)s ELSE line.label END,
        line.is_shortfall IS TRUE,
        sum(line.quantity * CASE line.quantity_unit WHEN 'kWh' THEN 1 WHEN 'MWh' THEN 1000 END)
            FILTER (WHERE sold.kind = 'consumption' AND line.is_discount IS NOT TRUE AND line.component <> 'free_text'),
        sum(line.net)
    {_SALES.format(lines=_LINES)} GROUP BY 1, 2, 3 ORDER BY 1, 5 DESC, 2
"""


def open_items_by_age(day: date, *, limit: int | None = None) -> list[Table]:
    """The sums hold all items, even if only the first are listed."""
    kinds = {kind: str(label) for kind, label in Entry.Kind.choices}
    ages = [_("Not overdue"), _("1 to 30 days"), _("31 to 60 days"), _("61 to 90 days"), _("Over 90 days")]
    sums: dict[str, list[Decimal]] = defaultdict(lambda: [ZERO] * (len(ages) + 1))
    items: list[Row] = []
    unlisted, unlisted_sum = 0, ZERO
    for kind, due, amount, count, number, name, bill in _rows(_OPEN_ITEMS, day=day, limit=limit):
        overdue = max((day - due).days, 0) if amount > 0 else None
        if count:
            sums[kind][-1 if overdue is None else bisect_left(_AGE_LIMITS, overdue)] += amount
            unlisted, unlisted_sum = unlisted + count, unlisted_sum + amount
        else:
            items.append((number, name, f"{kinds[kind]} {bill or ''}".strip(), due, overdue or None, amount))
            unlisted, unlisted_sum = unlisted - 1, unlisted_sum - amount
    return [
        Table(
            title=_("By age, in €"),
            headings=[_("Kind"), *ages, _("Credit balances"), _("Total")],
            rows=[(label, *sums[kind], sum(sums[kind], ZERO)) for kind, label in kinds.items() if kind in sums],
            summed=range(1, len(ages) + 3),
        ),
        Table(
            title=_("Open items"),
            headings=[_("Customer number"), _("Customer"), _("Item"), _("Due on"), _("Days overdue"), _("Open in €")],
            rows=items,
            summed=[5],
            unlisted=unlisted,
            unlisted_sums={5: unlisted_sum},
        ),
    ]


def revenue(period: Period) -> list[Table]:
    """By the date of the bill. A bill in advance is no revenue."""
    values = {
        "start": period.start,
        "end": period.end,
        "in_advance": [purpose.value for purpose in Purpose if Work(purpose=purpose).is_in_advance],
        "free_text": _("Other services"),
        "goodwill": _("Goodwill granted"),
    }
    nowhere, shortfall = _("Without a heat contract"), _("%(name)s, shortfall against the minimum take")
    return [
        Table(
            title=_("By network"),
            headings=[_("Network"), _("Heat in kWh"), _("Net in €"), _("VAT in €"), _("Gross in €")],
            rows=[(name or nowhere, shortest(kwh), *money) for name, kwh, *money in _rows(_BY_NETWORK, **values)],
            summed=range(1, 5),
        ),
        Table(
            title=_("By component"),
            headings=[_("Network"), _("Component"), _("Charged on kWh"), _("Net in €")],
            rows=[
                (name or nowhere, shortfall % {"name": label} if is_short else label, kwh and shortest(kwh), net)
                for name, label, is_short, kwh, net in _rows(_BY_COMPONENT, **values)
            ],
            summed=[3],
        ),
    ]


def vat_by_period(period: Period, *, per: str) -> list[Table]:
    """From the journal. `per` is a key of `MONTHS_IN`."""
    causes = {
        _("On bills"): [Event.BILL, Event.CANCELLATION],
        _("On advances received"): [Event.RECEIPT],
        _("On advances deducted"): [Event.DEDUCTION],
        _("On write-offs"): [Event.WRITE_OFF],
    }
    parts = [Sum("vat", filter=Q(event__in=events), default=ZERO) for events in causes.values()]
    postings = JournalLine.objects.filter(date__range=(period.start, period.end), percent__isnull=False)
    grouped = postings.annotate(first=Trunc("date", per)).values("first", "percent")
    sums: Any = grouped.annotate(
        base=Sum("net"), **{f"part_{at}": part for at, part in enumerate(parts)}, owed=Sum("vat")
    )
    rows: list[Row] = []
    for row in sums.order_by("first", "-percent"):
        first, percent, *money = row.values()
        last = add_months(first, MONTHS_IN[per]) - DAY
        rows.append((max(first, period.start), min(last, period.end), shortest(percent), *money))
    headings = [_("From"), _("To"), _("Rate in per cent"), _("Taxable amount"), *causes, _("VAT owed")]
    return [Table(title=_("VAT in €"), headings=headings, rows=rows, summed=range(3, len(headings)))]


def network_losses(year: int) -> list[Table]:
    rows: list[Row] = []
    for network in Network.objects.order_by("name"):
        try:
            balance = heat_balance(network, year)
        except Refusal as refusal:
            rows.append((network.name, None, None, None, None, say(refusal)))
            continue
        fed, lost = balance.fed_in_mwh, balance.losses_mwh
        share = round_half_up(product(lost, 100, over=fed), 1) if fed and lost is not None else None
        note = _("The network has no feed-in meter.") if fed is None else ""
        rows.append((network.name, fed, balance.delivered_mwh, lost, share, note))
    headings = [_("Fed in, in MWh"), _("Delivered, in MWh"), _("Lost, in MWh"), _("Lost, in per cent"), _("Remark")]
    return [Table(title=_("Network losses"), headings=[_("Network"), *headings], rows=rows)]


def _rows(sql: str, **values: Any) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(sql, values)
        return list(cursor.fetchall())
