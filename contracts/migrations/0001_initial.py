import datetime
from decimal import Decimal

import django.contrib.postgres.constraints
import django.contrib.postgres.fields
import django.contrib.postgres.fields.ranges
import django.core.validators
import django.db.models.deletion
import django.db.models.functions.comparison
import django.db.models.functions.datetime
import django.db.models.functions.text
import pgtrigger.compiler
from django.conf import settings
from django.db import migrations, models

import contracts.models.mandates
import core.models.fields
import core.models.utility


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0001_initial"),
        ("core", "__first__"),
        ("tariffs", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="ColumnMapping",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("headings", models.CharField(max_length=64, unique=True)),
                ("columns", models.JSONField()),
            ],
        ),
        migrations.CreateModel(
            name="Customer",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "number",
                    models.CharField(
                        blank=True,
                        help_text="Leave it empty to get the next one.",
                        max_length=20,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Za-z0-9][A-Za-z0-9./-]*\\Z",
                                "Use only letters without umlauts, digits, full stops, slashes and hyphens.",
                            )
                        ],
                        verbose_name="customer number",
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[("consumer", "Consumer"), ("business", "Business"), ("industrial", "Industrial")],
                        default="consumer",
                        max_length=10,
                        verbose_name="kind of customer",
                    ),
                ),
                ("name", models.CharField(max_length=120, verbose_name="name")),
                ("care_of", models.CharField(blank=True, max_length=80, verbose_name="second line of the address")),
                ("street", models.CharField(max_length=80, verbose_name="street and number")),
                ("postcode", models.CharField(max_length=10, verbose_name="postcode")),
                ("town", models.CharField(max_length=60, verbose_name="town")),
                (
                    "country",
                    models.CharField(
                        default="DE",
                        help_text="Two letters, such as DE or AT.",
                        max_length=2,
                        validators=[django.core.validators.RegexValidator("^[A-Za-z]{2}\\Z")],
                        verbose_name="country",
                    ),
                ),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="email address")),
                ("phone", models.CharField(blank=True, max_length=40, verbose_name="phone")),
                (
                    "delivery",
                    models.CharField(
                        choices=[("post", "By post"), ("portal", "In the portal, with a mail")],
                        default="post",
                        max_length=10,
                        verbose_name="delivery",
                    ),
                ),
                (
                    "vat_id",
                    models.CharField(
                        blank=True,
                        max_length=20,
                        validators=[core.models.utility.validate_vat_id],
                        verbose_name="VAT identification number",
                    ),
                ),
                (
                    "leitweg_id",
                    models.CharField(
                        blank=True,
                        help_text="Public bodies have one, and get an XRechnung.",
                        max_length=46,
                        verbose_name="Leitweg-ID",
                    ),
                ),
                ("note", models.TextField(blank=True, verbose_name="internal note")),
                ("purged_date", models.DateField(editable=False, null=True, verbose_name="personal data erased on")),
                (
                    "search_text",
                    models.GeneratedField(
                        db_persist=True,
                        expression=django.db.models.functions.text.Replace(
                            django.db.models.functions.text.Replace(
                                django.db.models.functions.text.Replace(
                                    django.db.models.functions.text.Replace(
                                        django.db.models.functions.text.Lower(
                                            models.Func(
                                                django.db.models.functions.text.Concat(
                                                    "number",
                                                    models.Value(" "),
                                                    "name",
                                                    models.Value(" "),
                                                    "care_of",
                                                    models.Value(" "),
                                                    "street",
                                                    models.Value(" "),
                                                    "postcode",
                                                    models.Value(" "),
                                                    "town",
                                                    models.Value(" "),
                                                    "email",
                                                    models.Value(" "),
                                                    output_field=models.TextField(),
                                                ),
                                                models.Value(
                                                    " enirstadhulcgmobwfkzpv0123456789.-@ÀÁÂÃÄÅÇÈÉÊËÌÍÎÏÑÒÓÔÕÖÙÚÛÜÝàáâãäåçèéêëìíîïñòóôõöùúûüýÿĀāĂăĄąĆćĈĉĊċČčĎďĒēĔĕĖėĘęĚěĜĝĞğĠġĢģĤĥĨĩĪīĬĭĮįİĴĵĶķĹĺĻļĽľŃńŅņŇňŌōŎŏŐőŔŕŖŗŘřŚśŜŝŞşŠšŢţŤťŨũŪūŬŭŮůŰűŲųŴŵŶŷŸŹźŻżŽž"
                                                ),
                                                models.Value(
                                                    " enirstadhulcgmobwfkzpv0123456789.-@AAAAAACEEEEIIIINOOOOOUUUUYaaaaaaceeeeiiiinooooouuuuyyAaAaAaCcCcCcCcDdEeEeEeEeEeGgGgGgGgHhIiIiIiIiIJjKkLlLlLlNnNnNnOoOoOoRrRrRrSsSsSsSsTtTtUuUuUuUuUuUuWwYyYZzZzZz"
                                                ),
                                                function="translate",
                                                output_field=models.TextField(),
                                            )
                                        ),
                                        models.Value("ß"),
                                        models.Value("ss"),
                                        output_field=models.TextField(),
                                    ),
                                    models.Value("ae"),
                                    models.Value("a"),
                                    output_field=models.TextField(),
                                ),
                                models.Value("oe"),
                                models.Value("o"),
                                output_field=models.TextField(),
                            ),
                            models.Value("ue"),
                            models.Value("u"),
                            output_field=models.TextField(),
                        ),
                        output_field=models.TextField(),
                    ),
                ),
            ],
            options={
                "verbose_name": "customer",
                "verbose_name_plural": "customers",
                "ordering": ["name", "id"],
                "indexes": [models.Index(fields=["name", "id"], name="contracts_c_name_f88c5c_idx")],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("delivery", "portal"), ("email", ""), _negated=True),
                        name="portal_delivery_needs_an_email_address",
                        violation_error_message="Delivery in the portal needs an email address.",
                    )
                ],
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="audit",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            declare="DECLARE changed jsonb;",
                            func="\n            IF TG_OP = 'INSERT' THEN\n                SELECT jsonb_object_agg(key, jsonb_build_array(NULL, value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(NEW)) WHERE value <> '' AND key NOT IN ('id', 'search_text');\n            ELSE\n                SELECT jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n                WHERE COALESCE(earlier.value, '') <> COALESCE(later.value, '') AND key NOT IN ('id', 'search_text');\n            END IF;\n            INSERT INTO core_auditentry (at, actor_id, action, \"table\", record_id, parent_table, parent_id, changes)\n            SELECT clock_timestamp(), NULLIF(current_setting('vorlauf.actor', true), '')::bigint, lower(TG_OP),\n                TG_TABLE_NAME, (COALESCE(NEW, OLD)).id, '', NULL, changed\n            WHERE changed IS NOT NULL;\n            RETURN NULL;\n        ",
                            hash="1c88d6d7c4bcc44a3b01041af4c456c63356609b",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_audit_6a4bf",
                            table="contracts_customer",
                            when="AFTER",
                        ),
                    ),
                    pgtrigger.compiler.Trigger(
                        name="audit_inserts",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n            INSERT INTO core_auditentry (at, actor_id, action, \"table\", record_id, parent_table, parent_id, changes)\n            SELECT clock_timestamp(), NULLIF(current_setting('vorlauf.actor', true), '')::bigint, 'insert',\n                TG_TABLE_NAME, added.id, '', NULL, (\n                    SELECT jsonb_object_agg(key, jsonb_build_array(NULL, value))\n                    FROM jsonb_each_text(to_jsonb(added)) WHERE value <> '' AND key NOT IN ('id', 'search_text')\n                )\n            FROM added;\n            RETURN NULL;\n        ",
                            hash="84e0d50ebae0b4f88846fd2be1d64365acd0b25a",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_audit_inserts_ce9fb",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="contracts_customer",
                            when="AFTER",
                        ),
                    ),
                    pgtrigger.compiler.Trigger(
                        name="frozen",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition='WHEN (OLD."purged_date" IS NOT NULL)',
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="7d613ce6180675308754531243580ecb82f4b17c",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_frozen_cebe3",
                            table="contracts_customer",
                            when="BEFORE",
                        ),
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="CustomerAccess",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="accesses",
                        to="contracts.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="accesses",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="account",
                    ),
                ),
            ],
            options={
                "verbose_name": "portal access",
                "verbose_name_plural": "portal accesses",
                "constraints": [models.UniqueConstraint(fields=("customer", "user"), name="one_access_per_login")],
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="audit",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            declare="DECLARE changed jsonb;",
                            func="\n            IF TG_OP = 'INSERT' THEN\n                SELECT jsonb_object_agg(key, jsonb_build_array(NULL, value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(NEW)) WHERE value <> '' AND key NOT IN ('id', 'search_text');\n            ELSE\n                SELECT jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n                WHERE COALESCE(earlier.value, '') <> COALESCE(later.value, '') AND key NOT IN ('id', 'search_text');\n            END IF;\n            INSERT INTO core_auditentry (at, actor_id, action, \"table\", record_id, parent_table, parent_id, changes)\n            SELECT clock_timestamp(), NULLIF(current_setting('vorlauf.actor', true), '')::bigint, lower(TG_OP),\n                TG_TABLE_NAME, (COALESCE(NEW, OLD)).id, 'contracts_customer', (COALESCE(NEW, OLD)).customer_id, changed\n            WHERE changed IS NOT NULL;\n            RETURN NULL;\n        ",
                            hash="81af54efda4f010a10a8ccd3a1718dca63c34165",
                            operation="INSERT OR UPDATE OR DELETE",
                            pgid="pgtrigger_audit_58cca",
                            table="contracts_customeraccess",
                            when="AFTER",
                        ),
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="SupplyPoint",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("street", models.CharField(max_length=80, verbose_name="street and number")),
                ("postcode", models.CharField(max_length=10, verbose_name="postcode")),
                ("town", models.CharField(max_length=60, verbose_name="town")),
                ("label", models.CharField(blank=True, max_length=60, verbose_name="flat or part of the building")),
                (
                    "category",
                    models.CharField(
                        choices=[
                            ("house", "One- or two-family house"),
                            ("flat", "Flat"),
                            ("block", "Block of flats"),
                            ("commercial", "Commercial or public building"),
                        ],
                        default="house",
                        max_length=10,
                        verbose_name="kind of building",
                    ),
                ),
                (
                    "expected_kwh",
                    core.models.fields.ExactField(
                        blank=True,
                        help_text="For instalments and estimates, until there are readings to go by.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="expected yearly use in kWh",
                    ),
                ),
                ("revision", models.PositiveIntegerField(db_default=0, default=0, editable=False)),
                (
                    "search_text",
                    models.GeneratedField(
                        db_persist=True,
                        expression=django.db.models.functions.text.Replace(
                            django.db.models.functions.text.Replace(
                                django.db.models.functions.text.Replace(
                                    django.db.models.functions.text.Replace(
                                        django.db.models.functions.text.Lower(
                                            models.Func(
                                                django.db.models.functions.text.Concat(
                                                    "street",
                                                    models.Value(" "),
                                                    "postcode",
                                                    models.Value(" "),
                                                    "town",
                                                    models.Value(" "),
                                                    "label",
                                                    models.Value(" "),
                                                    output_field=models.TextField(),
                                                ),
                                                models.Value(
                                                    " enirstadhulcgmobwfkzpv0123456789.-@ÀÁÂÃÄÅÇÈÉÊËÌÍÎÏÑÒÓÔÕÖÙÚÛÜÝàáâãäåçèéêëìíîïñòóôõöùúûüýÿĀāĂăĄąĆćĈĉĊċČčĎďĒēĔĕĖėĘęĚěĜĝĞğĠġĢģĤĥĨĩĪīĬĭĮįİĴĵĶķĹĺĻļĽľŃńŅņŇňŌōŎŏŐőŔŕŖŗŘřŚśŜŝŞşŠšŢţŤťŨũŪūŬŭŮůŰűŲųŴŵŶŷŸŹźŻżŽž"
                                                ),
                                                models.Value(
                                                    " enirstadhulcgmobwfkzpv0123456789.-@AAAAAACEEEEIIIINOOOOOUUUUYaaaaaaceeeeiiiinooooouuuuyyAaAaAaCcCcCcCcDdEeEeEeEeEeGgGgGgGgHhIiIiIiIiIJjKkLlLlLlNnNnNnOoOoOoRrRrRrSsSsSsSsTtTtUuUuUuUuUuUuWwYyYZzZzZz"
                                                ),
                                                function="translate",
                                                output_field=models.TextField(),
                                            )
                                        ),
                                        models.Value("ß"),
                                        models.Value("ss"),
                                        output_field=models.TextField(),
                                    ),
                                    models.Value("ae"),
                                    models.Value("a"),
                                    output_field=models.TextField(),
                                ),
                                models.Value("oe"),
                                models.Value("o"),
                                output_field=models.TextField(),
                            ),
                            models.Value("ue"),
                            models.Value("u"),
                            output_field=models.TextField(),
                        ),
                        output_field=models.TextField(),
                    ),
                ),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="supply_points",
                        to="tariffs.network",
                        verbose_name="network",
                    ),
                ),
                (
                    "owner",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="owned_supply_points",
                        to="contracts.customer",
                        verbose_name="owner",
                    ),
                ),
            ],
            options={
                "verbose_name": "supply point",
                "verbose_name_plural": "supply points",
                "ordering": ["town", "street", "label", "id"],
                "indexes": [models.Index(fields=["town", "street", "label", "id"], name="contracts_s_town_db96b1_idx")],
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="audit",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            declare="DECLARE changed jsonb;",
                            func="\n            IF TG_OP = 'INSERT' THEN\n                SELECT jsonb_object_agg(key, jsonb_build_array(NULL, value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(NEW)) WHERE value <> '' AND key NOT IN ('id', 'search_text', 'revision');\n            ELSE\n                SELECT jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n                WHERE COALESCE(earlier.value, '') <> COALESCE(later.value, '') AND key NOT IN ('id', 'search_text', 'revision');\n            END IF;\n            INSERT INTO core_auditentry (at, actor_id, action, \"table\", record_id, parent_table, parent_id, changes)\n            SELECT clock_timestamp(), NULLIF(current_setting('vorlauf.actor', true), '')::bigint, lower(TG_OP),\n                TG_TABLE_NAME, (COALESCE(NEW, OLD)).id, '', NULL, changed\n            WHERE changed IS NOT NULL;\n            RETURN NULL;\n        ",
                            hash="77697aa4e740378bd25c7a747fb652949c5a37c3",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_audit_736f1",
                            table="contracts_supplypoint",
                            when="AFTER",
                        ),
                    ),
                    pgtrigger.compiler.Trigger(
                        name="audit_inserts",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n            INSERT INTO core_auditentry (at, actor_id, action, \"table\", record_id, parent_table, parent_id, changes)\n            SELECT clock_timestamp(), NULLIF(current_setting('vorlauf.actor', true), '')::bigint, 'insert',\n                TG_TABLE_NAME, added.id, '', NULL, (\n                    SELECT jsonb_object_agg(key, jsonb_build_array(NULL, value))\n                    FROM jsonb_each_text(to_jsonb(added)) WHERE value <> '' AND key NOT IN ('id', 'search_text', 'revision')\n                )\n            FROM added;\n            RETURN NULL;\n        ",
                            hash="ad4b7929d96dde3d0bf3adafaa3e500047b98edc",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_audit_inserts_d45b3",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="contracts_supplypoint",
                            when="AFTER",
                        ),
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Contract",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "number",
                    models.CharField(
                        blank=True,
                        help_text="Leave it empty to get the next one.",
                        max_length=20,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Za-z0-9][A-Za-z0-9./-]*\\Z",
                                "Use only letters without umlauts, digits, full stops, slashes and hyphens.",
                            )
                        ],
                        verbose_name="contract number",
                    ),
                ),
                ("start_date", models.DateField(verbose_name="first day of supply")),
                ("end_date", models.DateField(blank=True, null=True, verbose_name="last day of supply")),
                ("is_vacancy", models.BooleanField(default=False, verbose_name="vacancy, billed to the owner")),
                (
                    "rhythm",
                    models.PositiveSmallIntegerField(
                        choices=[(12, "yearly"), (3, "quarterly"), (1, "monthly")], default=12, verbose_name="billing"
                    ),
                ),
                (
                    "instalments",
                    models.PositiveSmallIntegerField(
                        choices=[
                            (11, "11 a year, none in the first month"),
                            (12, "12 a year"),
                            (4, "quarterly"),
                            (0, "none"),
                        ],
                        default=11,
                        help_text="Only with yearly billing.",
                        verbose_name="instalments",
                    ),
                ),
                (
                    "billed_elsewhere_to",
                    models.DateField(
                        blank=True,
                        help_text="These days are never billed here.",
                        null=True,
                        verbose_name="billed outside Vorlauf up to",
                    ),
                ),
                ("signed_date", models.DateField(blank=True, null=True, verbose_name="signed on")),
                (
                    "term_years",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(50),
                        ],
                        verbose_name="term in years",
                    ),
                ),
                (
                    "renewal_years",
                    models.PositiveSmallIntegerField(
                        default=5,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(50),
                        ],
                        verbose_name="renewal in years",
                    ),
                ),
                (
                    "notice_months",
                    models.PositiveSmallIntegerField(
                        default=9,
                        validators=[django.core.validators.MaxValueValidator(60)],
                        verbose_name="notice in months",
                    ),
                ),
                (
                    "search_text",
                    models.GeneratedField(
                        db_persist=True,
                        expression=django.db.models.functions.text.Replace(
                            django.db.models.functions.text.Replace(
                                django.db.models.functions.text.Replace(
                                    django.db.models.functions.text.Replace(
                                        django.db.models.functions.text.Lower(
                                            models.Func(
                                                django.db.models.functions.text.Concat(
                                                    "number", models.Value(" "), output_field=models.TextField()
                                                ),
                                                models.Value(
                                                    " enirstadhulcgmobwfkzpv0123456789.-@ÀÁÂÃÄÅÇÈÉÊËÌÍÎÏÑÒÓÔÕÖÙÚÛÜÝàáâãäåçèéêëìíîïñòóôõöùúûüýÿĀāĂăĄąĆćĈĉĊċČčĎďĒēĔĕĖėĘęĚěĜĝĞğĠġĢģĤĥĨĩĪīĬĭĮįİĴĵĶķĹĺĻļĽľŃńŅņŇňŌōŎŏŐőŔŕŖŗŘřŚśŜŝŞşŠšŢţŤťŨũŪūŬŭŮůŰűŲųŴŵŶŷŸŹźŻżŽž"
                                                ),
                                                models.Value(
                                                    " enirstadhulcgmobwfkzpv0123456789.-@AAAAAACEEEEIIIINOOOOOUUUUYaaaaaaceeeeiiiinooooouuuuyyAaAaAaCcCcCcCcDdEeEeEeEeEeGgGgGgGgHhIiIiIiIiIJjKkLlLlLlNnNnNnOoOoOoRrRrRrSsSsSsSsTtTtUuUuUuUuUuUuWwYyYZzZzZz"
                                                ),
                                                function="translate",
                                                output_field=models.TextField(),
                                            )
                                        ),
                                        models.Value("ß"),
                                        models.Value("ss"),
                                        output_field=models.TextField(),
                                    ),
                                    models.Value("ae"),
                                    models.Value("a"),
                                    output_field=models.TextField(),
                                ),
                                models.Value("oe"),
                                models.Value("o"),
                                output_field=models.TextField(),
                            ),
                            models.Value("ue"),
                            models.Value("u"),
                            output_field=models.TextField(),
                        ),
                        output_field=models.TextField(),
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="contracts",
                        to="contracts.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "supply_point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="contracts",
                        to="contracts.supplypoint",
                        verbose_name="supply point",
                    ),
                ),
            ],
            options={
                "verbose_name": "contract",
                "verbose_name_plural": "contracts",
                "ordering": ["-id"],
                "indexes": [
                    models.Index(
                        condition=models.Q(("end_date__isnull", False)),
                        fields=["end_date"],
                        name="contracts_with_an_end",
                    ),
                    models.Index(
                        condition=models.Q(("instalments", 0)), fields=["id"], name="contracts_without_instalments"
                    ),
                ],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("end_date", None), ("end_date__gte", models.F("start_date")), _connector="OR"
                        ),
                        name="contract_ends_after_it_starts",
                        violation_error_message="The last day of supply is before the first.",
                    ),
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
                        name="one_contract_at_a_time",
                        violation_error_message="The supply point has another contract on some of these days.",
                    ),
                ],
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="audit",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            declare="DECLARE changed jsonb;",
                            func="\n            IF TG_OP = 'INSERT' THEN\n                SELECT jsonb_object_agg(key, jsonb_build_array(NULL, value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(NEW)) WHERE value <> '' AND key NOT IN ('id', 'search_text');\n            ELSE\n                SELECT jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n                WHERE COALESCE(earlier.value, '') <> COALESCE(later.value, '') AND key NOT IN ('id', 'search_text');\n            END IF;\n            INSERT INTO core_auditentry (at, actor_id, action, \"table\", record_id, parent_table, parent_id, changes)\n            SELECT clock_timestamp(), NULLIF(current_setting('vorlauf.actor', true), '')::bigint, lower(TG_OP),\n                TG_TABLE_NAME, (COALESCE(NEW, OLD)).id, 'contracts_supplypoint', (COALESCE(NEW, OLD)).supply_point_id, changed\n            WHERE changed IS NOT NULL;\n            RETURN NULL;\n        ",
                            hash="e52e5b9788b49fba43d2f00d915eef418c4796d7",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_audit_56b42",
                            table="contracts_contract",
                            when="AFTER",
                        ),
                    ),
                    pgtrigger.compiler.Trigger(
                        name="audit_inserts",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n            INSERT INTO core_auditentry (at, actor_id, action, \"table\", record_id, parent_table, parent_id, changes)\n            SELECT clock_timestamp(), NULLIF(current_setting('vorlauf.actor', true), '')::bigint, 'insert',\n                TG_TABLE_NAME, added.id, 'contracts_supplypoint', added.supply_point_id, (\n                    SELECT jsonb_object_agg(key, jsonb_build_array(NULL, value))\n                    FROM jsonb_each_text(to_jsonb(added)) WHERE value <> '' AND key NOT IN ('id', 'search_text')\n                )\n            FROM added;\n            RETURN NULL;\n        ",
                            hash="745f213b535000bb330504390424be77ef0bad45",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_audit_inserts_8ca9c",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="contracts_contract",
                            when="AFTER",
                        ),
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="AgreedPrice",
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
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("fixed", "Fixed price"),
                            ("indexed", "Price that moves with the price sheet"),
                            ("own_base", "Own base price and base index values"),
                            ("discount", "Discount"),
                            ("ended", "Back to the price sheet"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("component", models.CharField(blank=True, max_length=40, verbose_name="price")),
                (
                    "value",
                    core.models.fields.ExactField(blank=True, null=True, verbose_name="agreed price or discount"),
                ),
                ("base_values", models.JSONField(blank=True, default=dict, verbose_name="base index values")),
                ("base_years", models.JSONField(default=dict, editable=False, verbose_name="base years")),
                ("base_date", models.DateField(blank=True, null=True, verbose_name="base price as of")),
                ("valid_from", models.DateField(verbose_name="valid from")),
                ("valid_to", models.DateField(blank=True, null=True, verbose_name="valid to")),
                ("reason", models.TextField(verbose_name="reason")),
                ("basis", models.CharField(blank=True, editable=False, max_length=100, verbose_name="unit")),
                (
                    "reference_price",
                    core.models.fields.ExactField(
                        editable=False, null=True, verbose_name="price on the sheet at the start"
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
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="agreed_prices",
                        to="contracts.contract",
                        verbose_name="contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "agreed price",
                "verbose_name_plural": "agreed prices",
                "ordering": ["-valid_from", "-id"],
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
                        name="contracts_agreedprice_four_eyes",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("valid_to", None), ("valid_to__gte", models.F("valid_from")), _connector="OR"
                        ),
                        name="agreement_ends_after_it_starts",
                        violation_error_message="The last day is before the first.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("kind", "ended"), ("value__isnull", False), _connector="OR"),
                        name="agreement_has_a_value",
                        violation_error_message="Give the agreed price or the discount.",
                    ),
                ],
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="audit",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            declare="DECLARE changed jsonb;",
                            func="\n            IF TG_OP = 'INSERT' THEN\n                SELECT jsonb_object_agg(key, jsonb_build_array(NULL, value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(NEW)) WHERE value <> '' AND key NOT IN ('id', 'search_text', 'basis');\n            ELSE\n                SELECT jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n                WHERE COALESCE(earlier.value, '') <> COALESCE(later.value, '') AND key NOT IN ('id', 'search_text', 'basis');\n            END IF;\n            INSERT INTO core_auditentry (at, actor_id, action, \"table\", record_id, parent_table, parent_id, changes)\n            SELECT clock_timestamp(), NULLIF(current_setting('vorlauf.actor', true), '')::bigint, lower(TG_OP),\n                TG_TABLE_NAME, (COALESCE(NEW, OLD)).id, 'contracts_contract', (COALESCE(NEW, OLD)).contract_id, changed\n            WHERE changed IS NOT NULL;\n            RETURN NULL;\n        ",
                            hash="eb036343ffcf6d8d8ddd270862817966e7109650",
                            operation="INSERT OR UPDATE OR DELETE",
                            pgid="pgtrigger_audit_decd4",
                            table="contracts_agreedprice",
                            when="AFTER",
                        ),
                    ),
                    pgtrigger.compiler.Trigger(
                        name="frozen",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (OLD.\"state\" = 'approved')",
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="ad98b6f69c24a72667c6145bb8bb29f86b4c6614",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_frozen_f981c",
                            table="contracts_agreedprice",
                            when="BEFORE",
                        ),
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="ContractTerms",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("valid_from", models.DateField(verbose_name="valid from")),
                (
                    "capacity_kw",
                    core.models.fields.ExactField(
                        validators=[django.core.validators.MinValueValidator(0)], verbose_name="capacity in kW"
                    ),
                ),
                ("options", models.JSONField(blank=True, default=dict, verbose_name="options")),
                (
                    "requested_date",
                    models.DateField(blank=True, null=True, verbose_name="requested by the customer on"),
                ),
                ("proof", models.TextField(blank=True, verbose_name="proof of the switch to renewable energy")),
                ("reason", models.TextField(blank=True, verbose_name="reason")),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="terms",
                        to="contracts.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="terms",
                        to="tariffs.tariff",
                        verbose_name="tariff",
                    ),
                ),
            ],
            options={
                "verbose_name": "tariff and capacity",
                "verbose_name_plural": "tariff and capacity",
                "ordering": ["valid_from"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("contract", "valid_from"),
                        name="one_set_of_terms_a_day",
                        violation_error_message="The contract already has terms from this day.",
                    )
                ],
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="audit",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            declare="DECLARE changed jsonb;",
                            func="\n            IF TG_OP = 'INSERT' THEN\n                SELECT jsonb_object_agg(key, jsonb_build_array(NULL, value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(NEW)) WHERE value <> '' AND key NOT IN ('id', 'search_text');\n            ELSE\n                SELECT jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n                WHERE COALESCE(earlier.value, '') <> COALESCE(later.value, '') AND key NOT IN ('id', 'search_text');\n            END IF;\n            INSERT INTO core_auditentry (at, actor_id, action, \"table\", record_id, parent_table, parent_id, changes)\n            SELECT clock_timestamp(), NULLIF(current_setting('vorlauf.actor', true), '')::bigint, lower(TG_OP),\n                TG_TABLE_NAME, (COALESCE(NEW, OLD)).id, 'contracts_contract', (COALESCE(NEW, OLD)).contract_id, changed\n            WHERE changed IS NOT NULL;\n            RETURN NULL;\n        ",
                            hash="7f318b5266594e8c8efeeeefe41cbedd3642e2a0",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_audit_00470",
                            table="contracts_contractterms",
                            when="AFTER",
                        ),
                    ),
                    pgtrigger.compiler.Trigger(
                        name="audit_inserts",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n            INSERT INTO core_auditentry (at, actor_id, action, \"table\", record_id, parent_table, parent_id, changes)\n            SELECT clock_timestamp(), NULLIF(current_setting('vorlauf.actor', true), '')::bigint, 'insert',\n                TG_TABLE_NAME, added.id, 'contracts_contract', added.contract_id, (\n                    SELECT jsonb_object_agg(key, jsonb_build_array(NULL, value))\n                    FROM jsonb_each_text(to_jsonb(added)) WHERE value <> '' AND key NOT IN ('id', 'search_text')\n                )\n            FROM added;\n            RETURN NULL;\n        ",
                            hash="6dbcacee3501d85f872c5e3c0251c615a8eed4db",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_audit_inserts_f81e9",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="contracts_contractterms",
                            when="AFTER",
                        ),
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="EarlierUse",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("start_date", models.DateField()),
                ("end_date", models.DateField()),
                ("kwh", core.models.fields.ExactField()),
                (
                    "contract",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="earlier_use", to="contracts.contract"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Mandate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "reference",
                    models.CharField(
                        max_length=35,
                        validators=[contracts.models.mandates.validate_reference],
                        verbose_name="mandate reference",
                    ),
                ),
                (
                    "creditor_id",
                    models.CharField(
                        max_length=35,
                        validators=[core.models.utility.validate_creditor_id],
                        verbose_name="creditor identifier",
                    ),
                ),
                ("creditor_name", models.TextField(blank=True, db_default="", default="", editable=False)),
                ("holder", models.CharField(max_length=120, verbose_name="account holder")),
                ("street", models.CharField(max_length=80, verbose_name="street and number")),
                ("postcode", models.CharField(max_length=10, verbose_name="postcode")),
                ("town", models.CharField(max_length=60, verbose_name="town")),
                ("country", models.CharField(default="DE", max_length=2, verbose_name="country")),
                (
                    "iban",
                    models.CharField(
                        max_length=34, validators=[contracts.models.mandates.validate_sepa_iban], verbose_name="IBAN"
                    ),
                ),
                (
                    "bic",
                    models.CharField(
                        blank=True, max_length=11, validators=[core.models.utility.validate_bic], verbose_name="BIC"
                    ),
                ),
                ("signed_date", models.DateField(verbose_name="signed on")),
                (
                    "notice_days",
                    models.PositiveSmallIntegerField(
                        default=14,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(14),
                        ],
                        verbose_name="days of notice before a direct debit",
                    ),
                ),
                ("earlier_use_date", models.DateField(blank=True, null=True, verbose_name="last debit before Vorlauf")),
                ("used_date", models.DateField(blank=True, null=True, verbose_name="last debit")),
                (
                    "state",
                    models.CharField(
                        choices=[("active", "In use"), ("suspended", "Suspended"), ("ended", "Ended")],
                        default="active",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("state_date", models.DateField(blank=True, null=True, verbose_name="since")),
                ("state_reason", models.CharField(blank=True, max_length=300, verbose_name="reason")),
                (
                    "contract",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="mandates",
                        to="contracts.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="mandates",
                        to="contracts.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "scan",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.document",
                        verbose_name="signed form",
                    ),
                ),
            ],
            options={
                "verbose_name": "SEPA mandate",
                "verbose_name_plural": "SEPA mandates",
                "ordering": ["-id"],
                "indexes": [
                    models.Index(
                        django.db.models.functions.comparison.Greatest("signed_date", "earlier_use_date", "used_date"),
                        name="mandates_by_last_use",
                    ),
                    models.Index(
                        condition=models.Q(("state", "suspended")), fields=["customer"], name="suspended_mandates"
                    ),
                ],
                "constraints": [
                    models.UniqueConstraint(
                        django.db.models.functions.text.Upper("reference"),
                        name="one_mandate_per_reference",
                        violation_error_message="Another mandate has this reference.",
                    ),
                    models.UniqueConstraint(
                        condition=models.Q(("contract", None), models.Q(("state", "ended"), _negated=True)),
                        fields=("customer",),
                        name="one_mandate_per_customer",
                    ),
                    models.UniqueConstraint(
                        condition=models.Q(("state", "ended"), _negated=True),
                        fields=("contract",),
                        name="one_mandate_per_contract",
                    ),
                ],
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="audit",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            declare="DECLARE changed jsonb;",
                            func="\n            IF TG_OP = 'INSERT' THEN\n                SELECT jsonb_object_agg(key, jsonb_build_array(NULL, value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(NEW)) WHERE value <> '' AND key NOT IN ('id', 'search_text', 'used_date');\n            ELSE\n                SELECT jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n                WHERE COALESCE(earlier.value, '') <> COALESCE(later.value, '') AND key NOT IN ('id', 'search_text', 'used_date');\n            END IF;\n            INSERT INTO core_auditentry (at, actor_id, action, \"table\", record_id, parent_table, parent_id, changes)\n            SELECT clock_timestamp(), NULLIF(current_setting('vorlauf.actor', true), '')::bigint, lower(TG_OP),\n                TG_TABLE_NAME, (COALESCE(NEW, OLD)).id, 'contracts_customer', (COALESCE(NEW, OLD)).customer_id, changed\n            WHERE changed IS NOT NULL;\n            RETURN NULL;\n        ",
                            hash="c7618489514ac5d81f2cf259a05488718debce35",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_audit_a1aaf",
                            table="contracts_mandate",
                            when="AFTER",
                        ),
                    ),
                    pgtrigger.compiler.Trigger(
                        name="audit_inserts",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n            INSERT INTO core_auditentry (at, actor_id, action, \"table\", record_id, parent_table, parent_id, changes)\n            SELECT clock_timestamp(), NULLIF(current_setting('vorlauf.actor', true), '')::bigint, 'insert',\n                TG_TABLE_NAME, added.id, 'contracts_customer', added.customer_id, (\n                    SELECT jsonb_object_agg(key, jsonb_build_array(NULL, value))\n                    FROM jsonb_each_text(to_jsonb(added)) WHERE value <> '' AND key NOT IN ('id', 'search_text', 'used_date')\n                )\n            FROM added;\n            RETURN NULL;\n        ",
                            hash="f634b3fd1e90eb83aa8eba5738b421790cc8f233",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_audit_inserts_759a2",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="contracts_mandate",
                            when="AFTER",
                        ),
                    ),
                    pgtrigger.compiler.Trigger(
                        name="as_signed",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition='WHEN (OLD."customer_id" IS DISTINCT FROM (NEW."customer_id") OR OLD."contract_id" IS DISTINCT FROM (NEW."contract_id") OR OLD."reference" IS DISTINCT FROM (NEW."reference") OR OLD."creditor_id" IS DISTINCT FROM (NEW."creditor_id") OR OLD."iban" IS DISTINCT FROM (NEW."iban") OR OLD."signed_date" IS DISTINCT FROM (NEW."signed_date") OR OLD."notice_days" IS DISTINCT FROM (NEW."notice_days"))',
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="16e866a612071dce9890c51739f2500ba3d1ab32",
                            operation="UPDATE",
                            pgid="pgtrigger_as_signed_6f374",
                            table="contracts_mandate",
                            when="BEFORE",
                        ),
                    ),
                    pgtrigger.compiler.Trigger(
                        name="kept",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                            hash="08c59f2298b70ee83b0fd4dc1319ff2cd799da96",
                            operation="DELETE",
                            pgid="pgtrigger_kept_470bb",
                            table="contracts_mandate",
                            when="BEFORE",
                        ),
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Meter",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.CharField(db_index=True, max_length=40, verbose_name="meter number")),
                ("register", models.CharField(default="kwh", max_length=40, verbose_name="measures")),
                (
                    "unit",
                    models.CharField(
                        choices=[("kWh", "kWh"), ("MWh", "MWh"), ("GJ", "GJ"), ("m³", "m³")],
                        default="kWh",
                        max_length=3,
                        verbose_name="unit",
                    ),
                ),
                (
                    "digits",
                    models.PositiveSmallIntegerField(
                        default=7,
                        validators=[
                            django.core.validators.MinValueValidator(3),
                            django.core.validators.MaxValueValidator(12),
                        ],
                        verbose_name="digits before the decimal mark",
                    ),
                ),
                (
                    "size",
                    core.models.fields.ExactField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="size (qp in m³/h)",
                    ),
                ),
                (
                    "calibrated_to",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(1990)],
                        verbose_name="calibrated to the end of",
                    ),
                ),
                ("is_remote", models.BooleanField(default=False, verbose_name="can be read remotely")),
                ("fitted_date", models.DateField(verbose_name="fitted on")),
                (
                    "start_value",
                    core.models.fields.ExactField(
                        default=Decimal("0"),
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="reading when fitted",
                    ),
                ),
                ("removed_date", models.DateField(blank=True, null=True, verbose_name="removed on")),
                (
                    "search_text",
                    models.GeneratedField(
                        db_persist=True,
                        expression=django.db.models.functions.text.Replace(
                            django.db.models.functions.text.Replace(
                                django.db.models.functions.text.Replace(
                                    django.db.models.functions.text.Replace(
                                        django.db.models.functions.text.Lower(
                                            models.Func(
                                                django.db.models.functions.text.Concat(
                                                    "number", models.Value(" "), output_field=models.TextField()
                                                ),
                                                models.Value(
                                                    " enirstadhulcgmobwfkzpv0123456789.-@ÀÁÂÃÄÅÇÈÉÊËÌÍÎÏÑÒÓÔÕÖÙÚÛÜÝàáâãäåçèéêëìíîïñòóôõöùúûüýÿĀāĂăĄąĆćĈĉĊċČčĎďĒēĔĕĖėĘęĚěĜĝĞğĠġĢģĤĥĨĩĪīĬĭĮįİĴĵĶķĹĺĻļĽľŃńŅņŇňŌōŎŏŐőŔŕŖŗŘřŚśŜŝŞşŠšŢţŤťŨũŪūŬŭŮůŰűŲųŴŵŶŷŸŹźŻżŽž"
                                                ),
                                                models.Value(
                                                    " enirstadhulcgmobwfkzpv0123456789.-@AAAAAACEEEEIIIINOOOOOUUUUYaaaaaaceeeeiiiinooooouuuuyyAaAaAaCcCcCcCcDdEeEeEeEeEeGgGgGgGgHhIiIiIiIiIJjKkLlLlLlNnNnNnOoOoOoRrRrRrSsSsSsSsTtTtUuUuUuUuUuUuWwYyYZzZzZz"
                                                ),
                                                function="translate",
                                                output_field=models.TextField(),
                                            )
                                        ),
                                        models.Value("ß"),
                                        models.Value("ss"),
                                        output_field=models.TextField(),
                                    ),
                                    models.Value("ae"),
                                    models.Value("a"),
                                    output_field=models.TextField(),
                                ),
                                models.Value("oe"),
                                models.Value("o"),
                                output_field=models.TextField(),
                            ),
                            models.Value("ue"),
                            models.Value("u"),
                            output_field=models.TextField(),
                        ),
                        output_field=models.TextField(),
                    ),
                ),
                (
                    "feeds",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="feed_in_meters",
                        to="tariffs.network",
                        verbose_name="feeds network",
                    ),
                ),
                (
                    "supply_point",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="meters",
                        to="contracts.supplypoint",
                        verbose_name="supply point",
                    ),
                ),
            ],
            options={
                "verbose_name": "meter",
                "verbose_name_plural": "meters",
                "ordering": ["number", "id"],
                "indexes": [
                    models.Index(
                        models.Func(
                            models.Func(
                                "number",
                                models.Value("[^0-9]"),
                                models.Value(""),
                                models.Value("g"),
                                function="regexp_replace",
                                output_field=models.TextField(),
                            ),
                            models.Value("0"),
                            function="ltrim",
                            output_field=models.TextField(),
                        ),
                        name="meters_by_digits",
                    ),
                    models.Index(
                        condition=models.Q(("removed_date", None)),
                        fields=["calibrated_to"],
                        name="meters_by_calibration",
                    ),
                ],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("supply_point", None), ("feeds", None), _connector="XOR"),
                        name="meter_has_one_place",
                        violation_error_message="Give either the supply point or the network that the meter feeds.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("removed_date", None), ("removed_date__gte", models.F("fitted_date")), _connector="OR"
                        ),
                        name="meter_is_removed_after_it_is_fitted",
                        violation_error_message="The meter is removed before it is fitted.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("register", "kwh"), ("unit", "m³"), _connector="XOR"),
                        name="heat_is_measured_as_energy",
                        violation_error_message="Heat is measured in kWh, MWh or GJ, and water in m³.",
                    ),
                    django.contrib.postgres.constraints.ExclusionConstraint(
                        expressions=[
                            (
                                models.Func(
                                    models.Func(
                                        django.db.models.functions.text.Concat(
                                            models.Func(
                                                django.db.models.functions.text.Upper(
                                                    models.Func(
                                                        "number",
                                                        models.Value("[^[:alnum:]]"),
                                                        models.Value(""),
                                                        models.Value("g"),
                                                        function="regexp_replace",
                                                        output_field=models.TextField(),
                                                    )
                                                ),
                                                models.Value("0"),
                                                function="ltrim",
                                                output_field=models.TextField(),
                                            ),
                                            models.Value("/"),
                                            "register",
                                            output_field=models.TextField(),
                                        ),
                                        models.Value(0),
                                        function="hashtextextended",
                                        output_field=models.BigIntegerField(),
                                    ),
                                    models.Func(
                                        django.db.models.functions.text.Concat(
                                            models.Func(
                                                django.db.models.functions.text.Upper(
                                                    models.Func(
                                                        "number",
                                                        models.Value("[^[:alnum:]]"),
                                                        models.Value(""),
                                                        models.Value("g"),
                                                        function="regexp_replace",
                                                        output_field=models.TextField(),
                                                    )
                                                ),
                                                models.Value("0"),
                                                function="ltrim",
                                                output_field=models.TextField(),
                                            ),
                                            models.Value("/"),
                                            "register",
                                            output_field=models.TextField(),
                                        ),
                                        models.Value(0),
                                        function="hashtextextended",
                                        output_field=models.BigIntegerField(),
                                    ),
                                    models.Value("[]"),
                                    function="int8range",
                                    output_field=django.contrib.postgres.fields.ranges.BigIntegerRangeField(),
                                ),
                                "&&",
                            ),
                            (
                                models.Func(
                                    "fitted_date",
                                    models.Func(
                                        "fitted_date",
                                        django.db.models.functions.comparison.Coalesce(
                                            "removed_date", models.Value(datetime.date(9999, 12, 31))
                                        ),
                                        function="greatest",
                                    ),
                                    function="daterange",
                                    output_field=django.contrib.postgres.fields.ranges.DateRangeField(),
                                ),
                                "&&",
                            ),
                        ],
                        name="one_meter_of_a_number_at_a_time",
                        violation_error_message="Another meter with this number measures the same on some of these days.",
                    ),
                ],
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="audit",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            declare="DECLARE changed jsonb;",
                            func="\n            IF TG_OP = 'INSERT' THEN\n                SELECT jsonb_object_agg(key, jsonb_build_array(NULL, value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(NEW)) WHERE value <> '' AND key NOT IN ('id', 'search_text');\n            ELSE\n                SELECT jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n                WHERE COALESCE(earlier.value, '') <> COALESCE(later.value, '') AND key NOT IN ('id', 'search_text');\n            END IF;\n            INSERT INTO core_auditentry (at, actor_id, action, \"table\", record_id, parent_table, parent_id, changes)\n            SELECT clock_timestamp(), NULLIF(current_setting('vorlauf.actor', true), '')::bigint, lower(TG_OP),\n                TG_TABLE_NAME, (COALESCE(NEW, OLD)).id, 'contracts_supplypoint', (COALESCE(NEW, OLD)).supply_point_id, changed\n            WHERE changed IS NOT NULL;\n            RETURN NULL;\n        ",
                            hash="ef1a83faa9fcd86d33f2515aad5a0c0c4243dc19",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_audit_651ca",
                            table="contracts_meter",
                            when="AFTER",
                        ),
                    ),
                    pgtrigger.compiler.Trigger(
                        name="audit_inserts",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="\n            INSERT INTO core_auditentry (at, actor_id, action, \"table\", record_id, parent_table, parent_id, changes)\n            SELECT clock_timestamp(), NULLIF(current_setting('vorlauf.actor', true), '')::bigint, 'insert',\n                TG_TABLE_NAME, added.id, 'contracts_supplypoint', added.supply_point_id, (\n                    SELECT jsonb_object_agg(key, jsonb_build_array(NULL, value))\n                    FROM jsonb_each_text(to_jsonb(added)) WHERE value <> '' AND key NOT IN ('id', 'search_text')\n                )\n            FROM added;\n            RETURN NULL;\n        ",
                            hash="670075c7e3af69707af8c5d92845b4c0e51b3456",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_audit_inserts_c5fe4",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="contracts_meter",
                            when="AFTER",
                        ),
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Reading",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(verbose_name="date")),
                (
                    "value",
                    core.models.fields.ExactField(
                        validators=[django.core.validators.MinValueValidator(0)], verbose_name="reading"
                    ),
                ),
                (
                    "turns",
                    models.PositiveSmallIntegerField(
                        db_default=0, default=0, editable=False, verbose_name="rollovers so far"
                    ),
                ),
                (
                    "peak_kw",
                    core.models.fields.ExactField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="measured peak in kW",
                    ),
                ),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("typed", "Typed in"),
                            ("imported", "Imported"),
                            ("remote", "Read remotely"),
                            ("customer", "Sent by the customer"),
                            ("estimate", "Estimated"),
                        ],
                        default="typed",
                        max_length=10,
                        verbose_name="source",
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[("accepted", "Accepted"), ("doubtful", "Doubtful"), ("rejected", "Rejected")],
                        default="accepted",
                        editable=False,
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                (
                    "cause",
                    models.CharField(
                        db_default="", default="", editable=False, max_length=20, verbose_name="kind of doubt"
                    ),
                ),
                ("doubt", models.JSONField(editable=False, null=True, verbose_name="doubt")),
                (
                    "entered_at",
                    models.DateTimeField(
                        db_default=django.db.models.functions.datetime.Now(), editable=False, verbose_name="entered at"
                    ),
                ),
                (
                    "entered_by",
                    models.ForeignKey(
                        db_index=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="entered by",
                    ),
                ),
                (
                    "meter",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="readings",
                        to="contracts.meter",
                        verbose_name="meter",
                    ),
                ),
            ],
            options={
                "verbose_name": "reading",
                "verbose_name_plural": "readings",
                "ordering": ["-id"],
                "indexes": [
                    models.Index(fields=["meter", "date"], name="contracts_r_meter_i_1913be_idx"),
                    models.Index(condition=models.Q(("state", "doubtful")), fields=["meter"], name="doubtful_readings"),
                    models.Index(
                        condition=models.Q(("cause", ""), _negated=True),
                        fields=["cause", "meter"],
                        name="doubted_readings",
                    ),
                    models.Index(
                        condition=models.Q(("peak_kw__isnull", False)), fields=["meter", "date"], name="peak_readings"
                    ),
                    models.Index(
                        condition=models.Q(
                            models.Q(("state", "accepted"), _negated=True),
                            models.Q(("source", "remote"), _negated=True),
                            _connector="OR",
                        ),
                        fields=["id"],
                        name="other_readings",
                    ),
                ],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("state", "accepted")),
                        fields=("meter", "date"),
                        name="one_accepted_reading_a_day",
                    )
                ],
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="audit",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            declare="DECLARE changed jsonb;",
                            func="\n            IF TG_OP = 'INSERT' THEN\n                SELECT jsonb_object_agg(key, jsonb_build_array(NULL, value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(NEW)) WHERE value <> '' AND key NOT IN ('id', 'search_text');\n            ELSE\n                SELECT jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n                WHERE COALESCE(earlier.value, '') <> COALESCE(later.value, '') AND key NOT IN ('id', 'search_text');\n            END IF;\n            INSERT INTO core_auditentry (at, actor_id, action, \"table\", record_id, parent_table, parent_id, changes)\n            SELECT clock_timestamp(), NULLIF(current_setting('vorlauf.actor', true), '')::bigint, lower(TG_OP),\n                TG_TABLE_NAME, (COALESCE(NEW, OLD)).id, 'contracts_meter', (COALESCE(NEW, OLD)).meter_id, changed\n            WHERE changed IS NOT NULL;\n            RETURN NULL;\n        ",
                            hash="6b54fa4180d02c5e4105c3a66ab0ec306c3c25bb",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_audit_7e9c2",
                            table="contracts_reading",
                            when="AFTER",
                        ),
                    ),
                    pgtrigger.compiler.Trigger(
                        name="as_read",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition='WHEN (OLD."meter_id" IS DISTINCT FROM (NEW."meter_id") OR OLD."date" IS DISTINCT FROM (NEW."date") OR OLD."value" IS DISTINCT FROM (NEW."value") OR OLD."peak_kw" IS DISTINCT FROM (NEW."peak_kw") OR OLD."source" IS DISTINCT FROM (NEW."source"))',
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="3fbb550f491916af286f1da2df8c3dab6b631e37",
                            operation="UPDATE",
                            pgid="pgtrigger_as_read_d258e",
                            table="contracts_reading",
                            when="BEFORE",
                        ),
                    ),
                    pgtrigger.compiler.Trigger(
                        name="kept",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                            hash="12060f0f8ff5d909cabae0422cb560f2fd51a0c8",
                            operation="DELETE",
                            pgid="pgtrigger_kept_55b97",
                            table="contracts_reading",
                            when="BEFORE",
                        ),
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="RhythmChange",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("valid_from", models.DateField(verbose_name="valid from")),
                (
                    "rhythm",
                    models.PositiveSmallIntegerField(
                        choices=[(12, "yearly"), (3, "quarterly"), (1, "monthly")], verbose_name="billing"
                    ),
                ),
                ("requested_date", models.DateField(verbose_name="requested by the customer on")),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="rhythm_changes",
                        to="contracts.contract",
                        verbose_name="contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "change of billing rhythm",
                "verbose_name_plural": "changes of billing rhythm",
                "ordering": ["valid_from"],
                "constraints": [models.UniqueConstraint(fields=("contract", "valid_from"), name="one_rhythm_a_day")],
                "triggers": [
                    pgtrigger.compiler.Trigger(
                        name="audit",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            declare="DECLARE changed jsonb;",
                            func="\n            IF TG_OP = 'INSERT' THEN\n                SELECT jsonb_object_agg(key, jsonb_build_array(NULL, value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(NEW)) WHERE value <> '' AND key NOT IN ('id', 'search_text');\n            ELSE\n                SELECT jsonb_object_agg(key, jsonb_build_array(earlier.value, later.value)) INTO changed\n                FROM jsonb_each_text(to_jsonb(OLD)) earlier FULL JOIN jsonb_each_text(to_jsonb(NEW)) later USING (key)\n                WHERE COALESCE(earlier.value, '') <> COALESCE(later.value, '') AND key NOT IN ('id', 'search_text');\n            END IF;\n            INSERT INTO core_auditentry (at, actor_id, action, \"table\", record_id, parent_table, parent_id, changes)\n            SELECT clock_timestamp(), NULLIF(current_setting('vorlauf.actor', true), '')::bigint, lower(TG_OP),\n                TG_TABLE_NAME, (COALESCE(NEW, OLD)).id, 'contracts_contract', (COALESCE(NEW, OLD)).contract_id, changed\n            WHERE changed IS NOT NULL;\n            RETURN NULL;\n        ",
                            hash="60755fbbffb89b7ac05c337b17ce427c546f46b4",
                            operation="INSERT OR UPDATE OR DELETE",
                            pgid="pgtrigger_audit_de0f4",
                            table="contracts_rhythmchange",
                            when="AFTER",
                        ),
                    )
                ],
            },
        ),
    ]
