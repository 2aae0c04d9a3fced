"""The forms that describe a series, and the common series to start from."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.admin.forms import AdminForm, themed
from core.forms import NumberField
from tariffs.models import IndexSeries

_PRODUCER_PRICES = {"genesis_table": "61241-0004", "genesis_variable": "GP19M6", "base_year": 2021}
_CONSUMER_PRICES = {"genesis_table": "61111-0006", "genesis_variable": "CC13B1", "base_year": 2020}
PRESETS: list[dict[str, Any]] = [
    {"name": _("Heat price index"), "key": "CC13-77", "code": "CC13-77", **_CONSUMER_PRICES},
    {"name": _("Natural gas for trade"), "key": "GP19-352222", "code": "GP19-352222", **_PRODUCER_PRICES},
    {"name": _("Natural gas at the exchange"), "key": "GP19-352228", "code": "GP19-352228", **_PRODUCER_PRICES},
    {"name": _("Commercial electricity"), "key": "GP19-351113", "code": "GP19-351113", **_PRODUCER_PRICES},
    {"name": _("Consumer price index"), "key": "VPI", "genesis_table": "61111-0002", "base_year": 2020},
]
PRESET_SOURCE = "Statistisches Bundesamt (Destatis)"


class SeriesForm(forms.ModelForm):
    parts = themed(
        forms.ModelMultipleChoiceField(
            IndexSeries.objects.all(), label=_("Mean of"), required=False, widget=forms.CheckboxSelectMultiple
        )
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            field: Any = self.fields["parts"]
            field.queryset = IndexSeries.objects.exclude(pk=self.instance.pk)
            self.initial["parts"] = list(self.instance.inputs.values_list("input", flat=True))


class SuccessorForm(AdminForm):
    successor = forms.ModelChoiceField(IndexSeries.objects.all(), label=_("Successor"))
    factor = NumberField(
        label=_("Chaining factor"), help_text=_("Old value divided by new value: 1.25 if 125 old is 100 new.")
    )
    first_period = forms.CharField(
        label=_("Successor applies from"),
        required=False,
        max_length=7,
        help_text=_("A period such as 2024-01. If empty, it follows the last value of this series."),
    )
    source = forms.CharField(label=_("Source"), required=False, max_length=200)


class OtherBaseForm(AdminForm):
    base_year = forms.IntegerField(label=_("Other base year"))
    factor = NumberField(
        label=_("Chaining factor"),
        help_text=_("The values of this series times the factor are on the other base: 1.25 if 100 here is 125 there."),
    )
    source = forms.CharField(label=_("Source"), required=False, max_length=200)


class WithdrawalForm(AdminForm):
    record = forms.IntegerField(widget=forms.HiddenInput)
    reason = forms.CharField(label=_("Reason"), max_length=200)
