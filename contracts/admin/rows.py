"""Contracts as lists and panels show them."""

from dataclasses import dataclass
from datetime import date

from django.db.models import Prefetch, QuerySet
from django.utils.translation import gettext as _

from contracts.models import Contract, ContractTerms
from core.templatetags.vorlauf import day


@dataclass(frozen=True)
class ContractRow:
    contract: Contract
    terms: ContractTerms | None
    days: str


def with_terms(contracts: QuerySet[Contract]) -> QuerySet[Contract]:
    terms = Prefetch("terms", ContractTerms.objects.select_related("tariff__network"))
    return contracts.select_related("customer", "supply_point").prefetch_related(terms)


def current_terms(contract: Contract, *, today: date) -> ContractTerms | None:
    """Those of today, or of the contract's day that is nearest to it."""
    nearest = max(contract.start_date, min(today, contract.end_date or today))
    return next((terms for terms in reversed(list(contract.terms.all())) if terms.valid_from <= nearest), None)


def days_text(start: date, end: date | None) -> str:
    return f"{day(start)} – {day(end)}" if end else _("from %(day)s") % {"day": day(start)}


def contract_rows(contracts: QuerySet[Contract], *, today: date) -> list[ContractRow]:
    return [
        ContractRow(contract, current_terms(contract, today=today), days_text(contract.start_date, contract.end_date))
        for contract in with_terms(contracts).order_by("-start_date", "-id")
    ]
