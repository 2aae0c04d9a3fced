"""Contracts."""

from collections.abc import Iterable
from datetime import date
from functools import partial
from typing import Any

from django.contrib import admin, messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from unfold.decorators import action, display

from contracts.admin.agreements import agreement_rows
from contracts.admin.history import in_sheet_words
from contracts.admin.opening import Opening, PartiesForm
from contracts.admin.panels import PanelAdmin
from contracts.admin.rows import contract_rows, current_terms, days_text, with_terms
from contracts.admin.terms_forms import BillingModeForm, CapacityForm, EndForm, TermsForm
from contracts.models import Contract, ContractTerms, Customer
from contracts.queries.notice import term_of, with_notice_by, with_unlawful_term
from contracts.queries.prices import gaps_of
from contracts.rules.options import sheets_from, worded_options
from contracts.rules.requests import billing_mode_day
from contracts.rules.term import term_dates, term_warnings
from contracts.services import contracts, requests
from contracts.services.opening import open_contract
from core.admin.base import MenuEntry, Section, signed_in
from core.admin.history import Described
from core.periods import add_months
from core.roles import Role, require_role
from core.templatetags.vorlauf import day, number
from tariffs.models import Tariff
from tariffs.pricing.sheet import Sheet
from tariffs.queries.sheets import load_catalogue


class StateFilter(admin.SimpleListFilter):
    title = _("status")
    parameter_name = "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("running", _("Running today")), ("future", _("Not yet started")), ("ended", _("Ended"))]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        today = timezone.localdate()
        return {
            "running": queryset.filter(start_date__lte=today).exclude(end_date__lt=today),
            "future": queryset.filter(start_date__gt=today),
            "ended": queryset.filter(end_date__lt=today),
        }.get(self.value() or "", queryset)


class TermFilter(admin.SimpleListFilter):
    title = _("Term and notice")
    parameter_name = "term"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [
            ("3", _("Notice date within three months")),
            ("12", _("Notice date within a year")),
            ("unlawful", _("Longer than the law allows")),
        ]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        today, chosen = timezone.localdate(), self.value()
        if chosen in ("3", "12"):
            return with_notice_by(queryset, last_day=add_months(today, int(chosen)), today=today)
        return with_unlawful_term(queryset) if chosen == "unlawful" else queryset


@admin.register(Contract)
class ContractAdmin(PanelAdmin):
    menu = MenuEntry(Section.CUSTOMERS, "contract", 20)
    save_service = staticmethod(contracts.save_contract)
    search_columns = [
        "search_text",
        "customer__search_text",
        "supply_point__search_text",
        "supply_point__meters__search_text",
    ]
    search_help_text = _("Name, address, number or meter number")
    list_display = ["number", "customer", "supply_point", "tariff", "capacity", "supplied", "notice_by"]
    list_filter = [StateFilter, TermFilter, "supply_point__network", "is_vacancy"]
    fieldsets = [
        (_("Supply"), {"fields": ["number", "start_date", "end_date", "is_vacancy"]}),
        (_("Billing"), {"fields": ["rhythm", "instalments", "billed_elsewhere_to"]}),
        (_("Term and notice"), {"fields": ["signed_date", "term_years", "renewal_years", "notice_months"]}),
    ]
    panels = [
        "admin/contracts/panels/summary.html",
        "admin/contracts/panels/terms.html",
        "admin/contracts/panels/agreements.html",
        "admin/contracts/panels/term.html",
        "admin/contracts/panels/meters.html",
    ]
    actions_detail = ["change_capacity", "change_billing_mode", "end_contract"]
    capacity_form: Any = CapacityForm

    def get_queryset(self, request: HttpRequest) -> Any:
        return with_terms(super().get_queryset(request))

    @display(description=_("tariff"))
    def tariff(self, contract: Contract) -> str:
        terms = current_terms(contract, today=timezone.localdate())
        return str(terms.tariff) if terms else "–"

    @display(description=_("Capacity"))
    def capacity(self, contract: Contract) -> str:
        terms = current_terms(contract, today=timezone.localdate())
        return f"{number(terms.capacity_kw)}\N{NO-BREAK SPACE}kW" if terms else "–"

    @display(description=_("Supply"), ordering="start_date")
    def supplied(self, contract: Contract) -> str:
        return days_text(contract.start_date, contract.end_date)

    @display(description=_("Notice by"))
    def notice_by(self, contract: Contract) -> str:
        term = None if contract.end_date else term_of(contract)
        return day(term_dates(term, today=timezone.localdate()).notice_by) if term else "–"

    def panel_context(self, request: HttpRequest, record: Contract) -> dict[str, Any]:
        today, term, history = timezone.localdate(), term_of(record), list(record.terms.all())
        tariffs = load_catalogue({terms.tariff_id for terms in history}).tariffs
        is_industrial = record.customer.kind == Customer.Kind.INDUSTRIAL
        return super().panel_context(request, record) | {
            "supplied": days_text(record.start_date, record.end_date),
            "pricing_gaps": gaps_of(record, today=today),
            "terms_rows": [(one, worded_options(tariffs[str(one.tariff_id)], one.options)) for one in history[::-1]],
            "current_terms": current_terms(record, today=today),
            "rhythm_changes": record.rhythm_changes.all(),
            "agreements": agreement_rows(record),
            "term": term,
            "term_dates": term_dates(term, today=today) if term and not record.end_date else None,
            "term_warnings": term_warnings(term, is_industrial=is_industrial) if term else [],
            "supply_point": record.supply_point,
            "meters": record.supply_point.meters.exclude(removed_date__lt=record.start_date)
            .filter(fitted_date__lte=record.end_date or date.max)
            .order_by("-fitted_date", "-id"),
        }

    def worded_history(self, entries: Iterable[Described], record: Any) -> Iterable[Described]:
        return in_sheet_words(entries, contract=record)

    def delete_model(self, request: HttpRequest, obj: Contract) -> None:
        contracts.delete_contract(obj, by=signed_in(request))

    def get_urls(self) -> list[Any]:
        return [
            self.route("<int:object_id>/terms/", self.terms_view, name="terms"),
            self.route("<int:object_id>/terms/<int:terms_id>/remove/", self.remove_terms_view, name="remove_terms"),
            self.route("<int:object_id>/rhythm/<int:change_id>/remove/", self.remove_rhythm_view, name="remove_rhythm"),
            *super().get_urls(),
        ]

    def _to_edit(self, request: HttpRequest, object_id: int | str) -> Any:
        require_role(signed_in(request), Role.OPERATOR)
        return self.record(request, object_id)

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        user, title = signed_in(request), _("New contract")
        require_role(user, Role.OPERATOR)
        parties = PartiesForm(request.GET) if "tariff" in request.GET else _parties_from(request)
        if "again" in request.GET or not parties.is_valid():
            context = {"form": parties, "back": reverse("admin:contracts_contract_changelist")}
            return self.page(request, "admin/contracts/choose.html", title=title, context=context)
        point = parties.cleaned_data["supply_point"]
        return self.step(
            request,
            title=title,
            template="admin/contracts/opening.html",
            form=partial(Opening, **parties.cleaned_data),
            context={
                "chosen": parties.cleaned_data,
                "earlier": contract_rows(point.contracts.all(), today=timezone.localdate())[:1] if point else [],
            },
            button=_("Create the contract"),
            perform=lambda data: open_contract(**data, by=user),
            done=_("The contract has been created."),
        )

    def terms_view(self, request: HttpRequest, object_id: int) -> HttpResponse:
        """`?terms=` names terms to correct, and `?tariff=` another tariff than theirs."""
        contract, user = self._to_edit(request, object_id), signed_in(request)
        history = {str(terms.pk): terms for terms in contract.terms.all()}
        corrected = history.get(request.GET.get("terms", ""))
        base: Any = corrected or current_terms(contract, today=timezone.localdate())
        used = [terms.tariff_id for terms in history.values()]
        tariffs = {
            str(tariff.pk): tariff
            for tariff in Tariff.objects.filter(network=contract.supply_point.network_id).select_related("network")
            if tariff.is_open or tariff.pk in used
        }
        tariff = tariffs.get(request.GET.get("tariff") or str(base.tariff_id))
        if tariff is None or ("terms" in request.GET and not corrected):
            raise Http404
        sheets = _sheets(tariff.pk, since=contract.start_date)
        known = {option.key for sheet in sheets for option in sheet.options}
        stored = {key: text for key, text in base.options.items() if tariff.pk == base.tariff_id or key in known}

        def form(*args: Any, **kwargs: Any) -> TermsForm:
            made = TermsForm(*args, sheets=sheets, stored=stored, **kwargs)
            made.fields["valid_from"].disabled = bool(corrected)
            return made

        def save(data: dict[str, Any]) -> None:
            values = {name: data[name] for name in ("valid_from", "capacity_kw", "options")}
            contracts.set_terms(contract, tariff=tariff, **values, by=user)

        return self.step(
            request,
            record=contract,
            title=_("Correct the terms") if corrected else _("New terms from a date"),
            text=_("They hold until the contract's next terms. Bills already issued for these days are checked again."),
            template="admin/contracts/terms.html",
            context={"tariff": tariff, "other_tariffs": [one for one in tariffs.values() if one != tariff]},
            form=form,
            initial={"capacity_kw": base.capacity_kw, "valid_from": corrected and corrected.valid_from},
            button=_("Save"),
            perform=save,
            done=_("The terms have been saved."),
        )

    def remove_terms_view(self, request: HttpRequest, object_id: int, terms_id: int) -> HttpResponse:
        contract, user = self._to_edit(request, object_id), signed_in(request)
        terms = get_object_or_404(ContractTerms, contract=contract, pk=terms_id)
        return self._removal(request, contract, terms, partial(contracts.remove_terms, terms, by=user))

    def remove_rhythm_view(self, request: HttpRequest, object_id: int, change_id: int) -> HttpResponse:
        contract, user = self._to_edit(request, object_id), signed_in(request)
        change = get_object_or_404(contract.rhythm_changes, pk=change_id)
        return self._removal(request, contract, change, partial(requests.remove_rhythm_change, change, by=user))

    def _removal(self, request: HttpRequest, contract: Contract, change: Any, remove: Any) -> HttpResponse:
        return self.step(
            request,
            record=contract,
            title=_("Remove a mistaken change"),
            text=_("“%(name)s” is removed, and what held before it goes on.") % {"name": change},
            button=_("Remove"),
            perform=lambda data: remove(),
            done=_("The change has been removed."),
        )

    @action(description=_("Change the capacity"), url_path="capacity", permissions=["edit"], icon="speed")
    def change_capacity(self, request: HttpRequest, object_id: str) -> HttpResponse:
        contract, today = self.record(request, object_id), timezone.localdate()
        terms = current_terms(contract, today=today)
        text = _(
            "The capacity is %(kw)s kW. The customer may change it once a year, with four weeks' notice to the end of "
            "a month. A cut of more than half needs proof of a switch to renewable energy (AVBFernwärmeV § 3)."
        )
        return self.step(
            request,
            record=contract,
            title=_("Change the capacity"),
            text=text % {"kw": number(terms.capacity_kw if terms else None)},
            form=self.capacity_form,
            initial={"requested_date": today},
            perform=lambda data: self.save_capacity(request, contract, data),
        )

    def save_capacity(self, request: HttpRequest, contract: Contract, data: dict[str, Any]) -> None:
        terms = requests.change_capacity(contract, **data, today=timezone.localdate(), by=signed_in(request))
        text = _("From %(day)s, the capacity is %(kw)s kW.")
        messages.success(request, text % {"day": day(terms.valid_from), "kw": number(terms.capacity_kw)})

    @action(description=_("Change the billing mode"), url_path="billing-mode", permissions=["edit"], icon="tune")
    def change_billing_mode(self, request: HttpRequest, object_id: str) -> HttpResponse:
        contract, user, today = self.record(request, object_id), signed_in(request), timezone.localdate()
        new_year = billing_mode_day(today)
        terms: Any = current_terms(contract, today=new_year)
        sheets = _sheets(terms.tariff_id, since=today)

        def save(data: dict[str, Any]) -> None:
            values = {name: data[name] for name in ("requested_date", "options", "rhythm")}
            first_day = requests.change_billing_mode(contract, **values, today=today, by=user)
            messages.success(request, _("The new billing mode holds from %(day)s.") % {"day": day(first_day)})

        return self.step(
            request,
            record=contract,
            title=_("Change the billing mode"),
            text=_("The change takes effect on the 1 January that follows the request."),
            form=partial(BillingModeForm, sheets=sheets, stored=terms.options, capacity_kw=terms.capacity_kw),
            initial={"requested_date": today, "rhythm": contract.rhythm_on(new_year).value},
            perform=save,
        )

    @action(description=_("End the contract"), url_path="end", permissions=["edit"], icon="event_busy")
    def end_contract(self, request: HttpRequest, object_id: str) -> HttpResponse:
        contract, user = self.record(request, object_id), signed_in(request)
        text: Any = _("Nothing is billed after the last day. The final bill needs a reading for that day.")
        if term := term_of(contract):
            regular = _("With a notice that arrives today, the contract ends on %(day)s.")
            text = f"{regular % {'day': day(term_dates(term, today=timezone.localdate()).earliest_end)}} {text}"
        return self.step(
            request,
            record=contract,
            title=_("End the contract"),
            text=text,
            form=EndForm,
            initial={"last_day": contract.end_date},
            perform=lambda data: contracts.end_contract(contract, last_day=data["last_day"], by=user),
            done=_("The end of the contract has been recorded."),
        )


def _parties_from(request: HttpRequest) -> PartiesForm:
    """A link from a customer's or a supply point's page fills in that one."""
    given = {name: request.GET.get(name, "") for name in ("customer", "supply_point")}
    return PartiesForm(initial={name: text for name, text in given.items() if text.isascii() and text.isdigit()})


def _sheets(tariff_id: int, *, since: date) -> list[Sheet]:
    return sheets_from(load_catalogue([tariff_id]).tariffs[str(tariff_id)], since)
