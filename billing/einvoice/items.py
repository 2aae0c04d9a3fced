"""A bill's lines and VAT in the form that EN 16931 allows."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import count

from billing.einvoice.text import Lines, Terms
from billing.presentation.paper import Kind, Paper
from core.messages import Message
from core.money import ZERO, cents, round_half_up, shortest
from core.vat import VatSum
from tariffs.pricing import wording
from tariffs.pricing.lines import Line
from tariffs.pricing.shares import share_value
from tariffs.pricing.sheet import Per, Unit

# UN/ECE Recommendation 20. The description of a line names any other unit.
_PIECE = "C62"
_UNITS = {
    "kWh": "KWH",
    "MWh": "MWH",
    "kW": "KWT",
    "m": "MTR",
    "m²": "MTK",
    "m³": "MTQ",
    "km": "KMT",
    "l": "LTR",
    "h": "HUR",
    "t": "TNE",
}
_DURATIONS = {Per.MONTH: "MON", Per.YEAR: "ANN"}
_MOST_PLACES = 10

TAXED, EXEMPT, NOT_TAXABLE = "S", "E", "O"


@dataclass(frozen=True)
class Product:
    """Quantity × price, rounded to the cent, is the line's net amount. The price is net and never negative (BR-27)."""

    quantity: Decimal
    unit: str
    price: Decimal


def product_of(line: Line) -> Product:
    quantity, unit = line.quantity, _UNITS.get(line.quantity_unit, _PIECE)
    price, share = Fraction(line.price) / line.unit.divisor, share_value(line.share)
    if line.unit is Unit.PERCENT or (line.net and not quantity):
        quantity, unit, price = Decimal(1), _PIECE, Fraction(line.net)
    elif line.per and not line.quantity_unit and share.denominator == 1:
        quantity, unit = quantity * share.numerator, _DURATIONS[line.per]
    else:
        price *= share
    if price < 0:
        quantity, price = ZERO - quantity, -price
    stated = shortest(price, _MOST_PLACES)
    if quantity and (stated != price or cents(Fraction(quantity) * price) != line.net):
        return _giving(line.net, quantity=quantity, unit=unit)
    return Product(quantity, unit, stated)


def _giving(net: Decimal, *, quantity: Decimal, unit: str) -> Product:
    """For gross prices and shares such as 91/366: the price with the fewest places that gives the amount."""
    quantity = quantity.copy_sign(net) if net else quantity
    prices = (round_half_up(Fraction(net) / Fraction(quantity), places) for places in count(2))
    return Product(quantity, unit, next(one for one in prices if cents(Fraction(quantity) * Fraction(one)) == net))


def is_untaxed(paper: Paper) -> bool:
    return not any(part.percent for part in paper.statement.vat_sums)


def _category(percent: Decimal, paper: Paper) -> str:
    """Damages are not taxable, but BR-O-11 allows that category only alone. The exemption's reason then says so."""
    if percent:
        return TAXED
    return NOT_TAXABLE if is_untaxed(paper) else EXEMPT


def items(paper: Paper) -> Iterator[Terms]:
    for number, line in enumerate(paper.statement.lines, start=1):
        product, period = product_of(line), line.period or paper.period
        category = _category(line.vat_percent, paper)
        derivation = [] if paper.kind is Kind.CANCELLATION else wording.derivation(line)
        yield {
            "BT-126": str(number),
            "BT-153": wording.title(line),
            "BT-154": Lines([wording.arithmetic(line), *derivation]),
            "BT-129": f"{shortest(product.quantity, _MOST_PLACES):f}",
            "BT-130": product.unit,
            "BT-146": f"{cents(product.price) if cents(product.price) == product.price else product.price:f}",
            "BT-131": amount(line.net),
            "BT-134": period.start,
            "BT-135": period.end,
            "BT-151": category,
            "BT-152": None if category == NOT_TAXABLE else amount(line.vat_percent),
        }
    if not paper.statement.lines:
        # BR-16: there is at least one line.
        nothing = {"BT-129": "0", "BT-130": _PIECE, "BT-146": amount(ZERO), "BT-131": amount(ZERO)}
        yield {"BT-126": "1", "BT-153": Message("Nothing to charge"), "BT-151": NOT_TAXABLE, **nothing}


def vat_breakdown(paper: Paper) -> Iterator[Terms]:
    """The bill's own VAT. Beside gross prices it can be a cent off net × rate, which BR-S-09 tolerates."""
    reason = Message("Not taxable: not payment for a supply (§ 1(1) no. 1 UStG).")
    for part in paper.statement.vat_sums or [VatSum(ZERO, ZERO, ZERO)]:
        category = _category(part.percent, paper)
        yield {
            "BT-116": amount(part.net),
            "BT-117": amount(part.vat),
            "BT-118": category,
            "BT-119": amount(part.percent),
            "BT-120": None if category == TAXED else reason,
            "BT-121": "VATEX-EU-O" if category == NOT_TAXABLE else None,
        }


def amount(value: Decimal) -> str:
    return f"{cents(value):f}"
