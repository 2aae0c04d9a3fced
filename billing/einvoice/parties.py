"""Seller and buyer."""

from billing.calculation.statement import Recipient
from billing.einvoice.text import Lines, Terms
from core.parties import Address, Sender

_EMAIL, _LEITWEG_ID = "EM", "0204"


def seller(sender: Sender, *, with_vat_id: bool) -> Terms:
    vat_id = sender.vat_id if with_vat_id else ""
    return _address(sender.address) | {
        # BR-CO-26 wants an identifier, and a tax number does not count as one in its own field.
        "identifiers": {} if vat_id else {"": sender.vat_id or sender.tax_number},
        "vat_identifier": vat_id,
        "tax_identifier": sender.tax_number,
        "legal_info": Lines([sender.register, sender.representatives]),
        "contacts": [{"name": sender.name, "phone": sender.phone, "email": sender.email}],
        "einvoicing_addr": sender.email,
        "einvoicing_addr_schemeid": _EMAIL,
    }


def buyer(recipient: Recipient, *, with_vat_id: bool) -> Terms:
    # BR-CO-09: the numbers of the one-stop shops start with no country's code.
    has_country = not recipient.vat_id.startswith(("EU", "IM"))
    return _address(recipient.address) | {
        "identifiers": {"": recipient.customer_number},
        "vat_identifier": recipient.vat_id if with_vat_id and has_country else "",
        "einvoicing_addr": recipient.leitweg_id or recipient.email,
        "einvoicing_addr_schemeid": _LEITWEG_ID if recipient.leitweg_id else _EMAIL,
    }


def _address(address: Address) -> Terms:
    return {
        "name": address.name,
        "addr_l1": address.street,
        "addr_l2": address.care_of,
        "postcode": address.postcode,
        "city": address.town,
        "country_code": address.country,
    }
