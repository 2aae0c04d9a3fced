"""Reads of the installation's own settings and of the audit trail."""

from typing import Any

from django.db.models import Model, Q, QuerySet

from core.compiled import compiled
from core.legal import BaseRates, Co2Prices, Trading
from core.messages import Refusal
from core.models import AuditEntry, BaseRate, Co2Price, Utility, VatRate
from core.vat import Rate, VatClass, VatTable


@compiled
def _utilities() -> QuerySet[Utility]:
    return Utility.objects.all()


def utility_or_none() -> Utility | None:
    return next(iter(_utilities()), None)


def the_utility() -> Utility:
    utility = utility_or_none()
    if utility is None:
        raise Refusal("The utility's own details are missing. An administrator enters them under Settings.")
    return utility


@compiled
def _vat_rates() -> QuerySet[Any, Any]:
    return VatRate.objects.values_list("start_date", "vat_class", "percent")


def vat_table() -> VatTable:
    return VatTable(tuple(sorted(Rate(start, VatClass(name), percent) for start, name, percent in _vat_rates())))


def co2_prices() -> Co2Prices:
    return Co2Prices({(Trading(one.trading), one.year): one.euros for one in Co2Price.objects.all()})


def base_rates() -> BaseRates:
    return BaseRates(dict(BaseRate.objects.values_list("start_date", "percent")))


def history_of(record: Model) -> QuerySet[AuditEntry]:
    table = record._meta.db_table
    own, children = Q(table=table, record_id=record.pk), Q(parent_table=table, parent_id=record.pk)
    return AuditEntry.objects.filter(own | children).select_related("actor")
