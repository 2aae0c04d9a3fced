"""Customers with their contracts, meters, logins and agreed prices."""

from datetime import date
from decimal import Decimal

from django.utils.text import slugify

from contracts.models import AgreedPrice, Contract, Customer, Meter, Rhythm, SupplyPoint
from contracts.services.agreements import approve_agreement, draft_agreement, submit_agreement
from contracts.services.customers import save_customer
from contracts.services.opening import open_contract
from core.periods import DAY, add_months
from core.services.approval import Decision
from portal.demo import roster
from portal.demo.networks import BUSINESS_PARK, VILLAGE, first_day
from portal.demo.roster import Supply
from portal.demo.story import Demo, invented
from portal.demo.utility import DOMAIN, POSTCODE, TOWN
from portal.services.invitations import invite_customer
from tariffs.models import Tariff

_TEST_LEITWEG_ID = "991-33333TEST-33"


def set_up(demo: Demo) -> None:
    tariffs = {tariff.network.slug: tariff for tariff in Tariff.objects.select_related("network")}
    supplies = roster.supplies()
    customers: dict[str, Customer] = {}
    for supply in supplies:
        if supply.name not in customers:
            customers[supply.name] = _new_customer(supply, demo)
    for count, supply in enumerate(supplies):
        _open(supply, count, customers=customers, tariff=tariffs[supply.network], demo=demo)
    for name in (roster.DEMO_CUSTOMER, roster.LANDLORD):
        customer = customers[name]
        invite_customer(customer, email=customer.email, name=name, delivers_in_portal=True, by=demo.operator)
    _agree(roster.DISCOUNTED, AgreedPrice.Kind.DISCOUNT, "", "10", reason="Vereinsförderung", demo=demo)
    _agree(roster.FIXED_PRICE, AgreedPrice.Kind.FIXED, "energy_primary", "84.00", reason="Abnahme im Sommer", demo=demo)


def contract_of(name: str) -> Contract:
    return Contract.objects.filter(customer__name=name).earliest("pk")


def _new_customer(supply: Supply, demo: Demo) -> Customer:
    customer = Customer(name=supply.name, kind=supply.kind, street=supply.street, postcode=POSTCODE, town=TOWN)
    customer.email = f"{slugify(supply.name).replace('-', '.')}@post.example"
    if supply.name == roster.DEMO_CUSTOMER:
        customer.email = f"kundin@{DOMAIN}"
    elif supply.name == roster.LANDLORD:
        customer.care_of, customer.street = "Hausverwaltung", "Bahnhofstraße 40"
        customer.postcode, customer.town = "00816", "Beispielstadt"
    elif supply.name == roster.PUBLIC_BODY:
        customer.care_of, customer.leitweg_id = "Kämmerei", _TEST_LEITWEG_ID
    return save_customer(customer, by=demo.operator)


def _open(supply: Supply, count: int, *, customers: dict[str, Customer], tariff: Tariff, demo: Demo) -> None:
    first_billed = _first_billed(supply, demo)
    contract = Contract(start_date=first_billed, rhythm=supply.rhythm, instalments=supply.instalments, term_years=10)
    fitted = first_billed
    if supply.rhythm is Rhythm.YEARLY:
        contract.start_date = add_months(first_billed, -12 * invented(1, 7, "age", count))
        contract.billed_elsewhere_to, fitted = first_billed - DAY, add_months(first_billed, -12)
    contract.signed_date = add_months(contract.start_date, -2)
    open_contract(
        contract,
        customer=customers[supply.name],
        supply_point=SupplyPoint(
            street=supply.street,
            postcode=POSTCODE,
            town=TOWN,
            label=supply.label,
            category=supply.category,
            owner=customers[supply.owner or supply.name],
            expected_kwh=Decimal(supply.kwh),
        ),
        meter=Meter(
            number=str(61_000_000 + 1000 * count + invented(0, 999, "meter", count)),
            unit=supply.unit,
            digits=7 if supply.unit == "kWh" else 5,
            size=Decimal("1.5") if supply.kw < 30 else Decimal(6),
            calibrated_to=fitted.year + 5 + count % 2,
            is_remote=supply.is_remote,
            fitted_date=fitted,
        ),
        tariff=tariff,
        capacity_kw=Decimal(supply.kw),
        options=supply.options,
        by=demo.operator,
    )


def _first_billed(supply: Supply, demo: Demo) -> date:
    if supply.rhythm is Rhythm.MONTHLY:
        return demo.last_quarter.start
    if supply.name == roster.DEMO_CUSTOMER or supply.network in (VILLAGE, BUSINESS_PARK):
        return first_day(supply.network, demo)
    return demo.second_year.start


def _agree(name: str, kind: str, component: str, value: str, *, reason: str, demo: Demo) -> None:
    contract = contract_of(name)
    price = AgreedPrice(
        contract=contract,
        kind=kind,
        component=component,
        value=Decimal(value),
        valid_from=contract.first_day_to_bill,
        reason=reason,
    )
    price = submit_agreement(draft_agreement(price, by=demo.operator), by=demo.operator)
    approve_agreement(price, decision=Decision(revision=price.revision), by=demo.manager)
