"""What the pages of statements and transactions share."""

from core.admin.steps import StepsAdmin

WAITING = "admin:payments_waitingtransaction_changelist"


class StatementPages(StepsAdmin):
    class Media:
        css = {"all": ["vorlauf/statements.css"]}
