"""The reports: each asks for its days, and shows its tables or sends them as files."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.admin.base import MenuEntry, RecordAdmin, Section, admin_url, signed_in
from core.admin.forms import AdminForm
from core.downloads import download
from core.forms import DayField
from core.i18n import as_validation_error, say
from core.jobs import start_job
from core.messages import Refusal
from core.periods import Period
from core.tables.writer import CSV, XLSX, Cell, write_csv
from core.templatetags.vorlauf import day, number
from payments.books.tables import Table, workbook_of
from payments.models import Report
from payments.queries import reports, unbilled
from payments.services.exports import start_unbilled_report
from payments.services.journal import keep_journal

ROWS_ON_SCREEN = 200
CONTRACTS_AT_ONCE = 2000
BATCHES_AT_ONCE = 10


def catch_up(*, newest_only: bool = False) -> None:
    """For a page that reads the journal. A long backlog is left to a worker."""
    if not keep_journal(most_batches=BATCHES_AT_ONCE, newest_only=newest_only):
        start_job("payments.tasks.books.keep_journal")
        raise Refusal("The journal is being brought up to date. Load this page again in a few minutes.")


class DayForm(AdminForm):
    day = DayField(label=_("At the end of"))


class PeriodForm(AdminForm):
    start = DayField(label=_("From"))
    end = DayField(label=_("To"))

    def clean(self) -> None:
        if not self.errors:
            with as_validation_error():
                self.cleaned_data["period"] = Period(self.cleaned_data["start"], self.cleaned_data["end"])


class VatForm(PeriodForm):
    per = forms.ChoiceField(
        label=_("One row for each"), choices=[("month", _("Month")), ("quarter", _("Quarter")), ("year", _("Year"))]
    )


class YearForm(AdminForm):
    year = forms.IntegerField(label=_("Year"), min_value=2000, max_value=2200)


def _vat(data: dict[str, Any]) -> list[Table]:
    catch_up()
    return reports.vat_by_period(data["period"], per=data["per"])


@dataclass(frozen=True)
class _Report:
    title: Any
    text: Any
    form: type[AdminForm]
    tables: Callable[[dict[str, Any]], list[Table]]


_REPORTS = {
    "open-items": _Report(
        _("Open items by age"),
        _("What was open at the end of that day, by the days since it fell due. Later payments do not count."),
        DayForm,
        lambda data: reports.open_items_by_age(data["day"], limit=data["limit"]),
    ),
    "revenue": _Report(
        _("Revenue and heat sold"),
        _("By the date of the bill, less cancellations. Instalments and bills in advance are no revenue."),
        PeriodForm,
        lambda data: reports.revenue(data["period"]),
    ),
    "vat": _Report(
        _("VAT"),
        _("Bills count on their date, and advances when they are received. The DATEV export has the same figures."),
        VatForm,
        _vat,
    ),
    "unbilled": _Report(
        _("Heat not yet billed"),
        _("Heat delivered up to that day without a bill by then, priced as a bill would. Advances are not deducted."),
        DayForm,
        lambda data: unbilled.unbilled_heat(data["day"]),
    ),
    "losses": _Report(
        _("Network losses"),
        _("What the feed-in meters counted in a calendar year, against the heat that was billed for it."),
        YearForm,
        lambda data: reports.network_losses(data["year"]),
    ),
}


@admin.register(Report)
class ReportAdmin(RecordAdmin):
    menu = MenuEntry(Section.BOOKS, "table_chart", 10)
    edit_roles = ()

    def get_urls(self) -> list[Any]:
        return [
            self.route("", partial(self.report_view, key="open-items"), name="changelist"),
            self.route("<slug:key>/", self.report_view, name="show"),
        ]

    def report_view(self, request: HttpRequest, key: str) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        if key not in _REPORTS:
            raise Http404
        report, today, tables = _REPORTS[key], timezone.localdate(), []
        usual = {"day": today, "start": date(today.year, 1, 1), "end": today, "per": "month", "year": today.year - 1}
        shown = {name: day(value) if isinstance(value, date) else value for name, value in usual.items()}
        form = report.form(shown | (request.POST or request.GET).dict())
        is_large = key == "unbilled" and unbilled.contracts_begun(today).count() > CONTRACTS_AT_ONCE
        is_file = "xlsx" in request.GET or "csv" in request.GET
        if form.is_valid():
            try:
                if not is_large:
                    tables = report.tables(form.cleaned_data | {"limit": None if is_file else ROWS_ON_SCREEN})
                elif request.method == "POST":
                    export = start_unbilled_report(
                        end_date=form.cleaned_data["day"], today=today, by=signed_in(request)
                    )
                    return HttpResponseRedirect(admin_url(export))
            except Refusal as refusal:
                form.add_error(None, say(refusal))
        if tables and is_file:
            asked = " ".join(str(form.cleaned_data[name]) for name in form.fields if name != "per")
            if "csv" in request.GET:
                return _csv_file(tables, position=request.GET["csv"], asked=asked)
            content = workbook_of(tables, total_label=gettext("Total"))
            return download(name=f"{report.title} {asked}.xlsx", content=content, content_type=XLSX)
        context = {
            "tabs": [
                (one.title, reverse("admin:payments_report_show", args=[name]), name == key)
                for name, one in _REPORTS.items()
            ],
            "text": report.text,
            "form": form,
            "is_large": is_large,
            "tables": [_on_screen(table) for table in tables],
        }
        return self.page(request, "admin/payments/books/report.html", title=report.title, context=context)


def _csv_file(tables: Sequence[Table], *, position: str, asked: str) -> HttpResponse:
    """CSV has no sheets, so each table is a file of its own."""
    table = {str(at): one for at, one in enumerate(tables, 1)}.get(position)
    if table is None:
        raise Http404
    content = write_csv(table.file_rows(total_label=gettext("Total")))
    return download(name=f"{table.title} {asked}.csv", content=content, content_type=CSV)


def _on_screen(table: Table) -> dict[str, Any]:
    rows, total = table.rows[:ROWS_ON_SCREEN], table.total(gettext("Total"))
    are_numbers = [any(isinstance(row[at], Decimal | int) for row in rows) for at in range(len(table.headings))]

    def cells(row: Sequence[Cell]) -> list[tuple[str, bool]]:
        return list(zip(map(_printed, row), are_numbers, strict=True))

    return {
        "title": table.title,
        "headings": cells(table.headings),
        "rows": [cells(row) for row in rows],
        "total": cells(total) if total else None,
        "hidden": len(table.rows) - len(rows) + table.unlisted,
    }


def _printed(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    return day(cell) if isinstance(cell, date) else number(cell)
