"""Lists inside a form, such as tiers or conditions. A row that is left empty is no row."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.admin.forms import AdminForm
from tariffs.pricing.validation import MAX_ROWS


class RowForm(AdminForm):
    needed: tuple[str, ...] = ()
    """Required unless the whole row is empty."""
    rare: tuple[str, ...] = ()
    """Columns that are folded away while they are empty."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            field.required = False
            field.widget.attrs["aria-label"] = field.label

    @property
    def is_filled(self) -> bool:
        return any(is_given(field.value()) for field in self)

    def clean(self) -> None:
        for name in self.needed if self.is_filled else ():
            if name not in self.errors and not is_given(self.cleaned_data[name]):
                self.add_error(name, _("This field is required."))


def is_given(value: object) -> bool:
    """Zero is a value; an empty box, list or text is none."""
    return (
        value is not None
        and value is not False
        and (value.strip() if isinstance(value, str) else value) not in ("", [], ())
    )


class Table:
    def __init__(
        self,
        row_form: type[RowForm],
        *,
        name: str,
        label: Any,
        data: Any,
        rows: Iterable[Mapping[str, Any]],
        help_text: Any = "",
        **row_options: Any,
    ) -> None:
        initial = [dict(row) for row in rows]
        self.name, self.label, self.help_text = name, label, help_text
        factory = forms.formset_factory(
            row_form, extra=0 if initial else 1, max_num=MAX_ROWS, absolute_max=10 * MAX_ROWS
        )
        # Without `initial`, a bound formset judges every row by what was typed alone.
        self.formset = factory(data, prefix=name, initial=initial if data is None else None, form_kwargs=row_options)

    @cached_property
    def filled(self) -> list[Any]:
        return [row for row in self.formset if row.is_filled]

    @property
    def values(self) -> list[dict[str, Any]]:
        return [row.cleaned_data for row in self.filled]

    @property
    def shows_rare_columns(self) -> bool:
        return any(is_given(row[name].value()) or row[name].errors for row in self.formset for name in row.rare)
