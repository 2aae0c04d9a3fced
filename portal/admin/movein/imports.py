"""The checklist, and its steps that have no page elsewhere."""

from functools import partial
from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.models import NumberSeries
from contracts.models import Customer
from core.admin.base import MenuEntry, RecordAdmin, Section, Work, admin_url, signed_in
from core.downloads import download
from core.i18n import say
from core.models import State as Approval
from core.roles import Role, has_role
from core.tables.writer import XLSX
from core.values import replace
from portal.admin.movein.forms import ChoicesForm, ClausesForm, ConfirmChangesForm, ConfirmForm, FileForm, NumberForm
from portal.admin.movein.report import report_context, report_workbook
from portal.models import MoveInImport
from portal.movein import imports
from portal.movein.checklist import checklist_for
from portal.movein.files import book_of
from portal.movein.options import options_of_tariffs
from portal.movein.spreadsheet.lines import Choices
from portal.movein.spreadsheet.template import write_template
from portal.movein.starting_points import lacks_references, set_clause_states, set_next_bill_number
from tariffs.models import SheetVersion, Tariff
from tariffs.queries.sheets import versions_in_force

State = MoveInImport.State


@admin.register(MoveInImport)
class MoveInAdmin(RecordAdmin):
    menu = MenuEntry(Section.SETTINGS, "checklist", 1)
    list_display = ["name", "state", "created_at", "started_by"]
    list_select_related = ["started_by"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[MoveInImport]:
        return MoveInImport.objects.defer("content", "report")

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def pending_work(self, request: HttpRequest) -> list[Work]:
        if not has_role(request.user, Role.OPERATOR):
            return []
        waiting = self.get_queryset(request).filter(state=State.READY)
        return [Work(_("Ready to import: %(name)s") % {"name": job}, admin_url(job)) for job in waiting[:20]]

    def get_urls(self) -> list[Any]:
        return [
            self.route("template/", self.template_view, name="template"),
            self.route("number/", self.number_view, name="number"),
            self.route("clauses/", self.clauses_view, name="clauses"),
            self.route("clauses/<int:version_id>/", self.clause_values_view, name="clause_values"),
            self.route("<int:object_id>/columns/", self.columns_view, name="columns"),
            self.route("<int:object_id>/findings/", self.findings_view, name="findings"),
            self.route("<int:object_id>/import/", self.import_view, name="import"),
            self.route("<int:object_id>/discard/", self.discard_view, name="discard"),
            *super().get_urls(),
        ]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        context = {
            "checklist": checklist_for(signed_in(request), today=timezone.localdate()),
            "jobs": self.get_queryset(request).select_related("started_by")[:50],
            "may_edit": self.has_change_permission(request),
        }
        return self.page(request, "admin/portal/movein/start.html", title=_("Moving in"), context=context)

    def template_view(self, request: HttpRequest) -> HttpResponse:
        self._may_edit(request)
        return download(
            name="Vorlage.xlsx", content=write_template(say, options=options_of_tariffs()), content_type=XLSX
        )

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        self._may_edit(request)
        return self.step(
            request,
            title=_("Import customers, contracts and meters"),
            template="admin/portal/movein/upload.html",
            form=FileForm,
            button=_("Continue"),
            perform=lambda data: imports.upload_file(data["file"], by=signed_in(request)),
        )

    def change_view(self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None) -> Any:
        job, may_edit = self.record(request, object_id), self.has_change_permission(request)
        if job.state == State.UPLOADED and may_edit:
            return HttpResponseRedirect(admin_url(job, "columns"))
        context = {
            "job": job,
            "may_edit": may_edit,
            **({} if job.is_working or not job.report else report_context(job)),
        }
        response = self.page(request, "admin/portal/movein/job.html", title=job.name, record=job, context=context)
        if job.is_working:
            response["Refresh"] = "2"
        return response

    def columns_view(self, request: HttpRequest, object_id: int) -> HttpResponse:
        self._may_edit(request)
        job, today = self.record(request, object_id), timezone.localdate()
        if job.is_working or job.state == State.IMPORTED:
            return HttpResponseRedirect(admin_url(job))
        book = book_of(bytes(job.content))
        last = self.get_queryset(request).filter(headings=job.headings, answers__isnull=False).first()
        # A newer file shows newer payments, so that day is never carried over from one that was imported.
        earlier = job.choices if job.answers else last.choices if last else None
        if earlier and last and not job.answers and last.state == State.IMPORTED:
            earlier = replace(earlier, paid_to=today)
        return self.step(
            request,
            record=job,
            title=_("Choose the columns"),
            template="admin/portal/movein/columns.html",
            form=partial(ChoicesForm, book=book, earlier=earlier, today=today),
            button=_("Start the dry run"),
            context={"is_remembered": earlier and not job.answers, "passed_over": book.passed_over},
            perform=lambda data: imports.start_dry_run(
                job, choices=Choices(**data), today=today, by=signed_in(request)
            ),
        )

    def findings_view(self, request: HttpRequest, object_id: int) -> HttpResponse:
        job = self.record(request, object_id)
        if job.is_working or not job.report:
            raise Http404
        return download(name=f"Befunde-{job.pk}.xlsx", content=report_workbook(job), content_type=XLSX)

    def import_view(self, request: HttpRequest, object_id: int) -> HttpResponse:
        self._may_edit(request)
        job = self.record(request, object_id)
        return self.step(
            request,
            record=job,
            title=_("Import now"),
            text=_("All rows are saved, or none. What is booked can afterwards only be reversed."),
            form=ConfirmChangesForm if Customer.objects.exists() else ConfirmForm,
            initial={"attempt": request.GET.get("attempt", job.attempt)},
            perform=lambda data: imports.start_import(job, **data, by=signed_in(request)),
        )

    def discard_view(self, request: HttpRequest, object_id: int) -> HttpResponse:
        self._may_edit(request)
        job = self.record(request, object_id)
        return self.step(
            request,
            title=_("Discard the file"),
            text=_("Nothing of “%(name)s” has been imported. The file is deleted.") % {"name": job.name},
            perform=lambda data: imports.discard_file(job, by=signed_in(request)),
        )

    def number_view(self, request: HttpRequest) -> HttpResponse:
        self._may_edit(request)
        year = timezone.localdate().year
        series = NumberSeries.objects.filter(year=year).first()
        return self.step(
            request,
            title=_("Set the next bill number"),
            form=NumberForm,
            initial={"year": year, "number": series.last + 1 if series else 1},
            button=_("Save"),
            done=_("The next bill number has been set."),
            perform=lambda data: set_next_bill_number(**data, by=signed_in(request)),
        )

    def clauses_view(self, request: HttpRequest) -> HttpResponse:
        self._may_edit(request)
        approved = versions_in_force(Tariff.objects.values_list("pk", flat=True)).values()
        others = SheetVersion.objects.exclude(state=Approval.APPROVED).select_related("tariff__network")
        versions = [one for one in (*others, *(own[-1] for own in approved)) if one.sheet.clauses]
        context = {"versions": [(version, lacks_references(version.sheet)) for version in versions]}
        title = _("Enter the clauses' last values")
        return self.page(request, "admin/portal/movein/clauses.html", title=title, context=context)

    def clause_values_view(self, request: HttpRequest, version_id: int) -> HttpResponse:
        self._may_edit(request)
        version = get_object_or_404(SheetVersion, pk=version_id)

        def save(data: dict[str, Any]) -> SheetVersion:
            draft = set_clause_states(version, **data, by=signed_in(request))
            messages.success(request, _("The values are in this draft. They hold once it has been approved."))
            return draft

        return self.step(
            request,
            title=str(version),
            text=_("Enter what each clause's last application used and gave. The next price change starts from there."),
            template="admin/portal/movein/clause_values.html",
            form=partial(ClausesForm, version=version),
            button=_("Save as a draft"),
            perform=save,
        )

    def _may_edit(self, request: HttpRequest) -> None:
        if not self.has_change_permission(request):
            raise PermissionDenied
