"""What the checker reports."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

from core.messages import Message
from tariffs.pricing.clause import Clause
from tariffs.pricing.sheet import Component


class Code(StrEnum):
    GROSS_MISMATCH = "gross-mismatch"
    WEIGHTS = "weights"
    TABLE = "table"
    OPTION = "option"
    SYMBOL = "symbol"
    ELEMENTS = "elements"
    VALIDITY = "validity"
    LAW = "law"


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"


@dataclass(frozen=True)
class Finding:
    code: Code
    severity: Severity
    message: Message
    component: str = ""
    clause: str = ""

    @property
    def is_error(self) -> bool:
        return self.severity is Severity.ERROR


Findings = Iterator[Finding]


def about(subject: Component | Clause, code: Code, cause: Message, severity: Severity = Severity.WARNING) -> Finding:
    if isinstance(subject, Clause):
        message = Message("Clause “%(label)s”: %(cause)s", label=subject.label, cause=cause)
        return Finding(code, severity, message, clause=subject.key)
    return Finding(code, severity, Message("%(name)s: %(cause)s", name=subject.label, cause=cause), subject.key)
