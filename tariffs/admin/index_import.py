"""Uploading, pasting or typing index values. Nothing is saved before its preview was shown."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from core.admin.base import RecordAdmin, admin_url, signed_in
from core.admin.forms import AdminForm, themed
from core.admin.previews import Previews
from core.forms import UploadField
from core.i18n import say
from core.messages import Refusal
from core.parsing import DecimalMark
from core.tables import MAX_FILE_BYTES, AmbiguousNumber, fold
from core.values import replace
from tariffs.indices import FoundSeries, IndexFile, read_index_file, read_index_text
from tariffs.indices.files.reader import UNNAMED
from tariffs.models import IndexSeries
from tariffs.services.index_import import Assignment, import_values, preview_import, series_for, suggest_targets

_PREVIEWS = Previews("admin:tariffs_indexseries_preview")
MAX_LISTED = 30
_NEW = "new"
_TITLE = _("Add values")


@dataclass(frozen=True)
class Pending:
    """What was sent, kept between the pages. `content` is a file if it has a name, and else typed text."""

    content: bytes
    file_name: str
    source: str
    provisional: bool
    series_id: int | None
    decimal_mark: DecimalMark | None = None

    def read(self) -> IndexFile:
        if self.file_name:
            file = read_index_file(self.content, decimal_mark=self.decimal_mark)
        else:
            file = read_index_text(self.content.decode(), decimal_mark=self.decimal_mark)
        return replace(file, found=tuple(map(self._annotated, file.found)))

    def _annotated(self, found: FoundSeries) -> FoundSeries:
        values = {
            period: replace(
                value, source=self.source or value.source, provisional=self.provisional or value.provisional
            )
            for period, value in found.series.values.items()
        }
        return replace(found, series=replace(found.series, values=values))


class SourceForm(AdminForm):
    file = UploadField(
        label=_("File"),
        required=False,
        limit=MAX_FILE_BYTES,
        help_text=_("A download from GENESIS as it comes (CSV, zip or xlsx), or a table of series, period and value."),
    )
    text = forms.CharField(
        label=_("Or type or paste the values"),
        required=False,
        widget=forms.Textarea(attrs={"placeholder": "2025-07  116,7\n2025-08  117,1"}),
        help_text=_("A period and its value on each line. A period is written like 2025, 2025-Q2 or 2025-07."),
    )
    source = forms.CharField(
        label=_("Source"),
        required=False,
        max_length=200,
        help_text=_("If it differs from what the file or the series says. Customers see this."),
    )
    provisional = forms.BooleanField(label=_("These values are provisional"), required=False)

    def clean(self) -> None:
        if not self.errors and bool(self.cleaned_data["file"]) == bool(self.cleaned_data["text"]):
            raise ValidationError(_("Either choose a file or enter values."))


class MarkForm(AdminForm):
    decimal_mark = forms.ChoiceField(
        label=_("Decimal mark"),
        widget=forms.RadioSelect,
        choices=[(",", _("Comma, as in 1.234,56")), (".", _("Point, as in 1,234.56"))],
    )


def ask_for_values(page: RecordAdmin, request: HttpRequest, *, series: IndexSeries | None) -> HttpResponse:
    def keep(data: dict[str, Any]) -> HttpResponse:
        file = data["file"]
        content, name = (file.content, file.name) if file else (data["text"].encode(), "")
        pending = Pending(content, name, data["source"], data["provisional"], series.pk if series else None)
        # The preview asks about an ambiguous number; any other refusal belongs on this form.
        with suppress(AmbiguousNumber):
            pending.read()
        return _PREVIEWS.open(request, pending)

    button = _("Show preview")
    return page.step(request, record=series, title=_TITLE, form=SourceForm, perform=keep, button=button)


def show_preview(page: RecordAdmin, request: HttpRequest, token: str) -> HttpResponse:
    if not page.has_change_permission(request):
        raise PermissionDenied
    pending: Pending | None = _PREVIEWS.get(request, token)
    if pending is None:
        messages.warning(request, _("This preview is no longer open. Send the values again if they are still missing."))
        return HttpResponseRedirect(reverse("admin:tariffs_indexseries_changelist"))
    try:
        file = pending.read()
    except AmbiguousNumber as question:
        return _ask_for_mark(page, request, pending=pending, question=question)
    known = {str(series.pk): series for series in IndexSeries.objects.exclude(kind=IndexSeries.Kind.MEAN)}
    opened = known.get(str(pending.series_id))
    choices = _choices(request, file=file, known=known, opened=opened)
    assignments = _assignments(file, choices=choices, known=known)
    problem = ""
    back = admin_url(opened) if opened else reverse("admin:tariffs_indexseries_changelist")
    if "save" in request.POST:
        fingerprint, user = request.POST.get("fingerprint", ""), signed_in(request)
        try:
            count = len(import_values(assignments, fingerprint=fingerprint, file_name=pending.file_name, by=user))
        except Refusal as refusal:
            problem, assignments = say(refusal), _assignments(file, choices=choices, known=known)
        else:
            _PREVIEWS.close(request, token)
            saved = ngettext("%(count)s value was saved.", "%(count)s values were saved.", count)
            messages.success(request, saved % {"count": count})
            return HttpResponseRedirect(admin_url(assignments[0][1]) if len(assignments) == 1 else back)
    search = request.POST.get("search", "")
    listed, left_out = _listed(file, choices=choices, search=search)
    context = {
        "preview": preview_import(assignments),
        "rows": [_row(file.found[at], position=at, choice=choices.get(at, ""), known=known) for at in listed],
        "left_out": left_out,
        "search": _field("search", forms.CharField(label=_("Search by name or code"), required=False), search)
        if len(file.found) > MAX_LISTED
        else None,
        "file_name": pending.file_name,
        "problem": problem,
        "back": back,
    }
    return page.page(request, "admin/tariffs/indices/preview.html", title=_("Preview"), record=opened, context=context)


def _ask_for_mark(page: RecordAdmin, request: HttpRequest, *, pending: Pending, question: Refusal) -> HttpResponse:
    def answer(data: dict[str, Any]) -> HttpResponse:
        answered = replace(pending, decimal_mark=data["decimal_mark"])
        answered.read()
        return _PREVIEWS.open(request, answered)

    return page.step(request, title=_TITLE, text=say(question), form=MarkForm, perform=answer, button=_("Show preview"))


def _choices(
    request: HttpRequest, *, file: IndexFile, known: dict[str, IndexSeries], opened: IndexSeries | None
) -> dict[int, str]:
    """By position in the file: the id of the series that takes it, or the mark for a new one."""
    usable = [position for position, found in enumerate(file.found) if not found.is_rate]
    if request.method == "POST":
        posted = {position: request.POST.get(f"target-{position}", "") for position in usable}
        return {position: choice for position, choice in posted.items() if choice == _NEW or choice in known}
    if opened and len(usable) == 1:
        return {usable[0]: str(opened.pk)}
    suggested = suggest_targets(file.found, among=[opened] if opened else list(known.values()))
    return {position: str(series.pk) for position, series in suggested.items()}


def _assignments(file: IndexFile, *, choices: dict[int, str], known: dict[str, IndexSeries]) -> list[Assignment]:
    keys = {key.casefold() for key in IndexSeries.objects.values_list("key", flat=True)}
    assignments = []
    for position, choice in choices.items():
        series = known.get(choice) or series_for(file.found[position], keys_in_use=keys)
        keys.add(series.key.casefold())
        assignments.append((file.found[position], series))
    return assignments


def _listed(file: IndexFile, *, choices: dict[int, str], search: str) -> tuple[list[int], int]:
    """The chosen series and the first others that match, and how many more there are."""
    words = [fold(word) for word in search.split()]
    others = [
        position
        for position, found in enumerate(file.found)
        if position not in choices and all(word in fold(f"{found.series.key} {found.series.label}") for word in words)
    ]
    listed = [*choices, *others[:MAX_LISTED]]
    return listed, len(file.found) - len(listed)


def _row(found: FoundSeries, *, position: int, choice: str, known: dict[str, IndexSeries]) -> dict[str, Any]:
    is_named = found.series.key != UNNAMED
    options = [("", _("Leave out")), *([(_NEW, _("Add as a new series"))] if is_named else [])]
    field = forms.ChoiceField(
        choices=[*options, *((pk, f"{series.name} ({series.key})") for pk, series in known.items())],
        widget=forms.Select(attrs={"aria-labelledby": f"found-{position}"}),
        required=False,
    )
    return {
        "found": found,
        "position": position,
        "is_named": is_named,
        "periods": sorted(found.series.values),
        "field": _field(f"target-{position}", field, choice),
    }


def _field(name: str, field: forms.Field, value: str) -> forms.BoundField:
    form = AdminForm(initial={name: value})
    form.fields[name] = themed(field)
    return form[name]
