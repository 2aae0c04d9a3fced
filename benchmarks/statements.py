"""Importing and matching one camt.053 with an entry for each of the city's customers."""

import time
from datetime import date
from decimal import Decimal

from django.db.models import Count

from benchmarks.city import insert
from billing.models import Entry
from contracts.models import Contract
from core.models import Utility
from core.services.documents import Upload
from payments.models import Assignment, Debit
from payments.services.statement_import import import_statement

_ENTRY = (
    '<Ntry><Amt Ccy="EUR">{amount}</Amt><CdtDbtInd>{side}</CdtDbtInd><Sts><Cd>BOOK</Cd></Sts>'
    "<BookgDt><Dt>{day}</Dt></BookgDt><ValDt><Dt>{day}</Dt></ValDt><AcctSvcrRef>{serial}</AcctSvcrRef>"
    "<BkTxCd><Domn><Cd>PMNT</Cd><Fmly><Cd>RCDT</Cd><SubFmlyCd>ESCT</SubFmlyCd></Fmly></Domn></BkTxCd>"
    '<NtryDtls><TxDtls><Refs><EndToEndId>{end_to_end_id}</EndToEndId></Refs><Amt Ccy="EUR">{amount}</Amt>'
    "<RltdPties><Dbtr><Pty><Nm>{name}</Nm></Pty></Dbtr><DbtrAcct><Id><IBAN>DE{serial:020}</IBAN></Id></DbtrAcct>"
    "</RltdPties><RltdAgts><DbtrAgt><FinInstnId><BICFI>BYLADEM1001</BICFI></FinInstnId></DbtrAgt></RltdAgts>"
    "<RmtInf><Ustrd>{text}</Ustrd></RmtInf>{reason}</TxDtls></NtryDtls></Ntry>"
)
_RETURN = "<RtrInf><Rsn><Cd>MS03</Cd></Rsn></RtrInf>"
_OWED, _BANK_COST = Decimal("85.00"), Decimal("3.00")


def measure_import(*, day: date) -> dict[str, object]:
    """Of 100 entries, 24 are collected debits, one is a return, one has no reference, and 74 are transfers to book."""
    owed = {"kind": "'opening'", "amount": str(_OWED), "date": f"date '{day}'", "due_date": f"date '{day}'"}
    insert(Entry, "contracts_contract", customer_id="customer_id", contract_id="id", **owed)
    debits = {debit.customer_id: debit for debit in Debit.objects.all()}
    contracts = Contract.objects.select_related("customer").order_by("pk")
    entries = [_entry(contract, debits[contract.customer_id], day=day) for contract in contracts]
    account = f"<Acct><Id><IBAN>{Utility.objects.get().iban}</IBAN></Id></Acct>"
    content = f"<Document><BkToCstmrStmt><Stmt>{account}{''.join(entries)}</Stmt></BkToCstmrStmt></Document>".encode()
    began = time.perf_counter()
    import_statement(Upload("camt.053.xml", content), today=day, by=None)
    seconds = time.perf_counter() - began
    outcomes = dict(Assignment.objects.order_by("outcome").values_list("outcome").annotate(Count("pk")))
    if sum(outcomes.values()) != sum(contract.pk % 100 != 1 for contract in contracts):
        raise SystemExit(f"Not all that is certain was matched: {outcomes}")
    return {"entries": len(entries), "import_seconds": round(seconds, 1), **outcomes}


def _entry(contract: Contract, debit: Debit, *, day: date) -> str:
    fields = {"amount": _OWED, "side": "CRDT", "end_to_end_id": "NOTPROVIDED", "reason": ""}
    fields["text"] = f"Abschlag Fernwaerme Vertrag {contract.number}, Kd-Nr. {contract.customer.number}"
    if contract.pk % 4 == 0:
        fields |= {"amount": debit.amount, "end_to_end_id": debit.end_to_end_id, "text": debit.text}
    if contract.pk % 100 == 0:
        fields |= {"amount": debit.amount + _BANK_COST, "side": "DBIT", "reason": _RETURN}
    if contract.pk % 100 == 1:
        fields["text"] = "Heizung"
    return _ENTRY.format(day=day, serial=contract.pk, name=contract.customer.name, **fields)
