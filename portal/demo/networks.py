"""Five networks, each on one of the example sheets, moved to the demo's dates."""

from datetime import date
from decimal import Decimal

from core.money import round_half_up
from core.periods import DAY, add_months
from core.services.approval import Decision
from core.values import replace
from portal.demo.story import Demo
from tariffs.models import Network, Tariff
from tariffs.pricing.clause import Clause, Role
from tariffs.pricing.sheet import Component, Sheet
from tariffs.services.networks import save_network, save_tariff
from tariffs.services.sheets import approve_sheet, draft_sheet, submit_sheet
from tariffs.sheetfile import example

OLD_TOWN, HILLSIDE, MILL_FIELD, VILLAGE, BUSINESS_PARK = (
    "altstadt",
    "sonnenhang",
    "muehlfeld",
    "oberdorf",
    "gewerbepark",
)

_NETWORKS = [
    # Short name, name, tariff and example sheet.
    (OLD_TOWN, "Altstadt", "Stadtwärme", "muster"),
    (HILLSIDE, "Sonnenhang", "Hauswärme", "waal"),
    (MILL_FIELD, "Mühlfeld", "Holzwärme", "gaeuwaerme"),
    (VILLAGE, "Oberdorf", "Dorfwärme", "moersenheim"),
    (BUSINESS_PARK, "Gewerbepark", "Fernwärme", "neuhaus"),
]


def set_up(demo: Demo) -> None:
    for slug, name, tariff_name, example_name in _NETWORKS:
        network = save_network(Network(name=name, slug=slug), by=demo.operator)
        tariff = save_tariff(Tariff(network=network, name=tariff_name), by=demo.operator)
        sheet = replace(
            _moved(example(example_name), first_day(slug, demo)),
            name=f"{tariff_name} {name}",
            notes=("Dieses Preisblatt gehört zu einem erfundenen Versorger. Auch die Indexwerte sind erfunden.",),
        )
        version = submit_sheet(draft_sheet(tariff, sheet=sheet, by=demo.operator), by=demo.operator)
        approve_sheet(version, decision=Decision(revision=version.revision), by=demo.manager)


def first_day(slug: str, demo: Demo) -> date:
    """Of the network's first sheet. The business park is new, because its many bills and changes cost loading time."""
    later = {
        MILL_FIELD: demo.second_year.start,
        VILLAGE: add_months(demo.start, 9),
        BUSINESS_PARK: add_months(demo.last_quarter.start, -3),
    }
    return later.get(slug, demo.start)


def co2_euros(year: int) -> Decimal:
    """A tonne: 55 € in 2025 and 60 € in 2026, as in law, and invented from then on."""
    return Decimal(55 + 5 * (year - 2025))


def _moved(sheet: Sheet, start: date) -> Sheet:
    """What expired does so after a year, and each clause was last applied on the first day."""
    end = add_months(start, 12) - DAY
    return replace(
        sheet,
        valid_from=start,
        valid_to=None if sheet.heat_valid_to else sheet.valid_to and end,
        heat_valid_to=sheet.heat_valid_to and end,
        components=tuple(_as_of(one, sheet.clause(one.clause), start) for one in sheet.components),
        clauses=tuple(
            replace(
                clause,
                last_applied=start,
                note="",
                symbols=tuple(replace(symbol, base_year=None) for symbol in clause.symbols),
            )
            for clause in sheet.clauses
        ),
    )


def _as_of(component: Component, clause: Clause | None, start: date) -> Component:
    """Without the misprints of the original, and with the CO₂ price of its year."""
    symbols = clause.symbols if clause else ()
    if per_tonne := next((symbol for symbol in symbols if symbol.role is Role.CO2), None):
        (factor,) = (symbol.value for symbol in symbols if symbol.value)
        cents = per_tonne.table_value(start) or 100 * co2_euros(start.year)
        return component.with_single_price(round_half_up(factor * cents, 2))
    return component.with_rows([replace(row, printed_gross=None, printed_from=None) for row in component.rows])
