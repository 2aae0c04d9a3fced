"""An invented city, a year after its contracts began. The rows are written by PostgreSQL, to keep this quick."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import date

from django.db import connection, transaction
from django.db.models import Model

from billing.models import Allocation, Entry
from contracts.models import Contract, ContractTerms, Customer, Meter, Reading, SupplyPoint
from core.models import User, Utility
from core.periods import DAY, Period, add_months
from core.roles import Role
from core.services.approval import Decision
from core.services.settings import save_utility
from core.values import replace
from tariffs.models import Network, Tariff
from tariffs.services.sheets import approve_sheet, draft_sheet, submit_sheet
from tariffs.sheetfile import example

YEAR = Period(date(2024, 1, 1), date(2024, 12, 31))
"""It holds a change of the VAT rate, so every bill has two segments."""

_FIRST_NAMES = (
    "Anna Bärbel Christian Dieter Elif Franz Gisela Hans-Jürgen Ingrid Jörg Katarzyna Lukas Maria Nikolaos Özlem "
    "Peter Renate Sören Thomas Ursula Volker Waltraud Yusuf"
)
_NAME_STEMS = (
    "Alt Bach Berg Birken Brück Dorn Eber Eichen Falken Feld Frei Gold Groß Grün Hart Heide Hirsch Hof Holz Kalten "
    "Kirch Klein König Lang Lichten Linden Mühl Neu Ober Reichen Rosen Roth Schön Schwarz Sonnen Stein Tannen Unter "
    "Wald Weiß Wiesen"
)
_NAME_ENDINGS = (
    "auer bauer beck berger brunner eder egger felder gruber hammer häuser hofer huber inger jäger kamp leitner maier "
    "mann meyer moser müller ner reuter rieder schmid städter thaler wirth"
)
_STREET_ENDINGS = "straße weg gasse allee ring platz steig anger damm hof graben ufer winkel"
_TOWNS = "Beispielstadt Mühlau Oberbeispiel Musterhausen Großprobe Exempelbach Neu-Vorlauf"
"""The numbers of words are different primes, so that all their combinations occur."""


def build_city(contracts: int, *, readings: int = 1) -> Network:
    """Half of the contracts have block tiers and a minimum take, and half a price per started kW and a CO₂ price.

    Each has eleven instalments, of which one in twenty left the last unpaid. Its meter was read at the end of each of
    the last `readings` months; the last reading of one in ten is nine days early. What lies before `YEAR` was billed
    elsewhere. Customer, supply point, contract and meter share their id, from 1.
    """
    details = {"street": "Am Heizwerk 1", "postcode": "01234", "town": "Beispielstadt", "state": "BY"}
    contact = {"email": "buero@beispielstadt.example", "tax_number": "123/456/78901", "iban": "DE02120300000000202051"}
    save_utility(Utility(name="Stadtwerke Beispielstadt", **details, **contact), by=None)
    network = Network.objects.create(name="Stadt", slug="stadt")
    each, years = f"generate_series(1, {contracts}) i", -(-readings // 12)
    start = YEAR.start.replace(year=YEAR.start.year + 1 - years)
    tariffs = _tariffs(network)
    months = range(12 * years - readings + 1, 12 * years + 1)
    side_by_side(
        loading()(lambda: _contracts(each, network=network, tariffs=tariffs, start=start)),
        loading(Reading)(lambda: _readings(each, months=months, start=start)),
        loading(Entry, Allocation)(lambda: _instalments(each, contracts=contracts)),
    )
    execute("VACUUM ANALYZE", "CHECKPOINT")
    return network


def insert(model: type[Model], source: str, /, **columns: str) -> None:
    """A row for each of `source`. The columns are SQL; the others take the model's defaults."""
    defaults = {
        field.column: field.get_db_prep_save(field.get_default(), connection)
        for field in model._meta.concrete_fields
        if field.column not in columns and not (field.primary_key or field.generated or field.has_db_default())
    }
    table = model._meta.db_table
    names, values = ", ".join([*columns, *defaults]), ", ".join([*columns.values(), *["%s"] * len(defaults)])
    with connection.cursor() as cursor:
        cursor.execute(f"INSERT INTO {table} ({names}) SELECT {values} FROM {source}", [*defaults.values()])
    if "id" in columns:
        execute(f"SELECT setval(pg_get_serial_sequence('{table}', 'id'), max(id)) FROM {table}")


@contextmanager
def loading(*large: type[Model]) -> Iterator[None]:
    """As a restore does it: no trigger fires, and the large tables get their indexes afterwards."""
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(
            "SELECT indexrelid::regclass::text, pg_get_indexdef(indexrelid) FROM pg_index "
            "WHERE indrelid = ANY(%s::regclass[]) AND indexrelid NOT IN (SELECT conindid FROM pg_constraint)",
            [[model._meta.db_table for model in large]],
        )
        indexes = dict(cursor.fetchall())
        execute("SET LOCAL session_replication_role = replica", "SET LOCAL maintenance_work_mem = '256MB'")
        execute(*(f"DROP INDEX {name}" for name in indexes))
        yield
        execute(*indexes.values())


def side_by_side(*jobs: Callable[[], None]) -> None:
    """Each on a connection of its own."""

    def run(job: Callable[[], None]) -> None:
        try:
            job()
        finally:
            connection.close()

    with ThreadPoolExecutor(len(jobs)) as threads:
        list(threads.map(run, jobs))


def execute(*statements: str) -> None:
    with connection.cursor() as cursor:
        for statement in statements:
            cursor.execute(statement)


def _one_of(words: str, number: str = "i") -> str:
    return f"(ARRAY{words.split()})[1 + mod({number}, {len(words.split())})]"


def _contracts(each: str, *, network: Network, tariffs: Sequence[int], start: date) -> None:
    street = f"{_one_of(_NAME_STEMS, 'i / 60')} || {_one_of(_STREET_ENDINGS, 'i / 60')} || ' ' || 1 + mod(i, 60)"
    postcode = f"'0123' || mod(i / 60, {len(_TOWNS.split())})"
    place = {"id": "i", "street": street, "postcode": postcode, "town": _one_of(_TOWNS, "i / 60")}
    name = f"{_one_of(_FIRST_NAMES)} || ' ' || {_one_of(_NAME_STEMS)} || {_one_of(_NAME_ENDINGS)}"
    insert(Customer, each, number="10000 + i", name=name, **place)
    insert(SupplyPoint, each, network_id=str(network.pk), owner_id="i", **place)
    first_day = f"date '{start}'"
    days = {"start_date": first_day, "billed_elsewhere_to": f"nullif(date '{YEAR.start}', {first_day}) - 1"}
    insert(Contract, each, id="i", number="'V' || 10000 + i", customer_id="i", supply_point_id="i", **days)
    tariff, capacity = f"(ARRAY{list(tariffs)})[1 + mod(i, 2)]", "round(8 + mod(i * 7, 200) / 10.0, 1)"
    insert(ContractTerms, each, contract_id="i", valid_from=first_day, tariff_id=tariff, capacity_kw=capacity)
    insert(Meter, each, id="i", supply_point_id="i", number="70000000 + i", fitted_date=first_day)


def _readings(each: str, *, months: range, start: date) -> None:
    """Months count from `start`, and the rows lie in the order in which they would have arrived."""
    per_mille = [0, 170, 320, 450, 530, 570, 583, 597, 610, 640, 720, 840]
    for month in months:
        day, share = add_months(start, month) - DAY, month // 12 * 1000 + per_mille[month % 12]
        is_last = day == YEAR.end
        read_on = f"date '{day}' - CASE mod(i, 10) WHEN 0 THEN {9 if is_last else 0} ELSE 0 END"
        value = f"(4000 + mod(i * 7919::bigint, 40000)) * {share} / 1000"
        source = Reading.Source.TYPED if is_last else Reading.Source.REMOTE
        insert(Reading, each, meter_id="i", date=read_on, value=value, source=f"'{source}'")


def _instalments(each: str, *, contracts: int) -> None:
    for month in range(2, 13):
        day, amount = f"date '{YEAR.start.replace(month=month, day=15)}'", "(150 + mod(i, 200))"
        debit, credit = f"{(2 * month - 4) * contracts} + i", f"{(2 * month - 3) * contracts} + i"
        is_paid = "mod(i, 20) > 0" if month == 12 else "true"
        entry = {"customer_id": "i", "contract_id": "i", "date": day, "due_date": day}
        owed = {"amount": amount, "open_amount": f"CASE WHEN {is_paid} THEN 0 ELSE {amount} END"}
        supply = {"supply_date": day, "vat_percent": "7" if month < 4 else "19"}
        insert(Entry, each, id=debit, kind="'instalment'", **owed, **supply, **entry)
        insert(Entry, f"{each} WHERE {is_paid}", id=credit, kind="'payment'", amount=f"-{amount}", **entry)
        insert(Allocation, f"{each} WHERE {is_paid}", debit_id=debit, credit_id=credit, amount=amount, date=day)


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
