"""Only approved versions have a page here. Any other answers like one that does not exist."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_safe

from core.downloads import download, download_document
from core.i18n import language
from core.models import State
from core.queries import vat_table
from core.services.documents import PDF
from portal.public.calculator import Calculator, CalculatorForm, query_of
from portal.public.standing import Standing, standings
from tariffs.models import Network, SheetVersion, SupplyTerms
from tariffs.pricing.presentation import price_rows
from tariffs.pricing.sheet import Kind
from tariffs.queries.network_years import published_years
from tariffs.queries.publication import ShownSheet, published_terms, shown_sheet
from tariffs.queries.timeline import timelines
from tariffs.queries.workings import changes_of_price, shown_change
from tariffs.services.publication import sheet_pdf


@dataclass(frozen=True)
class _Page:
    standing: Standing
    others: Sequence[Standing]
    """All of the tariff's, itself included."""

    @property
    def version(self) -> SheetVersion:
        return self.standing.stage.version

    def context(self, **more: Any) -> dict[str, Any]:
        current = next((one for one in self.others if one.is_current and one is not self.standing), None)
        tariff = self.version.tariff
        return {"standing": self.standing, "current": current, "tariff": tariff, "network": tariff.network, **more}


def _approved(version_id: int) -> SheetVersion:
    return get_object_or_404(SheetVersion, pk=version_id, state=State.APPROVED)


def _page(version_id: int) -> _Page:
    tariff_id = _approved(version_id).tariff_id
    others = standings(timelines([tariff_id])[tariff_id], today=timezone.localdate())
    return _Page(next(one for one in others if one.stage.version.pk == version_id), others)


def _shown(standing: Standing) -> ShownSheet:
    return shown_sheet(standing.stage.version, vat_day=standing.day, language=language())


@require_safe
def networks(request: HttpRequest) -> HttpResponse:
    priced = Network.objects.filter(tariffs__versions__state=State.APPROVED).distinct()
    return render(request, "public/networks.html", {"networks": priced})


@require_safe
def network(request: HttpRequest, slug: str) -> HttpResponse:
    found = get_object_or_404(Network.objects.filter(tariffs__versions__state=State.APPROVED).distinct(), slug=slug)
    today = timezone.localdate()
    tariffs = found.tariffs.order_by("-is_open", "name").in_bulk()
    stages = timelines(tariffs)
    context = {
        "network": found,
        "tariffs": [
            {"tariff": tariff, **_overview(standings(stages[key], today=today))}
            for key, tariff in tariffs.items()
            if stages[key]
        ],
        "years": published_years(found),
        "terms": published_terms(found, today=today),
    }
    return render(request, "public/network.html", context)


def _overview(own: Sequence[Standing]) -> dict[str, Any]:
    """Leads with the version in force, or else the next one, or else the last."""
    applying = [one for one in own if one.stage.effect.applies]
    coming = [one for one in applying if one.is_coming]
    leading = next((one for one in applying if one.is_current), coming[0] if coming else applying[-1])
    shown = _shown(leading)
    return {
        "standing": leading,
        "shown": shown,
        "heat": [group for group in shown.groups if group.kind is Kind.HEAT],
        "coming": [one for one in coming if one is not leading],
        "past": [one for one in reversed(own) if not one.is_coming and one is not leading],
    }


@require_safe
def sheet(request: HttpRequest, version_id: int) -> HttpResponse:
    page = _page(version_id)
    context = page.context(shown=_shown(page.standing), announcements=page.version.announcements.all())
    return render(request, "public/sheet.html", context)


@require_safe
def sheet_as_pdf(request: HttpRequest, version_id: int) -> HttpResponse:
    pdf = sheet_pdf(_approved(version_id))
    return download(name=pdf.name, content=pdf.content, content_type=PDF)


@require_safe
def price(request: HttpRequest, version_id: int, key: str) -> HttpResponse:
    page = _page(version_id)
    shown = _shown(page.standing)
    found = next((one for group in shown.groups for one in group.prices if one.component.key == key), None)
    if found is None:
        raise Http404
    context = page.context(
        shown=shown,
        price=found,
        prices=[found],
        clauses=[one for one in shown.clauses if one.clause.key == found.component.clause],
        changes=[shown_change(change, component=key) for change in changes_of_price(page.version, key)],
        history=_history(page.others, key),
    )
    return render(request, "public/price.html", context)


def _history(own: Sequence[Standing], key: str) -> list[dict[str, Any]]:
    """The price, or its first row, in each version that has it. Newest first."""
    vat, history = vat_table(), []
    for standing in reversed(own):
        stated = standing.stage.sheet
        if standing.stage.effect.applies and (component := stated.component(key)):
            row, *_others = price_rows(stated, component, vat.percent(component.vat, standing.day))
            history.append({"standing": standing, "row": row, "is_awaited": bool(component.awaited_from)})
    return history


@require_safe
def calculator(request: HttpRequest, version_id: int) -> HttpResponse:
    page = _page(version_id)
    stage = page.standing.stage
    if not stage.sheet.heat_components:
        raise Http404
    form, engine = CalculatorForm(request.GET, sheet=stage.sheet), Calculator(stage, day=page.standing.day)
    path = reverse("public:calculator", args=[version_id])
    context = page.context(
        form=form,
        year=engine.year,
        estimate=engine.estimate(form.customer()) if form.is_valid() else None,
        cases=[
            (estimate, choices, f"{path}?{urlencode(query_of(estimate.customer))}#ergebnis")
            for estimate, choices in engine.standard_cases()
        ],
    )
    return render(request, "public/calculator.html", context)


@require_safe
def terms(request: HttpRequest, terms_id: int) -> HttpResponse:
    return download_document(get_object_or_404(SupplyTerms, pk=terms_id).document)
