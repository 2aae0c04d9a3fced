from decimal import Decimal

import pytest

from tariffs.genesis import Access, GenesisError, GenesisUnavailable, Selection, fetch_table
from tariffs.indices import IndexPeriod
from tests.support.genesis import PASSWORD, TOKEN, USERNAME, flat_row, running_genesis, status

GAS = Selection(table="61241-0004", variable="GP19M6", code="GP19-352222", start_year=2025)


@pytest.fixture
def server():
    with running_genesis() as running:
        yield running


def failure(server, selection=GAS, timeout=5, **login):
    with pytest.raises(GenesisError) as raised:
        fetch_table(selection, access=Access(url=server.url, **(login or {"token": TOKEN})), timeout=timeout)
    return raised.value


@pytest.mark.parametrize("login", [{"token": TOKEN}, {"username": USERNAME, "password": PASSWORD}])
def test_one_code_of_a_table_is_fetched_with_either_login(server, login):
    server.rows = [
        flat_row("2025-02", "..."),
        flat_row("2025-01", "181,250", flag="p"),
        flat_row("2025-01", "99,0", code="GP19-351113"),
        flat_row("2024-12", "180,0"),
    ]

    (found,) = fetch_table(GAS, access=Access(url=server.url, **login)).found

    assert [(v.value, v.provisional) for v in found.series.values.values()] == [(Decimal("181.25"), True)]
    assert found.missing == (IndexPeriod.of_month(2025, 2),)


@pytest.mark.parametrize(
    ("answer", "text", "is_worth_retrying"),
    [
        (status(90), "no table 61241-0004", False),
        (status(104), "found nothing", False),
        (status(98), "too big", False),
        (status(2, "Bitte prüfen Sie Nutzernamen und Passwort"), "did not accept", False),
        (status(2, "Der Dienst ist gestört"), "code 2: Der Dienst ist gestört", True),
        (status(-1, "kein\nDatenquader"), "code -1: kein Datenquader", True),
        ((200, b"<!DOCTYPE html><html>Wartung</html>"), "maintenance", True),
        ((200, b'{"Status": "?"}'), "instead of data", True),
        ((200, b"PK\x03\x04 cut off"), "damaged", True),
        ((200, b""), "empty", True),
        ((503, b"<html>"), "status 503", True),
        ((429, b""), "status 429", True),
        ((404, b""), "status 404", False),
    ],
)
def test_each_kind_of_error_is_named_and_only_passing_ones_are_worth_retrying(server, answer, text, is_worth_retrying):
    server.scripted = [answer]

    error = failure(server)

    assert text in str(error)
    assert isinstance(error, GenesisUnavailable) == is_worth_retrying


def test_a_wrong_token_is_named(server):
    assert "did not accept the credentials" in str(failure(server, token="wrong"))


def test_without_credentials_nothing_is_sent(server):
    assert "No credentials" in str(failure(server, username=USERNAME))
    assert server.requests == []


def test_the_login_does_not_follow_a_redirect(server):
    server.scripted = [(307, b"")]

    assert f"moved to {server.url}moved/" in str(failure(server))
    assert len(server.requests) == 1


def test_an_echoed_login_stays_out_of_the_message(server):
    server.scripted = [status(-1, f"Fehler bei {TOKEN}")]

    assert TOKEN not in str(failure(server))


def test_a_silent_server_times_out(server):
    server.is_answering.clear()

    error = failure(server, timeout=0.05)

    assert isinstance(error, GenesisUnavailable)
    assert "in time" in str(error)


@pytest.mark.parametrize(
    ("name", "text"),
    [("98_too_big", "too big"), ("104_no_objects", "found nothing"), ("minus1_no_cube", "kein Datenquader")],
)
def test_recorded_replies_are_understood(samples, server, name, text):
    server.scripted = [(200, (samples / f"genesis/replies/status_{name}.json").read_bytes())]

    assert text in str(failure(server))
