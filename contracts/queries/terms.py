"""What contracts say about their prices, loaded in bulk for the engine."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet

from contracts.models import AgreedPrice, ContractTerms
from core.compiled import compiled
from core.models import State
from core.periods import DAY
from tariffs.pricing.agreements import Agreement, AgreementKind
from tariffs.pricing.supply import Terms


@compiled
def _terms(contract_ids: Iterable[int]) -> QuerySet[Any, Any]:
    rows = ContractTerms.objects.filter(contract__in=contract_ids).order_by("valid_from")
    return rows.values_list("contract_id", "valid_from", "tariff_id", "capacity_kw", "options")


def load_terms(contract_ids: Iterable[int]) -> dict[int, list[Terms]]:
    """By contract, in the order of their first days. A tariff's name is its id."""
    terms = defaultdict(list)
    for contract, start, tariff, capacity, options in _terms(contract_ids):
        terms[contract].append(Terms(start=start, tariff=str(tariff), capacity_kw=capacity, options=options))
    return terms


@compiled
def _approved_prices(contract_ids: Iterable[int]) -> QuerySet[AgreedPrice]:
    approved = AgreedPrice.objects.filter(contract__in=contract_ids, state=State.APPROVED)
    return approved.order_by("valid_from", "decided_at")


def load_agreements(contract_ids: Iterable[int]) -> dict[int, list[Agreement]]:
    successions = defaultdict(list)
    for price in _approved_prices(contract_ids):
        successions[price.contract_id, price.component].append(price)
    agreements: dict[int, list[Agreement]] = defaultdict(list)
    for (contract, _), prices in successions.items():
        agreements[contract] += agreements_of(prices)
    return agreements


def agreements_of(prices: Sequence[AgreedPrice]) -> Iterator[Agreement]:
    """Agreements on one price, in order, each ending where the next starts."""
    for price, successor in zip(prices, [*prices[1:], None], strict=True):
        end = min((day for day in (price.valid_to, successor and successor.valid_from - DAY) if day), default=None)
        if price.kind != AgreedPrice.Kind.ENDED and (end is None or price.valid_from <= end):
            yield Agreement(
                kind=AgreementKind(price.kind),
                start=price.valid_from,
                end=end,
                component=price.component,
                value=price.value,
                basis=price.basis,
                reference_price=price.reference_price,
                base_values={symbol: Decimal(text) for symbol, text in price.base_values.items()},
                base_years=price.base_years,
                signed_on=price.base_date,
            )
