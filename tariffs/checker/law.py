"""Terms that statute or case law puts in doubt. This is no legal advice."""

from collections.abc import Iterator
from decimal import Decimal

from core.legal import STATUTORY_CO2_RANGES
from core.messages import Message
from core.money import shortest
from core.vat import VatClass
from tariffs.checker.findings import Code, Finding, Findings, Severity, about
from tariffs.pricing.clause import Clause, Role, Symbol
from tariffs.pricing.sheet import Component, Kind, Purpose, Sheet, Unit

STRUCK_DOWN_REMINDER_FEE = Decimal("2.50")  # BGH VIII ZR 95/18
MAX_CONTRIBUTION_PERCENT = 70  # AVBFernwärmeV § 9(1)
CONSUMER_MARGIN, BUSINESS_MARGIN = 5, 9  # BGB § 288
CO2_PRICES = {year: highest for year, (_, highest) in STATUTORY_CO2_RANGES.items()}


def law_findings(sheet: Sheet) -> Findings:
    for component in sheet.components:
        for cause in _component_doubts(component):
            yield about(component, Code.LAW, cause)
    for clause in sheet.clauses:
        for symbol in clause.used_symbols:
            for cause in _symbol_doubts(sheet, clause, symbol):
                yield about(clause, Code.LAW, cause)
    margins = ((sheet.interest_margin_consumer, CONSUMER_MARGIN), (sheet.interest_margin_business, BUSINESS_MARGIN))
    for margin, statutory in margins:
        if margin and margin > statutory:
            cause = Message(
                "Default interest of %(margin)s points above the base rate is more than the %(statutory)s of "
                "BGB § 288.",
                margin=margin,
                statutory=statutory,
            )
            yield Finding(Code.LAW, Severity.WARNING, cause)


def _component_doubts(component: Component) -> Iterator[Message]:
    highest = max(row.price or Decimal(0) for row in component.rows)
    if component.purpose is Purpose.REMINDER:
        if component.unit is Unit.EUR and highest >= STRUCK_DOWN_REMINDER_FEE:
            yield Message(
                "A reminder fee of %(fee)s € is doubtful. Only printing and postage may be charged, and %(limit)s € "
                "was struck down (BGH VIII ZR 95/18).",
                fee=highest,
                limit=STRUCK_DOWN_REMINDER_FEE,
            )
        if component.vat is not VatClass.NONE:
            yield Message("A reminder fee is damages and bears no VAT (UStAE 1.3).")
    is_share = component.kind is Kind.CONTRIBUTION and component.unit is Unit.PERCENT
    if is_share and highest > MAX_CONTRIBUTION_PERCENT:
        yield Message(
            "A network contribution may cover at most %(limit)s %% of the cost (AVBFernwärmeV § 9).",
            limit=MAX_CONTRIBUTION_PERCENT,
        )


def _symbol_doubts(sheet: Sheet, clause: Clause, symbol: Symbol) -> Iterator[Message]:
    if symbol.series and not symbol.source and symbol.role not in (Role.CO2, Role.LEVY):
        yield Message("%(symbol)s names no source. AVBFernwärmeV § 1a requires one.", symbol=symbol.name)
    unit = symbol.unit.lower().replace(" ", "")
    if symbol.role is not Role.CO2 or "/t" not in unit:
        return
    per_euro = 100 if unit.startswith(("ct", "cent")) else 1
    stated = [(row.valid_from.year, row.value) for row in symbol.table]
    if symbol.value is not None:
        stated.append((sheet.valid_from.year, symbol.value))
    elif (last := clause.last_value(symbol.name)) and last.values:
        stated.append((clause.last_applied.year, shortest(last.value)))
    for year, value in stated:
        if year in CO2_PRICES and value > CO2_PRICES[year] * per_euro:
            yield Message(
                "The CO₂ price for %(year)s is %(price)s €/t, but the statutory one is %(statutory)s €/t (BEHG § 10).",
                year=year,
                price=value / per_euro,
                statutory=CO2_PRICES[year],
            )
