"""The staff's menu and home page, put together from what each admin page declares."""

from collections.abc import Iterator
from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from core.admin.base import RecordAdmin, Section
from core.models import Utility


def _visible(request: HttpRequest) -> Iterator[RecordAdmin]:
    for page in admin.site._registry.values():
        if isinstance(page, RecordAdmin) and page.has_view_permission(request):
            yield page


def site_name(request: HttpRequest) -> str:
    return Utility.objects.values_list("name", flat=True).first() or "Vorlauf"


def menu(request: HttpRequest) -> list[dict[str, Any]]:
    entries = sorted(
        ((page.menu, page.opts) for page in _visible(request) if page.menu), key=lambda one: one[0].position
    )
    groups: list[dict[str, Any]] = [
        {"items": [{"title": _("Today's work"), "icon": "home", "link": reverse("admin:index")}]}
    ]
    for section in Section:
        items = [
            {
                "title": capfirst(opts.verbose_name_plural),
                "icon": entry.icon,
                "link": reverse(f"admin:{opts.app_label}_{opts.model_name}_changelist"),
            }
            for entry, opts in entries
            if entry.section == section
        ]
        groups.append({"title": section.label, "items": items})
    return [group for group in groups if group["items"]]


def home(request: HttpRequest, context: dict[str, Any]) -> dict[str, Any]:
    work = [item for page in _visible(request) for item in page.pending_work(request)]
    return {**context, "title": _("Today's work"), "work": work}
