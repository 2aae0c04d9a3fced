from datetime import date

from django.db.models import Count, F

from billing.models import Bill
from core.compiled import compiled
from tests.support.contracts import new_customer
from tests.support.papers import annual_bill
from tests.support.portal import sheet_with_fees
from tests.support.tariffs import tariff_with


def records(ids, day):
    bills = Bill.objects.filter(customer__in=ids, end_date__gte=day).select_related("contract__customer", "cancels")
    return bills.defer("inputs_document").annotate(name=F("customer__name")).order_by("-pk")


def tuples(ids, day):
    bills = Bill.objects.exclude(customer__in=ids).filter(start_date__lte=day).order_by("pk")
    return bills.annotate(count=Count("contract")).values_list("count", "statement_document__lines", "kwh", "number")


def seen(bill):
    own = {name: value for name, value in vars(bill).items() if name != "_state"}
    return own, bill.cancels, bill.contract.customer.name


def test_a_compiled_query_gives_what_its_query_set_gives_for_each_calls_values(utility, django_assert_num_queries):
    tariff = tariff_with(sheet_with_fees())
    anna, bert = (annual_bill(tariff, customer=new_customer(name)).customer_id for name in ("Anna", "Bert"))
    quick_records, quick_tuples, sizes = compiled(records), compiled(tuples), []

    for values in (([], date.min), ({anna, bert}, date.min), ([bert], date.min), ([bert], date.max), ([], date.max)):
        expected = [seen(bill) for bill in records(*values)], list(tuples(*values))
        with django_assert_num_queries(2):
            assert ([seen(bill) for bill in quick_records(*values)], quick_tuples(*values)) == expected
        sizes.append(tuple(map(len, expected)))

    assert sizes == [(0, 0), (2, 0), (1, 0), (0, 1), (0, 2)]
