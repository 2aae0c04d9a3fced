from decimal import Decimal

import pytest

from tariffs.queries.changes import changes_behind
from tests.support.changes import approve, gaeuwaerme_rise

pytestmark = pytest.mark.django_db


def test_approval_makes_the_version_with_what_management_chose_to_charge(utility, manager):
    change = approve(gaeuwaerme_rise(), {"energy-0": "155.00"}, resolution="12/2023")

    first, second, *_ = change.version.sheet.component("energy").rows
    assert (first.price, first.entitled) == (Decimal("155.00"), Decimal("164.07"))  # 147.81 × 1.11
    assert (second.price, second.entitled) == (Decimal("156.51"), None)  # 141.00 × 1.11
    assert change.version.price_change.working.prices[0].waived == Decimal("9.07")
    assert (change.version.is_approved, change.version.decided_by) == (True, manager)
    assert change.version.resolution == "12/2023"
    assert changes_behind(change.version) == [change]
    assert changes_behind(change.base) == []
