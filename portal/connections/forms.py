from collections.abc import Sequence
from typing import Any
from uuid import uuid4

from django import forms
from django.utils.translation import gettext_lazy as _

from connections.models import Order
from contracts.models import Customer
from contracts.models.customers import check_postcode
from core.forms import UploadField
from core.i18n import as_validation_error
from core.services.documents import Upload, checked_type

_ADDRESS = ("street", "postcode", "town")


class CheckedUploadField(UploadField):
    def __init__(self, **options: Any) -> None:
        super().__init__(help_text=_("PDF, PNG or JPEG, up to 10 MB."), **options)
        self.widget.attrs["accept"] = "application/pdf,image/png,image/jpeg"

    def clean(self, data: Any, initial: Any = None) -> Upload | None:
        upload = super().clean(data, initial)
        if upload:
            with as_validation_error():
                checked_type(upload)
        return upload


class TokenForm(forms.Form):
    token = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4)


def _column(name: str, autocomplete: str = "", **options: Any) -> Any:
    field = Order._meta.get_field(name).formfield(**options)  # type: ignore[union-attr]
    if field and autocomplete:
        field.widget.attrs["autocomplete"] = autocomplete
    return field


class EnquiryForm(TokenForm):
    customer_kind = forms.ChoiceField(
        label=_("You are asking"),
        choices=[
            (Customer.Kind.CONSUMER.value, _("as a private person")),
            (Customer.Kind.BUSINESS.value, _("for a business or a public body")),
        ],
        initial=Customer.Kind.CONSUMER.value,
        widget=forms.RadioSelect,
    )
    name = _column("name", "name")
    street = _column("street", "address-line1")
    postcode = _column("postcode", "postal-code")
    town = _column("town", "address-level2")
    email = _column("email", "email", required=True, help_text=_("We send you a link to confirm your enquiry."))
    phone = _column("phone", "tel")
    site_street = _column("site_street", required=False, help_text=_("Only if it is not your address above."))
    site_postcode = _column("site_postcode", required=False)
    site_town = _column("site_town", required=False)
    category = _column("category")
    message = _column("message", widget=forms.Textarea(attrs={"rows": 4}))
    plan = CheckedUploadField(label=_("Site plan"), required=False)
    photo = CheckedUploadField(label=_("Photo of the boiler room or the house"), required=False)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        for name in ("postcode", "site_postcode"):
            try:
                check_postcode(data.get(name, ""))
            except forms.ValidationError as error:
                self.add_error(name, error.messages)
        empty = [name for name in _ADDRESS if data.get(f"site_{name}") == ""]
        for name in empty:
            if len(empty) < len(_ADDRESS):
                self.add_error(f"site_{name}", _("Give the whole address, or none of it."))
            else:
                data[f"site_{name}"] = data.get(name)
        return data

    def uploads(self) -> list[Upload]:
        return [upload for name in ("plan", "photo") if (upload := self.cleaned_data[name])]

    def typed(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if name not in ("token", "plan", "photo")}


class AcceptForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput)
    has_read = forms.BooleanField(label=_("I have read the notice on my right to withdraw."))
    starts_early = forms.BooleanField(
        label=_(
            "Optional: please start before the time to withdraw is up. I know that if I then withdraw I pay for "
            "the work done so far, and that I can no longer withdraw once the work is complete."
        ),
        required=False,
    )

    def __init__(self, *args: Any, is_consumer: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not is_consumer:
            del self.fields["has_read"], self.fields["starts_early"]


class UploadForm(TokenForm):
    upload = CheckedUploadField(label=_("Plan or photo"))


class FollowUpForm(TokenForm):
    kind = forms.TypedChoiceField(label=_("Kind of work"), widget=forms.RadioSelect, coerce=Order.Kind)
    message = _column("message", widget=forms.Textarea(attrs={"rows": 4}))

    def __init__(self, *args: Any, kinds: Sequence[Order.Kind], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["kind"].choices = [(kind.value, kind.label) for kind in kinds]  # type: ignore[attr-defined]
