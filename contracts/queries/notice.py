"""Contracts by their term."""

from datetime import date

from django.db.models import Q, QuerySet

from contracts.models import Contract, Customer
from contracts.rules.term import MAX_NOTICE_MONTHS, MAX_RENEWAL_YEARS, MAX_TERM_YEARS, Term, term_dates


def term_of(contract: Contract) -> Term | None:
    """None for a contract that runs for an indefinite time."""
    if contract.term_years is None:
        return None
    return Term(
        start=contract.start_date,
        years=contract.term_years,
        renewal_years=contract.renewal_years,
        notice_months=contract.notice_months,
    )


def with_notice_by(contracts: QuerySet[Contract], *, last_day: date, today: date) -> QuerySet[Contract]:
    """Those that renew unless a notice arrives between today and `last_day`."""
    renewing = Contract.objects.filter(end_date=None, term_years__isnull=False)
    near = [
        contract.pk
        for contract in renewing.only("start_date", "term_years", "renewal_years", "notice_months")
        if (term := term_of(contract)) and term_dates(term, today=today).notice_by <= last_day
    ]
    return contracts.filter(pk__in=near)


def with_unlawful_term(contracts: QuerySet[Contract]) -> QuerySet[Contract]:
    too_long = (
        Q(term_years__gt=MAX_TERM_YEARS)
        | Q(renewal_years__gt=MAX_RENEWAL_YEARS)
        | Q(notice_months__gt=MAX_NOTICE_MONTHS)
    )
    return contracts.filter(too_long, term_years__isnull=False).exclude(customer__kind=Customer.Kind.INDUSTRIAL)
