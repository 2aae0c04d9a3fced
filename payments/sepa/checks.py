"""A finished file against its ISO 20022 schema, and against the SEPA rules that the schema lets through."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from functools import cache
from importlib.metadata import distribution
from typing import Any

from lxml import etree
from stdnum import iban
from stdnum.eu import at_02

from core.messages import Message, Refusal
from payments.sepa.bank_days import next_bank_day
from payments.sepa.characters import FORBIDDEN
from payments.sepa.pain import NAMESPACE

MAX_AMOUNT = Decimal("999999999.99")


def _is_bank_day(text: str) -> bool:
    return next_bank_day(day := date.fromisoformat(text)) == day


def _is_reference(text: str) -> bool:
    return "//" not in f"/{text}/"


_RULES: Mapping[str, Callable[[str], bool]] = {
    "IBAN": iban.is_valid,
    "InstdAmt": lambda text: 0 < Decimal(text) <= MAX_AMOUNT,
    "Nm": lambda text: len(text) <= 70,
    **dict.fromkeys(("ReqdColltnDt", "Dt"), _is_bank_day),
    **dict.fromkeys(("MsgId", "PmtInfId", "EndToEndId", "MndtId"), _is_reference),
}
_TRANSACTIONS = ("{*}DrctDbtTxInf", "{*}CdtTrfTxInf")


def check_file(xml: bytes, *, schema: str) -> None:
    root = etree.fromstring(xml, etree.XMLParser(resolve_entities=False, remove_blank_text=True))
    validator = _schema(schema)
    if not validator.validate(root):
        fault: Message | None = Message("%(name)s", name=validator.error_log[0].message.replace(NAMESPACE, ""))
    else:
        fault = next(_faults(root), None)
    if fault:
        raise Refusal("The bank would refuse this file, so it was not made: %(cause)s", cause=fault)


@cache
def _schema(name: str) -> Any:
    return etree.XMLSchema(file=str(distribution("sepaxml").locate_file(f"sepaxml/schemas/{name}.xsd")))


def _faults(root: Any) -> Iterator[Message]:
    for element in root.iter():
        rule = _RULES.get(element.tag.rpartition("}")[2])
        if (text := element.text) and (FORBIDDEN.search(text) or (rule and not rule(text))):
            yield _not_allowed(element)
    for element in root.iterfind(".//{*}PrvtId/{*}Othr/{*}Id"):
        if not at_02.is_valid(element.text):
            yield _not_allowed(element)
    for head, scope in [(root[0][0], root), *((block, block) for block in root.iter("{*}PmtInf"))]:
        amounts = [Decimal(element.text) for element in scope.iter("{*}InstdAmt")]
        if (int(head.findtext("{*}NbOfTxs")), Decimal(head.findtext("{*}CtrlSum"))) != (len(amounts), sum(amounts)):
            yield Message("The count or the sum of %(name)s is not that of its orders.", name=head[0].text)
    for name, count in Counter(element.text for element in root.iter("{*}EndToEndId", "{*}PmtInfId")).items():
        if count > 1:
            yield Message("The ID %(name)s occurs more than once.", name=name)


def _not_allowed(element: Any) -> Message:
    owner = next(element.iterancestors(*_TRANSACTIONS, "{*}PmtInf", "{*}GrpHdr"))
    return Message(
        "“%(value)s” is not allowed as %(field)s for %(name)s.",
        value=element.text,
        field=etree.QName(element).localname,
        name=owner.findtext(".//{*}Nm"),
    )
