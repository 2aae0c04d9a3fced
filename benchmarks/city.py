"""An invented city, a year after its contracts began. The rows are written by PostgreSQL, to keep this quick."""

from dataclasses import replace
from datetime import date

from django.db import connection
from django.db.models import Model

from billing.models import Allocation, Entry
from contracts.models import Contract, ContractTerms, Customer, Meter, Reading, SupplyPoint
from core.models import User, Utility
from core.periods import Period
from core.roles import Role
from core.services.approval import Decision
from core.services.settings import save_utility
from tariffs.models import Network, Tariff
from tariffs.services.sheets import approve_sheet, draft_sheet, submit_sheet
from tariffs.sheetfile import example

YEAR = Period(date(2024, 1, 1), date(2024, 12, 31))
"""It holds a change of the VAT rate, so every bill has two segments."""


def build_city(contracts: int) -> Network:
    """Half of the contracts have block tiers and a minimum take, and half a price per started kW and a CO₂ price.

    One reading in ten is nine days early. Each has eleven instalments, of which one in twenty left the last unpaid.
    """
    details = {"street": "Am Heizwerk 1", "postcode": "01234", "town": "Beispielstadt", "state": "BY"}
    contact = {"email": "buero@beispielstadt.example", "tax_number": "123/456/78901", "iban": "DE02120300000000202051"}
    save_utility(Utility(name="Stadtwerke Beispielstadt", **details, **contact), by=None)
    network = Network.objects.create(name="Stadt", slug="stadt")
    first, second = _tariffs(network)
    each, start, end = f"generate_series(1, {contracts}) i", f"date '{YEAR.start}'", f"date '{YEAR.end}'"
    place = {"id": "i", "street": "'Lindenweg ' || i", "postcode": "'01234'", "town": "'Beispielstadt'"}
    insert(Customer, each, number="10000 + i", name="'Kundin Nummer ' || i", **place)
    insert(SupplyPoint, each, network_id=str(network.pk), owner_id="i", **place)
    insert(Contract, each, id="i", number="'V' || 10000 + i", customer_id="i", supply_point_id="i", start_date=start)
    tariff, capacity = f"CASE mod(i, 2) WHEN 0 THEN {first} ELSE {second} END", "round(8 + mod(i * 7, 200) / 10.0, 1)"
    insert(ContractTerms, each, contract_id="i", valid_from=start, tariff_id=tariff, capacity_kw=capacity)
    insert(Meter, each, id="i", supply_point_id="i", number="70000000 + i", fitted_date=start)
    read_on = f"{end} - CASE mod(i, 10) WHEN 0 THEN 9 ELSE 0 END"
    insert(Reading, each, meter_id="i", date=read_on, value="4000 + mod(i * 7919::bigint, 40000)")
    months = f"generate_series(2, 12) month, make_date({YEAR.start.year}, month, 15) day, {each}"
    entry = {"customer_id": "i", "contract_id": "i", "date": "day", "due_date": "day"}
    percent = "CASE WHEN month < 4 THEN 7 ELSE 19 END"
    insert(
        Entry, months, kind="'instalment'", amount="150 + mod(i, 200)", supply_date="day", vat_percent=percent, **entry
    )
    insert(
        Entry, f"{months} WHERE mod(i, 20) > 0 OR month < 12", kind="'payment'", amount="-150 - mod(i, 200)", **entry
    )
    pairs = "billing_entry debit JOIN billing_entry credit USING (contract_id, date) WHERE debit.amount > credit.amount"
    insert(Allocation, pairs, debit_id="debit.id", credit_id="credit.id", amount="debit.amount", date="date")
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")
        cursor.execute("CHECKPOINT")
    return network


def insert(model: type[Model], source: str, **columns: str) -> None:
    """A row for each of `source`. The columns are SQL; the others take the model's defaults."""
    defaults = {
        field.column: field.get_db_prep_save(field.get_default(), connection)
        for field in model._meta.concrete_fields
        if field.column not in columns and not (field.primary_key or field.generated or field.has_db_default())
    }
    names, values = ", ".join([*columns, *defaults]), ", ".join([*columns.values(), *["%s"] * len(defaults)])
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {model._meta.db_table} ({names}) SELECT {values} FROM {source}", [*defaults.values()]
        )
        cursor.execute(f"ANALYZE {model._meta.db_table}")


def _tariffs(network: Network) -> list[int]:
    operator, manager = (
        User.objects.create(email=f"{role}@beispielstadt.example", roles=[role])
        for role in (Role.OPERATOR, Role.MANAGEMENT)
    )
    ids = []
    for name in ("gaeuwaerme", "muster"):
        tariff = Tariff.objects.create(network=network, name=name)
        sheet = example(name)
        clauses = tuple(replace(clause, last_applied=YEAR.start) for clause in sheet.clauses)
        sheet = replace(sheet, valid_from=YEAR.start, valid_to=None, heat_valid_to=YEAR.end, clauses=clauses)
        version = submit_sheet(draft_sheet(tariff, sheet=sheet, by=operator), by=operator)
        approve_sheet(version, decision=Decision(revision=version.revision), by=manager)
        ids.append(tariff.pk)
    return ids
