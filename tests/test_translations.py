import re
import shutil
from contextlib import chdir

import polib
from django.core.management import call_command

CATALOGUE = "locale/de/LC_MESSAGES/django.po"


def places(text):
    return set(re.findall(r"%\(\w+\)\w", text))


def test_every_text_has_its_german_with_the_same_places(settings, tmp_path):
    root = settings.ASSETS_DIR
    for folder in [
        root / "templates",
        root / "locale",
        *(file.parent for file in root.glob("*/apps.py")),
        root / "portal",
    ]:
        shutil.copytree(folder, tmp_path / folder.name, ignore=shutil.ignore_patterns("*.pyc"), dirs_exist_ok=True)
    settings.LOCALE_PATHS = [tmp_path / "locale"]

    with chdir(tmp_path):
        call_command("makemessages", locale=["de"], verbosity=0)

    catalogue = polib.pofile(tmp_path / CATALOGUE)
    assert len(catalogue) > 1000
    assert [entry.msgid for entry in catalogue if not entry.translated()] == []
    assert [
        entry.msgid
        for entry in catalogue
        if places(entry.msgid_plural or entry.msgid) != places(entry.msgstr_plural.get(1, entry.msgstr))
    ] == []
