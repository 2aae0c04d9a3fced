"""Logs, readiness, nightly backups and the doctor."""

import json
import logging
import os
import re
import smtplib
import subprocess
import sys
from datetime import date, datetime, timedelta
from threading import Thread
from zoneinfo import ZoneInfo

import pytest
from django.db import IntegrityError, connection, transaction
from django.db.migrations.recorder import MigrationRecorder
from django.urls import reverse
from django.utils import timezone
from psycopg import connect

from benchmarks.faults.mail_server import mail_server, reserved_port
from core.admin.base import admin_url
from core.jobs import send_task
from core.messages import Refusal
from core.models import Document, OutgoingMail, User
from core.services.mail import send_next_mail
from portal.paths import ASSETS_DIR
from portal.runtime import backups, doctor, nightly, pulse
from portal.runtime.backup_file import check_backup_file
from portal.runtime.logs import JsonFormatter
from portal.runtime.services import Addresses
from tests.support.services_commands import environment, external_services, vorlauf

NIGHT = datetime(2025, 3, 10, 3, 10, tzinfo=ZoneInfo("Europe/Berlin"))


def lines(caplog):
    return [JsonFormatter().format(record) for record in caplog.records]


def problems(*checks, now=None):
    return [str(one.message) for one in doctor.examine(checks, now=now or timezone.now()) if not one.is_well]


def test_a_refused_row_is_logged_by_its_constraint_and_not_by_its_content(db, caplog):
    with pytest.raises(IntegrityError, match="Erika") as raised, transaction.atomic():
        User.objects.create(email="Erika@example.org", name="Erika Muster")

    logging.getLogger("billing.x").error("Letter %s for %s: %s", 7, "Erika Muster", raised.value, exc_info=raised.value)

    (line,) = lines(caplog)
    cause = "django.db.utils.IntegrityError: 23514 core_user email_in_lower_case"
    assert json.loads(line)["message"] == f"Letter 7 for …: {cause}"
    assert json.loads(line)["errors"][0]["error"] == cause
    assert "test_a_refused_row" in json.loads(line)["errors"][0]["at"][0]
    assert "Erika" not in line


@pytest.mark.parametrize(
    ("logger", "arguments", "expected"),
    [
        ("gunicorn.error", ["Invalid request from ip=192.0.2.1: Erika"], "Invalid request from …"),
        ("gunicorn.error", ["Error handling request /passwort/neu/1-abc/"], "Error handling request …"),
        ("library", ["No mailbox erika@example.org here"], "No mailbox …"),
        ("library", [ValueError("Erika")], "ValueError"),
        ("library", ["%(who)s: %(count)d", {"who": "Erika", "count": 2}], "…: 2"),
        ("core.x", ["%s", Refusal("Not %(name)s.", name="Erika")], "core.messages.Refusal: Not %(name)s."),
        ("core.x", ["%s", smtplib.SMTPRecipientsRefused({"Erika": (550, b"")})], "smtplib.SMTPRecipientsRefused"),
        ("core.x", ["%s", FileNotFoundError(2, "Erika", "Erika.pdf")], "FileNotFoundError: No such file or directory"),
        ("core.jobs", ["Could not queue %s.", "core.tasks.send_mails"], "Could not queue core.tasks.send_mails."),
    ],
)  # fmt: skip
def test_only_harmless_values_reach_the_log(caplog, logger, arguments, expected):
    logging.getLogger(logger).error(*arguments)

    assert [json.loads(line)["message"] for line in lines(caplog)] == [expected]


def test_a_failed_request_is_logged_by_its_route_and_not_by_its_link(db, client, caplog):
    client.raise_request_exception = False
    connection.cursor().execute("alter table core_user rename to gone")

    assert client.get("/passwort/neu/1-geheim/?name=Erika").status_code == 500

    (line,) = lines(caplog)
    assert (json.loads(line)["status"], json.loads(line)["route"][:14]) == (500, "^passwort/neu/")
    assert not re.search("geheim|Erika", line)


def test_the_deployment_check_is_clean_behind_https_and_only_there(tmp_path):
    command = [sys.executable, ASSETS_DIR / "manage.py", "check", "--deploy", "--fail-level=WARNING"]
    variables = environment(tmp_path, **Addresses(sockets=tmp_path / "none").variables())

    secure, plain = (
        subprocess.run(command, env=variables | {"SITE_URL": url}, capture_output=True, text=True)
        for url in ("https://portal.example.org", "http://portal.example.org")
    )

    assert (secure.returncode, secure.stderr) == (0, "")
    assert (plain.returncode, "security.W004" in plain.stderr) == (1, True)


def test_vorlauf_is_healthy_but_not_ready_while_a_migration_is_missing(db, client):
    assert client.get("/ready/").status_code == 200

    MigrationRecorder(connection).migration_qs.filter(app="billing").delete()

    response = client.get("/ready/")
    assert (response.status_code, response.json()) == (503, {"database": True, "redis": True, "migrations": False})
    assert client.get("/health/").status_code == 200
    assert problems(doctor._database) == ["The tables are not up to date. Run “vorlauf migrate”."]


def test_the_proxy_example_sets_what_vorlauf_relies_on_and_leads_to_the_units_port():
    proxy, unit = ((ASSETS_DIR / "deploy" / name).read_text() for name in ("nginx.conf", "vorlauf.service"))

    headers = dict(re.findall(r"proxy_set_header (\S+) (\S+);", proxy))
    assert headers == {"Host": "$host", "X-Forwarded-Proto": "https", "X-Forwarded-For": "$remote_addr"}
    assert re.findall(r"proxy_pass http://127.0.0.1:(\d+);", proxy) == re.findall(r"serve --port (\d+)", unit) != []


def test_the_newest_backups_and_the_first_of_each_month_are_kept():
    nights = [date(2024, 12, 5) + timedelta(days=n) for n in range(96)]
    nights.remove(date(2025, 2, 1))
    today = date(2025, 3, 10)

    assert sorted(nightly.kept(nights, today=today, days=2, months=3)) == [
        *(date(2025, 1, 1), date(2025, 2, 2), date(2025, 3, 1), date(2025, 3, 9), today)
    ]
    assert nightly.kept(nights, today=date(2030, 1, 1), days=1, months=12) == {today}
    assert nightly.kept(nights, today=today, days=1, months=0) == {today}


@pytest.fixture
def folder(transactional_db, settings, tmp_path):
    settings.BACKUP_DIR, settings.BACKUP_DAYS, settings.BACKUP_MONTHS = tmp_path, 2, 0
    for name in ("2025-03-07-nightly.zip", "2025-03-09-nightly.zip", "2020-01-01-000000-before-migration.zip"):
        (tmp_path / name).touch()
    return tmp_path


def test_one_backup_is_made_for_each_night_and_only_old_nightly_ones_are_deleted(folder):
    (folder / ".vorlauf-draft-left").mkdir()
    os.utime(folder / ".vorlauf-draft-left", (0, 0))

    made = [nightly.back_up_if_due(now=NIGHT + timedelta(hours=hours)) for hours in (-1, 9, 23)]

    assert made == [None, folder / "2025-03-10-nightly.zip", None]
    assert check_backup_file(made[1]).migrations
    assert sorted(file.name[:10] for file in folder.iterdir()) == ["2020-01-01", "2025-03-09", "2025-03-10"]


def test_a_backup_that_fails_or_is_being_made_elsewhere_deletes_nothing(folder, settings, monkeypatch):
    before, url = set(folder.iterdir()), Addresses(sockets=settings.TEST_SOCKETS).variables()["DATABASE_URL"]

    with connect(url, dbname=connection.settings_dict["NAME"]) as other:
        other.execute("select pg_advisory_xact_lock(hashtext('nightly backup'))")
        assert nightly.back_up_if_due(now=NIGHT) is None
    monkeypatch.setenv("PGOPTIONS", "-c no_such_setting=1")
    with pytest.raises(Refusal, match="pg_dump has failed"):
        nightly.back_up_if_due(now=NIGHT)

    assert set(folder.iterdir()) == before


def test_the_doctor_minds_a_backup_and_a_pulse_that_are_too_old(folder):
    now = timezone.now()
    pulse.note_pulse(now=now)

    assert problems(doctor._beat, doctor._backup, now=now + timedelta(minutes=14)) == []
    assert problems(doctor._beat, doctor._backup, now=now + timedelta(hours=27)) == [
        "Scheduled jobs are not running. Check that beat and a worker are started.",
        "The last nightly backup is 27 h old. The log says why.",
    ]


def test_a_restore_verifies_and_says_what_is_wrong(transactional_db, tmp_path):
    Document.objects.create(name="brief.pdf", content=b"changed", content_type="application/pdf", sha256="0" * 64)
    backups.back_up(tmp_path / "backup.zip")

    with external_services(migrated=False) as variables:
        result = vorlauf(tmp_path / "data", "restore", tmp_path / "backup.zip", **variables)

    assert result.returncode == 1
    assert "is restored.\nThe file “brief.pdf” is not as it was stored." in result.stdout
    assert "The restored data is not sound. Faults found: 1." in result.stderr


def test_the_doctor_tries_the_mail_server_and_a_repeated_mail_keeps_its_id(db, settings, tmp_path):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    with reserved_port() as port:
        settings.EMAIL_HOST, settings.EMAIL_PORT = port.getsockname()
        assert "Connection refused" in problems(doctor._mail_server)[0]

        with mail_server(port, inbox=tmp_path) as server:
            Thread(target=server.serve_forever, daemon=True).start()
            assert problems(doctor._mail_settings, doctor._mail_server) == []
            for _ in range(2):
                OutgoingMail.objects.create(to="a@example.org", subject="Rechnung")
            with transaction.atomic():
                send_next_mail()
                transaction.set_rollback(True)
            assert [send_next_mail() for _ in range(3)] == [True, True, False]
            server.shutdown()

    ids = [re.search(r"Message-ID: (.*)", file.read_text())[1] for file in tmp_path.glob("*.eml")]
    assert (len(ids), len(set(ids))) == (3, 2)


def test_the_doctor_finds_a_worker_and_its_pulse(celery_worker):
    send_task("portal.tasks.operations.note_pulse")
    celery_worker.wait_until(pulse.last_pulse_at)

    assert problems(doctor._workers, doctor._beat) == []


def test_the_doctor_goes_through_all_checks_when_no_server_answers(tmp_path):
    variables = Addresses(sockets=tmp_path / "none").variables()

    result = vorlauf(tmp_path, "doctor", "--json", SITE_URL="https://portal.example.org", **variables)

    findings = json.loads(result.stdout)
    assert result.returncode == 1
    assert [one["message"] for one in findings if one["ok"]] == [
        "The settings are safe for https://portal.example.org.",
        "A trial PDF was made with Vorlauf's own font.",
    ]
    for words in ("PostgreSQL does not answer", "Redis does not answer", "No mail is sent", "no nightly backup yet"):
        assert words in result.stdout


def test_only_the_administrator_sees_what_the_doctor_finds(client, utility, administrator, operator, monkeypatch):
    monkeypatch.setattr(doctor, "_SECONDS_TO_ANSWER", 0.1)
    url = admin_url(utility, "system_check")

    client.force_login(administrator)
    assert url in client.get(reverse("admin:index")).text
    assert "default, documents" in client.get(url).text

    client.force_login(operator)
    assert url not in client.get(reverse("admin:index")).text
    assert client.get(url).status_code == 403
