"""Form fields that take numbers and dates as people type them."""

from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext_lazy as _

from core.i18n import as_validation_error, language
from core.notation import format_date
from core.parsing import parse_date, parse_number
from core.schema import MAX_MAGNITUDE
from core.services.documents import MAX_UPLOAD_BYTES, Upload


class NumberField(forms.Field):
    """An exact number with any places. On a German page `1.234` is a thousand and more."""

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"inputmode": "decimal", "autocomplete": "off"}

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, Decimal):
            return f"{value:f}".replace(".", "," if language() == "de" else ".")
        return value

    def to_python(self, value: Any) -> Decimal | None:
        if value is None or isinstance(value, Decimal) or not str(value).strip():
            return value if isinstance(value, Decimal) else None
        with as_validation_error():
            number = parse_number(str(value), mark="," if language() == "de" else ".")
        if abs(number) >= MAX_MAGNITUDE:
            raise ValidationError(_("This number is too large."))
        return number


class DayField(forms.Field):
    def prepare_value(self, value: Any) -> Any:
        return format_date(value, language=language()) if isinstance(value, date) else value

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"autocomplete": "off"}

    def to_python(self, value: Any) -> date | None:
        if value is None or isinstance(value, date) or not str(value).strip():
            return value if isinstance(value, date) else None
        with as_validation_error():
            return parse_date(str(value))


class UploadField(forms.FileField):
    """Reads one byte past the limit, so that whoever takes the upload can refuse it."""

    def __init__(self, *, limit: int = MAX_UPLOAD_BYTES, **options: Any) -> None:
        super().__init__(**{"widget": forms.FileInput, **options})
        self.limit = limit

    def clean(self, data: Any, initial: Any = None) -> Upload | None:
        file = super().clean(data, initial)
        return Upload(file.name or "", file.read(self.limit + 1)) if isinstance(file, UploadedFile) else None
