"""Compressing a bill's statement took a quarter of PostgreSQL's time in a run, to save 7 kB beside a PDF of 55 kB."""

from django.db import migrations

STORAGE = "ALTER TABLE billing_bill ALTER statement_document SET STORAGE"


class Migration(migrations.Migration):
    dependencies = [("billing", "0001_initial")]

    operations = [migrations.RunSQL(f"{STORAGE} EXTERNAL", f"{STORAGE} EXTENDED")]
