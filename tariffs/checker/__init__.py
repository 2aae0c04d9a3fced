"""What looks wrong in a valid price sheet. docs/clauses.md lists the codes."""

from tariffs.checker.clauses import element_findings, symbol_findings, weight_findings
from tariffs.checker.findings import Code, Finding, Severity
from tariffs.checker.law import law_findings
from tariffs.checker.prices import gross_findings, option_findings, table_findings
from tariffs.checker.validity import validity_findings
from tariffs.pricing.sheet import Sheet

__all__ = ["Code", "Finding", "Severity", "check_sheet"]


def check_sheet(sheet: Sheet, *, previous: Sheet | None = None) -> list[Finding]:
    """Errors come first. `previous` is the version before this one, if there is one."""
    findings = [
        *gross_findings(sheet),
        *weight_findings(sheet),
        *table_findings(sheet),
        *option_findings(sheet),
        *symbol_findings(sheet),
        *element_findings(sheet),
        *validity_findings(sheet, previous),
        *law_findings(sheet),
    ]
    return sorted(findings, key=lambda finding: not finding.is_error)
