"""Invented values for every series that the five sheets name."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import partial

from core.money import round_half_up
from core.periods import DAY, add_months
from portal.demo.networks import co2_euros
from portal.demo.story import Demo, Event, invented
from tariffs.indices import Frequency, IndexPeriod
from tariffs.models import IndexSeries, Purchase
from tariffs.services.index_values import record_values
from tariffs.services.indices import save_series
from tariffs.services.purchases import record_purchase_mean, save_purchase

_SOURCE = "Erfundene Werte"
_BASE_YEAR = 2021
_HISTORY_MONTHS = 24
_GAS_SEASON = (40, -30, -40, 30)
"""Per mille by quarter: enough to carry a quarterly clause over its threshold every time."""


@dataclass(frozen=True)
class _Series:
    key: str
    name: str
    level: str
    """A year before the demo's start, where the sheets' base values lie."""
    unit: str = ""
    frequency: Frequency = Frequency.MONTH
    is_fuel: bool = False
    is_gas: bool = False
    months_known_ahead: int = 0


_OIL = [
    _Series(f"hel-{key}", f"Leichtes Heizöl, {town}", level, "€/hl", is_fuel=True)
    for key, town, level in (
        ("duesseldorf", "Düsseldorf", "84"),
        ("frankfurt", "Frankfurt", "86"),
        ("mannheim", "Mannheim", "85"),
    )
]
_PUBLISHED = [
    _Series("GP-X002", "Investitionsgüter", "107.8"),
    _Series("GP19-351113", "Strom für gewerbliche Anlagen", "121", is_fuel=True),
    _Series("CC13-77", "Wärmepreisindex", "96.6"),
    _Series("fernwaerme", "Zentralheizung und Fernwärme", "99.5"),
    _Series("kessel-behaelter", "Kessel und Behälter", "96.3"),
    _Series("erdgas-kraftwerke", "Erdgas für Kraftwerke", "98.4", is_fuel=True, is_gas=True),
    _Series("erdgas-verteilung", "Erdgas, Verteilung", "103", is_fuel=True, is_gas=True),
    _Series("erdgas-gewerbe", "Erdgas für Handel und Gewerbe", "112", is_fuel=True, is_gas=True),
    _Series("erdgas-haushalte", "Erdgas für Haushalte", "118", is_fuel=True, is_gas=True),
    _Series("hackschnitzel", "Waldhackschnitzel, netto", "104", "€/t", Frequency.QUARTER, is_fuel=True),
    _Series("hackschnitzel-brutto", "Waldhackschnitzel, brutto", "71.46", "€/t", Frequency.QUARTER, is_fuel=True),
    _Series("tariflohn", "Tarifliche Stundenlöhne", "105", frequency=Frequency.QUARTER),
    _Series("tariflohn-gewerbe", "Tarifverdienste im Produzierenden Gewerbe", "94.2", frequency=Frequency.QUARTER),
    _Series("WZ08-B-S", "Lohnkosten", "108", frequency=Frequency.QUARTER),
    _Series("verdienst-energie", "Monatsverdienst in der Energieversorgung", "5100", "€/Monat", Frequency.QUARTER),
    _Series("stundenlohn-metall", "Stundenlohn Metall und Elektro", "22.4", "€/h", months_known_ahead=6),
    *_OIL,
]
_WOOD = _Series("holz-einkauf", "Eigener Holzeinkauf", "30", "€/Srm", Frequency.YEAR, is_fuel=True)
_CO2 = _Series("co2-preis-cent", "Preis je Tonne CO₂", "", "ct/t", Frequency.YEAR)
_SUPPLIERS = ("Forstbetrieb Musterwald", "Sägewerk Beispiel", "Waldbauern Musterau")


def set_up(demo: Demo) -> None:
    saved = {one.key: _save(one, demo) for one in (*_PUBLISHED, _CO2)}
    _save(_WOOD, demo, kind=IndexSeries.Kind.PURCHASES)
    oil = _Series("heizoel", "Leichtes Heizöl, Mittel dreier Orte", "", "€/hl")
    _save(oil, demo, kind=IndexSeries.Kind.MEAN, inputs=[saved[one.key] for one in _OIL])


def events(demo: Demo) -> Iterator[Event]:
    """All at the outset: a price change needs the values of its windows, whenever they were recorded."""
    for one in _PUBLISHED:
        yield Event(demo.start, partial(_publish, one, demo))
    yield Event(demo.start, partial(_publish_co2, demo))
    for year in range((demo.lived_to or demo.start).year, demo.today.year + 1):
        yield Event(demo.start, partial(_buy_wood, year, demo))


def _save(
    one: _Series, demo: Demo, *, kind: str = IndexSeries.Kind.PUBLISHED, inputs: list[IndexSeries] | None = None
) -> IndexSeries:
    series = IndexSeries(
        key=one.key,
        name=f"{one.name} (erfunden)",
        kind=kind,
        frequency=one.frequency.value,
        unit=one.unit,
        base_year=None if one.unit else _BASE_YEAR,
        source=_SOURCE,
    )
    return save_series(series, inputs=inputs, by=demo.operator)


def _publish(one: _Series, demo: Demo) -> None:
    first = IndexPeriod.containing(add_months(demo.start, -_HISTORY_MONTHS), one.frequency)
    running = IndexPeriod.containing(add_months(demo.today, one.months_known_ahead), one.frequency)
    _record(one, {period: _value(one, period, demo) for period in first.through(running.shifted(-1))}, demo)


def _publish_co2(demo: Demo) -> None:
    years = range(max(demo.start.year, 2025), demo.today.year + 2)
    _record(_CO2, {IndexPeriod.of_year(year): 100 * co2_euros(year) for year in years}, demo)


def _record(one: _Series, values: dict[IndexPeriod, Decimal], demo: Demo) -> None:
    series = IndexSeries.objects.get(key=one.key)
    known = set(series.values.values_list("period", flat=True))
    new = {str(period): value for period, value in values.items() if str(period) not in known}
    record_values(series, values=new, by=demo.operator)


def _buy_wood(year: int, demo: Demo) -> None:
    """A year's wood is bought in advance, since the clause wants that very year's price."""
    series, period = IndexSeries.objects.get(key=_WOOD.key), IndexPeriod.of_year(year)
    if not series.purchases.filter(delivery_date__year=year).exists():
        for supplier in _SUPPLIERS:
            purchase = Purchase(
                series=series,
                delivery_date=date(year, 1, 1),
                supplier=supplier,
                reference=f"Jahresvertrag {year}",
                quantity=Decimal(10 * invented(8, 20, supplier, year)),
                price=_value(_WOOD, period, demo) + Decimal(invented(-8, 8, year, supplier)) / 10,
            )
            save_purchase(purchase, by=demo.operator)
    record_purchase_mean(series, period=period, today=demo.today, by=demo.operator)


def _value(one: _Series, period: IndexPeriod, demo: Demo) -> Decimal:
    """A slow rise. Fuels also swing over five years, and gas with the seasons."""
    day = period.days.end + DAY
    age = 12 * (day.year - demo.start.year) + day.month + 6
    per_mille = 1000 + 2 * age + invented(-2, 2, one.key, period)
    if one.is_fuel:
        per_mille += 2 * (15 - abs((age + 15) % 60 - 30))
    if one.is_gas:
        per_mille += _GAS_SEASON[(period.first_month - 1) // 3]
    return round_half_up(Decimal(one.level) * per_mille / 1000, 2 if one.unit else 1)
