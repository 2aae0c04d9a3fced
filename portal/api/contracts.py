from datetime import date
from typing import Any

from django.http import HttpRequest
from django.utils import timezone
from ninja import Query, Router, Schema

from contracts.models import Contract
from core.models import ApiToken
from portal.api.access import REFUSALS, OfCustomer, Page, Token, page_of

router = Router(tags=["contracts"], auth=Token(ApiToken.Scope.READ_CONTRACTS))


class ContractCustomer(Schema):
    number: str
    name: str
    kind: str


class ContractPlace(Schema):
    network: str
    street: str
    label: str
    postcode: str
    town: str


class ContractTerms(Schema):
    valid_from: date
    tariff: int
    capacity_kw: str
    options: dict[str, str]


class ContractMeter(Schema):
    number: str
    measures: str
    unit: str
    fitted_date: date
    removed_date: date | None


class ContractOut(Schema):
    number: str
    start_date: date
    end_date: date | None
    is_vacancy: bool
    months_per_bill: int
    customer: ContractCustomer
    supply_point: ContractPlace
    terms: list[ContractTerms]
    meters: list[ContractMeter]


@router.get("", response={200: Page[ContractOut], **REFUSALS})
def list_contracts(request: HttpRequest, query: Query[OfCustomer]) -> dict[str, Any]:
    contracts = Contract.objects.select_related("customer", "supply_point__network")
    return page_of(
        request, contracts.prefetch_related("terms", "rhythm_changes", "supply_point__meters"), query, _shown
    )


def _shown(contract: Contract) -> dict[str, Any]:
    point = contract.supply_point
    return {
        **{name: getattr(contract, name) for name in ("number", "start_date", "end_date", "is_vacancy", "customer")},
        "months_per_bill": contract.rhythm_on(timezone.localdate()).value,
        "supply_point": vars(point) | {"network": point.network.slug},
        "terms": [
            vars(terms) | {"tariff": terms.tariff_id, "capacity_kw": f"{terms.capacity_kw:f}"}
            for terms in contract.terms.all()
        ],
        "meters": [
            vars(meter) | {"measures": meter.register}
            for meter in point.meters.all()
            if meter.fitted_date <= (contract.end_date or date.max)
            and contract.start_date <= (meter.removed_date or date.max)
        ],
    }
