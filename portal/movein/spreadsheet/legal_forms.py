"""Names that are hardly a consumer's (BGB § 13). The kind decides on interest and fees, so it is not guessed."""

import re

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
