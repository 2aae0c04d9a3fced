"""Annual bills as ZUGFeRD: against bare WeasyPrint, with one worker process and with two, and for a customer."""

import io
import time
from collections.abc import Callable, Sequence
from datetime import timedelta

import psutil
from django.conf import settings
from django.db.models.functions import Now
from django.urls import reverse
from pypdf import PdfReader
from weasyprint import CSS, HTML
from weasyprint.text.fonts import FontConfiguration

from benchmarks.billing import TODAY
from benchmarks.city import YEAR, build_city
from benchmarks.letterhead import add_letterhead_and_information
from benchmarks.site import Visitor, wait_for, web_server, worker
from billing.models import BillingRun, Letter
from billing.queries.papers import PDF_STYLESHEETS, PDF_TEMPLATE, bill_context, paper_of
from billing.services.letters import MAX_TASKS, RENDER_TASK, document_of
from billing.services.runs import start_run, work_on_batch
from contracts.models import CustomerAccess
from core.bulk import without_garbage_collection
from core.colours import brand_css
from core.jobs import send_task
from core.models import User
from core.pdf import FONT_DIR, FONTS, LOGO, fetcher, on_white, render_html
from core.queries import the_utility
from core.roles import Role
from portal.celery import app

_WARM_UP = 4
_DOWNLOADS = 10


def measure(*, contracts: int) -> dict[str, object]:
    """A tenth of the bills is for the comparison, two for one process, four for two, and three for the downloads."""
    if contracts < 100:
        raise SystemExit("This needs at least 100 contracts.")
    ids, tenth = _queued_letters(contracts), contracts // 10
    figures = _against_bare(ids[:tenth])
    one, _ = _with_workers(ids[tenth : 3 * tenth], processes=1)
    two, memory = _with_workers(ids[3 * tenth : 7 * tenth], processes=2)
    return figures | {
        "pdfs_a_second_with_one_process": round(one, 2),
        "pdfs_a_second_with_two_processes": round(two, 2),
        "two_against_one": round(two / one, 2),
        "worker_rss_mb_after_each_quarter": memory,
        **_downloads_during(ids[7 * tenth :]),
    }


def _queued_letters(contracts: int) -> list[int]:
    """No worker takes one before it is released."""
    network = build_city(contracts, readings=24)
    add_letterhead_and_information(network)
    run = BillingRun(network=network, start_date=YEAR.start, end_date=YEAR.end, issues_itself=True)
    start_run(run, today=TODAY, by=None)
    while BillingRun.objects.get().is_working:
        work_on_batch(run.pk, today=TODAY)
    Letter.objects.update(next_attempt_at=Now() + timedelta(days=1))
    app.control.purge()
    return list(Letter.objects.order_by("pk").values_list("pk", flat=True))


def _against_bare(ids: Sequence[int]) -> dict[str, object]:
    """In turns, so that both meet the same machine. Finished is from loading the letter to storing its file."""
    bare, rows = _bare_weasyprint(), []
    for key in ids:
        began = time.process_time()
        letter = Letter.objects.get(pk=key)
        pdf = bytes(document_of(letter).content)
        finished = time.process_time() - began
        assert letter.bill
        paper = paper_of(letter.bill)
        html = render_html(PDF_TEMPLATE, bill_context(paper) | {"recipient": letter.address}, sender=paper.sender)
        began = time.process_time()
        plain = bare(html)
        baseline = time.process_time() - began
        if (pages := _pages(pdf)) != _pages(plain):
            raise SystemExit("The baseline has other pages than the bill.")
        rows.append((finished, baseline, pages, len(pdf)))
    count = len(rows) - _WARM_UP
    finished, baseline, all_pages, size = (sum(column) for column in zip(*rows[_WARM_UP:], strict=True))
    return {
        "pages_a_pdf": round(all_pages / count, 2),
        "kb_a_pdf": round(size / count / 1000),
        "finished_cpu_ms": round(1000 * finished / count),
        "bare_weasyprint_cpu_ms": round(1000 * baseline / count),
        "finished_against_bare": round(finished / baseline, 2),
        "cpu_ms_a_page": round(1000 * finished / all_pages),
    }


def _bare_weasyprint() -> Callable[[str], bytes]:
    """As for Vorlauf, fonts and style sheets are loaded once, the logo is opaque, and no garbage is collected."""
    utility = the_utility()
    assert utility.logo
    assets = {url: (FONT_DIR / file).read_bytes() for url, file in FONTS.items()}
    on_white(bytes(utility.logo.content)).save(logo := io.BytesIO(), "PNG")
    assets[LOGO] = logo.getvalue()

    fonts, folder = FontConfiguration(), settings.ASSETS_DIR / "static" / "vorlauf" / "pdf"
    texts = [brand_css(utility.colour), *((folder / name).read_text() for name in ("document.css", *PDF_STYLESHEETS))]
    sheets = [CSS(string=text, font_config=fonts, url_fetcher=fetcher(assets)) for text in texts]

    def render(html: str) -> bytes:
        with without_garbage_collection():
            pdf: bytes = HTML(string=html, url_fetcher=fetcher(assets)).write_pdf(stylesheets=sheets, font_config=fonts)
        return pdf

    return render


def _pages(pdf: bytes) -> int:
    return len(PdfReader(io.BytesIO(pdf)).pages)


def _with_workers(ids: Sequence[int], *, processes: int) -> tuple[float, list[int]]:
    """PDFs a second once every process is warm, and the memory of the largest process along the way."""
    with worker(processes=processes) as parent:
        _release(ids)
        memory = []
        for quarters_left in (3, 2, 1, 0):
            wait_for(lambda: _waiting(ids) <= len(ids) * quarters_left // 4, every=0.5)  # noqa: B023
            memory.append(max(one.memory_info().rss for one in psutil.Process(parent.pid).children()) // 2**20)
    app.control.purge()
    made = Letter.objects.filter(pk__in=ids).order_by("document__created_at")
    instants = list(made.values_list("document__created_at", flat=True))[processes * _WARM_UP :]
    return (len(instants) - 1) / (instants[-1] - instants[0]).total_seconds(), memory


def _downloads_during(ids: Sequence[int]) -> dict[str, object]:
    """Customers fetch the letters at the far end of the queue, while both processes work on its front."""
    last = Letter.objects.filter(pk__in=ids[-_DOWNLOADS:])
    user = User.objects.create(email="kundin@example.org", roles=[Role.CUSTOMER])
    CustomerAccess.objects.bulk_create(CustomerAccess(customer_id=letter.customer_id, user=user) for letter in last)
    with web_server() as port, worker(processes=2):
        visitor = Visitor(user, port=port)
        _release(ids)
        wait_for(lambda: _waiting(ids) < len(ids), every=0.2)
        seconds = [visitor.visit(reverse("customer:pdf", args=[key])) for key in ids[-_DOWNLOADS:]]
        passed = Letter.objects.filter(pk__in=ids, document=None).count()
    return {"slowest_download_ms_during_a_run": round(1000 * max(seconds)), "letters_that_it_overtook": passed}


def _release(ids: Sequence[int]) -> None:
    Letter.objects.filter(pk__in=ids).update(next_attempt_at=Now())
    for _ in range(MAX_TASKS):
        send_task(RENDER_TASK)


def _waiting(ids: Sequence[int]) -> int:
    return Letter.objects.filter(pk__range=(ids[0], ids[-1]), stage=Letter.Stage.QUEUED).count()
