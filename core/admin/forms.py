"""Plain Django forms in the admin's look."""

from typing import Any

from django import forms
from unfold import widgets

from core.forms import DayField

_WIDGETS: dict[type[forms.Widget], type[forms.Widget]] = {
    forms.TextInput: widgets.UnfoldAdminTextInputWidget,
    forms.NumberInput: widgets.UnfoldAdminIntegerFieldWidget,
    forms.EmailInput: widgets.UnfoldAdminEmailInputWidget,
    forms.PasswordInput: widgets.UnfoldAdminPasswordWidget,
    forms.Textarea: widgets.UnfoldAdminTextareaWidget,
    forms.Select: widgets.UnfoldAdminSelectWidget,
    forms.RadioSelect: widgets.UnfoldAdminRadioSelectWidget,
    forms.CheckboxInput: widgets.UnfoldBooleanWidget,
    forms.CheckboxSelectMultiple: widgets.UnfoldAdminCheckboxSelectMultipleWidget,
    forms.FileInput: widgets.UnfoldAdminFileFieldWidget,
}


def themed(field: forms.Field) -> forms.Field:
    plain = field.widget
    if type(plain) not in _WIDGETS:
        return field
    themed_class = widgets.UnfoldAdminSingleDateWidget if isinstance(field, DayField) else _WIDGETS[type(plain)]
    field.widget = themed_class(attrs=plain.attrs)
    field.widget.is_required = plain.is_required
    if hasattr(plain, "choices"):
        field.widget.choices = plain.choices
    return field


class AdminForm(forms.Form):
    """Fields that are added after `__init__` go through `themed`."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            themed(field)

    class Media:
        js = ["admin/js/core.js"]


def fieldsets_without(fieldsets: Any, *hidden: str) -> Any:
    return [(title, {"fields": [name for name in part["fields"] if name not in hidden]}) for title, part in fieldsets]
