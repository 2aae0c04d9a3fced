"""What `vorlauf doctor` finds, for the administrator."""

from typing import Any

from django.conf import settings
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from unfold.decorators import action

from core.admin.base import Work, admin_url
from core.admin.settings import UtilityAdmin
from core.i18n import say
from core.models import Utility
from core.roles import Role, has_role
from portal.runtime import doctor

admin.site.unregister(Utility)


@admin.register(Utility)
class UtilityWithSystemCheck(UtilityAdmin):
    actions_detail = ["system_check"]

    def pending_work(self, request: HttpRequest) -> list[Work]:
        work = super().pending_work(request)
        if settings.DEMO or not self.has_system_check_permission(request) or not (utility := Utility.objects.first()):
            return work
        findings, url = doctor.examine(doctor.QUICK, now=timezone.now()), admin_url(utility, "system_check")
        return [*work, *(Work(say(one.message), url) for one in findings if not one.is_well)]

    def has_system_check_permission(self, request: HttpRequest, object_id: Any = None) -> bool:
        return has_role(request.user, Role.ADMINISTRATOR)

    @action(description=_("System check"), url_path="system-check", permissions=["system_check"], icon="stethoscope")
    def system_check(self, request: HttpRequest, object_id: str) -> HttpResponse:
        utility = self.record(request, object_id)
        findings = sorted(doctor.examine(doctor.ALL, now=timezone.now()), key=lambda one: one.is_well)
        template = "admin/portal/system_check.html"
        return self.page(request, template, title=_("System check"), record=utility, context={"findings": findings})
