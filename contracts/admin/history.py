"""A contract's audit trail in the words of its price sheets, where the rows hold only keys."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.utils.text import capfirst

from contracts.models import AgreedPrice, Contract, ContractTerms
from contracts.rules.options import worded_options
from core.admin.history import Change, Described
from core.templatetags.vorlauf import say
from core.values import replace
from tariffs.models import Tariff
from tariffs.queries.sheets import load_catalogue


def in_sheet_words(entries: Iterable[Described], *, contract: Contract) -> Iterator[Described]:
    tariffs = Tariff.objects.filter(network=contract.supply_point.network_id).values_list("pk", flat=True)
    own = {str(terms.tariff_id) for terms in contract.terms.all()}
    catalogue = load_catalogue(tariffs).tariffs
    # The contract's own tariffs come last, so that their words win.
    sheets = [sheet for name in sorted(catalogue, key=own.__contains__) for sheet in catalogue[name]]
    prices = {component.key: component.label for sheet in sheets for component in sheet.heat_components}
    option_prefix, price_label = f"{_label(ContractTerms, 'options')} › ", _label(AgreedPrice, "component")

    def worded(change: Change) -> Change:
        if change.field == price_label:
            return Change(change.field, *(prices.get(key, key) for key in (change.old, change.new)))
        if not change.field.startswith(option_prefix):
            return change
        key = change.field.removeprefix(option_prefix)
        (label, _), old, new = (
            worded_options(sheets, {key: text})[0] for text in (change.new or change.old, change.old, change.new)
        )
        return Change(label, say(old[1]), say(new[1]))

    for entry in entries:
        yield replace(entry, changes=[worded(change) for change in entry.changes])


def _label(model: Any, name: str) -> str:
    return str(capfirst(model._meta.get_field(name).verbose_name))
