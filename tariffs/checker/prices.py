"""Printed gross prices, tables of tiers and bands, and the options that they go by."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from core.messages import Message
from core.money import cents, round_half_up
from core.vat import STATUTORY_VAT, VatClass, gross_of
from tariffs.checker.findings import Code, Finding, Findings, Severity, about
from tariffs.pricing.sheet import Component, Kind, OptionKind, Row, Sheet, Unit


def gross_findings(sheet: Sheet) -> Findings:
    for component in sheet.components:
        for row in component.rows:
            if row.price is None or row.printed_gross is None:
                continue
            percent, printed = _printed_percent(sheet, component), row.printed_gross
            places = max(2, -int(printed.as_tuple().exponent))
            gross = round_half_up(gross_of(row.price, percent), places)
            if gross == printed:
                continue
            cause = Message(
                "The sheet prints %(printed)s %(unit)s gross, but %(net)s %(unit)s with %(percent)s %% VAT is "
                "%(gross)s %(unit)s. The net price governs.",
                printed=printed,
                net=row.price,
                percent=percent,
                gross=gross,
                unit=(Unit.EUR if row.flat else component.unit).value.replace("EUR", "€"),
            )
            for other in sorted({rate.percent for rate in STATUTORY_VAT.rates}):
                if round_half_up(gross_of(row.price, other), places) == printed:
                    cause = Message("%(cause)s The printed price fits %(percent)s %% VAT.", cause=cause, percent=other)
            yield about(component, Code.GROSS_MISMATCH, cause)


def _printed_percent(sheet: Sheet, component: Component) -> Decimal:
    """The VAT that the printed gross price adds to the recorded one."""
    if component.vat is VatClass.NONE or component.includes_vat_percent is not None:
        return Decimal(0)
    first_day = min(rate.start for rate in STATUTORY_VAT.rates)
    return sheet.printed_vat_percent or STATUTORY_VAT.percent(component.vat, max(sheet.valid_from, first_day))


def table_findings(sheet: Sheet) -> Findings:
    for component in sheet.components:
        unit = sheet.unit_of(component.bands_by or component.charged_on)
        for cause in (*_printed_edges(component, unit), *_ceilings(sheet, component), *_falls(component, unit)):
            yield about(component, Code.TABLE, cause)


def option_findings(sheet: Sheet) -> Findings:
    for option in sheet.options:
        if option.kind is OptionKind.NUMBER and option.default is None and option.key in sheet.heat_figures:
            message = Message(
                "The option “%(name)s” has no default value. Every contract must state it, and the standard cases "
                "have no price, on the public pages too.",
                name=option.label,
            )
            yield Finding(Code.OPTION, Severity.WARNING, message)


def _printed_edges(component: Component, unit: str) -> Iterator[Message]:
    gaps, overlaps, shared = [], [], []
    for before, row in pairwise(component.rows):
        if row.printed_from is None or before.up_to is None:
            continue
        low, high = sorted((before.up_to, row.printed_from))
        stretch = Message("%(low)s to %(high)s %(unit)s", low=low, high=high, unit=unit)
        if row.printed_from > before.up_to:
            gaps.append(stretch)
        elif row.printed_from < before.up_to:
            overlaps.append(stretch)
        else:
            shared.append(Message("%(quantity)s %(unit)s", quantity=low, unit=unit))
    if gaps:
        yield Message("The printed table has gaps: %(gaps)s. The later row is used there.", gaps=gaps)
    if overlaps or shared:
        yield Message(
            "The printed rows overlap at %(overlaps)s. The earlier row is used there.", overlaps=overlaps + shared
        )


def _ceilings(sheet: Sheet, component: Component) -> Iterator[Message]:
    ends = [(component.rows[-1].up_to, component.bands_by or component.charged_on)]
    if component.factors:
        ends.append((component.factors[-1].up_to, component.factor_by))
    for ceiling, figure in ends:
        if ceiling is not None:
            yield Message(
                "The table ends at %(ceiling)s %(unit)s. Anything above is not priced and will be refused.",
                ceiling=ceiling,
                unit=sheet.unit_of(figure),
            )


def _falls(component: Component, unit: str) -> Iterator[Message]:
    """Only where the band's own figure decides the amount. With any other quantity, nothing can be said."""
    by_another_figure = component.charged_on and component.bands_by not in (None, component.charged_on)
    if component.kind is Kind.SUBSIDY or component.of or by_another_figure:
        return
    for band, following in pairwise(component.bands):
        if band.up_to is None or band.price is None or following.price is None:
            continue
        at_edge, above = _amount(component, band, band.up_to), _amount(component, following, band.up_to)
        if 0 <= above < at_edge:
            yield Message(
                "More costs less: %(edge)s %(unit)s costs %(at_edge)s €, and just above it %(above)s €.",
                edge=band.up_to,
                unit=unit,
                at_edge=at_edge,
                above=above,
            )


def _amount(component: Component, band: Row, quantity: Decimal) -> Decimal:
    price = Fraction(band.price or 0)
    if band.flat or not component.charged_on:
        return cents(price)
    charged = max(quantity, component.minimum_quantity or 0) - (component.included_quantity or 0)
    return max(cents(price * Fraction(max(charged, 0)) / component.unit.divisor), component.minimum_amount or cents(0))
