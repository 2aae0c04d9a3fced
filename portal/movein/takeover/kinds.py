"""A customer's kind where the file gives none. It decides on default interest and fees, so the dry run names doubts."""

import re

from contracts.models import Customer
from contracts.rules.legal_forms import names_a_business
from core.messages import Message
from portal.movein.spreadsheet.lines import Line

# Each may as well be a consumer's, if only in capitals or as a surname.
_FORMS = r"AG|KG|KGaA|OHG|oHG|SE|UG|EG|e\.? ?G|e\.? ?V|e\. ?K(?:fm|fr)?|eK|e?GbR|PartG|A[öd]R|KdöR|Ltd|Inc|Co|Fa"
_WORDS = (
    r"g?gmbh|mbh|firma|stadt|markt|landkreis|bezirk|freistaat|söhne|partner|hotel|gasthof|gasthaus|bank"
    r"|\w*(?:gemeinde|verband|verein|stiftung|genossenschaft|gesellschaft|sparkasse|werke|schule|praxis|klinik)"
    r"|\w*(?:landratsamt|pfarramt|bäckerei|metzgerei|schreinerei|brauerei|raiffeisenbank|volksbank|kindergarten)"
)
_SIGN = re.compile(rf"\b(?:{_FORMS}|(?i:{_WORDS}))\b\.?")


def sign_of_a_business(name: str) -> str | None:
    found = _SIGN.search(name)
    return found[0] if found else None


def kind_by_name(line: Line, key: str) -> Customer.Kind:
    if names_a_business(line[key]):
        line.note(key, Message("The name has a legal form, so this customer counts as a business."))
        return Customer.Kind.BUSINESS
    note_a_doubtful_consumer(line, key)
    return Customer.Kind.CONSUMER


def note_a_doubtful_consumer(line: Line, key: str) -> None:
    if sign := line[key] if key == "company" else sign_of_a_business(line[key]):
        text = Message(
            "“%(word)s” suggests a business, but this customer counts as a consumer, which changes default interest "
            "and fees. If that is wrong, change the kind on the customer's page.",
            word=sign,
        )
        line.note(key, text)
