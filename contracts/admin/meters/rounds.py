"""The round of a network on a day: the list for typing readings in, and the same meters on paper."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from contracts.admin.meters.forms import ReadingField
from contracts.admin.meters.meters import place_of
from contracts.models import Reading
from contracts.queries.meters import Stop, charges_peaks, in_walking_order, register_labels, stops
from contracts.services.readings import Entry, Result, type_readings
from core.admin.base import RecordAdmin, signed_in
from core.admin.export import PageList
from core.admin.forms import AdminForm
from core.downloads import download
from core.forms import DayField, NumberField
from core.i18n import say
from core.messages import Refusal
from core.pdf import current_sender, render_pdf
from core.services.documents import PDF
from tariffs.models import Network
from tariffs.pricing.sheet import KWH

ROWS_A_PAGE = 150
"""Also of one PDF, which is rendered while the operator waits. Fifty full sheets of cards."""
_PAPERS = {"cards": "Ablesekarten", "list": "Ableseliste"}
_INPUTS = ("value", "day", "peak")


class RoundForm(AdminForm):
    network = forms.ModelChoiceField(Network.objects.all(), label=_("Network"), empty_label=None)
    day = DayField(label=_("Day of the readings"))
    search = forms.CharField(label=_("Number, address or customer"), required=False, max_length=200)
    with_remote = forms.BooleanField(label=_("With remotely read meters"), required=False)

    def meter_ids(self) -> list[int]:
        return in_walking_order(**self.cleaned_data)


@dataclass(kw_only=True)
class Row:
    stop: Stop
    typed: dict[str, str] = field(default_factory=dict)
    """What has not been stored, and so stays in the row's fields."""
    error: str = ""
    saved: list[Reading] = field(default_factory=list)

    @property
    def place(self) -> str:
        return place_of(self.stop.meter)

    @property
    def has_peak(self) -> bool:
        return self.stop.meter.register == KWH


_COLUMNS = {
    _("place"): lambda stop: stop.meter.supply_point or stop.meter.feeds,
    _("Customer"): lambda stop: stop.customer,
    _("Meter"): lambda stop: stop.meter.number,
    _("Last read on"): lambda stop: stop.last and stop.last.date,
    _("Last reading"): lambda stop: stop.last and stop.last.value,
    _("unit"): lambda stop: stop.meter.unit,
    _("reading"): lambda stop: stop.of_the_day[0].value if stop.of_the_day else None,
}


def type_round(page: RecordAdmin, request: HttpRequest) -> HttpResponse:
    form = RoundForm(request.GET or None, initial={"day": timezone.localdate()})
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        day, ids = form.cleaned_data["day"], form.meter_ids()
        listed = Paginator(ids, ROWS_A_PAGE).get_page(request.GET.get("page"))
        typed = _typed(request.POST)
        # A meter that has left the page since it was shown keeps its row.
        shown = [*listed, *(key for key in typed if key not in listed)]
        errors, stored = _save(request, typed, stops(list(typed), day), day=day) if typed else ({}, {})
        rows = [_row(stop, typed=typed, errors=errors, stored=stored) for stop in stops(shown, day)]
        context |= {
            "page": listed,
            "rows": rows,
            "file": PageList.calculated(
                "round", _("Type in readings"), listed, lambda keys: stops(keys, day), _COLUMNS
            ),
            "day": day,
            "with_peaks": charges_peaks(form.cleaned_data["network"]) or any(row.typed.get("peak") for row in rows),
            "stored": len(stored),
            "faulty": len(errors),
            "doubtful": sum(reading.state == Reading.State.DOUBTFUL for reading in stored.values()),
        }
    return page.page(request, "admin/contracts/meters/round.html", title=_("Type in readings"), context=context)


def print_round(page: RecordAdmin, request: HttpRequest, kind: str) -> HttpResponse:
    if not page.has_change_permission(request):
        raise PermissionDenied
    form = RoundForm(request.GET)
    if kind not in _PAPERS or not form.is_valid():
        raise Http404
    network, day = form.cleaned_data["network"], form.cleaned_data["day"]
    part = Paginator(form.meter_ids(), ROWS_A_PAGE).get_page(request.GET.get("page"))
    listed = [stop for stop in stops(list(part), day) if stop.customer or kind == "list"]
    try:
        if not listed:
            raise Refusal("There is no meter to print.")
        sender = current_sender()
    except Refusal as refusal:
        messages.error(request, say(refusal))
        return HttpResponseRedirect(f"{reverse('admin:contracts_reading_type_in')}?{request.GET.urlencode()}")
    labels = register_labels()
    context = {
        "network": network,
        "day": day,
        "stops": [(stop, labels.get(stop.meter.register) if stop.meter.register != KWH else "") for stop in listed],
        "with_peaks": charges_peaks(network),
    }
    styles = ["reading_cards.css" if kind == "cards" else "walking_list.css"]
    content = render_pdf(f"pdf/meters/{kind}.html", context, sender=sender, stylesheets=styles)
    name = f"{_PAPERS[kind]}-{network.slug}-{day}{f'-{part.number}' if part.has_other_pages() else ''}.pdf"
    return download(name=name, content=content, content_type=PDF)


def _typed(posted: Mapping[str, Any]) -> dict[int, dict[str, str]]:
    """By meter, the rows in which anything was typed."""
    keys = (name.removeprefix("value-") for name in posted if name.startswith("value-"))
    rows = {
        int(key): {name: posted.get(f"{name}-{key}", "").strip() for name in _INPUTS}
        for key in keys
        if key.isdecimal() and len(key) < 18
    }
    return {key: row for key, row in rows.items() if any(row.values())}


def _save(
    request: HttpRequest, typed: Mapping[int, dict[str, str]], listed: Sequence[Stop], *, day: date
) -> tuple[dict[int, str], dict[int, Reading]]:
    """By meter: what is wrong with a row, and the readings of the others."""
    entries, errors = [], {}
    for meter in (stop.meter for stop in listed):
        row = typed[meter.pk]
        try:
            value = ReadingField(unit=meter.unit, error_messages={"required": _("The reading is missing.")})
            entries.append(
                Entry(
                    meter_id=meter.pk,
                    day=DayField(required=False).clean(row["day"]) or day,
                    value=value.clean(row["value"]),
                    peak_kw=NumberField(required=False).clean(row["peak"]),
                )
            )
        except ValidationError as error:
            errors[meter.pk] = " ".join(error.messages)
    outcomes = type_readings(entries, today=timezone.localdate(), by=signed_in(request))
    errors |= {one.entry.meter_id: say(one.message) for one in outcomes if one.result is Result.REFUSED and one.message}
    stored = Reading.objects.filter(pk__in=[one.reading_id for one in outcomes if one.reading_id])
    return errors, {reading.meter_id: reading for reading in stored}


def _row(
    stop: Stop, *, typed: Mapping[int, dict[str, str]], errors: Mapping[int, str], stored: Mapping[int, Reading]
) -> Row:
    key = stop.meter.pk
    saved = list(dict.fromkeys([*stop.of_the_day, *([stored[key]] if key in stored else [])]))
    return Row(stop=stop, typed=typed[key] if key in errors else {}, error=errors.get(key, ""), saved=saved)
