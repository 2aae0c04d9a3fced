"""Which customers a transaction points to, by its numbers, its IBAN and its name."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from payments.statements.names import surname, words
from payments.statements.references import Kind, Mention, mentions, number_key
from payments.statements.statement import Transaction

MAX_NAMESAKES = 5
"""More customers of one name are no help as suggestions."""


@dataclass(frozen=True, slots=True)
class Target:
    """What one of the utility's numbers stands for."""

    kind: Kind
    number: str
    customer_id: int
    contract_id: int | None = None
    entry_id: int | None = None
    amount: Decimal | None = None
    """What a bill asked for."""


@dataclass(frozen=True, kw_only=True)
class Clues:
    clear: tuple[Target, ...] = ()
    vague: tuple[Target, ...] = ()
    by_iban: Collection[int] = ()
    by_name: Sequence[Collection[int]] = ()
    """For each name that the payer's holds in full, the customers who bear it."""
    by_surname: Collection[int] = ()
    by_amount: Collection[int] = ()

    def bears_name(self, customer_id: int) -> bool:
        return any(customer_id in namesakes for namesakes in self.by_name)

    @property
    def customer_ids(self) -> list[int]:
        few = (key for namesakes in self.by_name if len(namesakes) <= MAX_NAMESAKES for key in sorted(namesakes))
        numbered = (target.customer_id for target in (*self.clear, *self.vague))
        return list(dict.fromkeys([*numbered, *sorted(self.by_iban), *few, *self.by_surname, *self.by_amount]))


class Directory:
    def __init__(
        self,
        *,
        numbers: Iterable[tuple[str, Target]] = (),
        ibans: Iterable[tuple[str, int]] = (),
        names: Iterable[tuple[str, int]] = (),
    ) -> None:
        self._numbers: dict[str, list[Target]] = defaultdict(list)
        self._ibans: dict[str, set[int]] = defaultdict(set)
        self._names: dict[str, dict[frozenset[str], set[int]]] = defaultdict(lambda: defaultdict(set))
        for key, target in numbers:
            self._numbers[key].append(target)
        for iban, customer_id in ibans:
            self._ibans[iban].add(customer_id)
        for name, customer_id in names:
            self._names[surname(name)][frozenset(words(name))].add(customer_id)

    def clues(self, transaction: Transaction, mentioned: Iterable[Mention]) -> Clues:
        found = [(one.is_clear(target.kind), target) for one in mentioned for target in self._numbers.get(one.key, ())]
        clear = dict.fromkeys(target for is_clear, target in found if is_clear)
        own = dict.fromkeys(words(transaction.name))
        bearers: list[Mapping[frozenset[str], set[int]]] = [self._names[word] for word in own if word in self._names]
        namesakes = [ids for names in bearers if len(names) <= MAX_NAMESAKES for ids in names.values()]
        return Clues(
            clear=tuple(clear),
            vague=tuple(dict.fromkeys(target for _, target in found if target not in clear)),
            by_iban=self._ibans.get(transaction.iban, ()),
            by_name=[ids for names in bearers for name, ids in names.items() if name <= own.keys()],
            by_surname=[key for ids in namesakes if len(ids) <= MAX_NAMESAKES for key in sorted(ids)],
        )


def mentioned_in(transaction: Transaction) -> list[Mention]:
    """Firms' programs put the bill's number into the end-to-end id."""
    found = mentions(f"{transaction.text}; {transaction.end_to_end_id}")
    return [*found, Mention(number_key(transaction.mandate_id), Kind.MANDATE, False)]
