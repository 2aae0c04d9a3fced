from datetime import date

from django.db import migrations

# UStG §§ 12 and 28.
STANDARD = [(date(2007, 1, 1), 19), (date(2020, 7, 1), 16), (date(2021, 1, 1), 19)]
HEAT = [*STANDARD, (date(2022, 10, 1), 7), (date(2024, 4, 1), 19)]
REDUCED = [(date(2007, 1, 1), 7), (date(2020, 7, 1), 5), (date(2021, 1, 1), 7)]


def add_rates(apps, schema_editor):
    model = apps.get_model("core", "VatRate")
    for vat_class, rates in (("standard", STANDARD), ("heat", HEAT), ("reduced", REDUCED)):
        for start, percent in rates:
            model.objects.get_or_create(vat_class=vat_class, start_date=start, defaults={"percent": percent})


class Migration(migrations.Migration):
    dependencies = [("core", "0001_initial")]
    operations = [migrations.RunPython(add_rates, migrations.RunPython.noop)]
