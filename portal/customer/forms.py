"""Each form's cleaned data are the arguments of one service."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from contracts.models import Contract, Customer, Meter, Rhythm
from contracts.models.customers import check_postcode
from contracts.models.mandates import validate_sepa_iban
from core import countries, iban
from core.forms import DayField, NumberField, UploadField
from core.models import User
from core.models.utility import validate_bic
from core.templatetags.vorlauf import say
from portal.customer.wishes import Wish
from portal.signin.forms import PASSWORD_ADVICE
from tariffs.pricing.presentation import value_name
from tariffs.pricing.sheet import Option

_DAY_ADVICE = _("Day, month and year, such as 31.12.2026.")
_MESSAGE = _("Your message to us")
_WHY_THE_PASSWORD = _("So that no one else can change this.")


def _text_field(label: Any = _MESSAGE, *, required: bool = False, help_text: Any = "") -> forms.Field:
    widget = forms.Textarea(attrs={"rows": 4})
    return forms.CharField(label=label, max_length=4000, required=required, widget=widget, help_text=help_text)


def _file_field(label: Any, help_text: Any) -> UploadField:
    widget = forms.FileInput(attrs={"accept": "image/jpeg,image/png,application/pdf"})
    return UploadField(label=label, required=False, widget=widget, help_text=help_text)


def _line_field(label: Any, length: int, autocomplete: str, *, required: bool = True, **options: Any) -> forms.Field:
    widget = forms.TextInput(attrs={"autocomplete": autocomplete})
    return forms.CharField(label=label, max_length=length, required=required, widget=widget, **options)


def _password_field(*, required: bool = True, help_text: Any = _WHY_THE_PASSWORD) -> forms.Field:
    widget = forms.PasswordInput(attrs={"autocomplete": "current-password"})
    return forms.CharField(label=_("Your password"), strip=False, required=required, widget=widget, help_text=help_text)


def _email_field(label: Any, help_text: Any) -> forms.Field:
    widget = forms.EmailInput(attrs={"autocomplete": "email"})
    return forms.EmailField(label=label, max_length=254, widget=widget, help_text=help_text)


def _meter_field(meters: Sequence[Meter]) -> forms.Field:
    """A single meter needs no choosing."""
    by_key = {str(meter.pk): meter for meter in meters}
    choices = [(key, f"{meter.number} ({meter.unit})") for key, meter in by_key.items()]
    is_single = len(meters) == 1
    return forms.TypedChoiceField(
        label=_("Meter"),
        choices=choices,
        coerce=by_key.get,
        initial=choices[0][0] if is_single else None,
        widget=forms.HiddenInput if is_single else forms.RadioSelect,
    )


class ReadingForm(forms.Form):
    value = NumberField(label=_("Reading"), help_text=_("As the meter shows it, with any decimal places."))
    day = DayField(label=_("Read on"), help_text=_DAY_ADVICE)
    photo = _file_field(_("Photo of the meter"), _("It helps us if the reading looks unusual. Up to 10 MB."))

    def __init__(self, *args: Any, meters: Sequence[Meter], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields = {"meter": _meter_field(meters), **self.fields}
        if len(meters) == 1:
            self.fields["value"].label = _reading_label(meters[0])


def _reading_label(meter: Meter) -> str:
    return _("Reading of meter %(number)s in %(unit)s") % {"number": meter.number, "unit": meter.unit}


class InstalmentForm(forms.Form):
    amount = NumberField(label=_("New instalment in €"))
    text = _text_field(_("Reason"), help_text=_("Only needed for an amount that we have to look at first."))


class _FeeForm(forms.Form):
    """It carries the fee that the page showed."""

    fee = forms.DecimalField(required=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, fee: Decimal | None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["fee"] = self.shown_fee = fee

    def full_clean(self) -> None:
        """A form that comes back carries the fee that the page shows then."""
        super().full_clean()
        if self.is_bound:
            self.data = {**dict(self.data.items()), "fee": self.shown_fee}


class _LastDayForm(forms.Form):
    def __init__(self, *args: Any, meters: Sequence[Meter], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.meters = {f"meter_{meter.pk}": meter for meter in meters}
        for name, meter in self.meters.items():
            advice = _("On that day. You can also send it later.")
            self.fields[name] = NumberField(label=_reading_label(meter), required=False, help_text=advice)
        self.order_fields(["last_day", *self.meters])

    def take_readings(self) -> dict[Meter, Decimal]:
        typed = {meter: self.cleaned_data.pop(name, None) for name, meter in self.meters.items()}
        return {meter: value for meter, value in typed.items() if value is not None}


class MoveForm(_LastDayForm):
    last_day = DayField(label=_("Your last day here"), help_text=_DAY_ADVICE)
    street = _line_field(
        _("New street and number"), 80, "address-line1", required=False, help_text=_("The final bill goes there.")
    )
    postcode = _line_field(_("New postcode"), 10, "postal-code", required=False)
    town = _line_field(_("New town"), 60, "address-level2", required=False)
    successor = _line_field(_("Name of whoever moves in next"), 120, "off", required=False)
    is_sold = forms.BooleanField(label=_("The building has been sold"), required=False)
    text = _text_field()

    def clean(self) -> dict[str, Any]:
        data, address = self.cleaned_data, ("street", "postcode", "town")
        for name in address if any(map(data.get, address)) else ():
            if not data.get(name) and name not in self.errors:
                self.add_error(name, self.fields[name].error_messages["required"])
        if self.errors:
            return data
        check_postcode(data["postcode"])
        return {"readings": self.take_readings(), "text": data.pop("text"), "wish": Wish(**data)}


class ExtraBillForm(_FeeForm, _LastDayForm):
    last_day = DayField(label=_("Bill up to"), help_text=_DAY_ADVICE)
    text = _text_field()

    def clean(self) -> dict[str, Any]:
        return {"readings": self.take_readings(), **self.cleaned_data}


class CapacityForm(_FeeForm):
    capacity_kw = NumberField(label=_("New capacity in kW"))
    proof = _file_field(
        _("Proof of the switch to renewable energy"), _("Only for a cut of more than half. A photo or a PDF.")
    )
    text = _text_field()


class ModeForm(forms.Form):
    rhythm = forms.TypedChoiceField(
        label=_("How often would you like a bill?"),
        choices=Rhythm.choices,
        coerce=lambda text: Rhythm(int(text)),
        widget=forms.RadioSelect,
    )

    def __init__(self, *args: Any, options: Sequence[Option], chosen: dict[str, str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.keys = [option.key for option in options]
        for option in options:
            self.fields[f"option_{option.key}"] = forms.ChoiceField(
                label=option.label,
                choices=[(value, say(value_name(option, value))) for value in option.values],
                initial=chosen.get(option.key, option.default),
                required=option.key in chosen,
                widget=forms.RadioSelect,
            )
        self.fields["text"] = _text_field()

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        picked = {key: (data.pop(f"option_{key}", ""), self.fields[f"option_{key}"].initial) for key in self.keys}
        return data | {"options": {key: value for key, (value, before) in picked.items() if value not in ("", before)}}


class MeterTestForm(_FeeForm):
    text = _text_field(_("What makes you doubt the meter?"))

    def __init__(self, *args: Any, meters: Sequence[Meter], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields = {"meter": _meter_field(meters), **self.fields}


class QueryForm(forms.Form):
    text = _text_field(_("Your question"), required=True)
    attachment = _file_field(_("Attachment"), _("A photo or a PDF of up to 10 MB."))


class AddressForm(forms.Form):
    care_of = _line_field(_("second line of the address"), 80, "address-line2", required=False)
    street = _line_field(_("street and number"), 80, "address-line1")
    postcode = _line_field(_("postcode"), 10, "postal-code")
    town = _line_field(_("town"), 60, "address-level2")
    country = forms.ChoiceField(label=_("country"), choices=sorted(countries.NAMES.items(), key=lambda pair: pair[1]))
    phone = _line_field(_("phone"), 40, "tel", required=False)

    def clean(self) -> None:
        if self.cleaned_data.get("country") == "DE":
            check_postcode(self.cleaned_data.get("postcode", ""))


class DeliveryForm(forms.Form):
    _OWN = "own"

    def __init__(self, *args: Any, customer: Customer, login: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        by_mail = _("Here in the portal, with a mail to %(email)s")
        choices: list[tuple[str, Any]] = [(Customer.Delivery.POST.value, Customer.Delivery.POST.label)]
        if customer.email:
            choices.append((Customer.Delivery.PORTAL.value, by_mail % {"email": customer.email}))
        has_other_address = customer.email.lower() != login.email
        if has_other_address:
            choices.append((self._OWN, by_mail % {"email": login.email}))
        self.fields["delivery"] = forms.ChoiceField(
            label=_("How would you like to get bills and letters?"),
            choices=choices,
            initial=customer.delivery,
            widget=forms.RadioSelect,
        )
        if has_other_address:
            advice = _("Only needed if the mail is to go to %(email)s.") % {"email": login.email}
            self.fields["password"] = _password_field(required=False, help_text=advice)

    def clean(self) -> dict[str, Any]:
        is_own = self.cleaned_data.get("delivery") == self._OWN
        return self.cleaned_data | ({"delivery": Customer.Delivery.PORTAL, "to_own_address": True} if is_own else {})


class EmailForm(forms.Form):
    email = _email_field(_("New email address"), _("We send a link there. The address changes when you open it."))
    password = _password_field()


class PasswordForm(forms.Form):
    password = _password_field()


class _CompactField(forms.CharField):
    def to_python(self, value: Any) -> str:
        return iban.compact(super().to_python(value) or "")


class MandateForm(forms.Form):
    holder = _line_field(_("account holder"), 120, "name")
    iban = _CompactField(label="IBAN", validators=[validate_sepa_iban], help_text=_("It is on your bank card."))
    bic = _CompactField(
        label="BIC",
        required=False,
        validators=[validate_bic],
        help_text=_("Only for an account outside the European Economic Area."),
    )
    agrees = forms.BooleanField(label=_("I give this mandate, and I am entitled to sign for this account."))
    password = _password_field()

    def __init__(self, *args: Any, contracts: Sequence[Contract], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if contracts:
            by_key = {str(contract.pk): contract for contract in contracts}
            choices = [(key, str(contract.supply_point)) for key, contract in by_key.items()]
            scope = forms.TypedChoiceField(
                label=_("What is the mandate for?"),
                choices=[("all", _("Everything that has no mandate of its own")), *choices],
                coerce=by_key.get,
                widget=forms.RadioSelect,
            )
            self.fields = {"contract": scope, **self.fields}

    def clean(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if name != "agrees"}


class CodeForm(forms.Form):
    code = forms.CharField(
        label=_("Code from the letter"),
        max_length=40,
        help_text=_("Twelve letters and digits. Capitals and hyphens do not matter."),
        widget=forms.TextInput(attrs={"autocomplete": "off", "autocapitalize": "characters", "spellcheck": "false"}),
    )


class CodeAndEmailForm(CodeForm):
    email = _email_field(_("Your email address"), _("You will sign in with it."))


class FirstPasswordForm(forms.Form):
    password = forms.CharField(
        label=_("New password"),
        strip=False,
        help_text=PASSWORD_ADVICE,
        widget=forms.PasswordInput(attrs={"autocomplete": "new-password"}),
    )
    again = forms.CharField(
        label=_("Repeat the password"), strip=False, widget=forms.PasswordInput(attrs={"autocomplete": "new-password"})
    )

    def __init__(self, *args: Any, account: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["password"].validators.append(lambda password: validate_password(password, account))

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if not self.errors and data.pop("again") != data["password"]:
            raise ValidationError({"again": _("The two passwords differ.")})
        return data
