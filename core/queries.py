"""Reads of the installation's own settings and of the audit trail."""

from django.db.models import Model, Q, QuerySet

from core.messages import Refusal
from core.models import AuditEntry, Utility, VatRate
from core.vat import Rate, VatClass, VatTable


def the_utility() -> Utility:
    utility = Utility.objects.first()
    if utility is None:
        raise Refusal("The utility's own details are missing. An administrator enters them under Settings.")
    return utility


def vat_table() -> VatTable:
    rates = VatRate.objects.values_list("start_date", "vat_class", "percent")
    return VatTable(tuple(sorted(Rate(start, VatClass(name), percent) for start, name, percent in rates)))


def history_of(record: Model) -> QuerySet[AuditEntry]:
    table = record._meta.db_table
    own, children = Q(table=table, record_id=record.pk), Q(parent_table=table, parent_id=record.pk)
    return AuditEntry.objects.filter(own | children).select_related("actor")
