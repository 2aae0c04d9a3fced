"""Who is supplied where. All names are invented."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from contracts.models import Contract, Customer, Rhythm, SupplyPoint
from core.values import replace
from portal.demo.networks import BUSINESS_PARK, HILLSIDE, MILL_FIELD, OLD_TOWN, VILLAGE
from portal.demo.story import invented

Kind, Category, Instalments = Customer.Kind, SupplyPoint.Category, Contract.Instalments

# Those to whom something happens.
DEMO_CUSTOMER = "Erika Mustermann"
LANDLORD = "Wohnbau Beispiel GmbH"
LEAVING_TENANT = "Tim Umzieher"
PUBLIC_BODY = "Gemeinde Musterau"
DISCOUNTED = "Sportverein Musterau e. V."
FIXED_PRICE = "Wäscherei Blütenrein GmbH"
MISREAD = "Ingrid Musterfeld"
NEW_METER = "Jonas Probemann"
CHARGED_A_FEE = "Karin Exempel"
UNREAD = "Autohaus Beispiel KG"
DOUBTFUL = "Druckerei Blindtext GmbH"
LATE_PAYERS = ("Bernd Saumselig", "Gasthof Zum Exempel")


@dataclass(frozen=True, kw_only=True)
class Supply:
    name: str
    network: str
    street: str
    kw: int
    kwh: int
    kind: Customer.Kind = Kind.CONSUMER
    category: SupplyPoint.Category = Category.HOUSE
    label: str = ""
    owner: str = ""
    rhythm: Rhythm = Rhythm.YEARLY
    instalments: Contract.Instalments = Instalments.FOUR
    options: Mapping[str, str] = field(default_factory=dict)
    unit: str = "kWh"
    is_remote: bool = False


_FIRST_NAMES = ("Anna", "Paul", "Leyla", "Georg", "Marie", "Jürgen", "Sofia", "Emre", "Helga", "Lukas", "Irina")
_LAST_NAMES = ("Musterhuber", "Beispielmeier", "Probst-Muster", "Platzhalter", "Vorlagner", "Mustermüller", "Fiktivo")
_STREETS = {
    OLD_TOWN: ("Kirchgasse", "Am Markt"),
    HILLSIDE: ("Sonnenweg", "Am Südhang"),
    MILL_FIELD: ("Mühlweg", "Am Wehr"),
    VILLAGE: ("Dorfstraße", "Lindenplatz"),
}
_HOUSES = {
    OLD_TOWN: (DEMO_CUSTOMER, *[""] * 10),
    HILLSIDE: (NEW_METER, CHARGED_A_FEE, LATE_PAYERS[0], *[""] * 7),
    MILL_FIELD: (MISREAD, *[""] * 8),
    VILLAGE: ("",) * 8,
}


def supplies() -> list[Supply]:
    return [*_houses(), *_flats(), *_larger_buildings(), *_business_park()]


def _houses() -> Iterator[Supply]:
    houses = ((network, place, name) for network, names in _HOUSES.items() for place, name in enumerate(names))
    for count, (network, place, name) in enumerate(houses):
        kw = invented(9, 18, "kw", count)
        yield Supply(
            name=name or f"{_FIRST_NAMES[count % len(_FIRST_NAMES)]} {_LAST_NAMES[count % len(_LAST_NAMES)]}",
            network=network,
            street=f"{_STREETS[network][place % 2]} {place + 3}",
            kw=kw,
            kwh=100 * (kw * invented(11, 15, "hours", count)),
            instalments=_instalments(name, place),
            is_remote=name == DEMO_CUSTOMER or place == 7,
        )


def _instalments(name: str, place: int) -> Contract.Instalments:
    """Few pay monthly, because each payment costs loading time."""
    if name in (DEMO_CUSTOMER, *LATE_PAYERS):
        return Instalments.ELEVEN
    return Instalments.FOUR if name or place % 2 else Instalments.NONE


def _flats() -> Iterator[Supply]:
    flat = Supply(name="", network=OLD_TOWN, street="Torstraße 12", kw=6, kwh=0, category=Category.FLAT, owner=LANDLORD)
    yield replace(flat, name=LEAVING_TENANT, label="Erdgeschoss", kwh=7200, instalments=Instalments.TWELVE)
    yield replace(flat, name="Nora Mieterin", label="1. Stock", kwh=6100)
    yield replace(flat, name="Deniz Dachmuster", label="Dachgeschoss", kwh=5400)


def _larger_buildings() -> Iterator[Supply]:
    block = Supply(name=LANDLORD, network="", street="", kw=0, kwh=0, kind=Kind.BUSINESS, category=Category.BLOCK)
    yield replace(block, network=OLD_TOWN, street="Torstraße 14", kw=55, kwh=92_000, unit="MWh")
    yield replace(block, network=MILL_FIELD, street="Mühlweg 20", kw=30, kwh=46_000, unit="MWh")
    yield replace(block, network=VILLAGE, street="Dorfstraße 31", kw=40, kwh=61_000)
    other = replace(block, category=Category.COMMERCIAL)
    yield replace(other, name=PUBLIC_BODY, network=OLD_TOWN, street="Am Markt 1", label="Rathaus", kw=70, kwh=118_000)
    yield replace(other, name=DISCOUNTED, network=VILLAGE, street="Am Sportplatz 2", kw=35, kwh=41_000)
    yield replace(other, name=LATE_PAYERS[1], network=VILLAGE, street="Lindenplatz 1", kw=45, kwh=74_000, unit="GJ")


def _business_park() -> Iterator[Supply]:
    monthly, quarterly = Rhythm.MONTHLY, Rhythm.QUARTERLY
    rows = [
        ("Musterguss Werke AG", monthly, "demand", 320, "GJ"),
        (FIXED_PRICE, monthly, "base", 140, "MWh"),
        (PUBLIC_BODY, quarterly, "base", 110, "MWh"),
        (UNREAD, quarterly, "base", 60, "kWh"),
        (DOUBTFUL, quarterly, "base", 45, "kWh"),
        ("Gärtnerei Immergrün", quarterly, "demand", 120, "MWh"),
        ("Spedition Irgendwo GmbH", quarterly, "base", 80, "GJ"),
        ("Bäckerei Musterbrot", quarterly, "quantity", 25, "kWh"),
        ("Praxis Dr. Placebo", quarterly, "quantity", 15, "kWh"),
        ("Schreinerei Holzmuster", quarterly, "base", 40, "kWh"),
    ]
    for place, (name, rhythm, mode, kw, unit) in enumerate(rows):
        yield Supply(
            name=name,
            network=BUSINESS_PARK,
            street=f"Werkstraße {2 * place + 2}",
            label="Schule" if name == PUBLIC_BODY else "",
            kw=kw,
            kwh=kw * 100 * invented(16, 21, name),
            kind=Kind.INDUSTRIAL if kw > 300 else Kind.BUSINESS,
            category=Category.COMMERCIAL,
            rhythm=rhythm,
            instalments=Instalments.NONE,
            options={"mode": mode, "station": "customer" if kw > 100 else "utility"},
            unit=unit,
            is_remote=rhythm is monthly or mode == "demand",
        )
