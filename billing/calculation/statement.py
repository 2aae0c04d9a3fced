"""All that a bill says, and all that it was computed from. Issued bills store these, so fields are only ever added."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import lru_cache
from typing import Self

from billing.calculation.information import Information
from billing.calculation.instalments import Plan
from contracts.metering.consumption import MeterUse
from core.money import ZERO, cents
from core.parties import Address
from core.values import Value, replace
from core.vat import VatSum, net_of
from tariffs.pricing.lines import Line, Priced
from tariffs.pricing.sheet import KWH
from tariffs.pricing.supply import Supply

CALCULATION_VERSION = 1
"""Goes up whenever the same inputs would give another bill."""


@lru_cache(maxsize=8192)
def _net_and_vat(gross: str, percent: str) -> tuple[Decimal, Decimal]:
    """From texts, since hashing a new `Decimal` takes longer than the cache saves."""
    net = cents(net_of(Decimal(gross), Decimal(percent)))
    return net, Decimal(gross) - net


class Advance(Value, frozen=True, kw_only=True, array_like=True):
    """What was received on one instalment or advance invoice, and is deducted (UStG § 14(5))."""

    entry_id: int
    day: date
    percent: Decimal
    net: Decimal
    vat: Decimal
    reference: str = ""

    @classmethod
    def of_gross(cls, gross: Decimal, *, percent: Decimal, entry_id: int, day: date) -> Self:
        net, vat = _net_and_vat(str(gross), str(percent))
        return cls(entry_id=entry_id, day=day, percent=percent, net=net, vat=vat)

    @property
    def gross(self) -> Decimal:
        return self.net + self.vat


class TermsShown(Value, frozen=True, kw_only=True):
    start: date
    tariff: str
    capacity_kw: Decimal
    options: tuple[tuple[str, str], ...] = ()
    """Label and value."""


class Purpose(StrEnum):
    ADVANCE = "advance"
    CONTRIBUTION = "contribution"
    FINAL = "final"
    EXTENSION = "extension"
    ABANDONED = "abandoned"


class Work(Value, frozen=True, kw_only=True):
    """What only a bill for a house connection says."""

    purpose: Purpose
    contribution_lines: int = 0
    """So many of the first lines are the network contribution (AVBFernwärmeV § 9)."""
    builds_on: tuple[str, ...] = ()
    """The numbers of the bills that it deducts or replaces. They cannot be cancelled while it stands."""
    subsidy: Decimal = ZERO
    """Granted, and set off on the account. It lowers what is left to pay, but neither the bill nor its VAT."""

    @property
    def is_in_advance(self) -> bool:
        """The final bill charges the same again, and deducts what was received on this one."""
        return self.purpose in (Purpose.ADVANCE, Purpose.CONTRIBUTION)


class Statement(Priced, frozen=True, kw_only=True):
    meters: tuple[MeterUse, ...] = ()
    terms: tuple[TermsShown, ...] = ()
    advances: tuple[Advance, ...] = ()
    replaced: Decimal = ZERO
    """Unpaid instalments, which are no longer owed beside the bill."""
    plan: Plan | None = None
    is_final: bool = False
    note: str = ""
    """A free text, or the reason for a cancellation or correction."""
    information: Information | None = None
    work: Work | None = None

    @property
    def kwh(self) -> Decimal:
        return sum((use.quantity for use in self.meters if use.register == KWH), Decimal(0))

    @property
    def deducted(self) -> Decimal:
        return sum([advance.net + advance.vat for advance in self.advances], ZERO)

    @property
    def amount_due(self) -> Decimal:
        """Below zero for a credit."""
        return self.gross - self.deducted

    @property
    def subsidy(self) -> Decimal:
        return self.work.subsidy if self.work else ZERO

    @property
    def advance_sums(self) -> list[VatSum]:
        by_rate = defaultdict(list)
        for advance in self.advances:
            by_rate[advance.percent].append(advance)
        return [
            VatSum(percent, sum((one.net for one in part), ZERO), sum((one.vat for one in part), ZERO))
            for percent, part in sorted(by_rate.items())
        ]

    def mirrored(self, *, note: str) -> "Statement":
        """The cancellation. Nothing is computed again, so it matches to the cent."""
        return Statement(
            lines=tuple(replace(one, quantity=-one.quantity, amount=-one.amount, net=-one.net) for one in self.lines),
            vat_sums=tuple(VatSum(one.percent, -one.net, -one.vat, -one.agreed_gross) for one in self.vat_sums),
            meters=tuple(replace(use, quantity=-use.quantity) for use in self.meters),
            terms=self.terms,
            advances=tuple(replace(one, net=-one.net, vat=-one.vat) for one in self.advances),
            note=note,
        )


class Settling(Value, frozen=True, kw_only=True):
    """For a bill that is one of several in a billing year."""

    since: date
    closes_year: bool
    earlier_bill_ids: tuple[int, ...] = ()


class Inputs(Value, frozen=True, kw_only=True):
    supply: Supply | None = None
    version_ids: tuple[int, ...] = ()
    settling: Settling | None = None
    given_lines: tuple[Line, ...] = ()
    """Fees and other lines that were priced before the bill."""


class DirectDebit(Value, frozen=True, kw_only=True):
    """The mandate under which a bill and its instalments are collected."""

    reference: str
    creditor_id: str
    iban: str


class Recipient(Value, frozen=True, kw_only=True):
    """The personal data on a bill."""

    address: Address
    customer_number: str
    is_consumer: bool
    contract_number: str = ""
    supply_address: str = ""
    email: str = ""
    vat_id: str = ""
    leitweg_id: str = ""
    debit: DirectDebit | None = None
    salt: str = ""
    """Keeps the hash that outlives these data from giving them away."""
