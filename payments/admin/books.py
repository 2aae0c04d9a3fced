"""The journal, the exports, and the accounts that they use."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect, StreamingHttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display

from billing.services.payments import MAX_REASON
from core.admin.base import MenuEntry, RecordAdmin, Section, Work, admin_url, signed_in
from core.admin.forms import AdminForm
from core.downloads import download_document, download_together
from core.forms import DayField
from core.i18n import say
from core.messages import Refusal
from core.periods import DAY
from core.roles import STAFF, Role, has_role, require_role
from core.tables.writer import Cell
from core.templatetags.vorlauf import day, euros, number
from payments.admin.reports import catch_up
from payments.books.accounts import name_of
from payments.models import DatevSettings, Export, JournalLine, LedgerAccount
from payments.queries.journal import load_accounts
from payments.queries.tax_audit import audit_archive
from payments.services.exports import save_datev_settings, save_ledger_account, start_datev_export, withdraw_export


class ExportForm(AdminForm):
    end_date = DayField(label=_("up to and including"))


class WithdrawalForm(AdminForm):
    reason = forms.CharField(label=_("Reason"), max_length=MAX_REASON)


class AuditForm(AdminForm):
    with_documents = forms.BooleanField(label=_("With all stored files, such as bills and letters"), required=False)


def _is_stuck(export: Export) -> bool:
    """A worker that is away, or that fails for no cause it can name, leaves the export waiting."""
    return export.state == Export.State.WAITING and export.made_at < timezone.now() - timedelta(minutes=15)


@admin.register(Export)
class ExportAdmin(RecordAdmin):
    menu = MenuEntry(Section.BOOKS, "file_export", 20)
    edit_roles = ()
    list_display = ["name", "state", "made_by", "made_at"]
    list_select_related = ["made_by"]
    list_before_template = "admin/payments/books/export_buttons.html"

    def pending_work(self, request: HttpRequest) -> list[Work]:
        """A failure shows for a week, or until the next attempt. An export with nothing to write fails too."""
        if not has_role(request.user, Role.OPERATOR):
            return []
        recent = Export.objects.filter(made_at__gte=timezone.now() - timedelta(days=7))
        latest = recent.order_by("kind", "-pk").distinct("kind")
        text = _("Not written: %(name)s")
        return [
            Work(text % {"name": one}, admin_url(one))
            for one in latest
            if one.state == Export.State.FAILED or _is_stuck(one)
        ]

    def get_urls(self) -> list[Any]:
        return [
            self.route("datev/", self.datev_view, name="datev"),
            self.route("audit/", self.audit_view, name="audit"),
            self.route("<int:object_id>/withdraw/", self.withdraw_view, name="withdraw"),
            self.route("<int:object_id>/file/<int:file_id>/", self.file_view, name="file"),
            self.route("<int:object_id>/files/", self.files_view, name="files"),
            *super().get_urls(),
        ]

    @display(description=_("export"), ordering="pk")
    def name(self, export: Export) -> str:
        return str(export)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return super().changelist_view(request, {"may_export": has_role(request.user, Role.OPERATOR)})

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        export = self.record(request, object_id)
        is_standing = (export.kind, export.state) == (Export.Kind.DATEV, Export.State.DONE)
        context = {
            "files": export.files.select_related("document").defer("document__content").order_by("pk"),
            "is_stuck": _is_stuck(export),
            "may_withdraw": is_standing and has_role(request.user, Role.OPERATOR),
        }
        page = self.page(request, "admin/payments/books/export.html", title=str(export), record=export, context=context)
        if export.state == Export.State.WAITING:
            page["Refresh"] = "3"
        return page

    def file_view(self, request: HttpRequest, object_id: int, file_id: int) -> HttpResponse:
        files = self.record(request, object_id).files.exclude(export__state=Export.State.WITHDRAWN)
        return download_document(get_object_or_404(files, pk=file_id).document)

    def files_view(self, request: HttpRequest, object_id: int) -> HttpResponse:
        export = self.record(request, object_id)
        if export.state != Export.State.DONE:
            raise Http404
        documents = [file.document for file in export.files.select_related("document").order_by("pk")]
        return download_together(documents, name=f"Export_{export.pk}_{export.end_date}.zip")

    def datev_view(self, request: HttpRequest) -> HttpResponse:
        user, today = signed_in(request), timezone.localdate()
        require_role(user, Role.OPERATOR)
        return self.step(
            request,
            title=_("Export to DATEV"),
            text=_(
                "The export takes every posting up to this day that no earlier export has, "
                "also those that were entered later with an earlier date."
            ),
            form=ExportForm,
            initial={"end_date": today.replace(day=1) - DAY},
            perform=lambda data: start_datev_export(end_date=data["end_date"], today=today, by=user),
        )

    def withdraw_view(self, request: HttpRequest, object_id: int) -> HttpResponse:
        export, user = self.record(request, object_id), signed_in(request)
        require_role(user, Role.OPERATOR)
        return self.step(
            request,
            record=export,
            title=_("Withdraw the export"),
            text=_("Only if the tax adviser has not imported these files. The next export takes their postings again."),
            form=WithdrawalForm,
            perform=lambda data: withdraw_export(export, reason=data["reason"], by=user),
        )

    def audit_view(self, request: HttpRequest) -> Any:
        if not self.has_view_permission(request):
            raise PermissionDenied
        if request.method == "POST":
            try:
                catch_up()
            except Refusal as refusal:
                messages.warning(request, say(refusal))
                return HttpResponseRedirect(request.path)
            headers = {
                "Content-Disposition": f'attachment; filename="Betriebspruefung_{timezone.localdate()}.zip"',
                "Cache-Control": "private, no-store",
            }
            archive = audit_archive(with_documents="with_documents" in request.POST)
            return StreamingHttpResponse(archive, content_type="application/zip", headers=headers)
        context = {
            "form": AuditForm(),
            "text": _("A zip archive with every table as a CSV file, and a description of the columns."),
            "button": _("Download"),
            "back": reverse("admin:payments_export_changelist"),
        }
        return self.page(request, "admin/core/step.html", title=_("Records for a tax audit"), context=context)


@admin.register(JournalLine)
class JournalLineAdmin(RecordAdmin):
    menu = MenuEntry(Section.BOOKS, "menu_book", 30)
    edit_roles = ()
    list_display = ["day", "reference", "event", "customer", "ledger", "rate", "net_amount", "vat_amount", "exported"]
    list_display_links = None
    list_filter = ["event", "ledger", ("export", admin.EmptyFieldListFilter)]
    list_select_related = ["customer"]
    search_fields = ["=reference", "=customer__number", "customer__name"]
    ordering = ["-date", "-id"]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        if self.has_view_permission(request):
            try:
                catch_up(newest_only=True)
            except Refusal as refusal:
                messages.warning(request, say(refusal))
        return super().changelist_view(request, extra_context)

    @display(description=_("date"), ordering="date")
    def day(self, posting: JournalLine) -> str:
        return day(posting.date)

    @display(description="%")
    def rate(self, posting: JournalLine) -> str:
        return number(posting.percent)

    @display(description=_("net"))
    def net_amount(self, posting: JournalLine) -> str:
        return euros(posting.net)

    @display(description=_("VAT"))
    def vat_amount(self, posting: JournalLine) -> str:
        return euros(posting.vat)

    @display(description=_("export"))
    def exported(self, posting: JournalLine) -> str:
        return str(posting.export_id or "–")


@admin.register(DatevSettings)
class DatevSettingsAdmin(RecordAdmin):
    menu = MenuEntry(Section.BOOKS, "tune", 50)
    view_roles = STAFF
    edit_roles = (Role.OPERATOR, Role.ADMINISTRATOR)
    save_service = staticmethod(save_datev_settings)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return HttpResponseRedirect(admin_url(DatevSettings.current()))

    def get_object(self, request: HttpRequest, object_id: str, from_field: Any = None) -> DatevSettings:
        """The defaults hold until they are saved."""
        return DatevSettings.current()

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    has_delete_permission = has_add_permission


@admin.register(LedgerAccount)
class LedgerAccountAdmin(RecordAdmin):
    menu = MenuEntry(Section.BOOKS, "account_tree", 40)
    view_roles = STAFF
    edit_roles = (Role.OPERATOR, Role.ADMINISTRATOR)
    save_service = staticmethod(save_ledger_account)
    fields = ["ledger", "percent", "number", "tax_key"]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        settings, may_edit = DatevSettings.current(), self.has_change_permission(request)
        context = {"rows": _accounts_in_force(settings), "chart": settings.get_chart_display(), "may_edit": may_edit}
        return self.page(request, "admin/payments/books/accounts.html", title=_("Ledger accounts"), context=context)

    def list_file_rows(self, request: HttpRequest) -> Iterator[list[Cell]]:
        yield [capfirst(str(one)) for one in (_("used for"), _("ledger account"), _("tax key"), _("Remark"))]
        for row in _accounts_in_force(DatevSettings.current()):
            remark = str(_("Differs from the standard")) if row["is_own"] else ""
            yield [say(row["name"]), str(row["account"].number), row["account"].tax_key, remark]


def _accounts_in_force(settings: DatevSettings) -> list[dict[str, Any]]:
    """The standard ones too."""
    add = reverse("admin:payments_ledgeraccount_add")
    own = {(one.ledger, one.percent): one for one in LedgerAccount.objects.filter(chart=settings.chart)}
    rows = []
    for (ledger, percent), account in load_accounts(settings).items():
        changed = own.get((ledger, percent))
        filled = {"ledger": ledger, "percent": number(percent), "number": str(account.number)}
        url = admin_url(changed) if changed else f"{add}?{urlencode(filled)}"
        rows.append({"name": name_of((ledger, percent)), "account": account, "is_own": bool(changed), "url": url})
    return rows
