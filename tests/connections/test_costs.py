from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from connections.calculation.costs import Agreed, AtCost, Overrun, deviation, net_of_lines, price_job
from connections.calculation.reserve import Reserve
from connections.calculation.states import MOVES, State, Step, after
from core.messages import Refusal
from core.periods import DAY
from core.vat import STATUTORY_VAT
from tariffs.pricing.one_off import quote_connection
from tests.support.connections import QUOTED, eur, job, lasting

WAAL, NEUHAUS, MOERSENHEIM = map(lasting, ["waal", "neuhaus", "moersenheim"])


def priced(work, sheet, **more):
    return price_job(work, sheet, day=QUOTED, vat=STATUTORY_VAT, **more)


def departure(work, sheet):
    return deviation(work, sheet, day=QUOTED, vat=STATUTORY_VAT)


def agreed(amount, **fields):
    return Agreed(label="Vereinbart", amount=Decimal(amount), reason="Besprochen", **fields)


@given(st.integers(1, 27), st.decimals(0, 80, places=1), st.integers(0, 20), st.decimals(0, 9000, places=2))
def test_without_agreements_an_order_costs_what_the_engine_quotes(kw, outdoor, indoor, difficulties):
    work = job(kw, outdoor_m=outdoor, indoor_m=indoor, dn=25, difficulty_cost=difficulties, own_trench_m=outdoor)
    quote = quote_connection([WAAL], day=QUOTED, capacity_kw=work.capacity_kw, options=work.options)

    assert priced(work, WAAL).cost == quote.cost


def test_at_cost_replaces_the_connection_prices_and_keeps_the_contribution():
    costs = priced(job(20, at_cost=AtCost(cost=eur("9000"), surcharge_percent=eur("10"))), NEUHAUS)

    # 20 × 25.57; 9,000 × 110 %.
    assert (net_of_lines(costs.contribution), net_of_lines(costs.connection)) == eur("511.40", "9900.00")


def test_half_of_the_excess_over_the_builders_offer_is_charged_and_a_saving_is_not():
    def connection(measured):
        overrun = Overrun(option="extra_cost", offered=eur("20000"), measured=eur(measured))
        return net_of_lines(priced(job(total_cost=20000, overrun=overrun), NEUHAUS).connection)

    assert (connection("23000"), connection("19000")) == eur("3500.00", "2000.00")


def test_an_agreed_line_prices_what_the_sheet_leaves_on_request():
    with pytest.raises(Refusal, match="on request"):
        priced(job(40), WAAL)

    assert priced(job(40, agreed=[agreed(24000, replaces="connection")]), WAAL).cost.gross == eur("28560.00")


def test_a_gross_rebate_on_gross_prices_is_paid_exactly():
    work = job(outdoor_m=24, dn=32, agreed=[agreed(-500, is_gross=True)])

    assert priced(work, MOERSENHEIM).cost.gross == eur("6180.00")


def test_vat_goes_by_the_day_of_completion_and_prices_by_the_day_of_the_quote():
    sheet = lasting("moersenheim", date(2020, 1, 1))
    costs = price_job(job(), sheet, day=date(2020, 5, 4), vat=STATUTORY_VAT, completed=date(2020, 8, 3))

    # 5,800 ÷ 1.19 = 4,873.95, and 16 % of it.
    assert (costs.cost.net, costs.cost.vat) == eur("4873.95", "779.83")


@pytest.mark.parametrize(
    ("work", "expected"),
    [
        (job(agreed=[agreed(400), agreed(-400)]), "800.00"),
        (job(agreed=[agreed(100, replaces="connection")]), "17925.21"),
        (job(40, agreed=[agreed(24000, replaces="connection")]), "24000.00"),
        (job(at_cost=AtCost(cost=eur("10000"))), "8025.21"),
        (job(at_cost=AtCost(cost=eur("30000"))), "0"),
    ],
)
def test_no_way_of_undercutting_the_sheet_escapes_the_amount_to_approve(work, expected):
    assert departure(work, WAAL) == eur(expected)


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        (job(outdoor_m=-1), "Leitungslänge im Freien cannot be negative"),
        (job(outdoor_m=8, own_trench_m=9), r"Eigenleistung \(9\) cannot be more than Leitungslänge im Freien \(8\)"),
        (job(agreed=[Agreed(label="Nachlass", amount=eur("-5"), reason=" ")]), "needs a text and a reason"),
        (job(agreed=[agreed("-20000")]), "rebate cannot be more"),
        (job(agreed=[agreed("1.005")]), "whole cents"),
        (job(agreed=[agreed(1, replaces="energy")]), "no connection price"),
        (job(overrun=Overrun(option="outdoor_m", offered=eur("1"), measured=eur("2"))), "No price of this order"),
    ],
)
def test_impossible_work_is_refused_with_its_cause(work, cause):
    with pytest.raises(Refusal, match=cause):
        priced(work, WAAL)


def test_a_step_out_of_order_names_the_state_and_where_it_is_possible():
    with pytest.raises(
        Refusal, match=r"“Commission the connection” .* “Quote sent”\. It is possible at: Work measured"
    ):
        after(State.QUOTED, Step.COMMISSION)


def test_every_state_can_be_reached_from_an_enquiry():
    reached = {State.ENQUIRED}
    for _ in State:
        reached |= {move.leads[state] for move in MOVES.values() for state in reached if state in move.leads}

    assert reached == set(State)


@given(st.dates(date(2000, 1, 1), date(2100, 1, 1)), st.integers(0, 4))
def test_the_years_of_a_reserve_follow_each_other_without_a_gap(built, extension):
    reserve = Reserve(built=built, years=5, most_extensions=5)

    assert reserve.year(extension).end + DAY == reserve.year(extension + 1).start
    assert reserve.year(extension + 1).days in (365, 366)


def test_an_extension_counts_only_if_those_before_it_are_paid():
    assert Reserve(built=date(2025, 5, 6), years=5, most_extensions=5, paid=frozenset({1, 3})).last_day == date(
        2031, 5, 5
    )
