from billing.models.account import Allocation, Entry
from billing.models.bills import Bill, BilledPeriod, BillRecipient, NumberSeries
from billing.models.charges import Charge
from billing.models.information import AverageUse, MonthlyNotice
from billing.models.instalments import InstalmentPlan
from billing.models.letters import Delivery, Letter, PrintFile
from billing.models.runs import BillingRun, RunItem
from billing.models.settings import BillingSettings

__all__ = [
    "Allocation",
    "AverageUse",
    "Bill",
    "BillRecipient",
    "BilledPeriod",
    "BillingRun",
    "BillingSettings",
    "Charge",
    "Delivery",
    "Entry",
    "InstalmentPlan",
    "Letter",
    "MonthlyNotice",
    "NumberSeries",
    "PrintFile",
    "RunItem",
]
