"""What differs between two sheets, in the words of their presentation."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from core.messages import Message
from core.values import replace
from tariffs.pricing.clause import Clause
from tariffs.pricing.clause_presentation import ROLE_NAMES, clause_terms, last_value_terms, symbol_terms
from tariffs.pricing.connection_presentation import stated_terms
from tariffs.pricing.presentation import (
    KIND_TITLES,
    PURPOSE_NAMES,
    VAT_CLASS_NAMES,
    component_terms,
    option_terms,
    row_conditions,
    row_unit,
    sheet_terms,
)
from tariffs.pricing.sheet import Component, Row, Sheet

Fact = Message | str
_Subjects = dict[tuple[str, ...], tuple[Fact, list[Fact]]]


@dataclass(frozen=True)
class Difference:
    subject: Fact
    old: list[Fact]
    """What no longer holds. Empty if something was only added."""
    new: list[Fact]


def differences(old: Sheet | None, new: Sheet | None) -> list[Difference]:
    # Windows are worded by an example day, which has to be the same on both sides.
    day = next((sheet.valid_from for sheet in (new, old) if sheet), date.min)
    before, after = (_subjects(sheet, day) if sheet else {} for sheet in (old, new))
    found = []
    for key, (subject, _facts) in (before | after).items():
        was, now = (side[key][1] if key in side else [] for side in (before, after))
        gone, come = _missing(was, now), _missing(now, was)
        if gone or come:
            found.append(Difference(subject, gone, come))
    return found + _reordering(old, new) if old and new else found


def _missing(facts: list[Fact], others: list[Fact]) -> list[Fact]:
    """Compared as text, so that 11.0 and 11.00 differ as they do in print."""
    known = set(map(str, others))
    return [fact for fact in facts if str(fact) not in known]


def _reordering(old: Sheet, new: Sheet) -> list[Difference]:
    was, now = ([one for one in a.components if b.component(one.key)] for a, b in ((old, new), (new, old)))
    if [one.key for one in was] == [one.key for one in now]:
        return []
    return [Difference(Message("Order of the prices"), [one.label for one in was], [one.label for one in now])]


def _subjects(sheet: Sheet, day: date) -> _Subjects:
    general: list[Fact] = [sheet.name, Message("Valid from %(day)s.", day=sheet.valid_from), *sheet_terms(sheet)]
    if sheet.printed_vat_percent is not None:
        general.append(
            Message("The printed gross prices include %(percent)s %% VAT.", percent=sheet.printed_vat_percent)
        )
    subjects: _Subjects = {(): (Message("General"), [*general, *sheet.notes])}
    for component in sheet.components:
        subjects["component", component.key] = (component.label, list(_component_facts(sheet, component)))
        for row, condition in zip(component.rows, row_conditions(sheet, component), strict=True):
            facts = _row_facts(row, row_unit(sheet, component, row))
            if condition:
                name = Message("%(name)s: %(cause)s", name=component.label, cause=condition)
                subjects["component", component.key, str(condition)] = (name, list(facts))
            else:
                subjects["component", component.key][1].extend(facts)
    for option in sheet.options:
        keys = [Message("Short names: %(keys)s.", keys=option.values)] if option.choices else []
        subject = Message("Option “%(name)s”", name=option.label)
        subjects["option", option.key] = (subject, [option.label, *option_terms(sheet, option), *keys])
    for clause in sheet.clauses:
        subjects |= _clause_subjects(clause, day)
    for terms in stated_terms(sheet):
        included = [Message("Included: %(item)s", item=item) for item in terms.includes]
        excluded = [Message("Not included: %(item)s", item=item) for item in terms.excludes]
        subjects[terms.field,] = (terms.title, [*terms.sentences, *included, *excluded])
    return subjects


def _component_facts(sheet: Sheet, component: Component) -> Iterator[Fact]:
    yield component.label
    yield Message("Listed under: %(name)s.", name=KIND_TITLES[component.kind])
    if component.purpose:
        yield Message("Occasion: %(name)s.", name=PURPOSE_NAMES[component.purpose])
    yield Message("VAT class: %(name)s.", name=VAT_CLASS_NAMES[component.vat])
    yield from component_terms(sheet, component)
    if component.note:
        yield component.note


def _row_facts(row: Row, unit: Message) -> Iterator[Message]:
    yield Message("on request") if row.price is None else Message("%(price)s %(unit)s", price=row.price, unit=unit)
    if row.printed_from is not None:
        yield Message("printed lower limit %(value)s", value=row.printed_from)
    if row.printed_gross is not None:
        yield Message("printed gross price %(value)s", value=row.printed_gross)
    if row.starting_price is not None:
        yield Message("starting price of the clause %(value)s", value=row.starting_price)
    if row.entitled is not None:
        yield Message("the clause allows %(value)s", value=row.entitled)


def _clause_subjects(clause: Clause, day: date) -> _Subjects:
    facts: list[Fact] = [clause.label, clause.formula, *clause_terms(clause), *filter(None, [clause.note])]
    subjects: _Subjects = {("clause", clause.key): (Message("Clause “%(name)s”", name=clause.label), facts)}
    for symbol in clause.symbols:
        facts = [*filter(None, [symbol.name, symbol.base_symbol, symbol.label, symbol.unit])]
        facts += [ROLE_NAMES[symbol.role]] if symbol.role else []
        facts += symbol_terms(replace(clause, last_applied=day, months=()), symbol)
        facts += last_value_terms(clause, symbol)
        subject = Message("Clause “%(name)s”, %(symbol)s", name=clause.label, symbol=symbol.name)
        subjects["symbol", clause.key, symbol.name] = (subject, facts)
    return subjects
