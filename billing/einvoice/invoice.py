"""All business terms of a bill. Every amount is taken from its statement, and none is computed again."""

from collections.abc import Iterator

from billing.einvoice.items import amount, is_untaxed, items, vat_breakdown
from billing.einvoice.parties import buyer, seller
from billing.einvoice.text import Lines, Terms
from billing.presentation.bill import Shown, present
from billing.presentation.paper import Kind, Paper
from billing.presentation.tables import euros
from core.messages import Message

# UNTDID 1001 and 4461.
_INVOICE, _CORRECTED_INVOICE = "380", "384"
_NO_MEANS, _SEPA_TRANSFER, _SEPA_DEBIT = "1", "58", "59"


def business_terms(paper: Paper) -> Terms:
    statement, recipient, shown = paper.statement, paper.recipient, present(paper)
    assert recipient
    cited = paper.cancels or paper.corrects
    # BR-O-02: a bill that is not taxable at all names no VAT identification number.
    with_vat_id = not is_untaxed(paper)
    return {
        "BT-1": paper.number,
        "BT-2": paper.issue_date,
        "BT-3": _CORRECTED_INVOICE if cited else _INVOICE,
        "BT-5": "EUR",
        "BT-10": recipient.leitweg_id,
        "BT-12": recipient.contract_number,
        "BG-1": [{"BT-22": Lines(note)} for note in _notes(paper, shown) if note],
        "BG-3": [{"BT-25": cited.number, "BT-26": cited.issue_date}] if cited else [],
        "BG-4": seller(paper.sender, with_vat_id=with_vat_id),
        "BG-7": buyer(recipient, with_vat_id=with_vat_id),
        **_days_of_supply(paper),
        **_payment_means(paper),
        "BT-9": paper.due_date if paper.asks_for_payment else None,
        "BT-20": Lines([_fact(shown.outcome.label, euros(shown.outcome.amount)), *shown.outcome.sentences]),
        "BG-25": list(items(paper)),
        "BG-23": list(vat_breakdown(paper)),
        "BT-106": amount(statement.net),
        "BT-109": amount(statement.net),
        "BT-110": amount(statement.vat),
        "BT-112": amount(statement.gross),
        # A granted subsidy is paid by a third party, so it counts as prepaid.
        "BT-113": amount(statement.deducted + statement.subsidy),
        "BT-115": amount(statement.amount_due - statement.subsidy),
    }


def _payment_means(paper: Paper) -> Terms:
    if not paper.asks_for_payment:
        return {"BT-81": _NO_MEANS}
    if debit := paper.debit:
        # The IBAN is whole here, since XRechnung checks it (BR-DE-20).
        mandate = {"BT-89": debit.reference, "BT-90": debit.creditor_id, "BT-91": debit.iban}
        return {"BT-81": _SEPA_DEBIT, "BT-83": paper.number, **mandate}
    sender = paper.sender
    account = {"BT-84": sender.iban.replace(" ", ""), "BT-85": sender.name, "BT-86": sender.bic}
    return {"BT-81": _SEPA_TRANSFER, "BT-83": paper.number, **account}


def _days_of_supply(paper: Paper) -> Terms:
    """Each line has its own days. A bill may state a period only if all of them lie in it (PEPPOL-EN16931-R110).

    Those of a billing year's settlement, or of a fee, need not.
    """
    period = paper.period
    own = [line.period for line in paper.statement.lines if line.period]
    holds_all = all(days.start in period and days.end in period for days in own)
    return {"BT-72": period.end} | ({"BT-73": period.start, "BT-74": period.end} if holds_all else {})


def _notes(paper: Paper, shown: Shown) -> Iterator[list[Message | str]]:
    yield [shown.title, *(_fact(label, value) for label, value in shown.subject)]
    yield [text for text in (shown.citation, shown.note) if text]
    yield list(_advances(paper))
    yield list(shown.legal_notes)


def _advances(paper: Paper) -> Iterator[Message]:
    """UStG § 14(5). EN 16931 has a field for the gross sum of advances, but none for their VAT."""
    statement = paper.statement
    if not statement.advances:
        return
    if paper.kind is Kind.CANCELLATION:
        yield Message("The deduction of these advance payments is cancelled too (§ 14(5) UStG):")
    else:
        yield Message("These advance payments and their VAT are deducted (§ 14(5) UStG):")
    for part in statement.advance_sums:
        figures = {"net": euros(part.net), "vat": euros(part.vat), "gross": euros(part.gross)}
        yield Message("%(net)s net + %(vat)s VAT at %(percent)s %% = %(gross)s", percent=part.percent, **figures)
    if numbers := list(dict.fromkeys(one.reference for one in statement.advances if one.reference)):
        yield Message("Advance bills: %(numbers)s", numbers=numbers)
    net = statement.net - sum(part.net for part in statement.advance_sums)
    vat = statement.vat - sum(part.vat for part in statement.advance_sums)
    yield Message(
        "What remains: %(net)s net + %(vat)s VAT = %(gross)s", net=euros(net), vat=euros(vat), gross=euros(net + vat)
    )
    if statement.replaced:
        yield Message(
            "Instalments of %(amount)s were still unpaid. This bill takes their place: please do not pay them as well.",
            amount=euros(statement.replaced),
        )


def _fact(label: Message, value: Message | str) -> Message:
    return Message("%(label)s: %(value)s", label=label, value=value)
