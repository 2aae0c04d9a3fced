"""The statutory information on a heat bill: FFVAV § 5 and CO2KostAufG § 3."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from billing.calculation.carbon import Carbon, CarbonPart
from billing.calculation.comparison import STANDARD_HOURS, Average, YearBefore
from billing.calculation.information import Information, NetworkFacts
from billing.presentation.paper import Paper
from billing.presentation.tables import Text, days, euros, measure
from core.legal import Trading
from core.messages import Message
from core.money import round_half_up
from tariffs.energy import SOURCE_NAMES, TECHNOLOGY_NAMES

Fact = tuple[Message, Text]


@dataclass(frozen=True)
class Bar:
    name: Message
    """Short enough to stand under the bar."""
    label: Message
    kwh: Decimal


@dataclass(frozen=True, kw_only=True)
class Topic:
    title: Message
    bars: tuple[Bar, ...] = ()
    facts: tuple[Fact, ...] = ()
    notes: tuple[Message, ...] = ()


def topics_of(paper: Paper, *, categories: Mapping[str, str]) -> list[Topic]:
    """`categories` are the names of the kinds of building."""
    information = paper.statement.information
    if information is None:
        return []
    topics = (
        _comparison(paper, information, categories),
        _carbon(information.carbon),
        _network(information.facts),
        _contacts(information),
    )
    return [topic for topic in topics if topic]


def bars_before(before: YearBefore | None) -> Iterator[Bar]:
    if before:
        yield Bar(Message("A year before"), days(before.period), before.kwh)
        if before.adjusted_kwh is not None:
            label = Message("The year before, adjusted for the weather")
            yield Bar(Message("Adjusted"), label, before.adjusted_kwh)


def notes_before(before: YearBefore | None, kwh: Decimal) -> Iterator[Message]:
    if before is None:
        yield Message("We have no figure of yours for the same period a year before.")
        return
    if before.is_apportioned:
        yield Message("The use a year before is the share of your bill that falls on those days, by degree days.")
    if before.weather is None:
        yield Message("The comparison is not adjusted for the weather, as the degree days are not available.")
    elif before.adjusted_kwh is None:
        yield Message("The comparison is not adjusted for the weather, as it was too mild for much heating.")
    else:
        yield Message(
            "Degree days say how cold it was. In this period's weather, the use of a year before would have been "
            "%(kwh)s kWh × %(now)s ÷ %(before)s degree days = %(adjusted)s kWh.",
            kwh=before.kwh,
            now=before.weather.now,
            before=before.weather.before,
            adjusted=before.adjusted_kwh,
        )
        if before.adjusted_kwh:
            yield _change(round_half_up(Fraction(kwh) * 100 / Fraction(before.adjusted_kwh) - 100, 1))


def _change(percent: Decimal) -> Message:
    if percent > 0:
        return Message("You used %(percent)s %% more than that.", percent=percent)
    if percent < 0:
        return Message("You used %(percent)s %% less than that.", percent=-percent)
    return Message("You used as much as that.")


def _comparison(paper: Paper, information: Information, categories: Mapping[str, str]) -> Topic:
    kwh, average = paper.statement.kwh, information.average
    bars = [*bars_before(information.year_before), Bar(Message("This time"), days(paper.period), kwh)]
    notes = [*notes_before(information.year_before, kwh)]
    if average:
        label = Message("Average customer: %(category)s", category=categories.get(average.category, average.category))
        bars.append(Bar(Message("Ø customer"), label, average.kwh))
        notes += _average_notes(average)
    return Topic(title=Message("Your use in comparison"), bars=tuple(bars), notes=tuple(notes))


def _average_notes(average: Average) -> Iterator[Message]:
    if average.year:
        yield Message(
            "The average of %(kwh)s kWh a year is that of this kind of building in your network in %(year)s.",
            kwh=average.yearly_kwh,
            year=average.year,
        )
    else:
        yield Message(
            "The average is the standard case for your capacity: %(kwh)s kWh a year, or %(hours)s kWh for each kW "
            "(waermepreise.info).",
            kwh=average.yearly_kwh,
            hours=Decimal(STANDARD_HOURS),
        )
    if average.kwh != average.yearly_kwh:
        yield Message("It is converted to the days of this bill by degree days.")


def _carbon(carbon: Carbon | None) -> Topic | None:
    if carbon is None or not carbon.has_figures:
        return None
    title, notes = Message("CO₂ costs (§ 3 CO2KostAufG)"), tuple(_carbon_notes(carbon))
    return Topic(title=title, facts=tuple(_carbon_facts(carbon)), notes=notes)


def _carbon_facts(carbon: Carbon) -> Iterator[Fact]:
    for part in carbon.parts:
        yield days(part.period), _working(part)
    if carbon.gross is not None:
        costs = Message("%(gross)s with VAT, for %(kg)s kg of CO₂", gross=euros(carbon.gross), kg=carbon.kg)
        yield Message("CO₂ costs"), costs
    if carbon.mandatory_fuel_gross:
        costs = Message(
            "%(gross)s with VAT (§ 43(1) Gebäudemodernisierungsgesetz)", gross=euros(carbon.mandatory_fuel_gross)
        )
        yield Message("Mandatory fuel share"), costs


def _working(part: CarbonPart) -> Message:
    if part.fuel_kwh is None:
        return Message("The figures for these days are not yet available.")
    if not part.emitted:
        return Message("No fuel that bears a CO₂ price was used for your heat.")
    text = Message(
        "%(heat)s kWh of heat took %(fuel)s kWh of fuel that bears a CO₂ price, with an emission factor of "
        "%(factor)s kg a kWh of net calorific value.",
        heat=part.heat_kwh,
        fuel=part.fuel_kwh,
        factor=part.factor,
    )
    for one in part.emitted:
        kg = measure(one.kg, "kg")
        if one.trading is Trading.EU:
            kg = Message("%(kg)s in EU emissions trading", kg=kg)
        if one.price is None or one.net is None:
            cost = Message("The price for %(kg)s is not yet available.", kg=kg)
        else:
            cost = Message(
                "%(kg)s at %(price)s a tonne cost %(net)s, plus %(percent)s %% VAT.",
                kg=kg,
                price=euros(one.price),
                net=euros(one.net),
                percent=part.vat_percent,
            )
        text = Message("%(first)s %(second)s", first=text, second=cost)
    return text


def _carbon_notes(carbon: Carbon) -> Iterator[Message]:
    if carbon.is_provisional:
        yield Message("The fuel figures are provisional.")
    if carbon.kg != 0:
        yield Message("These costs are not charged on top of this bill.")
    yield Message(
        "If you are a tenant and buy your heat yourself, you can claim the landlord's share of the CO₂ costs from "
        "the landlord, in text form and within twelve months of this bill (§ 6(2) and § 8(2) CO2KostAufG)."
    )
    if carbon.has_eu_trading:
        yield Message(
            "Costs from EU emissions trading are not shared for buildings that were first connected after "
            "1 January 2023."
        )


def _network(facts: NetworkFacts | None) -> Topic | None:
    if facts is None:
        return None
    mix = [
        Message(
            "%(percent)s %% %(source)s (%(technology)s)",
            percent=share.percent,
            source=SOURCE_NAMES[share.source],
            technology=TECHNOLOGY_NAMES[share.technology],
        )
        for share in facts.mix
    ]
    rows: list[Fact] = [(Message("Energy mix"), Message("%(name)s", name=mix))] if mix else []
    if facts.tonnes is not None:
        emitted = Message("%(tonnes)s t CO₂, or %(grams)s g a kWh", tonnes=facts.tonnes, grams=facts.grams_per_kwh)
        rows.append((Message("Greenhouse gas emissions"), emitted))
    if facts.primary_energy_factor is not None:
        rows.append((Message("Primary energy factor"), Message("%(name)s", name=facts.primary_energy_factor)))
    if facts.renewable_percent is not None:
        rows.append((Message("Renewable share"), measure(facts.renewable_percent, "%")))
    rows += _given(
        (Message("Guarantees of origin"), facts.guarantees_of_origin),
        (Message("Taxes and levies beside VAT"), facts.taxes_and_levies),
    )
    title = Message("The heat of the network %(network)s in %(year)s", network=facts.network, year=facts.year)
    notes = (Message("These figures are provisional."),) if facts.is_provisional else ()
    return Topic(title=title, facts=tuple(rows), notes=notes) if rows else None


def _contacts(information: Information) -> Topic | None:
    facts = _given(
        (Message("Advice on saving energy"), information.advice_contacts),
        (Message("Complaints and disputes"), information.complaint_contacts),
        (Message("Costs and savings of your remotely read meter"), information.remote_meter_costs),
    )
    return Topic(title=Message("Good to know"), facts=facts) if facts else None


def _given(*facts: tuple[Message, str]) -> tuple[Fact, ...]:
    return tuple((label, text.strip()) for label, text in facts if text.strip())
