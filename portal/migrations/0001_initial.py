import django.core.validators
import django.db.models.deletion
import django.db.models.expressions
import django.db.models.functions.datetime
import pgtrigger.compiler
from django.conf import settings
from django.db import migrations, models

import core.models.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("billing", "0001_initial"),
        ("contracts", "0001_initial"),
        ("core", "0001_initial"),
        ("core", "__first__"),
    ]

    operations = [
        migrations.CreateModel(
            name="AccessCode",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("sha256", models.CharField(max_length=64, unique=True)),
                ("valid_to", models.DateField(verbose_name="valid to")),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="access_codes",
                        to="contracts.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "letter",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="access_code",
                        to="billing.letter",
                        verbose_name="letter",
                    ),
                ),
                (
                    "used_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="account",
                    ),
                ),
            ],
            options={
                "verbose_name": "access code",
                "verbose_name_plural": "access codes",
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="audit",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            declare="DECLARE changed jsonb;",
                            func="\n            IF TG_OP = 'INSERT' THEN\n                SELECT jsonb_object_agg(key, jsonb_build_array(NULL, value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(NEW)) WHERE value <> '' AND key NOT IN ('id', 'search_text', 'sha256');\n            ELSE\n                SELECT jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n                WHERE COALESCE(earlier.value, '') <> COALESCE(later.value, '') AND key NOT IN ('id', 'search_text', 'sha256');\n            END IF;\n            INSERT INTO core_auditentry (at, actor_id, action, \"table\", record_id, parent_table, parent_id, changes)\n            SELECT clock_timestamp(), NULLIF(current_setting('vorlauf.actor', true), '')::bigint, lower(TG_OP),\n                TG_TABLE_NAME, (COALESCE(NEW, OLD)).id, 'contracts_customer', (COALESCE(NEW, OLD)).customer_id, changed\n            WHERE changed IS NOT NULL;\n            RETURN NULL;\n        ",
                            hash="647381d4bb04bca84a96a2c36d6b0397437f4360",
                            operation="INSERT OR UPDATE OR DELETE",
                            pgid="pgtrigger_audit_9317a",
                            table="portal_accesscode",
                            when="AFTER",
                        ),
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="CustomerRequest",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("reading", "Meter reading"),
                            ("instalment", "Change of the instalment"),
                            ("move", "Moving out"),
                            ("capacity", "Change of capacity"),
                            ("mode", "Change of the billing mode"),
                            ("extra_bill", "Extra bill"),
                            ("meter_test", "Meter test"),
                            ("bill_query", "Question about a bill"),
                        ],
                        max_length=12,
                        verbose_name="kind",
                    ),
                ),
                ("details", models.JSONField(default=dict)),
                ("text", models.TextField(blank=True, verbose_name="message")),
                ("fee", models.DecimalField(decimal_places=2, max_digits=14, null=True, verbose_name="fee")),
                ("date", models.DateField(verbose_name="received on")),
                (
                    "made_at",
                    models.DateTimeField(
                        db_default=django.db.models.functions.datetime.Now(), verbose_name="created at"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting for an answer"),
                            ("accepted", "Dealt with"),
                            ("declined", "Declined"),
                            ("withdrawn", "Taken back"),
                        ],
                        default="waiting",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("outcome_document", models.JSONField(null=True)),
                ("answer", models.TextField(blank=True, verbose_name="answer")),
                ("decided_date", models.DateField(null=True, verbose_name="answered on")),
                (
                    "attachment",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.document",
                    ),
                ),
                (
                    "bill",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="billing.bill",
                        verbose_name="bill",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="requests",
                        to="contracts.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="requests",
                        to="contracts.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "decided_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="by",
                    ),
                ),
                (
                    "made_by",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="sent by",
                    ),
                ),
                (
                    "reading",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="requests",
                        to="contracts.reading",
                        verbose_name="reading",
                    ),
                ),
            ],
            options={
                "verbose_name": "customer's request",
                "verbose_name_plural": "inbox",
                "ordering": ["-id"],
                "indexes": [
                    models.Index(condition=models.Q(("state", "waiting")), fields=["id"], name="waiting_requests")
                ],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("state", "waiting"), ("decided_date__isnull", False), _connector="XOR"),
                        name="decided_on_a_day",
                    )
                ],
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="audit",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            declare="DECLARE changed jsonb;",
                            func="\n            IF TG_OP = 'INSERT' THEN\n                SELECT jsonb_object_agg(key, jsonb_build_array(NULL, value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(NEW)) WHERE value <> '' AND key NOT IN ('id', 'search_text', 'details', 'text', 'answer', 'outcome_document');\n            ELSE\n                SELECT jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n                WHERE COALESCE(earlier.value, '') <> COALESCE(later.value, '') AND key NOT IN ('id', 'search_text', 'details', 'text', 'answer', 'outcome_document');\n            END IF;\n            INSERT INTO core_auditentry (at, actor_id, action, \"table\", record_id, parent_table, parent_id, changes)\n            SELECT clock_timestamp(), NULLIF(current_setting('vorlauf.actor', true), '')::bigint, lower(TG_OP),\n                TG_TABLE_NAME, (COALESCE(NEW, OLD)).id, '', NULL, changed\n            WHERE changed IS NOT NULL;\n            RETURN NULL;\n        ",
                            hash="138e89f05c40c56c18d3f4a12a0dc8220e2094b1",
                            operation="INSERT OR UPDATE OR DELETE",
                            pgid="pgtrigger_audit_6ad7d",
                            table="portal_customerrequest",
                            when="AFTER",
                        ),
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Hold",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reason", models.CharField(max_length=300, verbose_name="reason")),
                ("start_date", models.DateField(verbose_name="since")),
                (
                    "customer",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="hold",
                        to="contracts.customer",
                        verbose_name="customer",
                    ),
                ),
            ],
            options={
                "verbose_name": "hold on erasing",
                "verbose_name_plural": "holds on erasing",
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="audit",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            declare="DECLARE changed jsonb;",
                            func="\n            IF TG_OP = 'INSERT' THEN\n                SELECT jsonb_object_agg(key, jsonb_build_array(NULL, value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(NEW)) WHERE value <> '' AND key NOT IN ('id', 'search_text');\n            ELSE\n                SELECT jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n                WHERE COALESCE(earlier.value, '') <> COALESCE(later.value, '') AND key NOT IN ('id', 'search_text');\n            END IF;\n            INSERT INTO core_auditentry (at, actor_id, action, \"table\", record_id, parent_table, parent_id, changes)\n            SELECT clock_timestamp(), NULLIF(current_setting('vorlauf.actor', true), '')::bigint, lower(TG_OP),\n                TG_TABLE_NAME, (COALESCE(NEW, OLD)).id, 'contracts_customer', (COALESCE(NEW, OLD)).customer_id, changed\n            WHERE changed IS NOT NULL;\n            RETURN NULL;\n        ",
                            hash="71619ef842424e8afdd032ba44acd7b32f5cbe8e",
                            operation="INSERT OR UPDATE OR DELETE",
                            pgid="pgtrigger_audit_40984",
                            table="portal_hold",
                            when="AFTER",
                        ),
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="MoveInImport",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=200, verbose_name="file name")),
                ("content", models.BinaryField()),
                ("headings", models.CharField(max_length=64)),
                ("answers", models.JSONField(null=True)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("uploaded", "Choose the columns"),
                            ("checking", "The dry run is under way"),
                            ("faulty", "Has problems"),
                            ("ready", "Ready to import"),
                            ("importing", "The import is under way"),
                            ("imported", "Imported"),
                        ],
                        default="uploaded",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("attempt", models.PositiveIntegerField(default=0)),
                ("percent", models.PositiveSmallIntegerField(default=0)),
                ("report", models.JSONField(null=True)),
                (
                    "created_at",
                    models.DateTimeField(
                        db_default=django.db.models.functions.datetime.Now(), verbose_name="created at"
                    ),
                ),
                (
                    "started_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="by",
                    ),
                ),
            ],
            options={
                "verbose_name": "import of customers",
                "verbose_name_plural": "moving in",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="OldBill",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("peak_kw", core.models.fields.ExactField(null=True)),
                ("gross", models.DecimalField(decimal_places=2, max_digits=14, verbose_name="old bill")),
                (
                    "result",
                    models.CharField(
                        choices=[
                            ("untried", "Not calculated yet"),
                            ("waiting", "Being calculated"),
                            ("same", "Same to the cent"),
                            ("different", "Differs"),
                            ("problem", "Cannot be calculated"),
                        ],
                        default="untried",
                        max_length=10,
                        verbose_name="result",
                    ),
                ),
                ("calculated", models.DecimalField(decimal_places=2, max_digits=14, null=True, verbose_name="Vorlauf")),
                (
                    "difference",
                    models.GeneratedField(
                        db_persist=True,
                        expression=django.db.models.expressions.CombinedExpression(
                            models.F("calculated"), "-", models.F("gross")
                        ),
                        output_field=models.DecimalField(decimal_places=2, max_digits=14, null=True),
                    ),
                ),
                ("problem", models.JSONField(null=True)),
                (
                    "use",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="old_bill", to="contracts.earlieruse"
                    ),
                ),
            ],
            options={
                "verbose_name": "trial run",
                "verbose_name_plural": "trial run",
            },
        ),
        migrations.CreateModel(
            name="Purge",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(verbose_name="date")),
                ("files", models.PositiveIntegerField(verbose_name="files of many customers")),
                (
                    "customers",
                    models.ManyToManyField(related_name="+", to="contracts.customer", verbose_name="customers"),
                ),
                (
                    "made_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="by",
                    ),
                ),
            ],
            options={
                "verbose_name": "erasure of personal data",
                "verbose_name_plural": "erasing personal data",
                "ordering": ["-id"],
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="frozen",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="12e82991e4df02ecf007519d5678246917aabd7b",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_frozen_e3e3f",
                            table="portal_purge",
                            when="BEFORE",
                        ),
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="RetentionSettings",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "books_years",
                    models.PositiveSmallIntegerField(
                        default=10,
                        help_text="A customer's account is part of the books, which are kept for at least 10 years (§ 147 AO).",
                        validators=[
                            django.core.validators.MinValueValidator(10),
                            django.core.validators.MaxValueValidator(30),
                        ],
                        verbose_name="former customers and exports, in years",
                    ),
                ),
                (
                    "vouchers_years",
                    models.PositiveSmallIntegerField(
                        default=8,
                        help_text="Vouchers are kept for at least 8 years (§ 147 AO).",
                        validators=[
                            django.core.validators.MinValueValidator(8),
                            django.core.validators.MaxValueValidator(30),
                        ],
                        verbose_name="bank statements and SEPA files, in years",
                    ),
                ),
                (
                    "letters_years",
                    models.PositiveSmallIntegerField(
                        default=6,
                        help_text="Such as those who only got a quote. Business letters are kept for at least 6 years (§ 147 AO).",
                        validators=[
                            django.core.validators.MinValueValidator(6),
                            django.core.validators.MaxValueValidator(30),
                        ],
                        verbose_name="customers without a contract or a booking, in years",
                    ),
                ),
                (
                    "open_tax_year",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="For a tax audit or an appeal. No period ends while the year's tax can still be assessed.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1990),
                            django.core.validators.MaxValueValidator(2200),
                        ],
                        verbose_name="keep everything from this year on",
                    ),
                ),
                (
                    "enquiry_months",
                    models.PositiveSmallIntegerField(
                        default=6,
                        help_text="Also for deleted customers, and for portal accounts that belong to no customer.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(36),
                        ],
                        verbose_name="enquiries that came to nothing, in months",
                    ),
                ),
                (
                    "photo_months",
                    models.PositiveSmallIntegerField(
                        default=12,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(36),
                        ],
                        verbose_name="photos of meters, in months",
                    ),
                ),
                (
                    "mail_days",
                    models.PositiveSmallIntegerField(
                        default=90,
                        validators=[
                            django.core.validators.MinValueValidator(7),
                            django.core.validators.MaxValueValidator(730),
                        ],
                        verbose_name="mails in the outbox, in days",
                    ),
                ),
                (
                    "upload_days",
                    models.PositiveSmallIntegerField(
                        default=30,
                        validators=[
                            django.core.validators.MinValueValidator(7),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="files uploaded for moving in, in days",
                    ),
                ),
            ],
            options={
                "verbose_name": "retention periods",
                "verbose_name_plural": "retention periods",
                "constraints": [
                    models.CheckConstraint(condition=models.Q(("id", 1)), name="only_one_row_of_retention_settings"),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("books_years__gte", 10), ("letters_years__gte", 6), ("vouchers_years__gte", 8)
                        ),
                        name="no_period_below_the_law",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("books_years__gte", models.F("vouchers_years")),
                            ("books_years__gte", models.F("letters_years")),
                        ),
                        name="nothing_outlasts_the_books",
                        violation_error_message="No period can be longer than that for former customers.",
                    ),
                ],
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="audit",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            declare="DECLARE changed jsonb;",
                            func="\n            IF TG_OP = 'INSERT' THEN\n                SELECT jsonb_object_agg(key, jsonb_build_array(NULL, value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(NEW)) WHERE value <> '' AND key NOT IN ('id', 'search_text');\n            ELSE\n                SELECT jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n                WHERE COALESCE(earlier.value, '') <> COALESCE(later.value, '') AND key NOT IN ('id', 'search_text');\n            END IF;\n            INSERT INTO core_auditentry (at, actor_id, action, \"table\", record_id, parent_table, parent_id, changes)\n            SELECT clock_timestamp(), NULLIF(current_setting('vorlauf.actor', true), '')::bigint, lower(TG_OP),\n                TG_TABLE_NAME, (COALESCE(NEW, OLD)).id, '', NULL, changed\n            WHERE changed IS NOT NULL;\n            RETURN NULL;\n        ",
                            hash="4c2b829204f3e77bc412a502028529658e15c306",
                            operation="INSERT OR UPDATE OR DELETE",
                            pgid="pgtrigger_audit_797fd",
                            table="portal_retentionsettings",
                            when="AFTER",
                        ),
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="SelfServiceSettings",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "instalment_cut_percent",
                    models.PositiveSmallIntegerField(
                        default=10,
                        help_text="Counted from the calculated instalment. A wish beyond the limits goes to the inbox.",
                        validators=[django.core.validators.MaxValueValidator(100)],
                        verbose_name="customers may lower their instalment by, in %",
                    ),
                ),
                (
                    "instalment_raise_percent",
                    models.PositiveSmallIntegerField(
                        default=100,
                        validators=[django.core.validators.MaxValueValidator(1000)],
                        verbose_name="customers may raise their instalment by, in %",
                    ),
                ),
            ],
            options={
                "verbose_name": "customer portal",
                "verbose_name_plural": "customer portal",
                "constraints": [
                    models.CheckConstraint(condition=models.Q(("id", 1)), name="only_one_row_of_self_service_settings")
                ],
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="audit",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            declare="DECLARE changed jsonb;",
                            func="\n            IF TG_OP = 'INSERT' THEN\n                SELECT jsonb_object_agg(key, jsonb_build_array(NULL, value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(NEW)) WHERE value <> '' AND key NOT IN ('id', 'search_text');\n            ELSE\n                SELECT jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n                WHERE COALESCE(earlier.value, '') <> COALESCE(later.value, '') AND key NOT IN ('id', 'search_text');\n            END IF;\n            INSERT INTO core_auditentry (at, actor_id, action, \"table\", record_id, parent_table, parent_id, changes)\n            SELECT clock_timestamp(), NULLIF(current_setting('vorlauf.actor', true), '')::bigint, lower(TG_OP),\n                TG_TABLE_NAME, (COALESCE(NEW, OLD)).id, '', NULL, changed\n            WHERE changed IS NOT NULL;\n            RETURN NULL;\n        ",
                            hash="249c62bdd554904d2743219d558fd763e74e22b2",
                            operation="INSERT OR UPDATE OR DELETE",
                            pgid="pgtrigger_audit_1daf2",
                            table="portal_selfservicesettings",
                            when="AFTER",
                        ),
                    )
                ],
            },
        ),
    ]
