"""The theme's admin site, without the work for parts that Vorlauf does not show."""

from typing import Any

from django.contrib.admin import apps
from django.http import HttpRequest
from unfold.sites import UnfoldAdminSite


class StaffSiteConfig(apps.AdminConfig):
    default_site = "portal.staff_site.StaffSite"


class StaffSite(UnfoldAdminSite):
    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> Any:
        """The menu takes the place of the list of all apps, which Django would work out for each page."""
        return super().get_app_list(request, app_label) if app_label else []

    def get_sidebar_list(self, request: HttpRequest) -> list[dict[str, Any]]:
        # This module is loaded before the models are.
        from portal.staff import menu

        return menu(request)
