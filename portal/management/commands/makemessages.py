"""Django's `makemessages`, taught the messages of pure code and set to keep the catalogue's diffs small."""

from django.core.management import CommandParser
from django.core.management.commands import makemessages


class Command(makemessages.Command):
    xgettext_options = [*makemessages.Command.xgettext_options, "--keyword=Message", "--keyword=Refusal"]
    msgmerge_options = [*makemessages.Command.msgmerge_options, "--no-fuzzy-matching"]
    # The catalogue takes its order from the template, which `msguniq` writes.
    msguniq_options = [*makemessages.Command.msguniq_options, "--sort-output"]

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.set_defaults(
            no_location=True,
            no_wrap=True,
            no_obsolete=True,
            ignore_patterns=["tests", "benchmarks", "scripts", "requirements", "docs", "dist"],
        )
