from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("billing", "0002_average_use"), ("billing", "0002_letters")]
