"""A reading's page, with the bills that it touches."""

from datetime import timedelta

from django.contrib import admin
from django.db.models import Q
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.safestring import SafeString

from billing.models import Bill
from billing.models.bills import DOCUMENT_COLUMNS
from billing.services.rechecks import recheck_bills
from contracts.admin.meters.readings import ReadingAdmin
from contracts.metering.states import CARRY_DAYS
from contracts.models import Reading
from core.periods import DAY

admin.site.unregister(Reading)


@admin.register(Reading)
class BilledReadingAdmin(ReadingAdmin):
    def panels(self, request: HttpRequest, reading: Reading) -> list[SafeString]:
        point, day, reach = reading.meter.supply_point_id, reading.date, timedelta(days=CARRY_DAYS)
        if point is None:
            return []
        recheck_bills(today=timezone.localdate(), supply_point_id=point)
        covers = Q(start_date__lte=day + DAY, end_date__gte=day)
        is_near = Q(claim__has_computed_state=True, start_date__lte=day + DAY + reach, end_date__gte=day - reach)
        outdated = Q(claim__outdated__isnull=False)
        bills = Bill.objects.filter(covers | is_near | outdated, claim__supply_point=point).defer(*DOCUMENT_COLUMNS)
        context = {"bills": bills, "is_outdated": bills.filter(outdated).exists()}
        return [render_to_string("admin/billing/reading_bills.html", context, request)] if bills else []
