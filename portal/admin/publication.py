"""What follows a price sheet's approval: its PDF, its announcement and the notices to customers."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from unfold.decorators import action, display

from billing.queries.price_notices import Notices, notices_to_send, progress_of, why_no_notices
from billing.services.price_notices import sample_pdf, start_notices
from core.admin.base import MenuEntry, RecordAdmin, Section, Work, admin_url, signed_in
from core.admin.export import PageList
from core.admin.forms import AdminForm, themed
from core.downloads import download, download_document
from core.forms import DayField, UploadField
from core.i18n import say
from core.messages import Message, Refusal
from core.roles import Role, has_role, require_role
from core.services.documents import PDF
from core.templatetags.vorlauf import day
from tariffs.admin.sheets import versions
from tariffs.models import SheetVersion, SupplyTerms, Tariff
from tariffs.queries.timeline import Stage, stage_of, timelines
from tariffs.services.publication import publish_terms, record_announcement, sheet_pdf

MAX_WORK = 20
NOTICES_PER_PAGE = 25
_NOTICE_COLUMNS = {
    _("Contract"): lambda one: one.contract,
    _("Customer"): lambda one: one.contract.customer.name,
    _("Yearly use in kWh"): lambda one: one.cost and one.cost.kwh,
    _("Before, gross"): lambda one: one.cost and one.cost.before,
    _("New, gross"): lambda one: one.cost and one.cost.after,
    _("Difference"): lambda one: one.cost and one.cost.difference,
    _("Remark"): lambda one: one.problem if one.is_affected else _("not affected"),
}


class AnnouncementForm(AdminForm):
    day = DayField(label=_("Announced on"), help_text=_("The day on which it appeared."))
    place = forms.CharField(
        label=_("Where"),
        max_length=200,
        help_text=_("Such as the official gazette and its number. Everyone sees this."),
    )
    proof = UploadField(label=_("Proof"), required=False, help_text=_("PDF, PNG or JPEG, up to 10 MB."))


admin.site.unregister(SheetVersion)


@admin.register(SheetVersion)
class SheetVersionAdmin(versions.SheetVersionAdmin):
    change_form_template = "admin/publication/sheet.html"
    actions_detail = [*versions.SheetVersionAdmin.actions_detail, "pdf"]

    def get_urls(self) -> list[Any]:
        return [
            self.route("<int:object_id>/announce/", self.announce_view, name="announce"),
            self.route("<int:object_id>/notices/", self.notices_view, name="notices"),
            self.route("<int:object_id>/notices/<int:contract_id>/", self.sample_notice_view, name="sample_notice"),
            self.route("<int:object_id>/proof/<int:announcement_id>/", self.proof_view, name="proof"),
            *super().get_urls(),
        ]

    def pending_work(self, request: HttpRequest) -> list[Work]:
        work = super().pending_work(request)
        if not has_role(request.user, Role.OPERATOR):
            return work
        stages = [stage for own in timelines(Tariff.objects.values_list("pk", flat=True)).values() for stage in own]
        stages.sort(key=lambda stage: (stage.effect.is_held, stage.start), reverse=True)
        for stage in [stage for stage in stages if stage.lacks_announcement][:MAX_WORK]:
            if stage.effect.is_held:
                text = _("Record the announcement, or bills wait for it: %(name)s")
            else:
                text = _("Record the announcement: %(name)s")
            work.append(Work(text % {"name": stage.version}, admin_url(stage.version, "announce")))
        for stage in notices_to_send(stages, today=timezone.localdate())[:MAX_WORK]:
            text = _("Tell the customers of the new prices: %(name)s")
            work.append(Work(text % {"name": stage.version}, admin_url(stage.version, "notices")))
        return work

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        version = context["original"]
        if stage := stage_of(version):
            context |= {
                "stage": stage,
                "announcements": version.announcements.all(),
                "progress": progress_of(version),
                "no_notices": why_no_notices(stage),
                "is_operator": has_role(request.user, Role.OPERATOR),
            }
        return super().render_change_form(request, context, *args, **kwargs)

    @action(description=_("Price sheet as PDF"), url_path="pdf", icon="picture_as_pdf")
    def pdf(self, request: HttpRequest, object_id: str) -> HttpResponse:
        version = self.record(request, object_id)
        try:
            pdf = sheet_pdf(version)
        except Refusal as refusal:
            messages.error(request, say(refusal))
            return HttpResponseRedirect(admin_url(version))
        return download(name=pdf.name, content=pdf.content, content_type=PDF)

    def _stage(self, request: HttpRequest, object_id: int) -> Stage:
        stage = stage_of(self.record(request, object_id))
        if stage is None:
            raise Http404
        return stage

    def announce_view(self, request: HttpRequest, object_id: int) -> HttpResponse:
        user, stage = signed_in(request), self._stage(request, object_id)
        require_role(user, Role.OPERATOR)
        text = Message("The entry is shown on the public page, and cannot be changed afterwards.")
        if stage.effect.is_held:
            text = Message(
                "These prices apply from the day after their announcement, and from %(day)s at the earliest. Until "
                "then the old prices apply. Check the day: it cannot be changed afterwards.",
                day=stage.start,
            )

        def perform(data: dict[str, Any]) -> None:
            record_announcement(stage.version, **data, today=timezone.localdate(), by=user)

        return self.step(
            request,
            record=stage.version,
            title=_("Record the announcement"),
            text=say(text),
            form=AnnouncementForm,
            perform=perform,
            done=_("The announcement has been recorded."),
        )

    def notices_view(self, request: HttpRequest, object_id: int) -> HttpResponse:
        user, stage = signed_in(request), self._stage(request, object_id)
        require_role(user, Role.OPERATOR)
        if cause := why_no_notices(stage):
            messages.error(request, say(cause))
            return HttpResponseRedirect(admin_url(stage.version))

        def perform(data: dict[str, Any]) -> None:
            start_notices(stage.version, by=user)

        notices = Notices(stage)
        page = Paginator(notices.contract_ids, NOTICES_PER_PAGE).get_page(request.GET.get("page"))
        return self.step(
            request,
            record=stage.version,
            title=_("Notices to customers"),
            text=_("Each customer gets the notice in the portal or by post, as with a bill. It is sent only once."),
            button=_("Send the notices"),
            perform=perform,
            done=_("The notices are being written and sent."),
            context={
                "summary_template": "admin/publication/notices.html",
                "stage": stage,
                "page": page,
                "notices": list(notices.of(list(page))),
                "file": PageList.calculated("notices", _("Notices to customers"), page, notices.of, _NOTICE_COLUMNS),
                "without_use": len(notices.years.without_use),
            },
        )

    def sample_notice_view(self, request: HttpRequest, object_id: int, contract_id: int) -> HttpResponse:
        stage = self._stage(request, object_id)
        if why_no_notices(stage) or contract_id not in (notices := Notices(stage)).contract_ids:
            raise Http404
        (notice,) = notices.of([contract_id])
        content = sample_pdf(notices, notice, today=timezone.localdate())
        return download(name="entwurf-preismitteilung.pdf", content=content, content_type=PDF)

    def proof_view(self, request: HttpRequest, object_id: int, announcement_id: int) -> HttpResponse:
        announcement = self.record(request, object_id).announcements.filter(pk=announcement_id).first()
        if announcement is None or announcement.proof is None:
            raise Http404
        return download_document(announcement.proof)


class TermsForm(forms.ModelForm):
    upload = themed(UploadField(label=_("File"), help_text=_("A PDF of up to 10 MB. It is public at once.")))

    class Meta:
        help_texts = {
            "title": _("Such as “General terms”. A later document of the same title takes this one's place."),
            "network": _("Leave it empty for all networks."),
        }


@admin.register(SupplyTerms)
class SupplyTermsAdmin(RecordAdmin):
    menu = MenuEntry(Section.PRICES, "contract", 95)
    form = TermsForm
    list_display = ["title", "scope", "start", "file"]
    list_select_related = ["network"]

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return ["title", "scope", "start", "file"] if obj else ["title", "network", "valid_from", "upload"]

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        """A wrong one is deleted, and a new edition is added."""
        return False

    def save_model(self, request: HttpRequest, obj: SupplyTerms, form: Any, change: bool) -> None:
        publish_terms(obj, upload=form.cleaned_data["upload"], by=signed_in(request))

    @display(description=_("network"), ordering="network")
    def scope(self, terms: SupplyTerms) -> str:
        return str(terms.network or _("All networks"))

    @display(description=_("valid from"), ordering="valid_from")
    def start(self, terms: SupplyTerms) -> str:
        return day(terms.valid_from)

    @display(description=_("file"))
    def file(self, terms: SupplyTerms) -> str:
        return format_html('<a class="v-link" href="{}">PDF</a>', reverse("public:terms", args=[terms.pk]))
