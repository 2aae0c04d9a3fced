from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.db.models import Sum

from billing.models import Bill, Entry, InstalmentPlan, Letter, PreNotification
from billing.queries.account import balance_of
from billing.queries.verification import faults
from billing.services.instalments import book_instalments
from billing.services.payments import reverse_entry
from contracts.models import Contract, Customer, Mandate, Meter, Reading, SupplyPoint
from core.messages import Refusal
from core.models import Utility
from core.periods import Period
from core.tables import read_tables
from core.tables.table import ExactNumber
from core.tables.writer import write_workbook
from core.values import replace
from payments.models import JournalLine
from payments.services.journal import keep_journal
from portal.admin.movein.report import report_context
from portal.models import MoveInImport, OldBill
from portal.movein.checklist import checklist
from portal.movein.files import book_of
from portal.movein.imports import start_import
from portal.movein.starting_points import set_next_bill_number
from portal.movein.trial import start_trial, work_on_trial
from tariffs.clauses import calculate_change
from tariffs.indices import read_index_file
from tariffs.models import SheetVersion
from tariffs.pricing.sheet import Condition, Option, OptionKind
from tariffs.sheetfile import example
from tests.support.billing import instalments_of, issued_bill, pay, plain_sheet
from tests.support.contracts import new_contract, read
from tests.support.movein import (
    ERIKA,
    HANS,
    TODAY,
    dry_run,
    findings,
    imported,
    table,
    with_creditor_id,
    without,
    worked,
)
from tests.support.people import client_of
from tests.support.tariffs import tariff_with

RECORDS = (Customer, SupplyPoint, Contract, Meter, Reading, InstalmentPlan, Entry, Mandate, PreNotification, OldBill)
THIS_YEAR = Period(date(2026, 1, 1), date(2026, 12, 31))
STAND, RECEIVED, VAT = "Zählerstand 31.12.2025", "Gezahlte Abschläge 2026", "davon USt"


@pytest.fixture
def tariff(utility):
    with_creditor_id()
    return tariff_with(plain_sheet())


def counts():
    return [model.objects.count() for model in RECORDS]


def first_bill(number="W-1"):
    contract = Contract.objects.get(number=number)
    read(contract, THIS_YEAR.end, 94_210)
    return issued_bill(contract, THIS_YEAR, today=date(2027, 1, 20))


def test_a_row_becomes_a_customer_with_contract_meter_plan_mandate_and_balance(tariff, operator):
    job = imported(table(ERIKA), by=operator)

    contract, meter, mandate = Contract.objects.get(), Meter.objects.get(), Mandate.objects.get()
    assert (contract.customer.number, contract.customer.name, contract.customer.postcode) == (
        "00417",
        "Erika Müller",
        "01234",
    )
    assert (contract.start_date, contract.billed_elsewhere_to) == (date(2020, 10, 1), date(2025, 12, 31))
    assert (contract.terms.get().capacity_kw, contract.supply_point.expected_kwh) == (Decimal("12.5"), 10_000)
    assert (meter.number, meter.readings.get().value, meter.readings.get().state) == ("00471108", 84_210, "accepted")
    assert (mandate.reference, mandate.iban, mandate.contract) == ("M-417", "DE02120300000000202051", None)
    assert mandate.pre_notifications.get().plan == contract.plans.get(amount=100)
    assert balance_of(contract.customer) == Decimal("35.20")
    assert (Letter.objects.count(), bytes(job.content), findings(job, "notes")) == (0, b"", [])


def test_the_first_bill_deducts_the_instalments_received_with_their_vat_and_counts_on(tariff):
    imported(table(ERIKA))
    imported(table(ERIKA | {"Verbrauch 2025 (kWh)": "9.500"}))
    set_next_bill_number(year=2027, number=42, by=None)
    book_instalments(today=THIS_YEAR.end)

    bill = first_bill()

    statement = bill.statement
    assert [one.supply_date.month for one in instalments_of(bill.contract)] == list(range(1, 13))
    assert (bill.number, statement.gross, statement.deducted) == ("2027-00042", Decimal("1332.80"), 700)
    assert [(one.percent, one.vat) for one in statement.advances] == [(19, Decimal("15.97"))] * 7
    assert balance_of(bill.customer) == Decimal("632.80") + Decimal("35.20")
    before = statement.information.year_before
    assert (before.period, before.kwh) == (Period(date(2025, 1, 1), date(2025, 12, 31)), 9500)
    assert list(faults()) == []
    with pytest.raises(Refusal, match="no gap"):
        set_next_bill_number(year=2027, number=50, by=None)


def test_the_journal_leaves_out_the_money_and_the_vat_that_the_earlier_books_hold(tariff):
    imported(table(ERIKA | {RECEIVED: "650,00", VAT: ""}), demands_arrears=True)
    pay(instalments_of(Contract.objects.get())[-1], 50, day=date(2026, 7, 25))
    first_bill()

    keep_journal()

    sums = JournalLine.objects.order_by().values_list("event").annotate(Sum("net"), Sum("vat"))
    assert {event: (str(net), str(vat)) for event, net, vat in sums} == {
        "opening": ("35.20", "0.00"),
        "payment": ("-50.00", "0.00"),
        "receipt": ("42.01", "7.99"),
        "bill": ("1120.00", "212.80"),
        "deduction": ("-588.21", "-111.79"),
    }


@pytest.mark.parametrize(("demands_arrears", "owed"), [(False, "35.20"), (True, "235.20")])
def test_missing_instalments_are_demanded_only_on_request(tariff, demands_arrears, owed):
    job = imported(table(ERIKA | {RECEIVED: "500,00", VAT: ""}), demands_arrears=demands_arrears)

    assert balance_of(Customer.objects.get()) == Decimal(owed)
    assert findings(job, "notes")[0][2].startswith("200.00 € less")


def test_a_dry_run_saves_nothing_and_says_what_the_import_would(tariff):
    job = dry_run(table(ERIKA, HANS))

    assert (job.state, counts()) == ("ready", [0] * len(RECORDS))
    assert job.report["sums"] == {"received": "1400.00", "vat": "223.58", "owed": "35.20", "credit": "20.00"}
    assert job.report["new"] == worked(start_import(job, attempt=1, by=None)).report["new"]


def test_a_dry_run_names_every_problem_and_such_a_file_cannot_be_imported(tariff):
    third = HANS | {"Kd.-Nr.": "419", "Vertragsnr.": "W-3", "Zähler-Nr.": "9", "Mandatsreferenz": "M-419"}
    faulty = HANS | {"IBAN": "DE03 1203 0000 0000 2020 51", "Tarif": "Sonder", "E-Mail": "hans", "PLZ": "1"}

    job = dry_run(table(ERIKA | {VAT: "50,00"}, faulty, third | {"Letzte Lastschrift": ""}))

    assert sorted((row, key) for row, key, _ in findings(job)) == [
        (2, "received_vat"),
        (3, "email"),
        (3, "iban"),
        (3, "postcode"),
        (3, "tariff"),
        (4, "last_debit"),
    ]
    with pytest.raises(Refusal, match="without problems"):
        start_import(job, attempt=job.attempt, by=None)


def test_a_problem_that_arises_after_the_dry_run_leaves_nothing_saved(tariff):
    job = dry_run(table(ERIKA, HANS))
    new_contract(tariff, date(2025, 1, 1), number="W-2")
    before = counts()

    job = worked(start_import(job, attempt=job.attempt, by=None))

    assert findings(job) == [(3, "contract_number", "Contract W-2 belongs to another customer.")]
    assert (job.state, counts()) == ("faulty", before)


@pytest.mark.parametrize("left_out", [(), ("Kd.-Nr.",), ("Kd.-Nr.", "Vertragsnr.")])
def test_a_second_import_updates_and_neither_duplicates_nor_books_again(tariff, left_out):
    imported(table(without(ERIKA, *left_out), without(HANS, *left_out)))
    before = counts()
    changed = ERIKA | {"Kd.-Nr.": "417", "Zähler-Nr.": "471108", "Haus-Nr.": "5", "Anschlusswert kW": "14"}

    job = imported(table(without(changed | {"Saldo": "99,00"}, *left_out), without(HANS, *left_out)))

    erika = Customer.objects.get(name="Erika Müller")
    assert (counts(), balance_of(erika)) == (before, Decimal("35.20"))
    assert (erika.street, erika.contracts.get().terms.get().capacity_kw) == ("Lindenweg 5", 14)
    assert [key for _, key, _ in findings(job, "notes")] == ["balance"]


def test_a_second_import_corrects_the_first_reading_and_the_instalment(tariff):
    imported(table(ERIKA | {STAND: "48.210", "Abschlag mtl.": "120,00"}))
    imported(table(ERIKA))
    book_instalments(today=date(2026, 8, 10))

    assert instalments_of(Contract.objects.get())[-1].amount == 100
    assert first_bill().kwh == 10_000


def test_a_reversed_balance_is_booked_again_only_with_another_amount(tariff):
    imported(table(ERIKA))
    reverse_entry(Entry.objects.get(kind="opening"), day=TODAY, reason="Irrtum", by=None)

    imported(table(ERIKA))
    assert balance_of(Customer.objects.get()) == 0
    imported(table(ERIKA | {"Saldo": "53,20"}))
    assert balance_of(Customer.objects.get()) == Decimal("53.20")


def test_a_file_changes_no_contract_that_vorlauf_has_billed(tariff):
    imported(table(ERIKA))
    first_bill()

    [(_, _, text)] = findings(dry_run(table(ERIKA | {"Anschlusswert kW": "20"})))

    assert "has been billed or changed in Vorlauf" in text


def test_another_meter_number_does_not_add_a_second_meter(tariff):
    imported(table(ERIKA))

    assert [key for _, key, _ in findings(dry_run(table(ERIKA | {"Zähler-Nr.": "5"})))] == ["meter"]


def test_rows_of_one_contract_are_its_meters_and_its_money_counts_once(tariff):
    imported(table(ERIKA, ERIKA | {"Zähler-Nr.": "2", STAND: "500"}))

    assert (Contract.objects.get().supply_point.meters.count(), Entry.objects.filter(kind="opening").count()) == (2, 1)


def test_two_tenants_of_one_year_share_the_supply_point_and_its_meter(tariff):
    shared = (STAND, RECEIVED, VAT, "Rechnungsbetrag 2025", "Verbrauch 2025 (kWh)")
    leaving = without(ERIKA, *shared) | {"Auszug": "31.03.2026", "Anfangsstand": "84.210"}
    coming = without(HANS, *shared, "Abgerechnet bis") | {"Vertragsbeginn": "01.04.2026", "Anfangsstand": "88.210"}
    imported(table(coming | {"Zähler-Nr.": "00471108"}, leaving))

    bill = issued_bill(Contract.objects.get(number="W-1"), THIS_YEAR.within(None, TODAY), today=TODAY)

    assert (SupplyPoint.objects.count(), Meter.objects.count(), bill.kwh) == (1, 1, 4_000)


def test_a_landlords_one_mandate_covers_all_of_the_contracts(tariff):
    imported(table(ERIKA, ERIKA | {"Vertragsnr.": "W-2", "Zähler-Nr.": "2", "Wohnung": "OG"}))

    assert (Customer.objects.count(), Mandate.objects.get().contract, PreNotification.objects.count()) == (1, None, 2)


def test_a_missing_creditor_identifier_hides_no_other_problem_of_the_mandates(utility):
    tariff_with(plain_sheet())
    Utility.objects.update(creditor_id="")

    job = dry_run(table(ERIKA, HANS | {"Letzte Lastschrift": ""}))

    assert [(row, key) for row, key, _ in findings(job)] == [(2, "reference"), (3, "last_debit")]


def test_a_tariff_that_depends_on_options_asks_for_them(utility):
    with_creditor_id()
    tariff_with(example("neuhaus"))

    names = ", ".join(example("neuhaus").option(key).label for key in ("mode", "station"))
    assert findings(dry_run(table(ERIKA))) == [
        (2, "options", f"The tariff needs these options: {names}. Give each a column.")
    ]
    imported(table(ERIKA | {"Optionen": "mode=base, station=utility"}))
    assert Contract.objects.get().terms.get().options == {"mode": "base", "station": "utility"}


def test_each_option_can_have_a_column_that_is_found_by_its_label(utility):
    with_creditor_id()
    options = (
        Option(key="qp", label="Zählergröße Qp", kind=OptionKind.NUMBER, unit="m³/h"),
        Option(key="member", label="Mitglied", kind=OptionKind.YES_NO),
    )
    energy, base = plain_sheet().components
    base = replace(base, charged_on="qp", when=(Condition(figure="member", one_of=("yes",)),))
    tariff_with(replace(plain_sheet(), options=options, components=(energy, base)))
    erika = ERIKA | {"Qp (m³/h)": "2,5 m³/h", "Mitglied": "X", "Bemerkung": "Hund im Hof"}

    unsure = dry_run(table(erika | {"Optionen": "qp=6"}, HANS | {"Mitglied": "ja"}))
    job = imported(table(erika))

    assert findings(unsure) == [
        (2, "option:qp", "The column of options says something else."),
        (3, "option:qp", "This is missing."),
    ]
    assert Contract.objects.get().terms.get().options == {"qp": "2.5", "member": "yes"}
    assert job.report["unused"] == ["Bemerkung"]
    assert [
        one[0]
        for one in report_context(dry_run(table(ERIKA | {"PLZ": "1"}, HANS | {"PLZ": "1"})))["problems"]["listed"]
    ] == ["2–3"]


def test_an_owner_is_found_by_name_or_added_once(tariff):
    landlord = {"Eigentümer": "Wohnbau eG", "Anschrift Eigentümer": "Markt 2, 01234 Beispieltal"}
    third = HANS | {"Vertragsnr.": "W-3", "Zähler-Nr.": "9", "Eigentümer": "Erika Müller"}
    content = table(ERIKA | {"Eigentümer": "Wohnbau eG"}, HANS | landlord, third)

    unknown = dry_run(table(ERIKA | {"Eigentümer": "Wohnbau eG"}))
    first, second = imported(content), imported(content)

    assert [(row, key) for row, key, _ in findings(unknown)] == [(2, "owner_name")]
    assert dict(Contract.objects.values_list("number", "supply_point__owner__name")) == {
        "W-1": "Wohnbau eG",
        "W-2": "Wohnbau eG",
        "W-3": "Erika Müller",
    }
    assert Customer.objects.values_list("street", "kind").get(name="Wohnbau eG") == ("Markt 2", "business")
    assert (first.report["new"]["owners"], second.report["new"]["owners"], Customer.objects.count()) == (1, 0, 3)


def test_a_legal_form_makes_a_business_and_the_dry_run_names_a_doubtful_consumer(tariff):
    firm = without(ERIKA, "Vorname") | {"Nachname": "Holzbau Müller GmbH & Co. KG"}
    town = without(HANS, "Vorname") | {"Nachname": "Gemeinde Beispieltal"}
    stated = HANS | {"Kd.-Nr.": "9", "Vertragsnr.": "W-3", "Zähler-Nr.": "3", "Mandatsreferenz": "M-9"}
    content = table(firm, town, stated | {"Nachname": "Weiß GbR", "Kundenart": "privat"})

    first, second = findings(dry_run(content), "notes")
    imported(content)

    assert first == (2, "name", "The name has a legal form, so this customer counts as a business.")
    assert second[:2] == (3, "name")
    assert second[2].startswith("“Gemeinde” suggests a business, but this customer counts as a consumer")
    assert list(Customer.objects.order_by("number").values_list("kind", flat=True)) == ["business", *["consumer"] * 2]


def test_the_trial_run_lists_the_differences_and_issues_nothing(tariff, operator):
    early = HANS | {"Kd.-Nr.": "9", "Vertragsnr.": "W-3", "Zähler-Nr.": "3", "Mandatsreferenz": "M-9"}
    early |= {"Vertragsbeginn": "01.01.2019", "Letzte Rechnung von": "01.01.2019"}
    imported(table(ERIKA, HANS, early))
    before = counts()

    start_trial(by=operator)
    assert (work_on_trial(), work_on_trial()) == (3, 0)

    assert list(OldBill.objects.order_by("use__contract__number").values_list("result", "difference")) == [
        ("same", 0),
        ("different", Decimal("2.80")),
        ("problem", None),
    ]
    assert (counts(), Bill.objects.count()) == (before, 0)
    [listed] = read_tables(client_of(operator).get("/admin/portal/oldbill/list.csv").content)
    assert [(row.cell(0), row.cell(6)) for row in listed.rows[1:]] == [("W-3", ""), ("W-2", "2,80"), ("W-1", "0,00")]

    imported(table(without(ERIKA, "Rechnungsbetrag 2025") | {"Verbrauch 2025 (kWh)": "9.000"}))

    corrected = OldBill.objects.get(use__contract__number="W-1")
    assert (corrected.use.kwh, corrected.gross, corrected.result) == (9000, Decimal("1332.80"), "untried")


def test_a_clause_goes_on_from_the_last_values_and_the_entitled_price_once_they_are_approved(operator):
    waal = example("waal")
    clause = waal.clause(waal.component("energy").clause)
    only_energy = tuple(one if one.key == "energy" else replace(one, clause=None) for one in waal.components)
    tariff = tariff_with(replace(waal, components=only_energy, clauses=(replace(clause, catch_up=True),)))
    approved = tariff.versions.get()
    symbols = [one for one in clause.used_symbols if one.value is None]
    typed = {f"{clause.key}-value-{at}": "100" for at in range(len(symbols))}
    typed |= {"revision": approved.revision, f"{clause.key}-day": "01.01.2025", "energy-entitled-0": "11,00"}

    client_of(operator).post(f"/admin/portal/moveinimport/clauses/{approved.pk}/", typed)

    draft = SheetVersion.objects.get(state="draft")
    values = "series;period;value\n" + "".join(f"{one.series};2025;110\n" for one in symbols)
    series = {one.series.key: one.series for one in read_index_file(values.encode()).found}
    [price] = calculate_change(draft.sheet, on=date(2026, 1, 1), series=series).prices
    assert (draft.valid_from, price.entitled) == (approved.valid_from, Decimal("12.10"))
    assert tariff.versions.get(state="approved").sheet.clauses[0].last_values == ()


def test_the_checklist_ticks_itself_and_leads_the_home_page_until_the_first_bill(operator, manager):
    def done():
        return [at for at, step in enumerate(checklist(today=TODAY), 1) if step.is_done]

    assert done() == [1, 2]
    with_creditor_id()
    tariff_with(plain_sheet())
    imported(table(ERIKA))
    assert done() == [1, 2, 3, 4, 5, 6]
    assert "v-checklist" in client_of(operator).get("/admin/").text
    start_trial(by=operator)
    work_on_trial()
    first_bill()
    assert done() == list(range(1, 11))
    assert "v-checklist" not in client_of(operator).get("/admin/").text


def test_management_reads_an_import_and_an_administrator_does_not(tariff, manager, administrator):
    job = dry_run(table(ERIKA))
    page = f"/admin/portal/moveinimport/{job.pk}"

    assert client_of(manager).get(f"{page}/change/").status_code == 200
    assert client_of(manager).post(f"{page}/import/", {"attempt": 1}).status_code == 403
    assert [client_of(administrator).get(f"{page}/{view}/").status_code for view in ("change", "findings")] == [403] * 2
    with pytest.raises(PermissionDenied):
        start_import(job, attempt=1, by=manager)


def test_a_workbooks_numbers_stay_exact_while_its_rows_wait_for_the_next_step(db):
    content = write_workbook({"Kunden": [["Name", "PLZ", "Ort", "Saldo"], ["Erika", "01234", "Au", Decimal("1.234")]]})

    first, again = (book_of(content).layout.body[0].cells for _ in range(2))

    assert first == again == ("Erika", "01234", "Au", "1.234")
    assert [isinstance(cell, ExactNumber) for cell in again] == [False, False, False, True]


def test_a_second_message_for_the_same_import_does_nothing(tariff):
    job = imported(table(ERIKA))
    before = counts()

    assert (worked(job).report["new"]["customers"], counts()) == (1, before)


def test_the_findings_name_the_files_own_column_also_as_a_file(tariff, operator):
    job = dry_run(table(ERIKA | {"Anschlusswert kW": "=viel"}))

    [found] = read_tables(client_of(operator).get(f"/admin/portal/moveinimport/{job.pk}/findings/").content)

    assert found.rows[1].cells == ("Problem", "", "2", "J: Anschlusswert kW", "„=viel“ ist keine Zahl.")
    client_of(operator).post(f"/admin/portal/moveinimport/{job.pk}/discard/")
    assert not MoveInImport.objects.exists()
