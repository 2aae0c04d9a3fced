import pytest

from tariffs.services.sheets import draft_sheet
from tariffs.sheetfile import example
from tests.support.people import client_of
from tests.support.tariffs import new_tariff


@pytest.fixture
def clerk(operator):
    return client_of(operator)


@pytest.fixture
def tariff(utility):
    return new_tariff()


@pytest.fixture
def draft(tariff, operator):
    """Makes a draft of a sheet or of an example's name."""
    return lambda sheet: draft_sheet(tariff, sheet=example(sheet) if isinstance(sheet, str) else sheet, by=operator)
