"""Every route, and addresses that lead to it in the hostile demo."""

import re
from dataclasses import dataclass
from itertools import product
from uuid import uuid4

from django.apps import apps
from django.contrib.contenttypes.models import ContentType
from django.urls import URLResolver, get_resolver
from django.utils import timezone

from billing.models import RunItem
from connections.models import Attachment, Order
from connections.queries.orders import letters_of
from connections.services.enquiries import receive_enquiry
from contracts.models import ContractTerms, CustomerAccess, Mandate, RhythmChange
from payments.admin.reports import _REPORTS
from payments.models import Assignment, ExportFile, Interruption
from portal.customer import queries as own
from portal.demo import networks, roster
from portal.demo.customers import contract_of
from portal.services.invitations import claim_code
from portal.services.own_details import ask_for_new_email
from portal.signin.links import password_link
from tariffs.models import Announcement, ChainingFactor, IndexValue, Purchase, SheetVersion, SupplyTerms
from tests.support.accounts import mails_to
from tests.support.people import PASSWORD
from tests.support.portal import code_for

_PARAMETER = re.compile(r"<\w+>")
_REGULAR = {
    r"^list\.(xlsx|csv)$": "list.<extension>",
    r"^passwort/neu/(?P<uidb36>[0-9A-Za-z]+)-(?P<key>[^/]+)/$": "passwort/neu/<token>/",
    r"(?P<url>.*)$": "<unknown>",
}
_KINDS_OF_RECORD = ("state", "kind", "stage", "is_open", "resolution_document_id")


@dataclass(frozen=True)
class Route:
    name: str
    """Its pattern without converters, such as `/konto/rechnungen/<number>/`."""
    view: object


def routes(patterns=None, prefix="/"):
    for one in patterns or get_resolver().url_patterns:
        text = "<app>/" if "app_label" in str(one.pattern) else _REGULAR.get(str(one.pattern), str(one.pattern))
        name = prefix + re.sub(r"<\w+:", "<", text)
        yield from routes(one.url_patterns, name) if isinstance(one, URLResolver) else [Route(name, one.callback)]


class Addresses:
    """The customers' pages are those of `owner`."""

    def __init__(self):
        self.contract = contract_of(roster.DEMO_CUSTOMER)
        self.network = self.contract.supply_point.network
        self.owner = self.contract.customer.accesses.get().user
        self._together, self._alone, self._records = self._values_by_route(), self._values_by_name(), {}

    def of(self, route):
        """Several where it depends on a record's state whether the page is there. None if a parameter is unknown."""
        names = _PARAMETER.findall(route.name)
        found = next((rows for part, rows in self._together.items() if re.search(part, route.name)), None)
        if found is None or not names:
            found = product(
                *(self._ids(route) if name == "<object_id>" else self._alone.get(name, []) for name in names)
            )
        template = _PARAMETER.sub("{}", route.name)
        addresses = [template.format(*(row if isinstance(row, tuple) else [row])) for row in found]
        this_round = f"?network={self.network.pk}&day={timezone.localdate()}"
        query = {
            "/admin/autocomplete/": "?app_label=contracts&model_name=contract&field_name=customer",
            "/admin/contracts/customer/find/": "?q=img",
            "/admin/contracts/reading/print/<kind>/": this_round,
            "/admin/contracts/reading/type/": this_round,
        }
        return [address + query.get(route.name, "") for address in addresses]

    def _ids(self, route):
        """The last and the first record in each state. Drafts come first, because most can be done to them."""
        model = apps.get_model(*route.name.split("/")[2:4])
        if model not in self._records:
            groups = {}
            for record in sorted(model._default_manager.order_by("pk"), key=_is_no_draft):
                groups.setdefault(tuple(getattr(record, name, None) for name in _KINDS_OF_RECORD), []).append(record.pk)
            self._records[model] = list(dict.fromkeys(pk for ids in groups.values() for pk in (ids[-1], ids[0]))) or [1]
        return self._records[model]

    def _values_by_name(self):
        network = self.network
        return {
            "<app>": ["core"],
            "<contract_id>": [self.contract.pk],
            "<customer_id>": [self.contract.customer_id],
            "<extension>": ["csv"],
            "<id>": _ids(own.letters_of(self.owner)),
            "<network_id>": [network.pk],
            "<slug>": [network.slug],
            "<tariff_id>": _ids(network.tariffs),
            "<terms_id>": _ids(SupplyTerms.objects),
            "<token>": ["expired"],
            "<unknown>": ["unknown/"],
            "<version_id>": _ids(SheetVersion.objects.filter(state="approved").order_by("-pk")),
            "<what>": ["formula"],
            "<year>": [timezone.localdate().year - 1],
        }

    def _values_by_route(self):
        """By a regular expression for the route. The first that matches counts."""
        customer, draft = self.contract.customer, SheetVersion.objects.get(state="draft")
        clause, order = draft.sheet.clauses[0], Order.objects.get(customer=customer)
        debts = Mandate.objects.filter(state="active", customer__entries__open_amount__gt=0)
        approved = SheetVersion.objects.filter(state="approved", tariff__network__slug=networks.HILLSIDE).latest("pk")
        own_sheets = SheetVersion.objects.filter(tariff__network=self.network).order_by("-pk")
        bought = Purchase.objects.latest("pk")
        return {
            "^/passwort/neu/": [password_link(self.owner).split("/")[-2]],
            "^/admin/r/": [(ContentType.objects.get_for_model(customer).pk, customer.pk)],
            "^/preise/.*<key>": [(approved.pk, "energy")],
            "^/anschluss/bestaetigen/": [self._enquiry_key(order)],
            "^/anschluss/.*<key>": [(order.number, order.attachments.get().pk)],
            "^/anschluss/auftrag/": [order.number],
            "^/konto/rechnungen/": own.bills_of(self.owner).order_by("-pk").values_list("number", flat=True),
            "^/konto/(buchungen|service/kunde)/": [customer.pk],
            "^/konto/(verbrauch|service/vertrag)/": [self.contract.pk],
            "^/konto/dokumente/": _ids(own.letters_of(self.owner)),
            "^/konto/service/anfragen/": _ids(own.requests_of(self.owner).order_by("-pk")),
            "^/konto/service/mandat/": _ids(customer.mandates),
            "^/konto/service/email/": [self._new_address_token()],
            "^/konto/code/": [self._claim_token()],
            "/indexseries/.*/mean/": [(bought.series_id, f"{bought.delivery_date:{how}}") for how in ("%Y", "%Y-%m")],
            "/indexseries/.*<period>": IndexValue.objects.values_list("series", "period")[:1],
            "<factor_id>": ChainingFactor.objects.values_list("series", "pk"),
            "/contract/.*<terms_id>": ContractTerms.objects.values_list("contract", "pk")[:1],
            "<change_id>": RhythmChange.objects.values_list("contract", "pk"),
            "<access_id>": CustomerAccess.objects.values_list("customer", "pk"),
            "<item_id>": RunItem.objects.filter(state="ready").values_list("run", "pk"),
            "<announcement_id>": Announcement.objects.exclude(proof=None).values_list("version", "pk"),
            "<file_id>": ExportFile.objects.values_list("export", "pk"),
            "<assignment_id>": Assignment.objects.values_list("transaction", "pk"),
            "/mandate/.*<entry_id>": debts.values_list("pk", "customer__entries"),
            "/account/.*<entry_id>": debts.values_list("customer", "customer__entries"),
            "/fees/<key>": [(contract_of(roster.NEW_METER).pk, one.key) for one in draft.sheet.components[::-1]],
            "/reading/print/": ["list", "cards"],
            "/report/<key>": list(_REPORTS),
            "/pause/customer/": [(contract_of(roster.LATE_PAYERS[0]).customer_id, "dispute")],
            "/interruption/.*<name>": [(pk, "drop") for pk in _ids(Interruption.objects)],
            "/order/.*/file/": Attachment.objects.values_list("order", "pk"),
            "/order/.*/letter/": [(order.pk, letter.pk) for letter in letters_of(order)],
            "/notices/<contract_id>": [(pk, self.contract.pk) for pk in _ids(own_sheets)],
            "/symbol/<name>": [(draft.pk, clause.key, clause.symbols[0].name)],
            "/clause/<key>": [(draft.pk, clause.key)],
            "/option/<key>": [(draft.pk, draft.sheet.options[0].key)],
            "/component/<key>": [(draft.pk, "energy")],
            "<kind>/<key>/remove": [(draft.pk, "component", "energy")],
        }

    def _enquiry_key(self, order):
        order = Order.objects.get(pk=order.pk)
        order.pk, order.number, order.email = None, "", "anfrage@example.org"
        receive_enquiry(order, token=uuid4(), uploads=[], language="de", today=timezone.localdate())
        return _token_mailed_to(order.email)

    def _new_address_token(self):
        ask_for_new_email(email="neu@example.org", password=PASSWORD, by=self.owner)
        return _token_mailed_to("neu@example.org")

    def _claim_token(self):
        today = timezone.localdate()
        code = code_for(contract_of(roster.NEW_METER).customer, today=today)
        claim_code(code, email="code@example.org", language="de", today=today, by=None)
        return _token_mailed_to("code@example.org")


def _is_no_draft(record):
    return getattr(record, "state", "") != "draft"


def _ids(records):
    return list(records.values_list("pk", flat=True))


def _token_mailed_to(address):
    return re.search(r"http\S+/(\S+)/", mails_to(address)[-1].body)[1]
