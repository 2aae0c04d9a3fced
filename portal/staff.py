"""The staff's menu and home page, put together from what each admin page declares."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from core.admin.base import MenuEntry, RecordAdmin, Section, signed_in
from core.queries import utility_or_none
from core.roles import Role, has_role
from portal.management_home import business_cards, price_cards
from portal.movein.checklist import checklist_for, has_moved_in

OPEN_ITEMS = 4


def _visible(request: HttpRequest) -> Iterator[RecordAdmin]:
    for page in admin.site._registry.values():
        if isinstance(page, RecordAdmin) and page.has_view_permission(request):
            yield page


def site_name(request: HttpRequest) -> str:
    return utility.name if (utility := utility_or_none()) else "Vorlauf"


def colours_url(request: HttpRequest) -> str:
    return reverse("look:colours", query={"v": utility.colour if (utility := utility_or_none()) else ""})


def logo_url(request: HttpRequest) -> str | None:
    utility = utility_or_none()
    return reverse("look:logo", query={"v": utility.logo_id}) if utility and utility.logo_id else None


def menu(request: HttpRequest) -> list[dict[str, Any]]:
    start, groups = reverse("admin:index"), []
    for title, items in _menu(tuple(_visible(request)), get_language()):
        links = (item["link"] for item in items)
        current = [link for link in links if (request.path == link if link == start else request.path.startswith(link))]
        groups.append({"title": title, "items": items, "current": current})
    return groups


@cache
def _menu(pages: tuple[RecordAdmin, ...], language: str) -> list[tuple[str, list[dict[str, Any]]]]:
    entries = sorted(((page.menu, page.opts) for page in pages if page.menu), key=lambda one: one[0].position)
    groups = [("", [{"title": _("Today's work"), "icon": "home", "link": reverse("admin:index")}])]
    for section in Section:
        items = [
            {
                "title": str(capfirst(opts.verbose_name_plural)),
                "icon": entry.icon,
                "link": reverse(f"admin:{opts.app_label}_{opts.model_name}_changelist"),
            }
            for entry, opts in entries
            if entry.section == section
        ]
        groups.append((str(section.label), items))
    return [(title, items) for title, items in groups if items]


def home(request: HttpRequest, context: dict[str, Any]) -> dict[str, Any]:
    charts = []
    if has_role(request.user, Role.MANAGEMENT):
        business = list(business_cards(today=timezone.localdate()))
        charts = [(_("The business"), business), (_("Prices against their indices"), list(price_cards()))]
    checklist = [] if has_moved_in() else checklist_for(signed_in(request), today=timezone.localdate())
    return {
        **context,
        "title": _("Today's work"),
        "checklist": checklist,
        "work": list(_work(request)),
        "charts": charts,
    }


def _work(request: HttpRequest) -> Iterator[dict[str, Any]]:
    """By the menu's sections. Of each page's work only the first items stand open, so that no kind buries another."""
    pages = list(_visible(request))
    entries = [(page, page.menu or _entry_beside(page, pages)) for page in pages]
    for section in Section:
        own = sorted((pair for pair in entries if pair[1].section == section), key=lambda pair: pair[1].position)
        kinds = [page.pending_work(request) for page, _entry in own]
        if any(kinds):
            first = [item for work in kinds for item in work[:OPEN_ITEMS]]
            yield {
                "title": section.label,
                "first": first,
                "more": [item for work in kinds for item in work[OPEN_ITEMS:]],
            }


def _entry_beside(page: RecordAdmin, pages: list[RecordAdmin]) -> MenuEntry:
    """For a page that is not in the menu: the first entry of its app."""
    entries = [one.menu for one in pages if one.menu and one.opts.app_label == page.opts.app_label]
    return min(
        entries, key=lambda entry: Section.values.index(entry.section), default=MenuEntry(Section.SETTINGS, "", 0)
    )
