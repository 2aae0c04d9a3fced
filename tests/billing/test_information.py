from datetime import date
from decimal import Decimal
from html import unescape

import pytest
from django.db import connection
from django.template.loader import render_to_string
from django.test.utils import CaptureQueriesContext
from django.utils.html import strip_tags
from hypothesis import given, settings
from hypothesis import strategies as st

from billing.calculation.carbon import carbon_of, taxed_stretches
from billing.calculation.comparison import Weather
from billing.models import AverageUse, Bill, BillingSettings
from billing.queries.cases import load_contracts
from billing.queries.drafts import Request, draft_bills
from billing.queries.information import missing_information
from billing.queries.papers import bill_context, bill_pdf, paper_of
from billing.services.averages import work_out_averages
from billing.services.corrections import cancel_bill
from contracts.models import Contract, Meter, Rhythm, SupplyPoint
from core.models import Co2Price
from core.periods import DAY, Period, month_of, year_of
from core.vat import STATUTORY_VAT
from tariffs.models import Fuel
from tariffs.pricing.shares import STANDARD_DEGREE_DAYS
from tests.support.billing import TODAY, YEAR, issued_bill, issued_run, metered_contract, plain_sheet
from tests.support.contracts import new_contract, read
from tests.support.network_years import gas_year, weather
from tests.support.pdfs import page_texts
from tests.support.tariffs import tariff_with

NEXT_YEAR, A_YEAR_ON = year_of(date(2026, 1, 1)), date(2027, 1, 20)


@pytest.fixture
def tariff(utility):
    return tariff_with(plain_sheet())


def information_of(contract, period=YEAR, today=TODAY):
    return Bill.objects.get(pk=issued_bill(contract, period, today).pk).statement.information


def figures(carbon):
    return [
        (part.heat_kwh, *(value for one in part.emitted for value in (one.kg, one.price, one.net)))
        for part in carbon.parts
    ]


def numbers(*rows):
    return [tuple(map(Decimal, row.split())) for row in rows]


def test_ten_thousand_kwh_from_gas_in_2026_hold_179_euros_29_of_co2_costs(tariff):
    gas_year(tariff.network, 2026)

    information = information_of(metered_contract(tariff, period=NEXT_YEAR), NEXT_YEAR, A_YEAR_ON)

    carbon, facts = information.carbon, information.facts
    assert (carbon.parts[0].fuel_kwh, carbon.parts[0].factor) == (12_500, Decimal("0.20088"))
    assert (carbon.kg, carbon.net, carbon.gross) == (2511, Decimal("150.66"), Decimal("179.29"))
    assert (facts.year, facts.tonnes, facts.grams_per_kwh) == (2026, Decimal("251.1"), Decimal("251.1"))
    assert Bill.objects.get().gross == Decimal("1332.80")


def test_a_period_across_two_years_takes_each_years_price_by_its_share_of_the_use(tariff):
    period = Period(date(2025, 10, 1), date(2026, 9, 30))
    gas_year(tariff.network, 2025)
    gas_year(tariff.network, 2026, is_provisional=True)

    information = information_of(metered_contract(tariff, period=period), period, date(2026, 10, 20))

    # October to December are 80 + 120 + 160 ‰.
    assert figures(information.carbon) == numbers("3600 903.96 55 49.72", "6400 1607.04 60 96.42")
    assert information.carbon.gross == Decimal("173.91")
    assert information.carbon.is_provisional
    assert information.facts.year == 2025


def test_the_co2_costs_follow_a_change_of_vat_and_the_reading_on_its_eve(tariff):
    period = year_of(date(2024, 1, 1))
    gas_year(tariff.network, 2024)
    contract = metered_contract(tariff, period=period)
    read(contract, date(2024, 3, 31), 4000)

    carbon = information_of(contract, period).carbon

    assert figures(carbon) == numbers("4000 1004.40 45 45.20", "6000 1506.60 45 67.80")
    assert carbon.gross == Decimal("48.36") + Decimal("80.68")


def test_a_bill_that_settles_the_year_states_the_co2_of_its_own_days_alone(tariff):
    gas_year(tariff.network, 2025)
    november, december = month_of(date(2025, 11, 1)), month_of(date(2025, 12, 1))
    contract = metered_contract(tariff, 1200, november, rhythm=Rhythm.MONTHLY)
    read(contract, december.end, 3200)
    issued_bill(contract, november)

    assert figures(information_of(contract, december).carbon) == numbers("2000 502.20 55 27.62")


def test_several_fuels_give_one_factor_and_eu_plants_take_the_price_for_the_year_of_the_bill(tariff):
    period, record = year_of(date(2023, 1, 1)), gas_year(tariff.network, 2023)
    Fuel.objects.create(
        network_year=record, source="coal", quantity=500_000, factor=Decimal("0.34"), trading="eu", heat_percent=50
    )
    Fuel.objects.create(network_year=record, source="wood", quantity=500_000, factor=Decimal("0.02"), trading="none")

    information = information_of(metered_contract(tariff, period=period), period, date(2024, 12, 28))

    assert figures(information.carbon) == numbers("10000 2511 30 75.33 850 83.68 71.13")
    assert (information.carbon.parts[0].fuel_kwh, information.carbon.parts[0].factor) == (15_000, Decimal("0.224067"))
    assert information.facts.tonnes == Decimal("346.1")


def test_a_heat_pump_has_no_emissions_until_its_electricity_is_entered_and_never_a_co2_price(tariff):
    record = gas_year(tariff.network, 2025)
    record.fuels.all().delete()
    record.mix.update(source="electricity", technology="heat_pump")
    assert information_of(metered_contract(tariff)).facts.tonnes is None

    Fuel.objects.create(network_year=record, source="electricity", quantity=300_000, factor=Decimal("0.4"))

    information = information_of(metered_contract(tariff))
    assert (information.facts.tonnes, information.carbon.kg, information.carbon.gross) == (120, 0, 0)


def test_what_is_missing_stops_no_bill_and_is_not_taken_from_another_year(tariff):
    gas_year(tariff.network, 2024)

    information = information_of(metered_contract(tariff))

    assert (information.facts, information.carbon.kg, information.carbon.gross) == (None, None, None)


def test_without_the_years_price_the_bill_states_the_emissions_but_no_cost(tariff):
    gas_year(tariff.network, 2025)
    Co2Price.objects.filter(year=2025).delete()

    carbon = information_of(metered_contract(tariff)).carbon

    assert (carbon.kg, carbon.net, carbon.gross) == (2511, None, None)


def test_an_issued_bill_keeps_its_figures_and_its_cancellation_has_none(tariff):
    gas_year(tariff.network, 2025)
    bill = issued_bill(metered_contract(tariff))
    Fuel.objects.update(quantity=1)

    assert Bill.objects.get().statement.information.carbon.kg == 2511
    assert cancel_bill(bill, reason="Irrtum", today=TODAY, by=None).statement.information is None


def test_last_years_use_is_converted_to_this_years_weather(tariff):
    weather(tariff.network, 2025, [300] * 12)
    weather(tariff.network, 2026, [270] * 12)
    contract = metered_contract(tariff)
    read(contract, NEXT_YEAR.end, 19_500)
    issued_bill(contract)

    before = information_of(contract, NEXT_YEAR, A_YEAR_ON).year_before

    assert (before.period, before.kwh, before.adjusted_kwh) == (YEAR, 10_000, 9000)
    assert before.weather == Weather(3240, 3600)


def test_a_final_bill_is_compared_with_its_share_of_last_years_bill(tariff):
    contract, quarter = metered_contract(tariff), Period(date(2026, 1, 1), date(2026, 3, 31))
    issued_bill(contract)
    read(contract, quarter.end, 14_000)

    before = information_of(contract, quarter, date(2026, 4, 2)).year_before

    assert (before.kwh, before.is_apportioned, before.adjusted_kwh) == (4500, True, None)


def test_a_year_that_was_billed_elsewhere_is_compared_by_its_readings(tariff):
    contract = metered_contract(tariff, 8000, billed_elsewhere_to=YEAR.end)
    read(contract, NEXT_YEAR.end, 17_000)

    assert information_of(contract, NEXT_YEAR, A_YEAR_ON).year_before.kwh == 8000


def test_a_new_tenant_is_not_shown_what_the_last_one_used(tariff):
    earlier = metered_contract(tariff, end_date=YEAR.end)
    issued_bill(earlier)
    contract = new_contract(tariff, NEXT_YEAR.start, supply_point=earlier.supply_point)
    read(contract, NEXT_YEAR.end, 17_000)

    assert information_of(contract, NEXT_YEAR, A_YEAR_ON).year_before is None


def test_the_average_comes_from_whole_years_of_enough_neighbours(tariff):
    network = tariff.network
    first, *others = [metered_contract(tariff, 10_000 + 1010 * step) for step in range(10)]
    metered_contract(tariff, 500, Period(date(2025, 12, 1), YEAR.end))
    issued_run(network)
    read(first, date(2026, 3, 31), 14_000)

    run = issued_run(network, Period(NEXT_YEAR.start, date(2026, 3, 31)), date(2026, 4, 10))

    average = run.bills.get(contract=first).statement.information.average
    assert (average.year, average.yearly_kwh, average.kwh) == (2025, 14_500, 6525)
    SupplyPoint.objects.filter(pk=others[0].supply_point_id).update(category=SupplyPoint.Category.BLOCK)
    work_out_averages(network, year=2025)
    assert not AverageUse.objects.exists()


def test_no_average_is_given_where_one_customer_uses_more_than_all_others(tariff):
    for kwh in [1000] * 9 + [9001]:
        metered_contract(tariff, kwh)
    issued_run(tariff.network)

    work_out_averages(tariff.network, year=2025)

    assert not AverageUse.objects.exists()


def test_without_an_average_of_the_network_the_standard_case_stands_in(tariff):
    average = information_of(metered_contract(tariff, kw=15)).average

    assert (average.year, average.kwh) == (None, 27_000)


def test_only_a_customer_with_a_remote_meter_is_told_its_costs(tariff):
    gas_year(tariff.network, 2025, remote_meter_costs="12 € im Jahr")
    plain, remote = metered_contract(tariff), metered_contract(tariff)
    Meter.objects.filter(supply_point=remote.supply_point).update(is_remote=True)

    assert [information_of(one).remote_meter_costs for one in (plain, remote)] == ["", "12 € im Jahr"]


def test_more_bills_take_no_more_queries(tariff):
    gas_year(tariff.network, 2026)
    for _ in range(4):
        read(metered_contract(tariff), NEXT_YEAR.end, 17_000)
    requests = [
        Request(one, NEXT_YEAR) for one in load_contracts(Contract.objects.values_list("pk", flat=True)).values()
    ]

    def queries(some):
        with CaptureQueriesContext(connection) as captured:
            outcomes = draft_bills(some, may_estimate=False, due_date=A_YEAR_ON, issue_date=A_YEAR_ON)
        assert all(outcome.drafts[0].statement.information.year_before for outcome in outcomes)
        return len(captured)

    assert queries(requests[:1]) == queries(requests)


def test_a_preview_names_all_that_is_missing_until_it_is_there(tariff):
    network = tariff.network
    metered_contract(tariff)
    Meter.objects.update(is_remote=True)
    weather(network, 2025, [300] * 10)

    def missing():
        return [str(one) for one in missing_information(network, YEAR, today=TODAY)]

    assert missing() == [
        "Under “Energy mix and CO₂”, 2025 lacks: energy mix, greenhouse gas emissions, primary energy factor, "
        "renewable share, taxes, levies and duties.",
        "Under “Energy mix and CO₂”, 2025 lacks the fuels used or the heat delivered, so the CO₂ costs cannot be "
        "stated.",
        "The degree days for 01/2024–12/2024, 11/2025–12/2025 are missing, so the comparison with the year before is "
        "not adjusted for the weather.",
        "The billing settings name no one who gives advice on saving energy.",
        "The billing settings do not say where to complain.",
        "The costs and savings of remotely read meters are missing for 2025.",
    ]
    network.weather.all().delete()
    for year in (2024, 2025):
        weather(network, year, [300] * 12)
    gas_year(network, 2025, remote_meter_costs="12 € im Jahr")
    BillingSettings(pk=1, advice_contacts="Verbraucherzentrale", complaint_contacts="Büro").save()
    assert missing() == []
    Fuel.objects.update(trading="eu")
    assert missing() == [
        "The CO₂ price of EU emissions trading for bills of 2026 is missing. Management adds it under Settings."
    ]


def test_the_pdf_and_the_page_print_all_of_it_and_keep_the_operators_text_as_text(tariff):
    gas_year(tariff.network, 2026, guarantees_of_origin="Nachweis 4711", mandatory_fuel_ct=Decimal("0.5"))
    weather(tariff.network, 2025, [300] * 12)
    weather(tariff.network, 2026, [330] * 12)
    BillingSettings(pk=1, advice_contacts="<b>Beratung</b>", complaint_contacts="Schlichtungsstelle").save()
    contract = metered_contract(tariff)
    read(contract, NEXT_YEAR.end, 20_000)
    bill = Bill.objects.get(pk=issued_bill(contract, NEXT_YEAR, A_YEAR_ON).pk)

    page = render_to_string("billing/bill_body.html", bill_context(paper_of(bill)))

    assert "<b>Beratung" not in page
    assert 'role="img"' in page
    for text in (" ".join(page_texts(bill_pdf(bill))), " ".join(unescape(strip_tags(page)).split())):
        wanted = [
            *("12.500 kWh Brennstoff", "0,20088 kg", "2.511,00 kg zu 60,00 €", "179,29 € mit Umsatzsteuer", "59,50 €"),
            *("§ 6 Abs. 2", "100 % Erdgas (Heizkessel)", "251,1 t", "Primärenergiefaktor", "Energiesteuer"),
            *("10.000 kWh × 3.960 ÷ 3.600 Gradtage = 11.000 kWh", "9,1 % weniger", "27.000 kWh"),
            *("Nachweis 4711", "<b>Beratung</b>", "Schlichtungsstelle"),
        ]
        assert [part for part in wanted if part not in text] == []


@settings(max_examples=60, derandomize=True)
@given(st.dates(date(2023, 1, 1), date(2028, 1, 1)), st.integers(0, 900), st.decimals(0, 10**6, places=1))
def test_the_parts_of_any_period_hold_all_its_heat_once(start, days, kwh):
    period = Period(start, start + days * DAY)
    stretches = taxed_stretches(period, STATUTORY_VAT, vat_on_last_day=False)

    carbon = carbon_of(
        stretches, used={start - DAY: Decimal(0), period.end: kwh}, degree_days=STANDARD_DEGREE_DAYS, years={}
    )

    assert sum(part.heat_kwh for part in carbon.parts) == kwh
    assert sum(part.period.days for part in carbon.parts) == period.days
    assert all(part.heat_kwh >= 0 and part.period.start.year == part.period.end.year for part in carbon.parts)
