"""What bills, account entries and allocations mean for the ledger. Every posting has the customer on one side."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum

from billing.calculation.statement import Advance
from core.messages import Message, Refusal
from core.money import ZERO, cents, split
from core.values import replace
from core.vat import VatSum, net_of


class Ledger(StrEnum):
    """The other side of a posting. A chart of accounts gives it a number."""

    HEAT = "heat"
    CONNECTION = "connection"
    CONTRIBUTION = "contribution"
    FEES = "fees"
    GOODWILL = "goodwill"
    ADVANCES = "advances"
    BAD_DEBTS = "bad_debts"
    VAT = "vat"
    MONEY = "money"
    COSTS = "costs"
    INTEREST = "interest"
    SUBSIDIES = "subsidies"
    OPENING = "opening"


class Event(StrEnum):
    BILL = "bill"
    CANCELLATION = "cancellation"
    RECEIPT = "receipt"
    DEDUCTION = "deduction"
    WRITE_OFF = "write_off"
    PAYMENT = "payment"
    REFUND = "refund"
    COSTS = "costs"
    INTEREST = "interest"
    SUBSIDY = "subsidy"
    OPENING = "opening"
    REVERSAL = "reversal"


LEDGER_NAMES = {
    Ledger.HEAT: Message("Revenue from heat"),
    Ledger.CONNECTION: Message("Revenue from house connections"),
    Ledger.CONTRIBUTION: Message("Revenue from network contributions"),
    Ledger.FEES: Message("Revenue from fees and other services"),
    Ledger.GOODWILL: Message("Goodwill granted"),
    Ledger.ADVANCES: Message("Advances received"),
    Ledger.BAD_DEBTS: Message("Bad debts"),
    Ledger.VAT: Message("VAT owed"),
    Ledger.MONEY: Message("Money in transit"),
    Ledger.COSTS: Message("Costs of late payment"),
    Ledger.INTEREST: Message("Default interest"),
    Ledger.SUBSIDIES: Message("Subsidy passed on"),
    Ledger.OPENING: Message("Opening balance"),
}
EVENT_NAMES = {
    Event.BILL: Message("Bill"),
    Event.CANCELLATION: Message("Cancellation"),
    Event.RECEIPT: Message("Advance received"),
    Event.DEDUCTION: Message("Advance deducted"),
    Event.WRITE_OFF: Message("Written off"),
    Event.PAYMENT: Message("Payment"),
    Event.REFUND: Message("Refund"),
    Event.COSTS: Message("Costs of late payment"),
    Event.INTEREST: Message("Default interest"),
    Event.SUBSIDY: Message("Subsidy passed on"),
    Event.OPENING: Message("Opening balance"),
    Event.REVERSAL: Message("Reversal"),
}

_WITHOUT_VAT = {
    "payment": Ledger.MONEY,
    "refund": Ledger.MONEY,
    "costs": Ledger.COSTS,
    "interest": Ledger.INTEREST,
    "subsidy": Ledger.SUBSIDIES,
    "opening": Ledger.OPENING,
}
_BY_ALLOCATION = ("instalment", "replacement", "write_off")
"""Asking for an advance is no business transaction, and a write-off's VAT depends on the debt that it closes."""
_CLOSING = ("replacement", "reversal", "cancellation")
"""Credits that close a debt although nothing was received."""


@dataclass(frozen=True, kw_only=True)
class Posting:
    """Above zero, it is debited to the customer and credited to the ledger."""

    customer_id: int
    entry_id: int
    due_date: date | None = None
    date: date
    event: Event
    ledger: Ledger
    reference: str
    net: Decimal
    vat: Decimal = ZERO
    percent: Decimal | None = None
    """None outside VAT."""
    demand_id: int | None = None
    """The entry of the instalment or advance bill."""

    @property
    def gross(self) -> Decimal:
        return self.net + self.vat


@dataclass(frozen=True, kw_only=True)
class Sale:
    """The figures of a bill."""

    lines: Sequence[tuple[Ledger, Decimal, Decimal]]
    """Each line's kind of revenue, VAT rate and net amount."""
    vat_sums: Sequence[VatSum]
    advances: Sequence[Advance] = ()
    is_in_advance: bool = False


@dataclass(frozen=True, kw_only=True)
class Booked:
    """An entry of a customer's account."""

    id: int
    customer_id: int
    kind: str
    day: date
    due_date: date
    amount: Decimal
    number: str = ""
    """Of its own bill."""
    sale: Sale | None = None
    """For a cancellation, that of the cancelled bill."""
    reversed_kind: str | None = None
    vat_percent: Decimal | None = None
    is_taken_over: bool = False
    """A payment that earlier books hold already."""

    @property
    def reference(self) -> str:
        return self.number or f"K{self.id}"

    @property
    def is_demand(self) -> bool:
        """Whether it asks for an advance."""
        return self.kind == "instalment" or bool(self.kind == "bill" and self.sale and self.sale.is_in_advance)

    def parts_of(self, gross: Decimal) -> list[VatSum]:
        """Some of it by rate, in the way in which a bill deducts a part payment."""
        if self.vat_percent is not None:
            return [_within(gross, self.vat_percent)]
        sums = [one for one in self.sale.vat_sums if one.gross > 0] if self.sale and self.kind == "bill" else []
        if not sums:
            return [VatSum(Decimal(0), gross, ZERO)]
        shares = split(gross, [one.gross for one in sums], places=2)
        return [
            one if share == one.gross else _within(share, one.percent) for one, share in zip(sums, shares, strict=True)
        ]

    def posting(
        self, event: Event, ledger: Ledger, part: VatSum, *, day: date, demand_id: int | None = None
    ) -> Posting:
        return Posting(
            customer_id=self.customer_id,
            entry_id=self.id,
            date=day,
            event=event,
            ledger=ledger,
            reference=self.reference,
            net=part.net,
            vat=part.vat,
            percent=part.percent,
            due_date=self.due_date if event is Event.BILL else None,
            demand_id=demand_id,
        )


@dataclass(frozen=True)
class Settled:
    """An allocation to a debt. One below zero takes that back."""

    day: date
    credit_kind: str
    amount: Decimal
    is_taken_over: bool = False
    """Earlier books hold this money and its VAT already."""


def post_entry(entry: Booked) -> list[Posting]:
    kind = entry.reversed_kind if entry.kind == "reversal" and entry.reversed_kind else entry.kind
    if kind in _BY_ALLOCATION or entry.is_taken_over:
        return []
    if entry.sale and entry.kind in ("bill", "cancellation"):
        return [] if entry.sale.is_in_advance else [one for one in _post_sale(entry, entry.sale) if one.net or one.vat]
    if kind not in _WITHOUT_VAT:
        raise Refusal(
            "The journal has no rule for account entry %(number)s, which is of the kind “%(name)s”.",
            number=str(entry.id),
            name=kind,
        )
    posting = Posting(
        customer_id=entry.customer_id,
        entry_id=entry.id,
        date=entry.day,
        event=Event(entry.kind),
        ledger=_WITHOUT_VAT[kind],
        reference=entry.reference,
        net=entry.amount,
    )
    return [posting]


def post_write_off(debt: Booked, settled: Settled) -> list[Posting]:
    """Of a debt that is no demand. The VAT within it is corrected (UStG § 17(2) no. 1)."""
    sign = -1 if settled.amount > 0 else 1
    return [
        debt.posting(Event.WRITE_OFF, Ledger.BAD_DEBTS, _signed(part, sign), day=settled.day)
        for part in debt.parts_of(abs(settled.amount))
        if part.gross
    ]


def post_demand(demand: Booked, settled: Iterable[Settled], posted: Sequence[Posting]) -> list[Posting]:
    """What the demand's `posted` still lack, given all of its allocations.

    VAT on an advance arises when it is received (UStG § 13(1) no. 1a). Once a standing bill has deducted it, the VAT
    is owed on that bill: money that then goes back leaves an ordinary debt, and paying that is no new advance.
    """
    received, waived, deducted = (defaultdict[date, Decimal](Decimal) for _ in range(3))
    paid = taken = forgone = ZERO
    for one in settled:
        if one.is_taken_over and one.amount > 0:
            paid += one.amount
        elif one.credit_kind not in _CLOSING:
            (waived if one.credit_kind == "write_off" else received)[one.day] += one.amount
    missing: dict[tuple[date, Event, Decimal], VatSum] = {}

    def add(day: date, event: Event, part: VatSum) -> None:
        so_far = missing.get((day, event, part.percent), VatSum(part.percent, ZERO, ZERO))
        missing[day, event, part.percent] = replace(so_far, net=so_far.net + part.net, vat=so_far.vat + part.vat)

    for posting in posted:
        if posting.event is Event.DEDUCTION:
            deducted[posting.date] -= posting.gross
        else:
            add(posting.date, posting.event, VatSum(posting.percent or Decimal(0), -posting.net, -posting.vat))
    before = [(Event.RECEIPT, part) for part in demand.parts_of(paid)] if paid else []
    for day in sorted({*received, *waived, *deducted}):
        paid, taken, forgone = paid + received[day], taken + deducted[day], forgone + waived[day]
        # Dates that were entered out of order must not make an advance larger than its demand, or negative.
        held = min(max(paid, ZERO), demand.amount)
        lost = max(min(forgone, taken - held), ZERO)
        now = [(Event.RECEIPT, part) for part in demand.parts_of(max(held, taken))]
        now += [(Event.WRITE_OFF, _signed(part, -1)) for part in (demand.parts_of(lost) if lost else ())]
        for event, part in (*now, *((event, _signed(part, -1)) for event, part in before)):
            add(day, event, part)
        before = now
    return [
        demand.posting(
            event, Ledger.ADVANCES if event is Event.RECEIPT else Ledger.BAD_DEBTS, part, day=day, demand_id=demand.id
        )
        for (day, event, _), part in sorted(missing.items())
        if part.net or part.vat
    ]


def _post_sale(entry: Booked, sale: Sale) -> Iterator[Posting]:
    sign = -1 if entry.kind == "cancellation" else 1
    for whole in sale.vat_sums:
        nets: dict[Ledger, Decimal] = defaultdict(Decimal)
        for ledger, percent, net in sale.lines:
            if percent == whole.percent:
                nets[ledger] += net
        vats = {ledger: cents(net * whole.percent / 100) for ledger, net in nets.items()}
        # The bill rounds once for each rate. Its largest part takes the cent that rounding each part would miss.
        vats[max(nets, key=lambda ledger: abs(nets[ledger]))] += whole.vat - sum(vats.values())
        for ledger, net in nets.items():
            part = _signed(VatSum(whole.percent, net, vats[ledger]), sign)
            yield entry.posting(Event(entry.kind), ledger, part, day=entry.day)
    for advance in sale.advances:
        part = _signed(VatSum(advance.percent, advance.net, advance.vat), -sign)
        yield entry.posting(Event.DEDUCTION, Ledger.ADVANCES, part, day=entry.day, demand_id=advance.entry_id)


def _within(gross: Decimal, percent: Decimal) -> VatSum:
    net = cents(net_of(gross, percent))
    return VatSum(percent, net, gross - net)


def _signed(part: VatSum, sign: int) -> VatSum:
    return part if sign > 0 else VatSum(part.percent, -part.net, -part.vat)
