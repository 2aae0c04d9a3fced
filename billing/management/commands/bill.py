from datetime import date
from time import sleep
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.db.models import Q
from django.utils import timezone, translation
from tqdm import tqdm

from billing.models import BillingRun, RunItem
from billing.queries.runs import progress_of, totals_of
from billing.services.runs import discard_run, release_run, start_run, work_on_batch
from core.messages import Message, Refusal, from_json
from core.parsing import parse_date
from tariffs.models import Network

SOME_NOT_BILLED = 3


class Command(BaseCommand):
    help = "Bill a network's contracts for a period. Exits with 3 if some of them cannot be billed."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("network", help="its short name or its name")
        parser.add_argument("--from", dest="start", required=True, metavar="DATE")
        parser.add_argument("--to", dest="end", required=True, metavar="DATE")
        parser.add_argument("--estimate", action="store_true", help="estimate missing readings")
        parser.add_argument("--issue", action="store_true", help="issue the bills; without it, only a preview is made")

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            with translation.override("en"):
                self._bill(options, today=timezone.localdate())
        except Refusal as refusal:
            raise CommandError(str(refusal)) from refusal

    def _bill(self, options: dict[str, Any], *, today: date) -> None:
        run = BillingRun(
            network=_network(options["network"]),
            start_date=parse_date(options["start"]),
            end_date=parse_date(options["end"]),
            may_estimate=options["estimate"],
        )
        self._work(start_run(run, today=today, by=None), "Calculating")
        if options["issue"] and totals_of(run).bills:
            self._work(release_run(run, preview=run.preview, by=None), "Issuing")
            run.refresh_from_db()
        problems = self._report(run)
        if run.state == BillingRun.State.PREVIEWED:
            discard_run(run, by=None)
        if problems:
            raise CommandError(f"Contracts that cannot be billed: {problems}.", returncode=SOME_NOT_BILLED)

    def _work(self, run: BillingRun, label: str) -> None:
        """Workers that are running take their share of the batches."""
        with tqdm(desc=label, unit=" contracts", file=self.stderr._out, disable=None) as bar:
            while run.is_working:
                worked = work_on_batch(run.pk, today=timezone.localdate())
                done, bar.total = progress_of(run, totals_of(run))
                bar.update(done - bar.n)
                run.refresh_from_db()
                if run.is_working and not worked:
                    sleep(0.2)

    def _report(self, run: BillingRun) -> int:
        totals = totals_of(run)
        for item in run.items.filter(state=RunItem.State.PROBLEM).select_related("contract").order_by("pk").iterator():
            self.stdout.write(f"{item.contract}: {from_json(item.problem)}")
        figures = Message(
            "%(bills)s, for %(kwh)s kWh: %(net)s € net, %(vat)s € VAT, %(gross)s € gross.",
            bills=totals.bills,
            kwh=totals.kwh,
            net=totals.net,
            vat=totals.vat,
            gross=totals.gross,
        )
        if run.state == BillingRun.State.ISSUED:
            self.stdout.write(f"Bills issued: {figures}")
        else:
            self.stdout.write(f"Bills to issue: {figures}" + " Add --issue to issue them." * bool(totals.bills))
        if before := totals.contracts[RunItem.State.BILLED_BEFORE]:
            self.stdout.write(f"Contracts billed before: {before}.")
        return totals.contracts[RunItem.State.PROBLEM]


def _network(name: str) -> Network:
    network = Network.objects.filter(Q(slug__iexact=name) | Q(name=name)).first()
    if network is None:
        known = list(Network.objects.values_list("slug", flat=True))
        raise Refusal("There is no network “%(name)s”. There are: %(known)s.", name=name, known=known or "–")
    return network
