"""The manual against the product: its commands run, its links lead somewhere, and it names every flag."""

import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import zipfile
from contextlib import chdir, redirect_stdout

import pytest
from django.core.management import call_command

from portal import cli
from portal.paths import ASSETS_DIR
from tariffs.sheetfile import read_sheet
from tests.support.interface import parsers, variables, write_example_files
from tests.test_benchmarks import SMALLEST

PAGES = {file: file.read_text() for file in sorted([*ASSETS_DIR.glob("*.md"), *ASSETS_DIR.glob("docs/*.md")])}
WITHOUT_DATABASE = re.compile(r"vorlauf (price|quote|adjust|check|read) ")
RUN_BY = {
    r"scripts/demo": "test_the_script_installs_and_then_starts_the_demo_from_any_folder",
    r"(python3 -m venv|\S*pip install) .*": "test_pip_installs_from_a_git_url_into_a_new_environment",
    r"vorlauf serve": "test_a_start_serves_on_loopback_and_ctrl_c_leaves_nothing_behind",
    r"vorlauf (backup|restore) .*": "test_data_moves_from_an_external_database_to_an_embedded_one_and_back",
    r"vorlauf shell .*": "test_a_released_backup_is_restored_migrated_and_verified_with_every_row",
    r"vorlauf changepassword .*": "test_a_password_is_changed_from_the_command_line",
    r"systemd-run .* doctor .*": "test_the_doctor_goes_through_all_checks_when_no_server_answers",
    r"\S+ manage.py makemessages .*": "test_every_text_has_its_german_with_the_same_places",
    r"(apt-get|useradd|install|cp deploy\S+|systemctl|journalctl) .*": "test_the_service_is_set_up_under_a_spare_root",
    r"scripts/lock": "test_each_lock_file_pins_only_what_the_earlier_ones_do_not",
    r"scripts/record-release": "test_a_recorded_release_is_never_overwritten",
    r"(docker compose|cp \.env\.example) .*": "test_web_worker_and_beat_turn_healthy_after_the_migration_step",
}
"""Commands that need more than a folder, with the test that runs them or, for containers, what they start."""
RUN_THE_TESTS = re.compile(r"(\S+=\S+ )?scripts/test.*|\.ci/run")


def blocks(language):
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.MULTILINE | re.DOTALL)
    return [(file.name, block) for file, text in PAGES.items() for block in pattern.findall(text)]


def commands():
    for page, block in blocks("sh"):
        for line in filter(None, block.replace("\\\n", "").splitlines()):
            yield page, line.partition(" #")[0].strip()


def run(command):
    with redirect_stdout(io.StringIO()) as output:
        status = cli.main(shlex.split(command)[1:])
    return status, output.getvalue()


@pytest.mark.parametrize("page", sorted({page for page, command in commands() if WITHOUT_DATABASE.match(command)}))
def test_the_commands_of_a_page_run_in_their_order(page, tmp_path):
    write_example_files(tmp_path)

    for command in (command for name, command in commands() if name == page and WITHOUT_DATABASE.match(command)):
        with chdir(tmp_path):
            status, output = run(command)
        assert (status, bool(output)) == (0, True), command


def test_every_other_command_has_its_test():
    source = "".join(file.read_text() for file in ASSETS_DIR.glob("tests/**/test_*.py"))
    others = [one for _, one in commands() if not WITHOUT_DATABASE.match(one) and not RUN_THE_TESTS.fullmatch(one)]

    assert [one for one in others if not any(re.fullmatch(pattern, one) for pattern in RUN_BY)] == []
    assert [name for name in RUN_BY.values() if f"def {name}(" not in source] == []


def test_every_benchmark_that_the_manual_names_is_run_by_a_test():
    named = set(re.findall(r"benchmarks/run (\w+)", "".join(PAGES.values())))

    assert named == {"faults", *SMALLEST}


@pytest.mark.thorough
@pytest.mark.skipif(os.geteuid() != 0 or not shutil.which("systemd-analyze"), reason="needs root and systemd's tools")
def test_the_service_is_set_up_under_a_spare_root(tmp_path):
    """Each step is turned to a folder that stands in for `/`. Nothing is downloaded or started."""
    (block,) = [block for page, block in blocks("sh") if "useradd" in block]
    for folder in ("etc/systemd/system", "etc/nginx/conf.d", "opt/vorlauf/bin"):
        (tmp_path / folder).mkdir(parents=True)
    for file in ("passwd", "group", "shadow", "gshadow"):
        (tmp_path / "etc" / file).touch()
    turned = {
        r"^apt-get install": "apt-get --simulate install",
        r"^useradd": 'useradd --prefix "$ROOT"',
        r"^python3 -m venv .*": f'cp {shlex.quote(sysconfig.get_path("scripts"))}/vorlauf "$ROOT"/opt/vorlauf/bin/',
        r"--group vorlauf": '--group "$(grep ^vorlauf: "$ROOT"/etc/group | cut -d: -f3)"',
        r" /etc/": ' "$ROOT"/etc/',
        r"^systemctl enable --now vorlauf .*": 'systemctl --root "$ROOT" enable vorlauf',
        r"^journalctl": 'journalctl --root "$ROOT"',
    }
    for pattern, replacement in turned.items():
        block = re.sub(pattern, replacement, block, flags=re.MULTILINE)
    assert [line for line in block.splitlines() if "$ROOT" not in line and "--simulate" not in line] == []

    subprocess.run(
        ["sh", "-euc", block], cwd=ASSETS_DIR, env={"PATH": os.environ["PATH"], "ROOT": tmp_path}, check=True
    )

    unit = dict(
        re.findall(r"^(\w+)=(.*)$", (tmp_path / "etc/systemd/system/vorlauf.service").read_text(), re.MULTILINE)
    )
    user, _, _, group, _, home, _ = (tmp_path / "etc/passwd").read_text().split(":")
    variables = (tmp_path / unit["EnvironmentFile"].lstrip("/")).stat()
    assert (user, home) == (unit["User"], f"/var/lib/{unit['StateDirectory']}")
    assert (variables.st_gid, variables.st_mode & 0o777) == (int(group), 0o640)
    assert (tmp_path / "etc/systemd/system/multi-user.target.wants/vorlauf.service").is_symlink()
    assert (
        f"proxy_pass http://127.0.0.1:{unit['ExecStart'].split()[-1]};"
        in (tmp_path / "etc/nginx/conf.d/vorlauf.conf").read_text()
    )
    verify = ["systemd-analyze", "verify", f"--root={tmp_path}", "--recursive-errors=no", "vorlauf.service"]
    assert subprocess.run(verify, capture_output=True, text=True).stderr == ""


@pytest.mark.skipif(not shutil.which("uv"), reason="needs uv")
def test_each_lock_file_pins_only_what_the_earlier_ones_do_not(tmp_path):
    """In a project of four empty wheels, so that no network is needed."""
    for folder in ("scripts", "requirements", "wheels"):
        (tmp_path / folder).mkdir()
    for name in ("web", "server", "builder", "tester"):
        with zipfile.ZipFile(tmp_path / f"wheels/{name}-1-py3-none-any.whl", "w") as wheel:
            wheel.writestr(f"{name}-1.dist-info/RECORD", "")
            wheel.writestr(f"{name}-1.dist-info/WHEEL", "Wheel-Version: 1.0\n")
            needs = "" if name == "web" else "Requires-Dist: web\n"
            wheel.writestr(f"{name}-1.dist-info/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n{needs}")
    (tmp_path / "pyproject.toml").write_text(
        'project = {name = "x", version = "1", dependencies = ["web"], optional-dependencies.embedded = ["server"]}\n'
        'dependency-groups = {build = ["builder"], dev = ["tester"]}\n'
    )
    lock = shutil.copy(ASSETS_DIR / "scripts/lock", tmp_path / "scripts")
    offline = [
        "--no-config",
        "--no-cache",
        "--offline",
        "--no-index",
        "--find-links=wheels",
        f"--python={sys.executable}",
    ]

    subprocess.run([lock, *offline], env={"PATH": os.environ["PATH"]}, check=True)

    pins = {file.stem: re.findall(r"^(\w+)==1", file.read_text(), re.MULTILINE) for file in tmp_path.glob("req*/*")}
    assert pins == {"base": ["web"], "demo": ["builder", "server"], "dev": ["tester"]}


def test_a_printed_output_is_what_the_command_prints():
    ((_, block),) = blocks("console")
    command, _, printed = block.removeprefix("$ ").partition("\n")

    assert run(command) == (0, printed)


def test_the_version_is_vorlaufs_own_and_not_djangos():
    version = tomllib.loads((ASSETS_DIR / "pyproject.toml").read_text())["project"]["version"]

    assert run("vorlauf --version") == (0, f"vorlauf {version}\n")


def test_the_example_program_and_the_example_sheet_work():
    (program,) = [block for page, block in blocks("python") if page == "interface.md"]
    sheet, *_ = [block for page, block in blocks("yaml") if page == "price-sheet-format.md"]

    assert "assert priced.gross" in program
    exec(program, {})
    assert [one.key for one in read_sheet(sheet.encode()).components] == ["energy", "base", "pipe"]


def test_a_password_is_changed_from_the_command_line(operator, monkeypatch):
    monkeypatch.setattr("getpass.getpass", lambda prompt: "ein ganz neues Passwort")

    call_command("changepassword", operator.email, stdout=io.StringIO())

    operator.refresh_from_db()
    assert operator.check_password("ein ganz neues Passwort")


def test_a_recorded_release_is_never_overwritten(tmp_path):
    result = subprocess.run([ASSETS_DIR / "scripts/record-release", tmp_path], capture_output=True, text=True)

    assert (result.returncode, "is recorded already" in result.stderr, list(tmp_path.iterdir())) == (1, True, [])


def test_every_command_flag_and_variable_is_named():
    manual = "".join(PAGES.values())
    shared = set(parsers()["verify"]._option_string_actions)
    own = {name: parser for name, parser in parsers().items() if name not in ("makemessages", "migrate")}
    flags = {flag for parser in own.values() for flag in parser._option_string_actions if flag not in shared}

    assert [name for name in [*own, *flags, *variables()] if not re.search(rf"(?<![\w-]){name}\b", manual)] == []


def test_every_link_leads_somewhere_and_the_readme_leads_to_every_page():
    def anchors(file):
        titles = re.findall(r"^#+ (.*)$", PAGES[file], re.MULTILINE)
        return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}

    broken, from_readme = [], {ASSETS_DIR / "README.md"}
    for file, text in PAGES.items():
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
            target = (file.parent / path).resolve() if path else file
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append((file.name, path, anchor))
            if file.name == "README.md":
                from_readme.add(target)

    assert (broken, set(PAGES) - from_readme) == ([], set())
