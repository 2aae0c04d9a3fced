from decimal import Decimal

import django.contrib.postgres.constraints
import django.contrib.postgres.fields
import django.contrib.postgres.fields.ranges
import django.contrib.postgres.indexes
import django.core.validators
import django.db.models.deletion
import django.db.models.expressions
import django.db.models.functions.datetime
import django.utils.timezone
import pgtrigger.compiler
from django.conf import settings
from django.db import migrations, models

import core.models.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("contracts", "0001_initial"),
        ("core", "0001_initial"),
        ("core", "__first__"),
        ("tariffs", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Account",
            fields=[],
            options={
                "verbose_name": "customer account",
                "verbose_name_plural": "customer accounts",
                "proxy": True,
            },
            bases=("contracts.customer",),
        ),
        migrations.CreateModel(
            name="AverageUse",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("year", models.PositiveSmallIntegerField()),
                (
                    "category",
                    models.CharField(
                        choices=[
                            ("house", "One- or two-family house"),
                            ("flat", "Flat"),
                            ("block", "Block of flats"),
                            ("commercial", "Commercial or public building"),
                        ],
                        max_length=10,
                    ),
                ),
                ("kwh", core.models.fields.ExactField()),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="tariffs.network"
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("network", "year", "category"), name="one_average_a_year")
                ],
            },
        ),
        migrations.CreateModel(
            name="BillingRun",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("start_date", models.DateField(verbose_name="first day")),
                ("end_date", models.DateField(verbose_name="last day")),
                (
                    "rhythm",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        choices=[(12, "yearly"), (3, "quarterly"), (1, "monthly")],
                        null=True,
                        verbose_name="only contracts that are billed",
                    ),
                ),
                (
                    "may_estimate",
                    models.BooleanField(
                        default=False,
                        help_text="Allowed only where the meter could not be read (§ 20 AVBFernwärmeV). The bill says so.",
                        verbose_name="estimate missing readings",
                    ),
                ),
                (
                    "issues_itself",
                    models.BooleanField(default=False, editable=False, verbose_name="issued without a release"),
                ),
                ("dispatch_date", models.DateField(editable=False, null=True, verbose_name="day of dispatch")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("previewing", "Preview is being calculated"),
                            ("previewed", "Preview is ready"),
                            ("issuing", "Bills are being issued"),
                            ("issued", "Issued"),
                            ("discarded", "Discarded"),
                        ],
                        default="previewing",
                        editable=False,
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("preview", models.PositiveIntegerField(default=1, editable=False)),
                ("created_at", models.DateTimeField(auto_now_add=True, verbose_name="created at")),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="runs",
                        to="tariffs.network",
                        verbose_name="network",
                    ),
                ),
                (
                    "released_by",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="released by",
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.tariff",
                        verbose_name="only this tariff",
                    ),
                ),
            ],
            options={
                "verbose_name": "billing run",
                "verbose_name_plural": "billing runs",
                "ordering": ["-id"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("end_date__gte", models.F("start_date"))),
                        name="run_ends_after_it_starts",
                        violation_error_message="The last day is before the first.",
                    )
                ],
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="audit",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            declare="DECLARE changed jsonb;",
                            func="\n            IF TG_OP = 'INSERT' THEN\n                SELECT jsonb_object_agg(key, jsonb_build_array(NULL, value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(NEW)) WHERE value <> '' AND key NOT IN ('id', 'search_text', 'preview');\n            ELSE\n                SELECT jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n                WHERE COALESCE(earlier.value, '') <> COALESCE(later.value, '') AND key NOT IN ('id', 'search_text', 'preview');\n            END IF;\n            INSERT INTO core_auditentry (at, actor_id, action, \"table\", record_id, parent_table, parent_id, changes)\n            SELECT clock_timestamp(), NULLIF(current_setting('vorlauf.actor', true), '')::bigint, lower(TG_OP),\n                TG_TABLE_NAME, (COALESCE(NEW, OLD)).id, '', NULL, changed\n            WHERE changed IS NOT NULL;\n            RETURN NULL;\n        ",
                            hash="d32799dd466c70a899510b1b55fffa5ab96ef559",
                            operation="INSERT OR UPDATE OR DELETE",
                            pgid="pgtrigger_audit_27878",
                            table="billing_billingrun",
                            when="AFTER",
                        ),
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Bill",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.CharField(max_length=20, unique=True, verbose_name="bill number")),
                ("year", models.PositiveSmallIntegerField()),
                ("serial", models.PositiveIntegerField()),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("consumption", "Heat bill"),
                            ("fees", "Bill for fees"),
                            ("connection", "Bill for a house connection"),
                            ("free_text", "Other bill"),
                            ("cancellation", "Cancellation"),
                        ],
                        max_length=12,
                        verbose_name="kind",
                    ),
                ),
                ("issue_date", models.DateField(verbose_name="date of the bill")),
                ("due_date", models.DateField(verbose_name="due on")),
                ("start_date", models.DateField(verbose_name="first day of supply")),
                ("end_date", models.DateField(verbose_name="last day of supply")),
                ("kwh", core.models.fields.ExactField(verbose_name="heat in kWh")),
                ("net", models.DecimalField(decimal_places=2, max_digits=14, verbose_name="net")),
                ("vat", models.DecimalField(decimal_places=2, max_digits=14, verbose_name="VAT")),
                ("gross", models.DecimalField(decimal_places=2, max_digits=14, verbose_name="gross")),
                ("deducted", models.DecimalField(decimal_places=2, max_digits=14, verbose_name="instalments deducted")),
                ("amount_due", models.DecimalField(decimal_places=2, max_digits=14, verbose_name="amount due")),
                ("statement_document", models.JSONField()),
                ("inputs_document", models.JSONField()),
                ("sender_document", models.JSONField()),
                ("calculation_version", models.PositiveSmallIntegerField()),
                ("recipient_sha256", models.CharField(max_length=64)),
                ("sha256", models.CharField(max_length=64)),
                (
                    "issued_at",
                    models.DateTimeField(
                        db_default=django.db.models.functions.datetime.Now(), verbose_name="issued at"
                    ),
                ),
                (
                    "cancels",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cancellation",
                        to="billing.bill",
                        verbose_name="cancels",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bills",
                        to="contracts.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "corrects",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="corrections",
                        to="billing.bill",
                        verbose_name="corrects",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bills",
                        to="contracts.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "issued_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="issued by",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bills",
                        to="billing.billingrun",
                        verbose_name="billing run",
                    ),
                ),
            ],
            options={
                "verbose_name": "bill",
                "verbose_name_plural": "bills",
                "ordering": ["-id"],
                "indexes": [models.Index(fields=["end_date"], include=("net", "kwh"), name="sales")],
                "constraints": [
                    models.UniqueConstraint(fields=("year", "serial"), name="one_bill_per_serial"),
                    models.CheckConstraint(
                        condition=models.Q(
                            (
                                "amount_due",
                                django.db.models.expressions.CombinedExpression(
                                    models.F("gross"), "-", models.F("deducted")
                                ),
                            ),
                            (
                                "gross",
                                django.db.models.expressions.CombinedExpression(models.F("net"), "+", models.F("vat")),
                            ),
                        ),
                        name="bill_adds_up",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("kind", "cancellation"), ("cancels", None), _connector="XOR"),
                        name="a_cancellation_names_its_bill",
                    ),
                ],
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="frozen",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="0b0b8b0b3aee573e798df347039fd32caa40df05",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_frozen_5b3f2",
                            table="billing_bill",
                            when="BEFORE",
                        ),
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="BilledPeriod",
            fields=[
                (
                    "bill",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="claim",
                        serialize=False,
                        to="billing.bill",
                    ),
                ),
                ("start_date", models.DateField()),
                ("end_date", models.DateField()),
                ("has_computed_state", models.BooleanField()),
                ("checked_revision", models.PositiveIntegerField()),
                ("checked_at", models.DateTimeField()),
                ("outdated", models.JSONField(null=True)),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="billed_periods",
                        to="contracts.contract",
                    ),
                ),
                (
                    "supply_point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="billed_periods",
                        to="contracts.supplypoint",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(
                        condition=models.Q(("outdated__isnull", False)), fields=["bill"], name="outdated_bills"
                    )
                ],
                "constraints": [
                    django.contrib.postgres.constraints.ExclusionConstraint(
                        expressions=[
                            (
                                models.Func(
                                    "supply_point",
                                    "supply_point",
                                    models.Value("[]"),
                                    function="int8range",
                                    output_field=django.contrib.postgres.fields.ranges.BigIntegerRangeField(),
                                ),
                                "&&",
                            ),
                            (
                                models.Func(
                                    "start_date",
                                    "end_date",
                                    models.Value("[]"),
                                    function="daterange",
                                    output_field=django.contrib.postgres.fields.ranges.DateRangeField(),
                                ),
                                "&&",
                            ),
                        ],
                        name="days_are_billed_once",
                    )
                ],
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="as_issued",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition='WHEN (OLD."bill_id" IS DISTINCT FROM (NEW."bill_id") OR OLD."contract_id" IS DISTINCT FROM (NEW."contract_id") OR OLD."supply_point_id" IS DISTINCT FROM (NEW."supply_point_id") OR OLD."start_date" IS DISTINCT FROM (NEW."start_date") OR OLD."end_date" IS DISTINCT FROM (NEW."end_date"))',
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="238d45da47ab67d84c5c275e79e261b03c8577f7",
                            operation="UPDATE",
                            pgid="pgtrigger_as_issued_7bd33",
                            table="billing_billedperiod",
                            when="BEFORE",
                        ),
                    ),
                    pgtrigger.compiler.Trigger(
                        name="kept_until_cancelled",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n                    IF NOT EXISTS (SELECT FROM billing_bill WHERE cancels_id = OLD.bill_id) THEN\n                        RAISE EXCEPTION 'Only a cancellation releases the days of a bill';\n                    END IF;\n                    RETURN OLD;\n                ",
                            hash="6a333dceafab97d821a542ca6cb6d13582bf5fd3",
                            operation="DELETE",
                            pgid="pgtrigger_kept_until_cancelled_3a4fd",
                            table="billing_billedperiod",
                            when="BEFORE",
                        ),
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="BillingSettings",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "instalment_day",
                    models.PositiveSmallIntegerField(
                        default=15,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(31),
                        ],
                        verbose_name="day of the month on which instalments are due",
                    ),
                ),
                (
                    "prepares_runs",
                    models.BooleanField(
                        default=True,
                        help_text="A preview then waits for an operator's release.",
                        verbose_name="prepare billing runs when they are due",
                    ),
                ),
                (
                    "run_delay_days",
                    models.PositiveSmallIntegerField(
                        default=10,
                        validators=[django.core.validators.MaxValueValidator(120)],
                        verbose_name="days to wait for readings after a period has ended",
                    ),
                ),
                ("issues_runs", models.BooleanField(default=False, verbose_name="issue those runs without a release")),
                (
                    "write_off_limit",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("5.00"),
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="largest rest that may be written off, in €",
                    ),
                ),
                (
                    "goodwill_limit",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("50.00"),
                        help_text="Gross, for one customer within twelve months. Management approves whatever goes beyond it.",
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="goodwill without approval, in €",
                    ),
                ),
                (
                    "advice_contacts",
                    models.TextField(
                        blank=True,
                        help_text="Consumer bodies or energy agencies with their web addresses, printed on every heat bill.",
                        verbose_name="advice on saving energy",
                    ),
                ),
                (
                    "complaint_contacts",
                    models.TextField(
                        blank=True,
                        help_text="Where to complain, and whether the utility takes part in dispute resolution.",
                        verbose_name="complaints and disputes",
                    ),
                ),
            ],
            options={
                "verbose_name": "billing settings",
                "verbose_name_plural": "billing settings",
                "constraints": [
                    models.CheckConstraint(condition=models.Q(("id", 1)), name="only_one_row_of_billing_settings")
                ],
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="audit",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            declare="DECLARE changed jsonb;",
                            func="\n            IF TG_OP = 'INSERT' THEN\n                SELECT jsonb_object_agg(key, jsonb_build_array(NULL, value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(NEW)) WHERE value <> '' AND key NOT IN ('id', 'search_text');\n            ELSE\n                SELECT jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n                WHERE COALESCE(earlier.value, '') <> COALESCE(later.value, '') AND key NOT IN ('id', 'search_text');\n            END IF;\n            INSERT INTO core_auditentry (at, actor_id, action, \"table\", record_id, parent_table, parent_id, changes)\n            SELECT clock_timestamp(), NULLIF(current_setting('vorlauf.actor', true), '')::bigint, lower(TG_OP),\n                TG_TABLE_NAME, (COALESCE(NEW, OLD)).id, '', NULL, changed\n            WHERE changed IS NOT NULL;\n            RETURN NULL;\n        ",
                            hash="1a68b12392b6b2a5cb7ba96a5a39880bd4d79d9c",
                            operation="INSERT OR UPDATE OR DELETE",
                            pgid="pgtrigger_audit_6e7a0",
                            table="billing_billingsettings",
                            when="AFTER",
                        ),
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="BillRecipient",
            fields=[
                (
                    "bill",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="personal",
                        serialize=False,
                        to="billing.bill",
                    ),
                ),
                ("document", models.JSONField(null=True)),
            ],
            options={
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="frozen",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="5faeeeafef507b4eadf5825bab0e9b0cd5d10d20",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_frozen_ff4e8",
                            table="billing_billrecipient",
                            when="BEFORE",
                        ),
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Charge",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("fee", "Fee"), ("free_text", "Other service"), ("goodwill", "Goodwill credit")],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("date", models.DateField(verbose_name="date of the service")),
                ("lines_document", models.JSONField(verbose_name="lines")),
                ("gross", models.DecimalField(decimal_places=2, max_digits=14, verbose_name="gross")),
                ("entered_date", models.DateField(default=django.utils.timezone.localdate, verbose_name="entered on")),
                ("reason", models.CharField(blank=True, max_length=300, verbose_name="reason")),
                ("withdrawal", models.CharField(blank=True, max_length=300, verbose_name="withdrawn because")),
                (
                    "bill",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="charges",
                        to="billing.bill",
                        verbose_name="bill",
                    ),
                ),
                (
                    "concerns",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contracts.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="charges",
                        to="contracts.contract",
                        verbose_name="with the heat bill of contract",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="charges",
                        to="contracts.customer",
                        verbose_name="customer",
                    ),
                ),
            ],
            options={
                "verbose_name": "charge",
                "verbose_name_plural": "fees and other charges",
                "ordering": ["-id"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("withdrawal", ""), models.Q(("bill", None), ("contract", None)), _connector="OR"
                        ),
                        name="no_bill_takes_a_withdrawn_charge",
                    )
                ],
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="audit",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            declare="DECLARE changed jsonb;",
                            func="\n            IF TG_OP = 'INSERT' THEN\n                SELECT jsonb_object_agg(key, jsonb_build_array(NULL, value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(NEW)) WHERE value <> '' AND key NOT IN ('id', 'search_text');\n            ELSE\n                SELECT jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n                WHERE COALESCE(earlier.value, '') <> COALESCE(later.value, '') AND key NOT IN ('id', 'search_text');\n            END IF;\n            INSERT INTO core_auditentry (at, actor_id, action, \"table\", record_id, parent_table, parent_id, changes)\n            SELECT clock_timestamp(), NULLIF(current_setting('vorlauf.actor', true), '')::bigint, lower(TG_OP),\n                TG_TABLE_NAME, (COALESCE(NEW, OLD)).id, 'contracts_customer', (COALESCE(NEW, OLD)).customer_id, changed\n            WHERE changed IS NOT NULL;\n            RETURN NULL;\n        ",
                            hash="7aa8c84bfe01838c1b7b66e2a49c56c42de602a0",
                            operation="INSERT OR UPDATE OR DELETE",
                            pgid="pgtrigger_audit_904ed",
                            table="billing_charge",
                            when="AFTER",
                        ),
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Entry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("bill", "Bill"),
                            ("cancellation", "Cancellation"),
                            ("instalment", "Instalment"),
                            ("replacement", "Instalment replaced by the bill"),
                            ("payment", "Payment"),
                            ("refund", "Refund"),
                            ("costs", "Costs of late payment"),
                            ("interest", "Default interest"),
                            ("write_off", "Written off"),
                            ("subsidy", "Subsidy passed on"),
                            ("opening", "Opening balance"),
                            ("reversal", "Reversal"),
                        ],
                        max_length=12,
                        verbose_name="kind",
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("due_date", models.DateField(verbose_name="due on")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=14, verbose_name="amount")),
                ("open_amount", models.DecimalField(decimal_places=2, default=0, max_digits=14, verbose_name="open")),
                ("text", models.CharField(blank=True, max_length=300, verbose_name="text")),
                ("supply_date", models.DateField(null=True)),
                ("vat_percent", core.models.fields.ExactField(null=True)),
                ("edition", models.PositiveSmallIntegerField(db_default=0, default=0)),
                (
                    "booked_at",
                    models.DateTimeField(
                        db_default=django.db.models.functions.datetime.Now(), verbose_name="booked at"
                    ),
                ),
                (
                    "bill",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="entries",
                        to="billing.bill",
                        verbose_name="bill",
                    ),
                ),
                (
                    "booked_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="booked by",
                    ),
                ),
                (
                    "concerns",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="consequences",
                        to="billing.entry",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="entries",
                        to="contracts.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="entries",
                        to="contracts.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "reverses",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reversal",
                        to="billing.entry",
                    ),
                ),
            ],
            options={
                "verbose_name": "account entry",
                "verbose_name_plural": "account entries",
                "ordering": ["-id"],
                "indexes": [
                    models.Index(
                        condition=models.Q(("open_amount", 0), _negated=True), fields=["customer"], name="open_items"
                    ),
                    models.Index(
                        condition=models.Q(("open_amount", 0), _negated=True),
                        fields=["due_date", "id"],
                        include=("open_amount",),
                        name="open_items_by_age",
                    ),
                    models.Index(condition=models.Q(("open_amount__lt", 0)), fields=["customer"], name="credit_items"),
                    django.contrib.postgres.indexes.BrinIndex(
                        autosummarize=True, fields=["date"], name="entries_by_date"
                    ),
                ],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("open_amount__range", (0, models.F("amount"))),
                            ("open_amount__range", (models.F("amount"), 0)),
                            _connector="OR",
                        ),
                        name="no_more_allocated_than_booked",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("kind", "instalment"), _negated=True),
                            models.Q(
                                ("amount__gt", 0),
                                ("contract__isnull", False),
                                ("supply_date__isnull", False),
                                ("vat_percent__isnull", False),
                            ),
                            _connector="OR",
                        ),
                        name="an_instalment_has_its_day_and_rate",
                    ),
                    models.UniqueConstraint(
                        condition=models.Q(("kind", "instalment")),
                        fields=("contract", "supply_date", "edition"),
                        name="one_instalment_a_day",
                    ),
                    models.UniqueConstraint(
                        condition=models.Q(("kind__in", ["bill", "cancellation"])),
                        fields=("bill",),
                        name="a_bill_is_booked_once",
                    ),
                ],
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="starts_open",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (NEW.open_amount IS DISTINCT FROM NEW.amount)",
                            func="NEW.open_amount = NEW.amount; RETURN NEW;",
                            hash="4932c42f3cc76ad5de162b10ec4fd9a133db452d",
                            operation="INSERT",
                            pgid="pgtrigger_starts_open_d119c",
                            table="billing_entry",
                            when="BEFORE",
                        ),
                    ),
                    pgtrigger.compiler.Trigger(
                        name="frozen",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (pg_trigger_depth() = 0)",
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="75ce38198442ae5687fe9e2f68bc8e08d60669ab",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_frozen_f2a89",
                            table="billing_entry",
                            when="BEFORE",
                        ),
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Allocation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=14, verbose_name="amount")),
                ("date", models.DateField(verbose_name="date")),
                (
                    "credit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="spent", to="billing.entry"
                    ),
                ),
                (
                    "debit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="received", to="billing.entry"
                    ),
                ),
            ],
            options={
                "indexes": [
                    django.contrib.postgres.indexes.BrinIndex(
                        autosummarize=True, fields=["date"], name="allocations_by_date"
                    )
                ],
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="frozen",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="594aca937529dc62e80937a93195c9a9a8744d03",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_frozen_4723e",
                            table="billing_allocation",
                            when="BEFORE",
                        ),
                    ),
                    pgtrigger.compiler.Trigger(
                        name="settles",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n                    IF EXISTS (\n                        SELECT FROM added WHERE (\n                            SELECT debit.amount > 0 AND credit.amount < 0 AND debit.customer_id = credit.customer_id\n                            FROM billing_entry debit, billing_entry credit\n                            WHERE debit.id = added.debit_id AND credit.id = added.credit_id\n                        ) IS NOT TRUE\n                    ) THEN\n                        RAISE EXCEPTION 'An allocation joins a debit and a credit of one customer';\n                    END IF;\n                    EXECUTE 'UPDATE billing_entry SET open_amount = open_amount - settled.amount\n                        FROM (\n                            SELECT id, sum(amount) AS amount FROM (\n                                SELECT debit_id AS id, amount FROM added UNION ALL SELECT credit_id, -amount FROM added\n                            ) AS sides GROUP BY id\n                        ) AS settled\n                        WHERE billing_entry.id = settled.id';\n                    RETURN NULL;\n                ",
                            hash="51e68554be99048e15b1e4277e2a7778dca731a5",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_settles_21979",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="billing_allocation",
                            when="AFTER",
                        ),
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Goodwill",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("submitted", "Submitted"),
                            ("returned", "Sent back"),
                            ("approved", "Approved"),
                        ],
                        default="draft",
                        editable=False,
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                (
                    "contributors",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), blank=True, default=list, editable=False, size=None
                    ),
                ),
                ("submitted_at", models.DateTimeField(editable=False, null=True, verbose_name="submitted at")),
                ("decided_at", models.DateTimeField(editable=False, null=True, verbose_name="decided at")),
                ("return_reason", models.TextField(blank=True, editable=False, verbose_name="reason for sending back")),
                (
                    "decided_on_paper",
                    models.BooleanField(default=False, editable=False, verbose_name="decided by the board on paper"),
                ),
                ("resolution", models.CharField(blank=True, editable=False, max_length=200, verbose_name="resolution")),
                ("resolution_date", models.DateField(editable=False, null=True, verbose_name="date of the resolution")),
                ("label", models.CharField(max_length=200, verbose_name="text on the bill")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=14, verbose_name="gross amount in €")),
                (
                    "vat_class",
                    models.CharField(
                        choices=[
                            ("heat", "Heat supply"),
                            ("standard", "Standard rate"),
                            ("reduced", "Reduced rate"),
                            ("none", "No VAT"),
                        ],
                        default="heat",
                        help_text="That of the supply whose price the credit lowers.",
                        max_length=10,
                        verbose_name="VAT class",
                    ),
                ),
                (
                    "date",
                    models.DateField(help_text="The VAT rate of this day applies.", verbose_name="date of the service"),
                ),
                (
                    "reason",
                    models.CharField(help_text="It is not printed on the bill.", max_length=300, verbose_name="reason"),
                ),
                (
                    "on_its_own",
                    models.BooleanField(
                        default=False,
                        help_text="Otherwise the contract's next heat bill takes it.",
                        verbose_name="on a bill of its own",
                    ),
                ),
                (
                    "charge",
                    models.OneToOneField(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="approval",
                        to="billing.charge",
                        verbose_name="charge",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contracts.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contracts.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "decided_by",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="decided by",
                    ),
                ),
                (
                    "resolution_document",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.document",
                        verbose_name="resolution as a file",
                    ),
                ),
                (
                    "submitted_by",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="submitted by",
                    ),
                ),
            ],
            options={
                "verbose_name": "goodwill request",
                "verbose_name_plural": "goodwill requests",
                "ordering": ["-id"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("state", "approved"), _negated=True),
                            models.Q(
                                ("decided_by__isnull", False),
                                ("decided_on_paper", True),
                                ("resolution_document__isnull", False),
                            ),
                            models.Q(
                                ("decided_by__isnull", False),
                                models.Q(
                                    (
                                        "contributors__contains",
                                        models.Func(models.F("decided_by"), template="ARRAY[%(expressions)s]"),
                                    ),
                                    _negated=True,
                                ),
                            ),
                            _connector="OR",
                        ),
                        name="billing_goodwill_four_eyes",
                    )
                ],
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="audit",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            declare="DECLARE changed jsonb;",
                            func="\n            IF TG_OP = 'INSERT' THEN\n                SELECT jsonb_object_agg(key, jsonb_build_array(NULL, value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(NEW)) WHERE value <> '' AND key NOT IN ('id', 'search_text');\n            ELSE\n                SELECT jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n                WHERE COALESCE(earlier.value, '') <> COALESCE(later.value, '') AND key NOT IN ('id', 'search_text');\n            END IF;\n            INSERT INTO core_auditentry (at, actor_id, action, \"table\", record_id, parent_table, parent_id, changes)\n            SELECT clock_timestamp(), NULLIF(current_setting('vorlauf.actor', true), '')::bigint, lower(TG_OP),\n                TG_TABLE_NAME, (COALESCE(NEW, OLD)).id, 'contracts_customer', (COALESCE(NEW, OLD)).customer_id, changed\n            WHERE changed IS NOT NULL;\n            RETURN NULL;\n        ",
                            hash="bc58736c1505c866db521eca0f4b536b4dc41cf3",
                            operation="INSERT OR UPDATE OR DELETE",
                            pgid="pgtrigger_audit_e2a5e",
                            table="billing_goodwill",
                            when="AFTER",
                        ),
                    ),
                    pgtrigger.compiler.Trigger(
                        name="frozen",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (OLD.\"state\" = 'approved')",
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="a768020f5986baa354133943435fd2731fee3fbe",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_frozen_fc0a5",
                            table="billing_goodwill",
                            when="BEFORE",
                        ),
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="InstalmentPlan",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("valid_from", models.DateField(verbose_name="valid from")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=14, verbose_name="instalment")),
                ("document", models.JSONField()),
                (
                    "made_at",
                    models.DateTimeField(
                        db_default=django.db.models.functions.datetime.Now(), verbose_name="created at"
                    ),
                ),
                (
                    "bill",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="plan",
                        to="billing.bill",
                        verbose_name="bill",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="plans",
                        to="contracts.contract",
                        verbose_name="contract",
                    ),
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
                (
                    "version",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.sheetversion",
                    ),
                ),
            ],
            options={
                "verbose_name": "instalment plan",
                "verbose_name_plural": "instalment plans",
                "ordering": ["-id"],
                "indexes": [
                    models.Index(condition=models.Q(("amount", 0)), fields=["contract"], name="plans_of_nothing")
                ],
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="frozen",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="c4308e4dd3c1f2117d1b32b4f806eee6dbe0750d",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_frozen_a335b",
                            table="billing_instalmentplan",
                            when="BEFORE",
                        ),
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Letter",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("bill", "Bill"),
                            ("price_notice", "Price notice"),
                            ("instalment_notice", "Instalment notice"),
                            ("consumption_information", "Consumption information"),
                            ("debit_notice", "Notice of a direct debit"),
                            ("reminder", "Reminder"),
                            ("quote", "Quote"),
                            ("other", "Other letter"),
                        ],
                        max_length=30,
                        verbose_name="kind",
                    ),
                ),
                ("title_document", models.JSONField()),
                ("date", models.DateField(verbose_name="date")),
                ("due_date", models.DateField(null=True, verbose_name="due on")),
                ("content", models.JSONField(null=True)),
                ("only_by_post", models.BooleanField(default=False)),
                ("in_bulk", models.BooleanField(default=False)),
                (
                    "stage",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("to_print", "To Print"),
                            ("printed", "Printed"),
                            ("posted", "Posted"),
                            ("mailed", "Mailed"),
                        ],
                        default="queued",
                        max_length=10,
                    ),
                ),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                (
                    "next_attempt_at",
                    models.DateTimeField(db_default=django.db.models.functions.datetime.Now(), null=True),
                ),
                ("error", models.JSONField(null=True)),
                (
                    "bill",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="letter",
                        to="billing.bill",
                        verbose_name="bill",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="letters",
                        to="contracts.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="letters",
                        to="contracts.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "document",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.document",
                    ),
                ),
                (
                    "mail",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.outgoingmail",
                    ),
                ),
            ],
            options={
                "verbose_name": "letter",
                "verbose_name_plural": "letters",
                "ordering": ["-id"],
                "indexes": [
                    models.Index(fields=["date", "id"], name="letters_by_date"),
                    models.Index(
                        condition=models.Q(("stage", "queued")), fields=["in_bulk", "id"], name="letters_to_render"
                    ),
                    models.Index(condition=models.Q(("stage", "to_print")), fields=["id"], name="letters_to_print"),
                    models.Index(condition=models.Q(("stage", "mailed")), fields=["mail"], name="mailed_letters"),
                ],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("stage", "queued"), ("document__isnull", False), _connector="OR"),
                        name="rendered_before_it_is_delivered",
                    )
                ],
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="as_queued",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition='WHEN (OLD."customer_id" IS DISTINCT FROM (NEW."customer_id") OR OLD."contract_id" IS DISTINCT FROM (NEW."contract_id") OR OLD."kind" IS DISTINCT FROM (NEW."kind") OR OLD."title_document" IS DISTINCT FROM (NEW."title_document") OR OLD."date" IS DISTINCT FROM (NEW."date") OR OLD."due_date" IS DISTINCT FROM (NEW."due_date") OR OLD."bill_id" IS DISTINCT FROM (NEW."bill_id") OR OLD."content" IS DISTINCT FROM (NEW."content"))',
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="d1fed3ea14e7e73ab676169ccf70dcf7dc5af020",
                            operation="UPDATE",
                            pgid="pgtrigger_as_queued_e4b51",
                            table="billing_letter",
                            when="BEFORE",
                        ),
                    ),
                    pgtrigger.compiler.Trigger(
                        name="rendered_once",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition='WHEN (OLD."document_id" IS DISTINCT FROM (NEW."document_id") AND OLD."document_id" IS NOT NULL)',
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="1cec1370eabb147d7549ae71fccf2a3d0ed1aa61",
                            operation="UPDATE",
                            pgid="pgtrigger_rendered_once_9bb02",
                            table="billing_letter",
                            when="BEFORE",
                        ),
                    ),
                    pgtrigger.compiler.Trigger(
                        name="kept",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                            hash="c3607538c0e294de6e241e73f052ada870da44a2",
                            operation="DELETE",
                            pgid="pgtrigger_kept_b3af1",
                            table="billing_letter",
                            when="BEFORE",
                        ),
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="MonthlyNotice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("month", models.DateField(verbose_name="month")),
                ("problem", models.JSONField(null=True)),
                (
                    "contract",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="contracts.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "letter",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="billing.letter",
                        verbose_name="letter",
                    ),
                ),
            ],
            options={
                "verbose_name": "monthly consumption information",
                "verbose_name_plural": "monthly consumption information",
                "ordering": ["-id"],
                "indexes": [
                    models.Index(condition=models.Q(("letter", None)), fields=["month"], name="waiting_notices")
                ],
                "constraints": [models.UniqueConstraint(fields=("contract", "month"), name="one_notice_a_month")],
            },
        ),
        migrations.CreateModel(
            name="NoticeRun",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("started_at", models.DateTimeField(auto_now_add=True)),
                ("finished_at", models.DateTimeField(null=True)),
                ("letters", models.ManyToManyField(related_name="+", to="billing.letter")),
                (
                    "started_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "version",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="notice_run",
                        to="tariffs.sheetversion",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="NumberSeries",
            fields=[
                ("year", models.PositiveSmallIntegerField(primary_key=True, serialize=False)),
                ("first", models.PositiveIntegerField(db_default=1)),
                ("last", models.PositiveIntegerField()),
            ],
        ),
        migrations.CreateModel(
            name="OpenItem",
            fields=[],
            options={
                "verbose_name": "open item",
                "verbose_name_plural": "open items",
                "proxy": True,
            },
            bases=("billing.entry",),
        ),
        migrations.CreateModel(
            name="PlanRun",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("done_to", models.BigIntegerField(default=0)),
                ("last", models.BigIntegerField()),
                ("made", models.PositiveIntegerField(default=0)),
                (
                    "left_out",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), default=list, size=None
                    ),
                ),
                ("finished_at", models.DateTimeField(null=True)),
                (
                    "started_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.sheetversion",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="PreNotification",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("first_date", models.DateField()),
                ("made_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                (
                    "entry",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="pre_notifications",
                        to="billing.entry",
                    ),
                ),
                (
                    "letter",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="billing.letter",
                    ),
                ),
                (
                    "mandate",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="pre_notifications",
                        to="contracts.mandate",
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="pre_notifications",
                        to="billing.instalmentplan",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("entry", None), ("plan", None), _connector="XOR"),
                        name="of_a_debt_or_a_plan",
                    )
                ],
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="frozen",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="4fadc9399c9ca82294c3b9c6554c47130736277a",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_frozen_85c30",
                            table="billing_prenotification",
                            when="BEFORE",
                        ),
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="PrintFile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "made_at",
                    models.DateTimeField(
                        db_default=django.db.models.functions.datetime.Now(), verbose_name="created at"
                    ),
                ),
                ("posted_date", models.DateField(null=True, verbose_name="posted on")),
            ],
            options={
                "verbose_name": "print file",
                "verbose_name_plural": "print files",
                "ordering": ["-id"],
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="audit",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            declare="DECLARE changed jsonb;",
                            func="\n            IF TG_OP = 'INSERT' THEN\n                SELECT jsonb_object_agg(key, jsonb_build_array(NULL, value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(NEW)) WHERE value <> '' AND key NOT IN ('id', 'search_text');\n            ELSE\n                SELECT jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n                WHERE COALESCE(earlier.value, '') <> COALESCE(later.value, '') AND key NOT IN ('id', 'search_text');\n            END IF;\n            INSERT INTO core_auditentry (at, actor_id, action, \"table\", record_id, parent_table, parent_id, changes)\n            SELECT clock_timestamp(), NULLIF(current_setting('vorlauf.actor', true), '')::bigint, lower(TG_OP),\n                TG_TABLE_NAME, (COALESCE(NEW, OLD)).id, '', NULL, changed\n            WHERE changed IS NOT NULL;\n            RETURN NULL;\n        ",
                            hash="9c062da333c774af3e7bcb327d6029aed7e41742",
                            operation="INSERT OR UPDATE OR DELETE",
                            pgid="pgtrigger_audit_46555",
                            table="billing_printfile",
                            when="AFTER",
                        ),
                    ),
                    pgtrigger.compiler.Trigger(
                        name="frozen",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition='WHEN (OLD."posted_date" IS NOT NULL)',
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="48bdbcb6c6ffbd48767dd1bd2e894f56737ef5ae",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_frozen_79bf5",
                            table="billing_printfile",
                            when="BEFORE",
                        ),
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Delivery",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("forwarded_to", models.JSONField(null=True)),
                ("made_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                (
                    "made_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "mail",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.outgoingmail",
                    ),
                ),
                (
                    "letter",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="deliveries", to="billing.letter"
                    ),
                ),
                (
                    "print_file",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="deliveries",
                        to="billing.printfile",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("mail", None), ("print_file", None), _connector="XOR"),
                        name="by_mail_or_by_post",
                    )
                ],
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="frozen",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="428d6389ea375430c907e1c0e31119fa8e58a31c",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_frozen_20d45",
                            table="billing_delivery",
                            when="BEFORE",
                        ),
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="PurgedBill",
            fields=[
                (
                    "bill",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="purged",
                        serialize=False,
                        to="billing.bill",
                    ),
                ),
                ("sha256", models.CharField(max_length=64)),
            ],
            options={
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="frozen",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="ffe3f83b9fab581c517778d2209e183e7b5e3a52",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_frozen_45069",
                            table="billing_purgedbill",
                            when="BEFORE",
                        ),
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="RunItem",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("ready", "Ready"),
                            ("problem", "Cannot be billed"),
                            ("billed_before", "Already billed"),
                            ("issued", "Issued"),
                        ],
                        default="waiting",
                        max_length=13,
                        verbose_name="status",
                    ),
                ),
                ("bills", models.PositiveSmallIntegerField(default=0)),
                ("kwh", core.models.fields.ExactField(default=0, verbose_name="heat in kWh")),
                ("net", models.DecimalField(decimal_places=2, default=0, max_digits=14, verbose_name="net")),
                ("vat", models.DecimalField(decimal_places=2, default=0, max_digits=14, verbose_name="VAT")),
                (
                    "deducted",
                    models.DecimalField(
                        decimal_places=2, default=0, max_digits=14, verbose_name="instalments deducted"
                    ),
                ),
                ("is_estimated", models.BooleanField(default=False, verbose_name="estimated")),
                ("fingerprint", models.CharField(blank=True, max_length=64)),
                ("problem", models.JSONField(null=True)),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="contracts.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="items",
                        to="billing.billingrun",
                    ),
                ),
            ],
            options={
                "indexes": [models.Index(fields=["run", "state", "id"], name="billing_run_run_id_9d2477_idx")],
                "constraints": [models.UniqueConstraint(fields=("run", "contract"), name="a_contract_once_per_run")],
            },
        ),
        migrations.CreateModel(
            name="SentForm",
            fields=[
                ("token", models.UUIDField(primary_key=True, serialize=False)),
            ],
        ),
        migrations.CreateModel(
            name="TakenOverPayment",
            fields=[
                (
                    "entry",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="taken_over",
                        serialize=False,
                        to="billing.entry",
                    ),
                ),
            ],
            options={
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="frozen",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="99fb78dc5b416a637050050e86ed53436c25b82c",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_frozen_f9339",
                            table="billing_takenoverpayment",
                            when="BEFORE",
                        ),
                    )
                ],
            },
        ),
    ]
