"""Which bookings of a file are already known, perhaps from another format.

No id is the same in every format, and many banks give none. So bookings of one day and amount are paired off one to
one by what they both state: two equal payments in a file need two known ones to count as known.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import Enum, IntEnum
from functools import cached_property
from itertools import chain

from core.tables import fold
from core.values import replace
from payments.statements.names import plain
from payments.statements.statement import Booking, Statement, is_same_account


class Verdict(Enum):
    NEW = "new"
    KNOWN = "known"
    DOUBTFUL = "doubtful"
    """Like a known one, but not certainly the same. It is kept for a person to decide."""
    DETAILS = "details"
    """It splits a batch that is known only by its sum, and is on no account."""


class _Likeness(IntEnum):
    OTHER = 0
    DOUBTFUL = 1
    SAME = 2


@dataclass(frozen=True, kw_only=True, eq=False)
class Sighting:
    """A booking, and the statement in which it was seen."""

    booking: Booking
    format: str
    account: str
    opening: Decimal | None = None
    closing: Decimal | None = None
    is_booked: bool = False

    @property
    def days(self) -> set[date]:
        return {self.booking.line.date, self.booking.line.value_date}

    @cached_property
    def text(self) -> str:
        return fold(plain(self.booking.line.text))

    @cached_property
    def party(self) -> str:
        """Some banks name the account itself as the other party of a batch."""
        iban = self.booking.line.iban
        return iban if iban[:2].isalpha() and iban != self.account else ""


@dataclass(frozen=True)
class Sorted:
    sighting: Sighting
    verdict: Verdict
    twin: Sighting | None = None


def sort_out(statements: Sequence[Statement], *, known: Sequence[Sighting]) -> list[Sorted]:
    """Every booking of the statements, held against the known ones and those before it in the same upload."""
    seen: dict[date, dict[Sighting, None]] = defaultdict(dict)
    for one in known:
        for day in one.days:
            seen[day][one] = None
    results: dict[Sighting, Sorted] = {}
    for run in _runs(statements):
        near = list({old: None for day in sorted({day for new in run for day in new.days}) for old in seen[day]})
        pairs = _pair_off(run, near)
        taken = {twin for twin, _ in pairs.values()}
        regrouped = _regrouped([new for new in run if new not in pairs], [old for old in near if old not in taken])
        for new in run:
            twin, likeness = pairs.get(new, (None, _Likeness.OTHER))
            result = results[new] = Sorted(new, regrouped.get(new) or _verdict(new, twin, likeness), twin)
            if result.verdict is Verdict.DETAILS and twin:
                for day in twin.days:
                    del seen[day][twin]
                if twin in results:
                    results[twin] = Sorted(twin, Verdict.KNOWN, new)
            for day in new.days if result.verdict is not Verdict.KNOWN else ():
                seen[day][new] = None
    return list(results.values())


def _regrouped(run: list[Sighting], known: list[Sighting]) -> dict[Sighting, Verdict]:
    """What one format gives as a batch, another may list singly."""
    known = [old for old in known if run and old.format != run[0].format]
    if not known or not any(one.booking.details for one in (*run, *known)):
        return {}
    parts = {new: _singly(new) for new in run}
    pairs = _pair_off(list(chain.from_iterable(parts.values())), [part for old in known for part in _singly(old)])
    found = {new: [part in pairs and pairs[part][1] is _Likeness.SAME for part in own] for new, own in parts.items()}
    return {new: Verdict.KNOWN if all(own) else Verdict.DOUBTFUL for new, own in found.items() if any(own)}


def _singly(sighting: Sighting) -> list[Sighting]:
    return [replace(sighting, booking=Booking(one)) for one in sighting.booking.transactions]


def _runs(statements: Sequence[Statement]) -> list[list[Sighting]]:
    """Statements that go on from each other's balance cannot overlap."""
    runs: list[list[Sighting]] = []
    ends: dict[Hashable, list[Sighting]] = {}
    for statement in dict.fromkeys(statements):
        source = (statement.format, statement.account)
        run = ends.pop((source, statement.opening), None) if statement.opening is not None else None
        if run is None:
            runs.append(run := [])
        ends[source, statement.closing] = run
        run += [
            Sighting(
                booking=booking,
                format=statement.format,
                account=statement.account,
                opening=statement.opening,
                closing=statement.closing,
            )
            for booking in statement.bookings
        ]
    return runs


def _verdict(new: Sighting, twin: Sighting | None, likeness: _Likeness) -> Verdict:
    if twin is None:
        return Verdict.NEW
    if likeness is _Likeness.DOUBTFUL:
        return Verdict.DOUBTFUL
    is_finer = new.booking.details and not twin.booking.details
    return Verdict.DETAILS if is_finer and not twin.is_booked else Verdict.KNOWN


def _pair_off(run: list[Sighting], known: list[Sighting]) -> dict[Sighting, tuple[Sighting, _Likeness]]:
    """The closest likeness first, so that a vague one takes nobody's twin."""
    pairs: dict[Sighting, tuple[Sighting, _Likeness]] = {}
    taken: set[Sighting] = set()

    def pair(key: Callable[[Sighting], Hashable], least: _Likeness) -> None:
        pools: dict[Hashable, dict[str, dict[Sighting, None]]] = defaultdict(lambda: defaultdict(dict))
        for old in known:
            if old not in taken:
                pools[old.booking.line.amount, key(old)][old.party][old] = None
        for new in run:
            if new in pairs or not (pool := pools.get((new.booking.line.amount, key(new)))):
                continue
            parties = (new.party, "") if new.party else pool
            candidates: Iterable[Sighting] = chain.from_iterable(pool.get(party, ()) for party in parties)
            if twin := next((old for old in candidates if _likeness(new, old) >= least), None):
                pairs[new] = twin, least
                taken.add(twin)
                del pool[twin.party][twin]

    pair(lambda one: (one.booking.line.date, one.text, one.booking.line.end_to_end_id, one.party), _Likeness.SAME)
    for least in (_Likeness.SAME, _Likeness.DOUBTFUL):
        pair(lambda one: one.booking.line.date, least)
        # MT940 and camt.054 may give the value date alone.
        pair(lambda one: one.booking.line.value_date, least)
    return pairs


def _likeness(new: Sighting, old: Sighting) -> _Likeness:
    one, other = new.booking.line, old.booking.line
    is_same_format = new.format == old.format
    if _differ(new.party, old.party) or _differ(one.end_to_end_id, other.end_to_end_id):
        return _Likeness.OTHER
    if is_same_format and (one.date != other.date or _differ(one.bank_reference, other.bank_reference)):
        return _Likeness.OTHER
    likeness = _of_batches(new, old) if new.booking.details or old.booking.details else _of_single_ones(new, old)
    if not is_same_account(new.account, old.account):
        # Some banks' IBANs do not follow from the account number that MT940 gives.
        is_possible = not is_same_format and "MT940" in (new.format, old.format)
        return min(likeness, _Likeness.DOUBTFUL if is_possible else _Likeness.OTHER)
    if is_same_format and not one.bank_reference and _follow_each_other(new, old):
        return min(likeness, _Likeness.DOUBTFUL)
    return likeness


def _of_single_ones(new: Sighting, old: Sighting) -> _Likeness:
    one, other = new.booking.line, old.booking.line
    if one.end_to_end_id and other.end_to_end_id and new.format != old.format:
        return _Likeness.SAME
    if new.format == old.format and _differ(one.batch_id, other.batch_id):
        return _Likeness.OTHER
    names = fold(plain(one.name)), fold(plain(other.name))
    is_same_party = bool(new.party and old.party) or names[0] in names[1] or names[1] in names[0]
    if is_same_party and new.text == old.text:
        return _Likeness.SAME
    if new.format == old.format:
        # A bank's several CSV exports cut and add to the purpose in their own ways.
        is_alike = new.format == "CSV" and is_same_party and (new.text in old.text or old.text in new.text)
        return _Likeness.DOUBTFUL if is_alike else _Likeness.OTHER
    return _Likeness.SAME if is_same_party and (new.text in old.text or old.text in new.text) else _Likeness.DOUBTFUL


def _of_batches(new: Sighting, old: Sighting) -> _Likeness:
    if new.booking.details and old.booking.details:
        return _Likeness.SAME if _contents(new.booking) == _contents(old.booking) else _Likeness.OTHER
    whole = old if new.booking.details else new
    if whole.party or (new.format == old.format and _differ(new.booking.line.batch_id, old.booking.line.batch_id)):
        return _Likeness.OTHER
    return _Likeness.SAME


def _contents(booking: Booking) -> list[tuple[Decimal, str, str]]:
    return sorted((one.amount, one.iban, one.end_to_end_id) for one in booking.details)


def _follow_each_other(new: Sighting, old: Sighting) -> bool:
    if new.opening == new.closing or old.opening == old.closing or new.opening == old.opening:
        return False
    return new.opening == old.closing or new.closing == old.opening


def _differ(one: str, other: str) -> bool:
    return bool(one and other) and one != other and fold(one) != fold(other)
