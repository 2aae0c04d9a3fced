"""The short forms of the benchmarks. Nothing is timed."""

import json
import os
import subprocess
import sys

import pytest

from portal.paths import ASSETS_DIR
from tests.support.fixtures import add_statutory_figures
from tests.support.services_commands import external_services, vorlauf

SMALLEST = {
    "billing": (20, {"bills": 20}),
    "impact": (20, {"contracts": 20}),
    "movein": (20, {"rows": 20}),
    "payments": (20, {"debits": 20}),
    "pdfs": (100, {"pages_a_pdf": pytest.approx(4, abs=2)}),
    "pages": (1000, {"contracts": 1000, "crowd_errors": 0}),
}


def benchmark(*arguments):
    result = subprocess.run(
        [sys.executable, "-m", "benchmarks", *arguments, "--json"],
        cwd=ASSETS_DIR,
        env={"PATH": os.environ["PATH"]},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def test_billing_mailing_and_collection_finish_by_themselves_whatever_fails(transactional_db, tmp_path):
    add_statutory_figures()
    with external_services(migrated=True) as variables:
        assert vorlauf(tmp_path, "backup", tmp_path / "empty.zip", **variables).returncode == 0

    figures = benchmark("faults", "--rounds=1", "--contracts=4", f"--schema={tmp_path / 'empty.zip'}")

    assert (figures["rounds"], figures["faults"], figures["bills"], figures["mails"]) == (1, 6, 4, 4)
    assert figures["debits"] > 0


@pytest.mark.parametrize("name", SMALLEST)
@pytest.mark.thorough
def test_a_benchmark_runs_on_a_few_contracts(name):
    contracts, expected = SMALLEST[name]

    figures = benchmark(name, f"--contracts={contracts}")

    assert {key: figures[key] for key in expected} == expected
