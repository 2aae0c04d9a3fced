"""The utility's own fuel purchases, and the mean price that clauses take from them."""

from datetime import date
from decimal import Decimal

from django.utils import timezone
from django.utils.translation import gettext as _

from core.messages import Refusal
from core.models import User
from core.money import shortest
from core.roles import OFFICE, Role, service
from core.services.records import locked, save_valid
from core.tables.writer import Cell, write_workbook
from tariffs import indices
from tariffs.indices import IndexPeriod
from tariffs.models import IndexSeries, IndexValue, Purchase
from tariffs.queries.indices import newest_records
from tariffs.queries.purchases import purchases_by_period
from tariffs.services.index_values import new_record


@service(Role.OPERATOR)
def save_purchase(purchase: Purchase, *, by: User | None) -> Purchase:
    """It counts once its period's mean is recorded, so that no price follows from half a year's purchases."""
    locked(purchase.series)
    return save_valid(purchase)


@service(Role.OPERATOR)
def record_purchase_mean(series: IndexSeries, *, period: IndexPeriod, today: date, by: User | None) -> IndexValue:
    """The mean of a period that is not over yet is provisional."""
    series = locked(series)
    bought = purchases_by_period(series).get(period)
    if not bought or (mean := bought.mean) is None:
        raise Refusal("There are no purchases for %(period)s.", period=period)
    value = indices.IndexValue(period, mean, provisional=today <= period.days.end)
    stored = bought.recorded
    if stored and (stored.exact, stored.provisional, stored.purchases) == (mean, value.provisional, bought.evidence):
        return stored
    record = new_record(series, value=value, origin=IndexValue.Origin.PURCHASES, by=by)
    record.purchases = bought.evidence
    record.save()
    return record


@service(*OFFICE)
def export_for_auditor(series: IndexSeries, *, by: User | None) -> bytes:
    """A workbook with every mean that was ever recorded, and the purchases behind each as they were then."""
    current = {record.pk for record in newest_records([series.pk])[series.pk].values()}
    price = f"{_('Price')} {series.unit}".strip()
    means: list[list[Cell]] = [[_("Record"), _("Period"), price, _("Origin"), _("Recorded on"), _("Still valid")]]
    purchases: list[list[Cell]] = [
        [_("Record"), _("Period"), _("Delivered on"), _("Supplier"), _("Supplier's invoice"), _("Quantity"), price]
    ]
    for record in series.values.order_by("period", "id"):
        mean = _("withdrawn") if record.exact is None else shortest(record.exact, 10)
        recorded_on, holds = timezone.localdate(record.created_at), _("yes") if record.pk in current else _("no")
        means.append([record.pk, record.period, mean, record.get_origin_display(), recorded_on, holds])
        for one in record.purchases:
            delivery: list[Cell] = [date.fromisoformat(one["date"]), one["supplier"], one["reference"]]
            purchases.append([record.pk, record.period, *delivery, Decimal(one["quantity"]), Decimal(one["price"])])
    return write_workbook({_("Means"): means, _("Purchases"): purchases})
