"""What every admin page shares: roles, the menu, the audit trail, and steps that call a service."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.admin.options import BaseModelAdmin, IncorrectLookupParameters
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db import models
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.template.response import TemplateResponse
from django.urls import path, re_path, reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from unfold.admin import ModelAdmin, StackedInline, TabularInline

from core.admin.export import PageList, export_list, rows_of
from core.admin.forms import AdminForm, themed
from core.admin.history import Described, describe_each, history_file
from core.forms import DayField, NumberField
from core.i18n import say
from core.messages import Refusal
from core.models import User
from core.models.fields import ExactField
from core.queries import history_of
from core.roles import OFFICE, Role, acting_as, has_role
from core.search import found
from core.services.records import save_valid
from core.tables.writer import Cell


class Section(models.TextChoices):
    """The menu's headings, in the order of the work."""

    CUSTOMERS = "customers", _("Customers")
    METERS = "meters", _("Meters")
    BILLING = "billing", _("Billing")
    LETTERS = "letters", _("Letters and mail")
    MONEY = "money", _("Payments")
    DUNNING = "dunning", _("Late payers")
    PRICES = "prices", _("Prices")
    CONNECTIONS = "connections", _("House connections")
    BOOKS = "books", _("Bookkeeping")
    SETTINGS = "settings", _("Settings")


@dataclass(frozen=True)
class MenuEntry:
    section: Section
    icon: str
    """The name of a Material Symbol."""
    position: int


@dataclass(frozen=True)
class Work:
    """Something that waits for the user, shown on the staff's home page."""

    text: str
    url: str


def signed_in(request: HttpRequest) -> User:
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user


def admin_url(record: models.Model, view: str = "change") -> str:
    return reverse(f"admin:{record._meta.app_label}_{record._meta.model_name}_{view}", args=[record.pk])


def admin_link(record: models.Model | None) -> str:
    return format_html('<a class="v-link" href="{}">{}</a>', admin_url(record), record) if record else "–"


class _RolesAndFields(BaseModelAdmin):
    view_roles: Sequence[Role] = OFFICE
    edit_roles: Sequence[Role] = (Role.OPERATOR,)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return has_role(request.user, *self.view_roles, *self.edit_roles)

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return has_role(request.user, *self.edit_roles)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return has_role(request.user, *self.edit_roles)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return has_role(request.user, *self.edit_roles)

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        exact = {ExactField: NumberField, models.DateField: DayField}.get(type(db_field))
        if exact:
            return themed(db_field.formfield(form_class=exact))
        return super().formfield_for_dbfield(db_field, request, **kwargs)


class RecordInline(_RolesAndFields, TabularInline):
    extra = 0


class StackedRecordInline(_RolesAndFields, StackedInline):
    extra = 0


class RecordAdmin(_RolesAndFields, ModelAdmin):
    menu: MenuEntry | None = None
    save_service: Callable[..., Any] | None = None
    """A `staticmethod(service)` taking the record and `by`. Without one, the model's own rules are all there is."""
    search_columns: Sequence[str] = ()
    """Folded `search_text` columns, also across relations."""
    actions = None
    compressed_fields = False
    list_per_page = 30
    show_full_result_count = False

    def pending_work(self, request: HttpRequest) -> list[Work]:
        return []

    def load_for_rows(self, records: Sequence[Any]) -> None:
        """Attaches, in bulk, what the list's columns need beyond the queryset."""

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        changelist = super().get_changelist_instance(request)
        self.load_for_rows(list(changelist.result_list))
        return changelist

    def route(self, pattern: str, view: Callable[..., Any], *, name: str, kind: Callable = path) -> Any:
        """For staff only, and named as Django's own: `admin:APP_MODEL_NAME`. The view checks the role."""
        return kind(
            pattern, self.admin_site.admin_view(view), name=f"{self.opts.app_label}_{self.opts.model_name}_{name}"
        )

    def get_urls(self) -> list[Any]:
        return [self.list_file_route(), *super().get_urls()]

    def list_file_route(self) -> Any:
        return self.route(r"^list\.(xlsx|csv)$", self.list_file_view, name="list_file", kind=re_path)

    def list_file_rows(self, request: HttpRequest) -> Iterator[list[Cell]]:
        """The headings first. A list with a page of its own gives its own rows."""
        return rows_of(self.get_changelist_instance(request))

    def list_file_view(self, request: HttpRequest, extension: str) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        try:
            title = str(self.opts.verbose_name_plural)
            return export_list(self.list_file_rows(request), title=title, extension=extension)
        except IncorrectLookupParameters as error:
            raise Http404 from error
        except Refusal as refusal:
            messages.error(request, say(refusal))
            return HttpResponseRedirect(f"./?{request.GET.urlencode()}")

    def get_search_fields(self, request: HttpRequest) -> Any:
        return self.search_columns or self.search_fields

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        if not self.search_columns:
            return super().get_search_results(request, queryset, search_term)  # type: ignore[no-any-return]
        return found(queryset, search_term, *self.search_columns), False

    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return self._as_user(super().changeform_view, request, *args, **kwargs)

    def delete_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return self._as_user(super().delete_view, request, *args, **kwargs)

    def _as_user(self, view: Callable[..., Any], request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        """A refusal undoes the whole save, and the form comes back with what was typed."""
        if request.method != "POST":
            return view(request, *args, **kwargs)
        try:
            with acting_as(signed_in(request)):
                return view(request, *args, **kwargs)
        except Refusal as refusal:
            if view.__name__ != "changeform_view":
                messages.error(request, say(refusal))
                return HttpResponseRedirect(request.get_full_path())
            request.refusal = refusal  # type: ignore[attr-defined]
            return view(request, *args, **kwargs)

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        form_class = super().get_form(request, obj, change=change, **kwargs)
        refusal: Any = getattr(request, "refusal", None)
        if refusal is None:
            return form_class

        class RefusedForm(form_class):  # type: ignore[misc,valid-type]
            def full_clean(self) -> None:
                super().full_clean()
                self.add_error(None, say(refusal))

        return RefusedForm

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        if self.save_service:
            self.save_service(obj, by=request.user)
        else:
            save_valid(obj)

    def log_addition(self, *args: Any) -> None:
        """The audit trail takes the place of Django's log."""

    log_change = log_deletions = log_addition

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        record = self.record(request, object_id)
        page = Paginator(history_of(record), 50).get_page(request.GET.get("page"))

        def described(entries: Iterable[Any]) -> Iterable[Described]:
            return self.worded_history(describe_each(entries), record)

        context = {"page": page, "entries": list(described(page)), "file": history_file(described(history_of(record)))}
        return self.page(request, "admin/core/history.html", title=_("History"), record=record, context=context)

    def worded_history(self, entries: Iterable[Described], record: Any) -> Iterable[Described]:
        return entries

    def record(self, request: HttpRequest, object_id: str | int) -> Any:
        """The record for a page of one's own, if the user may see it."""
        if not self.has_view_permission(request):
            raise PermissionDenied
        record = self.get_object(request, str(object_id))
        if record is None:
            raise Http404
        return record

    def page(
        self,
        request: HttpRequest,
        template: str,
        *,
        title: Any,
        record: Any = None,
        context: Mapping[str, Any] | None = None,
    ) -> HttpResponse:
        for listed in (one for one in (context or {}).values() if isinstance(one, PageList)):
            for extension in (one for one in ("xlsx", "csv") if request.GET.get(one) == listed.name):
                try:
                    return export_list(listed.rows(), title=str(listed.title), extension=extension)
                except Refusal as refusal:
                    messages.error(request, say(refusal))
        shared = {**self.admin_site.each_context(request), "opts": self.opts, "title": title, "original": record}
        return TemplateResponse(request, template, {**shared, **(context or {})})

    def step(
        self,
        request: HttpRequest,
        *,
        title: Any,
        perform: Callable[[dict[str, Any]], Any],
        record: Any = None,
        form: Callable[..., forms.BaseForm] = AdminForm,
        initial: dict[str, Any] | None = None,
        text: Any = "",
        button: Any = None,
        done: Any = "",
        template: str = "admin/core/step.html",
        context: Mapping[str, Any] | None = None,
    ) -> HttpResponse:
        """A page that asks, and on POST hands the form's data to `perform`, which calls one service.

        A refusal is shown on the form. Afterwards comes the record that `perform` returns, or else `record`.
        """
        is_posted = request.method == "POST"
        bound = form(request.POST, request.FILES, initial=initial) if is_posted else form(initial=initial)
        back = (
            admin_url(record) if record else reverse(f"admin:{self.opts.app_label}_{self.opts.model_name}_changelist")
        )
        if is_posted and bound.is_valid():
            try:
                result = perform(bound.cleaned_data)
            except Refusal as refusal:
                bound.add_error(None, say(refusal))
            else:
                if done:
                    messages.success(request, done)
                if isinstance(result, HttpResponse):
                    return result
                return HttpResponseRedirect(admin_url(result) if self._may_open(request, result) else back)
        own = {"form": bound, "text": text, "button": button or title, "back": back, **(context or {})}
        return self.page(request, template, title=title, record=record, context=own)

    def _may_open(self, request: HttpRequest, record: Any) -> bool:
        is_shown = isinstance(record, models.Model) and self.admin_site.is_registered(type(record))
        return is_shown and self.admin_site.get_model_admin(type(record)).has_view_permission(request, record)
