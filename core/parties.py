"""Who writes a letter and who gets it, as plain values that an issued document keeps a copy of."""

from core import colours
from core.countries import country_name
from core.values import Value


class Address(Value, frozen=True, kw_only=True):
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


class Sender(Value, frozen=True, kw_only=True):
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
    colour: str = colours.DEFAULT
    logo_id: int | None = None
    """A stored document, which never changes."""

    @property
    def address(self) -> Address:
        return Address(name=self.name, street=self.street, postcode=self.postcode, town=self.town)

    @property
    def imprint(self) -> list[str]:
        """The footer of a business letter (§ 35a GmbHG, § 25a GenG): contact; register and tax; bank."""

        def named(label: str, value: str) -> str:
            return f"{label} {value}" if value else ""

        tax = [named("Steuernummer", self.tax_number), named("USt-IdNr.", self.vat_id)]
        lines = [
            [*self.address.lines, named("Tel.", self.phone), self.email, self.website],
            [self.register, self.representatives, *tax],
            [self.bank, named("IBAN", self.iban), named("BIC", self.bic)],
        ]
        return [" ".join(" · ".join(filter(None, parts)).split()) for parts in lines if any(parts)]
