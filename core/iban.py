"""How an IBAN is shown, and what its country means for SEPA."""

EEA = frozenset(
    {"AT", "BE", "BG", "CY", "CZ", "DE", "DK", "EE", "ES", "FI", "FR", "GR", "HR", "HU", "IE"}
    | {"IS", "IT", "LI", "LT", "LU", "LV", "MT", "NL", "NO", "PL", "PT", "RO", "SE", "SI", "SK"}
)
BEYOND_THE_EEA = frozenset({"AD", "AL", "CH", "GB", "GI", "MC", "MD", "ME", "MK", "RS", "SM", "VA"})
"""SEPA countries whose banks must be named by their BIC."""


def compact(iban: str) -> str:
    return "".join(filter(str.isalnum, iban)).upper()


def grouped(iban: str) -> str:
    return _in_fours(compact(iban))


def masked(iban: str) -> str:
    """Enough for its holder to recognise it."""
    iban = compact(iban)
    return _in_fours(iban[:4] + "*" * (len(iban) - 8) + iban[-4:])


def _in_fours(text: str) -> str:
    return " ".join(text[start : start + 4] for start in range(0, len(text), 4))
