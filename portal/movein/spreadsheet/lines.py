"""A row's values, and what is found wrong with it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from core.messages import Message, Refusal
from core.parsing import DecimalMark
from core.tables import Row


@dataclass(frozen=True, kw_only=True)
class Choices:
    """What the operator says about a file. The last five hold for rows that leave them open."""

    columns: Mapping[str, int]
    paid_to: date
    """The day up to which the file shows payments."""
    demands_arrears: bool = False
    decimal_mark: DecimalMark | None = None
    billed_to: date | None = None
    last_debit: date | None = None
    tariff_id: int | None = None
    unit: str = ""
    per_year: int | None = None


@dataclass(frozen=True)
class Finding:
    key: str
    """Of the field, or empty for the whole row."""
    text: Message
    is_problem: bool
    """A problem stops the import, and a note does not."""


@dataclass(eq=False)
class Line:
    row: Row
    values: dict[str, Any] = field(default_factory=dict)
    """By field, without the empty and the unreadable ones."""
    findings: list[Finding] = field(default_factory=list)

    def __getitem__(self, key: str) -> Any:
        return self.values.get(key)

    @property
    def is_faulty(self) -> bool:
        return bool(self.findings) and any(finding.is_problem for finding in self.findings)

    def lacks(self, *keys: str) -> bool:
        """Whether these are all empty, as opposed to given or found faulty."""
        if not self.values.keys().isdisjoint(keys):
            return False
        return not self.findings or not any(finding.is_problem and finding.key in keys for finding in self.findings)

    def problem(self, key: str, text: Message) -> None:
        self.findings.append(Finding(key, text, is_problem=True))

    def note(self, key: str, text: Message) -> None:
        self.findings.append(Finding(key, text, is_problem=False))

    def require(self, *keys: str) -> None:
        for key in keys:
            if self.lacks(key):
                self.problem(key, Message("This is missing."))

    @contextmanager
    def checking(self, key: str) -> Iterator[None]:
        try:
            yield
        except Refusal as refusal:
            self.problem(key, refusal.message)


def share(lines: Sequence[Line], keys: Iterable[str]) -> None:
    """Rows about the same thing say it once or alike. Afterwards each of them has the values."""
    for key in keys if len(lines) > 1 else ():
        given = [line for line in lines if key in line.values]
        for line in lines if given else ():
            if line.values.setdefault(key, given[0][key]) != given[0][key]:
                line.problem(key, Message("%(place)s says something else.", place=given[0].row.place))
