"""Who writes a letter and who gets it, as plain values that an issued document keeps a copy of."""

from dataclasses import dataclass

from core.countries import country_name


@dataclass(frozen=True, kw_only=True)
class Address:
    name: str
    care_of: str = ""
    street: str
    postcode: str
    town: str
    country: str = "DE"
    """ISO 3166 alpha-2."""

    @property
    def lines(self) -> list[str]:
        """As the post wants them (DIN 5008): no empty line, and abroad the town and the country in capitals."""
        place = f"{self.postcode} {self.town}"
        ending = [place] if self.country == "DE" else [place.upper(), country_name(self.country).upper()]
        return [" ".join(line.split()) for line in [self.name, self.care_of, self.street, *ending] if line.strip()]


@dataclass(frozen=True, kw_only=True)
class Sender:
    """All that is printed about the utility."""

    name: str
    street: str
    postcode: str
    town: str
    email: str
    iban: str
    phone: str = ""
    website: str = ""
    tax_number: str = ""
    vat_id: str = ""
    register: str = ""
    representatives: str = ""
    bank: str = ""
    bic: str = ""
    colour: str = "#0f5c6e"
    logo_id: int | None = None
    """A stored document, which never changes."""

    @property
    def address(self) -> Address:
        return Address(name=self.name, street=self.street, postcode=self.postcode, town=self.town)
