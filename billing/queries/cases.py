"""The records of a batch of contracts, loaded in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date
from typing import Any

from django.db.models import QuerySet

from billing.calculation.consumption import Case
from billing.calculation.parts import Billed
from billing.models import Bill, BilledPeriod
from contracts.metering.consumption import MeterUse
from contracts.models import Contract
from contracts.models.contracts import RhythmChange
from contracts.queries.metering import load_meters, load_peaks
from contracts.queries.terms import load_agreements, load_terms
from core.compiled import compiled
from core.periods import Period
from core.queries import the_utility, vat_table
from core.values import from_document
from tariffs.models import Network
from tariffs.pricing.lines import Line
from tariffs.pricing.sheet import PEAK_KW
from tariffs.queries.sheets import Catalogue, load_catalogue


@compiled
def _contracts(ids: Iterable[int]) -> QuerySet[Contract]:
    return Contract.objects.filter(pk__in=ids).select_related("customer", "supply_point").order_by("pk")


@compiled
def _rhythm_changes(contract_ids: Iterable[int]) -> QuerySet[RhythmChange]:
    return RhythmChange.objects.filter(contract__in=contract_ids)


def load_contracts(ids: Iterable[int]) -> dict[int, Contract]:
    """By id, with their customers, supply points and changes of rhythm."""
    contracts, changes = {one.pk: one for one in _contracts(ids)}, defaultdict(list)
    for change in _rhythm_changes(contracts):
        changes[change.contract_id].append(change)
    for key, contract in contracts.items():
        contract.listed_rhythms = changes[key]  # type: ignore[attr-defined]
    return contracts


_networks = compiled(lambda ids: Network.objects.filter(pk__in=ids))


def load_cases(contracts: Sequence[Contract], *, since: date) -> tuple[dict[int, Case], Catalogue]:
    """By contract, with the bills and peaks from `since` on. The meters have no readings yet."""
    ids, points = [one.pk for one in contracts], {one.supply_point_id for one in contracts}
    terms, agreements = load_terms(ids), load_agreements(ids)
    catalogue = load_catalogue({int(one.tariff) for own in terms.values() for one in own})
    meters, billed = load_meters(points), _load_billed(points, since=since)
    needs_peaks = any(PEAK_KW in sheet.heat_figures for sheets in catalogue.tariffs.values() for sheet in sheets)
    peaks = load_peaks(points, since=since) if needs_peaks else {}
    vat, vat_on_last_day = vat_table(), the_utility().vat_on_last_day
    networks = _networks({one.supply_point.network_id for one in contracts})
    tables = {network.pk: network.degree_day_table for network in networks}
    cases = {
        contract.pk: Case(
            contract_id=contract.pk,
            first_day=contract.start_date,
            terms=terms[contract.pk],
            agreements=agreements[contract.pk],
            tariffs=catalogue.tariffs,
            degree_days=tables[contract.supply_point.network_id],
            vat=vat,
            vat_on_last_day=vat_on_last_day,
            meters=meters[contract.supply_point_id],
            expected_kwh=contract.supply_point.expected_kwh,
            billed=billed[contract.supply_point_id],
            peaks=peaks.get(contract.supply_point_id, []),
        )
        for contract in contracts
    }
    return cases, catalogue


def load_heat_lines(bill_ids: Collection[int]) -> dict[int, tuple[Line, ...]]:
    """By bill, without the fees that it carried."""
    rows = Bill.objects.filter(pk__among=bill_ids).values_list(
        "pk", "statement_document__lines", "inputs_document__given_lines"
    )
    return {key: from_document(tuple[Line, ...], lines[: len(lines) - len(given or ())]) for key, lines, given in rows}


@compiled
def _claims(supply_point_ids: Collection[int], since: date) -> QuerySet[Any, Any]:
    claims = BilledPeriod.objects.filter(supply_point__in=supply_point_ids, end_date__gte=since).order_by("start_date")
    return claims.values_list(
        "supply_point_id",
        "bill_id",
        "bill__number",
        "contract_id",
        "start_date",
        "end_date",
        "bill__statement_document__is_final",
        "bill__statement_document__meters",
    )


def _load_billed(supply_point_ids: Collection[int], *, since: date) -> dict[int, list[Billed]]:
    billed = defaultdict(list)
    for point, bill, number, contract, start, end, is_final, meters in _claims(supply_point_ids, since):
        billed[point].append(
            Billed(
                bill_id=bill,
                number=number,
                contract_id=contract,
                period=Period(start, end),
                is_final=bool(is_final),
                meters=from_document(tuple[MeterUse, ...], meters),
            )
        )
    return billed
