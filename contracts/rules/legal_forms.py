"""Only a natural person is a consumer (BGB § 13)."""

import re

# A GbR or an owners' association can count as a consumer, so neither is here.
_FORMS = re.compile(r"\s(g?GmbH|mbH|AG|SE|KG|KGaA|[oO]HG|UG|eG|e\. ?G\.|e\. ?V\.|e\. ?K\.|AöR|KdöR)(?![\w-])")


def names_a_business(name: str) -> bool:
    """Whether the name holds a legal form. In capitals throughout, it could as well be a family name."""
    return not name.isupper() and bool(_FORMS.search(name))
