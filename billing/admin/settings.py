from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect

from billing.models import BillingSettings
from billing.services.settings import save_billing_settings
from core.admin.base import MenuEntry, RecordAdmin, Section, admin_url
from core.roles import STAFF, Role


@admin.register(BillingSettings)
class BillingSettingsAdmin(RecordAdmin):
    menu = MenuEntry(Section.SETTINGS, "tune", 15)
    view_roles = STAFF
    edit_roles = (Role.ADMINISTRATOR,)
    save_service = staticmethod(save_billing_settings)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return HttpResponseRedirect(admin_url(BillingSettings.current()))

    def get_object(self, request: HttpRequest, object_id: str, from_field: Any = None) -> BillingSettings:
        """The defaults hold until they are saved."""
        return BillingSettings.current()

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    has_delete_permission = has_add_permission
