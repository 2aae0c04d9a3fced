"""Holding each cell against the rules of the field that it fills, and finding each row's tariff."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Model

from contracts.models import Contract, Customer, Mandate, Meter, SupplyPoint
from contracts.rules.options import asked_options, missing_options, sheets_from
from core.messages import Message, Refusal
from core.tables import fold
from portal.movein.spreadsheet.fields import OPTION
from portal.movein.spreadsheet.lines import Line
from portal.movein.takeover.batch import Batch
from tariffs.models import Tariff
from tariffs.pricing.figures import clean_options, option_value
from tariffs.pricing.sheet import Option, Sheet
from tariffs.queries.sheets import load_catalogue

CUSTOMER = {key: key for key in ("name", "care_of", "street", "postcode", "town", "country", "email", "phone", "kind")}
OWNER = {f"owner_{key}": key for key in ("name", "street", "postcode", "town")}
POINT = {f"point_{key}": key for key in ("street", "postcode", "town")} | {"label": "label", "category": "category"}
CONTRACT = {
    "start": "start_date",
    "end": "end_date",
    "signed": "signed_date",
    "term_years": "term_years",
    "rhythm": "rhythm",
    "billed_to": "billed_elsewhere_to",
}
METER = {key: key for key in ("digits", "calibrated_to", "is_remote", "unit")}
MANDATE = {key: key for key in ("reference", "iban", "bic", "holder")} | {
    "mandate_date": "signed_date",
    "last_debit": "earlier_use_date",
}
_FILLED: Mapping[type[Model], Mapping[str, str]] = {
    Customer: CUSTOMER | OWNER | {"customer_number": "number"},
    SupplyPoint: POINT,
    Contract: CONTRACT | {"contract_number": "number"},
    Meter: METER | {"meter": "number"},
    Mandate: MANDATE,
}


def check_values(batch: Batch) -> None:
    fields: dict[str, Any] = {
        key: model._meta.get_field(name) for model, names in _FILLED.items() for key, name in names.items()
    }
    tariffs = list(Tariff.objects.select_related("network"))
    sheets = load_catalogue(tariff.pk for tariff in tariffs).tariffs
    found: dict[tuple[str, str], Tariff] = {}
    passed: set[tuple[str, object]] = set()
    for line in batch.lines:
        for key, value in line.values.items():
            if key not in fields or (key, value) in passed or (key in ("iban", "bic") and not line["reference"]):
                continue
            try:
                fields[key].run_validators(value)
                passed.add((key, value))
            except ValidationError as error:
                if not any(finding.key == key and finding.is_problem for finding in line.findings):
                    line.problem(key, Message("%(name)s", name=" ".join(error.messages)))
        with line.checking("tariff"):
            if (names := (line["network"], line["tariff"])) not in found:
                found[names] = _tariff(*names, tariffs=tariffs, default=batch.choices.tariff_id)
            if not (own := sheets.get(str(found[names].pk))):
                raise Refusal("The contract's tariff has no approved price sheet.")
            batch.tariffs[line] = found[names]
            with line.checking("options"):
                _read_options(
                    line, sheets_from(own, line["billed_to"] or line["start"] or batch.today), batch.choices.columns
                )


def _tariff(network: str | None, name: str | None, *, tariffs: Sequence[Tariff], default: int | None) -> Tariff:
    fitting = [
        one for one in tariffs if not network or fold(network) in map(fold, (one.network.name, one.network.slug))
    ]
    if name:
        fitting = [one for one in fitting if fold(name) in (fold(one.name), fold(str(one)))]
    if len(fitting) > 1:
        fitting = [one for one in fitting if one.pk == default] or fitting
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        raise Refusal("Say which of these tariffs it is: %(known)s.", known=[str(one) for one in fitting])
    if not tariffs:
        raise Refusal("There is no tariff yet. Enter the price sheet first.")
    raise Refusal(
        "There is no tariff “%(name)s”. There are: %(known)s.",
        name=": ".join(filter(None, (network, name)))[:80],
        known=[str(one) for one in tariffs],
    )


def _read_options(line: Line, sheets: Sequence[Sheet], columns: Mapping[str, int]) -> None:
    parts = re.split(r"\s*[;|]\s*|,\s*(?=[^\W\d][\w ]*=)", line["options"]) if line["options"] else []
    pairs = [part.partition("=") for part in parts if part]
    if not all(sign for _, sign, _ in pairs):
        raise Refusal("Write options like mode=base, station=utility.")
    options = line.values["options"] = clean_options(sheets, {key: text for key, _, text in pairs})
    asked = asked_options(sheets)
    for option in asked:
        if (cell := line[key := OPTION + option.key]) is not None:
            with line.checking(key):
                value = _option_in(cell, option)
                if options.setdefault(option.key, value) != value:
                    raise Refusal("The column of options says something else.")
    capacity = line["capacity"]
    if capacity is not None and (missing := missing_options(sheets, capacity_kw=capacity, options=options)):
        lacking = [one for one in asked if one.key in missing and line.lacks(OPTION + one.key)]
        for option in lacking:
            if OPTION + option.key in columns:
                line.require(OPTION + option.key)
        if names := [one.label for one in lacking if OPTION + one.key not in columns]:
            raise Refusal("The tariff needs these options: %(names)s. Give each a column.", names=names)


def _option_in(cell: str | Decimal, option: Option) -> str:
    """A choice is written as its label or its key, and a cross means yes."""
    if isinstance(cell, Decimal):
        return option_value(option, f"{cell:f}")
    words = {choice.label.casefold(): choice.key for choice in option.choices} or {"x": "yes"}
    return option_value(option, words.get(cell.casefold(), cell))
