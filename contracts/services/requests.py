"""Changes of capacity and billing mode that a customer has asked for."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from itertools import pairwise

from contracts.models import Contract, ContractTerms, Rhythm
from contracts.models.contracts import RhythmChange
from contracts.rules.requests import billing_mode_day, capacity_objections, earliest_capacity_day
from contracts.services.contracts import check_day_of, set_terms
from contracts.services.supply_points import note_change
from core.messages import Message, Refusal
from core.models import User
from core.periods import DAY
from core.roles import Role, service
from core.services.records import locked, save_valid
from tariffs.pricing.figures import clean_options
from tariffs.queries.sheets import load_catalogue


@service(Role.OPERATOR)
def change_capacity(
    contract: Contract,
    *,
    capacity_kw: Decimal,
    requested_date: date,
    valid_from: date | None = None,
    proof: str = "",
    reason: str = "",
    today: date,
    by: User | None,
) -> ContractTerms:
    """From the earliest day that AVBFernwärmeV § 3 gives, or from `valid_from`. A `reason` lets it go beyond § 3."""
    valid_from = valid_from or earliest_capacity_day(requested_date)
    contract = _open(contract, requested_date=requested_date, valid_from=valid_from, today=today)
    history = list(contract.terms.all())
    current = _terms_on(contract, valid_from)
    if capacity_kw == current.capacity_kw:
        raise Refusal("The capacity on %(day)s is %(kw)s kW already.", day=valid_from, kw=current.capacity_kw)
    objections = capacity_objections(
        old_kw=_terms_on(contract, max(valid_from - DAY, contract.start_date)).capacity_kw,
        new_kw=capacity_kw,
        requested=requested_date,
        valid_from=valid_from,
        has_proof=bool(proof.strip()),
        others=[
            later.valid_from
            for earlier, later in pairwise(history)
            if later.requested_date and later.capacity_kw != earlier.capacity_kw and later.valid_from != valid_from
        ],
    )
    if objections and not reason.strip():
        causes = objections[0]
        for other in objections[1:]:
            causes = Message("%(first)s %(second)s", first=causes, second=other)
        raise Refusal("%(causes)s If you have agreed otherwise with the customer, give the reason.", causes=causes)
    for later in (terms for terms in history if terms.valid_from > valid_from):
        if later.capacity_kw != current.capacity_kw:
            break
        later.capacity_kw = capacity_kw
        save_valid(later)
    terms = set_terms(
        contract, valid_from=valid_from, tariff=current.tariff, capacity_kw=capacity_kw, options=current.options, by=by
    )
    terms.requested_date, terms.proof, terms.reason = requested_date, proof.strip(), reason.strip()
    return save_valid(terms)


@service(Role.OPERATOR)
def change_billing_mode(
    contract: Contract,
    *,
    requested_date: date,
    options: Mapping[str, str] | None = None,
    rhythm: Rhythm | None = None,
    today: date,
    by: User | None,
) -> date:
    """Changes the given options, the rhythm or both from the next 1 January, and returns that day."""
    valid_from = billing_mode_day(requested_date)
    contract = _open(contract, requested_date=requested_date, valid_from=valid_from, today=today)
    changed = _change_options(contract, options or {}, valid_from=valid_from, requested_date=requested_date, by=by)
    if rhythm and rhythm != contract.rhythm_on(valid_from):
        contract.rhythm_changes.filter(valid_from=valid_from).delete()
        if rhythm != contract.rhythm_on(valid_from):
            save_valid(
                RhythmChange(contract=contract, valid_from=valid_from, rhythm=rhythm, requested_date=requested_date)
            )
    elif not changed:
        raise Refusal("That is how the contract is billed from %(day)s already.", day=valid_from)
    return valid_from


@service(Role.OPERATOR)
def remove_rhythm_change(change: RhythmChange, *, by: User | None) -> None:
    note_change(change.contract.supply_point_id)
    change.delete()


def _open(contract: Contract, *, requested_date: date, valid_from: date, today: date) -> Contract:
    note_change(contract.supply_point_id)
    contract = locked(contract)
    if requested_date > today:
        raise Refusal("The day of the request is in the future.")
    check_day_of(contract, valid_from)
    return contract


def _terms_on(contract: Contract, day: date) -> ContractTerms:
    return contract.terms.filter(valid_from__lte=day).latest("valid_from")


def _change_options(
    contract: Contract, typed: Mapping[str, str], *, valid_from: date, requested_date: date, by: User | None
) -> bool:
    current = _terms_on(contract, valid_from)
    cleaned = clean_options(load_catalogue([current.tariff_id]).tariffs[str(current.tariff_id)], typed)
    changes = {key: text for key, text in cleaned.items() if current.options.get(key) != text}
    if not changes:
        return False
    # Terms that were entered ahead for another reason must not bring the old choice back.
    carried = changes
    for later in contract.terms.filter(valid_from__gt=valid_from):
        carried = {key: text for key, text in carried.items() if later.options.get(key) == current.options.get(key)}
        if later.tariff_id != current.tariff_id or not carried:
            break
        later.options |= carried
        save_valid(later)
    terms = set_terms(
        contract,
        valid_from=valid_from,
        tariff=current.tariff,
        capacity_kw=current.capacity_kw,
        options=current.options | changes,
        by=by,
    )
    terms.requested_date = terms.requested_date or requested_date
    save_valid(terms)
    return True
